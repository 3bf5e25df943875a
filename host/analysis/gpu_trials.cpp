// Runs each kind of sum on a GPU and on the CPU, and compares them.
#include "host/analysis/gpu_trials.h"

#include <algorithm>

#include "host/base/lists.h"
#include "host/cell/presets.h"
#include "host/device/agreement.h"
#include "host/job/job.h"
#include "host/map/sums.h"
#include "host/map/values.h"
#include "kernels/stopwatch.h"

namespace potmap {
namespace {

struct TrialKind {
  const char* name;
  Method method;
  bool listed, smeared;
  double points_per_multiprocessor;
  double tilt = 0;  ///< of the grid's rows against the cell, as a slope
};

constexpr std::array<TrialKind, 7> trial_kinds{{{"direct sum", Method::direct, false, false, 100},
                                                {"tiled grid", Method::tiled, false, false, 4000},
                                                {"tiled list", Method::tiled, true, false, 20000},
                                                {"mesh, grid", Method::mesh, false, false, 4000},
                                                {"mesh, tilted", Method::mesh, false, false, 1000, 0.4},
                                                {"mesh, list", Method::mesh, true, false, 300},
                                                {"smeared ions", Method::mesh, false, true, 1000}}};

/// Two cores sum this many in a few seconds.
constexpr double most_trial_points = 5e5;

Values trial_values(Engine& engine, const SharedModel& model, const Grid& grid, Order order, bool listed) {
  if (!listed) return map_in_memory(engine, model, grid, order);
  std::vector<Wide3> points(product(grid.points));
  for (std::int64_t n = 0; n < std::ssize(points); ++n) points[n] = grid.position(unflatten(n, grid.points));
  return by_point(sum_at(engine, model, points, order), order, engine);
}

double worst_disagreement(const Model& model, const Grid& grid, const Values& gpu, const Values& cpu) {
  double worst = 0;
  for (std::int64_t n = 0; n < product(grid.points); ++n) {
    std::vector<double> found, right;
    for (const Quantity& quantity : all_quantities)
      if (!array_of(cpu, quantity).empty()) {
        append(found, of_point(gpu, quantity, n));
        append(right, of_point(cpu, quantity, n));
      }
    worst = std::max(worst, disagreement(model, grid.position(unflatten(n, grid.points)), found, right));
  }
  return worst;
}

}  // namespace

void test_gpu(int number, const GpuInfo& gpu, int threads, const std::function<void(const GpuTrial&)>& report) {
  for (const TrialKind& kind : trial_kinds) {
    Notices unused;
    CrystalSettings options;
    if (kind.smeared) options.smearing = 0.4;
    const SharedModel model =
        make_model(bulk_problem(structure_of(preset_cell("rutile", "")), options, unused), unused);
    // The same steps on any GPU, so that a larger one gets a larger volume. No side is a multiple of anything.
    const auto side =
        std::llround(std::cbrt(std::min(kind.points_per_multiprocessor * gpu.multiprocessors, most_trial_points))) | 1;
    const Grid grid{{0.9, 2.1, 0.3},
                    {{0.011 * Vec3{1, kind.tilt, kind.tilt}, {0, 0.013, 0}, {0, 0, 0.012}}},
                    {side + 2, side, side}};
    const auto tables = std::make_shared<TableCache>();
    Engine on_gpu({Backend::cuda, kind.method, threads, {number}}, tables),
        on_cpu({Backend::cpu, kind.method, threads, {}}, tables);
    for (const Order order : {Order::potential, Order::field, Order::gradient}) {
      GpuTrial trial{number, kind.name, quantity_of(order).name, product(grid.points)};
      const auto timed = [&](Engine& engine, double& seconds) {
        const Stopwatch watch;
        Values values = trial_values(engine, model, grid, order, kind.listed);
        seconds = watch.seconds();
        return values;
      };
      try {
        timed(on_gpu, trial.gpu_seconds);  // which builds the tables, and starts the GPU
        const Values found = timed(on_gpu, trial.gpu_seconds), right = timed(on_cpu, trial.cpu_seconds);
        trial.difference_over_allowed = worst_disagreement(*model, grid, found, right);
        if (trial.difference_over_allowed > 1) trial.error = "the GPU and the CPU disagree";
      } catch (const std::runtime_error& error) {
        trial.error = error.what();
      }
      report(trial);
    }
  }
}

}  // namespace potmap
