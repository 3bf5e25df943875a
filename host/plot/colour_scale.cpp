// Chooses a scale's range, and interpolates its colours.
#include "host/plot/colour_scale.h"

#include <algorithm>
#include <cmath>

#include "host/base/error.h"
#include "host/base/lists.h"
#include "host/base/text.h"

namespace potmap {
namespace {

struct NamedColormap {
  std::string name;
  bool two_sided;
  std::vector<std::uint32_t> stops;
};

/// All but the first are Matplotlib's, at nine of their colours.
const std::vector<NamedColormap>& named_colormaps() {
  static const std::vector<NamedColormap> all{
      {"blue-red", true, {0x0F3373, 0x3078BD, 0x9EC9E3, 0xFFFFFF, 0xF5B08C, 0xCC4A3D, 0x780A21}},
      {"coolwarm", true, {0x3B4CC0, 0x6282EA, 0x8DB0FE, 0xB8D0F9, 0xDDDDDD, 0xF5C4AD, 0xF49A7B, 0xDE604D, 0xB40426}},
      {"RdBu", true, {0x67001F, 0xBB2A34, 0xE58267, 0xFBCDB6, 0xF7F7F7, 0xC1DDEC, 0x6BACD0, 0x2A71B2, 0x053061}},
      {"bwr", true, {0x0000FF, 0x4040FF, 0x8080FF, 0xBFBFFF, 0xFFFFFF, 0xFFBFBF, 0xFF8080, 0xFF4040, 0xFF0000}},
      {"viridis", false, {0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725}},
      {"magma", false, {0x000004, 0x1D1147, 0x51127C, 0x832681, 0xB73779, 0xE75263, 0xFC8961, 0xFEC488, 0xFCFDBF}},
      {"inferno", false, {0x000004, 0x210C4A, 0x57106E, 0x8A226A, 0xBC3754, 0xE45A31, 0xF98E09, 0xF9CB35, 0xFCFFA4}},
      {"plasma", false, {0x0D0887, 0x4C02A1, 0x7E03A8, 0xAA2395, 0xCC4778, 0xE66C5C, 0xF89540, 0xFDC527, 0xF0F921}},
      {"cividis", false, {0x00224E, 0x1A386F, 0x434E6C, 0x61656F, 0x7D7C78, 0x9B9476, 0xBCAE6C, 0xDEC958, 0xFEE838}},
      {"gray", false, {0x000000, 0xFFFFFF}}};
  return all;
}

}  // namespace

Colour Colormap::at(double share) const {
  const double place = share * static_cast<double>(stops.size() - 1);
  const std::size_t index = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  return stops[index].toward(stops[index + 1], place - static_cast<double>(index));
}

Colormap colormap_named(const std::string& name) {
  const bool reversed = lowercase(name).ends_with("_r");
  const std::string stem = name.substr(0, name.size() - (reversed ? 2 : 0));
  const int index = name.empty() ? 0
                                 : choice_of(lowercase(stem) == "grey" ? "gray" : stem,
                                             mapped(named_colormaps(), &NamedColormap::name), option("colormap"));
  Colormap colormap{named_colormaps()[index].two_sided, mapped(named_colormaps()[index].stops, Colour::of)};
  if (reversed) std::ranges::reverse(colormap.stops);
  return colormap;
}

Colour ColourScale::operator()(double value) const {
  if (std::isnan(value)) return {0.62, 0.62, 0.64};
  value = std::clamp(value, low(), high());
  if (!colormap.two_sided) return colormap.at((value - low()) / (high() - low()));
  const double farthest = std::max(-low(), high()), nearest = std::max({low(), -high(), 0.0});
  // Limits on one side of zero get nearly all of that side's colours, but not its white.
  constexpr double palest = 0.1;
  const double start = std::min(nearest / farthest, palest);
  const double depth = start + (1 - start) * (std::abs(value) - nearest) / (farthest - nearest);
  return colormap.at(0.5 + std::copysign(std::min(depth, 1.0), value) / 2);
}

double quantile(std::vector<double>& values, double share) {
  const auto at = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

Limits limits_for(std::vector<double> values, double tail) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return {-1, 1};
  double low = quantile(values, tail), high = quantile(values, 1 - tail);
  const double farthest = std::max(-low, high), least_range = std::max(1e-12 * farthest, 1e-30);
  if (std::min(-low, high) > 0.15 * (high - low)) std::tie(low, high) = std::pair(-farthest, farthest);
  if (high - low < least_range) std::tie(low, high) = std::pair(low - least_range, high + least_range);
  const double step = round_step((high - low) / 16);
  return {as_decimal(step * std::floor(low / step + 1e-3)), as_decimal(step * std::ceil(high / step - 1e-3))};
}

double as_decimal(double value) { return parse_number(fmt::format("{:.15g}", value)).value_or(value) + 0.0; }

double round_step(double rough) {
  const double power = std::pow(10, std::floor(std::log10(rough))), leading = rough / power;
  return power * (leading < 1.5 ? 1 : leading < 3.5 ? 2 : leading < 7.5 ? 5 : 10);
}

std::vector<double> ticks_between(double low, double high, int count) {
  const double rough = (high - low) / count;
  if (!(rough > 1e-14 * std::abs(high))) return {low};
  const double step = round_step(rough);
  std::vector<double> ticks;
  for (auto n = std::llround(std::ceil(low / step - 1e-9)); static_cast<double>(n) <= high / step + 1e-9; ++n)
    ticks.push_back(static_cast<double>(n) * step);
  return ticks;
}

}  // namespace potmap
