// A stand-in for the CUDA 13 runtime, which the shipped host code links against unchanged.
//
// It is as unkind as the real one may be: a stream does nothing until someone waits for it, new memory holds NaN,
// and every pointer must belong to the right device. The environment sets up its faults:
//   EMULATED_GPUS        how many there are (1)
//   EMULATED_MEMORY      the largest allocation on a device, in bytes
//   EMULATED_LOSE_AFTER  the devices are lost after this many launches
//   EMULATED_SKEW        every launch computes with a slightly wrong constant
//   EMULATED_LOG         a file that gets a line for each launch, table upload and refused allocation
#include <cuda_runtime_api.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "tests/emulation/device.h"

struct CUstream_st {
  int device;
  std::vector<std::function<void()>> queue;
};

namespace {
using potmap::gpu::DeviceStep;
using potmap::gpu::Launch;

constexpr int pinned = -1;

struct Allocation {
  std::size_t bytes;
  int device;
};

struct State {
  std::recursive_mutex mutex;
  std::map<const char*, Allocation> allocations;
  std::map<const void*, int> kernels;  // to the number of components
  long launches = 0;
  cudaError_t lasting_error = cudaSuccess;
};

State& state() {
  static State& only = *new State;  // CUDA's objects register before main, and unregister after it
  return only;
}

struct Configuration {
  dim3 grid, block;
  cudaStream_t stream = nullptr;
};
thread_local Configuration configuration;
thread_local int current_device = 0;
thread_local cudaError_t last_error = cudaSuccess;

long setting(const char* name, long otherwise) { return std::getenv(name) ? std::atol(std::getenv(name)) : otherwise; }

void log(const char* event) {
  if (std::FILE* file = std::getenv("EMULATED_LOG") ? std::fopen(std::getenv("EMULATED_LOG"), "a") : nullptr) {
    std::fprintf(file, "%s %d\n", event, current_device);
    std::fclose(file);
  }
}

/// Runs one call of the runtime, unless the device has already failed for good.
cudaError_t call(const std::function<cudaError_t()>& body) {
  const std::lock_guard lock(state().mutex);
  const cudaError_t status = state().lasting_error != cudaSuccess ? state().lasting_error : body();
  if (status != cudaSuccess) last_error = status;
  return status;
}

bool owned(const void* pointer, std::size_t bytes, int device) {
  const auto* start = static_cast<const char*>(pointer);
  auto found = state().allocations.upper_bound(start);
  if (found == state().allocations.begin()) return false;
  --found;
  return found->second.device == device && start + bytes <= found->first + found->second.bytes;
}

cudaError_t allocate(void** pointer, std::size_t bytes, int device) {
  if (device != pinned && std::cmp_greater(bytes, setting("EMULATED_MEMORY", 1L << 40))) {
    log("refused");
    return cudaErrorMemoryAllocation;
  }
  *pointer = std::memset(std::malloc(bytes), 0xFF, bytes);
  state().allocations[static_cast<const char*>(*pointer)] = {bytes, device};
  return cudaSuccess;
}

cudaError_t release(void* pointer, bool host) {
  if (!pointer) return cudaSuccess;
  const auto found = state().allocations.find(static_cast<const char*>(pointer));
  if (found == state().allocations.end() || (found->second.device == pinned) != host) return cudaErrorInvalidValue;
  state().allocations.erase(found);
  std::free(pointer);
  return cudaSuccess;
}

bool pointers_are_on_device(const Launch& launch, unsigned blocks, int device) {
  if (!owned(launch.tasks, blocks * sizeof *launch.tasks, device)) return false;
  for (unsigned block = 0; block < blocks; ++block) {
    if (!owned(launch.steps + launch.tasks[block].step, sizeof(DeviceStep), device)) return false;
    const DeviceStep& step = launch.steps[launch.tasks[block].step];
    for (const void* pointer : std::initializer_list<const void*>{step.coordinates[0], step.list, step.matrix,
                                                                  step.table, step.indices, step.values})
      if (pointer && !owned(pointer, 0, device)) return false;
  }
  return true;
}

void execute(int components, Launch launch, const Configuration& shape) {
  log("launch");
  if (std::getenv("EMULATED_SKEW")) launch.scale *= 1.05;
  if (++state().launches > setting("EMULATED_LOSE_AFTER", 1L << 40))
    state().lasting_error = cudaErrorLaunchTimeout;
  else if (!pointers_are_on_device(launch, shape.grid.x, shape.stream->device))
    state().lasting_error = cudaErrorIllegalAddress;
  else if (!potmap::emulation::run_kernel(components, launch, shape.grid.x, shape.block.x))
    state().lasting_error = cudaErrorLaunchFailure;
}

bool is_default(cudaStream_t stream) { return stream == nullptr || stream == cudaStreamLegacy; }

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name): CUDA's own names
extern "C" {

cudaError_t cudaGetDeviceCount(int* count) {
  *count = static_cast<int>(setting("EMULATED_GPUS", 1));
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int) {
  std::snprintf(properties->name, sizeof properties->name, "emulated GPU");
  properties->major = 8;
  properties->minor = 9;
  properties->multiProcessorCount = 1;
  properties->totalGlobalMem = 1 << 30;
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int) {
  *value = attribute == cudaDevAttrClockRate ? 1'000'000 : 64;
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= setting("EMULATED_GPUS", 1)) return cudaErrorInvalidDevice;
  current_device = device;
  return cudaSuccess;
}

cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
const char* cudaGetErrorName(cudaError_t) { return "emulated error"; }
const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorMemoryAllocation ? "out of memory"
         : error == cudaErrorLaunchTimeout  ? "the launch timed out and was terminated"
         : error == cudaErrorIllegalAddress ? "an illegal memory access was encountered"
                                            : "an invalid call or a failed launch";
}

cudaError_t cudaMalloc(void** pointer, size_t bytes) {
  return call([&] { return allocate(pointer, bytes, current_device); });
}
cudaError_t cudaMallocHost(void** pointer, size_t bytes) {
  return call([&] { return allocate(pointer, bytes, pinned); });
}
cudaError_t cudaFree(void* pointer) {
  return call([&] { return release(pointer, false); });
}
cudaError_t cudaFreeHost(void* pointer) {
  return call([&] { return release(pointer, true); });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned) {
  *stream = new CUstream_st{current_device, {}};
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return call([&] {
    if (is_default(stream)) return cudaSuccess;
    for (const auto& work : std::exchange(stream->queue, {}))
      if (state().lasting_error == cudaSuccess) work();
    return state().lasting_error;
  });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  return call([&] {
    const bool up = kind == cudaMemcpyHostToDevice;
    if (!owned(up ? to : from, bytes, current_device)) return cudaErrorInvalidValue;
    if (is_default(stream)) {  // Thrust's, from pageable memory
      log("table");
      std::memcpy(to, from, bytes);
      return cudaSuccess;
    }
    if (!owned(up ? from : to, bytes, pinned) || stream->device != current_device) return cudaErrorInvalidValue;
    stream->queue.emplace_back([=] { std::memcpy(to, from, bytes); });
    return cudaSuccess;
  });
}

// What nvcc's generated code calls. These are undocumented, and may change after CUDA 13.
void** __cudaRegisterFatBinary(void*) {
  static void* handle = nullptr;
  return &handle;
}
void __cudaRegisterFatBinaryEnd(void**) {}
void __cudaUnregisterFatBinary(void**) {}
void __cudaRegisterVar(void**, char*, char*, const char*, int, size_t, int, int) {}
char __cudaInitModule(void**) { return 0; }

void __cudaRegisterFunction(void**, const char* host_function, char*, const char* name, int, uint3*, uint3*, dim3*,
                            dim3*, int*) {
  if (const char* argument = std::strstr(name, "step_kernelILi"))
    state().kernels[host_function] = std::atoi(argument + std::strlen("step_kernelILi"));
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t, CUstream_st* stream) {
  configuration = {grid, block, stream};
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared_bytes, void* stream) {
  *grid = configuration.grid;
  *block = configuration.block;
  *shared_bytes = 0;
  *static_cast<cudaStream_t*>(stream) = configuration.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(cudaKernel_t* kernel, const void* host_function) {
  *kernel = static_cast<cudaKernel_t>(const_cast<void*>(host_function));
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(cudaKernel_t kernel, dim3 grid, dim3 block, void** arguments, size_t,
                               cudaStream_t stream) {
  return call([&] {
    if (!state().kernels.contains(kernel) || is_default(stream) || stream->device != current_device || grid.x == 0)
      return cudaErrorInvalidValue;
    stream->queue.emplace_back([components = state().kernels[kernel],
                                launch = *static_cast<const Launch*>(arguments[0]),
                                shape = Configuration{grid, block, stream}] { execute(components, launch, shape); });
    return cudaSuccess;
  });
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
