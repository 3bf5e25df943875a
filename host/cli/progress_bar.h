// The progress bar.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace potmap::cli {

/// "0.25 s", "3 min 20 s", "2 h 5 min"
std::string show_seconds(double seconds);

/// One line on standard error, redrawn in place. It shows only on a terminal.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  void show(const std::string& name, double share);
  void clear();

 private:
  using Clock = std::chrono::steady_clock;
  bool enabled_, visible_ = false;
  double first_share_ = -1;  ///< a resumed run does not start at 0
  Clock::time_point start_ = Clock::now(), drawn_;
};

/// For work whose share nobody knows. From two seconds on, a mark runs to and fro beside the time so far, on a
/// terminal. It ends with the first result, or when a ProgressBar takes over.
class BusyBar {
 public:
  explicit BusyBar(bool wanted);
  ~BusyBar() { end(); }
  BusyBar(const BusyBar&) = delete;
  BusyBar& operator=(const BusyBar&) = delete;

  /// Writes whole lines to the standard error, whether a bar is shown or not.
  static void print_above(std::string_view text);
  /// Wipes the one that is shown, if any, for good. Any thread may call it.
  static void end();
};

}  // namespace potmap::cli
