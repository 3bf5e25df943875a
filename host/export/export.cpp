// Writes maps, probes and averages as CSV.
#include "host/export/export.h"

#include <algorithm>
#include "host/map/values.h"

namespace potmap {
namespace {

std::string header_row(const std::vector<Quantity>& quantities, char separator) {
  std::string text = "x,y,z";
  for (const Quantity& quantity : quantities)
    for (const Component& component : std::span(all_components).subspan(quantity.first_component, quantity.width))
      text += fmt::format(",{}", component.name);
  std::replace(text.begin(), text.end(), ',', separator);
  return text;
}

std::string joined(const Vec3& v, char separator) { return fmt::format("{1}{0}{2}{0}{3}", separator, v.x, v.y, v.z); }

}  // namespace

void export_csv(const StoredMap& map, const TextSink& out) {
  const Grid& grid = map.grid();
  std::vector<Quantity> sums;
  for (const StoredQuantity& quantity : map.quantities())
    if (quantity.summed()) sums.push_back(*quantity.summed());
  out(header_row(sums, ',') + (map.quantities().back() == stored_clearance ? ",clearance\n" : "\n"));
  constexpr std::int64_t most = 1 << 18;
  const Blocks blocks{
      grid.points,
      {std::min(most, grid.points.x), std::clamp<std::int64_t>(most / grid.points.x, 1, grid.points.y), 1}};
  for (std::int64_t index = 0; index < blocks.count(); ++index) {
    const Block block = blocks[index];
    std::vector<std::vector<double>> values;
    for (const StoredQuantity& quantity : map.quantities()) values.push_back(map.read(quantity, block));
    for (std::int64_t n = 0; n < product(block.size); ++n) {
      std::string row = joined(narrow(grid.position(block.first + unflatten(n, block.size))), ',');
      for (std::size_t q = 0; q < values.size(); ++q) {
        const int width = map.quantities()[q].width;
        row += fmt::format(",{}", fmt::join(std::span(values[q]).subspan(n * width, width), ","));
      }
      out(row + '\n');
    }
  }
}

void export_probes(const std::vector<Triple>& points, const Values& values, const std::vector<Quantity>& quantities,
                   char separator, const TextSink& out) {
  out(header_row(quantities, separator) + '\n');
  for (std::size_t n = 0; n < points.size(); ++n) {
    std::string text = joined({points[n][0], points[n][1], points[n][2]}, separator);
    for (const Quantity& quantity : quantities)
      for (const double value : of_point(values, quantity, n))
        fmt::format_to(std::back_inserter(text), "{}{}", separator, value);
    out(text + '\n');
  }
}

void export_average(const Average& average, const TextSink& out) {
  const bool has_grid = !average.grid_potential.empty();
  out(has_grid ? "height,potential,macroscopic,grid_potential,grid_macroscopic\n" : "height,potential,macroscopic\n");
  for (std::size_t n = 0; n < average.height.size(); ++n)
    out(joined({average.height[n], average.potential[n], average.macroscopic[n]}, ',') +
        (has_grid ? fmt::format(",{},{}\n", average.grid_potential[n], average.grid_macroscopic[n]) : "\n"));
}

std::string units_phrase(bool reduced, double length_unit) {
  if (!reduced) return "lengths in A, potentials in V";
  return fmt::format("reduced, with lengths in d = {:.10g} A and potentials as the bare sum of q/r", length_unit);
}

}  // namespace potmap
