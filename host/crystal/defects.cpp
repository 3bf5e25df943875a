#include <algorithm>
#include <utility>

#include "host/crystal/solid.h"

namespace potmap {
namespace {

PlacedIon ion_to_remove(const Solid& solid, const Defect& defect) {
  const Wide3 position = widen(defect.position);
  const double reach = 0.1 * solid.bond;
  for (Wide radius = reach; radius < 1000 * reach; radius *= 2) {
    const std::vector<PlacedIon> near = solid.ions_near(position, radius);
    if (near.empty()) continue;
    if (radius == reach) return near.front();
    refuse(defect.where,
           "there is no ion to remove within {:.3g} {} of {}. The nearest is {} at {}; use that position.", reach,
           solid.length_name(), show(defect.position), near.front().element, show(narrow(near.front().position)));
  }
  refuse(defect.where, "there is no ion to remove anywhere near {}. Give a Cartesian position inside the solid.",
         show(defect.position));
}

void remove(FiniteIons& changes, const PlacedIon& ion) {
  if (std::erase_if(changes.added, [&](const PlacedIon& other) { return other.position == ion.position; }) == 0)
    changes.removed.push_back(ion);
}

void add(Solid& solid, const Defect& defect, const Wide3& position) {
  const std::vector<PlacedIon> near =
      solid.ions_near(position, overlap_distance / solid.length_unit - 2 * solid.resolution());
  if (!near.empty())
    refuse(defect.where, "the added ion overlaps the {} at {}. Move it, or remove that ion too.", near.front().element,
           show(narrow(near.front().position)));
  solid.changes().added.push_back({position, *defect.charge, defect.element});
}

}  // namespace

void apply_defects(Solid& solid) {
  // All removals come first, so that the order of the list does not matter.
  std::vector<Defect>& defects = solid.spec.defects;
  std::vector<PlacedIon> taken(defects.size());
  for (std::size_t i = 0; i < defects.size(); ++i)
    if (defects[i].remove) remove(solid.changes(), taken[i] = ion_to_remove(solid, defects[i]));
  for (std::size_t i = 0; i < defects.size(); ++i) {
    Defect& defect = defects[i];
    if (defect.remove) continue;
    if (defect.element.empty()) defect.element = taken.at(i - 1).element;
    if (!defect.charge) defect.charge = taken.at(i - 1).charge;
    if (std::exchange(defect.in_place, false)) defect.position = narrow(taken.at(i - 1).position);
    add(solid, defect, widen(defect.position));
  }
}

}  // namespace potmap
