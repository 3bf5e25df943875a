// Matches the names, and moves the ions out.
#include "host/charges/omit.h"

#include <algorithm>
#include <set>

#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/elements.h"

namespace potmap {

Omission::Omission(const std::vector<std::string>& names, const Structure& structure, Notices& notices) {
  if (names.empty()) return;
  std::set<std::pair<std::string, std::string>> kinds;
  for (const StructureSite& site : structure.sites)
    for (const Occupant& occupant : site.occupants) kinds.emplace(occupant.element, occupant.label);
  for (const std::string& given : names) {
    const std::string name(trim(given));
    if (std::ranges::any_of(kinds, [&](const auto& kind) {
          return Omitted{{name}, {}}.takes(kind.first, kind.second);
        }))
      names_.push_back(name);
    else if (atomic_number(name) > 0)
      notices.push_back(
          warning(structure.where, "the crystal has no {} to omit.", element_symbol(atomic_number(name))));
    else
      refuse(structure.where, "'{}' in 'omit' is neither an element nor a site label. {}", excerpt(name),
             suggest(name, mapped(kinds, [](const auto& kind) { return kind.second; })));
  }
}

bool Omission::takes(const std::string& element, const std::string& label) const {
  return !names_.empty() && Omitted{names_, {}}.takes(element, label);
}

void Omission::part_sites(Structure& structure) const {
  if (names_.empty()) return;
  std::vector<StructureSite> parted;
  for (StructureSite& site : structure.sites) {
    std::vector<Occupant>& all = site.occupants;
    const auto gone = std::stable_partition(
        all.begin(), all.end(), [&](const Occupant& occupant) { return !takes(occupant.element, occupant.label); });
    if (gone == all.begin() || gone == all.end()) continue;
    parted.push_back({site.at, {gone, all.end()}});
    all.erase(gone, all.end());
  }
  append(structure.sites, parted);
}

void Omission::apply(Cell& cell, Notices& notices) const {
  if (names_.empty()) return;
  const auto gone = std::stable_partition(cell.ions.begin(), cell.ions.end(),
                                          [&](const Ion& ion) { return !takes(ion.element, ion.label); });
  cell.omitted = {names_, {gone, cell.ions.end()}};
  cell.ions.erase(gone, cell.ions.end());
  if (cell.ions.empty()) refuse(cell.where, "'omit' leaves no ions. Omit fewer.");
  if (is_neutral(cell) || cell.periodic_axes() == 0) return;
  cell.background = true;
  notices.push_back(note("without {}, the cell has a charge of {:+.6g} e, which a uniform background cancels.",
                         show_list(names_), static_cast<double>(net_charge(cell))));
}

}  // namespace potmap
