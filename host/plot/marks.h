// The ions that a picture of a line or plane shows.
#pragma once

#include <vector>

#include "host/plot/subject.h"

namespace potmap {

struct Mark {
  /// In the order in which they are drawn.
  enum class Kind : std::uint8_t { buried, top, core, omitted, vacancy, substitute, added };
  Kind kind;
  Vec3 at;  ///< in the grid's frame, from its origin
  Colour colour;
  std::string name;
  double radius = 0;  ///< of the disc that the plane cuts from a core
};

struct Marks {
  std::vector<Mark> all;
  bool through_cores = false;  ///< the grid passes through some, whether or not they are too many to list
};

/// The cores that a plane cuts, the ions under it that face it, and the defects. For a line, the ions that it meets, or
/// else the nearest row.
Marks marks_of(const Subject& subject, const Grid& grid, bool with_ions);

/// The ions under a plane, from the nearest layer to a little under the lowest terrace.
struct Substrate {
  Vec3 up;  ///< the plane's unit normal, away from them
  Box box;
};
/// Nothing if there are none within 30 spacings. The box is at most `widest` long.
std::optional<Substrate> substrate_of(const Subject& subject, const Grid& plane, double widest);

}  // namespace potmap
