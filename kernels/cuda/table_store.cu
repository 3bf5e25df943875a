// Thrust is slow to compile, so it stays in this one file.
#include <thrust/device_vector.h>
#include <thrust/system_error.h>

#include <new>

#include "kernels/cuda/check.h"
#include "kernels/cuda/table_store.h"

namespace potmap::gpu {

struct TableStore::Entry {
  Entry(const std::shared_ptr<const void>& owner, const double* first, std::int64_t count)
      : host(owner), device(first, first + count) {}
  Entry(const Entry&) = delete;
  Entry& operator=(const Entry&) = delete;
  ~Entry() {
    // Thrust throws if it cannot free, as on a lost device, and from its own destructor that ends the program.
    if (cudaFree(nullptr) == cudaSuccess) std::destroy_at(&device);
  }

  std::weak_ptr<const void> host;
  union {
    thrust::device_vector<double> device;
  };
};

TableStore::TableStore() = default;
TableStore::~TableStore() = default;

const Charge* TableStore::on_device(const SharedCharges& table) {
  constexpr std::int64_t doubles = sizeof(Charge) / sizeof(double);
  return reinterpret_cast<const Charge*>(
      copy_of(table, reinterpret_cast<const double*>(table->data()), doubles * std::ssize(*table)));
}

const double* TableStore::on_device(const std::shared_ptr<const Mesh>& mesh) {
  return copy_of(mesh, mesh->nodes, mesh->size);
}

const double* TableStore::copy_of(const std::shared_ptr<const void>& owner, const double* first, std::int64_t count) {
  const std::lock_guard lock(mutex_);
  std::erase_if(entries_, [](const auto& entry) { return entry->host.expired(); });
  for (const auto& entry : entries_)
    if (entry->host.lock() == owner) return thrust::raw_pointer_cast(entry->device.data());
  try {
    entries_.push_back(std::make_unique<Entry>(owner, first, count));
  } catch (const std::bad_alloc&) {
    // Thrust reports every failed cudaMalloc this way, so ask whether the device is still there.
    check(cudaFree(nullptr), "store the charge table");
    check(cudaErrorMemoryAllocation, "store the charge table");
  } catch (const thrust::system_error& error) {
    check(static_cast<cudaError_t>(error.code().value()), "receive the charge table");
  }
  return thrust::raw_pointer_cast(entries_.back()->device.data());
}

}  // namespace potmap::gpu
