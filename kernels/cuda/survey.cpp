#include "kernels/cuda/check.h"

namespace potmap {
namespace {

int attribute(cudaDeviceAttr which, int index) {
  int value = 0;
  gpu::check(cudaDeviceGetAttribute(&value, which, index), "describe itself");
  return value;
}

GpuInfo describe(int index) {
  cudaDeviceProp properties{};
  gpu::check(cudaGetDeviceProperties(&properties, index), "describe itself");
  const bool narrow = properties.major == 7 || (properties.major == 8 && properties.minor == 0);
  const double float_units = properties.multiProcessorCount * (narrow ? 64.0 : 128.0);
  const double double_rate = float_units * 1e3 * attribute(cudaDevAttrClockRate, index) /
                             attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio, index);
  constexpr double instructions_per_pair = 12;
  return {properties.name, properties.major, properties.minor, static_cast<double>(properties.totalGlobalMem),
          double_rate / instructions_per_pair};
}

}  // namespace

GpuSurvey survey_gpus() {
  int count = 0;  // left unwritten when there is no driver
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) return {{}, "no NVIDIA driver, or one older than this build's CUDA"};
  if (status != cudaSuccess) return {{}, cudaGetErrorString(status)};
  GpuSurvey survey;
  for (int index = 0; index < count; ++index) survey.gpus.push_back(describe(index));
  if (count == 0) survey.why_none = "the driver lists no device";
  return survey;
}

}  // namespace potmap
