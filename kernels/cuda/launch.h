#pragma once

#include <cstdint>

#include "kernels/plan.h"

/// What the host hands to the kernel. Every pointer is a device pointer.
namespace potmap::gpu {

/// Threads in a block, and charges in one tile of shared memory.
inline constexpr int block_threads = 128;

/// A Step with its offsets turned into pointers.
struct DeviceStep {
  Step::Start start;
  double mesh_origin[3];

  int size[3];
  double origin[3];
  const double* coordinates[3];
  const double* list;

  int parent;  ///< index in Launch::steps, or -1
  int axis;
  const double* matrix;

  const Charge* table;
  const std::int32_t* indices;
  int charge_count;
  const Softening* softening;  ///< null for the plain term

  double* values;
  std::int64_t row, slice, component;
};

/// One thread block's share: block_threads consecutive points of one step.
struct Task {
  int step;
  int first_point;
};

struct Launch {
  const DeviceStep* steps;
  const Task* tasks;
  const MeshLayout* mesh;
  const double* mesh_nodes;
  double axes[3][3];
  double scale;
  double on_ion_radius2;
  /// The window of each step's charges for this launch. The launch with first_charge = 0 also interpolates;
  /// later ones add to what it stored.
  int first_charge, end_charge;
};

}  // namespace potmap::gpu
