// Picks a component and slices of a stored map, and reads them.
#include "host/plot/slice.h"

#include <algorithm>

#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/plot/free_space.h"

namespace potmap {
namespace {

std::vector<double> values_of(const Scalar& scalar, const std::vector<double>& all) {
  std::vector<double> values;
  for (std::size_t n = 0; n < all.size(); n += scalar.quantity.width)
    values.push_back(scalar.component   ? all[n + *scalar.component]
                     : scalar.direction ? dot(*scalar.direction, Vec3{all[n], all[n + 1], all[n + 2]})
                                        : std::hypot(all[n], all[n + 1], all[n + 2]));
  return values;
}

Slice read_slice(const StoredMap& map, const Scalar& scalar, const Block& block, std::int64_t most) {
  constexpr std::int64_t most_on_line = 20'000;
  const Thinned thinned(map.grid(), block, Grid{{}, {}, block.size}.dimensions() < 2 ? most_on_line : most);
  Slice slice{thinned.grid, values_of(scalar, map.read(scalar.quantity, thinned.block, thinned.stride)), ""};
  for (int axis = 0; axis < 3; ++axis) {
    slice.grid.points[axis] = thinned.grid.points[thinned.grid.axis_order()[axis]];
    slice.grid.steps[axis] = thinned.grid.steps[thinned.grid.axis_order()[axis]];
  }
  return slice;
}

/// A coordinate that is the same all over each slice across one axis of a volume.
struct SliceCoordinate {
  char name;
  int axis;
  double first, step;

  [[nodiscard]] double at(std::int64_t index) const {
    const double value = first + step * static_cast<double>(index);
    return std::abs(value) < 1e-9 * std::abs(step) ? 0 : value;
  }
};

/// Those of the indices i, j and k, the positions x, y and z, and the fractions a, b and c that the volume has.
std::vector<SliceCoordinate> slice_coordinates(const Subject& subject, const Grid& grid) {
  std::vector<SliceCoordinate> all{{'i', 0, 0, 1}, {'j', 1, 0, 1}, {'k', 2, 0, 1}};
  const auto add = [&](char name, const Vec3& gradient, const Vec3& zero) {
    const Vec3 steps = project(grid.steps, gradient);
    const int axis = largest_axis(magnitudes(steps));
    if (std::hypot(steps[(axis + 1) % 3], steps[(axis + 2) % 3]) < 1e-9 * std::abs(steps[axis]))
      all.push_back({name, axis, dot(gradient, grid.origin - zero), steps[axis]});
  };
  const Basis reciprocal = narrow(dual(subject.solid().lattice()));
  for (int axis = 0; axis < 3; ++axis) add("xyz" [axis], identity<double>()[axis], {});
  for (int axis = 0; axis < 3; ++axis) add("abc"[axis], reciprocal[axis], narrow(subject.solid().first().frame.shift));
  return all;
}

/// Its coordinate, and the index of the slice that is nearest.
std::pair<SliceCoordinate, std::int64_t> slice_named(const std::string& named, const Subject& subject,
                                                     const Grid& grid) {
  if (grid.dimensions() < 3) refuse(option("slice"), "only a volume has slices. Leave it out.");
  const std::vector<SliceCoordinate> coordinates = slice_coordinates(subject, grid);
  const std::vector<std::string_view> words = split(named, "= ");
  for (const SliceCoordinate& coordinate : coordinates) {
    if (words.size() != 2 || lowercase(words[0]) != std::string{coordinate.name}) continue;
    const double index = (parse_number(words[1]).value_or(NAN) - coordinate.first) / coordinate.step;
    const bool is_whole = &coordinate - coordinates.data() >= 3 || parse_integer(words[1]);
    if (is_whole && index > -0.5 && index < static_cast<double>(grid.points[coordinate.axis]) - 0.5)
      return {coordinate, std::llround(index)};
  }
  const auto range = [&](const SliceCoordinate& each) {
    return fmt::format("{0}={1:.6g} to {0}={2:.6g}", each.name, each.at(0), each.at(grid.points[each.axis] - 1));
  };
  refuse(option("slice"), "found '{}'. This volume has slices from {}.", excerpt(named),
         show_list(mapped(coordinates, range), "or"));
}

/// "z = 2.5 Å (k = 10)"
std::string caption_of(const SliceCoordinate& coordinate, std::int64_t index, const Subject& subject,
                       const Grid& grid) {
  const char letter = "ijk"[coordinate.axis];
  if (coordinate.name == letter) return fmt::format("{} = {} of {}", letter, index, grid.points[coordinate.axis]);
  return fmt::format("{} = {:.4g}{} ({} = {})", coordinate.name, coordinate.at(index),
                     coordinate.name >= 'x' ? std::string(" ") + subject.length_unit() : "", letter, index);
}

}  // namespace

Scalar scalar_named(const std::string& name, const StoredMap& map, const std::optional<Wide3>& outward_normal) {
  std::vector<std::string> names = mapped(all_components, [](const Component& each) { return std::string(each.name); });
  names.insert(names.end(), {"field", "field_normal", "clearance"});
  const int index = choice_of(name, names, option("quantity"));
  const bool strength = names[index] == "field", normal = names[index] == "field_normal";
  const StoredQuantity& quantity = names[index] == "clearance" ? stored_clearance
                                   : strength || normal        ? stored_field
                                                               : stored_quantities[all_components[index].derivatives];
  map.require(quantity);
  if (normal && !outward_normal)
    refuse(option("quantity"), "this map's solid has no surface to be normal to. Use field_x, field_y or field_z.");
  std::string words = strength ? "field strength" : normal ? "field along the normal" : names[index];
  std::ranges::replace(words, '_', ' ');
  const char* unit = map.units() == "V" ? quantity.typeset_unit : "reduced units";
  Scalar scalar{quantity, std::nullopt, fmt::format("{} ({})", words, unit)};
  if (normal && outward_normal) scalar.direction = narrow(*outward_normal);
  if (!normal && !strength) scalar.component = quantity.summed() ? index - quantity.summed()->first_component : 0;
  return scalar;
}

std::vector<Slice> slices_of(const StoredMap& map, const Subject& subject, const Scalar& scalar,
                             const std::string& named, std::int64_t most) {
  const Grid& grid = map.grid();
  if (grid.dimensions() < 3 && named.empty()) return {read_slice(map, scalar, {{}, grid.points}, most)};
  const auto slice_at = [&](const SliceCoordinate& coordinate, std::int64_t index) {
    Block block{{}, grid.points};
    block.first[coordinate.axis] = index;
    block.size[coordinate.axis] = 1;
    Slice slice = read_slice(map, scalar, block, most);
    slice.caption = caption_of(coordinate, index, subject, grid);
    return slice;
  };
  if (!named.empty()) return {std::apply(slice_at, slice_named(named, subject, grid))};
  const Int3 through = point_to_slice_through(subject, grid);
  const std::vector<SliceCoordinate> coordinates = slice_coordinates(subject, grid);
  return mapped(std::array{2, 1, 0}, [&](int axis) {
    const auto better = std::ranges::find(coordinates.begin() + 3, coordinates.end(), axis, &SliceCoordinate::axis);
    return slice_at(better == coordinates.end() ? coordinates[axis] : *better, through[axis]);
  });
}

}  // namespace potmap
