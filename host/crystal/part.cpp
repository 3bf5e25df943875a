#include "host/crystal/part.h"

#include <algorithm>

#include "host/crystal/lattice.h"

namespace potmap {

std::vector<Wide3> CutCrystal::periods() const {
  switch (base.periodicity()) {
    case 3:
      return {motif.lattice.begin(), motif.lattice.end()};
    case 2: {
      const IntBasis basis = plane_basis(base.planes().front()->miller, motif.lattice);
      return {combine(basis[0], motif.lattice), combine(basis[1], motif.lattice)};
    }
    case 1:
      return {combine(base.edge_directions().front(), motif.lattice)};
    default:
      return {};
  }
}

void CutCrystal::list_ions(const Box& box, IonLists& ions) const {
  for_each_ion(motif, base, box, [&](const Site& site, const Wide3& position) {
    ions.added.push_back({position, base.charge_of(motif, site, position), element(site)});
  });
}

void FiniteIons::list_ions(const Box& box, IonLists& ions) const {
  const auto inside = [&](const PlacedIon& ion) { return box.contains(ion.position); };
  std::copy_if(added.begin(), added.end(), std::back_inserter(ions.added), inside);
  std::copy_if(removed.begin(), removed.end(), std::back_inserter(ions.removed), inside);
}

std::vector<Wide3> Part::periods() const {
  std::vector<Wide3> periods = std::visit([](const auto& own) { return own.periods(); }, ions);
  for (Wide3& period : periods) period = frame.turned(period);
  return periods;
}

void Part::list_ions(const Box& box, IonLists& all) const {
  const Wide3 offset = project(box.frame, frame.shift);
  const Box own_box{
      {project(frame.axes, box.frame[0]), project(frame.axes, box.frame[1]), project(frame.axes, box.frame[2])},
      box.low - offset,
      box.high - offset};
  const std::size_t added_before = all.added.size(), removed_before = all.removed.size();
  std::visit([&](const auto& own) { own.list_ions(own_box, all); }, ions);
  for (std::size_t n = added_before; n < all.added.size(); ++n)
    all.added[n].position = frame.to_solid(all.added[n].position);
  for (std::size_t n = removed_before; n < all.removed.size(); ++n)
    all.removed[n].position = frame.to_solid(all.removed[n].position);
}

}  // namespace potmap
