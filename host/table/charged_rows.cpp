// Finds the rows that are not neutral, and walks over them.
#include "host/table/charged_rows.h"

#include <numeric>

#include "host/base/limits.h"
#include "host/cell/neighbours.h"
#include "kernels/parallel.h"

namespace potmap {

std::vector<std::size_t> sites_in_charged_rows(const CutCrystal& crystal, const Int3& direction) {
  const Motif& motif = crystal.motif;
  std::vector<std::size_t> all(motif.sites.size());
  std::iota(all.begin(), all.end(), 0);
  if (!crystal.base.is_plain()) return all;  // at a face, even a neutral row may lose ions or gain charge

  Basis seen = narrow(transformed(row_basis(direction, motif.lattice), motif.lattice));
  const Vec3 along = unit(seen[2]);
  const auto end_on = [&](const Vec3& v) { return v - dot(v, along) * along; };
  seen = {end_on(seen[0]), end_on(seen[1]), norm(end_on(seen[0])) * along};
  std::vector<Vec3> positions;
  for (const Site& site : motif.sites) positions.push_back(end_on(narrow(motif.position(site, {}))));

  const NeighbourSearch search(seen, positions);
  std::vector<std::size_t> charged;
  for (std::size_t site = 0; site < positions.size(); ++site) {
    Wide charge = 0;
    search.within(positions[site], 1e-14 * crystal.bond,
                  [&](int other, const Vec3&) { charge += motif.sites[other].charge; });
    if (charge != 0) charged.push_back(site);
  }
  // Rounding can put a site in its neighbour's row but not the other way round. What is left out must be neutral.
  Wide net = 0;
  for (const std::size_t site : charged) net += motif.sites[site].charge;
  return net == 0 ? charged : all;
}

ChargedRows::ChargedRows(const CutCrystal& crystal, const Int3& direction)
    : crystal_(crystal),
      basis_(row_basis(direction, crystal.motif.lattice)),
      frame_(frame_around(combine(direction, crystal.motif.lattice))),
      period_(norm(combine(direction, crystal.motif.lattice))),
      sites_(sites_in_charged_rows(crystal, direction)) {}

void ChargedRows::for_each(const Wide3& centre, Wide radius, const std::function<void(Complex, Wide)>& visit) const {
  const Motif& motif = crystal_.motif;
  const WideBasis lattice = transformed(basis_, motif.lattice), reciprocal = dual(lattice);
  std::vector<Complex> offsets;
  Wide reach = radius;
  for (const std::size_t site : sites_) {
    offsets.push_back(flat(motif.position(motif.sites[site], {})));
    reach = std::max(reach, radius + std::abs(offsets.back()));
  }
  const Wide3 middle = project(reciprocal, centre);
  const Wide half_i = reach * norm(reciprocal[0]), half_j = reach * norm(reciprocal[1]);
  if (4 * half_i * half_j * sites_.size() > limits::streamed_ions / 20)
    refuse(crystal_.base.planes().back()->where,
           "the points are too far from the edge, or too far apart, for the limit on a table. Move them nearer.");
  for (auto j = std::llrint(std::floor(middle.y - half_j)); j <= middle.y + half_j && !sites_.empty(); ++j) {
    throw_if_cancelled();
    for (auto i = std::llrint(std::floor(middle.x - half_i)); i <= middle.x + half_i; ++i) {
      const Int3 cell = combine(Int3{i, j, 0}, basis_);
      if (crystal_.base.misses(cell)) continue;
      const Complex corner = flat(combine(cell, motif.lattice) - centre);
      for (std::size_t n = 0; n < sites_.size(); ++n)
        if (const Complex z = corner + offsets[n];
            z.real() * z.real() + z.imag() * z.imag() < radius * radius && crystal_.base.contains(sites_[n], cell))
          visit(z, crystal_.base.charge_of(motif, sites_[n], cell) / period_);
    }
  }
}

}  // namespace potmap
