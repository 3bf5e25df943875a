// Writes a map's attributes, job and ions, and computes its checksums.
#include "host/store/layout.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <numeric>

#include "host/analysis/levels.h"
#include "host/cell/elements.h"
#include "host/map/sums.h"
#include "host/store/coordinates.h"

namespace potmap {
namespace {

template <class Bits>
std::uint64_t checksum_with(const std::byte* stored, const Block& block, const Int3& points, int width) {
  const std::int64_t length = block.size.x * width;
  std::uint64_t checksum = 0;
  for (std::int64_t row = 0; row < block.size.y * block.size.z; ++row) {
    // As in Fletcher's sum: `weighted` counts the last value once, the one before twice, and so on.
    std::uint64_t plain = 0, weighted = 0;
#pragma GCC unroll 4
    for (std::int64_t n = 0; n < length; ++n, stored += sizeof(Bits)) {
      Bits bits = 0;
      std::memcpy(&bits, stored, sizeof bits);
      weighted += plain += std::uint64_t{bits} ^ (std::uint64_t{bits} >> 32);
    }
    const std::int64_t end =
        flatten(block.first + Int3{0, row % block.size.y, row / block.size.y}, points) * width + length;
    checksum += (2 * static_cast<std::uint64_t>(end) + 1) * plain - 2 * weighted;
  }
  return checksum;
}

/// The middle of a box, with no more ions than a picture or ParaView could use.
Box manageable_part(Box box, const Solid& solid) {
  while (solid.ions_per_volume(box.volume()) > 3e5) {
    const int longest = box.longest_axis();
    const Wide tenth = (box.high[longest] - box.low[longest]) / 10;
    box.low[longest] += tenth;
    box.high[longest] -= tenth;
  }
  return box;
}

/// How far the nearest ion lies outside the box, if that is within `margin`. Of a wide box, its middle tells enough.
std::optional<Wide> gap_to_ions(const Solid& solid, const Box& box, Wide margin) {
  const Wide3 middle = (box.low + box.high) / 2, half = (box.high - box.low) / 2;
  const Wide most = 12 * solid.bond;
  const Wide3 sample{std::min(half.x, most), std::min(half.y, most), std::min(half.z, most)};
  Wide gap = std::numeric_limits<Wide>::max();
  for (const PlacedIon& ion : solid.ions_in(Box{box.frame, middle - sample, middle + sample}.grown(margin)))
    gap = std::min(gap, largest(magnitudes(project(box.frame, ion.position) - middle) - half));
  return gap <= margin ? std::optional(gap) : std::nullopt;
}

/// Where to list the ions: within a bond of the map, or for a map in the vacuum, a little into the nearest surface.
Box box_of_ions(const Solid& solid, const Grid& grid) {
  constexpr double around_map = 1.05, into_surface = 0.77;  // in bonds; no layer of a simple crystal lies just there
  const Box own = box_around(grid.corners(), widen(grid.frame()));
  for (const double bonds : {0.25, 2.0, 5.0})  // a near search is quicker, and mostly enough
    if (const std::optional<Wide> gap = gap_to_ions(solid, own, bonds * solid.bond))
      return own.grown(std::max<Wide>(around_map * solid.bond, *gap + into_surface * solid.bond));
  return own.grown(around_map * solid.bond);
}

void write_ions(const h5::File& file, const ListedIons& listed) {
  std::vector<Vec3> positions;
  std::vector<double> charges;
  std::vector<std::int32_t> numbers;
  for (const PlacedIon& ion : listed.ions) {
    positions.push_back(narrow(ion.position));
    charges.push_back(ion.charge);
    numbers.push_back(atomic_number(ion.element));
  }
  const hsize_t count = positions.size();
  file.write_dataset("ions/position", H5T_NATIVE_DOUBLE, {count, 3}, positions.data());
  file.write_dataset("ions/charge", H5T_NATIVE_DOUBLE, {count}, charges.data());
  file.write_dataset("ions/atomic_number", H5T_NATIVE_INT32, {count}, numbers.data());
  std::iota(numbers.begin(), numbers.end(), 0);  // ParaView draws only points that some cell names
  file.write_dataset("ions/index", H5T_NATIVE_INT32, {count}, numbers.data());
  const int flag = listed.complete;
  file.write_attribute(file.own(H5Gopen2(file, "ions", H5P_DEFAULT)), "complete", H5T_NATIVE_INT, {}, &flag);
}

}  // namespace

h5::Shape dataset_shape(const StoredQuantity& quantity, const Int3& points) {
  h5::Shape all = dataset_start(quantity, points);
  if (quantity.width > 1) all.back() = quantity.width;
  return all;
}

h5::Shape dataset_start(const StoredQuantity& quantity, const Int3& index) {
  h5::Shape all{static_cast<hsize_t>(index.z), static_cast<hsize_t>(index.y), static_cast<hsize_t>(index.x)};
  if (quantity.width > 1) all.push_back(0);
  return all;
}

std::vector<StoredQuantity> quantities_of(const MapSpec& map) {
  std::vector<StoredQuantity> quantities{stored_potential};
  if (map.field) quantities.push_back(stored_field);
  if (map.gradient) quantities.push_back(stored_gradient);
  if (map.clearance) quantities.push_back(stored_clearance);
  return quantities;
}

std::uint64_t checksum_of(std::span<const std::byte> stored, const Block& block, const Int3& points, int width) {
  const bool single = std::ssize(stored) == product(block.size) * width * std::int64_t{sizeof(float)};
  return (single ? checksum_with<std::uint32_t> : checksum_with<std::uint64_t>)(stored.data(), block, points, width);
}

ListedIons list_ions(const MapRecord& record) {
  const Solid& solid = record.model->solid();
  const Box wanted = box_of_ions(solid, record.map.grid()), listed = manageable_part(wanted, solid);
  return {solid.ions_in(listed), listed.low == wanted.low};
}

void write_description(const h5::File& file, const MapRecord& record, const ListedIons& ions) {
  const Model& model = *record.model;
  const Solid& solid = model.solid();
  const Conventions conventions = conventions_of(model);
  const Grid grid = record.map.grid();
  const auto number = [&](const char* name, double value) {
    file.write_attribute(file, name, H5T_NATIVE_DOUBLE, {}, &value);
  };
  file.write_attribute(file, "format_version", H5T_NATIVE_INT, {}, &format_version);
  file.write_attribute(file, "origin", H5T_NATIVE_DOUBLE, {3}, &grid.origin);
  file.write_attribute(file, "steps", H5T_NATIVE_DOUBLE, {3, 3}, grid.steps.data());
  file.write_attribute(file, "potmap_version", POTMAP_VERSION);
  file.write_attribute(file, "job_file", record.job_file);
  file.write_attribute(file, "method", record.method);
  file.write_attribute(file, "zero_of_potential", conventions.zero_of_potential);
  file.write_attribute(file, "sign", "the potential felt by a positive test charge");
  file.write_attribute(file, "length_unit", solid.units == Units::volt ? "angstrom" : "shortest cation-anion distance");
  number("length_unit_angstrom", solid.length_unit);
  number("tolerance", model.tolerance());
  number("on_ion_distance", on_ion_distance(solid, grid));
  for (const auto& [name, value] : named_levels(conventions)) number(name.c_str(), value);
  if (const std::optional<Frames>& frames = solid.frames()) {
    const std::array range{frames->first, frames->last, frames->step};
    file.write_attribute(file, "frames", H5T_NATIVE_INT64, {3}, range.data());
  }
  file.write_text_dataset("job", record.job);
  write_ions(file, ions);
}

void write_backend(const h5::File& file, bool any_on_gpu) {
  file.write_attribute(file, "backend", any_on_gpu ? "cuda" : "cpu");
}

h5::Handle create_values(const h5::File& file, const MapRecord& record, const StoredQuantity& quantity,
                         const Int3& points, hid_t properties) {
  const hid_t type = record.map.single_precision ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
  h5::Handle dataset = file.create_dataset(quantity.name, type, dataset_shape(quantity, points), properties);
  const bool volt = record.model->solid().units == Units::volt;
  file.write_attribute(dataset, "units", volt ? quantity.unit : "reduced");
  return dataset;
}

void write_checksums(const h5::File& file, const MapSpec& map, const Checksums& checksums) {
  for (const StoredQuantity& quantity : quantities_of(map))
    file.write_attribute(file.dataset(quantity.name), "checksum", H5T_NATIVE_UINT64, {}, &checksums[quantity.index]);
}

double value_bytes(const MapSpec& map) {
  double numbers = 0;
  for (const StoredQuantity& quantity : quantities_of(map)) numbers += quantity.width;
  return numbers * static_cast<double>(product(map.points)) * (map.single_precision ? 4 : 8);
}

double file_bytes(const MapSpec& map) {
  constexpr double description = 20e3;
  return value_bytes(map) + coordinate_bytes(map.grid()) + description;
}

}  // namespace potmap
