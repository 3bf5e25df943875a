#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/job/job.h"
#include "host/map/engine.h"

namespace potmap {

/// One point of a class that symmetry makes equivalent.
struct SpecialPoint {
  Wide3 position;
  double potential;
  double clearance;  ///< from the nearest ion
  std::string nearest;
  Vec3 curvatures;  ///< the potential's principal second derivatives
  bool degenerate;  ///< one of them vanishes, as on a line of zero field or a level ridge
};

struct Extremes {
  std::vector<SpecialPoint> highest, lowest;  ///< each from the most extreme on
};

/// Searches a bulk crystal's cell; a surface's cell near its top; or else around the solid's edges and defects.
/// Seeds on a grid are refined by the analytic field and gradient.
class ExtremaSearch {
 public:
  ExtremaSearch(Engine& engine, SharedBuilder builder);

  /// The potential is harmonic, so all of these are saddles.
  [[nodiscard]] std::vector<SpecialPoint> zero_field() const;
  /// The local extremes among the points at least `clearance` from every ion.
  [[nodiscard]] Extremes at_clearance(double clearance) const;
  /// The local extremes on the plane at this height over the first cut's outermost ions.
  [[nodiscard]] Extremes on_plane(double height) const;

 private:
  Engine& engine_;
  SharedBuilder builder_;
};

}  // namespace potmap
