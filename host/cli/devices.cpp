// The command `potmap devices`.
#include <algorithm>
#include <cstdio>

#include "host/cli/console.h"
#include "host/store/file.h"

namespace potmap::cli {
namespace {

/// Text is printed as it comes, so that a report is of use even if the GPU then hangs.
class DeviceReport {
 public:
  explicit DeviceReport(const Arguments& arguments) : arguments_(arguments) {}

  void list() {
    json_ = {{"cpu", {{"cores", devices_.cores}, {"instruction_set", devices_.instruction_set}}},
             {"gpus", Json::array()}};
    const bool limited = !devices_.limited_by.empty();
    if (limited) json_["cpu"]["limited_by"] = devices_.limited_by;
    say(fmt::format("CPU: {} core{}{}, {}", devices_.cores, devices_.cores == 1 ? "" : "s",
                    limited ? fmt::format(" (by {})", devices_.limited_by) : "", devices_.instruction_set));
    for (const Gpu& gpu : devices_.gpus) {
      json_["gpus"].push_back(as_json(gpu));
      const bool usable = gpu.unusable_because.empty();
      if (usable) json_["gpus"].back().erase("unusable_because");
      say(fmt::format("GPU {}: {}, compute capability {}, {}{}", gpu.device, gpu.name, gpu.compute_capability,
                      show_bytes(gpu.memory_bytes), usable ? "" : "; unusable: " + gpu.unusable_because));
    }
    if (!devices_.gpus.empty()) return;
    json_["no_gpu_because"] = devices_.no_gpu_because;
    say(fmt::format("GPU: none ({})", devices_.no_gpu_because));
  }

  /// Returns whether some GPU was tested, and all that were passed.
  bool test() {
    json_["version"] = version();
    json_["cuda"] = devices_.cuda;
    say(fmt::format("potmap {}, {}", version(), devices_.cuda));
    const Caller caller(arguments_);
    const GpuCheck check = check_gpus(caller.compute(), [&](const GpuTrial& trial) { add(trial); });
    const auto failures = std::ranges::count_if(check.trials, [](const auto& trial) { return !trial.error.empty(); });
    json_["result"] = check.passed ? "passed" : failures > 0 ? "failed" : "skipped";
    if (check.passed)
      say(fmt::format("\nPassed: all {} sums agree with the CPU.", check.trials.size()));
    else if (failures > 0)
      say(fmt::format("\nFAILED: {} of {} sums. Use --backend cpu, and please report all of the above.", failures,
                      check.trials.size()));
    else
      say("\nSkipped: there is no usable GPU to test.");
    return check.passed;
  }

  [[nodiscard]] const Json& json() const { return json_; }

 private:
  void add(const GpuTrial& trial) {
    Json& tests = json_["gpus"][trial.device]["tests"];
    if (tests.empty())
      say(fmt::format("\n{:<24}{:>9}{:>10}{:>10}{:>11}{:>16}", fmt::format("GPU {}", trial.device), "points", "GPU, ms",
                      "CPU, ms", "CPU / GPU", "error / allowed"));
    Json entry{{"sum", trial.sum}, {"quantity", trial.quantity}, {"points", trial.points}, {"ok", trial.error.empty()}};
    const std::string start = fmt::format("{:<14}{:<10}{:>9}", trial.sum, trial.quantity, trial.points);
    if (trial.error.empty()) {
      entry.update({{"gpu_seconds", trial.gpu_seconds},
                    {"cpu_seconds", trial.cpu_seconds},
                    {"difference_over_allowed", trial.difference_over_allowed}});
      say(fmt::format("{}{:>10.1f}{:>10.1f}{:>11.2f}{:>16.1e}", start, 1e3 * trial.gpu_seconds, 1e3 * trial.cpu_seconds,
                      trial.cpu_seconds / trial.gpu_seconds, trial.difference_over_allowed));
    } else {
      entry["error"] = trial.error;
      say(fmt::format("{}  FAILED: {}", start, trial.error));
    }
    tests.push_back(entry);
  }

  void say(const std::string& line) const {
    if (!arguments_.json) print(line + '\n');
    std::fflush(stdout);
  }

  const Arguments& arguments_;
  Devices devices_ = list_devices();
  Json json_;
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
