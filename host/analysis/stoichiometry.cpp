// Counts the sites outward from the centre, in the solid without its single defects.
#include "host/analysis/stoichiometry.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/lists.h"

namespace potmap {
namespace {

using ElementCounts = std::map<std::string, std::int64_t>;

Solid without_single_defects(const Solid& solid) {
  std::vector<BodySpec> specs = mapped(solid.bodies, &Body::spec);
  for (BodySpec& spec : specs) std::erase_if(spec.defects, [](const Defect& each) { return each.repeat.empty(); });
  Notices said_before;
  return make_solid(std::move(specs), limits::loosest_tolerance, said_before);
}

bool is_in_proportion(ElementCounts counts, const Cell& cell) {
  std::int64_t total = 0;
  for (const auto& entry : counts) total += entry.second;
  for (auto& entry : counts) entry.second *= std::ssize(cell.ions);
  for (const Ion& ion : cell.ions) counts[ion.element] -= total;
  return std::ranges::all_of(counts, [](const auto& entry) { return entry.second == 0; });
}

/// With as few decimals as the gap allows.
double number_between(double low, double high) {
  const double margin = (high - low) / 10;
  for (double scale = 10;; scale *= 10)
    if (const double number = std::ceil((low + margin) * scale) / scale; number < high - margin) return number;
}

}  // namespace

std::vector<double> stoichiometric_radii(const Solid& solid, const Wide3& centre, double within) {
  struct CountedSite {
    double distance;
    std::size_t part;
    std::string element;
  };
  const Solid perfect = without_single_defects(solid);
  const double reach = within + solid.bond;
  std::vector<CountedSite> sites;
  for (std::size_t part = 0; part < perfect.bodies.size(); ++part) {
    const Body& body = perfect.bodies[part];
    const Wide3 own_centre = body.frame.to_body(centre);
    for (const PlacedIon& ion : body.ions_near(own_centre, reach))
      sites.push_back({static_cast<double>(norm(ion.position - own_centre)), part, ion.element});
  }
  std::ranges::sort(sites, {}, &CountedSite::distance);

  const double one_shell = 1e-3 * solid.bond;  // rounded coordinates must not part equivalent ions
  std::vector<ElementCounts> counts(perfect.bodies.size());
  std::vector<double> radii;
  for (std::size_t n = 0; n < sites.size() && sites[n].distance <= within; ++n) {
    ++counts[sites[n].part][sites[n].element];
    const double next = n + 1 < sites.size() ? sites[n + 1].distance : reach;
    bool is_whole = next - sites[n].distance > one_shell;
    for (std::size_t part = 0; is_whole && part < counts.size(); ++part)
      is_whole = is_in_proportion(counts[part], perfect.bodies[part].spec.cell);
    if (is_whole) radii.push_back(number_between(sites[n].distance, next));
  }
  return radii;
}

}  // namespace potmap
