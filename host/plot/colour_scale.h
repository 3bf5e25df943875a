// The colours that stand for values.
#pragma once

#include <array>
#include <vector>

#include "host/plot/colour.h"

namespace potmap {

struct Colormap {
  bool two_sided;             ///< its middle stands for zero
  std::vector<Colour> stops;  ///< evenly spaced

  /// For a share from 0 to 1.
  [[nodiscard]] Colour at(double share) const;
};

/// An empty name gives blue through white to red. Refuses one that it does not know.
Colormap colormap_named(const std::string& name);

using Limits = std::array<double, 2>;

/// Of a two-sided colormap, negative values take only the first half and positive ones the second, at equal rates.
struct ColourScale {
  Limits limits{-1, 1};
  Colormap colormap;

  [[nodiscard]] double low() const { return limits[0]; }
  [[nodiscard]] double high() const { return limits[1]; }
  /// NaN is grey.
  [[nodiscard]] Colour operator()(double value) const;
};

/// The value that has this share of the others below it. There must be some.
double quantile(std::vector<double>& values, double share);

/// Round limits that hold the values but for this share at each end. They lie evenly about zero if the values do,
/// roughly.
Limits limits_for(std::vector<double> values, double tail);

/// Without what rounding added to a short decimal: 2.4 for 3 times 0.8.
double as_decimal(double value);
/// The nearest of 1, 2 and 5 times a power of ten.
double round_step(double rough);
/// Round numbers from low to high, about `count` of them.
std::vector<double> ticks_between(double low, double high, int count);

}  // namespace potmap
