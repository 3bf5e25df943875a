// Cq = e Q Vzz (1 - gamma) / h.
#include "host/spectroscopy/quadrupole.h"

#include <algorithm>

#include "host/base/text.h"

namespace potmap {
namespace {

/// e / h times 1 barn times 1 V/A^2, in MHz.
constexpr double megahertz = 1.602176634e-19 / 6.62607015e-34 * 1e-28 * 1e20 / 1e6;

/// A label wins over an element.
std::optional<double> of_site(const std::map<std::string, double>& numbers, const SitePotentials& sites,
                              std::size_t n) {
  for (const std::string* name : {&sites.labels[n], &sites.elements[n]})
    for (const auto& [key, number] : numbers)
      if (lowercase(key) == lowercase(*name)) return number;
  return std::nullopt;
}

void require_sites_for(const std::map<std::string, double>& numbers, const char* name, const SitePotentials& sites) {
  for (const auto& entry : numbers) {
    const auto is_it = [&](const std::string& own) { return lowercase(own) == lowercase(entry.first); };
    if (std::ranges::none_of(sites.labels, is_it) && std::ranges::none_of(sites.elements, is_it))
      refuse(option(name), "no listed site has the element or label '{}'. Name one without its mass number, as in Al.",
             excerpt(entry.first));
  }
}

}  // namespace

void add_quadrupole_couplings(SitePotentials& sites, const Nuclei& nuclei, const Scale& scale, Notices& notices) {
  if (nuclei.quadrupole.empty() && !nuclei.sternheimer.empty())
    refuse(option("sternheimer"), "this is a factor of the quadrupole coupling. Add {} too.", option("quadrupole"));
  if (nuclei.quadrupole.empty()) return;
  require_sites_for(nuclei.quadrupole, "quadrupole", sites);
  require_sites_for(nuclei.sternheimer, "sternheimer", sites);
  const double to_volts = coulomb_constant / scale.coulomb() / std::pow(scale.length_unit, 3);
  bool any_bare = false;
  for (std::size_t n = 0; n < sites.charges.size(); ++n) {
    const std::optional<double> moment = of_site(nuclei.quadrupole, sites, n),
                                gamma = of_site(nuclei.sternheimer, sites, n);
    std::optional<double>& coupling = sites.quadrupole_couplings.emplace_back();
    if (moment) coupling = megahertz * *moment * to_volts * sites.principal_values[n][2] * (1 - gamma.value_or(0));
    any_bare = any_bare || (moment && !gamma);
  }
  if (any_bare)
    notices.push_back(
        note("without {}, a coupling is that of the bare lattice. An ion's own shells raise it, often several times.",
             option("sternheimer")));
}

}  // namespace potmap
