// An edge or step seen end on, as line charges in a plane.
#pragma once

#include <complex>
#include <functional>
#include <vector>

#include "host/cell/lattice.h"
#include "host/shape/stack.h"
#include "host/table/charged_rows.h"
#include "host/table/local_expansion.h"

namespace potmap {

/// A solid that repeats along one direction, seen end on: line charges in the complex plane, with the potential
/// -2 lambda ln|zeta - zeta_j|. This is the three-dimensional method one dimension down. The lines are tapered
/// radially, and what that takes away survives only in the skin of each infinite face, as uniform half-lines.
class CrossSection {
 public:
  using Complex = std::complex<Wide>;

  /// Refuses a polar face.
  CrossSection(const CutCrystal& crystal, double tolerance);

  [[nodiscard]] const ChargedRows& rows() const { return rows_; }

  /// It takes a sum over the rows.
  [[nodiscard]] Imbalance imbalance() const;
  /// Refuses faces whose dipole layers differ.
  void require_one_vacuum_level(double tolerance) const;

  /// How far out the rows are summed one by one, around a point at an edge.
  [[nodiscard]] double outer_radius() const {
    return static_cast<double>(taper_start(corners_.front(), 0) + taper_width_);
  }

  struct Series {
    /// The potential is the real part of the sum of terms[n] (zeta / radius)^n, with its zero in the far vacuum.
    std::vector<Complex> terms;
    Wide charge = 0;  ///< per length, of the whole cross-section
  };
  /// The potential near `centre` of all rows farther than `beyond`.
  [[nodiscard]] Series outer_rows(const Wide3& centre, Wide beyond, const TableTarget& target, Wide radius,
                                  Wide stretch = 1) const;

 private:
  /// An infinite face, or a set of parallel ones, running off in one direction.
  struct Ray {
    Complex direction;
    Stack stack;
    Wide low, high;  ///< the heights of its outermost faces in the stack
  };

  void find_rays();
  void set_vacuum_level();
  [[nodiscard]] Wide step(Wide t) const;
  [[nodiscard]] Wide taper_start(const Wide3& centre, Wide beyond) const;
  /// Calls visit(offset to the left of the ray through `centre`, charge per area) for the sheets of its skin.
  void for_each_skin_sheet(const Ray& ray, const Wide3& centre, const std::function<void(Wide, Wide)>& visit) const;
  void add_skins(Series& series, const Wide3& centre, Wide start, Wide radius) const;

  const CutCrystal& crystal_;
  double tolerance_;
  std::string where_;
  ChargedRows rows_;
  std::vector<Wide3> corners_;
  std::vector<Ray> rays_;
  Wide steepness_, skin_width_, taper_width_;
  Wide vacuum_level_ = 0, dipole_mismatch_ = 0;
};

}  // namespace potmap
