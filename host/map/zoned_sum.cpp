#include "host/map/zoned_sum.h"

#include <algorithm>
#include <map>

namespace potmap {
namespace {

/// Below this many points a plan's memory is nearly all tables, so a GPU that is out of it will not be helped by fewer.
constexpr std::int64_t smallest_block = 64;

/// Outside its ball a table gives wrong values, and nothing else would show it.
void require_served(const ChargeTable& table, const Vec3& position) {
  if (!(norm(position) <= table.radius() * (1 + 1e-6) + 1e-9))
    throw std::logic_error("a point lies outside its charge table");
}

/// Lists the points of a patch that are within the on-ion radius of a charge. The patch's axes with one point come
/// last.
void find_on_ion(const ChargeTable& table, const Patch& patch, const Plan& plan, const Basis& frame,
                 std::vector<OnIon>& on_ion) {
  const auto& [origin, size, output] = patch;
  const Basis to_index = dual(spanning_axes(plan.axes, frame));
  const Vec3 blur = plan.on_ion_radius * Vec3{norm(to_index[0]), norm(to_index[1]), norm(to_index[2])};
  for (const int index : table.inner()) {
    const Charge& charge = (*table.charges())[index];
    const Vec3 offset = position_of(charge) - origin, at = project(to_index, offset);
    Int3 low, high;
    bool possible = true;
    for (int axis = 0; axis < 3 && possible; ++axis) {
      const double first = std::max(0.0, std::ceil(at[axis] - blur[axis]));
      const double last = std::min(static_cast<double>(size[axis] - 1), std::floor(at[axis] + blur[axis]));
      possible = first <= last;
      if (possible) std::tie(low[axis], high[axis]) = std::pair(std::llround(first), std::llround(last));
    }
    for (Int3 point = low; possible && point.z <= high.z; ++point.z)
      for (point.y = low.y; point.y <= high.y; ++point.y)
        for (point.x = low.x; point.x <= high.x; ++point.x)
          if (norm(combine(point, plan.axes) - offset) < plan.on_ion_radius)
            on_ion.push_back({output + dot(point, Int3{1, plan.row_stride, plan.slice_stride}), charge.q});
  }
}

}  // namespace

ZonedSum::ZonedSum(Engine& engine, SharedModel model, Order order, Pass pass)
    : engine_(engine),
      model_(std::move(model)),
      order_(order),
      parts_(std::move(pass.parts)),
      strategy_(pass.strategy) {
  for (const SharedTables& part : parts_)
    worth_keeping_.push_back(part->estimate(strategy_.zones.radius(), order_).work > 0);
}

PlacedTable ZonedSum::table_for(const Int3& zone) {
  const Solid& solid = model_->solid();
  TableRequest request{strategy_.zones.ball(zone), order_, engine_.threads(),
                       strategy_.whole_table ? std::optional(never) : std::nullopt};
  PlacedTable placed;
  for (std::size_t n = 0; n < parts_.size(); ++n) {
    const PlacedTable own =
        worth_keeping_[n]
            ? engine_.tables().table_for(parts_[n], request, solid.bond)
            : PlacedTable{std::make_shared<const ChargeTable>(parts_[n]->build(request)), request.ball.centre};
    if (n == 0)
      placed = own;
    else
      placed.table = std::make_shared<const ChargeTable>(
          merged(*placed.table, *own.table, narrow(own.centre - placed.centre), solid));
    request.ball = {placed.centre, placed.table->radius()};
  }
  for (std::int64_t seen = largest_table_; seen < placed.table->size();)
    largest_table_.compare_exchange_weak(seen, placed.table->size());
  return placed;
}

Plan ZonedSum::new_plan(const Basis& axes, std::int64_t points) const {
  Plan plan;
  plan.order = order_;
  plan.scale = model_->solid().coulomb();
  plan.on_ion_radius = model_->solid().resolution();
  plan.axes = axes;
  plan.points = points;
  return plan;
}

std::optional<Tiling> ZonedSum::tiling_for(const Plan& plan) const {
  if (strategy_.method == Method::direct) return std::nullopt;
  return Tiling({model_->tolerance(), order_}, {norm(plan.axes[0]), norm(plan.axes[1]), norm(plan.axes[2])});
}

Plan ZonedSum::plan_patches(const Grid& grid, const Block& block, std::vector<OnIon>& on_ion) {
  const std::array<int, 3> order = grid.axis_order();
  const auto ordered = [&](const Int3& v) { return Int3{v[order[0]], v[order[1]], v[order[2]]}; };
  Basis axes{};
  for (int axis = 0; axis < grid.dimensions(); ++axis) axes[axis] = grid.steps[order[axis]];
  Plan plan = new_plan(axes, product(block.size));
  plan.row_stride = ordered(block.size).x;
  plan.slice_stride = plan.row_stride * ordered(block.size).y;
  const Basis frame = grid.frame();
  Planner planner(plan, frame, tiling_for(plan));

  const Blocks patches{block.size, *strategy_.patch};
  std::map<Int3, std::vector<Patch>> by_zone;
  std::map<Int3, PlacedTable> tables;
  for (std::int64_t index = 0; index < patches.count(); ++index) {
    const Block patch = patches[index];
    const Int3 first = block.first + patch.first;
    const Int3 zone = strategy_.zones.zone_of(grid.position(widen(first) + widen(patch.size - Int3{1, 1, 1}) / 2));
    const Int3 home = home_of(zone);
    if (!tables.contains(home)) tables[home] = table_for(home);
    const PlacedTable& placed = tables[home];
    const Wide3 shift = strategy_.zones.shift(zone - home);
    const Patch& added = by_zone[home].emplace_back(Patch{narrow(grid.position(first) - shift - placed.centre),
                                                          ordered(patch.size), flatten(patch.first, block.size)});
    for (const Wide3& corner : Grid{added.origin, axes, added.size}.corners())
      require_served(*placed.table, narrow(corner));
    find_on_ion(*placed.table, added, plan, frame, on_ion);
  }
  for (auto& [home, own] : by_zone) planner.add_patches(tables[home].table->charges(), std::move(own));
  return plan;
}

std::span<double> ZonedSum::sum_block(Lane& lane, const Grid& grid, const Block& block, std::vector<double>& spare,
                                      std::vector<OnIon>& on_ion) {
  on_ion.clear();
  const std::int64_t count = product(block.size);
  if (!strategy_.patch) {
    std::vector<ZonedPoint> points(count);
    for (std::int64_t n = 0; n < count; ++n)
      points[n] = in_zone(grid.position(block.first + unflatten(n, block.size)), n);
    sort_by_zone(points);
    spare.resize(count * component_count(order_));
    sum_list(lane, points, spare.data(), count, on_ion);
    return spare;
  }
  try {
    return lane.run(plan_patches(grid, block, on_ion));
  } catch (const DeviceMemoryError&) {
    if (count <= smallest_block) throw;
    return sum_halves(lane, grid, block, spare, on_ion);
  }
}

std::span<double> ZonedSum::sum_halves(Lane& lane, const Grid& grid, const Block& block, std::vector<double>& spare,
                                       std::vector<OnIon>& on_ion) {
  const Int3& size = block.size;
  const int axis = size.z >= std::max(size.x, size.y) ? 2 : size.y >= size.x ? 1 : 0;
  Blocks halves{size, size};
  halves.size[axis] = (size[axis] + 1) / 2;
  on_ion.clear();
  spare.resize(product(size) * component_count(order_));
  for (const Block& half : {halves[0], halves[1]}) {
    std::vector<double> own_spare;
    std::vector<OnIon> own_on_ion;
    const std::span<double> values =
        sum_block(lane, grid, {block.first + half.first, half.size}, own_spare, own_on_ion);
    const std::int64_t count = product(half.size);
    const auto in_block = [&](std::int64_t n) { return flatten(half.first + unflatten(n, half.size), size); };
    for (std::int64_t n = 0; n < std::ssize(values); n += half.size.x)
      std::copy_n(&values[n], half.size.x, &spare[n / count * product(size) + in_block(n % count)]);
    for (const OnIon& point : own_on_ion) on_ion.push_back({in_block(point.index), point.charge});
  }
  return spare;
}

Int3 ZonedSum::home_of(const Int3& zone) const {
  return strategy_.zones_repeat ? strategy_.zones.first_copy(zone) : zone;
}

ZonedSum::ZonedPoint ZonedSum::in_zone(const Wide3& position, std::int64_t index) const {
  const Int3 zone = strategy_.zones.zone_of(position);
  return {home_of(zone), {narrow(position - strategy_.zones.ball(zone).centre), index}};
}

void ZonedSum::sort_by_zone(std::vector<ZonedPoint>& points) {
  const auto before = [](const ZonedPoint& a, const ZonedPoint& b) { return a.zone < b.zone; };
  if (!std::is_sorted(points.begin(), points.end(), before)) std::stable_sort(points.begin(), points.end(), before);
}

void ZonedSum::sum_list(Lane& lane, std::span<const ZonedPoint> points, double* values, std::int64_t stride,
                        std::vector<OnIon>& on_ion) {
  for (std::size_t most = points.size(); !points.empty();) {
    const std::size_t listed = on_ion.size();
    try {
      points = points.subspan(sum_some(lane, points.first(std::min(most, points.size())), values, stride, on_ion));
    } catch (const DeviceMemoryError&) {
      if (most <= smallest_block) throw;
      most /= 2;
      on_ion.resize(listed);
    }
  }
}

/// Sums the first points, for as many zones as one plan should hold the tables of, and says how many those were.
std::size_t ZonedSum::sum_some(Lane& lane, std::span<const ZonedPoint> points, double* values, std::int64_t stride,
                               std::vector<OnIon>& on_ion) {
  constexpr std::int64_t most_charges = 200'000;  // 6 MB, which stays in the cache and is quick to upload
  Plan plan = new_plan(identity<double>(), 0);
  Planner planner(plan, identity<double>(), tiling_for(plan));
  std::vector<ListedPoint> listed;
  for (std::int64_t charges = 0; listed.size() < points.size() && charges < most_charges;) {
    const std::size_t first = listed.size();
    const Int3 zone = points[first].zone;
    const PlacedTable placed = table_for(zone);
    const Vec3 centre = narrow(strategy_.zones.ball(zone).centre - placed.centre);
    while (listed.size() < points.size() && points[listed.size()].zone == zone) {
      const ListedPoint& point = points[listed.size()].point;
      listed.push_back({centre + point.position, point.index});
      require_served(*placed.table, listed.back().position);
      if (const int ion = placed.table->find(listed.back().position, plan.on_ion_radius); ion >= 0)
        on_ion.push_back({point.index, (*placed.table->charges())[ion].q});
    }
    planner.add_list(placed.table->charges(), std::span(listed).subspan(first), static_cast<std::int64_t>(first));
    charges += placed.table->size();
  }
  plan.points = std::ssize(listed);
  const double* result = lane.run(plan).data();
  for (int c = 0; c < component_count(order_); ++c)
    for (const ListedPoint& point : listed) values[c * stride + point.index] = *result++;
  return listed.size();
}

void ZonedSum::cross_check(const Wide3& position, const double* values, std::int64_t stride) {
  std::vector<double> gpu(component_count(order_)), cpu(gpu.size());
  for (int c = 0; c < std::ssize(gpu); ++c) gpu[c] = values[c * stride];
  const ZonedPoint point = in_zone(position, 0);
  std::vector<OnIon> unused;
  sum_list(*make_cpu_lane(), {&point, 1}, cpu.data(), 1, unused);
  require_agreement(*model_, position, gpu, cpu);
}

}  // namespace potmap
