// The terminations of a face, and their Tasker types.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/shape/layers.h"

namespace potmap {

/// One place to cut a face.
struct Termination {
  double at;                  ///< of the top layer, in the user's coordinates
  int tasker;                 ///< 1: neutral layers; 2: charged layers with no dipole; 3: polar
  double dipole;              ///< of one repeat of layers, per area, along the outward normal
  double gap;                 ///< between the top layer and the first one removed
  std::vector<Layer> layers;  ///< the first few, from the top down
  bool is_exact;              ///< it has no dipole at all, not even that of rounded coordinates
  bool is_polar_without_noise;
  bool whole;         ///< it keeps groups whole, and its layers are those of their centres
  BrokenBonds bonds;  ///< that it breaks
  Wide compensation;  ///< the charge per surface cell that cancels its dipole

  [[nodiscard]] bool is_polar() const { return tasker == 3; }
};

/// The dipole of the top repeat of layers, in charge times levels. It is zero unless the cut is polar.
Wide repeat_dipole(const Motif& motif, const Plane& plane);
inline constexpr Wide polar_limit = 1e-9L;

/// Whether noise in the coordinates can account for a dipole of this many charges times levels.
bool is_noise(const CutCrystal& crystal, const Plane& plane, Wide dipole);

/// The terminations in one repeat of the plane's face, the best first: without a dipole, with its groups intact, with
/// the fewest bonds broken, the least polar, with the widest gap. All lie between two layers. At most `layers` layers
/// are kept of each.
std::vector<Termination> terminations_of(const CutCrystal& crystal, const Groups& groups, const Plane& face,
                                         std::size_t layers = 0);

/// Without those that a screw axis or glide plane makes the same as an earlier one.
std::vector<Termination> distinct_terminations(const CutCrystal& crystal, const Groups& groups, const Cell& cell,
                                               const Plane& face, std::size_t layers);

/// The best that breaks no finite group. A plane is preferred to a cut by whole groups, unless only the latter is free
/// of a dipole, or the face itself keeps groups whole.
Termination best_termination(const CutCrystal& crystal, const Groups& groups, const Plane& face);

/// The `at` of a plane on the anchors under a gap, to six decimals, or as many more as it takes to stay in that gap.
double at_in_gap(const CutCrystal& crystal, const Plane& face, Wide floor, Wide width);

/// A cut as a job spells it: "{miller: [1, 1, 1], at: 0, compensate: true}".
std::string cut_text(const Int3& miller, std::optional<double> at, bool whole, bool compensate);

/// Says what the dipole of the cut is, how to compensate it, and which terminations have none; then any remarks.
[[noreturn]] void refuse_polar(const CutCrystal& crystal, const Plane& plane, const Notices& remarks = {});

}  // namespace potmap
