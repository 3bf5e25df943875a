// A scene for ParaView: its data, and every choice about it.
#pragma once

#include <filesystem>

#include "host/plot/colour_scale.h"
#include "host/view/ball_and_stick.h"

namespace potmap {

enum class SceneKind : std::uint8_t { relief, plane, isosurfaces, slices, surface };
inline constexpr std::array scene_names{"relief", "plane", "isosurfaces", "slices", "surface"};

/// A straight line, with a name at its end if it has one.
struct Segment {
  Vec3 from, to;
  std::string name{};
};

struct Scene {
  SceneKind kind;
  std::filesystem::path map;
  std::string job;  ///< as it is stored
  std::string title, value_label;
  std::array<int, 2> size;

  Grid grid;  ///< thinned, with its axes of one point last, and with the end points of a periodic map
  std::vector<double> potential, clearance;
  Vec3 up;  ///< the unit vector that the picture has upward
  ColourScale scale;
  std::vector<double> levels;  ///< potentials; for a surface, its clearance
  double free_from = 0;        ///< the clearance at which isosurfaces end
  bool is_interior = false;    ///< the free space lies within the solid
  bool encloses_lower = true;  ///< a single isosurface holds the potentials under its level, not those over it
  bool closes_pores = false;   ///< they are small, so they are drawn as bodies and not as walls
  double opacity = 1;          ///< of a surface that would hide all atoms
  Int3 slices_through{};

  BallAndStick atoms;
  std::vector<Segment> cell, outline;

  [[nodiscard]] SceneReport report() const { return {scene_names[static_cast<int>(kind)], levels, scale.limits}; }
};

/// Refuses a scene that a map with so many dimensions cannot have.
void check_scene(const ViewSettings& view, int dimensions, const std::string& where);

Scene scene_of(const StoredMap& map, const ViewSettings& view, Notices& notices);

/// Stands for all that makes two pictures of one map differ.
std::string describe_view(const ViewSettings& view);

}  // namespace potmap
