// The offers of the methods that sum charge tables: which zones to build tables for, and whether to sum them directly.
#include <algorithm>
#include <limits>

#include "host/base/lists.h"
#include "host/cell/lattice.h"
#include "host/map/table_sum.h"
#include "host/tree/treecode.h"
#include "kernels/costs.h"

namespace potmap {
namespace {

/// A few points are often followed by a few more nearby. Their table may take this much longer to build than the
/// smallest one, and the call as a whole twice as long, if it then serves those too.
constexpr double few_points = 64, lasting_table_cost = 1.6, lasting_call_cost = 2;
/// Bounds the tables that one block of patches can hold.
constexpr std::int64_t smallest_patch = 256;

/// A sum with more terms than this for each value takes longer than writing them does, so more cores would help it.
constexpr double heavy_cost_per_value = 24, least_heavy_work = 2e8;
/// Such a sum comes in so many blocks, if the model puts that at no more than so many times the work. Smaller trees
/// share less of their far fields, though 1.8 by the model is about 1.25 by the clock.
constexpr std::array<std::pair<double, double>, 2> tree_sharings{{{64, 1.15}, {32, 1.8}}};

class TableStrategy final : public Strategy {
 public:
  TableStrategy(const Outline& own, TableZoning zoning) : Strategy(own), zoning_(std::move(zoning)) {}

  [[nodiscard]] std::unique_ptr<ZonedSum> start(Engine& engine, const SharedModel& model, Order order) const override {
    return std::make_unique<TableSum>(engine, model, order, shared_from_this(), zoning_);
  }
  [[nodiscard]] Blocks blocks(const Int3& points) const override {
    // A block of the direct sum fills a GPU, and a long sum's blocks are up to a second of one core's time.
    const double total = outline.cost.per_point.all * static_cast<double>(product(points));
    if (outline.method == Method::direct) return blocks_of(points, points_for(std::clamp(total / 512, 3e7, 1e9)));
    return outline.patch ? blocks_of_patches(points, *outline.patch, 2e8) : blocks_of(points, outline.block_points);
  }
  [[nodiscard]] double shared_bytes(Order /*order*/) const override { return 0; }
  void check_size(const std::vector<Wide3>& points, Order order) const override {
    for (const SharedTables& piece : zoning_.pieces)
      for (const Wide3& point : points) piece->check_size(zoning_.zones.ball(zoning_.zones.zone_of(point)), order);
  }

 private:
  TableZoning zoning_;
};

std::vector<Wide3> periods_of(const std::vector<SharedTables>& pieces) {
  const std::vector<std::vector<Wide3>> sets =
      mapped(pieces, [](const SharedTables& piece) { return piece->periods(); });
  return common_periods(sets);
}

/// Finds the cheapest zones, patches and way of summing, for blocks of at most so many points.
class ZoningSearch {
 public:
  ZoningSearch(const Request& request, Summing summing, std::int64_t most_points)
      : model_(request.model),
        pieces_(request.pieces),
        periods_(periods_of(pieces_)),
        zones_repeat_(periods_.size() == pieces_.front()->periods().size()),
        corners_(request.targets.corners),
        whole_(corners_),
        points_(request.targets.count),
        order_(request.targets.order),
        summing_(summing) {
    if (!zones_repeat_) periods_ = pieces_.front()->periods();
    const std::int64_t listed = std::min(most_points, list_capacity);
    if (const std::optional<Grid>& grid = request.targets.grid) {
      try_patches(*grid, std::min(most_points, grid_capacity(grid->points, order_)));
      try_lists(static_cast<double>(blocks_of(grid->points, listed).count()), listed);
    } else {
      try_lists(request.targets.rounds, listed);
      prefer_lasting_zones();
    }
  }

  [[nodiscard]] const SharedStrategy& best() const { return best_; }

 private:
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
    if (points_ > few_points || model_.truncation() || least_work == 0) return;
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
    const Treecode treecode({model_.tolerance(), order_}, lengths);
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
        const Work tiled = treecode.work_per_point({grid_span(patch.x), grid_span(patch.y), grid_span(patch.z)}, size,
                                                   table.charges, table.density, stacked * share);
        const double overhead = (cost::patch + (merges() ? cost::merged_charge * table.charges : 0)) / size;
        consider(zones, table, patch, tiled, overhead, points_ / size, static_cast<double>(blocks.count()));
      });
    }
  }

  [[nodiscard]] bool merges() const { return pieces_.size() > 1; }

  void try_list(const Zones& zones, const TableEstimate& table, double blocks) {
    const Treecode treecode({model_.tolerance(), order_}, {1, 1, 1});
    const double groups = std::min(points_, zones_repeat_ ? zones.distinct() : zones.count());
    const double at_once = std::clamp(points_ / groups / blocks, 1.0, static_cast<double>(block_points_));
    const Vec3 sides = 2.0 * zones.half_sides();
    const Work tiled = treecode.work_per_point({Span{0, sides.x}, Span{0, sides.y}, Span{0, sides.z}}, at_once,
                                               table.charges, table.density);
    const double overhead =
        cost::sorted_point + (cost::patch + (merges() ? cost::merged_charge * table.charges : 0)) / at_once;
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

  /// The estimate for one table of all pieces.
  [[nodiscard]] TableEstimate estimate_for(const Zones& zones) const {
    const double radius = TableCache::served_radius(zones.radius(), model_.solid().bond);
    TableEstimate all = pieces_.front()->estimate(radius, order_);
    for (std::size_t n = 1; n < pieces_.size(); ++n) {
      const TableEstimate piece = pieces_[n]->estimate(radius, order_);
      all = {all.condense_beyond, all.charges + piece.charges, all.ions + piece.ions, all.work + piece.work,
             all.density + piece.density};
    }
    return all;
  }

  /// To build the tables of the pieces that the zones do not follow, which differ in every zone.
  [[nodiscard]] double unshared_work(const Zones& zones) const {
    double work = 0;
    for (std::size_t n = 1; n < pieces_.size() && !zones_repeat_; ++n)
      work += pieces_[n]->estimate(TableCache::served_radius(zones.radius(), model_.solid().bond), order_).work;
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

  void consider(const Zones& zones, const TableEstimate& table, const std::optional<Int3>& patch, const Work& tiled,
                double overhead, double uses, double blocks) {
    const bool cached =
        zones.distinct() <= std::min<double>(TableCache::most_tables, TableCache::most_charges / table.charges);
    const double builds = std::min(uses, zones.distinct() * (cached || zones.distinct() == 1 ? 1 : blocks));
    const double unshared = unshared_work(zones);
    for (const Method method : {Method::direct, Method::tiled}) {
      if (summing_ != Summing::either && (method == Method::tiled) != (summing_ == Summing::tiled)) continue;
      const bool whole = summing_ == Summing::whole_table;
      const double charges = whole ? table.ions : table.charges;
      const Work summing = method == Method::tiled ? tiled : Work{charges};
      const Cost cost{builds * table.work + std::max(0.0, std::min(uses, zones.count()) - builds) * unshared,
                      {overhead + cost::term[static_cast<int>(order_)] * summing.all, overhead + summing.planning}};
      // Tables that would strain the memory come last, whatever their speed.
      const double total = cost.of(points_) * std::max(1.0, std::pow(table.charges / TableCache::most_charges, 3));
      if (best_ && total >= best_total_) continue;
      best_ = std::make_shared<TableStrategy>(
          Strategy::Outline{method, cost, model_.truncation() ? table.ions : charges, patch, block_points_},
          TableZoning{pieces_, zones, zones_repeat_, whole});
      best_total_ = total;
    }
  }

  const Model& model_;
  const std::vector<SharedTables>& pieces_;
  std::vector<Wide3> periods_;
  bool zones_repeat_;
  std::vector<Wide3> corners_;
  Zones whole_;
  double points_;
  Order order_;
  Summing summing_;
  std::int64_t block_points_ = list_capacity;
  SharedStrategy best_;
  double best_total_ = 0;
};

}  // namespace

// For a heavy sum it may be one of smaller blocks that is not much dearer.
SharedStrategy cheapest_tables(const Request& request, Summing summing) {
  const double points = request.targets.count;
  SharedStrategy best = ZoningSearch(request, summing, std::numeric_limits<std::int64_t>::max()).best();
  const Strategy::Outline& own = best->outline;
  if (own.method == Method::direct ||
      own.cost.per_point.all < heavy_cost_per_value * component_count(request.targets.order) ||
      own.cost.of(points) < least_heavy_work)
    return best;
  for (const auto& [blocks, dearest] : tree_sharings) {
    if (blocks * static_cast<double>(own.block_points) <= points) break;
    if (SharedStrategy finer = ZoningSearch(request, summing, std::llround(std::ceil(points / blocks))).best();
        finer->outline.cost.of(points) < dearest * own.cost.of(points))
      return finer;
  }
  return best;
}

SharedStrategy offer_tables(const Request& request) {
  const bool direct = request.allows(Method::direct), tiled = request.allows(Method::tiled);
  if (request.model.truncation() || (!direct && !tiled)) return nullptr;
  return cheapest_tables(request, !tiled ? Summing::direct : !direct ? Summing::tiled : Summing::either);
}

}  // namespace potmap
