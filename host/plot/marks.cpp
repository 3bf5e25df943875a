// Cuts the cores, and tells top ions from buried ones.
#include "host/plot/marks.h"

#include <algorithm>

#include "host/base/lists.h"
#include "host/cell/neighbours.h"

namespace potmap {
namespace {

/// In spacings: a plane that is longer shows no ions.
constexpr double widest_marked = 250;

/// The middle of a box, at most so long.
Box middle_part(Box box, Wide longest) {
  for (int axis = 0; axis < 3; ++axis) {
    const Wide excess = std::max(0.L, box.high[axis] - box.low[axis] - longest) / 2;
    box.low[axis] += excess;
    box.high[axis] -= excess;
  }
  return box;
}

/// How far each ion lies under the highest one beside it. Heights are z.
std::vector<double> depths_under_neighbours(const std::vector<Vec3>& positions, double beside) {
  const std::vector<Vec3> feet = mapped(positions, [](const Vec3& at) { return Vec3{at.x, at.y, 0}; });
  const Box box = box_around(mapped(feet, [](const Vec3& at) { return widen(at); })).grown(2 * beside);
  const Vec3 sides = narrow(box.high - box.low);
  const NeighbourSearch search({{{sides.x, 0, 0}, {0, sides.y, 0}, {0, 0, sides.z}}}, feet);
  std::vector<double> depths(positions.size());
  for (std::size_t n = 0; n < positions.size(); ++n)
    search.within(feet[n], beside, [&](int other, const Vec3&) {
      depths[n] = std::max(depths[n], positions[other].z - positions[n].z);
    });
  return depths;
}

class MarkFinder {
 public:
  MarkFinder(const Subject& subject, const Grid& grid)
      : subject_(subject),
        grid_(grid),
        frame_(grid.frame()),
        own_(box_around(grid.corners(), widen(frame_))),
        spacing_(subject.spacing()) {}

  Marks find(bool with_ions) {
    const bool listed = with_ions && largest(own_.high - own_.low) <= widest_marked * spacing_;
    const double reach = Clearance(subject_.solid(), {Radii::Table::drawn}).largest_radius();
    cut_cores(middle_part(own_, (listed ? widest_marked : 20) * spacing_).grown(reach));
    marks_.through_cores = !marks_.all.empty();
    if (!listed) marks_.all.clear();

    Box sites = own_.grown(spacing_ / 3);
    const bool is_plane = grid_.dimensions() == 2;
    if (is_plane && (!marks_.through_cores || subject_.surface_along(frame_[0], frame_[1])))
      if (const auto substrate = substrate_of(subject_, grid_, (listed ? widest_marked : 20) * spacing_)) {
        if (listed) mark_substrate(*substrate);
        if (!marks_.through_cores)
          sites = box_around(joined(own_.corners(), substrate->box.corners()), own_.frame).grown(spacing_ / 3);
      }
    if (is_plane) mark_sites(sites);
    if (!is_plane && listed && !marks_.through_cores) mark_nearest_row();
    std::ranges::stable_sort(marks_.all, {}, &Mark::kind);
    return std::move(marks_);
  }

 private:
  static std::vector<Wide3> joined(std::vector<Wide3> some, const std::vector<Wide3>& more) {
    append(some, more);
    return some;
  }

  [[nodiscard]] Vec3 in_frame(const Wide3& position) const {
    return project(frame_, narrow(position - widen(grid_.origin)));
  }
  [[nodiscard]] double distance_of(const Vec3& at) const {
    return grid_.dimensions() == 2 ? std::abs(at.z) : std::hypot(at.y, at.z);
  }

  void cut_cores(const Box& box) {
    for (const PlacedIon& ion : subject_.solid().ions_in(box)) {
      const Vec3 at = in_frame(ion.position);
      const double core = subject_.core_radius(ion), distance = distance_of(at);
      if (distance >= core) continue;
      const double radius = std::sqrt(core * core - distance * distance);
      if (own_.grown(core).contains(ion.position))
        marks_.all.push_back({Mark::Kind::core, at, subject_.colour_of(ion.element), ion.element, radius});
    }
  }

  /// An ion is on top unless another stands over it and nearly in line. That holds for each terrace by itself.
  void mark_substrate(const Substrate& substrate) {
    constexpr double beside = 0.97, top_layer = 0.42, next_layer = 1.05;  // in spacings
    const double upward = dot(substrate.up, frame_[2]);
    const std::vector<PlacedIon> ions = subject_.solid().ions_in(substrate.box);
    if (ions.empty()) return;
    const std::vector<Vec3> positions = mapped(ions, [&](const PlacedIon& ion) {
      const Vec3 at = in_frame(ion.position);
      return Vec3{at.x, at.y, upward * at.z};
    });
    const std::vector<double> depths = depths_under_neighbours(positions, beside * spacing_);
    for (std::size_t n = 0; n < ions.size(); ++n)
      if (depths[n] < next_layer * spacing_ && std::abs(positions[n].z) >= subject_.core_radius(ions[n]))
        marks_.all.push_back({depths[n] < top_layer * spacing_ ? Mark::Kind::top : Mark::Kind::buried,
                              in_frame(ions[n].position), subject_.colour_of(ions[n].element), ions[n].element});
    std::ranges::stable_sort(marks_.all, {}, [&](const Mark& mark) { return upward * mark.at.z; });
  }

  void mark_nearest_row() {
    const std::vector<PlacedIon> ions = subject_.solid().ions_in(own_.grown(3 * spacing_));
    const std::vector<double> distances =
        mapped(ions, [&](const PlacedIon& ion) { return distance_of(in_frame(ion.position)); });
    const double nearest = ions.empty() ? 0 : std::ranges::min(distances);
    for (std::size_t n = 0; n < ions.size(); ++n)
      if (distances[n] < nearest + spacing_ / 4)
        marks_.all.push_back(
            {Mark::Kind::top, in_frame(ions[n].position), subject_.colour_of(ions[n].element), ions[n].element});
  }

  void mark_sites(const Box& box) {
    constexpr std::array kinds{Mark::Kind::vacancy, Mark::Kind::substitute, Mark::Kind::added, Mark::Kind::omitted};
    for (const MarkedSite& site : subject_.marked_sites(box)) {
      const Vec3 at = in_frame(site.ion.position);
      std::erase_if(marks_.all,
                    [&](const Mark& ion) { return ion.kind < Mark::Kind::core && norm(ion.at - at) < 1e-6; });
      marks_.all.push_back({kinds[static_cast<int>(site.kind)], at, subject_.colour_of(site.ion.element), site.name});
    }
  }

  const Subject& subject_;
  const Grid& grid_;
  Basis frame_;
  Box own_;
  double spacing_;
  Marks marks_;
};

}  // namespace

Marks marks_of(const Subject& subject, const Grid& grid, bool with_ions) {
  return MarkFinder(subject, grid).find(with_ions);
}

std::optional<Substrate> substrate_of(const Subject& subject, const Grid& plane, double widest) {
  const Solid& solid = subject.solid();
  const double spacing = subject.spacing();
  const WideBasis frame = widen(plane.frame());
  const Box own = middle_part(box_around(plane.corners(), frame), widest);
  const Wide level = own.low.z;
  const std::optional<Surface> surface = subject.surface_along(narrow(frame[0]), narrow(frame[1]));

  constexpr double farthest = 30;  // in spacings
  Box around = middle_part(own, 20 * spacing).grown(spacing);
  std::vector<PlacedIon> near;
  for (double reach = spacing; near.empty(); reach *= 2) {
    if (reach > farthest * spacing) return std::nullopt;
    std::tie(around.low.z, around.high.z) = std::pair(level - reach, level + reach);
    near = solid.ions_in(around);
  }
  const auto offset = [&](const PlacedIon& ion) { return dot(ion.position, frame[2]) - level; };
  const Wide nearest = offset(std::ranges::min(near, {}, [&](const PlacedIon& ion) { return std::abs(offset(ion)); }));
  const Wide upward = surface ? std::copysign(1.L, dot(surface->up, frame[2])) : nearest <= 0 ? 1 : -1;

  Wide depth = std::abs(nearest);
  if (surface) depth = std::max(depth, std::min<Wide>(upward * level - subject.lowest_terrace(), farthest * spacing));
  depth += (solid.form() == Form::finite ? 6 : 1.6) * spacing;
  Box box = own.grown(spacing);
  std::tie(box.low.z, box.high.z) = std::minmax({level + upward * solid.resolution(), level - upward * depth});
  return Substrate{narrow(upward * frame[2]), box};
}

}  // namespace potmap
