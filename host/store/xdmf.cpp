// Writes XDMF that all of ParaView's readers take.
#include "host/store/xdmf.h"

#include "host/store/coordinates.h"

namespace potmap {
namespace {

std::string escaped(std::string_view text) {
  std::string xml;
  for (const char letter : text)
    xml += letter == '&'   ? "&amp;"
           : letter == '<' ? "&lt;"
           : letter == '>' ? "&gt;"
           : letter == '"' ? "&quot;"
                           : std::string(1, letter);
  return xml;
}

/// The older reader strips accented letters from the start of a path, so it starts with "./".
std::string stored(const std::string& name, std::string_view dataset, const std::string& dimensions, int bytes = 8,
                   std::string_view type = "Float") {
  return fmt::format(
      "<DataItem Format=\"HDF\" NumberType=\"{}\" Precision=\"{}\" Dimensions=\"{}\">./{}.h5:/{}</DataItem>", type,
      bytes, dimensions, escaped(name), dataset);
}

std::string dimensions_of(const StoredQuantity& quantity, const Int3& points) {
  // No plain form of six components suits all readers. As a Tensor6 the older reader reorders them. As a Matrix, from
  // VTK 9.7 on, it takes the last two of its four dimensions for the matrix, so those must be 1 and 6. The Xdmf3 reader
  // accepts a shape that is not the dataset's only if its rank differs. It sees five numbers here, and the older one
  // stops at the star.
  if (quantity.width == 6) return fmt::format("{} {} 1 6 * 1", points.z, points.y * points.x);
  return fmt::format("{}", fmt::join(dataset_shape(quantity, points), " "));
}

std::string attribute(std::string_view name, std::string_view type, const std::string& item) {
  return fmt::format(
      "      <Attribute Name=\"{}\" Center=\"Node\" AttributeType=\"{}\">\n        {}\n      </Attribute>\n", name,
      type, item);
}

std::string mesh(const std::string& topology, std::string_view geometry, const std::string& items) {
  return fmt::format("      {}\n      <Geometry GeometryType=\"{}\">\n        {}\n      </Geometry>\n", topology,
                     geometry, items);
}

std::string document(const std::string& name, const std::string& contents) {
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n<Xdmf Version=\"3.0\">\n  <Domain>\n"
      "    <Grid Name=\"{}\" GridType=\"Uniform\">\n{}    </Grid>\n  </Domain>\n</Xdmf>\n",
      xdmf_mark, escaped(name), contents);
}

/// XDMF lists z first, in dimensions, origins and spacings alike.
std::string grid_mesh(const Grid& grid, const std::string& name) {
  const auto topology = [](std::string_view type, const Int3& n) {
    return fmt::format(R"(<Topology TopologyType="{}" Dimensions="{} {} {}"/>)", type, n.z, n.y, n.x);
  };
  const std::optional<std::array<int, 3>> axes = cartesian_axes(grid);
  if (!axes)
    return mesh(topology("3DSMesh", grid.points), "XYZ",
                stored(name, "coordinates", dimensions_of(stored_field, grid.points)));
  Int3 points{1, 1, 1};
  Vec3 spacing{1, 1, 1};
  for (int direction = 0; direction < 3; ++direction)
    if (const int axis = (*axes)[direction]; axis >= 0) {
      points[direction] = grid.points[axis];
      spacing[direction] = grid.steps[axis][direction];
    }
  const auto listed = [](const Vec3& v) {
    return fmt::format(R"(<DataItem Format="XML" NumberType="Float" Precision="8" Dimensions="3">{} {} {}</DataItem>)",
                       v.z, v.y, v.x);
  };
  return mesh(topology("3DCoRectMesh", points), "ORIGIN_DXDYDZ", listed(grid.origin) + "\n        " + listed(spacing));
}

}  // namespace

std::string grid_xdmf(const StoredMap& map, const std::string& name) {
  std::string contents = grid_mesh(map.grid(), name);
  for (const StoredQuantity& quantity : map.quantities())
    contents += attribute(
        quantity.name,
        quantity.width == 1   ? "Scalar"
        : quantity.width == 3 ? "Vector"
                              : "Matrix",
        stored(name, quantity.name, dimensions_of(quantity, map.grid().points), map.single_precision() ? 4 : 8));
  return document(name, contents);
}

std::string ions_xdmf(const StoredMap& map, const std::string& name) {
  if (map.ion_count() == 0) return "";
  const std::string count = std::to_string(map.ion_count());
  return document(
      name + " ions",
      mesh(fmt::format(R"(<Topology TopologyType="Polyvertex" NumberOfElements="{}" NodesPerElement="1">{}</Topology>)",
                       count, stored(name, "ions/index", count, 4, "Int")),
           "XYZ", stored(name, "ions/position", count + " 3")) +
          attribute("charge", "Scalar", stored(name, "ions/charge", count)) +
          attribute("atomic_number", "Scalar", stored(name, "ions/atomic_number", count, 4, "Int")));
}

}  // namespace potmap
