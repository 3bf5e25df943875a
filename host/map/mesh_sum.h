// The plans of particle-mesh Ewald, which the manual calls the mesh method.
#pragma once

#include "host/map/zoned_sum.h"
#include "host/mesh/particle_mesh.h"

namespace potmap {

/// The mesh method: each patch of a grid, or each zone of a list, starts from the mesh and adds the ions around it.
class MeshSum final : public ZonedSum {
 public:
  MeshSum(SharedModel model, Order order, SharedStrategy strategy, const MeshPlan& plan,
          std::shared_ptr<const ParticleMesh> crystal, const IonLists& changes);

  [[nodiscard]] std::int64_t largest_table() const override { return std::ssize(crystal_->cell.ions()); }
  [[nodiscard]] ZonedPoint in_zone(const Wide3& position, std::int64_t index) const override;

 private:
  Plan plan_patches(const Lane& lane, const Grid& grid, const Block& block, std::vector<OnIon>& on_ion) override;
  Plan plan_list(std::span<const ZonedPoint> points, std::vector<ListedPoint>& listed,
                 std::vector<OnIon>& on_ion) override;
  [[nodiscard]] Wide3 centre_of(const Int3& zone) const;

  MeshPlan plan_;
  std::shared_ptr<const ParticleMesh> crystal_;
  const IonLists& changes_;  ///< the strategy's
  Int3 zones_;               ///< along each axis of the cell
};

}  // namespace potmap
