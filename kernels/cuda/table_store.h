#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "kernels/plan.h"

namespace potmap::gpu {

/// The tables and meshes on one GPU. Each is uploaded once, and dropped after the host has dropped it.
class TableStore {
 public:
  TableStore();
  ~TableStore();
  TableStore(const TableStore&) = delete;
  TableStore& operator=(const TableStore&) = delete;

  /// The device copy, valid for as long as `table` lives.
  const Charge* on_device(const SharedCharges& table);
  const double* on_device(const std::shared_ptr<const Mesh>& mesh);

 private:
  struct Entry;
  const double* copy_of(const std::shared_ptr<const void>& owner, const double* first, std::int64_t count);

  std::mutex mutex_;
  std::vector<std::unique_ptr<Entry>> entries_;
};

}  // namespace potmap::gpu
