// Halves a box of points again and again, and keeps for each half only the ions that can be nearest in it.
#include "host/solid/clearance.h"

#include <algorithm>

#include "host/base/lists.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

struct Sphere {
  Vec3 centre;
  double radius;
};

/// The points of a row that are measured together. The loops over them have a fixed length, so that they vectorise.
constexpr int row_length = 16;

/// The halves of a box across its longest side. Rows are cut only at multiples of their length.
std::array<Block, 2> halves_of(const Block& box, const Vec3& step_lengths) {
  Vec3 sides;
  for (int axis = 0; axis < 3; ++axis)
    if (box.size[axis] > 1) sides[axis] = static_cast<double>(box.size[axis]) * step_lengths[axis];
  const int axis = largest_axis(sides);
  const std::int64_t half = box.size[axis] / 2;
  std::array<Block, 2> halves{box, box};
  halves[0].size[axis] = axis == 0 && box.size.x > row_length ? rounded_up(half, row_length) : half;
  halves[1].first[axis] += halves[0].size[axis];
  halves[1].size[axis] -= halves[0].size[axis];
  return halves;
}

Vec3 lengths_of(const Basis& steps) { return {norm(steps[0]), norm(steps[1]), norm(steps[2])}; }

/// One box of a grid, and the spheres around it. Positions count from its first point, in a frame along its rows.
class SphereSearch {
 public:
  SphereSearch(const Basis& steps, std::vector<Sphere> spheres, double cap, double* values, const Int3& strides)
      : steps_(steps),
        step_lengths_(lengths_of(steps)),
        spheres_(std::move(spheres)),
        cap_(cap),
        values_(values),
        strides_(strides) {
    std::ranges::stable_sort(spheres_, {}, &Sphere::radius);
  }

  /// Returns the largest value.
  double run(const Int3& size) {
    descend({{}, size}, 0);
    return largest_;
  }

 private:
  /// The spheres from `first` on are those of the box's parent.
  void descend(const Block& box, std::size_t first) {
    const std::size_t own = spheres_.size();
    keep_rivals(box, first);
    constexpr std::int64_t few_terms = 4000, few_spheres = 3;
    const std::int64_t rivals = std::ssize(spheres_) - static_cast<std::int64_t>(own), rows = box.size.y * box.size.z;
    const std::int64_t terms = rivals * rows * rounded_up(box.size.x, row_length);
    if (terms <= few_terms || rivals <= few_spheres || product(box.size) == 1)
      measure(box, std::span(spheres_).subspan(own));
    else
      for (const Block& half : halves_of(box, step_lengths_)) descend(half, own);
    spheres_.resize(own);
  }

  // The clearance from a sphere changes no faster than the position. So one that is farther from the box's centre than
  // the nearest, by more than the box's diagonal, is nearest nowhere in it.
  void keep_rivals(const Block& box, std::size_t first) {
    const Vec3 extent = narrow(box.size - Int3{1, 1, 1}), centre = combine(narrow(box.first) + extent / 2.0, steps_);
    const double reach = half_diagonal(Basis{extent.x * steps_[0], extent.y * steps_[1], extent.z * steps_[2]});
    const std::size_t end = spheres_.size();
    gaps_.resize(end - first);
    double least = cap_;
    for (std::size_t n = first; n < end; ++n)
      least = std::min(least, gaps_[n - first] = norm(spheres_[n].centre - centre) - spheres_[n].radius);
    const double most = std::min(least + 2 * reach, cap_ + reach) + 1e-9;
    for (std::size_t n = first; n < end; ++n)
      if (gaps_[n - first] <= most) spheres_.push_back(spheres_[n]);
  }

  void measure(const Block& box, std::span<const Sphere> rivals) {
    for (std::int64_t i = box.first.x; i < box.first.x + box.size.x; i += row_length) {
      const std::int64_t count = std::min<std::int64_t>(row_length, box.first.x + box.size.x - i);
      for (std::int64_t k = box.first.z; k < box.first.z + box.size.z; ++k)
        for (std::int64_t j = box.first.y; j < box.first.y + box.size.y; ++j) {
          const Row row = measure_row(combine(Int3{i, j, k}, steps_), rivals);
          double* to = values_ + dot(Int3{i, j, k}, strides_);
          for (std::int64_t n = 0; n < count; ++n) largest_ = std::max(largest_, to[n] = row[n]);
        }
    }
  }

  using Row = std::array<double, row_length>;

  /// Spheres of one radius follow each other, and share a square root.
  [[nodiscard]] Row measure_row(const Vec3& start, std::span<const Sphere> rivals) const {
    Row along, least, squares;
    for (int n = 0; n < row_length; ++n) along[n] = start.x + n * steps_[0].x;
    least.fill(cap_);
    for (auto sphere = rivals.begin(); sphere != rivals.end();) {
      const double radius = sphere->radius;
      squares.fill(std::numeric_limits<double>::max());
      for (; sphere != rivals.end() && sphere->radius == radius; ++sphere) {
        const double x = sphere->centre.x, y = start.y - sphere->centre.y, z = start.z - sphere->centre.z;
#pragma GCC unroll 16
        for (int n = 0; n < row_length; ++n)
          squares[n] = std::min(squares[n], (along[n] - x) * (along[n] - x) + (y * y + z * z));
      }
      for (int n = 0; n < row_length; ++n) least[n] = std::min(least[n], std::sqrt(squares[n]) - radius);
    }
    return least;
  }

  Basis steps_;
  Vec3 step_lengths_;
  std::vector<Sphere> spheres_;  ///< a stack, with those of each box after its parent's
  std::vector<double> gaps_;
  double cap_, largest_ = std::numeric_limits<double>::lowest();
  double* values_;
  Int3 strides_;
};

}  // namespace

Clearance::Clearance(const Solid& solid, Radii radii)
    : solid_(solid), radii_(std::move(radii)), cap_(clearance_cap / solid.length_unit) {
  for (const Body& body : solid.bodies)
    for (const std::string& element : elements_of(body.spec))
      largest_radius_ = std::max(largest_radius_, radii_.most_of(element, solid));
}

void Clearance::fill(const Grid& grid, const Block& block, std::span<double> values) const {
  constexpr double most_listed = 5e4;
  const Int3 strides{1, block.size.x, block.size.x * block.size.y};
  const WideBasis frame = widen(grid.frame());
  Basis steps = grid.steps;
  for (Vec3& step : steps) step = project(grid.frame(), step);
  // Unless listing ions costs little beside the points, those are listed first that give a clearance up to this.
  double near = std::min(cap_, 1.5 * solid_.bond);

  for (std::vector<Block> boxes{{{}, block.size}}; !boxes.empty();) {
    throw_if_cancelled();
    const Block box = boxes.back();
    boxes.pop_back();
    const Wide3 origin = grid.position(block.first + box.first);
    Box region = box_around(Grid{{}, grid.steps, box.size}.corners(), frame);
    region = {frame, region.low + project(frame, origin), region.high + project(frame, origin)};
    const auto ions_within = [&](double reach) { return solid_.ions_per_volume(region.grown(reach).volume()); };
    const auto points = static_cast<double>(product(box.size));
    if (const double listed = ions_within(near + largest_radius_);
        points > 1 &&
        listed > std::min(most_listed, points * solid_.ions_per_volume(std::pow(2 * (near + largest_radius_), 3)))) {
      append(boxes, halves_of(box, lengths_of(grid.steps)));
      continue;
    }
    for (double reach = ions_within(cap_ + largest_radius_) < std::min(most_listed, points / 30) ? cap_ : near;;
         near = reach = std::min(cap_, 2 * reach)) {
      std::vector<Sphere> spheres = mapped(
          solid_.ions_in(region.grown(reach + largest_radius_ + solid_.resolution())), [&](const PlacedIon& ion) {
            return Sphere{narrow(project(frame, ion.position - origin)), radius_of(ion)};
          });
      const double largest =
          SphereSearch(steps, std::move(spheres), cap_, &values[dot(box.first, strides)], strides).run(box.size);
      if (largest <= reach) break;
    }
  }
}

std::vector<double> Clearance::on(const Grid& grid) const {
  std::vector<double> values(product(grid.points));
  // Slabs along the last axis that has any length, which lie in memory one after another.
  Blocks slabs{grid.points, grid.points};
  const int last = grid.axis_order()[std::max(grid.dimensions(), 1) - 1];
  slabs.size[last] = divide_up(grid.points[last], std::clamp<std::int64_t>(product(grid.points) >> 16, 1, 16));
  parallel_for(slabs.count(), scope_threads(), [&](std::int64_t n, int) {
    fill(grid, slabs[n], std::span(values).subspan(flatten(slabs[n].first, grid.points)));
  });
  return values;
}

std::vector<double> Clearance::at(const std::vector<Wide3>& points) const {
  std::vector<double> values(points.size());
  parallel_items(points.size(), [&](std::size_t n) { fill({narrow(points[n])}, {{}, {1, 1, 1}}, {&values[n], 1}); });
  return values;
}

}  // namespace potmap
