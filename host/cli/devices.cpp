#include "host/cli/console.h"
#include "host/output/file.h"
#include "kernels/cpu/simd.h"
#include "kernels/lane.h"
#include "kernels/cores.h"
#include "kernels/parallel.h"

namespace potmap::cli {

int devices(const Arguments& arguments) {
  const GpuSurvey survey = survey_gpus();
  Json json{{"cpu", {{"cores", available_cores()}, {"instruction_set", simd::instruction_set()}}},
            {"gpus", Json::array()}};
  std::string text = fmt::format("CPU: {} cores, {}\n", available_cores(), simd::instruction_set());
  for (std::size_t index = 0; index < survey.gpus.size(); ++index) {
    const GpuInfo& gpu = survey.gpus[index];
    const std::string capability = fmt::format("{}.{}", gpu.major, gpu.minor);
    json["gpus"].push_back({{"device", index},
                            {"name", gpu.name},
                            {"compute_capability", capability},
                            {"memory_bytes", gpu.memory_bytes}});
    text += fmt::format("GPU {}: {}, compute capability {}, {}\n", index, gpu.name, capability,
                        show_bytes(gpu.memory_bytes));
  }
  if (survey.gpus.empty()) {
    json["no_gpu_because"] = survey.why_none;
    text += fmt::format("GPU: none ({})\n", survey.why_none);
  }
  if (arguments.json)
    print_json(json);
  else
    print(text);
  return 0;
}

}  // namespace potmap::cli
