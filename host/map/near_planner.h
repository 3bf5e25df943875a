#pragma once

#include "host/map/zoned_sum.h"
#include "host/mesh/split.h"

namespace potmap {

/// Writes the steps that add a split crystal's near terms. The points are halved again and again, each half keeping the
/// ions within the cutoff of it, for as long as that saves more terms than it costs.
class NearPlanner {
 public:
  /// The plan's axes, order and strides must be set. It gets its mesh, softenings and one table here. For a lane
  /// that `skips_far_terms`, tiles of point charges stay whole.
  NearPlanner(Plan& plan, const Basis& frame, const SplitCrystal& crystal, bool skips_far_terms);

  /// Makes room for so many ions.
  void reserve(std::size_t ions);

  /// A box of grid points from `corner` on. If it is not `interpolated` by the plan's last step, it starts from the
  /// mesh.
  void add_tile(const Wide3& corner, const Int3& size, std::int64_t output, bool interpolated,
                std::vector<OnIon>& on_ion);
  /// For points relative to `centre`. Reorders them; their values appear in the new order, from `output` on.
  void add_list(const Wide3& centre, std::span<ListedPoint> points, std::int64_t output, std::vector<OnIon>& on_ion);

 private:
  struct Candidate {
    Vec3 at;  ///< along the frame's axes
    std::int32_t index;
  };
  /// A stretch of `candidates_`.
  struct Range {
    std::size_t first, count;
  };

  /// Enters the ions around a box in the table.
  Range gather(const Wide3& centre, const Extent& box);
  Range near_to(const Extent& box, Range ions);
  [[nodiscard]] bool is_worth_halving(double side, double points, const Range& ions) const;
  [[nodiscard]] Extent extent_of(const Patch& patch) const;
  void descend(const Patch& patch, Range ions);
  void descend(std::span<ListedPoint> points, std::int64_t output, Range ions, std::vector<OnIon>& on_ion);
  /// Completes a copy of `leaf_` that has its points.
  void add_steps(Step step, const Range& ions);

  Plan& plan_;
  Basis frame_, axes_in_frame_;
  const SplitCrystal& crystal_;
  double term_cost_;
  bool has_poles_, whole_tiles_;
  std::shared_ptr<std::vector<Charge>> table_ = std::make_shared<std::vector<Charge>>();
  std::vector<int> kinds_;
  std::vector<Candidate> candidates_;  ///< a stack of the ions still near at each depth
  std::size_t stack_top_ = 0;
  Step leaf_;  ///< what all leaves of a tile have in common
};

}  // namespace potmap
