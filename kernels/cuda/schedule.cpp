// Slices a plan's terms, and places its values on the device.
#include "kernels/cuda/schedule.h"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>
#include "kernels/costs.h"

namespace potmap::gpu {
namespace {

/// Eight thread blocks for each multiprocessor of a large card.
constexpr std::int64_t wanted_tasks = 1024;
/// For one thread. A shorter slice would spend its time on its partial sums. The longest leaves room for about
/// wanted_tasks in a launch.
constexpr std::int64_t least_slice_work = 32, most_slice_work = 2048;

int term_work(const Plan& plan, const Step& step) {
  return (1 + static_cast<int>(plan.order)) * (step.terms.softening ? cost::gpu_softened_over_plain : 1);
}

Kernel term_kernel(const Plan& plan, const Step& step) {
  if (!step.terms.softening) return Kernel::plain;
  return plan.softenings[*step.terms.softening].complement ? Kernel::complement : Kernel::softened;
}

std::optional<Kernel> start_kernel(const Step& step) {
  if (step.start == Step::Start::mesh) return Kernel::from_mesh;
  if (step.start == Step::Start::along_axis) return Kernel::along_axis;
  if (step.start == Step::Start::along_lines) return Kernel::along_lines;
  return step.start == Step::Start::within_box ? std::optional(Kernel::within_box) : std::nullopt;
}

int slice_work_for(const Plan& plan) {
  std::int64_t work = 0;
  for (const Step& step : plan.steps)
    work += divide_up(step.points(), block_threads) * step.terms.count * term_work(plan, step);
  return static_cast<int>(std::clamp(work / wanted_tasks, least_slice_work, most_slice_work));
}

}  // namespace

Schedule::Schedule(const Plan& plan) : plan_(plan), slice_work_(slice_work_for(plan)) {
  // Steps that add terms at the same points take turns.
  std::map<std::pair<int, Kernel>, std::vector<int>> by_turn, by_depth;
  std::vector<int> turns(plan.steps.size());
  for (int index = 0; index < std::ssize(plan.steps); ++index) {
    const Step& step = plan.steps[index];
    if (step.start == Step::Start::earlier)
      turns[index] = turns[*step.parent] + (plan.steps[*step.parent].terms.count > 0);
    if (step.terms.count > 0) by_turn[{turns[index], term_kernel(plan, step)}].push_back(index);
    if (slices(step) > 1) by_turn[{turns[index], Kernel::slices}].push_back(index);
    if (const std::optional<Kernel> kernel = start_kernel(step)) by_depth[{step.depth, *kernel}].push_back(index);
  }
  for (const auto* groups : {&by_turn, &by_depth})
    for (const auto& [key, steps] : *groups) add_waves(key.second, steps);
}

int Schedule::slice_length(const Step& step) const {
  return static_cast<int>(divide_up(slice_work_, term_work(plan_, step)));
}

int Schedule::slices(const Step& step) const {
  return std::max(1, static_cast<int>(divide_up(step.terms.count, slice_length(step))));
}

std::int64_t Schedule::work_of(Kernel kernel, const Step& step, int slice) const {
  if (sums_charges(kernel))
    return std::int64_t{block_threads} * term_work(plan_, step) *
           std::min(slice_length(step), step.terms.count - slice * slice_length(step));
  const std::int64_t width = plan_.mesh ? plan_.mesh->layout.width : 0;
  const std::int64_t operations = kernel == Kernel::slices        ? slices(step)
                                  : kernel == Kernel::along_axis  ? plan_.steps[*step.parent].size[step.axis]
                                  : kernel == Kernel::within_box  ? plan_.steps[*step.parent].points()
                                  : kernel == Kernel::along_lines ? width * plan_.mesh->layout.window.terms
                                                                  : width * width * width;
  return divide_up(operations, cost::gpu_multiply_adds_per_term) * block_threads * component_count(plan_.order);
}

void Schedule::add_waves(Kernel kernel, const std::vector<int>& steps) {
  const auto slices_taken = [&](const Step& step) { return sums_charges(kernel) ? slices(step) : 1; };
  std::int64_t total = 0;
  for (const int index : steps)
    for (int slice = 0; slice < slices_taken(plan_.steps[index]); ++slice)
      total += divide_up(plan_.steps[index].points(), block_threads) * work_of(kernel, plan_.steps[index], slice);
  // Equal shares, so that the last launch is not a small one. A share may be passed by one task.
  const std::int64_t share = divide_up(total, divide_up(total, work_per_launch * 9 / 10));

  waves_.push_back({kernel, static_cast<int>(tasks_.size()), 0, 0});
  for (const int index : steps) {
    const Step& step = plan_.steps[index];
    for (int slice = 0; slice < slices_taken(step); ++slice) {
      const std::int64_t each = work_of(kernel, step, slice);
      for (int first_point = 0; first_point < step.points(); first_point += block_threads) {
        if (waves_.back().work >= share) waves_.push_back({kernel, static_cast<int>(tasks_.size()), 0, 0});
        tasks_.push_back({index, first_point, slice});
        ++waves_.back().task_count;
        waves_.back().work += each;
      }
    }
  }
}

std::int64_t Schedule::value_count() const {
  std::int64_t points = plan_.points;
  for (const Step& step : plan_.steps) points += step.points() * (step.has_own_values() + slices(step) - 1);
  return points * component_count(plan_.order);
}

std::vector<DeviceStep> Schedule::device_steps(const DeviceArrays& arrays) const {
  const int components = component_count(plan_.order);

  double* unused = arrays.values + plan_.points * components;
  std::vector<DeviceStep> steps;
  steps.reserve(plan_.steps.size());
  for (const Step& step : plan_.steps) {
    DeviceStep& device = steps.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      device.size[axis] = step.size[axis];
      device.origin[axis] = step.origin[axis];
      device.mesh_origin[axis] = step.mesh_origin[axis];
      device.coordinates[axis] = arrays.numbers + step.coordinates[axis];
    }
    device.list = step.list ? arrays.numbers + *step.list : nullptr;
    device.parent = step.parent.value_or(-1);
    device.axis = step.axis;
    device.matrix = step.start == Step::Start::along_axis ? arrays.numbers + step.matrix : nullptr;
    device.line_first_values = arrays.indices + step.lines.first_values;
    device.line_starts = arrays.numbers + step.lines.starts;
    device.line_step = step.lines.step;
    device.line_period = step.lines.period;
    device.table = arrays.tables[step.terms.table];
    device.indices = step.terms.indices ? arrays.indices + *step.terms.indices : nullptr;
    device.charge_count = step.terms.count;
    device.slice_length = slice_length(step);
    device.softening = step.terms.softening ? arrays.softenings + *step.terms.softening : nullptr;
    device.partial_sums = unused;
    unused += (slices(step) - 1) * step.points() * components;
    const auto place = [&](double* values, std::int64_t row, std::int64_t slice, std::int64_t component) {
      std::tie(device.values, device.row, device.slice, device.component) = std::tuple(values, row, slice, component);
    };
    if (step.output) {
      place(arrays.values + *step.output, plan_.row_stride, plan_.slice_stride, plan_.points);
    } else if (step.has_own_values()) {
      place(unused, step.size[0], std::int64_t{step.size[0]} * step.size[1], step.points());
      unused += step.points() * components;
    } else if (step.parent) {
      const DeviceStep& parent = steps[*step.parent];
      place(parent.values + step.first_node, parent.row, parent.slice, parent.component);
    } else {  // it has no task, so nothing is written there
      const MeshLayout& layout = plan_.mesh->layout;
      place(const_cast<double*>(arrays.mesh_nodes) + step.first_node, layout.row, layout.slice, layout.component);
    }
  }
  return steps;
}

}  // namespace potmap::gpu
