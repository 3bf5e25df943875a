// Colours, and those of the elements.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>

namespace potmap {

struct Colour {
  double red, green, blue;

  /// From 0xRRGGBB, and back.
  static constexpr Colour of(std::uint32_t packed) {
    return {(packed >> 16 & 255) / 255.0, (packed >> 8 & 255) / 255.0, (packed & 255) / 255.0};
  }
  [[nodiscard]] std::uint32_t packed() const {
    const auto level = [](double share) { return static_cast<std::uint32_t>(std::lrint(255 * share)); };
    return level(red) << 16 | level(green) << 8 | level(blue);
  }
  /// That share of the way to another.
  [[nodiscard]] Colour toward(const Colour& other, double share) const {
    return {red + share * (other.red - red), green + share * (other.green - green), blue + share * (other.blue - blue)};
  }
};

inline constexpr Colour white{1, 1, 1}, ink{0.12, 0.12, 0.14}, faint{0.85, 0.85, 0.87};

/// Jmol's. A bare charge is grey.
Colour element_colour(const std::string& element);

}  // namespace potmap
