// The journal from which a half-written map is resumed.
#pragma once

#include <map>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "host/store/file.h"
#include "host/store/layout.h"

namespace potmap {

/// A record of the finished blocks of a map, with what the final file will need of each: its checksums, its points on
/// ions, and its compressed chunks. Records count only up to the last checkpoint, which follows a sync of the values.
class Journal {
 public:
  /// The parts of a record: the points on ions, then the chunks of each quantity.
  static constexpr int parts = 1 + stored_quantities.size();
  struct Entry {
    std::int64_t block;
    std::int64_t on_gpu;  ///< 1 or 0
    Checksums checksums;
    std::array<std::int64_t, parts> bytes;
  };

  /// `identity` stands for everything that decides the values. With `resume`, records of that identity are kept.
  Journal(const File& file, std::uint64_t identity, bool resume);

  [[nodiscard]] bool has(std::int64_t block) const;
  [[nodiscard]] std::int64_t blocks() const { return std::ssize(offsets_); }
  [[nodiscard]] bool has_checkpoint() const { return synced_ > header_bytes; }
  /// How many of the blocks a GPU computed.
  [[nodiscard]] std::int64_t gpu_blocks() const { return gpu_blocks_; }

  /// The block's values must have been written. Thread-safe.
  void append(std::int64_t block, bool on_gpu, const Checksums& checksums,
              const std::array<std::span<const std::byte>, parts>& contents);
  /// `sync_values` must make all values written so far durable.
  void checkpoint(const std::function<void()>& sync_values);
  /// Makes the records count for no later run, though they can still be read.
  void revoke();
  void clear();

  /// In the order of the blocks.
  void for_each(const std::function<void(const Entry&)>& visit) const;
  [[nodiscard]] std::vector<std::byte> read(const Entry& entry, int part) const;

 private:
  struct Header {
    std::uint64_t identity;
    std::int64_t synced;
  };
  static constexpr std::int64_t header_bytes = sizeof(Header);
  void write_header(std::int64_t synced);

  const File& file_;
  std::uint64_t identity_;
  mutable std::mutex mutex_;
  std::map<std::int64_t, std::int64_t> offsets_;  ///< of each block's entry
  std::int64_t end_ = header_bytes, synced_ = header_bytes, gpu_blocks_ = 0;
};

}  // namespace potmap
