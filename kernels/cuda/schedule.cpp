#include "kernels/cuda/schedule.h"

#include <algorithm>
#include <tuple>

namespace potmap::gpu {
namespace {

/// The work of one thread block in pair terms, of which one costs about eight multiply-adds.
std::int64_t task_work(const Plan& plan, const Step& step, int first_charge) {
  std::int64_t work = 1 + std::min(step.charge_count - first_charge, charges_per_launch);
  if (step.softening >= 0) work *= 3;
  if (first_charge == 0 && step.start == Step::Start::mesh) work += widest_window * widest_window * widest_window / 8;
  if (first_charge == 0 && step.start == Step::Start::parent && step.parent >= 0)
    work += step.list == absent ? max_nodes / 8 : plan.steps[step.parent].points() / 8;
  return work * block_threads * component_count(plan.order);
}

bool has_own_values(const Step& step) {
  return step.output == absent && step.start != Step::Start::earlier && step.start != Step::Start::view;
}

void add_waves(const Plan& plan, const std::vector<int>& steps, int first_charge, Schedule& schedule) {
  std::int64_t work = pairs_per_launch;
  for (const int index : steps) {
    const Step& step = plan.steps[index];
    const std::int64_t each = task_work(plan, step, first_charge);
    for (int first_point = 0; first_point < step.points(); first_point += block_threads) {
      if (work + each > pairs_per_launch) {
        schedule.waves.push_back(
            {static_cast<int>(schedule.tasks.size()), 0, first_charge, first_charge + charges_per_launch});
        work = 0;
      }
      schedule.tasks.push_back({index, first_point});
      ++schedule.waves.back().task_count;
      work += each;
    }
  }
}

}  // namespace

Schedule make_schedule(const Plan& plan) {
  std::vector<std::vector<int>> levels;
  for (int index = 0; index < std::ssize(plan.steps); ++index) {
    if (plan.steps[index].start == Step::Start::view) continue;
    const int depth = plan.steps[index].depth;
    if (depth >= std::ssize(levels)) levels.resize(depth + 1);
    levels[depth].push_back(index);
  }
  Schedule schedule;
  for (std::vector<int>& steps : levels)
    for (int first = 0; !steps.empty(); first += charges_per_launch) {
      add_waves(plan, steps, first, schedule);
      std::erase_if(steps, [&](int index) { return plan.steps[index].charge_count <= first + charges_per_launch; });
    }
  return schedule;
}

std::int64_t value_count(const Plan& plan) {
  std::int64_t points = plan.points;
  for (const Step& step : plan.steps)
    if (has_own_values(step)) points += step.points();
  return points * component_count(plan.order);
}

std::vector<DeviceStep> device_steps(const Plan& plan, const DeviceArrays& arrays) {
  const int components = component_count(plan.order);
  const auto number = [&](std::int64_t offset) { return offset == absent ? nullptr : arrays.numbers + offset; };
  double* unused = arrays.values + plan.points * components;
  std::vector<DeviceStep> steps;
  steps.reserve(plan.steps.size());
  for (const Step& step : plan.steps) {
    DeviceStep& device = steps.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      device.size[axis] = step.size[axis];
      device.origin[axis] = step.origin[axis];
      device.mesh_origin[axis] = step.mesh_origin[axis];
      device.coordinates[axis] = number(step.coordinates[axis]);
    }
    device.list = number(step.list);
    device.parent = step.parent;
    device.axis = step.axis;
    device.matrix = number(step.matrix);
    device.table = arrays.tables[step.table];
    device.indices = step.indices == absent ? nullptr : arrays.indices + step.indices;
    device.charge_count = step.charge_count;
    device.start = step.start;
    device.softening = step.softening < 0 ? nullptr : arrays.softenings + step.softening;
    const auto place = [&](double* values, std::int64_t row, std::int64_t slice, std::int64_t component) {
      std::tie(device.values, device.row, device.slice, device.component) = std::tuple(values, row, slice, component);
    };
    if (step.output != absent) {
      place(arrays.values + step.output, plan.row_stride, plan.slice_stride, plan.points);
    } else if (has_own_values(step)) {
      place(unused, step.size[0], std::int64_t{step.size[0]} * step.size[1], step.points());
      unused += step.points() * components;
    } else if (step.parent >= 0) {
      const DeviceStep& parent = steps[step.parent];
      place(parent.values + step.first_node, parent.row, parent.slice, parent.component);
    } else {  // it has no task, so nothing is written there
      const MeshLayout& layout = plan.mesh->layout;
      place(const_cast<double*>(arrays.mesh_nodes) + step.first_node, layout.row, layout.slice, layout.component);
    }
  }
  return steps;
}

}  // namespace potmap::gpu
