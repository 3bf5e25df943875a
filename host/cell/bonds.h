// Which atoms touch, and which of those are covalently bonded. Lengths are in angstrom.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "host/cell/neighbours.h"

namespace potmap {

/// An atom as bonding sees it. It has no charge, since charges may have to follow from the bonds.
struct BondingAtom {
  int element;  ///< the atomic number; 0 for a bare charge
  Vec3 position;
  double occupancy = 1;
};

/// From one atom to an image of another.
struct Contact {
  int to;
  Vec3 offset;
};
using Bonds = std::vector<std::vector<Contact>>;

/// The atoms of a periodic cell, ready to be searched.
class Neighbourhood {
 public:
  Neighbourhood(const Basis& lattice, std::vector<BondingAtom> atoms);

  [[nodiscard]] int size() const { return static_cast<int>(atoms_.size()); }
  [[nodiscard]] const BondingAtom& operator[](int atom) const { return atoms_[atom]; }

  /// All other atoms within `radius`.
  [[nodiscard]] std::vector<Contact> within(int atom, double radius) const;
  /// All whose stretch is below `most`.
  [[nodiscard]] std::vector<Contact> touching(int atom, double most) const;
  /// A contact's length over the sum of the two covalent radii. Real bonds lie between about 0.65 and 1.25.
  [[nodiscard]] double stretch(int atom, const Contact& contact) const;

  /// True if two atoms are nearer than in any real compound.
  [[nodiscard]] bool is_crowded() const {
    return crowded_pair([](int, int) { return true; }).has_value();
  }
  /// The first such atom, and its contact, among the pairs of elements that count.
  [[nodiscard]] std::optional<std::pair<int, Contact>> crowded_pair(const std::function<bool(int, int)>& counts) const;
  /// The mean number of atoms that an atom touches.
  [[nodiscard]] double mean_coordination() const;

 private:
  std::vector<BondingAtom> atoms_;
  NeighbourSearch search_;
  double largest_radius_ = 0;
};

/// For each atom, its bonds to nonmetals if it is one itself. Hydrogen has at most one.
Bonds covalent_bonds(const Neighbourhood& atoms);

/// Adds the bonds of tungstate and its like: a metal in a tight tetrahedron of oxygens that belong to no other group.
/// Returns whether there was any.
bool add_metal_tetrahedra(const Neighbourhood& atoms, Bonds& bonds);

/// Atoms that covalent bonds hold together: carbonate, water, an organic ion, or all of quartz.
struct CovalentGroup {
  std::vector<int> atoms;
};

/// Every atom is in one group, if only by itself.
std::vector<CovalentGroup> covalent_groups(const Bonds& bonds);

/// With the less electronegative element first: "S-O".
std::string bond_name(const std::string& one, const std::string& other);

}  // namespace potmap
