#pragma once

#include <string>
#include <vector>

#include "host/crystal/shape.h"

namespace potmap {

/// Ions at one level of a face.
struct Layer {
  Wide level;
  Wide charge;  ///< per surface cell of the motif
  std::vector<int> ions;
};

/// One place to cut a face.
struct Termination {
  double at;                  ///< of the top layer, in the user's coordinates
  int tasker;                 ///< 1: neutral layers; 2: charged layers with no dipole; 3: polar
  double dipole;              ///< of one repeat of layers, per area, along the outward normal
  double gap;                 ///< between the top layer and the first one removed
  std::vector<Layer> layers;  ///< one repeat, from the top down
};

/// The dipole of the top repeat of layers, in charge times levels. It is zero unless the cut is polar.
Wide repeat_dipole(const Motif& motif, const Plane& plane);
inline constexpr Wide polar_limit = 1e-9L;

/// The terminations in one repeat of the plane's face, widest gap first. Ions within `slack` share a layer.
/// At most `layers` layers are kept of each.
std::vector<Termination> terminations_of(const Motif& motif, const Plane& face, Wide slack, std::size_t layers = 0);

/// Without those that a screw axis or glide plane makes the same as an earlier one.
std::vector<Termination> distinct_terminations(const Motif& motif, const Cell& cell, const Plane& face, Wide slack,
                                               std::size_t layers);

/// Says what the dipole is and which terminations have none. `length` names the unit.
[[noreturn]] void refuse_polar(const Motif& motif, const Plane& plane, Wide slack, const std::string& length);

}  // namespace potmap
