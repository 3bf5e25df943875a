// Tries settings that meet the tolerance, and keeps the cheapest.
#include "host/mesh/setting.h"

#include <algorithm>
#include <numbers>

#include "host/base/limits.h"
#include "host/cell/lattice.h"
#include "host/table/charge_table.h"
#include "host/table/softening.h"
#include "kernels/costs.h"

namespace potmap {
namespace {
using std::numbers::pi;

/// How much finer a mesh may be than its shortest wave needs. The smooth part fades toward that wave as fast as the
/// window's spectrum does, so it need not be finer at all; but a finer one takes a narrower window.
constexpr std::array oversamplings{1.0, 1.15, 1.35, 1.7};
/// Larger meshes are taken only where the ions leave no choice.
constexpr double usual_bytes = 150e6, usual_bytes_per_ion = 6e3;

/// Against the direct sum, this leaves less than half of what the potential and its derivatives are allowed.
double beta_for(const Accuracy& accuracy) {
  return std::log(1 / accuracy.tolerance) + 4 + static_cast<int>(accuracy.order);
}

// A window lets about exp(-beta) of each short wave of charge through to a long one. In an ordered crystal all ions add
// up in the short wave, and the longest wave L then turns that into a potential of up to density L^2 / pi.
double window_beta_for(const Accuracy& accuracy, const Basis& lattice, double density, double bond) {
  const WideBasis reciprocal = dual(widen(lattice));
  const auto longest = static_cast<double>(1 / norm(combine(reduction(reciprocal, 3)[0], reciprocal)));
  constexpr double aliases = 10;  // four of them, with a margin
  return std::max(beta_for(accuracy), std::log(aliases * density * longest * longest / pi * bond / accuracy.tolerance));
}

MeshSetting setting_for(const PaddedCell& cell, const Basis& lattice, double cutoff, double beta, double window_beta,
                        double oversampling, const std::optional<Basis>& shear) {
  // The window's spectrum may reach to the first alias of the shortest wave.
  const double beta_per_node = pi * (1 - 0.5 / oversampling);
  const int width = static_cast<int>(std::ceil(window_beta / beta_per_node));
  MeshSetting setting{cell, cutoff, beta, {}, width, width * beta_per_node};
  setting.shear = shear;
  for (int axis = 0; axis < 3; ++axis) {
    const double length = std::max(norm(lattice[axis]), norm(shear.value_or(lattice)[axis]));
    setting.period[axis] = std::llround(std::ceil(oversampling * beta / cutoff * length / pi)) | 1;
  }
  return setting;
}

/// The last pass runs along the grid's rows, and the second within its planes.
Basis shear_for(const Basis& lattice, const Vec3& along_row, const Vec3& to_next_row) {
  const Basis reciprocal = dual(lattice);
  const Vec3 last = along_row / dot(reciprocal[2], along_row);
  const Vec3 second = to_next_row - dot(reciprocal[2], to_next_row) * last;
  return {lattice[0], second / dot(reciprocal[1], second), last};
}

// Each wave is divided by the window's spectrum along each axis, and that magnifies the mesh's rounding. On
// right-angled axes the smooth part fades as fast. On skewed ones a wave can be short along two or three axes at once,
// most of all where it runs between them.
double magnification_of_rounding(const MeshSetting& setting, const Basis& lattice) {
  const auto fading = [](double beta, double xi) { return beta - std::sqrt(std::max(0.0, beta * beta - xi * xi)); };
  const Basis axes{unit(lattice[0]), unit(lattice[1]), unit(lattice[2])};
  double exponent = 0;
  for (const Vec3& signs : {Vec3{1, 1, 0}, Vec3{1, -1, 0}, Vec3{1, 0, 1}, Vec3{1, 0, -1}, Vec3{0, 1, 1}, Vec3{0, 1, -1},
                            Vec3{1, 1, 1}, Vec3{1, 1, -1}, Vec3{1, -1, 1}, Vec3{1, -1, -1}})
    for (const double share : {0.7, 0.85, 0.95}) {  // of the largest wave number
      const Vec3 phases = project(lattice, share * setting.beta / setting.cutoff * unit(combine(signs, axes)));
      double own = -fading(setting.beta, share * setting.beta);
      for (int axis = 0; axis < 3; ++axis)
        own +=
            fading(setting.window_beta, phases[axis] * setting.width / static_cast<double>(2 * setting.period[axis]));
      exponent = std::max(exponent, own);
    }
  return std::exp(exponent);
}

// An alias of one sheared pass is not damped by the later windows, so there the magnification counts for it too.
bool keeps_tolerance(const MeshSetting& setting, const Basis& lattice, double tolerance) {
  constexpr double rounding = 1e-16, most_for_aliases = 2;
  return rounding * magnification_of_rounding(setting, lattice) < tolerance &&
         (!setting.shear || magnification_of_rounding(setting, *setting.shear) < most_for_aliases);
}

/// The volume within the cutoff of a box with these sides.
double volume_around(const Vec3& sides, double cutoff) {
  const auto [a, b, c] = sides;
  return a * b * c + 2 * cutoff * (a * b + b * c + c * a) + pi * cutoff * cutoff * (a + b + c) + ball_volume(cutoff);
}

/// The primitive one, with its open axes normal to the periods.
CellChoice plain_cell(const MeshSource& source) {
  const std::vector<Wide3>& periods = source.primitive.periods;
  return {false, completed(periods), {periods.empty(), periods.size() < 2, periods.size() < 3}};
}

class MeshChooser {
 public:
  MeshChooser(const MeshSource& source, std::vector<Wide3> corners, double points, Order order)
      : source_(source),
        corners_(std::move(corners)),
        points_(points),
        order_(order),
        tolerance_(source.tolerance),
        beta_(beta_for({source.tolerance, order})),
        density_(source.density),
        term_cost_(cost::near_term(beta_, order)) {
    const Cloud widest = std::ranges::max(source.clouds);
    whole_patches_ = widest.is_point() && order == Order::potential;
    if (widest.is_point()) return;
    least_cutoff_ = reach_of(widest, {source.tolerance, order}, source.bond);
    term_cost_ *= cost::cloud_over_near_term;
  }

  /// The points lie about these steps apart, and there are so many along each.
  void try_list(const Vec3& steps) {
    for_each_setting(plain_cell(source_), nullptr, [&](const MeshSetting& setting) {
      Work near{setting.holds_clouds ? 0 : never};
      for (const double side : {1, 2, 4})  // of a box, in points; a vector is never cheaper than a full one
        if (const Work own = near_work(setting, (side - 1) * steps, side * side * side); own.all < near.all) near = own;
      const double sifting = 0.6 * near.all;  // a list's boxes are small, and each sifts the ions of a larger one
      const double host = cost::sorted_point + sifting;
      return MeshPlan{setting,
                      {},
                      MeshReading::by_point,
                      {host + near.all + window_cost(setting) * component_count(order_), host + near.planning}};
    });
  }

  void try_patches(const Grid& grid, const CellChoice& cell, MeshReading reading) {
    const std::array<int, 3> order = grid.axis_order();
    const Vec3 steps{norm(grid.steps[order[0]]), norm(grid.steps[order[1]]), norm(grid.steps[order[2]])};
    const Basis axes{grid.steps[order[0]], grid.steps[order[1]], grid.steps[order[2]]};
    for_each_setting(cell, reading == MeshReading::sheared ? &axes : nullptr, [&](const MeshSetting& setting) {
      const Vec3 counts = patch_counts(grid, steps, setting.cutoff);
      Int3 patch;
      Vec3 sides, box, box_sides;  // a lane that cannot skip far terms gets the patch in smaller boxes
      for (int axis = 0; axis < 3; ++axis) {
        patch[order[axis]] = std::llround(counts[axis]);
        sides[axis] = (counts[axis] - 1) * steps[axis];
        box[axis] = std::min(counts[axis], std::max(axis == 0 ? 8.0 : 3.0, setting.cutoff / 4 / steps[axis]));
        box_sides[axis] = (box[axis] - 1) * steps[axis];
      }
      const double points = counts.x * counts.y * counts.z, padding = std::max(1.0, row_granule / counts.x);
      const double gathering = cost::gathered_ion * density_ * volume_around(sides, setting.cutoff) / points;
      const Work in_boxes = near_work(setting, box_sides, box.x * box.y * box.z);
      const double near = whole_patches_ ? row_cost(setting, steps.x, sides, 1 / counts.x) : in_boxes.all;
      const double smooth = reading == MeshReading::sheared
                                ? sheared_cost(setting, axes, counts) / points
                                : component_count(order_) * (reading == MeshReading::along_cell
                                                                 ? interpolation_cost(setting, counts, sides) / points
                                                                 : window_cost(setting));
      if (setting.holds_clouds) return MeshPlan{setting, patch, reading, {smooth, 0}};
      const double all = padding * near + gathering + smooth;
      return MeshPlan{setting, patch, reading, {all, std::min(all, gathering + in_boxes.planning)}};
    });
  }

  [[nodiscard]] const std::optional<MeshPlan>& best() const { return best_; }

 private:
  /// The points along each axis of a patch. Its positions are rounded to doubles, so it stays within four cutoffs. Thin
  /// patches make thin blocks, which stay in the cache and share out evenly.
  [[nodiscard]] static Vec3 patch_counts(const Grid& grid, const Vec3& steps, double cutoff) {
    Vec3 counts = grid.dimensions() == 3   ? Vec3{32, 32, 8}
                  : grid.dimensions() == 2 ? Vec3{64, 64, 1}
                                           : Vec3{longest_patch, 1, 1};
    for (int axis = 0; axis < 3; ++axis)
      counts[axis] = std::min({counts[axis], static_cast<double>(grid.points[grid.axis_order()[axis]]),
                               1 + std::floor(4 * cutoff / steps[axis])});
    if (counts.x > row_granule) counts.x = std::ceil(counts.x / row_granule) * row_granule;
    return counts;
  }

  /// Of taking the nodes under a patch to its points: along z, then y, then x, by a matrix product each.
  [[nodiscard]] double interpolation_cost(const MeshSetting& setting, const Vec3& counts, const Vec3& sides) const {
    const Basis lattice = narrow(setting.cell.lattice);
    Vec3 nodes;
    for (int axis = 0; axis < 3; ++axis)
      nodes[axis] = setting.width + sides[axis] * static_cast<double>(setting.period[axis]) / norm(lattice[axis]);
    const double own_nodes = nodes.x - 0.75 * setting.width;  // patches in a row share the rest
    const double along_z = own_nodes * nodes.y * nodes.z, along_y = own_nodes * nodes.y * counts.y;
    const double along_x = nodes.x * counts.y * std::max<double>(counts.x, row_granule);
    constexpr double with_padding = 1.3;  // rows are rounded up to whole vectors
    return with_padding * cost::mesh_multiply_add * counts.z * (along_z + along_y + along_x);
  }

  /// Of a patch's share of the three ShearedPasses, with all components.
  [[nodiscard]] double sheared_cost(const MeshSetting& setting, const Basis& axes, Vec3 counts) const {
    constexpr double together = patches_read_together;
    counts.x *= together;
    const Basis reciprocal = dual(*setting.shear);  // whose second vector lies across the grid's rows
    const auto nodes_along = [&](int axis, const Vec3& per_period) {
      const Vec3 rises = magnitudes(project(axes, per_period));
      return setting.width + dot(rises, counts - Vec3{1, 1, 1}) * static_cast<double>(setting.period[axis]);
    };
    const double slices = nodes_along(2, reciprocal[2]), rows = nodes_along(1, reciprocal[1]);
    const double windows = counts.z * (slices * (rows + counts.y) + counts.x * counts.y);
    const double per_window = setting.width * (cost::line_weight * beta_ + cost::line_node * component_count(order_));
    return (windows * (cost::line_window + per_window) + cost::mesh_line * slices * rows) / together;
  }

  [[nodiscard]] static double window_cost(const MeshSetting& setting) {
    return cost::window_weights +
           cost::window_vector * setting.width * setting.width * std::ceil(setting.width / double{row_granule});
  }

  /// For each point of a patch that the CPU takes whole: every ion near it is tried against each row, and then summed
  /// for the vectors that it reaches.
  [[nodiscard]] double row_cost(const MeshSetting& setting, double step, const Vec3& sides,
                                double rows_per_point) const {
    return density_ * (term_cost_ * volume_around({(row_granule - 1) * step, 0, 0}, setting.cutoff) +
                       cost::row_tried * rows_per_point * volume_around(sides, setting.cutoff));
  }

  /// For each point of a box.
  [[nodiscard]] Work near_work(const MeshSetting& setting, const Vec3& sides, double points) const {
    const double ions = density_ * volume_around(sides, setting.cutoff);
    const double planning = 2 * near_box_cost(ions) / points;  // a tree has twice as many boxes as leaves
    return {ions * term_cost_ * std::max(1.0, row_granule / points) + planning, planning};
  }

  /// The settings are sheared along a grid's axes, if those are given.
  template <class PlanFor>
  void for_each_setting(const CellChoice& choice, const Basis* grid_axes, PlanFor&& plan_for) {
    const Padding padding(source_, choice, corners_);
    const auto ions = static_cast<double>(choice.charges(source_).count);
    const double spacing = std::cbrt(1 / density_), shortest = std::max({least_cutoff_, spacing / 2, source_.bond / 2});
    constexpr double next_trial = 1.07;
    for (double cutoff = shortest; cutoff < shortest + 30 * spacing; cutoff *= next_trial)
      try_cutoff(padding.cell(cutoff), cutoff, false, ions, grid_axes, plan_for);
    // A cloud's spectrum exp(-k^2 s^2 / 2) has fallen to exp(-beta) at the mesh's shortest wave, k = beta / c.
    if (const Cloud cloud = source_.clouds.front(); source_.clouds.size() == 1 && !cloud.is_point())
      try_cutoff(padding.cell(least_cutoff_), cloud.width() * std::sqrt(beta_ / 2), true, ions, grid_axes, plan_for);
  }

  template <class PlanFor>
  void try_cutoff(const PaddedCell& cell, double cutoff, bool holds_clouds, double ions, const Basis* grid_axes,
                  PlanFor&& plan_for) {
    constexpr double spreading = 1.5;  // spreading an ion writes the nodes, besides reading them
    constexpr double most_nodes_along = 1e6;
    const Basis lattice = narrow(cell.lattice);
    if (beta_ / cutoff * half_diagonal(lattice) > most_nodes_along) return;
    const double window_beta =
        window_beta_for({tolerance_, order_}, lattice, ions / std::abs(determinant(lattice)), source_.bond);
    const auto shear = grid_axes ? std::optional(shear_for(lattice, (*grid_axes)[0], (*grid_axes)[1])) : std::nullopt;
    for (const double oversampling : oversamplings) {
      MeshSetting setting = setting_for(cell, lattice, cutoff, beta_, window_beta, oversampling, shear);
      setting.holds_clouds = holds_clouds;
      const double bytes = setting.bytes(order_);
      if (bytes > limits::mesh_bytes || setting.width > widest_window) continue;
      MeshPlan plan = plan_for(setting);
      const Vec3 period = narrow(setting.period);
      const double nodes = period.x * period.y * period.z, transforms = 1 + component_count(order_);
      plan.mesh_cost = cost::mesh_polynomials + ions * (cost::sorted_point + spreading * window_cost(setting)) +
                       cost::mesh_byte * bytes +
                       transforms * (nodes * cost::mesh_node + cost::mesh_multiply_add * setting.multiply_adds());
      const double strain = std::max(1.0, std::pow(bytes / std::max(usual_bytes, usual_bytes_per_ion * ions), 8));
      if (const double total = (plan.mesh_cost + points_ * plan.per_point.all) * strain;
          total < best_total_ && keeps_tolerance(setting, lattice, tolerance_)) {
        best_ = plan;
        best_total_ = total;
      }
    }
  }

  const MeshSource& source_;
  std::vector<Wide3> corners_;  ///< of the points
  double points_;
  Order order_;
  double tolerance_, beta_, density_, term_cost_;
  double least_cutoff_ = 0;
  bool whole_patches_;
  std::optional<MeshPlan> best_;
  double best_total_ = never;
};

/// The order of a cell's axes in which they run along a grid's, to within the rounding of its steps. An open axis may
/// run any way, so it takes the grid's.
std::optional<CellChoice> cell_along(const MeshSource& source, const Grid& grid, bool as_given) {
  const std::vector<Wide3>& periods = (as_given ? source.as_given : source.primitive).periods;
  const std::array<int, 3> order = grid.axis_order();
  std::array which{0, 1, 2};  // of the periods; any beyond their number is open
  do {
    CellChoice cell{as_given};
    std::vector<Wide3> settled;
    bool parallel = true;
    for (int axis = 0; axis < 3; ++axis) {
      cell.open[axis] = which[axis] >= std::ssize(periods);
      if (cell.open[axis] && axis >= grid.dimensions()) continue;
      const Wide3 along = axis < grid.dimensions() ? unit(widen(grid.steps[order[axis]])) : Wide3{};
      settled.push_back(cell.axes[axis] = cell.open[axis] ? along : periods[which[axis]]);
      parallel = parallel && norm(cross(unit(cell.axes[axis]), along)) < 3e-16L;
    }
    if (!parallel || (settled.size() == 2 && norm(cross(unit(settled[0]), unit(settled[1]))) < 0.1L)) continue;
    const WideBasis all = completed(settled);
    for (std::size_t axis = grid.dimensions(), next = settled.size(); axis < 3; ++axis)
      if (cell.open[axis]) cell.axes[axis] = all[next++];
    const Wide upright = std::abs(determinant(WideBasis{unit(cell.axes[0]), unit(cell.axes[1]), unit(cell.axes[2])}));
    if (cell.open_axes() == 0 || upright > 0.1L) return cell;
  } while (std::next_permutation(which.begin(), which.end()));
  return std::nullopt;
}

/// The order of a cell's axes that is least sheared against a grid of two or three dimensions.
CellChoice cell_under(const CellChoice& plain, const Grid& grid) {
  const std::array<int, 3> order = grid.axis_order();
  CellChoice best = plain;
  double least = never;
  std::array which{0, 1, 2};
  do {
    CellChoice cell = plain;
    for (int axis = 0; axis < 3; ++axis)
      std::tie(cell.axes[axis], cell.open[axis]) = std::pair(plain.axes[which[axis]], plain.open[which[axis]]);
    const Basis shear = shear_for(narrow(cell.axes), grid.steps[order[0]], grid.steps[order[1]]);
    // An order that has no such passes gives infinity or NaN.
    if (const double volume = norm(shear[0]) * norm(shear[1]) * norm(shear[2]); volume < least)
      std::tie(best, least) = std::pair(cell, volume);
  } while (std::next_permutation(which.begin(), which.end()));
  return best;
}

/// Between the points of a region, once they are folded into one cell.
Vec3 steps_between(const MeshSource& source, const Box& region, double points) {
  const Wide3 sides = region.high - region.low;
  const double in_cell = source.primitive.periods.size() < 3
                             ? never
                             : std::cbrt(static_cast<double>(source.primitive.count) / source.density / points);
  double step = 0;
  for (const Wide measure : {largest(sides) / points,
                             std::sqrt(std::max({sides.x * sides.y, sides.y * sides.z, sides.z * sides.x}) / points),
                             std::cbrt(region.volume() / points)})
    step = std::max(step, static_cast<double>(measure));
  step = points < row_granule ? 1e3 * source.bond : std::min(step, in_cell);
  return {step, step, step};
}

}  // namespace

Int3 MeshSetting::stored() const {
  return {rounded_up(period.x + rounded_up(width, row_granule), mesh_row_granule), period.y + width, period.z + width};
}

Int3 MeshSetting::untouched() const {
  constexpr std::int64_t spare = 2;  // for rounding
  Int3 nodes;
  for (int axis = 0; axis < 3; ++axis)
    if (cell.choice.open[axis] && !shear) {  // sheared windows reach farther
      const auto touched = static_cast<std::int64_t>(cell.taken[axis] * static_cast<double>(period[axis])) + width;
      nodes[axis] = std::max<std::int64_t>(0, (period[axis] - touched) / 2 - spare);
    }
  return nodes;
}

// While an axis is transformed, those before it hold waves, and those after it the nodes that are touched.
double MeshSetting::multiply_adds() const {
  const Vec3 all = narrow(period), touched = all - 2.0 * narrow(untouched());
  return all.x * touched.z * (touched.x * touched.y + all.y * touched.y + all.y * all.z) / 2;
}

double MeshSetting::bytes(Order order) const {
  const Vec3 nodes = narrow(stored());
  const double longest = largest(nodes);
  return sizeof(double) *
         (component_count(order) * nodes.x * nodes.y * nodes.z + longest * longest);  // and the transform's matrices
}

std::optional<MeshPlan> mesh_for_grid(const MeshSource& source, const Grid& grid, Order order) {
  const auto points = static_cast<double>(product(grid.points));
  MeshChooser chooser(source, grid.corners(), points, order);
  chooser.try_list(steps_between(source, box_around(grid.corners(), widen(grid.frame())), points));
  chooser.try_patches(grid, plain_cell(source), MeshReading::by_point);
  bool is_tilted = grid.dimensions() >= 2;
  for (const bool as_given : {false, true})
    if (const std::optional<CellChoice> cell = cell_along(source, grid, as_given)) {
      chooser.try_patches(grid, *cell, MeshReading::along_cell);
      is_tilted = false;
    }
  if (is_tilted) chooser.try_patches(grid, cell_under(plain_cell(source), grid), MeshReading::sheared);
  return chooser.best();
}

std::optional<MeshPlan> mesh_for_list(const MeshSource& source, const Box& region, double points, Order order) {
  MeshChooser chooser(source, region.corners(), points, order);
  chooser.try_list(steps_between(source, region, points));
  return chooser.best();
}

}  // namespace potmap
