#include "kernels/cuda/schedule.h"

#include <algorithm>

namespace potmap::gpu {
namespace {

/// The work of one thread block in pair terms, of which one costs about eight multiply-adds.
std::int64_t task_work(const Plan& plan, const Step& step, int first_charge) {
  std::int64_t work = 1 + std::min(step.charge_count - first_charge, charges_per_launch);
  if (first_charge == 0 && step.parent >= 0)
    work += step.list == absent ? max_nodes / 8 : plan.steps[step.parent].points() / 8;
  return work * block_threads * component_count(plan.order);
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
    if (step.output == absent) points += step.points();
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
      device.coordinates[axis] = number(step.coordinates[axis]);
    }
    device.list = number(step.list);
    device.parent = step.parent;
    device.axis = step.axis;
    device.matrix = number(step.matrix);
    device.table = arrays.tables[step.table];
    device.indices = step.indices == absent ? nullptr : arrays.indices + step.indices;
    device.charge_count = step.charge_count;
    const bool inner = step.output == absent;
    device.values = inner ? unused : arrays.values + step.output;
    device.row = inner ? step.size[0] : plan.row_stride;
    device.slice = inner ? std::int64_t{step.size[0]} * step.size[1] : plan.slice_stride;
    device.component = inner ? step.points() : plan.points;
    if (inner) unused += step.points() * components;
  }
  return steps;
}

}  // namespace potmap::gpu
