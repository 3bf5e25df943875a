#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/crystal/cell.h"
#include "host/crystal/ions.h"

namespace potmap {

enum class Units : std::uint8_t { volt, reduced };

/// e / (4 pi eps0) in volt angstrom, CODATA 2022.
inline constexpr double coulomb_constant = 14.399645468667815;

/// h x + k y + l z <= at, in fractional coordinates of the user's cell.
struct HalfSpace {
  Int3 miller;
  std::optional<double> at;
  std::string where;
};

struct Defect {
  bool remove = false;
  Vec3 position;
  std::string element;  ///< of an added ion; empty to take that of the ion removed by the defect before
  std::optional<double> charge;
  bool in_place = false;  ///< an added ion goes exactly where that removed ion was
  std::string where;
};

/// A solid as a job describes it.
struct SolidSpec {
  Cell cell;
  Units units = Units::volt;
  std::vector<HalfSpace> cuts;
  std::vector<std::vector<HalfSpace>> carve;
  std::vector<Defect> defects;
};

struct PlacedIon {
  Wide3 position;
  double charge;
  std::string element;
};

/// A crystal with its shape and defects, in the job's units, as a periodic base and a finite list of changes to it.
struct Solid {
  SolidSpec spec;     ///< with every choice made and every shorthand spelled out
  WideBasis lattice;  ///< the user's cell
  Motif motif;
  Shape shape;
  Shape base;  ///< the shape at infinity
  std::vector<PlacedIon> removed, added;

  double bond;         ///< d, the shortest cation-anion distance
  double length_unit;  ///< in angstrom
  double largest_charge;

  [[nodiscard]] bool has_changes() const { return !added.empty() || !removed.empty(); }
  [[nodiscard]] double coulomb() const { return spec.units == Units::volt ? coulomb_constant : 1; }
  /// Lengths that differ by less than this are equal.
  [[nodiscard]] double slack() const { return 1e-9 * bond; }
  /// How far rounding or relaxation may have left an ion from its place.
  [[nodiscard]] double noise() const { return 1e-4 / length_unit; }
  /// Ions that noise has moved along each axis still lie within this of each other, along any normal.
  [[nodiscard]] double layer_thickness() const { return 4 * noise(); }
  [[nodiscard]] std::string length_name() const { return spec.units == Units::volt ? "A" : "d"; }
  [[nodiscard]] const std::string& element(const Site& site) const { return spec.cell.ions[site.ion].element; }

  /// The shortest independent translations that leave the base as it is.
  [[nodiscard]] std::vector<Wide3> periods() const;
  /// The height of the outermost ions along the first cut's normal.
  [[nodiscard]] Wide top_of_first_cut() const;
  /// The half-space with these indices in the user's cell.
  [[nodiscard]] SharedPlane plane(const Int3& miller, Wide at, const std::string& where) const;
  /// The ions in a box, changes included.
  [[nodiscard]] std::vector<PlacedIon> ions_in(const Box& box) const;
  [[nodiscard]] std::vector<PlacedIon> ions_near(const Wide3& position, Wide radius) const;
};

Solid make_solid(SolidSpec spec, double tolerance, Notices& notices);

/// Sets the solid's shape and base from its spec, and enters there the terminations that it chose.
void apply_cuts(Solid& solid, Notices& notices);

/// Finds the ions that the defects remove, checks those they add, and enters both in the solid's changes.
void apply_defects(Solid& solid);

}  // namespace potmap
