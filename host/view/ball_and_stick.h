// The atoms and bonds that a scene shows.
#pragma once

#include <string>
#include <vector>

#include "host/plot/colour.h"
#include "host/plot/subject.h"

namespace potmap {

/// A parallelepiped.
struct Region {
  Vec3 origin;
  Basis sides;

  static Region of(const Box& box);
  /// A parallelogram, drawn out over the heights of a box whose third axis is normal to it.
  static Region column(const Vec3& corner, const Vec3& first, const Vec3& second, const Box& heights);
  [[nodiscard]] bool holds(const Vec3& position, double margin) const;
};

struct BallAndStick {
  /// An entry of the legend.
  struct Species {
    std::string name;
    Colour colour;
  };
  struct Ball {
    Vec3 position;
    double radius;
    int species;
  };
  std::vector<Species> species;
  std::vector<Ball> balls;
  std::vector<Ball> sites;  ///< vacant or omitted
  std::vector<std::array<int, 2>> bonds;
  double bond_radius = 0;
};

/// The ions in the region, and those covalently bonded to them. If they are too many to draw, none, with a note.
BallAndStick ball_and_stick(const Subject& subject, const Region& region, Notices& notices);

}  // namespace potmap
