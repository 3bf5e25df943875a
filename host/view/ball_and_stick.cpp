// Picks the atoms, sizes them, and finds their bonds.
#include "host/view/ball_and_stick.h"

#include <algorithm>

#include "host/base/lists.h"
#include "host/cell/bonds.h"
#include "host/cell/elements.h"

namespace potmap {
namespace {

constexpr double most_balls = 3e4;

/// In angstrom. A ball grows with its ion, but far less, so that the map shows between them.
double ball_radius(const PlacedIon& ion) {
  const int element = atomic_number(ion.element);
  return element == hydrogen ? 0.2 : 0.22 + 0.12 * ionic_radius(element, ion.charge);
}

/// Whether a metal touches an anion. The large cations have many neighbours, of which only the nearest are drawn.
bool is_ionic_bond(const PlacedIon& metal, const PlacedIon& anion, double distance) {
  const int first = atomic_number(metal.element), second = atomic_number(anion.element);
  if (first == 0 || is_nonmetal(first) || metal.charge <= 0 || !is_nonmetal(second) || anion.charge > -0.25)
    return false;
  const double radius = ionic_radius(first, metal.charge);
  return distance < radius + ionic_radius(second, anion.charge) + (radius < 0.95 ? 0.3 : 0.12);
}

/// The ions, in angstrom, in a cell so large that no image is near.
Neighbourhood without_images(const std::vector<PlacedIon>& ions, const Box& box, double length_unit) {
  const double side = static_cast<double>(norm(box.high - box.low)) * length_unit + 10;
  const Wide3 middle = box.ball().centre;
  return {{{{side, 0, 0}, {0, side, 0}, {0, 0, side}}}, mapped(ions, [&](const PlacedIon& ion) {
            return BondingAtom{atomic_number(ion.element), length_unit * narrow(ion.position - middle)};
          })};
}

int species_of(BallAndStick& model, const std::string& name, Colour colour) {
  const auto found = std::ranges::find(model.species, name, &BallAndStick::Species::name) - model.species.begin();
  if (found == std::ssize(model.species)) model.species.push_back({name, colour});
  return static_cast<int>(found);
}

/// The ions inside, and the anions and hydrogen that complete their groups.
void add_atoms(const std::vector<PlacedIon>& ions, const std::vector<bool>& inside, const Neighbourhood& atoms,
               const Subject& subject, BallAndStick& model) {
  constexpr double longest_ionic = 3.9;  // in angstrom
  Bonds covalent = covalent_bonds(atoms);
  add_metal_tetrahedra(atoms, covalent);
  std::vector<std::optional<int>> ball_of(ions.size());
  for (int n = 0; n < atoms.size(); ++n) {
    const bool is_ligand = ions[n].charge < 0 || atoms[n].element == hydrogen;
    if (!inside[n] &&
        !(is_ligand && std::ranges::any_of(covalent[n], [&](const Contact& bond) { return inside[bond.to]; })))
      continue;
    ball_of[n] = model.balls.size();
    model.balls.push_back({narrow(ions[n].position), ball_radius(ions[n]) / subject.solid().length_unit,
                           species_of(model, ions[n].element, subject.colour_of(ions[n].element))});
  }
  const auto join = [&](const std::optional<int>& one, const std::optional<int>& other) {
    if (one && other) model.bonds.push_back({*one, *other});
  };
  for (int n = 0; n < atoms.size(); ++n) {
    for (const Contact& bond : covalent[n])
      if (bond.to > n) join(ball_of[n], ball_of[bond.to]);
    if (!inside[n]) continue;
    for (const Contact& contact : atoms.within(n, longest_ionic))
      if (is_ionic_bond(ions[n], ions[contact.to], norm(contact.offset))) join(ball_of[n], ball_of[contact.to]);
  }
}

/// A vacant or omitted site gets a pale ball. An ion that a defect brought gets its own entry in the legend.
void mark_sites(const Subject& subject, const std::vector<MarkedSite>& sites, BallAndStick& model) {
  const Solid& solid = subject.solid();
  for (const auto& [kind, ion, name] : sites) {
    const Vec3 position = narrow(ion.position);
    const Colour colour = subject.colour_of(ion.element);
    if (kind == MarkedSite::Kind::vacancy || kind == MarkedSite::Kind::omitted) {
      model.sites.push_back({position, ball_radius(ion) / solid.length_unit,
                             species_of(model, name, kind == MarkedSite::Kind::vacancy ? ink : colour)});
      continue;
    }
    const bool is_native = std::ranges::count(solid.first().spec.cell.ions, ion.element, &Ion::element) > 0;
    for (BallAndStick::Ball& ball : model.balls)
      if (norm(ball.position - position) < 1e-6)
        ball.species = species_of(model, name, is_native ? colour.toward(ink, 0.5) : colour);
  }
}

/// Drops the species that no ball has, and keeps the order of the others.
void drop_unused_species(BallAndStick& model) {
  const std::vector<BallAndStick::Species> all = std::exchange(model.species, {});
  for (int old = 0; old < std::ssize(all); ++old)
    for (auto* balls : {&model.balls, &model.sites})
      for (BallAndStick::Ball& ball : *balls)
        if (ball.species == old) ball.species = species_of(model, all[old].name, all[old].colour);
}

}  // namespace

Region Region::of(const Box& box) {
  const Wide3 lengths = box.high - box.low;
  return {narrow(combine(box.low, box.frame)),
          narrow(WideBasis{lengths.x * box.frame[0], lengths.y * box.frame[1], lengths.z * box.frame[2]})};
}

Region Region::column(const Vec3& corner, const Vec3& first, const Vec3& second, const Box& heights) {
  const Vec3 up = narrow(heights.frame[2]);
  return {corner + (static_cast<double>(heights.low.z) - dot(corner, up)) * up,
          {first, second, static_cast<double>(heights.high.z - heights.low.z) * up}};
}

bool Region::holds(const Vec3& position, double margin) const {
  const Basis across = dual(sides);
  for (const Vec3& normal : across)
    if (std::abs(dot(normal, position - origin) - 0.5) > 0.5 + margin * norm(normal)) return false;
  return true;
}

BallAndStick ball_and_stick(const Subject& subject, const Region& region, Notices& notices) {
  const Solid& solid = subject.solid();
  constexpr double longest_covalent = 2.4, rim = 0.06;  // in angstrom
  const double margin = rim / solid.length_unit;
  const Box box = box_around(corners_of(widen(region.origin), widen(region.sides)), widen(frame_along(region.sides, 2)))
                      .grown(longest_covalent / solid.length_unit);
  BallAndStick model{.bond_radius = 0.07 / solid.length_unit};
  std::vector<PlacedIon> ions;
  const bool listed = solid.ions_per_volume(box.volume()) < 10 * most_balls;
  if (listed) ions = solid.ions_in(box);
  const std::vector<bool> inside =
      mapped(ions, [&](const PlacedIon& ion) { return region.holds(narrow(ion.position), margin); });
  if (!listed || static_cast<double>(std::ranges::count(inside, true)) > most_balls) {
    notices.push_back(note("the scene leaves out the atoms, as they are more than {:g}.", most_balls));
    ions.clear();
  }

  // So that all pictures of a crystal have their legend in one order.
  for (const Ion& ion : solid.first().spec.cell.ions) species_of(model, ion.element, subject.colour_of(ion.element));
  if (!ions.empty()) add_atoms(ions, inside, without_images(ions, box, solid.length_unit), subject, model);
  std::vector<MarkedSite> sites = subject.marked_sites(box);
  std::erase_if(sites, [&](const MarkedSite& site) { return !region.holds(narrow(site.ion.position), margin); });
  mark_sites(subject, sites, model);
  drop_unused_species(model);
  return model;
}

}  // namespace potmap
