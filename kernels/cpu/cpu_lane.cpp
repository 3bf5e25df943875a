// Walks a plan depth first, so that only one step's values for each depth are alive, and stay in the cache.
#include <algorithm>

#include "kernels/cpu/simd.h"
#include "kernels/lane.h"
#include "kernels/parallel.h"
#include "kernels/scratch.h"
#include "kernels/stopwatch.h"

namespace potmap {
namespace {

/// One component, along the step's axis.
void interpolate_grid(const double* matrix, const Step& parent, const simd::Values& from, const Step& step,
                      const simd::Values& to) {
  const auto [nx, ny, nz] = step.size;
  const int inner = parent.size[step.axis];
  if (step.axis == 2) {
    for (int j = 0; j < ny; ++j)
      simd::multiply(
          {matrix, from.data + j * from.row, to.data + j * to.row, nz, inner, nx, 1, nz, from.slice, to.slice});
    return;
  }
  for (int k = 0; k < nz; ++k) {
    const double* source = from.data + k * from.slice;
    double* target = to.data + k * to.slice;
    if (step.axis == 0)
      simd::multiply({source, matrix, target, ny, inner, nx, from.row, 1, nx, to.row});
    else
      simd::multiply({matrix, source, target, ny, inner, nx, 1, ny, from.row, to.row});
  }
}

simd::Values nodes_of(const Mesh& mesh) {
  return {mesh.nodes, mesh.layout.row, mesh.layout.slice, mesh.layout.component};
}

void inherit(const Plan& plan, const double* numbers, const Step& step, simd::Values from, simd::Values to) {
  const int components = component_count(plan.order);
  switch (step.start) {
    case Step::Start::zero:
      for (int c = 0; c < components; ++c)
        for (int k = 0; k < step.size[2]; ++k)
          for (int j = 0; j < step.size[1]; ++j)
            std::fill_n(to.data + c * to.component + k * to.slice + j * to.row, step.size[0], 0.0);
      return;
    case Step::Start::along_axis:
      for (int c = 0; c < components; ++c, from.data += from.component, to.data += to.component)
        interpolate_grid(numbers + step.matrix, plan.steps[*step.parent], from, step, to);
      return;
    case Step::Start::within_box:
      return simd::interpolate_list(numbers, plan.steps[*step.parent], from, step, to, components);
    case Step::Start::mesh:
      return simd::interpolate_mesh(plan, numbers, step, to);
    case Step::Start::along_lines:
      return simd::interpolate_lines(plan, numbers, step, from, to);
    default:
      return;
  }
}

void compute(const Plan& plan, const double* numbers, const Step& step, std::span<const Charge> charges,
             const simd::Values& from, const simd::Values& to, Scratch& scratch) {
  inherit(plan, numbers, step, from, to);
  if (step.terms.softening && plan.softenings[*step.terms.softening].complement && plan.order == Order::potential &&
      !step.list && step.size[0] > 1 && step.points() <= simd::most_short_range_points)
    return simd::add_short_range(plan, numbers, step, charges, to, scratch);
  // A long step goes in parts, so that an interrupt is seen in time.
  const auto part = static_cast<std::size_t>(simd::run_length * (1 + (1 << 18) / step.points()));
  for (; !charges.empty(); throw_if_cancelled()) {
    simd::add_charges(plan, numbers, step, charges.first(std::min(part, charges.size())), to);
    charges = charges.subspan(std::min(part, charges.size()));
  }
}

class CpuLane final : public Lane {
 public:
  std::span<double> run(const Plan& plan) override {
    const int components = component_count(plan.order);
    double* result = result_.reserve(plan.points * components);
    double* numbers = numbers_.reserve(std::ssize(plan.numbers));
    std::copy(plan.numbers.begin(), plan.numbers.end(), numbers);

    for (const Step& step : plan.steps) {
      throw_if_cancelled();
      if (step.depth >= std::ssize(levels_)) levels_.resize(step.depth + 1);
      Level& level = levels_[step.depth];
      const simd::Values from = step.parent ? levels_[step.depth - 1].values : simd::Values{};
      if (step.output)
        level.values = {result + *step.output, plan.row_stride, plan.slice_stride, plan.points};
      else if (!step.has_own_values())
        level.values = (step.parent ? from : nodes_of(*plan.mesh)).from_node(step.first_node);
      else
        level.values = {level.memory.reserve(step.points() * components), step.size[0],
                        std::int64_t{step.size[0]} * step.size[1], step.points()};
      const std::span<const Charge> charges = charges_of(plan, step);
      const bool within_slices =
          step.start == Step::Start::zero || (step.start == Step::Start::along_axis && step.axis != 2);
      if (!step.output || !within_slices) {
        compute(plan, numbers, step, charges, from, level.values, rows_);
        continue;
      }
      // A leaf's rows lie far apart in the result. One slice at a time, they stay in the cache between both passes.
      Step slice = step;
      slice.size[2] = 1;
      for (int k = 0; k < step.size[2]; ++k, ++slice.coordinates[2])
        compute(plan, numbers, slice, charges, from.from_slice(k), level.values.from_slice(k), rows_);
    }
    return {result, static_cast<std::size_t>(plan.points * components)};
  }

  [[nodiscard]] bool skips_far_terms(Order order) const override { return order == Order::potential; }

  double seconds_for(const Plan& plan) override {
    const Stopwatch watch;
    run(plan);
    return watch.seconds();
  }

 private:
  struct Level {
    Scratch memory;
    simd::Values values{};
  };

  std::span<const Charge> charges_of(const Plan& plan, const Step& step) {
    const std::vector<Charge>& table = *plan.tables[step.terms.table].charges;
    if (!step.terms.indices) return {table.data(), static_cast<std::size_t>(step.terms.count)};
    gathered_.resize(step.terms.count);
    for (int i = 0; i < step.terms.count; ++i) gathered_[i] = table[plan.indices[*step.terms.indices + i]];
    return gathered_;
  }

  Scratch result_, numbers_, rows_;
  std::vector<Level> levels_;
  std::vector<Charge> gathered_;
};

}  // namespace

std::unique_ptr<Lane> make_cpu_lane() { return std::make_unique<CpuLane>(); }

}  // namespace potmap
