#include <algorithm>
#include <cstdio>

#include "host/analysis/gpu_trials.h"
#include "host/cli/console.h"
#include "host/output/file.h"
#include "kernels/cores.h"
#include "kernels/cpu/simd.h"

namespace potmap::cli {
namespace {

/// Text is printed as it comes, so that a report is of use even if the GPU then hangs.
class DeviceReport {
 public:
  explicit DeviceReport(const Arguments& arguments) : arguments_(arguments) {}

  void list() {
    const CoreLimit cores = core_limit();
    json_ = {{"cpu", {{"cores", cores.cores}, {"instruction_set", simd::instruction_set()}}}, {"gpus", Json::array()}};
    if (cores.reason) json_["cpu"]["limited_by"] = cores.reason;
    say(fmt::format("CPU: {} core{}{}, {}", cores.cores, cores.cores == 1 ? "" : "s",
                    cores.reason ? fmt::format(" (by {})", cores.reason) : "", simd::instruction_set()));
    for (std::size_t index = 0; index < survey_.gpus.size(); ++index) {
      const GpuInfo& gpu = survey_.gpus[index];
      const std::string capability = fmt::format("{}.{}", gpu.major, gpu.minor);
      json_["gpus"].push_back({{"device", index},
                               {"name", gpu.name},
                               {"compute_capability", capability},
                               {"memory_bytes", gpu.memory_bytes}});
      if (!gpu.why_unusable.empty()) json_["gpus"].back()["unusable_because"] = gpu.why_unusable;
      say(fmt::format("GPU {}: {}, compute capability {}, {}{}", index, gpu.name, capability,
                      show_bytes(gpu.memory_bytes), gpu.why_unusable.empty() ? "" : "; unusable: " + gpu.why_unusable));
    }
    if (!survey_.gpus.empty()) return;
    json_["no_gpu_because"] = survey_.why_none;
    say(fmt::format("GPU: none ({})", survey_.why_none));
  }

  /// Returns whether some GPU was tested, and all that were passed.
  bool test() {
    const std::vector<int>& named = arguments_.compute.devices;
    for (const int number : named)
      if (number < 0 || number >= std::ssize(survey_.gpus))
        refuse("--device", "there is no GPU number {}. 'potmap devices' lists them.", number);
    json_["version"] = version();
    json_["cuda"] = survey_.versions;
    say(fmt::format("potmap {}, {}", version(), survey_.versions));
    for (int number = 0; number < std::ssize(survey_.gpus); ++number)
      if (survey_.gpus[number].why_unusable.empty() && (named.empty() || std::ranges::count(named, number) > 0))
        test_one(number);
    json_["result"] = trials_ == 0 ? "skipped" : failures_ > 0 ? "failed" : "passed";
    say(trials_ == 0    ? "\nSkipped: there is no usable GPU to test."
        : failures_ > 0 ? fmt::format("\nFAILED: {} of {} sums. Use --backend cpu, and please report all of the above.",
                                      failures_, trials_)
                        : fmt::format("\nPassed: all {} sums agree with the CPU.", trials_));
    return trials_ > 0 && failures_ == 0;
  }

  [[nodiscard]] const Json& json() const { return json_; }

 private:
  void test_one(int number) {
    say(fmt::format("\n{:<24}{:>9}{:>10}{:>10}{:>11}{:>22}", fmt::format("GPU {}", number), "points", "GPU, ms",
                    "CPU, ms", "CPU / GPU", "difference / allowed"));
    test_gpu(number, survey_.gpus[number], arguments_.compute.threads, [&](const GpuTrial& trial) {
      ++trials_;
      Json entry{
          {"sum", trial.name}, {"quantity", trial.quantity}, {"points", trial.points}, {"ok", trial.failure.empty()}};
      const std::string start = fmt::format("{:<14}{:<10}{:>9}", trial.name, trial.quantity, trial.points);
      if (trial.failure.empty()) {
        entry.update({{"gpu_seconds", trial.gpu_seconds},
                      {"cpu_seconds", trial.cpu_seconds},
                      {"difference_over_allowed", trial.disagreement}});
        say(fmt::format("{}{:>10.1f}{:>10.1f}{:>11.2f}{:>22.1e}", start, 1e3 * trial.gpu_seconds,
                        1e3 * trial.cpu_seconds, trial.cpu_seconds / trial.gpu_seconds, trial.disagreement));
      } else {
        ++failures_;
        entry["error"] = trial.failure;
        say(fmt::format("{}  FAILED: {}", start, trial.failure));
      }
      json_["gpus"][number]["tests"].push_back(entry);
    });
  }

  void say(const std::string& line) const {
    if (!arguments_.json) print(line + '\n');
    std::fflush(stdout);
  }

  const Arguments& arguments_;
  GpuSurvey survey_ = survey_gpus();
  Json json_;
  int trials_ = 0, failures_ = 0;
};

}  // namespace

int devices(const Arguments& arguments) {
  DeviceReport report(arguments);
  report.list();
  const bool sound = !arguments.test || report.test();
  if (arguments.json) print_json(report.json());
  return sound ? 0 : 1;
}

}  // namespace potmap::cli
