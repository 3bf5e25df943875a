// One stream with its pinned buffers. Two or more lanes on a GPU are the double buffer: while one lane's block is
// copied back and written, the next lane's block is computed.
#include <algorithm>
#include <utility>

#include "kernels/cuda/check.h"
#include "kernels/cuda/kernel.h"
#include "kernels/cuda/schedule.h"
#include "kernels/cuda/table_store.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {
using gpu::check;

/// Device or pinned memory that only grows.
class Buffer {
 public:
  using Allocate = cudaError_t (*)(void**, std::size_t);
  using Release = cudaError_t (*)(void*);
  Buffer(Allocate allocate, Release release) : allocate_(allocate), release_(release) {}
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { release_(data_); }  // A failure here has no remedy, and the result is already out.

  template <class T>
  T* reserve(std::size_t count) {
    if (count * sizeof(T) > bytes_) {
      clear();
      void* memory = nullptr;
      check(allocate_(&memory, count * sizeof(T)), "allocate memory");
      data_ = memory;
      bytes_ = count * sizeof(T);
    }
    return static_cast<T*>(data_);
  }

  void clear() {
    bytes_ = 0;
    check(release_(std::exchange(data_, nullptr)), "free memory");
  }

 private:
  Allocate allocate_;
  Release release_;
  void* data_ = nullptr;
  std::size_t bytes_ = 0;
};

/// An input array: staged in pinned memory, so that its copy runs on the stream.
class Upload {
 public:
  template <class T>
  const T* send(const std::vector<T>& host, cudaStream_t stream) {
    if (host.empty()) return nullptr;
    T* staged = staged_.reserve<T>(host.size());
    T* device = device_.reserve<T>(host.size());
    std::copy(host.begin(), host.end(), staged);
    check(cudaMemcpyAsync(device, staged, host.size() * sizeof(T), cudaMemcpyHostToDevice, stream), "receive a plan");
    return device;
  }

  void clear() {
    staged_.clear();
    device_.clear();
  }

 private:
  Buffer staged_{cudaMallocHost, cudaFreeHost}, device_{cudaMalloc, cudaFree};
};

class CudaLane final : public Lane {
 public:
  CudaLane(int gpu, std::shared_ptr<gpu::TableStore> tables) : gpu_(gpu), tables_(std::move(tables)) {
    check(cudaSetDevice(gpu_), "start");
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "create a stream");
  }
  CudaLane(const CudaLane&) = delete;
  CudaLane& operator=(const CudaLane&) = delete;
  ~CudaLane() override {
    cudaSetDevice(gpu_);
    cudaStreamDestroy(stream_);
  }

  std::span<double> run(const Plan& plan) override {
    check(cudaSetDevice(gpu_), "start");
    try {
      return compute(plan);
    } catch (const DeviceMemoryError&) {
      wait();  // copies from the staging buffers may still be queued
      for (Upload* upload : {&numbers_, &indices_, &softenings_, &mesh_layout_, &steps_, &tasks_}) upload->clear();
      values_.clear();
      throw;
    }
  }

 private:
  /// Launches between waits: few enough that an interrupt is seen within a fraction of a second.
  static constexpr int queue_length = 4;

  void wait() { check(cudaStreamSynchronize(stream_), "finish its work"); }

  std::span<double> compute(const Plan& plan) {
    const auto count = static_cast<std::size_t>(plan.points * component_count(plan.order));
    auto* result = result_.reserve<double>(count);
    gpu::DeviceArrays arrays{};
    for (const SharedCharges& table : plan.tables) arrays.tables.push_back(tables_->on_device(table));
    arrays.values = values_.reserve<double>(gpu::value_count(plan));
    arrays.numbers = numbers_.send(plan.numbers, stream_);
    arrays.indices = indices_.send(plan.indices, stream_);
    arrays.softenings = softenings_.send(plan.softenings, stream_);
    if (plan.mesh) arrays.mesh_nodes = tables_->on_device(plan.mesh);

    const gpu::Schedule schedule = gpu::make_schedule(plan);
    const gpu::Task* tasks = tasks_.send(schedule.tasks, stream_);
    gpu::Launch launch{};
    launch.steps = steps_.send(gpu::device_steps(plan, arrays), stream_);
    if (plan.mesh) launch.mesh = mesh_layout_.send(std::vector{plan.mesh->layout}, stream_);
    launch.mesh_nodes = arrays.mesh_nodes;
    launch.scale = plan.scale;
    launch.on_ion_radius2 = plan.on_ion_radius * plan.on_ion_radius;
    for (int row = 0; row < 3; ++row)
      for (int column = 0; column < 3; ++column) launch.axes[row][column] = plan.axes[row][column];

    int queued = 0;
    for (const gpu::Wave& wave : schedule.waves) {
      if (++queued % queue_length == 0) {
        wait();
        throw_if_cancelled();
      }
      launch.tasks = tasks + wave.first_task;
      launch.first_charge = wave.first_charge;
      launch.end_charge = wave.end_charge;
      gpu::launch_steps(plan.order, launch, wave.task_count, stream_);
    }
    check(cudaMemcpyAsync(result, arrays.values, count * sizeof(double), cudaMemcpyDeviceToHost, stream_),
          "return its result");
    wait();  // the result has arrived
    return {result, count};
  }

  int gpu_;
  std::shared_ptr<gpu::TableStore> tables_;
  cudaStream_t stream_ = nullptr;
  Upload numbers_, indices_, softenings_, mesh_layout_, steps_, tasks_;
  Buffer values_{cudaMalloc, cudaFree}, result_{cudaMallocHost, cudaFreeHost};
};

}  // namespace

std::vector<std::unique_ptr<Lane>> make_cuda_lanes(int gpu, int count) {
  const auto tables = std::make_shared<gpu::TableStore>();
  std::vector<std::unique_ptr<Lane>> lanes(count);
  for (auto& lane : lanes) lane = std::make_unique<CudaLane>(gpu, tables);
  return lanes;
}

}  // namespace potmap
