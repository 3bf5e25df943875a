// A body as a job describes it.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "host/cell/cell.h"
#include "host/shape/piece.h"
#include "host/solid/frame.h"
#include "host/solid/radii.h"
#include "host/solid/smearing.h"

namespace potmap {

/// h x + k y + l z <= at, in fractional coordinates of the user's cell.
struct HalfSpace {
  Int3 miller;
  std::optional<double> at;
  Where where;
  bool whole = false;       ///< each finite covalent group goes by its centre
  bool compensate = false;  ///< the outermost layer gets the charge that cancels the face's polarity
  friend auto operator<=>(const HalfSpace&, const HalfSpace&) = default;
};

/// The ions of some kind that are nearest to a place.
struct Selector {
  struct Kind {
    std::string name;          ///< an element or a site label; empty for any ion
    std::optional<int> layer;  ///< among those that hold such ions, from 1 at the top
    friend auto operator<=>(const Kind&, const Kind&) = default;
  };
  Kind kind;
  std::optional<Vec3> near;
  std::vector<Kind> by_way_of;  ///< each moves the place to the nearest ion of its kind
  int count = 1;
  Where where;
  friend auto operator<=>(const Selector&, const Selector&) = default;
};

struct Defect {
  bool remove = false;
  Vec3 position;
  std::string element;  ///< of an added ion; empty to take that of the ion removed by the defect before
  std::optional<double> charge;
  bool in_place = false;  ///< an added ion goes exactly where that removed ion was
  Where where;
  std::vector<Fractional> repeat{};    ///< no, one or two translations
  std::optional<Selector> selector{};  ///< in place of the position
  double height = 0;                   ///< of an added ion over the selected one
  friend auto operator<=>(const Defect&, const Defect&) = default;
};

/// Seen from above along its direction, the lower terrace is on the right.
struct StepSpec {
  Int3 along;
  int layers = 1;
  bool compensate = false;
  int kink = 0;  ///< rows by which the edge is set back from the origin onward
  Where where;
  friend auto operator<=>(const StepSpec&, const StepSpec&) = default;
};

/// A round island or pit.
struct DiscSpec {
  bool is_island = true;
  double radius = 0;
  int layers = 1;
  Where where;
  friend auto operator<=>(const DiscSpec&, const DiscSpec&) = default;
};

struct ParticleSpec {
  /// It stands for all faces that the point group makes of it.
  struct Facet {
    Int3 miller;
    double distance;
    friend auto operator<=>(const Facet&, const Facet&) = default;
  };
  std::vector<Facet> faces;
  std::optional<double> radius;
  std::optional<Vec3> centre;  ///< by default the cell's origin
  bool neutral = false;
  Where where;
  friend auto operator<=>(const ParticleSpec&, const ParticleSpec&) = default;
};

using Feature = std::variant<std::monostate, StepSpec, DiscSpec, ParticleSpec>;

/// The frame of the first cut, in which all Cartesian numbers of the body are given.
struct Upright {
  std::optional<Int3> x;  ///< by default the face's shortest period
  bool as_first_part = false;
  Where where;
  friend auto operator<=>(const Upright&, const Upright&) = default;
};

struct BodySpec {
  Cell cell;
  Units units = Units::volt;
  std::vector<HalfSpace> cuts;
  std::vector<std::vector<HalfSpace>> carve;
  std::vector<Defect> defects;
  Placement placement{};
  Smearing smearing{};
  std::optional<double> layer_gap{};  ///< in angstrom; by default usual_layer_gap
  Feature feature{};
  std::optional<Upright> upright{};
  Radii radii{};
  std::optional<bool> metal_groups{};  ///< by default true

  [[nodiscard]] bool has_feature() const { return !std::holds_alternative<std::monostate>(feature); }
  /// Whether it is more than the crystal of its file, defects apart.
  [[nodiscard]] bool has_shape() const { return !cuts.empty() || !carve.empty() || has_feature(); }
  friend auto operator<=>(const BodySpec&, const BodySpec&) = default;
};

}  // namespace potmap
