#include "host/analysis/face.h"

#include "host/crystal/compensation.h"
#include "host/crystal/terminations.h"

namespace potmap {
namespace {

constexpr std::size_t layers_shown = 4;

std::vector<Face::Termination> listed(const Body& body, const Groups& groups, const Plane& face) {
  const CutCrystal& crystal = body.crystal();
  std::vector<Face::Termination> all;
  for (const Termination& cut : distinct_terminations(crystal, groups, body.spec.cell, face, layers_shown)) {
    Face::Termination& entry = all.emplace_back();
    entry = {cut.at,
             cut.tasker,
             cut.dipole,
             cut.gap,
             {},
             cut.bonds.in_groups + cut.bonds.in_networks,
             cut.bonds.in_groups > 0};
    if (cut.is_polar()) {
      const SharedPlane plane = moved_to(crystal.motif, face, cut.layers[0].level + cut.gap / 2 * norm(face.normal));
      entry.compensation = static_cast<double>(-repeat_dipole(crystal.motif, *plane));
      entry.coverage = coverage_of(crystal, *plane);
    }
    for (const Layer& layer : cut.layers)
      entry.layers.push_back({composition_of(crystal, layer.sites),
                              std::abs(layer.charge) < polar_limit ? 0 : static_cast<double>(layer.charge),
                              static_cast<double>((cut.layers[0].level - layer.level) / norm(face.normal))});
  }
  return all;
}

}  // namespace

Face face_of(const Body& body, const Int3& miller, const std::string& where) {
  if (body.spec.cell.periodic_axes() < 3)
    refuse(body.spec.cell.where,
           "this is a slab, wire or cluster already. Give the bulk crystal to list its terminations.");
  const SharedPlane plane = body.plane(miller, 0, where);
  const Groups groups = groups_of(body.crystal());
  Face face{
      {miller.x, miller.y, miller.z}, static_cast<double>(1 / norm(plane->normal)), listed(body, groups, *plane), {}};
  if (groups.centres) face.whole_terminations = listed(body, groups, *body.plane(miller, 0, where, groups.centres));
  return face;
}

}  // namespace potmap
