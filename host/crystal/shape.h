#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/crystal/motif.h"

namespace potmap {

/// A half-space of ions. Its level is dot(normal, position), which grows by one from each lattice plane to the next.
struct Plane {
  Int3 miller;  ///< coprime, in the motif's basis
  Wide3 normal;
  Wide top;        ///< the level of the outermost ions inside
  Wide threshold;  ///< midway between them and the first ions outside
  /// Site j of cell n is inside if dot(miller, n) <= last_layer[j].
  std::vector<std::int64_t> last_layer;
  std::int64_t highest_layer;

  /// As the user wrote it: the indices, and how many levels make one unit of `at`.
  Int3 given_miller;
  Wide levels_per_at;
  std::string where;
};
using SharedPlane = std::shared_ptr<const Plane>;

/// The half-space dot(normal, position) <= at + margin |normal|, for the normal of a lattice plane.
SharedPlane make_plane(const Motif& motif, const Wide3& normal, Wide at, Wide margin, const Int3& given_miller,
                       const std::string& where);

/// A change of charge on the outermost layer of a half-infinite crystal, which cancels the dipole of its repeats.
struct Compensation {
  SharedPlane face;           ///< with the crystal inside
  std::vector<double> extra;  ///< for each site of the motif, on its outermost copy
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
  [[nodiscard]] bool contains(const Wide3& position) const {
    return holds([&](const Plane& plane) { return dot(plane.normal, position) <= plane.threshold; });
  }
  [[nodiscard]] bool contains(std::size_t site, const Int3& cell) const {
    return holds([&](const Plane& plane) { return dot(plane.miller, cell) <= plane.last_layer[site]; });
  }
  /// Of the copy of a site that lies at this position.
  [[nodiscard]] double charge_of(const Motif& motif, const Site& site, const Wide3& position) const {
    for (const auto& [face, extra] : compensations)
      if (const Wide depth = face->threshold - dot(face->normal, position); depth > 0 && depth < 1)
        return site.charge + extra[&site - motif.sites.data()];
    return site.charge;
  }
  /// True if a cut removes the whole cell.
  [[nodiscard]] bool misses(const Int3& cell) const {
    for (const SharedPlane& cut : cuts)
      if (dot(cut->miller, cell) > cut->highest_layer) return true;
    return empty;
  }

  [[nodiscard]] std::vector<SharedPlane> planes() const;
  /// What is seen from infinitely far along a lattice direction: only planes that contain it remain.
  [[nodiscard]] Shape far_along(const Int3& direction) const;
  /// How many independent lattice translations leave the shape as it is: 3 in bulk, 2 for a surface, 1 for an edge.
  [[nodiscard]] int periodicity() const;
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

/// The corners of the finite region in which two such shapes differ.
std::vector<Wide3> corners_of_difference(const Shape& shape, const Shape& at_infinity);

}  // namespace potmap
