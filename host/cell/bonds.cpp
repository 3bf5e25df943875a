// Tells bonds from contacts by covalent radii, and walks them to find groups.
#include "host/cell/bonds.h"

#include <algorithm>

#include "host/base/lists.h"
#include "host/cell/elements.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// The shortest real contacts are the bonds of uranyl, at 0.67, and those to hydrogen as X-rays place it.
constexpr double least_stretch = 0.58;
/// Ions of large alkali metals touch their anions at up to 1.25.
constexpr double most_stretch = 1.35;
/// A covalent bond is at most this much longer than the sum of the radii. Hydrogen bonds and the edges of coordination
/// polyhedra are longer still.
constexpr double bond_allowance = 0.35;

bool are_bonded(const BondingAtom& a, const BondingAtom& b, double distance) {
  if (!is_nonmetal(b.element) || distance > covalent_radius(a.element) + covalent_radius(b.element) + bond_allowance)
    return false;
  const auto rivals = [](const BondingAtom& x, const BondingAtom& y) {
    return valence_electrons(x.element) == 7 && y.element == oxygen;
  };
  if ((rivals(a, b) || rivals(b, a)) && a.occupancy + b.occupancy < 1.05) return false;  // two anions for one place
  // Two partial sites of one element are a split atom. Only carbon is as often part of a disordered molecule.
  constexpr double nearly_full = 0.85, shortest_carbon_bond = 1.1;
  return a.element != b.element || std::min(a.occupancy, b.occupancy) > nearly_full ||
         (a.element == carbon && distance > shortest_carbon_bond);
}

/// The more electronegative atoms that are bonded to both ends of a contact. A hydrogen that bridges has only one of
/// its two bonds listed, so those of either end are measured.
int bridges_over(const Neighbourhood& atoms, const Bonds& bonds, int atom, const Contact& contact) {
  std::vector<Vec3> found;
  const auto look_from = [&](int near, int far, const Vec3& near_at, const Vec3& far_at) {
    for (const Contact& bond : bonds[near]) {
      const Vec3 at = near_at + bond.offset;
      const double strength = electronegativity(atoms[bond.to].element);
      if (strength > electronegativity(atoms[near].element) && strength > electronegativity(atoms[far].element) &&
          are_bonded(atoms[far], atoms[bond.to], norm(at - far_at)) && atoms[bond.to].occupancy > 0.9 &&
          std::ranges::none_of(found, [&](const Vec3& other) { return norm(other - at) < 1e-6; }))
        found.push_back(at);
    }
  };
  look_from(atom, contact.to, {}, contact.offset);
  look_from(contact.to, atom, contact.offset, {});
  return static_cast<int>(found.size());
}

/// The centres of two polyhedra that share an edge, as in antimonates, SiS2 or diborane, are as near as a bond would
/// put them.
void drop_contacts_between_centres(const Neighbourhood& atoms, Bonds& bonds) {
  const Bonds all = bonds;
  for (int atom = 0; atom < atoms.size(); ++atom)
    std::erase_if(bonds[atom], [&](const Contact& bond) { return bridges_over(atoms, all, atom, bond) >= 2; });
  std::vector<bool> enclosed(bonds.size());
  for (int atom = 0; atom < atoms.size(); ++atom)
    enclosed[atom] = std::count_if(bonds[atom].begin(), bonds[atom].end(), [&](const Contact& bond) {
                       return electronegativity(atoms[bond.to].element) >= electronegativity(oxygen);
                     }) >= 4;
  for (int atom = 0; atom < atoms.size(); ++atom)
    std::erase_if(bonds[atom], [&](const Contact& bond) { return enclosed[atom] && enclosed[bond.to]; });
}

}  // namespace

Neighbourhood::Neighbourhood(const Basis& lattice, std::vector<BondingAtom> atoms)
    : atoms_(std::move(atoms)), search_(lattice, mapped(atoms_, &BondingAtom::position)) {
  for (const BondingAtom& atom : atoms_) largest_radius_ = std::max(largest_radius_, covalent_radius(atom.element));
}

std::vector<Contact> Neighbourhood::within(int atom, double radius) const {
  throw_if_cancelled();
  std::vector<Contact> contacts;
  search_.within(atoms_[atom].position, radius, [&](int other, const Vec3& offset) {
    if (other != atom || norm(offset) > 1e-6) contacts.push_back({other, offset});
  });
  return contacts;
}

std::vector<Contact> Neighbourhood::touching(int atom, double most) const {
  std::vector<Contact> contacts = within(atom, most * (covalent_radius(atoms_[atom].element) + largest_radius_));
  std::erase_if(contacts, [&](const Contact& contact) { return stretch(atom, contact) >= most; });
  return contacts;
}

double Neighbourhood::stretch(int atom, const Contact& contact) const {
  return norm(contact.offset) / (covalent_radius(atoms_[atom].element) + covalent_radius(atoms_[contact.to].element));
}

std::optional<std::pair<int, Contact>> Neighbourhood::crowded_pair(const std::function<bool(int, int)>& counts) const {
  for (int atom = 0; atom < size(); ++atom)
    if (atoms_[atom].occupancy > 0.7)
      for (const Contact& contact : touching(atom, least_stretch))
        if (atoms_[atom].occupancy + atoms_[contact.to].occupancy > 1.7 &&  // partial sites may be alternatives
            counts(atoms_[atom].element, atoms_[contact.to].element))
          return std::pair(atom, contact);
  return std::nullopt;
}

double Neighbourhood::mean_coordination() const {
  constexpr int most_samples = 500;
  double contacts = 0, samples = 0;
  for (int atom = 0; atom < size(); atom += 1 + size() / most_samples, ++samples)
    contacts += static_cast<double>(touching(atom, most_stretch).size());
  return contacts / samples;
}

Bonds covalent_bonds(const Neighbourhood& atoms) {
  double largest = 0;
  for (int atom = 0; atom < atoms.size(); ++atom)
    if (is_nonmetal(atoms[atom].element)) largest = std::max(largest, covalent_radius(atoms[atom].element));

  Bonds bonds(atoms.size());
  for (int atom = 0; atom < atoms.size(); ++atom) {
    const int element = atoms[atom].element;
    if (!is_nonmetal(element)) continue;
    std::vector<Contact> near = atoms.within(atom, covalent_radius(element) + largest + bond_allowance);
    std::erase_if(near, [&](const Contact& c) { return !are_bonded(atoms[atom], atoms[c.to], norm(c.offset)); });
    if (element != hydrogen) {
      std::copy_if(near.begin(), near.end(), std::back_inserter(bonds[atom]),
                   [&](const Contact& contact) { return atoms[contact.to].element != hydrogen; });
    } else if (!near.empty()) {
      const auto rank = [&](const Contact& c) {
        return std::pair(atoms[c.to].element == hydrogen, atoms.stretch(atom, c));
      };
      const Contact nearest =
          *std::min_element(near.begin(), near.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
      bonds[atom].push_back(nearest);
      if (atoms[nearest.to].element != hydrogen) bonds[nearest.to].push_back({atom, -nearest.offset});
    }
  }
  drop_contacts_between_centres(atoms, bonds);
  return bonds;
}

bool add_metal_tetrahedra(const Neighbourhood& atoms, Bonds& bonds) {
  constexpr std::array metals{23, 24, 25, 42, 43, 44, 74, 75, 76};  // V, Cr, Mn, Mo, Tc, Ru, W, Re and Os
  constexpr double longest_bond = 1.9, nearest_other = 2.3;         // in angstrom
  std::vector<std::pair<int, std::vector<Contact>>> tetrahedra;
  std::vector<int> centres_of(bonds.size());
  for (int atom = 0; atom < atoms.size(); ++atom) {
    if (std::ranges::count(metals, atoms[atom].element) == 0) continue;
    std::vector<Contact> corners = atoms.within(atom, nearest_other);
    const auto is_corner = [&](const Contact& each) {
      return atoms[each.to].element == oxygen && norm(each.offset) < longest_bond && bonds[each.to].empty();
    };
    if (corners.size() != 4 || !std::ranges::all_of(corners, is_corner)) continue;
    for (const Contact& corner : corners) ++centres_of[corner.to];
    tetrahedra.emplace_back(atom, std::move(corners));
  }
  std::erase_if(tetrahedra, [&](const auto& each) {
    return std::ranges::any_of(each.second, [&](const Contact& corner) { return centres_of[corner.to] > 1; });
  });
  for (const auto& [metal, corners] : tetrahedra) {
    bonds[metal] = corners;
    for (const Contact& corner : corners) bonds[corner.to].push_back({metal, -corner.offset});
  }
  return !tetrahedra.empty();
}

std::vector<CovalentGroup> covalent_groups(const Bonds& bonds) {
  std::vector<CovalentGroup> groups;
  std::vector<bool> seen(bonds.size());
  for (int first = 0; first < std::ssize(bonds); ++first) {
    if (seen[first]) continue;
    seen[first] = true;
    std::vector<int>& members = groups.emplace_back(CovalentGroup{{first}}).atoms;
    for (std::size_t next = 0; next < members.size(); ++next)
      for (const Contact& bond : bonds[members[next]])
        if (!seen[bond.to]) {
          seen[bond.to] = true;
          members.push_back(bond.to);
        }
  }
  return groups;
}

std::string bond_name(const std::string& one, const std::string& other) {
  const bool in_order = electronegativity(atomic_number(one)) <= electronegativity(atomic_number(other));
  return in_order ? one + "-" + other : other + "-" + one;
}

}  // namespace potmap
