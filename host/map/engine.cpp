#include "host/map/engine.h"

#include <algorithm>
#include <chrono>

#include "host/map/planner.h"
#include "kernels/cores.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// The GPUs to use, by number; none for the CPU.
std::vector<int> choose_gpus(const EngineOptions& options, const GpuSurvey& survey, Notices& notices) {
  std::vector<int> usable;
  for (int index = 0; index < std::ssize(survey.gpus); ++index)
    if (10 * survey.gpus[index].major + survey.gpus[index].minor >= 75) usable.push_back(index);
  if (usable.empty()) {
    const std::string why = survey.gpus.empty() ? survey.why_none : "compute capability 7.5 or later is needed";
    if (options.backend == Backend::cuda || !options.gpus.empty())
      refuse(option(options.gpus.empty() ? "backend" : "device"), "there is no usable GPU ({}). Use {} cpu.", why,
             option("backend"));
    notices.push_back({Notice::Kind::status, fmt::format("using the CPU, as there is no GPU ({}).", why)});
  }
  for (const int index : options.gpus)
    if (std::find(usable.begin(), usable.end(), index) == usable.end())
      refuse(option("device"), "there is no usable GPU number {}. 'potmap devices' lists them.", index);
  return options.gpus.empty() ? usable : options.gpus;
}

}  // namespace

int EngineOptions::thread_count() const { return threads > 0 ? threads : available_cores(); }

Engine::Engine(const EngineOptions& options, Notices& notices, std::shared_ptr<TableCache> tables)
    : options_(options), threads_(options.thread_count()), tables_(std::move(tables)) {
  if (options.backend == Backend::cpu && !options.gpus.empty())
    refuse(option("device"), "this chooses a GPU, but the backend is the CPU. Leave out one of the two options.");
  const GpuSurvey survey = options.backend == Backend::cpu ? GpuSurvey{} : survey_gpus();
  const std::vector<int> chosen =
      options.backend == Backend::cpu ? std::vector<int>{} : choose_gpus(options, survey, notices);
  if (chosen.empty()) {
    for (int thread = 0; thread < threads_; ++thread) lanes_.push_back(make_cpu_lane());
    return;
  }
  // At least two lanes a GPU, as its double buffer. They alternate between the GPUs.
  const int each = std::clamp(threads_ / static_cast<int>(chosen.size()), 2, 4);
  lanes_.resize(each * chosen.size());
  for (const int index : chosen) {
    std::vector<std::unique_ptr<Lane>> lanes = make_cuda_lanes(index, each);
    for (std::size_t n = 0; n < lanes.size(); ++n) lanes_[n * chosen.size() + gpus_.size()] = std::move(lanes[n]);
    gpus_.push_back(survey.gpus[index]);
  }
}

int Engine::lanes_for(double bytes) {
  constexpr double budget = 150e6;
  const double fewest = std::max(2.0, 2.0 * static_cast<double>(gpus_.size()));
  const auto lanes = static_cast<int>(std::min(static_cast<double>(lanes_.size()), std::max(fewest, budget / bytes)));
  buffer_bytes_ = std::max(buffer_bytes_, lanes * bytes);
  return lanes;
}

double Engine::pair_rate() {
  if (pair_rate_ > 0) return pair_rate_;
  for (const GpuInfo& gpu : gpus_) pair_rate_ += gpu.pairs_per_second;
  if (on_gpu()) return pair_rate_;
  constexpr int side = 64, charges = 2000;
  Plan plan;
  plan.points = plan.slice_stride = std::int64_t{side} * side;
  plan.row_stride = side;
  const auto table = std::make_shared<const std::vector<Charge>>(charges, Charge{0, 0, 1, 1});
  Planner(plan, identity<double>(), {}).add_patches(table, {{{}, {side, side, 1}, 0}});
  const auto start = std::chrono::steady_clock::now();
  lane(0).run(plan);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  return pair_rate_ =
             std::min(threads_, available_cores()) * static_cast<double>(plan.points) * charges / seconds.count();
}

double allowed_difference(const Model& model, int component, double size, double reach) {
  const Solid& solid = model.solid();
  const int derivatives = component == 0 ? 0 : component < 4 ? 1 : 2;
  const double natural = solid.potential() / std::pow(solid.bond, derivatives);
  const double relative = std::max(1.0, size / natural);
  // Next to an ion a value goes as r^-(n+1), so a shift of the point changes it by (n + 1) shift / r of itself.
  const double shift = 1e-15 * (reach / solid.bond + 10);
  const double rounding = 10 * (derivatives + 1) * shift * std::pow(relative, 1.0 / (derivatives + 1));
  return natural * relative * (2 * model.tolerance() * std::pow(10, derivatives) + rounding);
}

void require_agreement(const Model& model, const Wide3& position, std::span<const double> gpu,
                       std::span<const double> cpu) {
  for (int c = 0; c < std::ssize(cpu); ++c) {
    const auto group = c == 0 ? cpu.first(1) : c < 4 ? cpu.subspan(1, 3) : cpu.subspan(4);
    double size = 0;
    for (const double value : group) size = std::max(size, std::abs(value));
    if (!(std::abs(gpu[c] - cpu[c]) <= allowed_difference(model, c, size, static_cast<double>(norm(position)))))
      throw std::runtime_error(fmt::format(
          "the GPU and the CPU disagree at {}: {} against {}. No result was written. Run again with {} cpu, and "
          "report this with the output of 'potmap devices'.",
          show(narrow(position)), gpu[c], cpu[c], option("backend")));
  }
}

}  // namespace potmap
