// The processors of this machine.
#include <algorithm>

#include "host/analysis/gpu_trials.h"
#include "host/api/call.h"
#include "kernels/cores.h"
#include "kernels/cpu/simd.h"

namespace potmap {

Devices list_devices() {
  const CoreLimit limit = core_limit();
  const GpuSurvey survey = survey_gpus();
  Devices devices{limit.cores,    limit.reason ? limit.reason : "", simd::instruction_set(), {}, survey.why_none,
                  survey.versions};
  for (const GpuInfo& gpu : survey.gpus)
    devices.gpus.push_back({static_cast<int>(devices.gpus.size()), gpu.name, fmt::format("{}.{}", gpu.major, gpu.minor),
                            gpu.memory_bytes, gpu.why_unusable});
  return devices;
}

GpuCheck check_gpus(const ComputeSettings& settings, const std::function<void(const GpuTrial&)>& finished) {
  return call(settings.interrupt, settings.notify, [&](Notices&) {
    const int threads = engine_options(settings).threads;
    const std::vector<GpuInfo> gpus = survey_gpus().gpus;
    const std::vector<int>& named = settings.devices;
    for (const int number : named)
      if (number < 0 || number >= std::ssize(gpus))
        refuse(either("--device", "devices"), "there is no GPU number {}. 'potmap devices' lists them.", number);
    GpuCheck check;
    for (int number = 0; number < std::ssize(gpus); ++number)
      if (gpus[number].why_unusable.empty() && (named.empty() || std::ranges::count(named, number) > 0))
        test_gpu(number, gpus[number], threads, [&](const GpuTrial& trial) {
          check.trials.push_back(trial);
          if (finished) finished(trial);
        });
    check.passed = !check.trials.empty() &&
                   std::ranges::all_of(check.trials, [](const GpuTrial& trial) { return trial.error.empty(); });
    return check;
  });
}

}  // namespace potmap
