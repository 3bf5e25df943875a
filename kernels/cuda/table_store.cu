// Thrust is slow to compile, so it stays in this one file.
#include <thrust/copy.h>
#include <thrust/device_ptr.h>
#include <thrust/system_error.h>

#include <algorithm>

#include "kernels/cuda/buffer.h"
#include "kernels/cuda/check.h"
#include "kernels/cuda/table_store.h"

namespace potmap::gpu {

// The memory is no thrust::device_vector: on a lost device that throws while it frees, which ends the program.
struct TableStore::Entry {
  std::weak_ptr<const void> host;
  std::int64_t room = 0;  ///< in doubles

  std::mutex mutex;  ///< held during the upload, for which only the lanes that need this table wait
  Buffer memory{Buffer::Place::device};
  const double* copy = nullptr;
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

void TableStore::free_spares() {
  std::vector<std::unique_ptr<Entry>> spares;  // freed once the lock is released
  const std::lock_guard lock(mutex_);
  for (std::unique_ptr<Entry>& entry : entries_)
    if (entry->host.expired()) spares.push_back(std::move(entry));
  std::erase(entries_, nullptr);
}

bool TableStore::holds_memory() {
  const std::lock_guard lock(mutex_);
  return !entries_.empty();
}

TableStore::Entry& TableStore::entry_for(const std::shared_ptr<const void>& owner, std::int64_t count) {
  const std::lock_guard lock(mutex_);
  Entry* spare = nullptr;
  // The best spare is the smallest that fits, or else the largest.
  const auto misfit = [&](const Entry& entry) { return std::pair(entry.room < count, std::abs(entry.room - count)); };
  for (const std::unique_ptr<Entry>& entry : entries_) {
    if (!entry->host.owner_before(owner) && !owner.owner_before(entry->host)) return *entry;
    if (entry->host.expired() && (!spare || misfit(*entry) < misfit(*spare))) spare = entry.get();
  }
  if (!spare) spare = entries_.emplace_back(std::make_unique<Entry>()).get();
  const std::lock_guard unused(spare->mutex);
  spare->host = owner;
  spare->room = std::max(spare->room, count);
  spare->copy = nullptr;
  return *spare;
}

const double* TableStore::copy_of(const std::shared_ptr<const void>& owner, const double* first, std::int64_t count) {
  Entry& entry = entry_for(owner, count);
  const std::lock_guard lock(entry.mutex);
  if (entry.copy) return entry.copy;
  const thrust::device_ptr<double> device(static_cast<double*>(entry.memory.reserve(count * sizeof(double))));
  try {
    thrust::copy(first, first + count, device);
  } catch (const thrust::system_error& error) {
    check(static_cast<cudaError_t>(error.code().value()), "receive the charge table");
  }
  // Thrust waits for the copy, but discards that status and clears the last error.
  check(cudaStreamSynchronize(cudaStreamLegacy), "receive the charge table");
  return entry.copy = device.get();
}

}  // namespace potmap::gpu
