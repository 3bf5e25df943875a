// Streams blocks to the disk, and completes the HDF5 file.
#include "host/store/map_writer.h"

#include <fcntl.h>
#include <xxhash.h>

#include <algorithm>

#include "host/store/coordinates.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

constexpr double checkpoint_seconds = 1;
/// A disk with a cache of its own does much of its work only when it is synced. So that is done this often, beside the
/// computing, and the last sync finds little left.
constexpr std::int64_t flush_bytes = 4 << 20;
/// Raised when the journal's records change.
constexpr int journal_version = 3;
/// Enough to keep the disk busy, and little enough that an interrupt can sync it within a second.
constexpr std::int64_t most_in_flight = 48 << 20;

template <class Stored>
void interleave(const double* values, std::int64_t count, int width, std::vector<std::byte>& bytes) {
  bytes.resize(count * width * sizeof(Stored));
  auto* stored = reinterpret_cast<Stored*>(bytes.data());
  for (std::int64_t n = 0; n < count; ++n)
    for (int c = 0; c < width; ++c) *stored++ = static_cast<Stored>(values[c * count + n]);
}

/// A quantity's values in the file's type and order.
std::span<const std::byte> as_stored(std::span<const double> values, const StoredQuantity& quantity, bool single,
                                     std::vector<std::byte>& spare) {
  const std::int64_t count = std::ssize(values) / quantity.width;
  if (quantity.width == 1 && !single) return std::as_bytes(values);
  (single ? interleave<float> : interleave<double>)(values.data(), count, quantity.width, spare);
  return spare;
}

}  // namespace

Block BlockRange::box() const {
  const std::int64_t low = blocks[first].first.z, high = blocks[end - 1].first.z + blocks[end - 1].size.z;
  return {{0, 0, low}, {blocks.points.x, blocks.points.y, high - low}};
}

std::uint64_t identity_of(const MapRecord& record, const Blocks& blocks) {
  const std::string text = fmt::format("{} {} {} {} {} {} {}", POTMAP_VERSION, journal_version, record.job_file,
                                       record.method, blocks.size.x, blocks.size.y, blocks.size.z);
  return XXH3_64bits_withSeed(record.job.data(), record.job.size(), XXH3_64bits(text.data(), text.size()));
}

MapWriter::MapWriter(const PendingFile& pending, MapRecord record, const BlockRange& range, bool resume,
                     Backend backend)
    : pending_(pending),
      record_(std::move(record)),
      range_(range),
      box_(range.box()),
      quantities_(quantities_of(record_.map)),
      chunking_({range.blocks.size.x, range.blocks.size.y, std::min(range.blocks.size.z, box_.size.z)},
                record_.map.compression),
      journal_(pending.journal(), identity_of(record_, range.blocks), resume) {
  if (range_.whole())
    ions_ = std::async(std::launch::async | std::launch::deferred, [this] {
      const ThreadScope alone(1);
      return list_ions(record_);
    });
  if (backend != Backend::automatic && journal_.gpu_blocks() != (backend == Backend::cuda ? journal_.blocks() : 0))
    journal_.clear();
  if (compressed()) return;
  if (journal_.blocks() > 0) {
    try {
      find_offsets(h5::File(pending.partial(), h5::File::Mode::read, pending.path()));
    } catch (const std::runtime_error&) {
      journal_.clear();  // the partial file is gone or damaged, so start again
    }
  }
  if (journal_.blocks() == 0) {
    std::filesystem::remove(pending.partial());
    check_space(pending.path(),
                file_bytes(record_.map) * static_cast<double>(box_.size.z) / static_cast<double>(record_.map.points.z));
    h5::File file = create_file();
    find_offsets(file);
    file.close();
  }
  values_ = std::make_unique<File>(pending.partial(), O_RDWR, pending.path());
  values_->reserve(values_->size());
  values_->write_back(0, 0, false);
}

std::vector<std::int64_t> MapWriter::missing_blocks() const {
  std::vector<std::int64_t> missing;
  for (std::int64_t block = range_.first; block < range_.end; ++block)
    if (!journal_.has(block)) missing.push_back(block);
  return missing;
}

std::optional<Backend> MapWriter::backend() const {
  if (journal_.blocks() == 0) return std::nullopt;
  return journal_.gpu_blocks() > 0 ? Backend::cuda : Backend::cpu;
}

bool MapWriter::resumable() {
  if (flush_.valid()) flush_.wait();
  return journal_.has_checkpoint();
}

double MapWriter::copies(const MapSpec& map) {
  return (map.compression > 0 ? 1.5 : 0) + (map.single_precision || map.order() != Order::potential ? 0.75 : 0);
}

h5::File MapWriter::create_file() const {
  std::filesystem::remove(pending_.partial());
  h5::File file(pending_.partial(), h5::File::Mode::create, pending_.path());
  // Coordinates that pack small are left to the end, like the description, while the disk takes the last values.
  const Grid grid = record_.map.grid();
  if (range_.whole() && coordinate_bytes(grid) > value_bytes(record_.map) / 3) write_coordinates(file, grid);
  for (const StoredQuantity& quantity : quantities_) {
    const h5::Handle properties = file.dataset_properties();
    if (compressed()) {
      const h5::Shape chunk = dataset_shape(quantity, chunking_.size());
      file.check(H5Pset_chunk(properties, static_cast<int>(chunk.size()), chunk.data()));
      file.check(H5Pset_shuffle(properties));
      file.check(H5Pset_deflate(properties, record_.map.compression));
    } else {
      file.check(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
      file.check(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
    }
    create_values(file, record_, quantity, box_.size, properties);
  }
  return file;
}

void MapWriter::find_offsets(const h5::File& file) {
  for (const StoredQuantity& quantity : quantities_)
    offsets_[quantity.index] = file.check(static_cast<std::int64_t>(H5Dget_offset(file.dataset(quantity.name))));
}

void MapWriter::write(const BlockValues& block, std::span<const double> clearance) {
  Checksums checksums{};
  std::array<std::span<const std::byte>, Journal::parts> parts{std::as_bytes(std::span(block.on_ion))};
  std::array<std::vector<std::byte>, stored_quantities.size()> chunks;
  std::vector<std::byte> spare;
  const int value_size = record_.map.single_precision ? sizeof(float) : sizeof(double);
  std::int64_t bytes = 0;
  for (const StoredQuantity& quantity : quantities_) {
    const Quantity* summed = quantity.summed();
    const std::int64_t count = product(block.block.size);
    const std::span<const std::byte> stored =
        as_stored(summed ? block.values.subspan(summed->first_component * count, summed->width * count) : clearance,
                  quantity, record_.map.single_precision, spare);
    if (compressed())
      parts[1 + quantity.index] = chunks[quantity.index] =
          chunking_.pack(block.block.size, stored, value_size, block.threads);
    else
      write_plain(quantity, block.block, stored);
    checksums[quantity.index] = checksum_of(stored, block.block, record_.map.points, quantity.width);
    bytes += std::ssize(stored);
  }
  journal_.append(block.index, block.on_gpu, checksums, parts);
  flush_if_due(bytes);
}

void MapWriter::flush_if_due(std::int64_t bytes) {
  const std::lock_guard lock(flush_mutex_);
  unflushed_bytes_ += bytes;
  if (flush_.valid() && flush_.wait_for(std::chrono::seconds(0)) == std::future_status::timeout) return;
  if (flush_.valid()) flush_.get();
  const bool record = since_checkpoint_.seconds() > checkpoint_seconds;
  if (!record && (compressed() || unflushed_bytes_ < flush_bytes)) return;
  if (record) since_checkpoint_ = {};
  flush_records_ = record;
  unflushed_bytes_ = 0;
  // If the system gives no thread for it, the next get() does the work.
  flush_ = std::async(std::launch::async | std::launch::deferred,
                      [this, record] { record ? record_checkpoint() : values_->sync(); });
}

void MapWriter::write_plain(const StoredQuantity& quantity, const Block& block, std::span<const std::byte> stored) {
  const Int3& size = block.size;
  const std::int64_t count = product(size), point_bytes = std::ssize(stored) / count;
  const std::int64_t run = size.x < box_.size.x ? size.x : size.y < box_.size.y ? size.x * size.y : count;
  const auto offset_of = [&](std::int64_t n) {
    return offsets_[quantity.index] + flatten(block.first - box_.first + unflatten(n, size), box_.size) * point_bytes;
  };
  // Each part starts for the disk at once, so that the disk works while the next is copied and computed.
  constexpr std::int64_t part_bytes = 1 << 20, worth_starting = 64 << 10;
  for (std::int64_t n = 0; n < count; n += run)
    for (std::int64_t done = 0; done < run * point_bytes; done += part_bytes) {
      const std::int64_t bytes = std::min(part_bytes, run * point_bytes - done);
      values_->write_at(offset_of(n) + done, stored.data() + n * point_bytes + done, bytes);
      if (bytes >= worth_starting) values_->write_back(offset_of(n) + done, bytes, false);
    }
  if (std::ssize(stored) < worth_starting) return;

  const Flight flight{offset_of(0), offset_of(count - 1) + point_bytes - offset_of(0), std::ssize(stored)};
  values_->write_back(flight.offset, flight.span, false);
  std::unique_lock lock(flight_mutex_);
  in_flight_.push_back(flight);
  if ((bytes_in_flight_ += flight.bytes) <= most_in_flight) return;
  const Flight oldest = in_flight_.front();
  in_flight_.pop_front();
  bytes_in_flight_ -= oldest.bytes;
  lock.unlock();
  values_->write_back(oldest.offset, oldest.span, true);
}

void MapWriter::checkpoint() {
  if (flush_.valid()) flush_.get();
  record_checkpoint();
}

void MapWriter::record_checkpoint() {
  journal_.checkpoint([&] {
    if (values_) values_->sync();
    if (!journal_.has_checkpoint()) sync_folder_of(pending_.path());
  });
}

void MapWriter::copy_from_journal(const h5::File& file) const {
  Checksums checksums{};
  hsize_t on_ion_count = 0, row = 0;
  journal_.for_each([&](const Journal::Entry& entry) {
    on_ion_count += entry.bytes[0] / sizeof(Int3);
    for (std::size_t n = 0; n < checksums.size(); ++n) checksums[n] += entry.checksums[n];
  });
  write_checksums(file, record_.map, checksums);
  const h5::Handle on_ion = file.write_dataset("on_ion", H5T_NATIVE_INT64, {on_ion_count, 3}, nullptr);
  journal_.for_each([&](const Journal::Entry& entry) {
    if (const hsize_t rows = entry.bytes[0] / sizeof(Int3); rows > 0)
      file.check(H5Dwrite(on_ion, H5T_NATIVE_INT64, file.space({rows, 3}),
                          file.select(on_ion, {std::exchange(row, row + rows), 0}, {rows, 3}), H5P_DEFAULT,
                          journal_.read(entry, 0).data()));
  });
  if (!compressed()) return;
  const File raw(pending_.partial(), O_RDWR, pending_.path());
  for (const StoredQuantity& quantity : quantities_) {
    const h5::Handle dataset = file.dataset(quantity.name);
    journal_.for_each([&](const Journal::Entry& entry) {
      throw_if_cancelled();
      const Block block = range_.blocks[entry.block];
      chunking_.for_each(block.size, journal_.read(entry, 1 + quantity.index), [&](const Int3& first, auto chunk) {
        const h5::Shape start = dataset_start(quantity, block.first + first - box_.first);
        file.check(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, start.data(), chunk.size(), chunk.data()));
      });
      raw.write_back(0, 0, false);
    });
  }
}

void MapWriter::finish() {
  if (journal_.blocks() != range_.end - range_.first) throw std::logic_error("a map was finished with blocks missing");
  // HDF5 now changes the file, and a crash could leave that half done. A plain sync of the values may go on meanwhile.
  if (flush_.valid() && flush_records_) flush_.get();
  if (!compressed()) journal_.revoke();
  h5::File file = compressed() ? create_file() : h5::File(pending_.partial(), h5::File::Mode::modify, pending_.path());
  copy_from_journal(file);
  write_backend(file, journal_.gpu_blocks() > 0);
  if (const CancelScope uninterrupted(nullptr); range_.whole()) {
    write_description(file, record_, ions_.get());
    write_coordinates(file, record_.map.grid());
  }
  file.close();
}

void MapWriter::sync() {
  if (flush_.valid()) flush_.get();
  if (values_) return values_->sync();
  File(pending_.partial(), O_RDWR, pending_.path()).sync();
}

}  // namespace potmap
