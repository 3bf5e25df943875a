// The covalent bonds of a motif, and what a cut does to them.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "host/shape/piece.h"

namespace potmap {

/// From a site in cell 0 to a site in `cell`.
struct SiteBond {
  int to;
  Int3 cell;
  friend auto operator<=>(const SiteBond&, const SiteBond&) = default;
};

struct Groups {
  std::vector<std::set<SiteBond>> bonds;  ///< for each site
  std::vector<bool> in_network;           ///< its bonds lead on for ever, as in quartz
  std::vector<int> first_member;          ///< of its finite group; the site itself if it is in none
  GroupCentres centres;                   ///< null if there is no finite group
  bool has_metal_groups = false;
};

Groups groups_of(const CutCrystal& crystal);

/// Per surface cell of the motif.
struct BrokenBonds {
  std::int64_t in_groups = 0, in_networks = 0;
};

/// The bonds that a plane breaks, while its ions are taken off one by one.
class BondCount {
 public:
  BondCount(const Groups& groups, const Plane& plane);

  [[nodiscard]] const BrokenBonds& broken() const { return broken_; }
  /// Takes off a site's outermost copy.
  void take_off(int site);
  /// The kinds of bond that are broken in finite groups, or else in networks: "S-O".
  [[nodiscard]] std::string kinds(const CutCrystal& crystal) const;

 private:
  [[nodiscard]] std::int64_t copies_broken(int site, const SiteBond& bond) const;
  std::int64_t& count_for(int site) { return groups_.in_network[site] ? broken_.in_networks : broken_.in_groups; }

  const Groups& groups_;
  Int3 miller_;
  std::vector<std::int64_t> last_layer_;
  BrokenBonds broken_;
};

}  // namespace potmap
