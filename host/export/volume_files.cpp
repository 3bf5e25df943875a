// Writes Gaussian cube, XSF, LOCPOT and OpenDX files.
#include "host/export/volume_files.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/units.h"
#include "host/cell/elements.h"
#include "host/cell/lattice.h"

namespace potmap {
namespace {

constexpr std::int64_t values_at_once = 1 << 22;
/// In angstrom: as far as the dispersion forces on an AFM tip need the substrate.
constexpr double substrate_depth = 8;

/// The ions in the parallelepiped, without those on its far faces.
/// Of one that holds more than any viewer could show, only those near its first corner.
std::vector<PlacedIon> ions_in_cell(const Solid& solid, const Vec3& origin, Basis cell, Notices& notices) {
  const auto box = [&] {
    const Grid corners{origin, cell, {2, 2, 2}};
    return box_around(corners.corners(), widen(corners.frame())).grown(solid.bond);
  };
  const auto count = [&] { return solid.ions_per_volume(box().volume()); };
  if (count() > limits::exported_ions) {
    notices.push_back(warning("",
                              "the map spans about {:.1g} ions, and the limit is {:g}. The file has all values, but "
                              "only the ions near its first corner.",
                              count(), limits::exported_ions));
    constexpr double handful = 1e4;
    for (Vec3* longest = cell.data(); count() > handful && norm(*longest) > solid.bond;) {
      longest = &*std::max_element(cell.begin(), cell.end(), [](auto& a, auto& b) { return norm(a) < norm(b); });
      *longest = *longest / 2.0;
    }
  }
  std::vector<PlacedIon> ions = solid.ions_in(box());
  const WideBasis reciprocal = dual(widen(cell));
  std::erase_if(ions, [&](const PlacedIon& ion) {
    const Wide3 at = project(reciprocal, ion.position - widen(origin));
    return std::min({at.x, at.y, at.z}) < -1e-9L || largest(at) > 1 - 1e-9L;
  });
  return ions;
}

/// Those within half a bond of the least distance from a point. From far away, those nearest to the solid's origin.
std::vector<PlacedIon> nearest_ions(const Solid& solid, const Wide3& point) {
  constexpr double most_searched = 1e6;
  for (const Wide3& centre : {point, solid.first().frame.shift})
    for (Wide radius = solid.bond;
         radius < limits::coordinate && solid.ions_per_volume(8 * radius * radius * radius) < most_searched;
         radius *= 2)
      if (const std::vector<PlacedIon> near = solid.ions_near(centre, radius); !near.empty())
        return solid.ions_near(centre, norm(near.front().position - centre) + solid.bond / 2);
  return {};
}

std::string columns(const Vec3& v) {
  return fmt::format("{:20.12f} {:20.12f} {:20.12f}", v.x + 0.0, v.y + 0.0, v.z + 0.0);
}

/// A stored volume as it is to be written. Lengths come out in angstrom.
class Volume {
 public:
  Volume(const StoredMap& map, const VolumeOptions& options, std::string_view format)
      : map_(map), options_(options), job_(map.job()) {
    if (grid().dimensions() < 3)
      refuse(map.path().string(), "{} files hold volumes, and this map is a line or a plane. Export it as CSV.",
             format);
    Notices said_before;
    solid_ = make_solid(job_.problem.bodies, job_.problem.tolerance, said_before);
    if (options.upright) frame_ = frame_along(grid().steps, 2);
    if (options.unit != VolumeOptions::Unit::of_job && solid_.units == Units::reduced)
      factor_ = coulomb_constant / solid_.length_unit;
    if (options.unit == VolumeOptions::Unit::hartree) factor_ /= hartree;
    if (options.electron_energy) factor_ = -factor_;
  }

  [[nodiscard]] const Grid& grid() const { return map_.grid(); }
  [[nodiscard]] const MapSpec& spec() const { return job_.maps[0].spec; }
  [[nodiscard]] const std::string& formula() const { return solid_.formula; }
  [[nodiscard]] bool has_surface() const { return !solid_.first().shape.cuts.empty(); }
  [[nodiscard]] Vec3 placed(const Vec3& vector) const { return solid_.length_unit * project(frame_, vector); }
  [[nodiscard]] Basis cell_of(const Int3& steps) const {
    return transformed({{{steps.x, 0, 0}, {0, steps.y, 0}, {0, 0, steps.z}}}, grid().steps);
  }

  [[nodiscard]] bool repeats_along(int axis) const {
    const Vec3& edge = spec().axes[axis];
    return !job_.problem.summation && is_translation(widen(edge), solid_.periods(), solid_.resolution() / norm(edge));
  }

  [[nodiscard]] std::string meaning() const {
    if (options_.quantity == stored_clearance)
      return fmt::format("clearance in {}", solid_.units == Units::volt ? "angstrom" : "reduced units");
    const bool in_hartree = options_.unit == VolumeOptions::Unit::hartree;
    if (options_.electron_energy) return fmt::format("an electron's energy in {}", in_hartree ? "hartree" : "eV");
    const bool own = options_.unit == VolumeOptions::Unit::of_job;
    return fmt::format("electrostatic potential in {} units", in_hartree ? "hartree/e" : own ? map_.units() : "V");
  }

  [[nodiscard]] std::vector<double> values(const Block& block) const {
    std::vector<double> all = map_.read(options_.quantity, block);
    for (double& value : all) value *= factor_;
    return all;
  }

  /// Those in the cell, and for a volume that stands on a surface or above it, those of the top `depth` of the
  /// substrate.
  [[nodiscard]] std::vector<PlacedIon> ions(const Basis& cell, double depth, Notices& notices) const {
    std::vector<PlacedIon> all = ions_in_cell(solid_, grid().origin, cell, notices);
    const std::vector<PlacedIon> under = substrate(cell, depth, notices);
    append(all, under);
    if (!under.empty())
      notices.push_back(warning("",
                                "the file lists {} ions of the substrate, which lie under the volume. A program that "
                                "takes it to be periodic wraps them into the vacuum.",
                                under.size()));
    return all;
  }

  /// The same, or failing any the nearest ones, since programs misread a cube or XSF file without atoms.
  [[nodiscard]] std::vector<PlacedIon> ions_or_nearest(const Basis& cell, Notices& notices) const {
    std::vector<PlacedIon> all = ions(cell, substrate_depth, notices);
    if (!all.empty()) return all;
    all = nearest_ions(solid_, widen(grid().origin + (cell[0] + cell[1] + cell[2]) / 2.0));
    notices.push_back(
        warning("",
                "the volume holds no ion, so the file lists the nearest {}. A program that takes it to be "
                "periodic wraps those into it.",
                all.size()));
    return all;
  }

  /// Programs that take an electron's energy also take the grid to be periodic.
  void warn_unless_periodic(Notices& notices) const {
    std::vector<std::string> open;
    for (int axis = 0; axis < 3; ++axis)
      if (options_.electron_energy && !repeats_along(axis))
        open.emplace_back(std::array{"first", "second", "third"}[axis]);
    if (!open.empty())
      notices.push_back(warning("",
                                "the potential does not repeat along the map's {} axis. A program that takes it to be "
                                "periodic will be wrong near those ends.",
                                show_list(open)));
  }

 private:
  [[nodiscard]] std::vector<PlacedIon> substrate(const Basis& cell, double depth, Notices& notices) const {
    if (!has_surface()) return {};
    const Surface surface = solid_.first_cut();
    const Vec3 up = narrow(surface.up);
    const double height = dot(grid().origin, up) - static_cast<double>(surface.top), rise = dot(cell[2], up);
    const bool level = std::max(std::abs(dot(cell[0], up)), std::abs(dot(cell[1], up))) < solid_.resolution();
    if (!level || rise <= 0 || height < -solid_.resolution()) return {};
    const Vec3 down = (height + depth / solid_.length_unit) / rise * cell[2];
    return ions_in_cell(solid_, grid().origin - down, {cell[0], cell[1], down}, notices);
  }

  const StoredMap& map_;
  VolumeOptions options_;
  Job job_;
  Solid solid_;
  Basis frame_ = identity<double>();
  double factor_ = 1;
};

/// Six values a line, and a new line at the end.
void write_row(const double* values, std::int64_t count, std::int64_t stride, bool repeat_first, const TextSink& out) {
  std::string text;
  const std::int64_t total = count + repeat_first;
  for (std::int64_t n = 0; n < total; ++n)
    fmt::format_to(std::back_inserter(text), " {: .14E}{}", values[n % count * stride],
                   n % 6 == 5 || n + 1 == total ? "\n" : "");
  out(text);
}

/// Calls visit(first value, stride) for each line along the third axis, with the first axis slowest.
void for_each_column(const Volume& volume, const Int3& n,
                     const std::function<void(const double*, std::int64_t)>& visit) {
  const Blocks slabs{n, {std::clamp<std::int64_t>(values_at_once / (n.y * n.z), 1, n.x), n.y, n.z}};
  for (std::int64_t index = 0; index < slabs.count(); ++index) {
    const std::int64_t nx = slabs[index].size.x;
    const std::vector<double> values = volume.values(slabs[index]);
    for (std::int64_t i = 0; i < nx; ++i)
      for (std::int64_t j = 0; j < n.y; ++j) visit(&values[i + nx * j], nx * n.y);
  }
}

}  // namespace

void export_cube(const StoredMap& map, const VolumeOptions& options, const TextSink& out, Notices& notices) {
  const Volume volume(map, options, "cube");
  volume.warn_unless_periodic(notices);
  if (options.electron_energy && options.unit != VolumeOptions::Unit::hartree)
    notices.push_back(note("the cube is in eV, and most programs expect hartree. {} sets that.", option("unit")));
  const Grid& grid = volume.grid();
  Int3 n = grid.points;
  for (int axis = 0; axis < 3; ++axis) n[axis] -= volume.spec().endpoint && volume.repeats_along(axis);
  const auto in_bohr = [&](const Vec3& vector) { return columns(volume.placed(vector) / bohr); };
  const std::vector<PlacedIon> ions = volume.ions_or_nearest(volume.cell_of(n), notices);
  out(fmt::format("potmap: {}, lengths in bohr\nOUTER LOOP: X, MIDDLE LOOP: Y, INNER LOOP: Z\n", volume.meaning()));
  out(fmt::format("{:5} {}\n", ions.size(), in_bohr(grid.origin)));
  for (int axis = 0; axis < 3; ++axis) out(fmt::format("{:5} {}\n", n[axis], in_bohr(grid.steps[axis])));
  for (const PlacedIon& ion : ions)
    out(fmt::format("{:5} {:12.6f} {}\n", atomic_number(ion.element), ion.charge, in_bohr(narrow(ion.position))));

  for_each_column(volume, n,
                  [&](const double* first, std::int64_t stride) { write_row(first, n.z, stride, false, out); });
}

void export_opendx(const StoredMap& map, const VolumeOptions& options, const TextSink& out, Notices& notices) {
  const Volume volume(map, options, "OpenDX");
  const Grid& grid = volume.grid();
  const Int3& n = grid.points;
  out(fmt::format("# potmap: {}, lengths in angstrom\nobject 1 class gridpositions counts {} {} {}\norigin {}\n",
                  volume.meaning(), n.x, n.y, n.z, columns(volume.placed(grid.origin))));
  bool is_rectangular = true;
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3 step = volume.placed(grid.steps[axis]);
    is_rectangular = is_rectangular && step[axis] > (1 - 1e-12) * norm(step);
    out(fmt::format("delta {}\n", columns(step)));
  }
  if (!is_rectangular)
    notices.push_back(
        warning("",
                "the map's axes do not run along x, y and z. VMD reads that, but GridDataFormats and PyMOL take "
                "any grid to be rectangular. {} turns a rectangular map so.",
                option("upright")));
  out(fmt::format(
      "object 2 class gridconnections counts {} {} {}\nobject 3 class array type double rank 0 items {} data follows\n",
      n.x, n.y, n.z, product(n)));
  std::int64_t count = 0;
  for_each_column(volume, n, [&](const double* first, std::int64_t stride) {
    std::string text;
    for (std::int64_t k = 0; k < n.z; ++k) {
      ++count;
      fmt::format_to(std::back_inserter(text), "{:.14e}{}", first[k * stride],
                     count % 3 == 0 || count == product(n) ? '\n' : ' ');
    }
    out(text);
  });
  out("attribute \"dep\" string \"positions\"\nobject \"potmap\" class field\ncomponent \"positions\" value 1\n"
      "component \"connections\" value 2\ncomponent \"data\" value 3\n");
}

void export_xsf(const StoredMap& map, const VolumeOptions& options, const TextSink& out, Notices& notices) {
  const Volume volume(map, options, "XSF");
  volume.warn_unless_periodic(notices);
  const Grid& grid = volume.grid();
  const MapSpec& spec = volume.spec();
  const Int3& n = grid.points;
  const Basis cell{spec.axes[0], spec.axes[1], spec.axes[2]};
  Int3 written = n;
  for (int axis = 0; axis < 3; ++axis) written[axis] += !spec.endpoint && volume.repeats_along(axis);

  const std::vector<PlacedIon> ions = volume.ions_or_nearest(cell, notices);
  const Basis axes{volume.placed(cell[0]), volume.placed(cell[1]), volume.placed(cell[2])};
  const double tilt = std::hypot(axes[0].y, axes[0].z, axes[1].z);
  if (norm(grid.origin) > 0 && (tilt > 1e-9 * norm(axes[0]) || axes[0].x < 0))
    notices.push_back(warning("", "VMD misplaces an XSF volume whose axes are turned. {} turns them along x and y.",
                              option("upright")));
  const bool slab = volume.has_surface() && !volume.repeats_along(2);
  out(fmt::format("# potmap: {}, lengths in angstrom\n{}\nPRIMVEC\n", volume.meaning(), slab ? "SLAB" : "CRYSTAL"));
  for (const Vec3& vector : axes) out(columns(vector) + '\n');
  out(fmt::format("PRIMCOORD\n{} 1\n", ions.size()));
  for (const PlacedIon& ion : ions)
    out(fmt::format("{:3} {}\n", atomic_number(ion.element), columns(volume.placed(narrow(ion.position)))));
  out(fmt::format("BEGIN_BLOCK_DATAGRID_3D\n {0}\n BEGIN_DATAGRID_3D_{0}\n{1} {2} {3}\n{4}\n",
                  options.electron_energy ? "electron_energy" : options.quantity.name, written.x, written.y, written.z,
                  columns(volume.placed(grid.origin))));
  for (const Vec3& span : volume.cell_of(written - Int3{1, 1, 1})) out(columns(volume.placed(span)) + '\n');
  for (std::int64_t k = 0; k < written.z; ++k) {
    const std::vector<double> values = volume.values({{0, 0, k % n.z}, {n.x, n.y, 1}});
    for (std::int64_t j = 0; j < written.y; ++j) write_row(&values[j % n.y * n.x], n.x, 1, written.x > n.x, out);
  }
  out(" END_DATAGRID_3D\nEND_BLOCK_DATAGRID_3D\n");
}

void export_locpot(const StoredMap& map, const VolumeOptions& options, const TextSink& out, Notices& notices) {
  const Volume volume(map, options, "LOCPOT");
  volume.warn_unless_periodic(notices);
  const Grid& grid = volume.grid();
  const Int3 n = grid.points - (volume.spec().endpoint ? Int3{1, 1, 1} : Int3{});
  const Basis cell = volume.cell_of(n);
  std::vector<std::string> elements;
  std::vector<std::vector<Vec3>> positions;  // of each element, in fractions of the cell
  // A LOCPOT is always periodic. So little of the substrate is listed that no two of its ions meet when they are
  // wrapped.
  const double depth = std::clamp(norm(volume.placed(cell[2])) - 1, 0.1, substrate_depth);
  for (const PlacedIon& ion : volume.ions(cell, depth, notices)) {
    const std::size_t kind = std::ranges::find(elements, ion.element) - elements.begin();
    if (kind == elements.size()) elements.push_back(ion.element);
    positions.resize(elements.size());
    positions[kind].push_back(narrow(project(dual(widen(cell)), ion.position - widen(grid.origin))));
  }
  if (elements.empty())
    refuse(map.path().string(), "a LOCPOT must list ions, and this volume holds none. Export it as a cube or XSF.");

  out(fmt::format("{} by potmap: {}\n1.0\n", volume.formula(), volume.meaning()));
  for (const Vec3& vector : cell) out(columns(volume.placed(vector)) + '\n');
  out(fmt::format("{:>8}\n", fmt::join(elements, " ")));
  for (const std::vector<Vec3>& kind : positions) out(fmt::format("{:8} ", kind.size()));
  out("\nDirect\n");
  for (const std::vector<Vec3>& kind : positions)
    for (const Vec3& at : kind) out(columns(at) + '\n');
  out(fmt::format("\n{:5} {:4} {:4}\n", n.x, n.y, n.z));
  std::int64_t count = 0;
  for (std::int64_t k = 0; k < n.z; ++k) {
    std::string text;
    for (const double value : volume.values({{0, 0, k}, {n.x, n.y, 1}})) {
      ++count;
      fmt::format_to(std::back_inserter(text), " {: .10E}{}", value, count % 5 == 0 || count == product(n) ? "\n" : "");
    }
    out(text);
  }
}

}  // namespace potmap
