// The writer of one map.
#pragma once

#include <deque>
#include <future>
#include <memory>

#include "host/map/sums.h"
#include "host/store/chunks.h"
#include "host/store/journal.h"
#include "kernels/stopwatch.h"

namespace potmap {

/// The blocks from `first` to before `end`: all of a map, or some whole layers of it along its last axis.
struct BlockRange {
  Blocks blocks;
  std::int64_t first, end;

  [[nodiscard]] bool whole() const { return first == 0 && end == blocks.count(); }
  [[nodiscard]] Block box() const;
};

/// Stands for everything that decides a map's values.
std::uint64_t identity_of(const MapRecord& record, const Blocks& blocks);

/// Streams blocks into a pending HDF5 file. HDF5 is not open while they arrive, so no crash can catch it halfway:
/// plain values go straight to the place that HDF5 set aside for them, and compressed ones wait in the journal.
class MapWriter {
 public:
  /// With `resume`, it keeps the blocks of an earlier run that this `backend` could have computed.
  MapWriter(const PendingFile& pending, MapRecord record, const BlockRange& range, bool resume, Backend backend);

  [[nodiscard]] std::vector<std::int64_t> missing_blocks() const;
  [[nodiscard]] std::int64_t blocks_done() const { return journal_.blocks(); }
  /// That of the blocks so far: the GPU if it computed any.
  [[nodiscard]] std::optional<Backend> backend() const;
  /// Waits for a checkpoint that is under way.
  [[nodiscard]] bool resumable();
  /// How many copies of a block's values `write` holds.
  [[nodiscard]] static double copies(const MapSpec& map);

  /// Thread-safe. The clearance is empty unless the map stores it.
  void write(const BlockValues& block, std::span<const double> clearance);
  void checkpoint();
  /// Completes the partial file.
  void finish();
  /// Waits until the finished file is on the disk.
  void sync();

 private:
  [[nodiscard]] bool compressed() const { return record_.map.compression > 0; }
  [[nodiscard]] h5::File create_file() const;
  void find_offsets(const h5::File& file);
  void write_plain(const StoredQuantity& quantity, const Block& block, std::span<const std::byte> stored);
  void record_checkpoint();
  void flush_if_due(std::int64_t bytes);
  void copy_from_journal(const h5::File& file) const;

  const PendingFile& pending_;
  MapRecord record_;
  BlockRange range_;
  Block box_;
  std::vector<StoredQuantity> quantities_;
  Chunking chunking_;
  Journal journal_;
  std::unique_ptr<File> values_;
  std::array<std::int64_t, stored_quantities.size()> offsets_{};

  struct Flight {
    std::int64_t offset, span, bytes;
  };
  std::mutex flight_mutex_, flush_mutex_;
  std::deque<Flight> in_flight_;  ///< ranges on their way to the disk
  std::int64_t bytes_in_flight_ = 0;
  std::int64_t unflushed_bytes_ = 0;
  Stopwatch since_checkpoint_;
  std::future<ListedIons> ions_;  ///< of a whole map; they are listed beside the computing
  bool flush_records_ = false;    ///< a checkpoint, and does not only sync the values
  std::future<void> flush_;       ///< last, so that it is waited for before anything that it uses goes
};

}  // namespace potmap
