// The compensation of polar faces.
// A repeat of thickness t with the dipole p leaves the bound charge p / t on a face. -p / t on the outermost layer
// cancels it, so that there is no field in the vacuum, nor on average in the bulk.
#pragma once

#include "host/shape/piece.h"

namespace potmap {

/// Whether a layer that is compensated would hold fewer ions if only rounding gave it a thickness.
bool has_thick_layer(const CutCrystal& crystal, const Compensation& compensation);

/// The outermost layer of charged ions of any cut of one face, in a time that depends only on that layer.
class OutermostLayers {
 public:
  OutermostLayers(const CutCrystal& crystal, const Plane& face, Wide layer_gap);

  /// The sites whose outermost copies make it up, if anchors are kept up to this level.
  [[nodiscard]] std::vector<std::size_t> under(Wide limit) const;

 private:
  struct ChargedSite {
    Wide phase;      ///< its level, less whole ones
    Wide to_anchor;  ///< in levels
    std::size_t site;
  };
  std::vector<ChargedSite> from_top_;
  Wide overhang_, narrowest_gap_;  ///< in levels
};

/// That of the face as it is cut.
std::vector<std::size_t> outermost_layer(const CutCrystal& crystal, const Plane& face, Wide layer_gap);

/// Puts a charge per surface cell on the outermost layer, whose ions share it in proportion to |q|.
Compensation with_charge_on(const CutCrystal& crystal, const SharedPlane& face, Wide charge, Wide layer_gap);

/// The share of a layer that holds as much charge as a compensation takes. Of a neutral layer, only the
/// ions of one sign count.
double coverage_of(const Motif& motif, const std::vector<std::size_t>& layer, Wide charge);

/// "Zn", "SrTiO"
std::string composition_of(const CutCrystal& crystal, const std::vector<std::size_t>& sites);

/// Compensates a face of the shape, unless it is so already or is not polar.
void compensate(const CutCrystal& crystal, const SharedPlane& face, Shape& shape, Notices& notices);
/// The same for each half-infinite crystal of a flat base, if its dipole is only noise.
std::vector<Compensation> compensations_for_noise(const CutCrystal& crystal, Notices& notices);

}  // namespace potmap
