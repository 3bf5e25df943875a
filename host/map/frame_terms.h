// The terms of a mean over a trajectory's frames.
#pragma once

#include <functional>
#include <optional>

#include "host/mesh/mesh_source.h"

namespace potmap {

/// One frame as a model of its own.
struct FrameModel {
  SharedModel model;
  /// Takes a point of the first frame to the one that has the same fractional coordinates in this one.
  WideBasis strain = identity<Wide>();
  Wide3 fixed_point{};

  [[nodiscard]] Wide3 moved(const Wide3& point) const { return fixed_point + combine(point - fixed_point, strain); }
};

/// Gives `single` each frame of the model in turn. With `merged`, that gets the frames of a bulk cell that stays as it
/// is, many at a time: as one set of charges, each already divided by the number of frames, and with their number.
void for_each_term(const Model& model, const std::function<void(const FrameModel&)>& single,
                   const std::function<void(const MeshSource&, std::int64_t)>& merged = {});

}  // namespace potmap
