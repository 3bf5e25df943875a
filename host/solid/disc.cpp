// Takes equally many copies of each ion between the terraces, so that the disc is neutral and stoichiometric.
#include "host/solid/disc.h"

#include <algorithm>
#include <span>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/quadrature.h"
#include "host/cell/lattice.h"
#include "host/solid/terraces.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// The copies of an anchor within a radius of the normal through the origin, the nearest first.
class Copies {
 public:
  Copies(const CutCrystal& crystal, const Plane& face)
      : crystal_(crystal), basis_(plane_basis(face.miller, crystal.motif.lattice)), up_(unit(face.normal)) {}

  struct Copy {
    Int3 shift;
    Wide3 offset;  ///< from the normal
  };

  [[nodiscard]] std::vector<Copy> within(const Wide3& anchor, Wide radius) const {
    const Motif& motif = crystal_.motif;
    const Wide3 a = combine(basis_[0], motif.lattice), b = combine(basis_[1], motif.lattice);
    const WideBasis to_cell = dual(WideBasis{a, b, up_});
    const Wide3 start = anchor - dot(anchor, up_) * up_, middle = -project(to_cell, start);
    const Wide reach = radius + crystal_.rounded_layer();
    const Wide half_i = reach * norm(to_cell[0]), half_j = reach * norm(to_cell[1]);
    std::vector<Copy> copies;
    for (auto j = std::llrint(std::ceil(middle.y - half_j)); j <= middle.y + half_j; ++j)
      for (auto i = std::llrint(std::ceil(middle.x - half_i)); i <= middle.x + half_i; ++i)
        if (const Wide3 offset = start + Wide(i) * a + Wide(j) * b; norm(offset) <= reach)
          copies.push_back({combine(Int3{i, j, 0}, basis_), offset});
    std::ranges::sort(copies, {}, [&](const Copy& copy) { return nearness(copy.offset, crystal_.bond); });
    return copies;
  }

  /// The shift that makes one anchor of another, if it is a copy of that.
  [[nodiscard]] std::optional<Int3> shift_between(const Wide3& from, const Wide3& to) const {
    const WideBasis& lattice = crystal_.motif.lattice;
    const Int3 shift = nearest_integers(narrow(project(dual(lattice), to - from)));
    const Wide miss = norm(from + combine(shift, lattice) - to) + std::abs(dot(to - from, up_));
    return miss < crystal_.resolution() ? std::optional(shift) : std::nullopt;
  }

 private:
  const CutCrystal& crystal_;
  IntBasis basis_;
  Wide3 up_;
};

/// The copies of one ion, or of one whole group. The first `count` of them are taken.
struct DiscCopies {
  struct Member {
    Terraces::Change change;
    Int3 cell;  ///< in which it has this anchor
  };
  Wide3 anchor;
  std::vector<Copies::Copy> copies;
  std::vector<Member> members{};
  Wide charge = 0;
};

/// Where a ring of equally near copies is only partly taken, takes those that leave the disc the least dipole.
void balance_rims(std::vector<DiscCopies>& sublattices, std::size_t count, Wide bond) {
  Wide3 dipole;
  for (const DiscCopies& each : sublattices)
    for (const Copies::Copy& copy : std::span(each.copies).first(count)) dipole += each.charge * copy.offset;
  for (bool has_gained = true; std::exchange(has_gained, false);)
    for (DiscCopies& sublattice : sublattices) {
      std::vector<Copies::Copy>& copies = sublattice.copies;
      const auto is_on_rim = [&](std::size_t n) {
        return n < copies.size() && std::abs(norm(copies[n].offset) - norm(copies[count - 1].offset)) < 1e-6L * bond;
      };
      for (std::size_t taken = count - 1; is_on_rim(taken); --taken)
        for (std::size_t left = count; is_on_rim(left); ++left) {
          const Wide3 swapped = dipole + sublattice.charge * (copies[left].offset - copies[taken].offset);
          if (norm(swapped) > norm(dipole) - 1e-3L * bond) continue;
          std::swap(copies[taken], copies[left]);
          dipole = swapped;
          has_gained = true;
        }
    }
}

}  // namespace

FiniteIons disc_ions(CutBody& body, const DiscSpec& disc, Notices& notices) {
  const char* what = disc.is_island ? "island" : "pit";
  if (!body.spec.carve.empty() || (!body.spec.cuts.empty() && body.form() != Form::surface))
    refuse(disc.where, "the {} needs a flat surface. Remove 'carve' and any tilted cut, or carve it too.", what);
  const Terraces terraces(body, body.spec, disc.layers, what, disc.where, notices);
  CutCrystal& crystal = body.crystal;
  const Motif& motif = crystal.motif;
  if (const double ions = body.ions_per_volume(wide_pi * disc.radius * disc.radius * terraces.height());
      ions > limits::carved_ions)
    refuse(disc.where, "the {} would hold about {:.2g} ions; the limit is {:g}. Make it smaller.", what, ions,
           limits::carved_ions);

  const Copies copies(crystal, terraces.top());
  const auto anchor = [&](const Terraces::Change& each) {
    return anchor_of(motif, terraces.groups, each.site, each.cell);
  };
  std::vector<DiscCopies> sublattices;
  for (const Terraces::Change& change : terraces.changes) {
    const Wide3 own = anchor(change);
    const auto found = std::ranges::find_if(
        sublattices, [&](const DiscCopies& each) { return copies.shift_between(own, each.anchor).has_value(); });
    DiscCopies& sublattice = found != sublattices.end()
                                 ? *found
                                 : sublattices.emplace_back(DiscCopies{own, copies.within(own, disc.radius)});
    sublattice.members.push_back({change, change.cell + copies.shift_between(own, sublattice.anchor).value()});
    sublattice.charge += change.gain();
  }
  const std::size_t count =
      std::ranges::min(mapped(sublattices, [](const DiscCopies& each) { return each.copies.size(); }));
  if (count == 0) {
    const Wide ample = norm(motif.periods_in(terraces.top().miller)[1]);
    Wide needed = 0;
    for (const Terraces::Change& change : terraces.changes)
      needed = std::max(needed, norm(copies.within(anchor(change), ample).front().offset));
    refuse(disc.where,
           "the {} is too small to be neutral, as it would lack some of the layer's ions. Give a radius of "
           "{:g} or more.",
           what, static_cast<double>(std::ceil(100 * needed) / 100));
  }

  balance_rims(sublattices, count, body.bond);
  FiniteIons ions;
  std::vector<PlacedIon>&of_upper = disc.is_island ? ions.added : ions.removed,
  &of_lower = disc.is_island ? ions.removed : ions.added;
  for (const DiscCopies& sublattice : sublattices)
    for (const auto& [change, cell] : sublattice.members) {
      throw_if_cancelled();
      for (const Copies::Copy& copy : std::span(sublattice.copies).first(count)) {
        const Wide3 position = motif.position(motif.sites[change.site], cell + copy.shift);
        of_upper.push_back(crystal.ion_at(position, change.site, change.upper));
        if (change.lower) of_lower.push_back(crystal.ion_at(position, change.site, *change.lower));
      }
    }
  if (disc.is_island) crystal.base = terraces.lower;
  return ions;
}

}  // namespace potmap
