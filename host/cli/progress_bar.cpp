// Draws the bars, and words the time that is left.
#include "host/cli/progress_bar.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "kernels/stopwatch.h"

namespace potmap::cli {
namespace {

constexpr std::size_t bar_width = 24;

std::mutex busy_mutex;
std::jthread busy_thread;

/// The terminal's last line, which the busy bar shares with notes.
class LastLine {
 public:
  void draw(std::string_view bar) { replace_by(bar, true); }
  void print(std::string_view text) { replace_by(text, false); }

 private:
  void replace_by(std::string_view text, bool is_bar) {
    const std::lock_guard lock(mutex_);
    if (std::exchange(holds_bar_, is_bar)) std::fputs("\r\x1b[K", stderr);
    std::fwrite(text.data(), 1, text.size(), stderr);
  }

  std::mutex mutex_;
  bool holds_bar_ = false;
} last_line;

void draw_until_stopped(const std::stop_token& stop) {
  using namespace std::chrono_literals;
  const Stopwatch watch;
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any never_notified;
  std::size_t frame = 0;
  for (auto wait = 2000ms; !never_notified.wait_for(lock, stop, wait, [&] { return stop.stop_requested(); });
       wait = 200ms) {
    constexpr std::size_t last = bar_width - 3;
    const std::size_t place = frame++ % (2 * last);
    const std::string mark = std::string(std::min(place, 2 * last - place), ' ') + "###";
    last_line.draw(fmt::format("[{:<{}}] working, {} s", mark, bar_width, std::llround(watch.seconds())));
  }
  last_line.print("");
}

}  // namespace

BusyBar::BusyBar(bool wanted) {
  if (wanted && isatty(STDERR_FILENO)) busy_thread = std::jthread(draw_until_stopped);
}

void BusyBar::print_above(std::string_view text) { last_line.print(text); }

void BusyBar::end() {
  const std::lock_guard lock(busy_mutex);
  busy_thread = {};
}

std::string show_seconds(double seconds) {
  const auto whole = std::llround(seconds);
  if (whole < 60) return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 2 : 0);
  return whole < 3600 ? fmt::format("{} min {} s", whole / 60, whole % 60)
                      : fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
}

ProgressBar::ProgressBar(bool wanted) : enabled_(wanted && isatty(STDERR_FILENO)) {}

void ProgressBar::show(const std::string& name, double share) {
  const Clock::time_point now = Clock::now();
  if (first_share_ < 0) first_share_ = share;
  if (!enabled_ || now - drawn_ < std::chrono::milliseconds(100)) return;
  drawn_ = now;
  visible_ = true;
  BusyBar::end();
  const double elapsed = std::chrono::duration<double>(now - start_).count(), gained = share - first_share_;
  const std::string left =
      gained > 0 ? show_seconds(elapsed * std::max(0.0, 1 - share) / gained) + " left" : "starting";
  fmt::print(stderr, "\r[{:<{}}] {:3.0f}%  {}  {:.24}\x1b[K",
             std::string(std::lround(std::clamp(share, 0.0, 1.0) * bar_width), '#'), bar_width, 100 * share, left,
             name);
}

void ProgressBar::clear() {
  if (std::exchange(visible_, false)) fmt::print(stderr, "\r\x1b[K");
}

}  // namespace potmap::cli
