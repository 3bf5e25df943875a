#include "host/crystal/terminations.h"

#include <algorithm>

#include "host/crystal/symmetry.h"

namespace potmap {
namespace {

/// The layers of the repeat that the plane has on top, from the top down.
std::vector<Layer> top_repeat(const Motif& motif, const Plane& plane, Wide slack) {
  std::vector<Layer> single, layers;
  for (std::size_t j = 0; j < motif.sites.size(); ++j) {
    const Site& site = motif.sites[j];
    single.push_back({dot(widen(plane.miller), site.at) + plane.last_layer[j], site.charge, {site.ion}});
  }
  std::stable_sort(single.begin(), single.end(), [](const Layer& a, const Layer& b) { return a.level > b.level; });
  for (const Layer& next : single) {
    if (layers.empty() || layers.back().level - next.level > slack * norm(plane.normal))
      layers.push_back({next.level, 0, {}});
    layers.back().charge += next.charge;
    layers.back().ions.push_back(next.ions.front());
  }
  return layers;
}

/// `low` to six decimals, or as many more as it takes to stay clear of `high`, and never rounded below itself.
double rounded_up(Wide low, Wide high, Wide slack) {
  for (Wide scale = 1e6L; scale < 1e15L; scale *= 10)
    if (const Wide candidate = std::ceil((low - slack / 4) * scale) / scale; candidate < high - 2 * slack)
      return static_cast<double>(candidate) + 0.0;
  return static_cast<double>(low);
}

/// Charge times levels, to charge times length per area.
Wide dipole_density(const Motif& motif, const Plane& plane, Wide dipole) {
  return dipole / (motif.volume() * dot(plane.normal, plane.normal));
}

}  // namespace

Wide repeat_dipole(const Motif& motif, const Plane& plane) {
  Wide dipole = 0;
  for (std::size_t j = 0; j < motif.sites.size(); ++j)
    dipole += motif.sites[j].charge *
              (dot(widen(plane.miller), motif.sites[j].at) + (plane.last_layer[j] - plane.highest_layer));
  return dipole;
}

std::vector<Termination> terminations_of(const Motif& motif, const Plane& face, Wide slack, std::size_t layers) {
  const std::vector<Layer> repeat = top_repeat(motif, face, slack);
  const std::size_t count = repeat.size();
  const bool neutral =
      std::all_of(repeat.begin(), repeat.end(), [](const Layer& l) { return std::abs(l.charge) < polar_limit; });
  const Wide per_length = norm(face.normal);
  std::vector<Termination> found;
  Wide dipole = repeat_dipole(motif, face);
  for (std::size_t top = 0; top < count; ++top) {
    const Wide gap = (top == 0 ? repeat.back().level + 1 : repeat[top - 1].level) - repeat[top].level;
    const Wide level = repeat[top].level - std::ceil(repeat[top].level - 0.5L - 1e-12L);  // the copy nearest to 0
    Termination& termination = found.emplace_back();
    termination.at = rounded_up(level / face.levels_per_at, (level + gap) / face.levels_per_at,
                                slack * per_length / face.levels_per_at);
    termination.tasker = std::abs(dipole) > polar_limit ? 3 : neutral ? 1 : 2;
    termination.dipole = termination.tasker == 3 ? static_cast<double>(dipole_density(motif, face, dipole)) : 0;
    termination.gap = static_cast<double>(gap / per_length);
    for (std::size_t below = top; below < top + std::min(layers, count); ++below) {
      termination.layers.push_back(repeat[below % count]);
      termination.layers.back().level += level - repeat[top].level - (below >= count);
    }
    dipole -= repeat[top].charge;  // the top layer moves to the bottom of the repeat
  }
  const auto rank = [&](const Termination& t) {
    return std::tuple(t.tasker == 3, -std::round(t.gap / slack / 1e3), std::abs(t.at));
  };
  std::stable_sort(found.begin(), found.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return found;
}

std::vector<Termination> distinct_terminations(const Motif& motif, const Cell& cell, const Plane& face, Wide slack,
                                               std::size_t layers) {
  std::vector<double> shifts;  // of level, by the operations that keep the face's normal
  for (const Operation& operation : symmetry_of(motif, cell).operations)
    if (combine(face.miller, operation.rotation) == face.miller)
      shifts.push_back(dot(narrow(face.miller), operation.translation));

  std::vector<Termination> distinct;
  for (Termination& next : terminations_of(motif, face, slack, std::max<std::size_t>(layers, 1))) {
    const auto same = [&](const Termination& earlier) {
      return std::any_of(shifts.begin(), shifts.end(), [&](double shift) {
        return std::abs(std::remainder(next.layers[0].level - earlier.layers[0].level - shift, 1.L)) < 1e-7L;
      });
    };
    if (std::none_of(distinct.begin(), distinct.end(), same)) distinct.push_back(std::move(next));
  }
  return distinct;
}

void refuse_polar(const Motif& motif, const Plane& plane, Wide slack, const std::string& length) {
  std::vector<std::string> working;
  for (const Termination& termination : terminations_of(motif, plane, slack))
    if (termination.tasker != 3 && working.size() < 8) working.push_back(fmt::format("at: {}", termination.at));
  const Wide dipole = repeat_dipole(motif, plane);
  std::string remedy = working.empty()
                           ? "No termination of this face is free of one; model a finite slab with two cuts."
                           : fmt::format("These terminations have none: {}.", show_list(working, "or"));
  if (std::abs(dipole) < 1e-3L) remedy += " So small a dipole may come from rounded coordinates; give them in full.";
  refuse(plane.where,
         "the cut {} is polar: each repeat of its layers carries a dipole of {:.6g} e/{} per area, so the potential "
         "is infinite. {}",
         show_miller(plane.given_miller), static_cast<double>(dipole_density(motif, plane, dipole)), length, remedy);
}

}  // namespace potmap
