// What a map file holds, and under which names. docs/output.md describes it.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "host/job/job.h"
#include "host/store/hdf5.h"
#include "host/table/model.h"
#include "potmap/results.h"

namespace potmap {

inline constexpr int format_version = 1;

/// The shape of a quantity's dataset, and the place of a point in it.
h5::Shape dataset_shape(const StoredQuantity& quantity, const Int3& points);
h5::Shape dataset_start(const StoredQuantity& quantity, const Int3& index);

std::vector<StoredQuantity> quantities_of(const MapSpec& map);

/// One for each quantity of a map.
using Checksums = std::array<std::uint64_t, stored_quantities.size()>;

/// A block's share of a dataset's checksum: the sum of (2 n + 1) (b xor (b >> 32)) modulo 2^64, for the value with bits
/// b at flat index n. The factor is odd, so any change of one value changes the sum; and blocks may come in any order.
/// `stored` is the block in the file's own type and order.
std::uint64_t checksum_of(std::span<const std::byte> stored, const Block& block, const Int3& points, int width);

/// Everything about a map but its values.
struct MapRecord {
  SharedModel model;
  MapSpec map;
  std::string job_file;  ///< its name alone
  std::string method;
  std::string job;  ///< as it is stored
};

/// The ions in and around a map.
struct ListedIons {
  std::vector<PlacedIon> ions;
  bool complete;  ///< or else there were too many, and these are from its middle
};
ListedIons list_ions(const MapRecord& record);

/// Writes the root attributes but `backend`, the job and the ions.
void write_description(const h5::File& file, const MapRecord& record, const ListedIons& ions);
void write_backend(const h5::File& file, bool any_on_gpu);
h5::Handle create_values(const h5::File& file, const MapRecord& record, const StoredQuantity& quantity,
                         const Int3& points, hid_t properties);
void write_checksums(const h5::File& file, const MapSpec& map, const Checksums& checksums);

/// Uncompressed.
double value_bytes(const MapSpec& map);
double file_bytes(const MapSpec& map);

}  // namespace potmap
