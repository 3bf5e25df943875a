#include "host/analysis/face.h"

#include <map>

#include "host/crystal/terminations.h"

namespace potmap {
namespace {

constexpr std::size_t layers_shown = 4;

std::string composition(const Layer& layer, const CutCrystal& crystal) {
  std::map<std::pair<bool, std::string>, int> counts;  // cations first
  for (const int site : layer.sites)
    ++counts[{crystal.motif.sites[site].charge < 0, crystal.element(crystal.motif.sites[site])}];
  std::string text;
  for (const auto& [kind, count] : counts) text += count == 1 ? kind.second : kind.second + std::to_string(count);
  return text;
}

}  // namespace

Face face_of(const Solid& solid, const Int3& miller, const std::string& where) {
  if (solid.spec.cell.periodic_axes() < 3)
    refuse(solid.spec.cell.where,
           "this is a slab, wire or cluster already. Give the bulk crystal to list its terminations.");
  const SharedPlane plane = solid.plane(miller, 0, where);
  Face face{{miller.x, miller.y, miller.z}, static_cast<double>(1 / norm(plane->normal)), {}};
  for (const Termination& cut : distinct_terminations(solid.crystal(), solid.spec.cell, *plane, layers_shown)) {
    face.terminations.push_back({cut.at, cut.tasker, cut.dipole, cut.gap, {}});
    for (const Layer& layer : cut.layers)
      face.terminations.back().layers.push_back(
          {composition(layer, solid.crystal()),
           std::abs(layer.charge) < polar_limit ? 0 : static_cast<double>(layer.charge),
           static_cast<double>(cut.layers[0].level - layer.level) * face.spacing});
  }
  return face;
}

}  // namespace potmap
