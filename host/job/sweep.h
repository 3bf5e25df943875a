// What is said of one input among many, and what becomes of a bad one.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "host/base/error.h"
#include "potmap/results.h"

namespace potmap {

class Sweep {
 public:
  /// With `keep_going`, a bad input is listed and left out. Without, it is refused.
  explicit Sweep(bool keep_going = false) : keep_going_(keep_going) {}

  /// Does the work on that file, and says whether it went well. Its notices and its refusal then name the file. For an
  /// empty name, which is no member of a sweep, it just does the work.
  bool attempt(const std::string& file, Notices& notices, const std::function<void()>& work);
  [[nodiscard]] const std::vector<SkippedInput>& skipped() const { return skipped_; }

 private:
  bool keep_going_;
  std::vector<SkippedInput> skipped_;
};

}  // namespace potmap
