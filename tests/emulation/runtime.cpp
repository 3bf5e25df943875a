// A stand-in for the CUDA 13 runtime, which the shipped host code links against unchanged.
//
// It is as unkind as the real one may be: a stream does nothing until someone waits for it, every pointer must belong
// to the right device, and a lost device stays lost. Streams run side by side. machine.h lists its settings.
#include <cuda_runtime_api.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "tests/emulation/device.h"
#include "tests/emulation/machine.h"

struct CUstream_st {
  int gpu;
  std::vector<std::function<cudaError_t()>> queue;
  double terms = 0;  ///< summed so far, which is its clock
};

struct CUevent_st {
  double terms;
  bool blocks;  ///< a thread that waits for it sleeps
  cudaStream_t stream = nullptr;
};

namespace {
using namespace potmap::emulation;
namespace gpu = potmap::gpu;

/// Relaxed throughout, so that nothing here orders the lanes.
struct Device {
  std::atomic<long> launches;
  std::atomic<bool> started;
  std::atomic<cudaError_t> lasting_error;
} devices[most_gpus];
constexpr auto relaxed = std::memory_order_relaxed;

std::map<const void*, std::string_view>& kernel_names() {
  static auto& only = *new std::map<const void*, std::string_view>;  // kernels register before main
  return only;
}

struct Configuration {
  dim3 grid, block;
  cudaStream_t stream = nullptr;
};
thread_local Configuration configuration;
thread_local int current = 0;
thread_local cudaError_t last_error = cudaSuccess;

cudaError_t noted(cudaError_t status) {
  if (status != cudaSuccess) last_error = status;
  return status;
}

/// Runs one call on the current device, which is started first, unless it is busy or has failed for good.
cudaError_t call(const std::function<cudaError_t()>& body) {
  if (fault(current, "EMULATED_BUSY", 0) != 0) return noted(cudaErrorDevicesUnavailable);
  if (!devices[current].started.exchange(true, relaxed)) log("start", current);
  const cudaError_t lasting = devices[current].lasting_error.load(relaxed);
  return noted(lasting != cudaSuccess ? lasting : body());
}

cudaError_t lose_device(cudaError_t why) {
  devices[current].lasting_error.store(why, relaxed);
  if (setting("EMULATED_LOSE_ALL", 0) != 0)
    for (Device& device : devices) device.lasting_error.store(why, relaxed);
  return why;
}

/// Nothing if one of the launch's pointers is not on the device.
std::optional<long> terms_of(const gpu::Launch& launch, unsigned blocks) {
  if (!owned(launch.tasks, blocks * sizeof *launch.tasks, current)) return std::nullopt;
  long terms = 0;
  for (const gpu::Task& task : std::span(launch.tasks, blocks)) {
    const gpu::DeviceStep* step = launch.steps + task.step;
    if (task.first_point == 0 && !owned(step, sizeof *step, current)) return std::nullopt;
    for (const void* pointer : std::initializer_list<const void*>{step->coordinates[0], step->list, step->matrix,
                                                                  step->table, step->indices, step->values})
      if (task.first_point == 0 && pointer && !owned(pointer, 0, current)) return std::nullopt;
    if (gpu::sums_charges(launch.kernel))
      terms += long{std::min(gpu::block_threads, step->size[0] * step->size[1] * step->size[2] - task.first_point)} *
               std::min(step->slice_length, step->charge_count - task.slice * step->slice_length);
  }
  return terms;
}

cudaError_t execute(std::string_view name, gpu::Launch launch, const Configuration& shape) {
  const auto launches = static_cast<double>(devices[current].launches.fetch_add(1, relaxed));
  if (launches == setting("EMULATED_SIGINT_AT", -1)) std::raise(SIGINT);
  if (launches >= fault(current, "EMULATED_LOSE_AFTER", 1e12)) return cudaErrorLaunchTimeout;
  if (launches >= setting("EMULATED_SKEW_AFTER", 0)) launch.scale *= 1 + fault(current, "EMULATED_SKEW", 0);
  const std::optional<long> terms = terms_of(launch, shape.grid.x);
  if (!terms) return cudaErrorIllegalAddress;
  log("launch", current, long{shape.grid.x} * shape.grid.y, *terms);
  log("kernel", current, static_cast<long>(launch.kernel), static_cast<long>(launch.order));
  shape.stream->terms += static_cast<double>(*terms);
  return run_kernel(name, launch, {shape.grid.x, shape.grid.y}, shape.block.x) ? cudaSuccess : cudaErrorLaunchFailure;
}

bool is_default(cudaStream_t stream) { return stream == nullptr || stream == cudaStreamLegacy; }

cudaError_t enqueue(cudaStream_t stream, std::function<cudaError_t()> work) {
  if (is_default(stream) || stream->gpu != current) return cudaErrorInvalidValue;
  stream->queue.push_back(std::move(work));
  return cudaSuccess;
}

long thread_microseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1'000'000 + now.tv_nsec / 1000;
}

cudaError_t drain(cudaStream_t stream) {
  return call([&] {
    if (is_default(stream)) return fault(current, "EMULATED_LATE_COPY", 0) != 0 ? cudaErrorUnknown : cudaSuccess;
    if (stream->queue.empty()) return cudaSuccess;
    const long start = thread_microseconds();
    for (const auto& work : std::exchange(stream->queue, {}))
      if (const cudaError_t status = work(); status != cudaSuccess) return lose_device(status);
    log("emulating", current, thread_microseconds() - start);
    return cudaSuccess;
  });
}

cudaError_t allocate_on(int place, void** pointer, std::size_t bytes) {
  return call([&] {
    *pointer = allocate(bytes, place);
    log(*pointer ? "allocate" : "refused", place, static_cast<long>(bytes));
    return *pointer ? cudaSuccess : cudaErrorMemoryAllocation;
  });
}

/// Even a lost device's memory is given back, or it would count as a leak.
cudaError_t free_on(int place, void* pointer) {
  log("free", place);
  const bool known = !pointer || release(pointer, place == pinned);
  return call([&] { return known ? cudaSuccess : cudaErrorInvalidValue; });
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name): CUDA's own names
extern "C" {

cudaError_t cudaDriverGetVersion(int* version) {
  log("driver", 0);
  *version = static_cast<int>(setting("EMULATED_DRIVER", CUDART_VERSION));
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  log("driver", 0);
  if (setting("EMULATED_DRIVER", CUDART_VERSION) < CUDART_VERSION) return noted(cudaErrorInsufficientDriver);
  *count = std::min(most_gpus, static_cast<int>(setting("EMULATED_GPUS", 1)));
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  std::snprintf(properties->name, sizeof properties->name, "emulated GPU");
  std::tie(properties->major, properties->minor) =
      fault(device, "EMULATED_OLD", 0) != 0 ? std::pair(6, 1) : std::pair(8, 9);
  properties->multiProcessorCount = 1;
  properties->totalGlobalMem = 1 << 30;
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int) {
  *value = attribute == cudaDevAttrClockRate ? static_cast<int>(setting("EMULATED_CLOCK", 2e9)) : 64;
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= setting("EMULATED_GPUS", 1)) return noted(cudaErrorInvalidDevice);
  current = device;
  if (gettid() == getpid()) log("device_of_main_thread", device);
  return call([] { return cudaSuccess; });
}

cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
const char* cudaGetErrorName(cudaError_t) { return "emulated error"; }
const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorMemoryAllocation     ? "out of memory"
         : error == cudaErrorDevicesUnavailable ? "the device is busy or unavailable"
         : error == cudaErrorLaunchTimeout      ? "the launch timed out and was terminated"
         : error == cudaErrorIllegalAddress     ? "an illegal memory access was encountered"
                                                : "an invalid call or a failed launch";
}

cudaError_t cudaMalloc(void** pointer, size_t bytes) { return allocate_on(current, pointer, bytes); }
cudaError_t cudaMallocHost(void** pointer, size_t bytes) { return allocate_on(pinned, pointer, bytes); }
cudaError_t cudaFree(void* pointer) { return free_on(current, pointer); }
cudaError_t cudaFreeHost(void* pointer) { return free_on(pinned, pointer); }

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned) {
  return call([&] {
    *stream = new CUstream_st{current, {}};
    return cudaSuccess;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  if (!is_default(stream)) log("spin", current);
  return drain(stream);
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  if (!event->blocks) log("spin", current);
  return drain(event->stream);
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  return call([&] {
    const bool up = kind == cudaMemcpyHostToDevice;
    if (!owned(up ? to : from, bytes, current)) return cudaErrorInvalidValue;
    log(is_default(stream) ? "table" : up ? "upload" : "download", current, static_cast<long>(bytes));
    const auto copy = [=] {
      std::memcpy(to, from, bytes);
      return cudaSuccess;
    };
    if (!is_default(stream)) return enqueue(stream, copy);
    return fault(current, "EMULATED_LOSE_IN_COPY", 0) != 0 ? lose_device(cudaErrorLaunchTimeout) : copy();  // Thrust's
  });
}

cudaError_t cudaMemsetAsync(void* memory, int value, size_t bytes, cudaStream_t stream) {
  return call([&] {
    if (!owned(memory, bytes, current)) return cudaErrorInvalidValue;
    return enqueue(stream, [=] {
      std::memset(memory, value, bytes);
      return cudaSuccess;
    });
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
  *event = new CUevent_st{-1, (flags & cudaEventBlockingSync) != 0};
  return cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete event;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  event->stream = stream;
  return call([&] {
    return enqueue(stream, [=] {
      event->terms = stream->terms;
      return cudaSuccess;
    });
  });
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  if (start->terms < 0 || end->terms < 0) return noted(cudaErrorNotReady);
  *milliseconds = static_cast<float>(1e3 * (end->terms - start->terms) / setting("EMULATED_RATE", 1e12));
  return cudaSuccess;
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
  kernel_names()[host_function] = name;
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
    const auto name = kernel_names().find(kernel);
    if (name == kernel_names().end() || grid.x == 0) return cudaErrorInvalidValue;
    return enqueue(stream,
                   [name, launch = *static_cast<const gpu::Launch*>(arguments[0]),
                    shape = Configuration{grid, block, stream}] { return execute(name->second, launch, shape); });
  });
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
