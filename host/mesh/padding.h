// The periodic cell that a mesh lies on. Along an open axis it is padded, and 1/r is cut off before the next image.
#pragma once

#include <array>

#include "host/mesh/mesh_source.h"

namespace potmap {

/// Which of a source's cells the mesh follows, and in which order.
struct CellChoice {
  bool as_given = false;  ///< the user's, or else the reduced primitive one
  WideBasis axes{};       ///< its periods, and a unit vector along each open axis
  std::array<bool, 3> open{};
  friend bool operator==(const CellChoice&, const CellChoice&) = default;

  [[nodiscard]] int open_axes() const { return open[0] + open[1] + open[2]; }
  [[nodiscard]] const PeriodicCharges& charges(const MeshSource& source) const {
    return as_given ? source.as_given : source.primitive;
  }
  /// Orthonormal. Its first axes span the periods, and the others the open directions.
  [[nodiscard]] WideBasis frame() const;
};

struct PaddedCell {
  CellChoice choice;
  WideBasis lattice{};
  double reach = 0;  ///< R: across the open directions, 1/r ends there
  Wide3 middle{};    ///< of the ions and the points
  Vec3 taken{};      ///< the share of each open axis that they take
  friend bool operator==(const PaddedCell&, const PaddedCell&) = default;
};

/// How far apart the ions and the points lie along the open axes.
class Padding {
 public:
  Padding(const MeshSource& source, const CellChoice& choice, const std::vector<Wide3>& corners_of_points);

  /// For ions whose smooth part is that of a blob of this radius.
  [[nodiscard]] PaddedCell cell(double blob) const;

 private:
  PaddedCell unpadded_;
  Wide3 farthest_{}, together_{};  ///< normal to the other axes: between an ion and a point, and over all of both
  double separation_ = 0;          ///< the most between an ion and a point, across the periods
};

/// What takes the place of 4 pi / k^2 in such a cell, over 4 pi: (11) in docs/method.md.
class CutOffCoulomb {
 public:
  explicit CutOffCoulomb(const PaddedCell& cell);

  /// For a wave whose square is given. At k = 0 it is that of a cluster; any other source is neutral.
  [[nodiscard]] double operator()(const Vec3& k, double square) const {
    return open_axes_ == 0 ? 1 / square : with_open_axes(k, square);
  }
  /// Whether it depends on the length of k alone.
  [[nodiscard]] bool is_isotropic() const { return open_axes_ % 3 == 0; }

 private:
  [[nodiscard]] double with_open_axes(const Vec3& k, double square) const;

  int open_axes_;
  double reach_, axial_step_ = 0;
  Basis frame_;
  std::vector<std::array<double, 2>>
      bessel_k_;  ///< of a wire: K0 and K1 of each axial wave's kappa R, while they matter
};

}  // namespace potmap
