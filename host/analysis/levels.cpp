#include "host/analysis/levels.h"

#include "host/crystal/stack.h"

namespace potmap {
namespace {

std::string zero_of_potential(const Model& model) {
  const Shape& base = model.solid().crystal().base;
  if (model.summation()) return "at infinity, for the paper's finite table";
  if (base.empty) return "the far vacuum";
  const std::vector<SharedPlane> planes = base.planes();
  bool vacuum = !base.cuts.empty() || base.periodicity() == 2;
  // A carved region leaves a far vacuum unless it is a closed channel.
  for (const Int3& edge : base.edge_directions())
    for (const SharedPlane& plane : planes)
      for (const Int3& away : {cross(edge, plane->miller), cross(plane->miller, edge)})
        vacuum = vacuum || base.far_along(away).periodicity() < 3;
  return !vacuum             ? "the cell average in the bulk"
         : base.cuts.empty() ? "the far vacuum"
                             : "the far vacuum beyond the first cut";
}

std::optional<LevelBelow> level_below(const Model& model) {
  const Solid& solid = model.solid();
  if (model.summation() || !solid.crystal().is_flat()) return std::nullopt;
  const Stack stack(solid.crystal(), solid.crystal().base);
  const auto level = static_cast<double>(stack.level_far_below());
  const bool rounding = std::abs(level) < 1e-15 * solid.bare_potential();
  const double value = rounding ? 0 : level * solid.coulomb();
  const std::string shown = fmt::format("{:.12g}{}", value, solid.units == Units::volt ? " V" : "");
  if (std::isinf(stack.intervals().front().low))
    return LevelBelow{"bulk_offset", value, fmt::format("the bulk's zero is offset by {} from the vacuum's", shown)};
  return LevelBelow{"vacuum_level_below", value,
                    fmt::format("the vacuum level is 0 above the slab and {} below it", shown)};
}

}  // namespace

Conventions conventions_of(const Model& model) {
  const Solid& solid = model.solid();
  return {formula_of(solid.spec.cell).text,
          solid.units == Units::reduced,
          solid.length_unit,
          solid.bond,
          model.tolerance(),
          solid.potential(),
          solid.crystal().base.empty,
          zero_of_potential(model),
          level_below(model)};
}

std::vector<Triple> triples_of(const std::vector<Wide3>& points) {
  std::vector<Triple> triples;
  triples.reserve(points.size());
  for (const Wide3& point : points) triples.push_back(triple_of(point));
  return triples;
}

}  // namespace potmap
