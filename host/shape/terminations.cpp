// Lists and ranks terminations, and words the refusal of a polar one.
#include "host/shape/terminations.h"

#include <algorithm>
#include <numeric>

#include "host/base/text.h"
#include "host/cell/symmetry.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// Charge times levels, to charge times length per area.
Wide dipole_density(const Motif& motif, const Plane& plane, Wide dipole) {
  return dipole / (motif.volume() * dot(plane.normal, plane.normal));
}

// The margin is for noise along each axis, of which a tilted face sees more. On a face of high index the levels are so
// close that such noise could excuse whole ions, hence the second bound.
Wide dipole_of_noise(const CutCrystal& crystal, const Plane& plane) {
  return std::min(1.25L * crystal.noise() * crystal.motif.unsigned_charge() * norm(plane.normal),
                  0.1L * crystal.largest_charge);
}

/// A termination, and what it would be without the crystal's noise.
struct RankedCut {
  Termination cut;
  double dipole, gap, level;  ///< clean: in charge times levels, as a length, and in levels
  bool charges_bonded_atoms;  ///< in a crystal with a covalent network, the compensation is not left to lone ions
};

/// From the first gap that parts two layers down, once round the repeat.
std::vector<Layer> layers_between(const Motif& motif, const std::vector<Gap>& gaps, std::size_t first) {
  std::vector<Layer> layers;
  for (std::size_t n = first; n < first + gaps.size(); ++n) {
    const Gap& gap = gaps[n % gaps.size()];
    if (gap.divides_layers) layers.push_back({gap.floor - (n >= gaps.size()), 0, {}});
    layers.back().charge += motif.sites[gap.site].charge;
    layers.back().sites.push_back(gap.site);
  }
  return layers;
}

/// Each layer of the repeat in turn as the top one, in the copy that lies nearest to the origin.
std::vector<RankedCut> each_layer_on_top(const CutCrystal& crystal, const Groups& groups, const Plane& face,
                                         const std::optional<Noise>& noise, std::size_t layers_kept) {
  const Motif& motif = crystal.motif;
  const Wide per_length = norm(face.normal);
  const std::vector<Gap> gaps = gaps_under(crystal, groups, face, noise);
  const std::vector<Layer> repeat =
      layers_between(motif, gaps, std::ranges::find(gaps, true, &Gap::divides_layers) - gaps.begin());
  const bool neutral = std::ranges::all_of(repeat, [](const Layer& l) { return std::abs(l.charge) < polar_limit; });
  const auto is_polar = [limit = std::max(polar_limit, dipole_of_noise(crystal, face))](Wide dipole) {
    return std::abs(dipole) > limit;
  };

  Wide dipole = repeat_dipole(motif, face), to_clean_dipole = 0;
  for (std::size_t site = 0; noise && site < motif.sites.size(); ++site)
    to_clean_dipole += motif.sites[site].charge * phase_of(face.miller, noise->corrections[site]);
  const bool has_network = std::ranges::count(groups.in_network, true) > 0;
  BondCount bonds(groups, face);
  std::vector<RankedCut> found;
  for (const Gap& gap : gaps) {
    throw_if_cancelled();
    if (gap.divides_layers) {
      const std::size_t top = found.size();
      const Wide whole_levels = std::ceil(gap.clean_floor - 0.5L - crystal.rounded_layer() * per_length);
      const bool polar = is_polar(dipole), clean_polar = polar && is_polar(dipole + to_clean_dipole);
      Termination cut{at_in_gap(crystal, face, gap.floor - whole_levels, gap.width),
                      polar     ? 3
                      : neutral ? 1
                                : 2,
                      polar ? static_cast<double>(dipole_density(motif, face, dipole)) : 0,
                      static_cast<double>(gap.width / per_length),
                      {},
                      std::abs(dipole) <= polar_limit,
                      clean_polar,
                      face.centres != nullptr,
                      bonds.broken(),
                      -dipole};
      for (std::size_t below = top; below < top + std::min(layers_kept, repeat.size()); ++below) {
        cut.layers.push_back(repeat[below % repeat.size()]);
        cut.layers.back().level -= whole_levels + (below >= repeat.size());
      }
      const auto is_bonded = [&](std::size_t site) { return !groups.bonds[site].empty(); };
      found.push_back({std::move(cut), clean_polar ? static_cast<double>(dipole + to_clean_dipole) : 0,
                       static_cast<double>(gap.clean_width / per_length),
                       static_cast<double>(gap.clean_floor - whole_levels),
                       clean_polar && has_network && std::ranges::any_of(repeat[top].sites, is_bonded)});
    }
    dipole -= motif.sites[gap.site].charge;  // the top ion moves to the bottom of the repeat
    bonds.take_off(static_cast<int>(gap.site));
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

bool is_flawless(const Termination& cut) { return cut.is_exact && cut.bonds.in_groups == 0; }

/// The levels after which the clean crystal repeats along the normal, and its surface cells in the motif's.
std::pair<double, double> clean_repeat(const Motif& motif, const Plane& face, const std::optional<Noise>& noise) {
  if (!noise) return {1, 1};
  const Wide copies = std::round(motif.volume() / std::abs(determinant(noise->clean_lattice)));
  const Int3 rises = nearest_integers(copies * project(noise->clean_lattice, face.normal));
  const auto surface_cells = static_cast<double>(std::gcd(rises.x, std::gcd(rises.y, rises.z)));
  return {surface_cells / static_cast<double>(copies), surface_cells};
}

/// The last tie goes to the one nearest the origin. Noise must not break a tie, or a relaxed crystal would be cut
/// elsewhere than the ideal one.
std::vector<Termination> ranked(const CutCrystal& crystal, const Groups& groups, const Plane& face,
                                const std::optional<Noise>& noise, std::size_t layers_kept) {
  std::vector<RankedCut> found = each_layer_on_top(crystal, groups, face, noise, layers_kept);
  const bool exact = std::ranges::any_of(found, [](const RankedCut& each) { return is_flawless(each.cut); });
  const double blur = exact ? 1e3 * crystal.resolution() : 2 * crystal.rounded_layer(),
               blur_in_levels = blur * static_cast<double>(norm(face.normal));
  const auto [period, surface_cells] = clean_repeat(crystal.motif, face, noise);
  std::vector<double> gaps, distances, dipoles;
  for (const RankedCut& each : found) {
    gaps.push_back(-each.gap);
    // The clean crystal would know this layer by its copy half a period over the origin, and not under it.
    distances.push_back(each.level < blur_in_levels - period / 2 ? 1 - each.level : std::abs(each.level));
    dipoles.push_back(std::abs(each.dipole));
  }
  gaps = blurred(gaps, blur);
  dipoles = blurred(dipoles, 0.01 * crystal.largest_charge * surface_cells);
  distances = blurred(distances, blur_in_levels);

  std::vector<std::size_t> order(found.size());
  std::iota(order.begin(), order.end(), 0);
  const auto rank = [&](std::size_t n) {
    const Termination& cut = found[n].cut;
    return std::tuple(cut.is_polar_without_noise, cut.is_polar(), cut.bonds.in_groups > 0, cut.bonds.in_networks,
                      dipoles[n], gaps[n], found[n].charges_bonded_atoms, distances[n], cut.at);
  };
  std::sort(order.begin(), order.end(), [&](auto a, auto b) { return rank(a) < rank(b); });
  std::vector<Termination> sorted;
  sorted.reserve(found.size());
  for (const std::size_t n : order) sorted.push_back(std::move(found[n].cut));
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
  CutCrystal thin = crystal;
  thin.layer_gap = thin.rounded_layer();
  if (const Termination cut = best_termination(thin, groups_of(thin), plane); !cut.is_polar())
    return fmt::format("Only a cut through a layer has none, in a gap of {:.2g} {}.", cut.gap, crystal.length_name());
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
  return std::abs(dipole) <= dipole_of_noise(crystal, plane);
}

double at_in_gap(const CutCrystal& crystal, const Plane& face, Wide floor, Wide width) {
  const Wide low = floor / face.levels_per_at, high = (floor + width) / face.levels_per_at,
             margin = crystal.resolution() * norm(face.normal) / face.levels_per_at;
  for (Wide scale = 1e6L; scale < 1e15L; scale *= 10)
    if (const Wide candidate = std::ceil((low - margin / 4) * scale) / scale; candidate < high - 2 * margin)
      return static_cast<double>(candidate) + 0.0;
  return static_cast<double>(low);
}

std::vector<Termination> terminations_of(const CutCrystal& crystal, const Groups& groups, const Plane& face,
                                         std::size_t layers) {
  std::vector<Termination> as_given = ranked(crystal, groups, face, std::nullopt, layers);
  const std::optional<Noise> noise = is_flawless(as_given.front()) ? std::nullopt : noise_of(crystal);
  return noise ? ranked(crystal, groups, face, noise, layers) : as_given;
}

std::vector<Termination> distinct_terminations(const CutCrystal& crystal, const Groups& groups, const Cell& cell,
                                               const Plane& face, std::size_t layers) {
  std::vector<Termination> all = terminations_of(crystal, groups, face, std::max<std::size_t>(layers, 1));
  const bool noisy = !is_flawless(all.front());
  const double precision = noisy ? 2 * crystal.rounded_layer() : exact_precision;
  std::vector<double> shifts;  // of level, by the operations that keep the face's normal
  for (const Operation& operation : symmetry_of(crystal.motif, cell, precision).operations)
    if (combine(face.miller, operation.rotation) == face.miller)
      shifts.push_back(phase_of(face.miller, operation.translation));

  const Wide same_level = noisy ? precision * norm(face.normal) : 1e-7L;
  std::vector<Termination> distinct;
  for (Termination& next : all) {
    throw_if_cancelled();
    const auto same = [&](const Termination& earlier) {
      return earlier.tasker == next.tasker && std::any_of(shifts.begin(), shifts.end(), [&](double shift) {
               return std::abs(std::remainder(next.layers[0].level - earlier.layers[0].level - shift, 1.L)) <
                      same_level;
             });
    };
    if (shifts.size() < 2 || std::none_of(distinct.begin(), distinct.end(), same)) distinct.push_back(std::move(next));
  }
  return distinct;
}

Termination best_termination(const CutCrystal& crystal, const Groups& groups, const Plane& face) {
  const auto [plain, whole] = both_kinds(crystal, groups, face);
  if (whole.empty()) return plain.front();
  const auto intact = std::find_if(plain.begin(), plain.end(), [](auto& cut) { return cut.bonds.in_groups == 0; });
  const bool plane_serves = !face.centres && intact != plain.end() &&
                            (!intact->is_polar_without_noise || whole.front().is_polar_without_noise);
  return plane_serves ? *intact : whole.front();
}

std::string cut_text(const Int3& miller, std::optional<double> at, bool whole, bool compensate) {
  return fmt::format("{{miller: [{}, {}, {}]{}{}{}}}", miller.x, miller.y, miller.z,
                     at ? ", at: " + yaml_number(*at) : "", whole ? ", whole: true" : "",
                     compensate ? ", compensate: true" : "");
}

void refuse_polar(const CutCrystal& crystal, const Plane& plane, const Notices& remarks) {
  const Wide dipole = repeat_dipole(crystal.motif, plane);
  const double at = at_in_gap(crystal, plane, plane.top, 2 * (plane.threshold - plane.top));
  std::string remedy =
      fmt::format("{} To cancel it by a charge on the top layer, write the cut as {}.",
                  other_terminations(crystal, plane), cut_text(plane.given_miller, at, plane.centres != nullptr, true));
  // Noise of a few thousandths of an angstrom on each charge gives a dipole of about this size.
  if (std::abs(dipole) / norm(plane.normal) < 50 * crystal.noise() * crystal.motif.unsigned_charge())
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
