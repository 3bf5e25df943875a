// What the host hands to the kernels. Every pointer is a device pointer.
#pragma once

#include <cstdint>

#include "kernels/plan.h"

namespace potmap::gpu {

/// Threads in a block, and charges in one tile of shared memory.
inline constexpr int block_threads = 128;

/// Each adds one thing to the values of steps, which start at zero.
enum class Kernel : std::uint8_t {
  plain,       ///< the terms q/r of a slice of the step's charges
  softened,    ///< the same for softened terms
  complement,  ///< and for what softening takes away
  slices,      ///< the partial sums of all slices but the first
  along_axis,  ///< the parent's values, at the points of a grid
  within_box,  ///< the parent's values, at the points of a list
  from_mesh,   ///< the mesh's values
  along_lines  ///< the parent's values, through the mesh's window
};
constexpr bool sums_charges(Kernel kernel) { return kernel < Kernel::slices; }

/// A Step with its offsets turned into pointers.
struct DeviceStep {
  double mesh_origin[3];

  int size[3];
  int parent;  ///< index in Launch::steps, or -1
  double origin[3];
  const double* coordinates[3];
  const double* list;

  int axis;
  const double* matrix;

  const std::int32_t* line_first_values;
  const double* line_starts;
  double line_step;
  int line_period;

  const Charge* table;
  const std::int32_t* indices;
  int charge_count, slice_length;
  const Softening* softening;  ///< null for the plain term

  double* values;
  std::int64_t row, slice, component;
  double* partial_sums;  ///< as [slice - 1][component][point]
};

/// One thread block's share: block_threads consecutive points of one step, and one slice of its charges.
struct Task {
  int step;
  int first_point;
  int slice;
};

struct Launch {
  Kernel kernel;
  Order order;
  const DeviceStep* steps;
  const Task* tasks;
  const MeshLayout* mesh;
  const double* mesh_nodes;
  double axes[3][3];
  double scale;
  double on_ion_radius2;
};

}  // namespace potmap::gpu
