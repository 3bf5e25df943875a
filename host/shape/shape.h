// A shape: cuts and carved regions.
#pragma once

#include <optional>
#include <vector>

#include "host/shape/plane.h"

namespace potmap {

/// A change of charge on the outermost layer of a face, wherever that face borders on the vacuum.
struct Compensation {
  SharedPlane face;                          ///< with the crystal inside
  std::vector<double> extra;                 ///< for each site of the motif, on its outermost copy
  bool is_noise = false;                     ///< it only makes up for noise in the coordinates
  std::vector<SharedPlane> sealed_floors{};  ///< the sides of closed voids, which are no vacuum for it
};

/// What a shape looks like from far away.
enum class Form : std::uint8_t {
  bulk,     ///< it repeats along three directions
  surface,  ///< along two: a face, a slab, or several parallel ones
  edge,     ///< along one: also a step, a trench or a wire
  corner,   ///< along none, and yet it has no end: also a kink
  finite    ///< nothing is left of it
};

/// The ions inside all cuts and inside no carved region.
struct Shape {
  std::vector<SharedPlane> cuts;
  std::vector<std::vector<SharedPlane>> carved;
  bool empty = false;
  std::vector<Compensation> compensations;

  template <class Inside>
  [[nodiscard]] bool holds(Inside&& inside) const {
    const auto all = [&](const std::vector<SharedPlane>& planes) {
      for (const SharedPlane& plane : planes)
        if (!inside(*plane)) return false;
      return true;
    };
    if (empty || !all(cuts)) return false;
    for (const auto& region : carved)
      if (all(region)) return false;
    return true;
  }
  /// For an anchor at this position.
  [[nodiscard]] bool contains(const Wide3& position) const {
    return holds([&](const Plane& plane) { return dot(plane.normal, position) <= plane.threshold; });
  }
  [[nodiscard]] bool contains(std::size_t site, const Int3& cell) const {
    return holds([&](const Plane& plane) { return dot(plane.miller, cell) <= plane.last_layer[site]; });
  }
  /// Of an ion that the shape contains.
  [[nodiscard]] double charge_of(const Motif& motif, std::size_t site, const Int3& cell) const {
    double charge = motif.sites[site].charge;
    for (const Compensation& each : compensations)
      if (each.extra[site] != 0 && dot(each.face->miller, cell) == each.face->last_layer[site] &&
          is_exposed(each, site, cell))
        charge += each.extra[site];
    return charge;
  }
  /// Nothing for an ion that the shape lacks.
  [[nodiscard]] std::optional<double> charge_at(const Motif& motif, std::size_t site, const Int3& cell) const {
    return contains(site, cell) ? std::optional(charge_of(motif, site, cell)) : std::nullopt;
  }
  /// Whether the solid ends at the compensated face, straight above the ion.
  [[nodiscard]] bool is_exposed(const Compensation& compensation, std::size_t site, const Int3& cell) const;
  /// True if a cut removes the whole cell.
  [[nodiscard]] bool misses(const Int3& cell) const {
    for (const SharedPlane& cut : cuts)
      if (dot(cut->miller, cell) > cut->highest_layer) return true;
    return empty;
  }

  [[nodiscard]] std::vector<SharedPlane> planes() const;
  /// Whether each of its faces is the crystal cut by a plane, with no group kept whole and no charge changed.
  [[nodiscard]] bool is_plain() const;
  /// Whether there is a far vacuum to be the zero of potential. A closed channel is none.
  [[nodiscard]] bool has_vacuum() const;
  /// Whether it repeats along one direction, and its cuts close it all round.
  [[nodiscard]] bool is_wire() const;
  /// The length by which its ions can pass its planes, as parts of whole groups.
  [[nodiscard]] Wide fringe() const;
  /// What is seen from infinitely far along a lattice direction: only planes that contain it remain.
  [[nodiscard]] Shape far_along(const Int3& direction) const;
  /// For a shape whose finite parts are gone; see shape_at_infinity. Any other counts as a corner.
  [[nodiscard]] Form form() const;
  /// The lattice directions in which two of its planes meet, each in one sense.
  [[nodiscard]] std::vector<Int3> edge_directions() const;
  /// The points at which three of its planes meet.
  [[nodiscard]] std::vector<Wide3> vertices() const;
  /// A point on each line along `direction` in which two of its planes meet.
  [[nodiscard]] std::vector<Wide3> edge_points(const Int3& direction) const;
};

/// The most periodic shape that differs from `shape` in only finitely many ions: a surface for a pit or an island,
/// and nothing at all for a cluster.
Shape shape_at_infinity(const Shape& shape, const Motif& motif);

/// Whether the shape is what is seen from far behind, in all directions but this one.
bool differs_only_toward(const Shape& shape, const Int3& direction);

/// The corners of the finite region in which two such shapes differ: by their planes, or `with_overhang` by their ions.
std::vector<Wide3> corners_of_difference(const Shape& shape, const Shape& at_infinity, bool with_overhang = false);

}  // namespace potmap
