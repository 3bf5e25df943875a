#pragma once

#include <fmt/format.h>

#include <exception>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "kernels/vec3.h"
#include "potmap/error.h"

/// What potmap tells its user. A message is written once, and worded for its audience only when it is shown.
namespace potmap {

enum class Audience : std::uint8_t { command_line, library };

/// A part of a message that differs by audience: only the command line has flags.
std::string either(std::string_view on_command_line, std::string_view in_library = {});
/// "--name" on the command line, and "name" in the library.
std::string option(std::string_view name);
std::string worded_for(Audience audience, std::string_view message);

/// An InputError whose what() is worded for the library.
class Refusal : public InputError {
 public:
  explicit Refusal(std::string message);
  [[nodiscard]] const std::string& message() const { return message_; }

 private:
  std::string message_;
};

/// Throws a Refusal that starts with `where`: a file and line, or an option. It may be empty.
[[noreturn]] void refuse_with(std::string_view where, std::string_view message);

template <class... Args>
[[noreturn]] void refuse(std::string_view where, fmt::format_string<Args...> format, Args&&... args) {
  refuse_with(where, fmt::format(format, std::forward<Args>(args)...));
}

/// The message for any exception. The standard library's own texts mean nothing to a user, and are replaced.
std::string explain(const std::exception& error);

/// Something that the user should know, but that does not stop the work.
struct Notice {
  /// A note tells of a choice that was made. A warning says that the result may not be what was meant.
  enum class Kind : std::uint8_t { note, warning };
  Kind kind;
  std::string message;

  [[nodiscard]] std::string text(Audience audience) const { return worded_for(audience, message); }
};
using Notices = std::vector<Notice>;

template <class... Args>
Notice note(fmt::format_string<Args...> format, Args&&... args) {
  return {Notice::Kind::note, fmt::format(format, std::forward<Args>(args)...)};
}

template <class... Args>
Notice warning(std::string_view where, fmt::format_string<Args...> format, Args&&... args) {
  return {Notice::Kind::warning, fmt::format("{}{}warning: {}", where, where.empty() ? "" : ": ",
                                             fmt::format(format, std::forward<Args>(args)...))};
}

/// "[1, 0.5, 0]", to six digits.
std::string show(const Vec3& vector);
/// "(1 1 0)"
std::string show_miller(const Int3& miller);
/// "a, b and c", or with another last word.
std::string show_list(const std::vector<std::string>& items, std::string_view last = "and");

}  // namespace potmap
