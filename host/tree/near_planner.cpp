// Halves boxes of points for as long as that saves near terms.
#include "host/tree/near_planner.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "kernels/costs.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

Extent extent_of_list(std::span<const ListedPoint> points) {
  const auto [low, high] = bounds_of(points);
  return {(low + high) / 2, (high - low) / 2};
}

/// About half, in whole vectors.
std::int64_t lower_vectors(std::int64_t points) {
  return (points + row_granule) / (std::int64_t{2} * row_granule) * row_granule;
}

}  // namespace

NearPlanner::NearPlanner(Plan& plan, const Basis& frame, const ParticleMesh& crystal, const IonLists& changes,
                         bool skips_far_terms)
    : Planner(plan, frame),
      crystal_(crystal),
      changes_(changes),
      term_cost_(cost::near_term(crystal.setting.beta, plan.order)),
      has_poles_(crystal.cell.clouds().front().is_point()),
      whole_patches_(has_poles_ && skips_far_terms) {
  plan.mesh = crystal.mesh;
  plan.softenings = crystal.terms;
  plan.tables = {{table_}};
  // Every grid step takes its coordinates from here: the patches, and the boxes of nodes under them.
  const Int3 nodes = crystal.setting.stored();
  plan.numbers.resize(std::max<std::int64_t>({longest_patch, nodes.x, nodes.y, nodes.z}));
  std::iota(plan.numbers.begin(), plan.numbers.end(), 0.0);
}

void NearPlanner::reserve(std::size_t ions) {
  table_->reserve(ions);
  kinds_.reserve(ions);
  plan_.indices.reserve(2 * ions);
}

NearPlanner::Near NearPlanner::gather(const Wide3& centre, const Extent& box) {
  throw_if_cancelled();
  const std::size_t first = table_->size();
  if (!crystal_.setting.holds_clouds)
    crystal_.cell.gather(centre, frame_, box, crystal_.setting.cutoff, *table_, kinds_);
  take_out_removed(centre, box, first);
  const Near ions = start_stack(*table_, first);
  enter_changes(centre, box);
  if (!has_poles_)
    std::ranges::stable_sort(charges_in(ions), {}, [&](const NearCharge& ion) { return kinds_[ion.index]; });
  mesh_origin_ = narrow(crystal_.steps_of(centre));
  return ions;
}

// A removed ion's pole and its opposite would cancel, and lose digits. So it gets no near term, and only its smooth
// part is taken away.
void NearPlanner::take_out_removed(const Wide3& centre, const Extent& box, std::size_t first) {
  for (const PlacedIon& ion : changes_.removed) {
    const Vec3 at = narrow(ion.position - centre);
    if (box.distance2(project(frame_, at)) > 1.01 * crystal_.terms.front().radius2) continue;
    const auto is_it = [&](const Charge& charge) { return norm(position_of(charge) - at) < plan_.on_ion_radius; };
    table_->erase(std::remove_if(table_->begin() + static_cast<std::ptrdiff_t>(first), table_->end(), is_it),
                  table_->end());
  }
}

void NearPlanner::enter_changes(const Wide3& centre, const Extent& box) {
  for (const bool smooth : {false, true}) {
    Terms& terms = smooth ? smooth_changes_ : plain_changes_;
    terms = {0, 0, std::ssize(plan_.indices), smooth ? std::optional(1) : std::nullopt};
    changes_.for_each([&](const PlacedIon& ion, int sign) {
      const Vec3 at = narrow(ion.position - centre);
      if (smooth != (sign < 0 && box.distance2(project(frame_, at)) < crystal_.terms.front().radius2)) return;
      plan_.indices.push_back(static_cast<std::int32_t>(table_->size()));
      table_->push_back(charge_at(at, sign * ion.charge));
      ++terms.count;
    });
  }
}

// The ions lie in a region about side + 1.5 c long, and each half of the box loses side / 2 of that.
bool NearPlanner::is_worth_halving(double side, double points, const Near& ions) const {
  const auto near = static_cast<double>(ions.count);
  return points * near * term_cost_ * side / 2 / (side + 1.5 * crystal_.setting.cutoff) > 2 * near_box_cost(near);
}

void NearPlanner::add_patch(const Wide3& corner, const Int3& size, std::int64_t output, std::optional<int> interpolated,
                            std::vector<OnIon>& on_ion) {
  const Patch patch{-combine(narrow(size - Int3{1, 1, 1}) / 2, plan_.axes), size, output};
  if (interpolated && crystal_.setting.holds_clouds) return;
  const std::size_t first = table_->size();
  const Near ions = gather(corner - widen(patch.origin), extent_around(patch));
  if (has_poles_)
    for (const Charge& charge : std::span(*table_).subspan(first, ions.count + plain_changes_.count))
      find_on_ion(charge, patch, on_ion);
  descend(patch, interpolated, ions);
}

void NearPlanner::descend(const Patch& patch, std::optional<int> interpolated, const Near& ions) {
  int longest = -1;
  double side = 0;
  for (int axis = 0; axis < 3; ++axis)
    if (const double length = static_cast<double>(patch.size[axis]) * norm(plan_.axes[axis]);
        patch.size[axis] > (axis == 0 ? row_granule : 1) && length > side)
      std::tie(longest, side) = std::pair(axis, length);
  if (longest < 0 || whole_patches_ || !is_worth_halving(side, static_cast<double>(product(patch.size)), ions)) {
    const auto [x, y, z] = convert<int>(patch.size);
    const StepPoints points{.size = {x, y, z}, .origin = patch.origin, .output = patch.output};
    return add_leaf(interpolated ? Step::after(points, *interpolated) : Step::from_mesh(points, mesh_origin_), ions);
  }
  Patch lower = patch, upper = patch;
  lower.size[longest] = longest == 0 ? lower_vectors(patch.size.x) : patch.size[longest] / 2;
  upper.size[longest] -= lower.size[longest];
  upper.origin += static_cast<double>(lower.size[longest]) * plan_.axes[longest];
  upper.output += lower.size[longest] * Int3{1, plan_.row_stride, plan_.slice_stride}[longest];
  for (const Patch& half : {lower, upper}) {
    const Near near = sift<false>(extent_around(half), crystal_.terms.front().radius2, ions);
    descend(half, interpolated, near);
    pop(near);
  }
}

void NearPlanner::add_list(const Wide3& centre, std::span<ListedPoint> points, std::int64_t output,
                           std::vector<OnIon>& on_ion) {
  const std::size_t first = table_->size();
  const Extent box = extent_of_list(points);
  const Near ions = gather(centre, box);
  for (const Charge& charge : std::span(*table_).subspan(first + ions.count, plain_changes_.count))
    find_in_list(charge, box, points, on_ion);
  descend(points, output, ions, on_ion);
}

void NearPlanner::find_in_list(const Charge& charge, const Extent& box, std::span<const ListedPoint> points,
                               std::vector<OnIon>& on_ion) const {
  const double on_ion2 = plan_.on_ion_radius * plan_.on_ion_radius;
  if (box.distance2(position_of(charge)) >= on_ion2) return;
  for (const ListedPoint& point : points)
    if (const Vec3 apart = point.position - position_of(charge); dot(apart, apart) < on_ion2)
      on_ion.push_back({point.index, charge.q});
}

void NearPlanner::descend(std::span<ListedPoint> points, std::int64_t output, const Near& ions,
                          std::vector<OnIon>& on_ion) {
  const Extent box = extent_of_list(points);
  const int axis = largest_axis(box.half);
  const std::int64_t count = std::ssize(points), lower = lower_vectors(count);
  if (count > row_granule && is_worth_halving(2 * box.half[axis], static_cast<double>(count), ions)) {
    std::nth_element(points.begin(), points.begin() + lower, points.end(),
                     [&](auto& a, auto& b) { return a.position[axis] < b.position[axis]; });
    for (const auto& [half, first] :
         {std::pair(points.first(lower), output), std::pair(points.subspan(lower), output + lower)}) {
      const Near near = sift<false>(extent_of_list(half), crystal_.terms.front().radius2, ions);
      descend(half, first, near, on_ion);
      pop(near);
    }
    return;
  }
  const double on_ion2 = plan_.on_ion_radius * plan_.on_ion_radius;
  for (const NearCharge& ion : charges_in(ions))
    if (has_poles_ && box.distance2(ion.at) < on_ion2) find_in_list((*table_)[ion.index], box, points, on_ion);
  add_leaf(Step::from_mesh(points_of(points, output), mesh_origin_), ions);
}

void NearPlanner::add_leaf(const Step& step, const Near& ions) {
  if (crystal_.setting.holds_clouds) return void(plan_.add(step));
  Terms all = terms_of(0, ions);
  all.softening = 0;
  int last = plan_.add(step, all);
  for (const Terms& changes : {plain_changes_, smooth_changes_})
    if (changes.count > 0) last = plan_.add(Step::after(step, last), changes);
  for (std::int64_t next = *all.indices, end = next + all.count; next < end && !has_poles_;) {
    const std::int64_t first = next;
    const int kind = kinds_[plan_.indices[first]];
    while (next < end && kinds_[plan_.indices[next]] == kind) ++next;
    last = plan_.add(Step::after(step, last), {0, static_cast<int>(next - first), first, 1 + kind});
  }
}

}  // namespace potmap
