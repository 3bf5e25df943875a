#include "host/analysis/features.h"

#include "host/crystal/stack.h"

namespace potmap {

std::vector<Wide3> features_of(const Solid& solid) {
  std::vector<Wide3> places;
  for (const Defect& defect : solid.spec.defects) places.push_back(widen(defect.position));
  if (places.empty()) places = corners_of_difference(solid.shape, solid.crystal().base);
  if (places.empty()) places = solid.crystal().base.vertices();
  if (places.empty() && solid.crystal().periods().size() == 1)
    places = solid.crystal().base.edge_points(solid.crystal().base.edge_directions().front());
  return places;
}

std::optional<Surface> surface_of(const Solid& solid) {
  if (!solid.crystal().is_flat()) return std::nullopt;
  const Stack stack(solid.crystal(), solid.crystal().base);
  const std::vector<Stack::Interval>& intervals = stack.intervals();
  // Across a crack, the surface is that of the lower half.
  const Wide face =
      intervals[intervals.size() - (std::isinf(intervals.back().high) && intervals.size() > 1 ? 2 : 1)].high *
      stack.spacing();
  if (std::isinf(face)) return std::nullopt;
  Wide top = -stack.spacing();
  stack.for_each_sheet(face, stack.spacing(),
                       [&](Wide height, Wide) { top = height < 0 ? std::max(top, height) : top; });
  return Surface{stack.up(), face + top};
}

}  // namespace potmap
