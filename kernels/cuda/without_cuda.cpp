// Takes the place of the CUDA backend in a build without the toolkit.
#include "kernels/lane.h"

namespace potmap {
namespace {
constexpr const char* reason = "this potmap was built without CUDA";
}

GpuSurvey survey_gpus() { return {{}, reason, "built without CUDA"}; }

std::vector<std::unique_ptr<Lane>> make_cuda_lanes(int /*gpu*/, int /*count*/) { throw std::runtime_error(reason); }

}  // namespace potmap
