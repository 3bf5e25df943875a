#include "host/crystal/terminations.h"

#include <algorithm>
#include <numeric>

#include "host/base/text.h"
#include "host/crystal/symmetry.h"

namespace potmap {
namespace {

/// `low` to six decimals, or as many more as it takes to stay clear of `high`, and never rounded below itself.
double rounded_up(Wide low, Wide high, Wide margin) {
  for (Wide scale = 1e6L; scale < 1e15L; scale *= 10)
    if (const Wide candidate = std::ceil((low - margin / 4) * scale) / scale; candidate < high - 2 * margin)
      return static_cast<double>(candidate) + 0.0;
  return static_cast<double>(low);
}

/// Charge times levels, to charge times length per area.
Wide dipole_density(const Motif& motif, const Plane& plane, Wide dipole) {
  return dipole / (motif.volume() * dot(plane.normal, plane.normal));
}

/// Each layer of the repeat in turn as the top one.
std::vector<Termination> each_layer_on_top(const CutCrystal& crystal, const Groups& groups, const Plane& face,
                                           bool forgive_noise, std::size_t layers) {
  const Motif& motif = crystal.motif;
  const Wide per_length = norm(face.normal),
             thickness = forgive_noise ? crystal.layer_thickness() : crystal.resolution();
  // The face's own plane may pass through a layer. The repeat then starts just above that.
  SharedPlane start = moved_to(motif, face, face.threshold);
  if (2 * (start->threshold - start->top) < thickness * per_length)
    start = moved_to(motif, face, face.threshold + thickness * per_length);
  const std::vector<Layer> repeat = top_repeat(motif, *start, thickness);
  const std::size_t count = repeat.size();
  const bool neutral =
      std::all_of(repeat.begin(), repeat.end(), [](const Layer& l) { return std::abs(l.charge) < polar_limit; });

  std::vector<Termination> found;
  Wide dipole = repeat_dipole(motif, *start);
  BondCount bonds(groups, *start);
  for (std::size_t top = 0; top < count; ++top) {
    const Wide gap = (top == 0 ? repeat.back().lowest + 1 : repeat[top - 1].lowest) - repeat[top].level;
    const Wide past_half = forgive_noise ? thickness * per_length : 1e-12L;
    const Wide level = repeat[top].level - std::ceil(repeat[top].level - 0.5L - past_half);  // the copy nearest to 0
    const bool polar = std::abs(dipole) > polar_limit && !(forgive_noise && is_noise(crystal, face, dipole));
    Termination& termination = found.emplace_back();
    termination.at = rounded_up(level / face.levels_per_at, (level + gap) / face.levels_per_at,
                                crystal.resolution() * per_length / face.levels_per_at);
    termination.tasker = polar ? 3 : neutral ? 1 : 2;
    termination.dipole = polar ? static_cast<double>(dipole_density(motif, face, dipole)) : 0;
    termination.gap = static_cast<double>(gap / per_length);
    termination.forgives_noise = forgive_noise;
    termination.whole = face.centres != nullptr;
    termination.bonds = bonds.broken();
    for (std::size_t below = top; below < top + std::min(layers, count); ++below) {
      termination.layers.push_back(repeat[below % count]);
      termination.layers.back().level += level - repeat[top].level - (below >= count);
    }
    dipole -= repeat[top].charge;  // the top layer moves to the bottom of the repeat
    for (const std::size_t site : repeat[top].sites) bonds.take_off(static_cast<int>(site));
  }
  return found;
}

/// Each value, or the lowest of those that follow it in steps of at most `blur`.
std::vector<double> blurred(const std::vector<double>& values, double blur) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](auto a, auto b) { return values[a] < values[b]; });
  std::vector<double> result = values;
  for (std::size_t n = 1; n < order.size(); ++n)
    if (values[order[n]] - result[order[n - 1]] <= blur) result[order[n]] = result[order[n - 1]];
  return result;
}

/// The smaller, the better.
std::pair<bool, bool> flaws_of(const Termination& cut) { return {cut.is_polar(), cut.bonds.in_groups > 0}; }

/// The last tie goes to the one nearest the origin. Noise must not break a tie, or a relaxed crystal would be cut
/// elsewhere than the ideal one.
std::vector<Termination> ranked(const CutCrystal& crystal, const Plane& face, const std::vector<Termination>& found) {
  const bool noisy = found.front().forgives_noise;
  const double blur = noisy ? 2 * crystal.layer_thickness() : 0;
  std::vector<double> gaps, distances, dipoles;
  for (const Termination& termination : found) {
    gaps.push_back(noisy ? -termination.gap : -std::round(termination.gap / crystal.resolution() / 1e3));
    distances.push_back(std::abs(termination.at));
    dipoles.push_back(std::abs(termination.dipole / static_cast<double>(dipole_density(crystal.motif, face, 1))));
  }
  gaps = blurred(gaps, blur);
  dipoles = blurred(dipoles, 0.01 * crystal.largest_charge);
  distances = blurred(distances, static_cast<double>(blur * norm(face.normal) / face.levels_per_at));
  std::vector<std::size_t> order(found.size());
  std::iota(order.begin(), order.end(), 0);
  const auto rank = [&](std::size_t n) {
    return std::tuple(flaws_of(found[n]), found[n].bonds.in_networks, dipoles[n], gaps[n], distances[n], found[n].at);
  };
  std::sort(order.begin(), order.end(), [&](auto a, auto b) { return rank(a) < rank(b); });
  std::vector<Termination> sorted;
  sorted.reserve(found.size());
  for (const std::size_t n : order) sorted.push_back(found[n]);
  return sorted;
}

/// The face's terminations by a plane, and then those by whole groups.
std::pair<std::vector<Termination>, std::vector<Termination>> both_kinds(const CutCrystal& crystal,
                                                                         const Groups& groups, Plane face) {
  face.centres = nullptr;
  std::vector<Termination> plain = terminations_of(crystal, groups, *moved_to(crystal.motif, face, face.threshold));
  face.centres = groups.centres;
  if (!face.centres) return {std::move(plain), std::vector<Termination>{}};
  return {std::move(plain), terminations_of(crystal, groups, *moved_to(crystal.motif, face, face.threshold))};
}

/// What else the user could write for a polar cut.
std::string other_terminations(const CutCrystal& crystal, const Plane& plane) {
  constexpr std::size_t most_shown = 8;
  const auto [plain, whole] = both_kinds(crystal, groups_of(crystal), plane);
  std::vector<std::string> sound, breaking;
  for (const auto* kind : {&plain, &whole})
    for (const Termination& cut : *kind)
      if (auto& list = cut.bonds.in_groups > 0 ? breaking : sound; !cut.is_polar() && list.size() < most_shown)
        list.push_back(fmt::format("at: {}{}", cut.at, cut.whole ? " with whole: true" : ""));
  if (!sound.empty()) return fmt::format("These terminations have none: {}.", show_list(sound, "or"));
  if (!breaking.empty())
    return fmt::format("Only terminations that break covalent groups have none: {}.", show_list(breaking, "or"));
  return "No termination of this face is free of one, but a slab with two cuts may have one.";
}

}  // namespace

Wide repeat_dipole(const Motif& motif, const Plane& plane) {
  Wide dipole = 0;
  for (std::size_t j = 0; j < motif.sites.size(); ++j)
    dipole += motif.sites[j].charge *
              (phase_of(plane.miller, motif.sites[j].at) + (plane.last_layer[j] - plane.highest_layer));
  return dipole;
}

bool is_noise(const CutCrystal& crystal, const Plane& plane, Wide dipole) {
  Wide magnitudes = 0;
  for (const Site& site : crystal.motif.sites) magnitudes += std::abs(site.charge);
  // The margin is for noise along each axis, of which a tilted face sees more. On a face of high index the levels are
  // so close that such noise could excuse whole ions, hence the second bound.
  return std::abs(dipole) <=
         std::min(1.25L * crystal.noise() * magnitudes * norm(plane.normal), 0.1L * crystal.largest_charge);
}

std::vector<Layer> top_repeat(const Motif& motif, const Plane& plane, Wide thickness) {
  std::vector<std::pair<Wide, int>> levels;
  levels.reserve(motif.sites.size());
  for (int site = 0; site < std::ssize(motif.sites); ++site)
    levels.emplace_back(plane.anchor_phase(motif, site) + plane.last_layer[site], site);
  std::stable_sort(levels.begin(), levels.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<Layer> layers;
  for (const auto& [level, site] : levels) {
    if (layers.empty() || layers.back().level - level > thickness * norm(plane.normal))
      layers.push_back({level, level, 0, {}});
    layers.back().lowest = level;
    layers.back().charge += motif.sites[site].charge;
    layers.back().sites.push_back(site);
  }
  return layers;
}

std::vector<Termination> terminations_of(const CutCrystal& crystal, const Groups& groups, const Plane& face,
                                         std::size_t layers) {
  std::vector<Termination> exact = ranked(crystal, face, each_layer_on_top(crystal, groups, face, false, layers));
  if (flaws_of(exact.front()) == std::pair(false, false) && exact.front().gap > crystal.layer_thickness()) return exact;
  std::vector<Termination> forgiving = ranked(crystal, face, each_layer_on_top(crystal, groups, face, true, layers));
  return flaws_of(exact.front()) < flaws_of(forgiving.front()) ? exact : forgiving;
}

std::vector<Termination> distinct_terminations(const CutCrystal& crystal, const Groups& groups, const Cell& cell,
                                               const Plane& face, std::size_t layers) {
  std::vector<Termination> all = terminations_of(crystal, groups, face, std::max<std::size_t>(layers, 1));
  const bool noisy = all.front().forgives_noise;
  const double precision = noisy ? 2 * crystal.layer_thickness() : exact_precision;
  std::vector<double> shifts;  // of level, by the operations that keep the face's normal
  for (const Operation& operation : symmetry_of(crystal.motif, cell, precision).operations)
    if (combine(face.miller, operation.rotation) == face.miller)
      shifts.push_back(phase_of(face.miller, operation.translation));

  const Wide same_level = noisy ? precision * norm(face.normal) : 1e-7L;
  std::vector<Termination> distinct;
  for (Termination& next : all) {
    const auto same = [&](const Termination& earlier) {
      return earlier.tasker == next.tasker && std::any_of(shifts.begin(), shifts.end(), [&](double shift) {
               return std::abs(std::remainder(next.layers[0].level - earlier.layers[0].level - shift, 1.L)) <
                      same_level;
             });
    };
    if (std::none_of(distinct.begin(), distinct.end(), same)) distinct.push_back(std::move(next));
  }
  return distinct;
}

Termination best_termination(const CutCrystal& crystal, const Groups& groups, const Plane& face) {
  const auto [plain, whole] = both_kinds(crystal, groups, face);
  if (whole.empty()) return plain.front();
  const auto intact = std::find_if(plain.begin(), plain.end(), [](auto& cut) { return cut.bonds.in_groups == 0; });
  const bool plane_serves = !face.centres && intact != plain.end() && (!intact->is_polar() || whole.front().is_polar());
  return plane_serves ? *intact : whole.front();
}

std::string cut_text(const Int3& miller, std::optional<double> at, bool whole, bool compensate) {
  return fmt::format("{{miller: [{}, {}, {}]{}{}{}}}", miller.x, miller.y, miller.z,
                     at ? ", at: " + yaml_number(*at) : "", whole ? ", whole: true" : "",
                     compensate ? ", compensate: true" : "");
}

void refuse_polar(const CutCrystal& crystal, const Plane& plane, const Notices& remarks) {
  const Wide dipole = repeat_dipole(crystal.motif, plane), per_at = plane.levels_per_at;
  const double at = rounded_up(plane.top / per_at, (2 * plane.threshold - plane.top) / per_at,
                               crystal.resolution() * norm(plane.normal) / per_at);
  std::string remedy =
      fmt::format("{} To cancel it by a charge on the top layer, write the cut as {}.",
                  other_terminations(crystal, plane), cut_text(plane.given_miller, at, plane.centres != nullptr, true));
  // Noise of a few thousandths of an angstrom on each charge gives a dipole of about this size.
  double magnitudes = 0;
  for (const Site& site : crystal.motif.sites) magnitudes += std::abs(site.charge);
  if (std::abs(dipole) / norm(plane.normal) < 50 * crystal.noise() * magnitudes)
    remedy += fmt::format(
        " So small a dipole may come from rounded or relaxed coordinates; 'symmetrize: 0.01'{} removes those.",
        either(" (--symmetrize)"));
  for (const Notice& remark : remarks) remedy += " " + remark.text;
  refuse(plane.where,
         "the cut {} is polar: each repeat of its layers carries a dipole of {:.6g} e/{} per area, so the potential "
         "is infinite. {}",
         show_miller(plane.given_miller), static_cast<double>(dipole_density(crystal.motif, plane, dipole)),
         crystal.length_name(), remedy);
}

}  // namespace potmap
