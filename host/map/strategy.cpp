#include "host/map/strategy.h"

#include <algorithm>
#include <limits>

#include "host/base/limits.h"
#include "host/cell/lattice.h"
#include "host/map/table_cache.h"
#include "host/tree/tiling.h"

namespace potmap {
namespace {

/// Measured against the term q/r: copying one charge to merge tables, setting up one patch, and folding and sorting one
/// listed point.
constexpr double copy_cost = 10, patch_cost = 5000, listing_cost = 400;
/// A few points are often followed by a few more nearby. Their table may take this much longer to build than the
/// smallest one, and the call as a whole twice as long, if it then serves those too.
constexpr double few_points = 64, lasting_table_cost = 1.6, lasting_call_cost = 2;
/// Bounds the tables that one block of patches can hold.
constexpr std::int64_t smallest_patch = 256;

constexpr std::int64_t list_capacity = 1 << 17;
/// Each block pays for a whole table at its root, and a volume's root has many nodes. One that processes may share
/// still comes in four blocks or more.
std::int64_t grid_capacity(const Int3& points, Order order) {
  const bool volume = points.y > 1 && points.z > 1;
  const std::int64_t most = (volume ? 1 << 21 : 1 << 20) / component_count(order);
  return volume && product(points) >= shared_volume ? std::min(most, product(points) / 4) : most;
}
/// A sum with more terms than this for each value takes longer than writing them does, so more cores would help it.
constexpr double heavy_cost_per_value = 24, least_heavy_work = 2e8;
/// Such a sum comes in so many blocks, if the model puts that at no more than so many times the work. Smaller trees
/// share less of their far fields, though 1.8 by the model is about 1.25 by the clock.
constexpr std::array<std::pair<double, double>, 2> tree_sharings{{{64, 1.15}, {32, 1.8}}};
/// Of the work for each point, the share that is planning: about what benchmarks/gpu_work.py finds.
constexpr double tiled_planning = 0.45, mesh_planning = 0.25, mesh_list_planning = 0.5;

double total_cost(const Strategy& strategy, double points) {
  return strategy.table_cost + points * strategy.cost_per_point;
}

double term_cost(Order order) { return order == Order::potential ? 1 : order == Order::field ? 1.4 : 2.2; }

std::vector<Wide3> periods_of(const std::vector<SharedTables>& parts) {
  std::vector<std::vector<Wide3>> sets;
  sets.reserve(parts.size());
  for (const SharedTables& part : parts) sets.push_back(part->periods());
  return common_periods(sets);
}

class Chooser {
 public:
  Chooser(const Model& model, const std::vector<SharedTables>& parts, std::vector<Wide3> corners, double points,
          Order order, Method method)
      : model_(model),
        parts_(parts),
        periods_(periods_of(parts)),
        zones_repeat_(periods_.size() == parts.front()->periods().size()),
        corners_(std::move(corners)),
        whole_(corners_),
        points_(points),
        order_(order),
        method_(method) {
    if (!zones_repeat_) periods_ = parts.front()->periods();
    // A few values of the paper's sum are worth having from the table as it is.
    if (method == Method::automatic && model.summation() && points * parts.front()->estimate(0, order).ions < 1e9)
      method_ = Method::direct;
  }

  /// `blocks` is how often the zones are visited over again.
  void try_lists(double blocks, std::int64_t capacity) {
    block_points_ = capacity;
    for_each_zoning(0, [&](const Zones& zones, const TableEstimate& table) { try_list(zones, table, blocks); });
  }

  /// Takes zones that do not depend on the points, unless that is much dearer than the best choice so far.
  void prefer_lasting_zones() {
    const double bond = model_.solid().bond;
    const auto zones_of = [&](double pitch) { return Zones(periods_, corners_, pitch, 0, true); };
    const double least_work = estimate_for(Zones({Wide3{}})).work;
    if (points_ > few_points || model_.summation() || least_work == 0) return;
    double pitch = bond;
    while (pitch < 64 * bond && estimate_for(zones_of(1.2 * pitch)).work < lasting_table_cost * least_work)
      pitch *= 1.2;
    best_total_ *= lasting_call_cost;
    const Zones zones = zones_of(pitch);
    try_list(zones, estimate_for(zones), 1);
  }

  void try_patches(const Grid& grid, std::int64_t capacity) {
    block_points_ = capacity;
    const Blocks blocks = blocks_of(grid.points, capacity);
    const Vec3 lengths{norm(grid.steps[0]), norm(grid.steps[1]), norm(grid.steps[2])};
    const Tiling tiling({model_.tolerance(), order_}, lengths);
    const double share = share_in_common(grid);
    Int3 patch;
    for (double side = model_.solid().bond; patch != blocks.size; side *= 1.5) {
      Basis edges;
      for (int axis = 0; axis < 3; ++axis) {
        const auto most = static_cast<double>(blocks.size[axis]);
        patch[axis] = std::llround(std::ceil(most / std::max(1.0, std::round(most * lengths[axis] / side))));
        edges[axis] = static_cast<double>(patch[axis] - 1) * grid.steps[axis];
      }
      if (product(patch) < smallest_patch && patch != blocks.size) continue;
      const auto size = static_cast<double>(product(patch));
      for_each_zoning(half_diagonal(edges), [&](const Zones& zones, const TableEstimate& table) {
        const double stacked =
            std::min(zones.count(), static_cast<double>(product(blocks.size)) / size) / zones.distinct();
        const double tiled = tiling.cost_per_point({grid_span(patch.x), grid_span(patch.y), grid_span(patch.z)}, size,
                                                   table.charges, table.density, stacked * share);
        const double overhead = (patch_cost + (merges() ? copy_cost * table.charges : 0)) / size;
        consider(zones, table, patch, tiled, overhead, points_ / size, static_cast<double>(blocks.count()));
      });
    }
  }

  [[nodiscard]] Strategy best() const { return *best_; }

 private:
  [[nodiscard]] bool merges() const { return parts_.size() > 1; }

  void try_list(const Zones& zones, const TableEstimate& table, double blocks) {
    const Tiling tiling({model_.tolerance(), order_}, {1, 1, 1});
    const double groups = std::min(points_, zones_repeat_ ? zones.distinct() : zones.count());
    const double at_once = std::clamp(points_ / groups / blocks, 1.0, static_cast<double>(block_points_));
    const Vec3 sides = 2.0 * zones.half_sides();
    const double tiled = tiling.cost_per_point({Span{0, sides.x}, Span{0, sides.y}, Span{0, sides.z}}, at_once,
                                               table.charges, table.density);
    const double overhead = listing_cost + (patch_cost + (merges() ? copy_cost * table.charges : 0)) / at_once;
    consider(zones, table, {}, tiled, overhead, points_, blocks);
  }

  /// The share of a zone's folded patches that lie in one line or plane, and so have a far field in common. The periods
  /// must keep a patch in the grid's own span, or move it between a few parallel planes.
  [[nodiscard]] double share_in_common(const Grid& grid) const {
    if (!zones_repeat_) return 0;
    const WideBasis frame = widen(grid.frame());
    double share = 1;
    for (int axis = grid.dimensions(); axis < 3; ++axis) {
      std::vector<Wide> rises;
      for (const Wide3& period : periods_)
        if (std::abs(dot(frame[axis], unit(period))) > 1e-15L) rises.push_back(std::abs(dot(frame[axis], period)));
      std::sort(rises.begin(), rises.end());
      Wide levels = 0;
      for (const Wide rise : rises) {
        if (std::abs(std::remainder(rise, rises[0])) > 1e-15L * rise) return 0;
        levels += rise / rises[0];
      }
      share /= std::max(1.0, static_cast<double>(levels));
    }
    return share;
  }

  /// Of the parts together.
  [[nodiscard]] TableEstimate estimate_for(const Zones& zones) const {
    const double radius = TableCache::served_radius(zones.radius(), model_.solid().bond);
    TableEstimate all = parts_.front()->estimate(radius, order_);
    for (std::size_t n = 1; n < parts_.size(); ++n) {
      const TableEstimate part = parts_[n]->estimate(radius, order_);
      all = {all.condense_beyond, all.charges + part.charges, all.ions + part.ions, all.work + part.work,
             all.density + part.density};
    }
    return all;
  }

  /// To build the tables of the parts that the zones do not follow, which differ in every zone.
  [[nodiscard]] double unshared_work(const Zones& zones) const {
    double work = 0;
    for (std::size_t n = 1; n < parts_.size() && !zones_repeat_; ++n)
      work += parts_[n]->estimate(TableCache::served_radius(zones.radius(), model_.solid().bond), order_).work;
    return work;
  }

  template <class Visit>
  void for_each_zoning(double reach, Visit&& visit) const {
    const double bond = model_.solid().bond;
    const auto with_estimate = [&](const Zones& zones) { visit(zones, estimate_for(zones)); };
    with_estimate(whole_);
    for (double pitch = std::max(1.5 * bond, reach / 2); pitch < 4 * whole_.radius(); pitch *= 2) {
      const Zones zones(periods_, corners_, pitch, reach);
      with_estimate(zones);
      if (zones.distinct() == 1) break;
    }
  }

  void consider(const Zones& zones, const TableEstimate& table, const std::optional<Int3>& patch, double tiled,
                double overhead, double uses, double blocks) {
    const bool cached =
        zones.distinct() <= std::min<double>(TableCache::most_tables, TableCache::most_charges / table.charges);
    const double builds = std::min(uses, zones.distinct() * (cached || zones.distinct() == 1 ? 1 : blocks));
    const double unshared = unshared_work(zones);
    for (const Method method : {Method::direct, Method::tiled}) {
      if (method_ != Method::automatic && method != method_) continue;
      const bool whole = method == Method::direct && model_.summation();
      const double charges = whole ? table.ions : table.charges;
      const Strategy candidate{method,
                               zones,
                               patch,
                               whole,
                               charges,
                               overhead + term_cost(order_) * (method == Method::tiled ? tiled : charges),
                               builds * table.work + std::max(0.0, std::min(uses, zones.count()) - builds) * unshared,
                               zones_repeat_,
                               overhead + (method == Method::tiled ? tiled_planning * tiled : 0),
                               block_points_};
      // Tables that would strain the memory come last, whatever their speed.
      const double total = (candidate.table_cost + points_ * candidate.cost_per_point) *
                           std::max(1.0, std::pow(table.charges / TableCache::most_charges, 3));
      if (best_ && total >= best_total_) continue;
      best_ = candidate;
      best_total_ = total;
    }
  }

  const Model& model_;
  const std::vector<SharedTables>& parts_;
  std::vector<Wide3> periods_;
  bool zones_repeat_;
  std::vector<Wide3> corners_;
  Zones whole_;
  double points_;
  Order order_;
  Method method_;
  std::int64_t block_points_ = list_capacity;
  std::optional<Strategy> best_;
  double best_total_ = 0;
};

/// Under this many ions in the primitive cell, tables are cheap at any size, and they are kept for later calls.
constexpr std::size_t least_ions_for_mesh = 24;

/// `by_tables` chooses for blocks of at most so many points.
Strategy shared_out(double points, Order order, const std::function<Strategy(std::int64_t)>& by_tables) {
  const Strategy best = by_tables(std::numeric_limits<std::int64_t>::max());
  if (best.method == Method::direct || best.cost_per_point < heavy_cost_per_value * component_count(order) ||
      total_cost(best, points) < least_heavy_work)
    return best;
  for (const auto& [blocks, dearest] : tree_sharings) {
    if (blocks * static_cast<double>(best.block_points) <= points) break;
    if (Strategy finer = by_tables(std::llround(std::ceil(points / blocks)));
        total_cost(finer, points) < dearest * total_cost(best, points))
      return finer;
  }
  return best;
}

/// The cheaper of tables and a mesh, as far as the method allows each.
Strategy cheapest(const Model& model, double points, Order order, Method method,
                  const std::function<Strategy(std::int64_t)>& by_tables,
                  const std::function<std::optional<MeshPlan>()>& by_mesh, std::int64_t tile_capacity) {
  const std::size_t ions = model.solid().first().crystal.motif.sites.size();
  const bool worth_trying = method == Method::mesh || (method == Method::automatic && ions >= least_ions_for_mesh);
  const std::optional<MeshPlan> mesh = worth_trying && MeshCell::can_hold(model) ? by_mesh() : std::nullopt;
  if (!mesh && method == Method::mesh)
    refuse(option("method"), "{}. Use auto, or tiled.",
           MeshCell::can_hold(model)
               ? fmt::format("the mesh for this cell would pass the limit of {:g} GB", limits::mesh_bytes / 1e9)
               : "the mesh method is for one bulk crystal, without a shape, defects or 'summation'");
  if (method != Method::mesh)
    if (Strategy tables = shared_out(points, order, by_tables);
        !mesh || total_cost(tables, points) < mesh->mesh_cost + points * mesh->cost_per_point)
      return tables;
  return {.method = Method::mesh,
          .zones = Zones({Wide3{}}),
          .patch = mesh->tile,
          .whole_table = false,
          .charges = static_cast<double>(ions),
          .cost_per_point = mesh->cost_per_point,
          .table_cost = mesh->mesh_cost,
          .zones_repeat = true,
          .planning_per_point = (mesh->tile ? mesh_planning : mesh_list_planning) * mesh->cost_per_point,
          .block_points = mesh->tile ? tile_capacity : list_capacity,
          .mesh = mesh};
}

}  // namespace

Strategy strategy_for_grid(const Model& model, const std::vector<SharedTables>& parts, const Grid& grid, Order order,
                           Method method) {
  const auto points = static_cast<double>(product(grid.points));
  const std::int64_t capacity = grid_capacity(grid.points, order);
  const auto by_tables = [&](std::int64_t most) {
    Chooser chooser(model, parts, grid.corners(), points, order, method);
    chooser.try_patches(grid, std::min(most, capacity));
    const std::int64_t listed = std::min(most, list_capacity);
    chooser.try_lists(static_cast<double>(blocks_of(grid.points, listed).count()), listed);
    return chooser.best();
  };
  return cheapest(
      model, points, order, method, by_tables, [&] { return mesh_for_grid(model, grid, order); }, capacity);
}

Strategy strategy_for_list(const Model& model, const std::vector<SharedTables>& parts,
                           const std::vector<Wide3>& corners, std::int64_t points, Order order, Method method) {
  const auto count = static_cast<double>(points);
  const auto by_tables = [&](std::int64_t most) {
    Chooser chooser(model, parts, corners, count, order, method);
    chooser.try_lists(1, std::min(most, list_capacity));
    chooser.prefer_lasting_zones();
    return chooser.best();
  };
  return cheapest(
      model, count, order, method, by_tables, [&] { return mesh_for_list(model, box_around(corners), count, order); },
      list_capacity);
}

Blocks largest_blocks(const Int3& points, Order order) { return blocks_of(points, grid_capacity(points, order)); }

Blocks blocks_for(const Strategy& strategy, const Int3& points) {
  const Blocks largest = blocks_of(points, strategy.block_points);
  // In terms q/r. A block of the direct sum fills a GPU, and a long sum's blocks are up to a second of one core's time.
  constexpr double mesh_block_points = 1 << 18;  // fewer would reach the disk in small pieces
  const double total = strategy.cost_per_point * static_cast<double>(product(points));
  const double work = strategy.method == Method::direct ? std::clamp(total / 512, 3e7, 1e9)
                      : strategy.method == Method::tiled
                          ? 2e8
                          : std::clamp(total / 128, std::min(3e7, mesh_block_points * strategy.cost_per_point), 3e7);
  const auto wanted = static_cast<std::int64_t>(
      std::max(64.0, std::min(work / strategy.cost_per_point, static_cast<double>(strategy.block_points))));
  if (strategy.method == Method::direct) return blocks_of(points, wanted);
  if (strategy.mesh && !strategy.patch) return blocks_of(points, std::max<std::int64_t>(wanted, 2048));
  // A tree is cheap only at the size that it was chosen for, so blocks shrink by whole patches.
  if (!strategy.patch) return largest;
  Blocks blocks = largest;
  for (int axis = 2; axis >= 0; --axis) {
    const std::int64_t each = (*strategy.patch)[axis], room = wanted / (product(blocks.size) / blocks.size[axis]);
    if (room < blocks.size[axis]) blocks.size[axis] = std::max(each, room / each * each);
  }
  return blocks;
}

}  // namespace potmap
