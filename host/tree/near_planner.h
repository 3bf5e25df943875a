// The near terms of particle-mesh Ewald: the first part of (9) in docs/method.md.
#pragma once

#include "host/mesh/particle_mesh.h"
#include "host/tree/planner.h"

namespace potmap {

/// Writes the steps that add a split crystal's near terms. The points are halved again and again, each half keeping the
/// ions within the cutoff of it, for as long as that saves more terms than it costs.
class NearPlanner : Planner {
 public:
  /// The plan gets its mesh, softenings and one table here. For a lane that `skips_far_terms`, patches of point charges
  /// stay whole. The changes are single point charges, which the mesh does not hold.
  NearPlanner(Plan& plan, const Basis& frame, const ParticleMesh& crystal, const IonLists& changes,
              bool skips_far_terms);

  /// Makes room for so many ions.
  void reserve(std::size_t ions);

  /// A box of grid points from `corner` on. It starts from the mesh, unless a step has `interpolated` that already.
  void add_patch(const Wide3& corner, const Int3& size, std::int64_t output, std::optional<int> interpolated,
                 std::vector<OnIon>& on_ion);
  /// For points relative to `centre`. Reorders them; their values appear in the new order, from `output` on.
  void add_list(const Wide3& centre, std::span<ListedPoint> points, std::int64_t output, std::vector<OnIon>& on_ion);

 private:
  /// Enters the ions around a box in the table.
  Near gather(const Wide3& centre, const Extent& box);
  void take_out_removed(const Wide3& centre, const Extent& box, std::size_t first);
  void enter_changes(const Wide3& centre, const Extent& box);
  [[nodiscard]] bool is_worth_halving(double side, double points, const Near& ions) const;
  [[nodiscard]] Extent extent_around(const Patch& patch) const {
    return extent_of(patch.origin, narrow(patch.size - Int3{1, 1, 1}));
  }
  void descend(const Patch& patch, std::optional<int> interpolated, const Near& ions);
  void descend(std::span<ListedPoint> points, std::int64_t output, const Near& ions, std::vector<OnIon>& on_ion);
  void find_in_list(const Charge& charge, const Extent& box, std::span<const ListedPoint> points,
                    std::vector<OnIon>& on_ion) const;
  /// Adds the step with its near terms, one more for each kind of cloud, and those of the changes.
  void add_leaf(const Step& step, const Near& ions);

  const ParticleMesh& crystal_;
  const IonLists& changes_;
  Terms plain_changes_, smooth_changes_;  ///< for the box that was gathered last
  double term_cost_;
  bool has_poles_, whole_patches_;
  std::shared_ptr<std::vector<Charge>> table_ = std::make_shared<std::vector<Charge>>();
  std::vector<int> kinds_;
  Vec3 mesh_origin_;  ///< of the ions that were gathered last
};

}  // namespace potmap
