// Finds finite groups and networks, and counts the bonds that a plane breaks.
#include "host/shape/groups.h"

#include <optional>

#include "host/base/lists.h"
#include "host/cell/bonds.h"
#include "host/cell/elements.h"

namespace potmap {
namespace {

/// With the bonds alone.
Groups bonded_sites(const CutCrystal& crystal) {
  const Motif& motif = crystal.motif;
  const Wide angstrom = crystal.length_unit;
  std::vector<BondingAtom> atoms = mapped(motif.sites, [&](const Site& site) {
    return BondingAtom{atomic_number(crystal.element(site)), narrow(angstrom * motif.position(site, {}))};
  });
  const WideBasis lattice{angstrom * motif.lattice[0], angstrom * motif.lattice[1], angstrom * motif.lattice[2]};
  const Neighbourhood neighbourhood(narrow(lattice), std::move(atoms));
  Bonds contacts = covalent_bonds(neighbourhood);
  const bool has_metal_groups = crystal.metal_groups && add_metal_tetrahedra(neighbourhood, contacts);

  std::vector<std::set<SiteBond>> bonds(contacts.size());
  for (int from = 0; from < std::ssize(contacts); ++from)
    for (const auto& [to, offset] : contacts[from]) {
      const WideFractional end = motif.sites[from].at + fractionalize(widen(offset) / angstrom, motif.reciprocal);
      const Int3 cell = nearest_integers(end - motif.sites[to].at);
      bonds[from].insert({to, cell});
      bonds[to].insert({from, -cell});
    }
  return {std::move(bonds), std::vector<bool>(contacts.size()), std::vector<int>(contacts.size()), nullptr,
          has_metal_groups};
}

}  // namespace

// Each group is walked from one of its sites, noting the cell in which each member is met. A member that is met in two
// cells is bonded to its own copy, so the group has no end.
Groups groups_of(const CutCrystal& crystal) {
  const std::vector<Site>& sites = crystal.motif.sites;
  Groups groups = bonded_sites(crystal);
  std::vector<WideFractional> centres(sites.size());
  std::vector<std::optional<Int3>> cells(sites.size());
  bool any_finite = false;
  for (int first = 0; first < std::ssize(sites); ++first) {
    if (cells[first]) continue;
    cells[first] = Int3{};
    std::vector<int> members{first};
    bool endless = false;
    WideFractional sum;
    for (std::size_t next = 0; next < members.size(); ++next) {
      const Int3 cell = *cells[members[next]];
      sum += sites[members[next]].at + as_fractional(widen(cell));
      for (const SiteBond& bond : groups.bonds[members[next]]) {
        if (!cells[bond.to]) {
          cells[bond.to] = cell + bond.cell;
          members.push_back(bond.to);
        }
        endless = endless || *cells[bond.to] != cell + bond.cell;
      }
    }
    any_finite = any_finite || (!endless && members.size() > 1);
    for (const int member : members) {
      groups.in_network[member] = endless;
      groups.first_member[member] = endless ? member : first;
      centres[member] =
          endless ? sites[member].at : sum / static_cast<Wide>(members.size()) - as_fractional(widen(*cells[member]));
    }
  }
  if (any_finite) groups.centres = std::make_shared<const std::vector<WideFractional>>(std::move(centres));
  return groups;
}

BondCount::BondCount(const Groups& groups, const Plane& plane)
    : groups_(groups), miller_(plane.miller), last_layer_(plane.last_layer) {
  for (int site = 0; site < std::ssize(last_layer_); ++site)
    for (const SiteBond& bond : groups.bonds[site]) count_for(site) += copies_broken(site, bond);
  broken_ = {broken_.in_groups / 2, broken_.in_networks / 2};  // each was seen from both ends
}

// The bond's copy in layer n has its first end inside up to n = last[site], and its second up to last[to] - rise.
std::int64_t BondCount::copies_broken(int site, const SiteBond& bond) const {
  return std::abs(last_layer_[site] - last_layer_[bond.to] + dot(miller_, bond.cell));
}

void BondCount::take_off(int site) {
  for (const SiteBond& bond : groups_.bonds[site]) count_for(site) -= copies_broken(site, bond);
  --last_layer_[site];
  for (const SiteBond& bond : groups_.bonds[site]) count_for(site) += copies_broken(site, bond);
}

std::string BondCount::kinds(const CutCrystal& crystal) const {
  std::set<std::string> names;
  for (int site = 0; site < std::ssize(last_layer_); ++site)
    for (const SiteBond& bond : groups_.bonds[site]) {
      if (copies_broken(site, bond) == 0 || groups_.in_network[site] == (broken_.in_groups > 0)) continue;
      names.insert(
          bond_name(crystal.element(crystal.motif.sites[site]), crystal.element(crystal.motif.sites[bond.to])));
    }
  return show_list({names.begin(), names.end()});
}

}  // namespace potmap
