// The kernels, each with a thread for a point. Included inside a namespace, by kernel.cu and by the emulator, after
// launch.h, POTMAP_UNROLL(times), and rough_inverse_root(r2), which gives 1/sqrt(r2) to 20 bits.

using Real = double;

__device__ inline Real constant(double value) { return value; }
__device__ inline Real if_below(Real a, Real b, Real yes, Real no) { return a < b ? yes : no; }

// From a seed y and e = 1 - r2 y^2, the root is y (1 + e/2 + 3e^2/8 ...). CUDA's rsqrt does the same, but branches for
// zero and infinity, and that keeps the terms of a loop from overlapping.
__device__ inline Real inverse_root_beyond(Real r2, Real limit2) {
  const Real seed = if_below(r2, limit2, 0, rough_inverse_root(r2));
  const Real e = fma(-r2 * seed, seed, 1.0);
  return fma(seed * e, fma(e, 0.375, 0.5), seed);
}

#define POTMAP_TERM __device__ inline
#include "kernels/term.inl"
#undef POTMAP_TERM

/// The point of one thread. A thread past a step's last point stands on its first, and stores nothing.
struct Point {
  __device__ Point(const gpu::DeviceStep& step, const gpu::Task& task) {
    const int nx = step.size[0], ny = step.size[1], own = task.first_point + static_cast<int>(threadIdx.x);
    count = nx * ny * step.size[2];
    active = own < count;
    index = active ? own : 0;
    i = index % nx;
    j = index / nx % ny;
    k = index / nx / ny;
  }

  [[nodiscard]] __device__ double coordinate(const gpu::Launch& launch, const gpu::DeviceStep& step, int a) const {
    if (step.list) return step.list[a * count + i];
    return step.origin[a] + step.coordinates[1][j] * launch.axes[1][a] + step.coordinates[2][k] * launch.axes[2][a] +
           step.coordinates[0][i] * launch.axes[0][a];
  }
  [[nodiscard]] __device__ double* value_in(const gpu::DeviceStep& step) const {
    return step.values + (i + j * step.row + k * step.slice);
  }

  int count, index, i, j, k;
  bool active;
};

/// So many thread blocks should fit on a multiprocessor, which holds a thread to 64 or 128 registers.
template <int Components>
inline constexpr int resident_blocks = Components == 1 ? 8 : 4;

template <int Components, gpu::Kernel Term>
__device__ inline void add_tile(const gpu::Launch& launch, const gpu::DeviceStep& step, const Charge* tile, int count,
                                double x, double y, double z, double to_u, double* sums) {
  POTMAP_UNROLL((Term == gpu::Kernel::plain ? 4 : 1))
  for (int n = 0; n < count; ++n) {
    const Charge charge = tile[n];
    if constexpr (Term == gpu::Kernel::plain)
      add_term<Components>(x - charge.x, y - charge.y, z - charge.z, charge.q, launch.on_ion_radius2, sums);
    else
      add_softened_term<Components, Term == gpu::Kernel::complement>(
          x - charge.x, y - charge.y, z - charge.z, charge.q, launch.on_ion_radius2, *step.softening, to_u, sums);
  }
}

/// The charges pass through shared memory in tiles. Every thread loads some, and meets every barrier.
template <int Components, gpu::Kernel Term>
__global__ void __launch_bounds__(gpu::block_threads, resident_blocks<Components>) sum_kernel(gpu::Launch launch) {
  __shared__ Charge tile[gpu::block_threads];
  const gpu::Task task = launch.tasks[blockIdx.x];
  const gpu::DeviceStep& step = launch.steps[task.step];
  const Point point(step, task);
  const double x = point.coordinate(launch, step, 0), y = point.coordinate(launch, step, 1),
               z = point.coordinate(launch, step, 2);
  const double to_u = Term == gpu::Kernel::plain ? 0 : 2 / step.softening->radius2;
  const std::int64_t stride = task.slice == 0 ? step.component : point.count;
  double* out =
      task.slice == 0 ? point.value_in(step) : step.partial_sums + (task.slice - 1) * stride * Components + point.index;

  double sums[Components] = {};
  const int start = task.slice * step.slice_length, left = step.charge_count - start;
  const int end = start + (left < step.slice_length ? left : step.slice_length);
  for (int first = start; first < end; first += gpu::block_threads) {
    const int count = end - first < gpu::block_threads ? end - first : gpu::block_threads;
    if (const int own = first + static_cast<int>(threadIdx.x); own < end)
      tile[threadIdx.x] = step.table[step.indices ? step.indices[own] : own];
    __syncthreads();  // the tile is loaded
    if (point.active) add_tile<Components, Term>(launch, step, tile, count, x, y, z, to_u, sums);
    __syncthreads();  // the tile is free again
  }
  if (!point.active) return;
  const double scale = Term == gpu::Kernel::plain ? launch.scale : launch.scale * step.softening->sign;
  for (int c = 0; c < Components; ++c) out[c * stride] = out[c * stride] + scale * sums[c];
}

__device__ inline double from_slices(const gpu::DeviceStep& step, const Point& point, int component, int components) {
  const double* partial = step.partial_sums + std::int64_t{component} * point.count + point.index;
  double sum = 0;
  for (int first = step.slice_length; first < step.charge_count; first += step.slice_length) {
    sum += *partial;
    partial += std::int64_t{components} * point.count;
  }
  return sum;
}

/// The parent's values carried along the step's axis.
__device__ inline double along_axis(const gpu::DeviceStep& parent, const gpu::DeviceStep& step, const Point& point,
                                    int component) {
  const int own = step.axis == 0 ? point.i : step.axis == 1 ? point.j : point.k;
  const std::int64_t stride = step.axis == 0 ? 1 : step.axis == 1 ? parent.row : parent.slice;
  const double* line = point.value_in(parent) + (component * parent.component - own * stride);
  double sum = 0;
  for (int m = 0; m < parent.size[step.axis]; ++m)
    sum += step.matrix[m * step.size[step.axis] + own] * line[m * stride];
  return sum;
}

/// The weights of a box's nodes along one axis: the Lagrange polynomials at t. The barycentric weights follow the
/// nodes.
struct LagrangeWeights {
  const double* nodes;
  int count;
  double t;

  __device__ double operator()(int which) const {
    double product = nodes[count + which];
    for (int other = 0; other < count; ++other) product *= other == which ? 1 : t - nodes[other];
    return product;
  }
};

/// The same for a mesh, from its window.
struct WindowWeights {
  const MeshLayout& mesh;
  int count;
  double fraction;

  __device__ double operator()(int which) const {
    const double x = (which + 1 - fraction) * mesh.per_half_width - 1;
    return value_of(mesh.window, 2 * x * x - 1);
  }
};

/// The sum of node(i, j, k) x(i) y(j) z(k). An array that is indexed by a variable would lie on the stack, so the
/// weights along x are taken in groups that stay in registers, and those along y lie in shared memory.
template <class Weights>
__device__ inline double contract(const double* corner, std::int64_t row, std::int64_t slice, const Weights& x,
                                  const Weights& y, const Weights& z) {
  static_assert(max_nodes <= widest_window);
  __shared__ double along_y[widest_window][gpu::block_threads];
  for (int j = 0; j < y.count; ++j) along_y[j][threadIdx.x] = y(j);
  constexpr int group = 4;
  double total = 0;
  for (int first = 0; first < x.count; first += group) {
    double along_x[group];
    POTMAP_UNROLL(group)
    for (int i = 0; i < group; ++i) along_x[i] = first + i < x.count ? x(first + i) : 0;
    for (int k = 0; k < z.count; ++k) {
      double plane = 0;
      POTMAP_UNROLL(1)
      for (int j = 0; j < y.count; ++j) {
        const double* nodes = corner + (first + j * row + k * slice);
        double sum = 0;
        POTMAP_UNROLL(group)
        for (int i = 0; i < group; ++i) sum += along_x[i] * (first + i < x.count ? nodes[i] : 0);
        plane += along_y[j][threadIdx.x] * sum;
      }
      total += z(k) * plane;
    }
  }
  return total;
}

/// The parent's tensor polynomial at a listed point.
__device__ inline double within_box(const gpu::DeviceStep& parent, const gpu::DeviceStep& step, const Point& point,
                                    int component) {
  const auto weights = [&](int a) {
    return LagrangeWeights{parent.coordinates[a], parent.size[a],
                           step.list[a * point.count + point.i] - parent.origin[a]};
  };
  return contract(parent.values + component * parent.component, parent.row, parent.slice, weights(0), weights(1),
                  weights(2));
}

__device__ inline double from_mesh(const gpu::Launch& launch, const gpu::DeviceStep& step, const Point& point,
                                   int component) {
  const MeshLayout& mesh = *launch.mesh;
  const double x = point.coordinate(launch, step, 0), y = point.coordinate(launch, step, 1),
               z = point.coordinate(launch, step, 2);
  const double* corner = launch.mesh_nodes + component * mesh.component;
  const auto enter = [&](int a, std::int64_t stride) {
    const double* to_steps = mesh.to_steps[a];
    const double t = step.mesh_origin[a] + (to_steps[0] * x + to_steps[1] * y + to_steps[2] * z);
    const int node = static_cast<int>(floor(t)) % mesh.period[a];
    corner += (node < 0 ? node + mesh.period[a] : node) * stride;
    return WindowWeights{mesh, mesh.width, t - floor(t)};
  };
  const WindowWeights along_x = enter(0, 1), along_y = enter(1, mesh.row), along_z = enter(2, mesh.slice);
  return contract(corner, mesh.row, mesh.slice, along_x, along_y, along_z);
}

__device__ inline double along_lines(const MeshLayout& mesh, const gpu::DeviceStep& parent, const gpu::DeviceStep& step,
                                     const Point& point, int component) {
  const int own = step.axis == 0 ? point.i : step.axis == 1 ? point.j : point.k;
  const int line =
      step.axis == 0 ? point.j + step.size[1] * point.k : point.i + step.size[0] * (step.axis == 1 ? point.k : point.j);
  const double t = step.line_starts[line] + own * step.line_step;
  int node = static_cast<int>(floor(t));
  if (step.line_period > 0) node = (node % step.line_period + step.line_period) % step.line_period;
  const double* nodes = parent.values + (component * parent.component + step.line_first_values[line] + node);
  const WindowWeights weights{mesh, mesh.width, t - floor(t)};
  double sum = 0;
  for (int a = 0; a < mesh.width; ++a) sum += weights(a) * nodes[a];
  return sum;
}

/// The grid of thread blocks has a row for each component.
template <gpu::Kernel Source>
__global__ void __launch_bounds__(gpu::block_threads, resident_blocks<1>) inherit_kernel(gpu::Launch launch) {
  const gpu::Task task = launch.tasks[blockIdx.x];
  const gpu::DeviceStep& step = launch.steps[task.step];
  const Point point(step, task);
  if (!point.active) return;
  const int component = static_cast<int>(blockIdx.y);
  double* out = point.value_in(step) + component * step.component;
  double value = 0;
  if constexpr (Source == gpu::Kernel::slices) value = from_slices(step, point, component, static_cast<int>(gridDim.y));
  if constexpr (Source == gpu::Kernel::along_axis)
    value = along_axis(launch.steps[step.parent], step, point, component);
  if constexpr (Source == gpu::Kernel::within_box)
    value = within_box(launch.steps[step.parent], step, point, component);
  if constexpr (Source == gpu::Kernel::from_mesh) value = from_mesh(launch, step, point, component);
  if constexpr (Source == gpu::Kernel::along_lines)
    value = along_lines(*launch.mesh, launch.steps[step.parent], step, point, component);
  *out += value;
}

using KernelFunction = void (*)(gpu::Launch);

template <gpu::Kernel Term>
KernelFunction sum_kernel_for(Order order) {
  if (order == Order::potential) return sum_kernel<component_count(Order::potential), Term>;
  return order == Order::field ? sum_kernel<component_count(Order::field), Term>
                               : sum_kernel<component_count(Order::gradient), Term>;
}

inline KernelFunction kernel_for(const gpu::Launch& launch) {
  using gpu::Kernel;
  const KernelFunction all[]{sum_kernel_for<Kernel::plain>(launch.order),
                             sum_kernel_for<Kernel::softened>(launch.order),
                             sum_kernel_for<Kernel::complement>(launch.order),
                             inherit_kernel<Kernel::slices>,
                             inherit_kernel<Kernel::along_axis>,
                             inherit_kernel<Kernel::within_box>,
                             inherit_kernel<Kernel::from_mesh>,
                             inherit_kernel<Kernel::along_lines>};
  return all[static_cast<int>(launch.kernel)];
}
