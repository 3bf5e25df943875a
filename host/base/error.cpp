#include "host/base/error.h"

namespace potmap {

void refuse_with(std::string_view where, std::string_view message) {
  throw InputError(where.empty() ? std::string(message) : fmt::format("{}: {}", where, message));
}

std::string show(const Vec3& vector) {
  const auto tidy = [](double value) { return std::abs(value) < 1e-12 ? 0.0 : value; };
  return fmt::format("[{:.6g}, {:.6g}, {:.6g}]", tidy(vector.x), tidy(vector.y), tidy(vector.z));
}

std::string show_miller(const Int3& miller) { return fmt::format("({} {} {})", miller.x, miller.y, miller.z); }

std::string show_list(const std::vector<std::string>& items, std::string_view last) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) text += i + 1 < items.size() ? ", " : fmt::format(" {} ", last);
    text += items[i];
  }
  return text;
}

}  // namespace potmap
