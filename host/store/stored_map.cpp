// Reads a map's grid, values, ions and job, from one file or from its pieces.
#include "host/store/stored_map.h"

#include <algorithm>
#include <limits>

#include "host/cell/elements.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

fs::path data_file(fs::path path) { return path.extension() == ".xmf" ? path.replace_extension(".h5") : path; }

Int3 points_in(const h5::Shape& shape) {
  return {static_cast<std::int64_t>(shape[2]), static_cast<std::int64_t>(shape[1]),
          static_cast<std::int64_t>(shape[0])};
}

}  // namespace

StoredMap::StoredMap(fs::path path) : path_(data_file(std::move(path))), file_(path_, h5::File::Mode::read, path_) {
  if (H5Aexists(file_, "format_version") <= 0 || !file_.has("potential") || !file_.has("job"))
    refuse(path_.string(), "this HDF5 file is not a potmap map. Give a file that 'potmap run' wrote.");
  int version = 0;
  file_.read_attribute(file_, "format_version", H5T_NATIVE_INT, 1, &version);
  if (version > format_version)
    refuse(path_.string(), "the file has format version {}, and this potmap reads up to {}. Use a later release.",
           version, format_version);
  file_.read_attribute(file_, "origin", H5T_NATIVE_DOUBLE, 3, &grid_.origin);
  file_.read_attribute(file_, "steps", H5T_NATIVE_DOUBLE, 9, grid_.steps.data());
  for (const StoredQuantity& quantity : stored_quantities) {
    if (!file_.has(quantity.name)) continue;
    const h5::Shape shape = file_.shape_of(file_.dataset(quantity.name));
    if (quantities_.empty() && shape.size() == 3) grid_.points = points_in(shape);
    file_.check(shape == dataset_shape(quantity, grid_.points) && product(grid_.points) > 0 ? 0 : -1);
    quantities_.push_back(quantity);
  }
  open_slabs();
}

// The pieces are read directly: HDF5 1.10 would open them with locks, which not every file system has.
void StoredMap::open_slabs() {
  const h5::Handle properties = file_.own(H5Dget_create_plist(file_.dataset("potential")));
  if (H5Pget_layout(properties) != H5D_VIRTUAL) return slabs_.push_back({0, grid_.points.z, &file_});
  std::size_t count = 0;
  file_.check(H5Pget_virtual_count(properties, &count));
  for (std::size_t n = 0; n < count; ++n) {
    std::string name(file_.check(H5Pget_virtual_filename(properties, n, nullptr, 0)), '\0');
    file_.check(H5Pget_virtual_filename(properties, n, name.data(), name.size() + 1));
    h5::Shape low(3), high(3);
    file_.check(H5Sget_select_bounds(file_.own(H5Pget_virtual_vspace(properties, n)), low.data(), high.data()));
    try {
      pieces_.emplace_back(fs::weakly_canonical(path_).parent_path() / h5::source_name(name), h5::File::Mode::read,
                           path_);
      slabs_.push_back({points_in(low).z, points_in(high).z + 1, &pieces_.back()});
    } catch (const InputError&) {
      has_all_pieces_ = false;
    }
  }
}

template <class Value>
std::vector<Value> StoredMap::read_as(hid_t type, const StoredQuantity& quantity, const Block& block,
                                      const Int3& stride) const {
  throw_if_cancelled();
  const std::int64_t layer = block.size.x * block.size.y * quantity.width;
  std::vector<Value> values(layer * block.size.z, std::numeric_limits<Value>::quiet_NaN());
  h5::Shape steps = dataset_start(quantity, stride);
  if (quantity.width > 1) steps.back() = 1;
  const auto layers_below = [&](std::int64_t z) {
    return std::clamp<std::int64_t>((z - block.first.z + stride.z - 1) / stride.z, 0, block.size.z);
  };
  for (const Slab& slab : slabs_) {
    const std::int64_t first = layers_below(slab.first), end = layers_below(slab.end);
    if (first == end) continue;
    const h5::Handle dataset = slab.file->dataset(quantity.name);
    const h5::Shape start = dataset_start(quantity, block.first + Int3{0, 0, first * stride.z - slab.first}),
                    count = dataset_shape(quantity, {block.size.x, block.size.y, end - first});
    file_.check(H5Dread(dataset, type, file_.space(count), file_.select(dataset, start, count, steps), H5P_DEFAULT,
                        &values[first * layer]));
  }
  return values;
}

void StoredMap::require(const StoredQuantity& quantity) const {
  if (std::ranges::count(quantities_, quantity) == 0)
    refuse(path_.string(), "the map holds no {0}. Add '{0}' to its 'quantities', and run its job again.",
           quantity.name);
}

bool StoredMap::single_precision() const {
  return H5Tget_size(file_.own(H5Dget_type(file_.dataset("potential")))) == sizeof(float);
}

Job StoredMap::job() const {
  Notices unused;
  std::vector<Job> jobs = parse_jobs(job_text(), path_.string() + ":/job", {}, unused);
  file_.check(jobs.size() == 1 && jobs[0].maps.size() == 1 && !jobs[0].maps[0].spec.axes.empty() ? 0 : -1);
  // A stored job names these two wherever they matter. One that does not is from a release whose layers had no
  // thickness, and whose groups had no metal.
  for (BodySpec& body : jobs[0].problem.bodies) {
    body.layer_gap = body.layer_gap.value_or(rounded_layer_gap);
    body.metal_groups = body.metal_groups.value_or(false);
  }
  return std::move(jobs[0]);
}

std::vector<double> StoredMap::read(const StoredQuantity& quantity, const Block& block, const Int3& stride) const {
  return read_as<double>(H5T_NATIVE_DOUBLE, quantity, block, stride);
}

std::vector<double> StoredMap::read_points(const StoredQuantity& quantity, const std::vector<Int3>& indices) const {
  const h5::Handle access = file_.own(H5Pcreate(H5P_DATASET_ACCESS));
  file_.check(H5Pset_chunk_cache(access, 521, std::size_t{128} << 20, 0));
  std::vector<double> values(indices.size() * quantity.width, std::numeric_limits<double>::quiet_NaN());
  for (const Slab& slab : slabs_) {
    // While this is open, all reads share its cache, which holds a row of compressed chunks.
    const h5::Handle dataset = file_.own(H5Dopen2(*slab.file, quantity.name, access));
    for (std::size_t n = 0; n < indices.size(); ++n)
      if (indices[n].z >= slab.first && indices[n].z < slab.end) {
        throw_if_cancelled();
        std::ranges::copy(read(quantity, {indices[n], {1, 1, 1}}), &values[n * quantity.width]);
      }
  }
  return values;
}

std::vector<PlacedIon> StoredMap::ions() const {
  const auto positions = file_.read_dataset<double>("ions/position", H5T_NATIVE_DOUBLE);
  const auto charges = file_.read_dataset<double>("ions/charge", H5T_NATIVE_DOUBLE);
  const auto numbers = file_.read_dataset<std::int32_t>("ions/atomic_number", H5T_NATIVE_INT32);
  file_.check(positions.size() == 3 * charges.size() && numbers.size() == charges.size() ? 0 : -1);
  std::vector<PlacedIon> ions;
  for (std::size_t n = 0; n < charges.size(); ++n)
    ions.push_back(
        {{positions[3 * n], positions[3 * n + 1], positions[3 * n + 2]}, charges[n], element_symbol(numbers[n])});
  return ions;
}

std::int64_t StoredMap::ion_count() const {
  return static_cast<std::int64_t>(file_.shape_of(file_.dataset("ions/charge")).at(0));
}

std::vector<Int3> StoredMap::on_ion(std::int64_t most) const {
  const h5::Handle dataset = file_.dataset("on_ion");
  const hsize_t rows = std::min<hsize_t>(file_.shape_of(dataset).at(0), most);
  std::vector<Int3> indices(rows);
  if (rows > 0)
    file_.check(H5Dread(dataset, H5T_NATIVE_INT64, file_.space({rows, 3}), file_.select(dataset, {0, 0}, {rows, 3}),
                        H5P_DEFAULT, indices.data()));
  return indices;
}

bool StoredMap::checksum_holds(const StoredQuantity& quantity) const {
  if (!has_all_pieces_ || slabs_.empty()) return false;
  const h5::Handle properties = file_.own(H5Dget_create_plist(slabs_.front().file->dataset(quantity.name)));
  Blocks blocks = blocks_of(grid_.points, (1 << 21) / quantity.width);
  if (h5::Shape chunk(4); H5Pget_layout(properties) == H5D_CHUNKED && H5Pget_chunk(properties, 4, chunk.data()) >= 3)
    blocks.size = points_in(chunk);
  const bool single = single_precision();
  std::uint64_t sum = 0, stored = 0;
  for (std::int64_t index = 0; index < blocks.count(); ++index) {
    const Block block = blocks[index];
    const auto add = [&](const auto& values) {
      sum += checksum_of(std::as_bytes(std::span(values)), block, grid_.points, quantity.width);
    };
    try {
      single ? add(read_as<float>(H5T_NATIVE_FLOAT, quantity, block, {1, 1, 1})) : add(read(quantity, block));
    } catch (const std::runtime_error&) {
      return false;
    }
  }
  file_.read_attribute(file_.dataset(quantity.name), "checksum", H5T_NATIVE_UINT64, 1, &stored);
  return sum == stored;
}

}  // namespace potmap
