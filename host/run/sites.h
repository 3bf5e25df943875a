#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/job/job.h"
#include "host/map/engine.h"

namespace potmap {

struct SiteValues {
  PlacedIon ion;
  std::string label;
  double potential = 0;
  Vec3 field;
  /// The gradient's principal values as NMR orders them, |Vxx| <= |Vyy| <= |Vzz|, and eta = (Vxx - Vyy) / Vzz.
  Vec3 principal;
  double asymmetry = 0;
  std::array<double, 6> gradient{};
  /// Below the outermost ions of a surface, or from the nearest edge, corner or defect.
  double distance = 0;
  int group = 0;  ///< the first site that is equivalent to this one
};

struct SitesResult {
  enum class Selection : std::uint8_t { cell, cluster, layers, nearby };
  Selection selection = Selection::cell;
  std::vector<SiteValues> sites;
  double energy = 0;                     ///< half the sum of charge times potential, over these sites
  std::optional<double> surface_energy;  ///< per area

  /// For a bulk crystal.
  struct Bulk {
    std::string space_group, approximate_space_group;  ///< to exact_precision and to usual_precision
    Formula formula;
    /// Minus the energy per formula unit, in units of e^2 / (4 pi eps0 d).
    double madelung;
    /// The same over |z+ z-|, if there is one charge of each sign.
    std::optional<double> madelung_per_charge_product;
  };
  std::optional<Bulk> bulk;
};

/// The ions of the cell as given; or for a shaped solid, those within `reach` of its surface, edge or defects.
SitesResult site_values(Engine& engine, const SharedBuilder& builder, Order order, std::optional<double> reach,
                        Notices& notices);

}  // namespace potmap
