// The pieces that a body is the sum of, all in its own frame. See (3) in docs/method.md.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "host/shape/ions.h"

namespace potmap {

enum class Units : std::uint8_t { volt, reduced };

/// e / (4 pi eps0) in volt angstrom, CODATA 2022.
inline constexpr double coulomb_constant = 14.399645468667815;

/// In angstrom. Along a face's normal, ions that are nearer to each other than the first belong to one layer. That is
/// more than relaxation or a refinement's error leaves, and less than lies between any two layers of a cleavage face.
/// The second allows for the rounding of coordinates alone.
inline constexpr double usual_layer_gap = 0.1, rounded_layer_gap = 4e-4;

/// The sizes against which errors are measured.
struct Scale {
  Units units = Units::volt;
  double length_unit = 1;     ///< in angstrom
  double bond = 1;            ///< d, the shortest cation-anion distance
  double largest_charge = 1;  ///< q

  [[nodiscard]] double coulomb() const { return units == Units::volt ? coulomb_constant : 1; }
  /// q/d, as a bare sum; times coulomb(), in the job's unit. Each derivative adds a factor 1/d.
  [[nodiscard]] double bare_potential() const { return largest_charge / bond; }
  [[nodiscard]] double potential() const { return coulomb() * bare_potential(); }
  /// Lengths that differ by less than this are equal.
  [[nodiscard]] double resolution() const { return 1e-9 * bond; }
  /// How far rounding or relaxation may have left an ion from its place.
  [[nodiscard]] double noise() const { return 1e-4 / length_unit; }
  /// Ions that so much noise has moved along each axis still lie within this of each other, along any normal.
  [[nodiscard]] double rounded_layer() const { return rounded_layer_gap / length_unit; }
  [[nodiscard]] std::string length_name() const { return units == Units::volt ? "A" : "d"; }
};

struct PlacedIon {
  Wide3 position;
  double charge;
  std::string element;
  Cloud cloud{};
};

/// Ions that are there, and ions of other pieces that are taken away.
struct IonLists {
  std::vector<PlacedIon> added, removed;

  /// Calls visit(ion, sign), with the sign -1 for those that are taken away.
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (const PlacedIon& ion : added) visit(ion, 1);
    for (const PlacedIon& ion : removed) visit(ion, -1);
  }
  [[nodiscard]] Wide net_charge() const;
};

/// The ions of a lattice that lie within some half-spaces: bulk, a surface, a slab, an edge or a corner.
struct CutCrystal : Scale {
  Motif motif;
  Shape base;
  std::vector<std::string> elements;  ///< of the cell's ions
  std::string where;                  ///< of the cell
  Wide background = 0;                ///< the charge per volume of a uniform cloud
  double layer_gap = 0;               ///< the narrowest that parts two layers
  bool metal_groups = true;           ///< tungstate and its like count as groups

  [[nodiscard]] const std::string& element(const Site& site) const { return elements[site.ion]; }
  [[nodiscard]] PlacedIon ion_at(const Wide3& position, std::size_t site, double charge) const {
    return {position, charge, element(motif.sites[site]), motif.sites[site].cloud};
  }
  /// What smearing adds to the mean potential in the bulk: -2 pi sum(q s^2) / V, as a bare sum.
  [[nodiscard]] Wide shift_by_smearing() const;
  [[nodiscard]] Form form() const { return base.form(); }
  [[nodiscard]] std::vector<Wide3> periods() const;
  void list_ions(const Box& box, IonLists& ions) const;
  [[nodiscard]] Wide reach_along(const Wide3& direction) const;
};

/// Defects, a pit or an island, or a whole cluster.
struct FiniteIons : IonLists {
  [[nodiscard]] static std::vector<Wide3> periods() { return {}; }
  void list_ions(const Box& box, IonLists& ions) const;
  [[nodiscard]] Wide reach_along(const Wide3& direction) const;
};

/// Defects that recur along one or two directions: a reconstruction, an overlayer, a row. The lists hold one repeat.
struct RepeatedIons : IonLists {
  std::vector<Wide3> translations;
  Wide3 up;  ///< for two translations: the normal toward the side on which its potential is zero
  std::string where;

  [[nodiscard]] const std::vector<Wide3>& periods() const { return translations; }
  void list_ions(const Box& box, IonLists& ions) const;
  [[nodiscard]] Wide reach_along(const Wide3& direction) const;
  /// What it adds to the solid's charges, as a slab or wire of a crystal of its own. That may be empty.
  [[nodiscard]] CutCrystal net_charges(const Scale& scale) const;
};

/// A view of any of these. A new kind needs the three functions below, and a class of tables in table/model.cpp.
struct Piece {
  std::variant<const CutCrystal*, const FiniteIons*, const RepeatedIons*> ions;

  /// Null for the other kinds.
  [[nodiscard]] const CutCrystal* crystal() const {
    return std::holds_alternative<const CutCrystal*>(ions) ? std::get<const CutCrystal*>(ions) : nullptr;
  }
  /// The shortest independent translations that leave it as it is.
  [[nodiscard]] std::vector<Wide3> periods() const;
  void list_ions(const Box& box, IonLists& all) const;
  /// The most that its ions reach along a unit vector, or more; it may be infinite.
  [[nodiscard]] Wide reach_along(const Wide3& direction) const;
};

}  // namespace potmap
