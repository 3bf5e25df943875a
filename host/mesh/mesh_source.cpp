// Lists the charges of a piece for the mesh.
#include "host/mesh/mesh_source.h"

#include <algorithm>
#include <memory>

#include "host/base/limits.h"
#include "host/cell/lattice.h"
#include "host/cell/repeat.h"

namespace potmap {
namespace {

using MeshIon = PeriodicCharges::Ion;

void enter_bulk(const Body& body, MeshSource& source) {
  const Motif& motif = body.crystal.motif;
  const std::vector<Ion>& ions = body.spec.cell.ions;
  const auto placed = [&body](const Wide3& position, const Ion& ion) {
    return MeshIon{body.frame.to_solid(position), ion.charge, ion.cloud};
  };
  source.primitive = {body.frame.turned(body.crystal.periods()), motif.sites.size(),
                      [&motif, &ions, placed](std::size_t n) {
                        return placed(motif.position(motif.sites[n], {}), ions[motif.sites[n].ion]);
                      }};
  source.as_given = {
      body.frame.turned(std::vector(body.lattice.begin(), body.lattice.end())), ions.size(),
      [&body, &ions, placed](std::size_t n) { return placed(orthogonalize(ions[n].at, body.lattice), ions[n]); }};
}

void enter_finite(const Body& body, const FiniteIons& ions, MeshSource& source) {
  source.as_given = source.primitive = {
      {}, ions.added.size() + ions.removed.size(), [&body, &ions](std::size_t n) {
        const bool is_added = n < ions.added.size();
        const PlacedIon& ion = is_added ? ions.added[n] : ions.removed[n - ions.added.size()];
        return MeshIon{body.frame.to_solid(ion.position), is_added ? ion.charge : -ion.charge, ion.cloud};
      }};
}

/// Points whose box holds a cross-section of a slab or wire. None if the crystal goes on along an open direction.
std::vector<Wide3> cross_section_of(const CutCrystal& crystal) {
  const Shape& base = crystal.base;
  if (base.cuts.empty()) return {};
  if (crystal.form() == Form::surface) {
    const Wide3 up = unit(base.cuts.front()->normal);
    const Wide top = crystal.reach_along(up), bottom = -crystal.reach_along(-up);
    return std::isinf(top - bottom) ? std::vector<Wide3>{} : std::vector{top * up, bottom * up};
  }
  return base.is_wire() ? base.edge_points(base.edge_directions().front()) : std::vector<Wide3>{};
}

/// Nothing if they are too many, or not neutral by themselves.
std::optional<PeriodicCharges> one_repeat(const Body& body, const std::vector<Wide3>& periods,
                                          const std::vector<Wide3>& section) {
  const CutCrystal& crystal = body.crystal;
  const auto count = static_cast<int>(periods.size());
  const WideBasis cell = completed(periods), frame = frame_along(cell, count);
  Box box = box_around(section, frame).grown(crystal.base.fringe());
  const Box repeated = box_around(corners_of({}, cell), frame);
  for (int axis = 0; axis < count; ++axis)
    std::tie(box.low[axis], box.high[axis]) = std::pair(repeated.low[axis], repeated.high[axis]);
  box = box.grown(body.bond / 100);
  if (body.ions_per_volume(box.volume()) > limits::carved_ions) return std::nullopt;

  const auto ions = std::make_shared<std::vector<MeshIon>>();
  const Repeat repeat(cell, periods.size());
  Wide net = 0, magnitudes = 0;
  for_each_ion(crystal.motif, crystal.base, box, [&](std::size_t site, const Int3& at, const Wide3& position) {
    if (!repeat.contains(position)) return;
    const double charge = crystal.base.charge_of(crystal.motif, site, at);
    ions->push_back({body.frame.to_solid(position), charge, crystal.motif.sites[site].cloud});
    net += charge;
    magnitudes += std::abs(charge);
  });
  if (std::abs(net) > 2e-16L * magnitudes) return std::nullopt;
  return PeriodicCharges{body.frame.turned(periods), ions->size(), [ions](std::size_t n) { return (*ions)[n]; }};
}

bool enter_slab_or_wire(const Body& body, MeshSource& source) {
  const std::vector<Wide3> periods = body.crystal.periods(), section = cross_section_of(body.crystal);
  const std::optional<PeriodicCharges> primitive = section.empty() ? std::nullopt : one_repeat(body, periods, section);
  if (!primitive) return false;
  source.as_given = source.primitive = *primitive;
  if (periods.size() == 2) source.up = body.frame.turned(unit(body.crystal.base.cuts.front()->normal));

  std::vector<Wide3> given;
  std::ranges::copy_if(body.lattice, std::back_inserter(given),
                       [&](const Wide3& row) { return is_translation(row, periods, 1e-12L); });
  if (given.size() != periods.size()) return true;
  if (std::abs(determinant(completed(given))) < 1.5L * std::abs(determinant(completed(periods))))
    source.as_given.periods = body.frame.turned(given);
  else
    source.as_given = one_repeat(body, given, section).value_or(*primitive);
  return true;
}

/// Over the box that the charges take, with half a bond around them.
double density_of(const PeriodicCharges& charges, double bond) {
  const WideBasis cell = completed(charges.periods);
  std::vector<Wide3> sample;
  for (std::size_t n = 0; n < charges.count; n += 1 + charges.count / 2000) sample.push_back(charges.at(n).position);
  const Box box = box_around(sample, cell).grown(bond / 2);
  Wide volume = std::abs(determinant(cell));
  for (auto axis = static_cast<int>(charges.periods.size()); axis < 3; ++axis) volume *= box.high[axis] - box.low[axis];
  return static_cast<double>(static_cast<Wide>(charges.count) / volume);
}

}  // namespace

std::optional<MeshSource> mesh_source_of(const Model& model, const std::vector<SharedTables>& pieces,
                                         std::size_t least_ions) {
  const std::optional<Model::Origin> first = model.origin_of(pieces.front()), last = model.origin_of(pieces.back());
  if (model.truncation() || !first || !last || first->body != last->body || pieces.size() > 2) return std::nullopt;
  const Body& body = *first->body;
  MeshSource source{.bond = body.bond, .coulomb = body.coulomb(), .tolerance = model.tolerance_of_each_piece()};
  if (const auto* finite = std::get_if<const FiniteIons*>(&first->piece.ions))
    enter_finite(body, **finite, source);
  else if (first->piece.crystal() && body.form() == Form::bulk)
    enter_bulk(body, source);
  else if (!first->piece.crystal() || body.form() == Form::corner || !enter_slab_or_wire(body, source))
    return std::nullopt;
  if (source.primitive.count < least_ions) return std::nullopt;

  if (pieces.size() == 2) {
    // Clouds have no poles to cancel, so their changes can always be summed apart.
    if (!body.layers.empty() || !body.rows.empty() || !body.changes || body.spec.smearing.any()) return std::nullopt;
    source.changes = *body.changes;
    for (auto* ions : {&source.changes.added, &source.changes.removed})
      for (PlacedIon& ion : *ions) ion.position = body.frame.to_solid(ion.position);
  }
  source.density = density_of(source.primitive, source.bond);
  if (!body.spec.smearing.any()) source.clouds = {Cloud::point()};
  for (std::size_t n = 0; n < source.as_given.count && body.spec.smearing.any(); ++n)
    if (const Cloud cloud = source.as_given.at(n).cloud; std::ranges::count(source.clouds, cloud) == 0)
      source.clouds.push_back(cloud);
  return source;
}

}  // namespace potmap
