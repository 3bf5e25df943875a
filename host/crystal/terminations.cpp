#include "host/crystal/terminations.h"

#include <algorithm>
#include <numeric>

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
std::vector<Termination> each_layer_on_top(const CutCrystal& crystal, const Plane& face, bool forgive_noise,
                                           std::size_t layers) {
  const Motif& motif = crystal.motif;
  const Wide per_length = norm(face.normal),
             thickness = forgive_noise ? crystal.layer_thickness() : crystal.resolution();
  // The face's own plane may pass through a layer. The repeat then starts just above that.
  SharedPlane start = make_plane(motif, face.normal, face.threshold, 0, face.given_miller, face.where);
  if (2 * (start->threshold - start->top) < thickness * per_length)
    start = make_plane(motif, face.normal, face.threshold, thickness, face.given_miller, face.where);
  const std::vector<Layer> repeat = top_repeat(motif, *start, thickness);
  const std::size_t count = repeat.size();
  const bool neutral =
      std::all_of(repeat.begin(), repeat.end(), [](const Layer& l) { return std::abs(l.charge) < polar_limit; });

  std::vector<Termination> found;
  Wide dipole = repeat_dipole(motif, *start);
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
    for (std::size_t below = top; below < top + std::min(layers, count); ++below) {
      termination.layers.push_back(repeat[below % count]);
      termination.layers.back().level += level - repeat[top].level - (below >= count);
    }
    dipole -= repeat[top].charge;  // the top layer moves to the bottom of the repeat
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

/// Non-polar first, then by falling gap, then by distance from the origin. Noise must not break a tie, or a relaxed
/// crystal would be cut elsewhere than the ideal one.
std::vector<Termination> ranked(const CutCrystal& crystal, const Plane& face, const std::vector<Termination>& found) {
  const bool noisy = found.front().forgives_noise;
  const double blur = noisy ? 2 * crystal.layer_thickness() : 0;
  std::vector<double> gaps, distances;
  for (const Termination& termination : found) {
    gaps.push_back(noisy ? -termination.gap : -std::round(termination.gap / crystal.resolution() / 1e3));
    distances.push_back(std::abs(termination.at));
  }
  gaps = blurred(gaps, blur);
  distances = blurred(distances, static_cast<double>(blur * norm(face.normal) / face.levels_per_at));
  std::vector<std::size_t> order(found.size());
  std::iota(order.begin(), order.end(), 0);
  const auto rank = [&](std::size_t n) { return std::tuple(found[n].tasker == 3, gaps[n], distances[n], found[n].at); };
  std::sort(order.begin(), order.end(), [&](auto a, auto b) { return rank(a) < rank(b); });
  std::vector<Termination> sorted;
  sorted.reserve(found.size());
  for (const std::size_t n : order) sorted.push_back(found[n]);
  return sorted;
}

const Termination& least_polar(const std::vector<Termination>& terminations) {
  return *std::min_element(terminations.begin(), terminations.end(),
                           [](auto& a, auto& b) { return std::abs(a.dipole) < (1 - 1e-9) * std::abs(b.dipole); });
}

[[noreturn]] void refuse_dipole(const CutCrystal& crystal, const Plane& plane, const std::string& which, double dipole,
                                std::string remedy) {
  // Noise of a few thousandths of an angstrom on each charge gives a dipole of about this size.
  double magnitudes = 0;
  for (const Site& site : crystal.motif.sites) magnitudes += std::abs(site.charge);
  if (std::abs(dipole) * crystal.motif.volume() * norm(plane.normal) < 50 * crystal.noise() * magnitudes)
    remedy += fmt::format(
        " So small a dipole may come from rounded or relaxed coordinates; 'symmetrize: 0.01'{} removes those.",
        either(" (--symmetrize)"));
  refuse(plane.where,
         "the cut {} is polar: {}each repeat of its layers carries a dipole of {:.6g} e/{} per area, so the potential "
         "is infinite. {}",
         show_miller(plane.given_miller), which, dipole, crystal.length_name(), remedy);
}

constexpr const char* slab_remedy = "No termination of this face is free of one; model a finite slab with two cuts.";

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
    levels.emplace_back(phase_of(plane.miller, motif.sites[site].at) + plane.last_layer[site], site);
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

std::vector<Termination> terminations_of(const CutCrystal& crystal, const Plane& face, std::size_t layers) {
  std::vector<Termination> exact = ranked(crystal, face, each_layer_on_top(crystal, face, false, layers));
  if (exact.front().tasker != 3 && exact.front().gap > crystal.layer_thickness()) return exact;
  std::vector<Termination> forgiving = ranked(crystal, face, each_layer_on_top(crystal, face, true, layers));
  return exact.front().tasker != 3 && forgiving.front().tasker == 3 ? exact : forgiving;
}

std::vector<Termination> distinct_terminations(const CutCrystal& crystal, const Cell& cell, const Plane& face,
                                               std::size_t layers) {
  std::vector<Termination> all = terminations_of(crystal, face, std::max<std::size_t>(layers, 1));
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

Termination best_termination(const CutCrystal& crystal, const Plane& face) {
  const std::vector<Termination> all = terminations_of(crystal, face);
  if (all.front().tasker != 3) return all.front();
  const Termination& least = least_polar(all);
  refuse_dipole(crystal, face, fmt::format("even at {}, where it is least so, ", least.at), least.dipole, slab_remedy);
}

void refuse_polar(const CutCrystal& crystal, const Plane& plane) {
  const std::vector<Termination> all = terminations_of(crystal, plane);
  std::vector<std::string> working;
  for (const Termination& termination : all)
    if (termination.tasker != 3 && working.size() < 8) working.push_back(fmt::format("at: {}", termination.at));
  const Wide dipole = repeat_dipole(crystal.motif, plane);
  const Termination& least = least_polar(all);
  refuse_dipole(crystal, plane, "", static_cast<double>(dipole_density(crystal.motif, plane, dipole)),
                is_noise(crystal, plane, dipole) ? "That is made up for on a flat face, but not at an edge or step."
                : working.empty()
                    ? fmt::format("The smallest is {:.6g}, at {}. {}", least.dipole, least.at, slab_remedy)
                    : fmt::format("These terminations have none: {}.", show_list(working, "or")));
}

}  // namespace potmap
