// The one kernel: a thread per point, charges tiled through shared memory.
// Included inside a namespace, by the CUDA lane and by the emulator, after launch.h and plan.h.

using Real = double;

__device__ inline Real constant(double value) { return value; }
__device__ inline Real inverse_root_beyond(Real r2, Real limit2) { return r2 >= limit2 ? rsqrt(r2) : 0.0; }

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
  if (active && launch.first_charge > 0) {
    for (int c = 0; c < Components; ++c) values[c] = out[c * step.component];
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
    double sums[Components] = {};
    for (int n = 0; n < count; ++n)
      add_term<Components>(position[0] - tile[n].x, position[1] - tile[n].y, position[2] - tile[n].z, tile[n].q,
                           launch.on_ion_radius2, sums);
    for (int c = 0; c < Components; ++c) values[c] += launch.scale * sums[c];
    __syncthreads();  // the tile is free again
  }
  if (active)
    for (int c = 0; c < Components; ++c) out[c * step.component] = values[c];
}
