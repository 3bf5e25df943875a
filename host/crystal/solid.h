#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/crystal/cell.h"
#include "host/crystal/part.h"

namespace potmap {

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

/// A crystal with its shape and defects, in the job's units. Its potential is the sum of those of its parts.
struct Solid : Scale {
  SolidSpec spec;     ///< with every choice made and every shorthand spelled out
  WideBasis lattice;  ///< the user's cell
  Shape shape;        ///< as the user cut it
  /// First the crystal as it looks from far away, which may be empty; then any finite changes to that.
  std::vector<Part> parts;

  [[nodiscard]] const CutCrystal& crystal() const { return std::get<CutCrystal>(parts.front().ions); }
  [[nodiscard]] CutCrystal& crystal() { return std::get<CutCrystal>(parts.front().ions); }
  /// The finite part, which is made if there is none yet.
  FiniteIons& changes();

  /// The translations that leave all of the solid as it is; none if it has several parts.
  [[nodiscard]] std::vector<Wide3> periods() const {
    return parts.size() == 1 ? parts[0].periods() : std::vector<Wide3>{};
  }
  /// The height of the outermost ions along the first cut's normal.
  [[nodiscard]] Wide top_of_first_cut() const;
  /// The half-space with these indices in the user's cell.
  [[nodiscard]] SharedPlane plane(const Int3& miller, Wide at, const std::string& where) const;
  /// About how many ions of the crystal this volume holds.
  [[nodiscard]] double ions_per_volume(Wide volume) const;
  [[nodiscard]] std::vector<PlacedIon> ions_in(const Box& box) const;
  /// The nearest first.
  [[nodiscard]] std::vector<PlacedIon> ions_near(const Wide3& position, Wide radius) const;
};

/// It needs no solid to be built.
Scale scale_of(const SolidSpec& spec);

Solid make_solid(SolidSpec spec, double tolerance, Notices& notices);

/// Sets the solid's shape and base from its spec, and enters there the terminations that it chose.
void apply_cuts(Solid& solid, Notices& notices);

/// Finds the ions that the defects remove, checks those they add, and enters both in the solid's changes.
void apply_defects(Solid& solid);

}  // namespace potmap
