// Writes VTK's XML files with raw appended data, and the JSON that build_scene.py reads.
#include "host/view/scene_files.h"

#include <bit>

#include "host/analysis/levels.h"
#include "host/base/json.h"
#include "host/base/lists.h"
#include "host/store/file.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

class VtkFile {
 public:
  /// Returns its tag. `type` is VTK's name for that of one component.
  template <class Value>
  std::string array(const char* name, const char* type, const std::vector<Value>& values, int components = 1) {
    std::string tag =
        fmt::format(R"(<DataArray Name="{}" type="{}" NumberOfComponents="{}" format="appended" offset="{}"/>)", name,
                    type, components, data_.size());
    const std::uint64_t bytes = values.size() * sizeof(Value);
    data_.append(reinterpret_cast<const char*>(&bytes), sizeof bytes);
    if (bytes > 0) data_.append(reinterpret_cast<const char*>(values.data()), bytes);
    return tag;
  }
  std::string points(const std::vector<Vec3>& positions) {
    return "<Points>" + array("Points", "Float64", positions, 3) + "</Points>";
  }
  /// Cells of `size` points each, which take the points in turn.
  std::string cells(const char* tag, std::size_t points, int size) {
    std::vector<std::int32_t> connectivity(points), ends;
    for (int n = 0; n < std::ssize(connectivity); ++n)
      if ((connectivity[n] = n) % size == size - 1) ends.push_back(n + 1);
    const std::string first = array("connectivity", "Int32", connectivity);
    return fmt::format("<{0}>{1}{2}</{0}>", tag, first, array("offsets", "Int32", ends));
  }

  void write(const fs::path& path, const char* type, const std::string& whole, const std::string& piece,
             const std::string& contents) const {
    write_whole(path, [&](const TextSink& out) {
      out(fmt::format(
          "<VTKFile type=\"{0}\" version=\"1.0\" byte_order=\"{1}\" header_type=\"UInt64\">\n"
          "<{0} {2}><Piece {3}>{4}</Piece></{0}>\n<AppendedData encoding=\"raw\">_",
          type, std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian", whole, piece, contents));
      out(data_);
      out("\n</AppendedData></VTKFile>\n");
    });
  }

 private:
  std::string data_;
};

void write_grid(const Scene& scene, const fs::path& path) {
  const Grid& grid = scene.grid;
  std::vector<Vec3> positions(product(grid.points));
  for (std::int64_t n = 0; n < std::ssize(positions); ++n)
    positions[n] = grid.origin + combine(unflatten(n, grid.points), grid.steps);
  VtkFile file;
  std::string contents = "<PointData>" + file.array("potential", "Float64", scene.potential);
  contents += file.array("clearance", "Float64", scene.clearance) + "</PointData>";
  contents += file.points(positions);
  const std::string extent =
      fmt::format(R"("0 {} 0 {} 0 {}")", grid.points.x - 1, grid.points.y - 1, grid.points.z - 1);
  file.write(path, "StructuredGrid", "WholeExtent=" + extent, "Extent=" + extent, contents);
}

/// As single points, or as lines between each two in turn.
void write_balls(const std::vector<BallAndStick::Ball>& balls, bool as_lines, const fs::path& path) {
  using Each = BallAndStick::Ball;
  VtkFile file;
  std::string contents = "<PointData>" + file.array("species", "Int32", mapped(balls, &Each::species));
  contents += file.array("radius", "Float64", mapped(balls, &Each::radius)) + "</PointData>";
  contents += file.points(mapped(balls, &Each::position));
  contents += file.cells(as_lines ? "Lines" : "Verts", balls.size(), as_lines ? 2 : 1);
  file.write(path, "PolyData", "",
             fmt::format(R"(NumberOfPoints="{}" NumberOf{}="{}")", balls.size(), as_lines ? "Lines" : "Verts",
                         balls.size() / (as_lines ? 2 : 1)),
             contents);
}

/// Each half has the colour of its atom.
std::vector<BallAndStick::Ball> half_bonds(const BallAndStick& model) {
  std::vector<BallAndStick::Ball> ends;
  for (const auto& [first, second] : model.bonds) {
    const Vec3 middle = (model.balls[first].position + model.balls[second].position) / 2.0;
    for (const int atom : {first, second})
      for (const Vec3& end : {model.balls[atom].position, middle})
        ends.push_back({end, model.bond_radius, model.balls[atom].species});
  }
  return ends;
}

void write_edges(const std::vector<Segment>& edges, const fs::path& path) {
  std::vector<BallAndStick::Ball> ends;
  for (const Segment& edge : edges) ends.insert(ends.end(), {{edge.from, 0, 0}, {edge.to, 0, 0}});
  write_balls(ends, true, path);
}

Json choices_in(const Scene& scene) {
  const ColourScale& scale = scene.scale;
  constexpr int steps = 24;
  std::vector<double> stops = ticks_between(scale.low(), scale.high(), steps);  // zero is among them
  std::erase_if(stops, [&](double value) { return value <= scale.low() || value >= scale.high(); });
  stops.insert(stops.begin(), scale.low());
  stops.push_back(scale.high());
  const auto triple = [](const Colour& colour) { return Json{colour.red, colour.green, colour.blue}; };
  Json colours = Json::array(), species = Json::array(), labels = Json::array();
  for (const double value : stops) colours.push_back({value, triple(scale(value))});
  for (const auto& [name, colour] : scene.atoms.species) species.push_back({name, triple(colour)});
  for (const Segment& edge : scene.cell)
    if (!edge.name.empty())
      labels.push_back(
          {edge.name, triple_of(edge.to + (0.07 + 10 * scene.atoms.bond_radius / norm(edge.to - edge.from)) *
                                              (edge.to - edge.from))});
  const Int3& through = scene.slices_through;
  return {{"scene", scene.report().scene},
          {"title", scene.title},
          {"value_label", scene.value_label},
          {"size", scene.size},
          {"dimensions", scene.grid.dimensions()},
          {"along", triple_of(scene.grid.frame()[0])},
          {"up", triple_of(scene.up)},
          {"limits", scale.limits},
          {"ticks", ticks_between(scale.low(), scale.high(), 6)},
          {"colours", colours},
          {"levels", scene.levels},
          {"free_from", scene.free_from},
          {"is_interior", scene.is_interior},
          {"encloses_lower", scene.encloses_lower},
          {"closes_pores", scene.closes_pores},
          {"opacity", scene.opacity},
          {"slices_through", {through.x, through.y, through.z}},
          {"species", species},
          {"bond_radius", scene.atoms.bond_radius},
          {"cell_labels", labels}};
}

}  // namespace

void write_scene(const Scene& scene, const fs::path& folder) {
  write_grid(scene, folder / "map.vts");
  write_balls(scene.atoms.balls, false, folder / "atoms.vtp");
  write_balls(scene.atoms.sites, false, folder / "sites.vtp");
  write_balls(half_bonds(scene.atoms), true, folder / "bonds.vtp");
  write_edges(scene.cell, folder / "cell.vtp");
  write_edges(scene.outline, folder / "outline.vtp");
  write_whole(folder / "scene.json", json_text(choices_in(scene)));
}

}  // namespace potmap
