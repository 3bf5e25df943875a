// A solid: one body, or several.
#pragma once

#include <set>
#include <vector>

#include "host/solid/body.h"

namespace potmap {

/// A plane: its outward unit normal, and its height along that.
struct Surface {
  Wide3 up;
  Wide top;
};

/// All that a job computes the potential of: one body, or several that need no common cell. Its scale has their largest
/// charge and their shortest bond.
struct Solid : Scale {
  std::vector<Body> bodies;
  std::string formula;

  /// The one that `above` and `cells` follow.
  [[nodiscard]] const Body& first() const { return bodies.front(); }
  /// All bodies have the same.
  [[nodiscard]] const Radii& radii() const { return first().spec.radii; }
  /// The first body's cell.
  [[nodiscard]] WideBasis lattice() const { return first().frame.turned(first().lattice); }
  /// The outermost ions of the first body's first cut. There must be one.
  [[nodiscard]] Surface first_cut() const;

  /// The translations that leave all of it as it is.
  [[nodiscard]] std::vector<Wide3> periods() const;
  /// That of the least periodic body that has no end, if there is any.
  [[nodiscard]] Form form() const;
  [[nodiscard]] bool has_background() const;
  /// Refuses smeared ions. `what` starts the message.
  void require_point_charges(std::string_view what) const;
  /// Those whose mean it stands for, if any.
  [[nodiscard]] const std::optional<Frames>& frames() const { return first().spec.cell.frames; }
  /// Refuses a mean over frames. `what` starts the message.
  void require_one_frame(std::string_view what) const;
  /// About how many ions its infinite bodies have in this volume.
  [[nodiscard]] double ions_per_volume(Wide volume) const;
  [[nodiscard]] std::vector<PlacedIon> ions_in(const Box& box) const;
  /// The nearest first.
  [[nodiscard]] std::vector<PlacedIon> ions_near(const Wide3& position, Wide radius) const;
};

/// A body's ions in a box, both in the solid's frame.
std::vector<PlacedIon> placed_ions(const Body& body, const Box& box);

/// Neither needs a solid to be built.
Scale scale_of(const std::vector<BodySpec>& specs);
/// Those of its cell and its defects.
std::set<std::string> elements_of(const BodySpec& spec);
/// "MgO + NaCl"
std::string formula_of(const std::vector<BodySpec>& specs);

Solid make_solid(std::vector<BodySpec> specs, double tolerance, Notices& notices);

}  // namespace potmap
