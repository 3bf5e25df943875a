#pragma once

#include <string>
#include <vector>

#include "host/crystal/part.h"

namespace potmap {

/// Ions at one level of a face.
struct Layer {
  Wide level, lowest;      ///< of its highest and lowest ion
  Wide charge;             ///< per surface cell of the motif
  std::vector<int> sites;  ///< of the motif
};

/// One place to cut a face.
struct Termination {
  double at;                  ///< of the top layer, in the user's coordinates
  int tasker;                 ///< 1: neutral layers; 2: charged layers with no dipole; 3: polar
  double dipole;              ///< of one repeat of layers, per area, along the outward normal
  double gap;                 ///< between the top layer and the first one removed
  std::vector<Layer> layers;  ///< one repeat, from the top down
  bool forgives_noise;
};

/// The dipole of the top repeat of layers, in charge times levels. It is zero unless the cut is polar.
Wide repeat_dipole(const Motif& motif, const Plane& plane);
inline constexpr Wide polar_limit = 1e-9L;

/// Whether noise in the coordinates can account for a dipole of this many charges times levels.
bool is_noise(const CutCrystal& crystal, const Plane& plane, Wide dipole);

/// The ions of the repeat that the plane has on top, as layers of at most this thickness, from the top down.
std::vector<Layer> top_repeat(const Motif& motif, const Plane& plane, Wide thickness);

/// The terminations in one repeat of the plane's face: those without a dipole first, and then by falling gap. If none
/// is exactly free of a dipole, noise is forgiven. At most `layers` layers are kept of each.
std::vector<Termination> terminations_of(const CutCrystal& crystal, const Plane& face, std::size_t layers = 0);

/// Without those that a screw axis or glide plane makes the same as an earlier one.
std::vector<Termination> distinct_terminations(const CutCrystal& crystal, const Cell& cell, const Plane& face,
                                               std::size_t layers);

/// The first termination. Refuses a face that has only polar ones.
Termination best_termination(const CutCrystal& crystal, const Plane& face);

/// Says what the dipole of the cut is, and which terminations have none, or the least.
[[noreturn]] void refuse_polar(const CutCrystal& crystal, const Plane& plane);

}  // namespace potmap
