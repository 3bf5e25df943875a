// The one kernel: a thread per point, charges tiled through shared memory.
// Included inside a namespace, by the CUDA lane and by the emulator, after launch.h and plan.h.

using Real = double;

__device__ inline Real constant(double value) { return value; }
__device__ inline Real inverse_root_beyond(Real r2, Real limit2) { return r2 >= limit2 ? rsqrt(r2) : 0.0; }
__device__ inline Real if_below(Real a, Real b, Real yes, Real no) { return a < b ? yes : no; }

#define POTMAP_TERM __device__ inline
#include "kernels/term.inl"
#undef POTMAP_TERM

/// The Lagrange polynomial of node `which` at t. The barycentric weights follow the nodes in memory.
__device__ inline double lagrange(const double* nodes, int count, int which, double t) {
  double product = nodes[count + which];
  for (int other = 0; other < count; ++other)
    if (other != which) product *= t - nodes[other];
  return product;
}

/// The parent's tensor polynomial at an arbitrary position.
template <int Components>
__device__ inline void inherit_at(const gpu::DeviceStep& parent, const double* position, double* values) {
  double along_x[max_nodes], along_y[max_nodes];
  for (int i = 0; i < parent.size[0]; ++i)
    along_x[i] = lagrange(parent.coordinates[0], parent.size[0], i, position[0] - parent.origin[0]);
  for (int j = 0; j < parent.size[1]; ++j)
    along_y[j] = lagrange(parent.coordinates[1], parent.size[1], j, position[1] - parent.origin[1]);
  for (int k = 0; k < parent.size[2]; ++k) {
    const double along_z = lagrange(parent.coordinates[2], parent.size[2], k, position[2] - parent.origin[2]);
    for (int j = 0; j < parent.size[1]; ++j)
      for (int c = 0; c < Components; ++c) {
        const double* row = parent.values + c * parent.component + k * parent.slice + j * parent.row;
        double sum = 0;
        for (int i = 0; i < parent.size[0]; ++i) sum += along_x[i] * row[i];
        values[c] += along_y[j] * along_z * sum;
      }
  }
}

/// The parent's values carried along the step's axis to grid point (i, j, k).
template <int Components>
__device__ inline void inherit_along_axis(const gpu::DeviceStep& parent, const gpu::DeviceStep& step, int i, int j,
                                          int k, double* values) {
  const int own = step.axis == 0 ? i : step.axis == 1 ? j : k;
  const std::int64_t stride = step.axis == 0 ? 1 : step.axis == 1 ? parent.row : parent.slice;
  const double* line = parent.values + (i + j * parent.row + k * parent.slice - own * stride);
  for (int m = 0; m < parent.size[step.axis]; ++m) {
    const double weight = step.matrix[m * step.size[step.axis] + own];
    for (int c = 0; c < Components; ++c) values[c] += weight * line[c * parent.component + m * stride];
  }
}

/// The mesh at an arbitrary position.
template <int Components>
__device__ inline void inherit_from_mesh(const gpu::Launch& launch, const gpu::DeviceStep& step, const double* position,
                                         double* values) {
  const MeshLayout& mesh = *launch.mesh;
  const double* corner = launch.mesh_nodes;
  double weights[3][widest_window];
  for (int axis = 0; axis < 3; ++axis) {
    const double* to_steps = mesh.to_steps[axis];
    const double t =
        step.mesh_origin[axis] + (to_steps[0] * position[0] + to_steps[1] * position[1] + to_steps[2] * position[2]);
    const int node = static_cast<int>(floor(t)) % mesh.period[axis];
    corner += (node < 0 ? node + mesh.period[axis] : node) * (axis == 0 ? 1 : axis == 1 ? mesh.row : mesh.slice);
    for (int a = 0; a < mesh.width; ++a) {
      const double x = (a + 1 - (t - floor(t)) - mesh.width / 2.0) * (2.0 / mesh.width);
      weights[axis][a] = value_of(mesh.window, 2 * x * x - 1);
    }
  }
  for (int k = 0; k < mesh.width; ++k)
    for (int c = 0; c < Components; ++c) {
      double plane = 0;
      for (int j = 0; j < mesh.width; ++j) {
        const double* row = corner + c * mesh.component + k * mesh.slice + j * mesh.row;
        double sum = 0;
        for (int i = 0; i < mesh.width; ++i) sum += weights[0][i] * row[i];
        plane += weights[1][j] * sum;
      }
      values[c] += weights[2][k] * plane;
    }
}

/// Adds the terms of a tile of charges. Their kind is the same for all threads of a block.
template <int Components>
__device__ inline void add_tile(const gpu::Launch& launch, const Softening* softening, const Charge* tile, int count,
                                const double* at, double* values) {
  double sums[Components] = {};
  if (!softening) {
    for (int n = 0; n < count; ++n)
      add_term<Components>(at[0] - tile[n].x, at[1] - tile[n].y, at[2] - tile[n].z, tile[n].q, launch.on_ion_radius2,
                           sums);
  } else if (const double to_u = 2 / softening->radius2; softening->complement) {
    for (int n = 0; n < count; ++n)
      add_softened_term<Components, true>(at[0] - tile[n].x, at[1] - tile[n].y, at[2] - tile[n].z, tile[n].q,
                                          launch.on_ion_radius2, *softening, to_u, sums);
  } else {
    for (int n = 0; n < count; ++n)
      add_softened_term<Components, false>(at[0] - tile[n].x, at[1] - tile[n].y, at[2] - tile[n].z, tile[n].q,
                                           launch.on_ion_radius2, *softening, to_u, sums);
  }
  const double scale = softening ? launch.scale * softening->sign : launch.scale;
  for (int c = 0; c < Components; ++c) values[c] += scale * sums[c];
}

template <int Components>
__global__ void __launch_bounds__(gpu::block_threads, 1) step_kernel(gpu::Launch launch) {
  __shared__ Charge tile[gpu::block_threads];
  const gpu::Task task = launch.tasks[blockIdx.x];
  const gpu::DeviceStep& step = launch.steps[task.step];
  const int thread = static_cast<int>(threadIdx.x);

  // A thread past the last point still loads charges and meets every barrier.
  const int nx = step.size[0], ny = step.size[1];
  const bool active = task.first_point + thread < nx * ny * step.size[2];
  const int point = active ? task.first_point + thread : 0;
  const int i = point % nx, j = point / nx % ny, k = point / nx / ny;
  double position[3];
  for (int a = 0; a < 3; ++a)
    position[a] = step.list
                      ? step.list[a * nx + i]
                      : step.origin[a] + step.coordinates[1][j] * launch.axes[1][a] +
                            step.coordinates[2][k] * launch.axes[2][a] + step.coordinates[0][i] * launch.axes[0][a];

  double* out = step.values + (i + j * step.row + k * step.slice);
  double values[Components] = {};
  if (active && (launch.first_charge > 0 || step.start == Step::Start::earlier)) {
    for (int c = 0; c < Components; ++c) values[c] = out[c * step.component];
  } else if (active && step.start == Step::Start::mesh) {
    inherit_from_mesh<Components>(launch, step, position, values);
  } else if (active && step.parent >= 0) {
    if (step.list)
      inherit_at<Components>(launch.steps[step.parent], position, values);
    else
      inherit_along_axis<Components>(launch.steps[step.parent], step, i, j, k, values);
  }

  const int end = step.charge_count < launch.end_charge ? step.charge_count : launch.end_charge;
  for (int first = launch.first_charge; first < end; first += gpu::block_threads) {
    const int count = end - first < gpu::block_threads ? end - first : gpu::block_threads;
    if (thread < count) tile[thread] = step.table[step.indices ? step.indices[first + thread] : first + thread];
    __syncthreads();  // the tile is loaded
    add_tile<Components>(launch, step.softening, tile, count, position, values);
    __syncthreads();  // the tile is free again
  }
  if (active)
    for (int c = 0; c < Components; ++c) out[c * step.component] = values[c];
}
