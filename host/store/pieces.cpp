// Names, joins and removes those files.
#include "host/store/pieces.h"

#include <fcntl.h>

#include <algorithm>
#include <limits>

#include "host/base/lists.h"
#include "host/store/coordinates.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

fs::path pieces_folder(fs::path map) { return map.replace_extension(".pieces"); }

/// Relative to the map, so that the folder can be moved.
std::string source_of(const fs::path& piece) {
  return h5::source_pattern((piece.parent_path().filename() / piece.filename()).string());
}

void create_virtual(const h5::File& file, const MapRecord& record, const StoredQuantity& quantity,
                    const std::vector<PieceFile>& pieces) {
  const h5::Handle properties = file.dataset_properties();
  const double missing = std::numeric_limits<double>::quiet_NaN();  // so that a lost piece cannot pass for zeros
  file.check(H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &missing));
  for (const PieceFile& piece : pieces) {
    const Block box = piece.range.box();
    const h5::Handle place = file.space(dataset_shape(quantity, record.map.points));
    file.check(H5Sselect_hyperslab(place, H5S_SELECT_SET, dataset_start(quantity, box.first).data(), nullptr,
                                   dataset_shape(quantity, box.size).data(), nullptr));
    file.check(H5Pset_virtual(properties, place, source_of(piece.file).c_str(), quantity.name,
                              file.space(dataset_shape(quantity, box.size))));
  }
  create_values(file, record, quantity, record.map.points, properties);
}

}  // namespace

std::vector<PieceFile> pieces_of(const fs::path& map, const MapRecord& record, const Blocks& blocks, int count) {
  const std::int64_t layers = blocks.counts().z, each = blocks.count() / layers,
                     total = std::min<std::int64_t>(count, layers);
  std::vector<PieceFile> pieces;
  for (std::int64_t n = 0; n < total; ++n)
    pieces.push_back(
        {pieces_folder(map) / fmt::format("piece-{:016x}-{}-of-{}.h5", identity_of(record, blocks), n + 1, total),
         {blocks, n * layers / total * each, (n + 1) * layers / total * each}});
  return pieces;
}

void join_pieces(const PendingFile& pending, const MapRecord& record, const std::vector<PieceFile>& pieces) {
  Checksums checksums{};
  std::vector<std::int64_t> on_ion;
  bool on_gpu = false;
  for (const PieceFile& piece : pieces) {
    const h5::File source(piece.file, h5::File::Mode::read, piece.file);
    for (const StoredQuantity& quantity : quantities_of(record.map)) {
      std::uint64_t share = 0;
      source.read_attribute(source.dataset(quantity.name), "checksum", H5T_NATIVE_UINT64, 1, &share);
      checksums[quantity.index] += share;
    }
    on_gpu = on_gpu || source.read_text_attribute(source, "backend") == "cuda";
    const auto indices = source.read_dataset<std::int64_t>("on_ion", H5T_NATIVE_INT64);
    append(on_ion, indices);
  }
  fs::remove(pending.partial());
  h5::File file(pending.partial(), h5::File::Mode::create, pending.path());
  write_description(file, record, list_ions(record));
  write_backend(file, on_gpu);
  write_coordinates(file, record.map.grid());
  for (const StoredQuantity& quantity : quantities_of(record.map)) create_virtual(file, record, quantity, pieces);
  write_checksums(file, record.map, checksums);
  file.write_dataset("on_ion", H5T_NATIVE_INT64, {on_ion.size() / 3, 3}, on_ion.data());
  file.close();
  File(pending.partial(), O_RDWR, pending.path()).sync();
}

void remove_stale_pieces(const fs::path& map, const std::vector<PieceFile>& kept) {
  std::error_code absent_or_in_use;
  for (const fs::directory_entry& entry : fs::directory_iterator(pieces_folder(map), absent_or_in_use)) {
    const std::string name = entry.path().filename().string();
    const bool wanted =
        std::any_of(kept.begin(), kept.end(), [&](const PieceFile& piece) { return piece.file.filename() == name; });
    if (!wanted && (name.starts_with("piece-") || name.starts_with(".piece-"))) fs::remove(entry.path());
  }
  if (fs::is_directory(pieces_folder(map), absent_or_in_use)) fs::remove(pieces_folder(map), absent_or_in_use);
}

}  // namespace potmap
