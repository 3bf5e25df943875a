#pragma once

#include <map>
#include <optional>
#include <span>

#include "host/base/extent.h"
#include "host/tree/tiling.h"

namespace potmap {

/// A point of a list, relative to its table's centre.
struct ListedPoint {
  Vec3 position;
  std::int64_t index;
};

/// A box of grid points.
struct Patch {
  Vec3 origin;  ///< relative to its table's centre
  Int3 size;
  std::int64_t output;
};

/// A plan's axes, with a vector of the frame in place of each that is missing.
inline Basis spanning_axes(Basis axes, const Basis& frame) {
  for (int axis = 0; axis < 3; ++axis)
    if (axes[axis] == Vec3{}) axes[axis] = frame[axis];
  return axes;
}

/// Writes the steps that sum tables over patches of a grid or over lists of points: one step each for the direct
/// method, or a tree of boxes for the tiled one. There each box inherits its parent's far field on its own nodes,
/// and adds the charges that have become far.
class Planner {
 public:
  /// The plan's axes, order and strides must be set. Without a tiling the method is direct.
  Planner(Plan& plan, const Basis& frame, std::optional<Tiling> tiling);

  /// Patches that the solid's periods have laid on top of each other share the far field that they have in common.
  void add_patches(const SharedCharges& table, std::vector<Patch> patches, std::span<const SoftenedRun> runs = {});
  /// Reorders the points; their values appear in the new order, from `output` on.
  void add_list(const SharedCharges& table, std::span<ListedPoint> points, std::int64_t output,
                std::span<const SoftenedRun> runs = {});

 private:
  /// A step that holds a far field, and its box.
  struct FarField {
    int step = -1;
    Spans box{};
  };
  /// A stretch of `pending_`.
  struct Range {
    std::size_t first, count;
  };

  struct PlacedBox {
    Spans box;
    std::int64_t output;
  };

  Range start(const SharedCharges& table, const Vec3& origin);
  /// The box around some patches, and the axis along which to part them; -1 if they lie nearly on top of each other.
  [[nodiscard]] std::pair<Spans, int> hull_of(std::span<const PlacedBox> boxes) const;
  void descend_together(std::span<PlacedBox> boxes, FarField far_field, Range charges);
  void descend(Spans box, FarField far_field, Range charges, std::span<ListedPoint> points, std::int64_t output);
  /// Gives the far charges to a new step, and returns the near ones.
  Range absorb_far(const Spans& box, double far, FarField& far_field, Range charges);
  void add_leaf(const Spans& box, const FarField& far_field, Range charges, std::span<ListedPoint> points,
                std::int64_t output);
  /// Moves the last step's softened charges that are near enough to differ from points into steps of their own.
  void part_off_softened(const Spans& box);
  [[nodiscard]] Extent extent_of(const Spans& box) const;
  /// Adds the steps that interpolate the far field's values to the box's nodes, one axis at a time.
  FarField carry(FarField far_field, const Spans& box);
  int add_step(const Spans& box, int parent);
  std::int64_t coordinates(const Span& span);
  std::int64_t matrix(const Span& from, const Span& to);

  Plan& plan_;
  Basis frame_;  ///< orthonormal, along the plan's axes as far as can be
  std::optional<Tiling> tiling_;
  int table_ = 0;
  std::span<const SoftenedRun> runs_;
  std::map<const SoftenedRun*, int> softenings_;  ///< their places in the plan
  Vec3 origin_;
  std::vector<std::int32_t> pending_;  ///< a stack of the charges still near at each depth
  std::map<Span, std::int64_t> coordinates_;
  std::map<std::pair<Span, Span>, std::int64_t> matrices_;
};

}  // namespace potmap
