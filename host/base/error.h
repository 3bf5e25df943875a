#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "kernels/vec3.h"
#include "potmap/error.h"

namespace potmap {

/// Throws an InputError that starts with `where`: a file and line, or an option. It may be empty.
[[noreturn]] void refuse_with(std::string_view where, std::string_view message);

template <class... Args>
[[noreturn]] void refuse(std::string_view where, fmt::format_string<Args...> format, Args&&... args) {
  refuse_with(where, fmt::format(format, std::forward<Args>(args)...));
}

/// Things that the user should know, but that do not stop the work.
using Notices = std::vector<std::string>;

/// "[1, 0.5, 0]", to six digits.
std::string show(const Vec3& vector);
/// "(1 1 0)"
std::string show_miller(const Int3& miller);
/// "a, b and c", or with another last word.
std::string show_list(const std::vector<std::string>& items, std::string_view last = "and");

}  // namespace potmap
