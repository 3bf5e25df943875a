// The mesh method's offer: which solids it serves, and its setting for their points.
#include <algorithm>

#include "host/map/mesh_sum.h"

namespace potmap {
namespace {

/// Under this many ions in the primitive cell, tables are cheap at any size, and they are kept for later calls.
constexpr std::size_t least_ions_for_mesh = 24;
/// Along an open axis the mesh is padded and the tables end, so it takes more ions to gain anything.
constexpr std::size_t least_ions_for_padded_mesh = 200;

class MeshStrategy final : public Strategy {
 public:
  MeshStrategy(const Outline& own, const MeshPlan& plan, MeshSource source, SharedTables piece)
      : Strategy(own), plan_(plan), source_(std::move(source)), piece_(std::move(piece)) {}

  [[nodiscard]] std::unique_ptr<ZonedSum> start(Engine& engine, const SharedModel& model, Order order) const override {
    auto mesh = piece_ ? engine.tables().mesh_for(piece_, source_, plan_.setting, order, engine.threads())
                       : std::make_shared<const ParticleMesh>(source_, plan_.setting, order, engine.threads());
    return std::make_unique<MeshSum>(model, order, shared_from_this(), plan_, std::move(mesh), source_.changes);
  }
  [[nodiscard]] Blocks blocks(const Int3& points) const override {
    constexpr double least_points = 1 << 18;  // fewer would reach the disk in small pieces
    constexpr double most_work = 3e7;
    const double per_point = outline.cost.per_point.all, total = per_point * static_cast<double>(product(points));
    const double work = std::clamp(total / 128, std::min(most_work, least_points * per_point), most_work);
    return plan_.patch ? blocks_of_patches(points, *plan_.patch, work)
                       : blocks_of(points, std::max<std::int64_t>(points_for(work), 2048));
  }
  [[nodiscard]] double shared_bytes(Order order) const override { return plan_.setting.bytes(order); }
  void check_size(const std::vector<Wide3>& /*points*/, Order /*order*/) const override {}  // the setting fits

 private:
  MeshPlan plan_;
  MeshSource source_;
  SharedTables piece_;  ///< that the mesh holds
};

}  // namespace

SharedStrategy offer_mesh(const Request& request) {
  if (!request.allows(Method::mesh)) return nullptr;
  const bool is_asked_for = request.asked == Method::mesh;
  std::optional<MeshSource> source =
      mesh_source_of(request.model, request.pieces, is_asked_for ? 1 : least_ions_for_mesh);
  if (!source) return nullptr;
  const bool is_padded = source->primitive.periods.size() < 3;
  if (is_padded && !is_asked_for && source->primitive.count < least_ions_for_padded_mesh) return nullptr;
  return mesh_strategy(std::move(*source), request.targets, request.pieces.front());
}

SharedStrategy mesh_strategy(MeshSource source, const Targets& targets, SharedTables piece) {
  const std::optional<MeshPlan> plan = targets.grid
                                           ? mesh_for_grid(source, *targets.grid, targets.order)
                                           : mesh_for_list(source, targets.region, targets.count, targets.order);
  if (!plan) return nullptr;
  Cost cost{plan->mesh_cost, plan->per_point};
  const auto changes = static_cast<double>(source.changes.added.size() + source.changes.removed.size());
  const double together = plan->patch ? static_cast<double>(product(*plan->patch)) : row_granule;
  cost.per_point.all += changes * (cost::term[static_cast<int>(targets.order)] + cost::gathered_ion / together);
  const std::int64_t capacity =
      plan->patch && targets.grid ? grid_capacity(targets.grid->points, targets.order) : list_capacity;
  const Strategy::Outline outline{Method::mesh, cost, static_cast<double>(source.primitive.count), plan->patch,
                                  capacity};
  return std::make_shared<MeshStrategy>(outline, *plan, std::move(source), std::move(piece));
}

}  // namespace potmap
