// Coordinates would be three times the size of the values. So each chunk holds one of x, y and z: where that does not
// change along some axis of the grid, as on most low-index faces, its chunks repeat, and compress to almost nothing.
// The same holds where its steps are small multiples of one length, as on a hexagonal face: its rows are then shifted
// copies of each other.
#include "host/store/coordinates.h"

#include <algorithm>
#include <map>

#include "host/store/deflate.h"
#include "host/store/layout.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

bool repeats(const Grid& grid, int component) {
  for (int axis = 0; axis < 3; ++axis)
    if (grid.points[axis] > 1 && grid.steps[axis][component] == 0) return true;
  return false;
}

/// A component whose steps along the grid's axes are `multiples` of one length.
struct Ladder {
  Int3 multiples;
  Wide length;
};

std::optional<Ladder> ladder_of(const Grid& grid, int component) {
  if (repeats(grid, component)) return std::nullopt;
  constexpr Wide most = 6, rounding = 4e-16L;
  const Wide3 steps{grid.steps[0][component], grid.steps[1][component], grid.steps[2][component]};
  const Wide longest = largest(magnitudes(steps));
  for (Wide parts = 1; parts <= most && grid.dimensions() > 1; ++parts)
    if (const Ladder ladder{nearest_integers(parts / longest * steps), longest / parts};
        norm(ladder.length * widen(ladder.multiples) - steps) <= rounding * longest)
      return ladder;
  return std::nullopt;
}

/// Equal places on the ladder get equal bits.
void fill_chunk(double origin, const Ladder& ladder, const Int3& first, const Int3& size, std::vector<double>& values) {
  std::int64_t lowest = 0, highest = 0;  // of the chunk's rungs, counted from that of its first point
  for (int axis = 0; axis < 3; ++axis)
    (ladder.multiples[axis] < 0 ? lowest : highest) += ladder.multiples[axis] * (size[axis] - 1);
  std::vector<double> rungs(highest - lowest + 1);
  for (std::int64_t n = 0; n < std::ssize(rungs); ++n)
    rungs[n] = static_cast<double>(origin + (dot(ladder.multiples, first) + lowest + n) * ladder.length);
  values.resize(product(size));
  double* value = values.data();
  for (std::int64_t k = 0; k < size.z; ++k)
    for (std::int64_t j = 0; j < size.y; ++j)
      for (std::int64_t i = 0; i < size.x; ++i) *value++ = rungs[dot(ladder.multiples, Int3{i, j, k}) - lowest];
}

/// Near cubes, so that few of a repeating component's chunks differ.
Blocks chunks_of(const Grid& grid) {
  Blocks chunks{grid.points, grid.points};
  while (product(chunks.size) > (1 << 15)) {
    std::int64_t& longest = chunks.size.x > std::max(chunks.size.y, chunks.size.z) ? chunks.size.x
                            : chunks.size.y > chunks.size.z                        ? chunks.size.y
                                                                                   : chunks.size.z;
    longest = (longest + 1) / 2;
  }
  return chunks;
}

void fill_chunk(const Grid& grid, int component, const Int3& first, const Int3& size, std::vector<double>& values) {
  values.resize(product(size));
  double* value = values.data();
  const double step = grid.steps[0][component];
  for (std::int64_t k = 0; k < size.z; ++k)
    for (std::int64_t j = 0; j < size.y; ++j) {
      const auto start = static_cast<double>(grid.position(first + Int3{0, j, k})[component]);
      for (int i = 0; i < static_cast<int>(size.x); ++i) *value++ = start + i * step;
    }
}

}  // namespace

std::optional<std::array<int, 3>> cartesian_axes(const Grid& grid) {
  std::array<int, 3> axes{-1, -1, -1};
  int next = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid.points[axis] == 1) continue;
    const Vec3& step = grid.steps[axis];
    while (next < 3 && step[next] == 0) ++next;
    if (next == 3 || step[next] < 0 || (step.x != 0) + (step.y != 0) + (step.z != 0) != 1) return std::nullopt;
    axes[next++] = axis;
  }
  return axes;
}

void write_coordinates(const h5::File& file, const Grid& grid) {
  constexpr StoredQuantity coordinates{.name = "coordinates", .width = 3};
  if (cartesian_axes(grid) || file.has(coordinates.name)) return;
  const Blocks chunks = chunks_of(grid);
  h5::Shape chunk = dataset_shape(coordinates, chunks.size);
  chunk.back() = 1;
  const h5::Handle properties = file.dataset_properties();
  file.check(H5Pset_chunk(properties, 4, chunk.data()));
  file.check(H5Pset_deflate(properties, 1));
  const h5::Handle dataset =
      file.create_dataset(coordinates.name, H5T_NATIVE_DOUBLE, dataset_shape(coordinates, grid.points), properties);

  std::vector<double> values;
  for (int component = 0; component < 3; ++component) {
    std::map<Int3, std::vector<std::byte>> packed;  // by first point, along the axes on which the component depends
    const std::optional<Ladder> ladder = ladder_of(grid, component);
    for (std::int64_t index = 0; index < chunks.count(); ++index) {
      throw_if_cancelled();
      Int3 first = chunks[index].first;
      h5::Shape start = dataset_start(coordinates, first);
      start.back() = component;
      if (!ladder && !repeats(grid, component)) {
        constexpr std::uint32_t skip_gzip = 1;
        fill_chunk(grid, component, first, chunks.size, values);
        file.check(H5Dwrite_chunk(dataset, H5P_DEFAULT, skip_gzip, start.data(), values.size() * sizeof(double),
                                  values.data()));
        continue;
      }
      for (int axis = 0; axis < 3; ++axis)
        if (grid.steps[axis][component] == 0) first[axis] = 0;
      if (packed.size() > 1024) packed.clear();
      std::vector<std::byte>& bytes = packed[ladder ? Int3{dot(ladder->multiples, first), 0, 0} : first];
      if (bytes.empty()) {
        if (ladder)
          fill_chunk(grid.origin[component], *ladder, first, chunks.size, values);
        else
          fill_chunk(grid, component, first, chunks.size, values);
        bytes = deflated(std::as_bytes(std::span(values)), 1);
        bytes.shrink_to_fit();
      }
      file.check(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, start.data(), bytes.size(), bytes.data()));
    }
  }
}

double coordinate_bytes(const Grid& grid) {
  double share = 0;
  for (int component = 0; component < 3 && !cartesian_axes(grid); ++component)
    share += repeats(grid, component) ? 0.02 : ladder_of(grid, component) ? 0.1 : 1;
  return share * sizeof(double) * static_cast<double>(product(grid.points));
}

}  // namespace potmap
