#include "host/output/export.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/crystal/elements.h"
#include "host/crystal/lattice.h"

namespace potmap {
namespace {

/// In angstrom, CODATA 2022.
constexpr double bohr = 0.529177210544;
constexpr std::int64_t values_at_once = 1 << 22;

Job volume_job(const StoredMap& map, std::string_view format) {
  if (map.grid().dimensions() < 3)
    refuse(map.path().string(), "{} files hold volumes, and this map is a line or a plane. Export it as CSV.", format);
  return map.job();
}

/// Only its ions are wanted, so it gets no tables.
Solid solid_of(const Job& job) {
  Notices said_before;
  return make_solid(job.problem.bodies, job.problem.tolerance, said_before);
}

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
    return std::min({at.x, at.y, at.z}) < -1e-9L || std::max({at.x, at.y, at.z}) > 1 - 1e-9L;
  });
  return ions;
}

std::string columns(const Vec3& v) {
  return fmt::format("{:20.12f} {:20.12f} {:20.12f}", v.x + 0.0, v.y + 0.0, v.z + 0.0);
}

bool is_period(const Solid& solid, const Vec3& axis) {
  return is_translation(widen(axis), solid.periods(), solid.resolution() / norm(axis));
}

/// Six values a line, and a new line at the end.
void write_row(const double* values, std::int64_t count, std::int64_t stride, bool repeat_first, const TextSink& out) {
  std::string text;
  const std::int64_t total = count + repeat_first;
  for (std::int64_t n = 0; n < total; ++n)
    fmt::format_to(std::back_inserter(text), " {: .14E}{}", values[n % count * stride],
                   n % 6 == 5 || n + 1 == total ? "\n" : "");
  out(text);
}

std::string header_row(const std::vector<Quantity>& quantities, char separator) {
  std::string text = "x,y,z";
  for (const Quantity& quantity : quantities)
    text +=
        std::array{",potential", ",field_x,field_y,field_z",
                   ",gradient_xx,gradient_yy,gradient_zz,gradient_xy,gradient_yz,gradient_xz"}[quantity.derivatives];
  std::replace(text.begin(), text.end(), ',', separator);
  return text + '\n';
}

std::string joined(const Vec3& v, char separator) { return fmt::format("{1}{0}{2}{0}{3}", separator, v.x, v.y, v.z); }

}  // namespace

void export_cube(const StoredMap& map, const TextSink& out, Notices& notices) {
  const Solid solid = solid_of(volume_job(map, "cube"));
  const Grid& grid = map.grid();
  const Int3& n = grid.points;
  const double scale = solid.length_unit / bohr;
  Basis cell;
  for (int axis = 0; axis < 3; ++axis) cell[axis] = static_cast<double>(n[axis]) * grid.steps[axis];
  const std::vector<PlacedIon> ions = ions_in_cell(solid, grid.origin, cell, notices);
  out(fmt::format(
      "potmap: electrostatic potential in {} units, lengths in bohr\nOUTER LOOP: X, MIDDLE LOOP: Y, INNER LOOP: Z\n",
      map.units()));
  out(fmt::format("{:5} {}\n", ions.size(), columns(scale * grid.origin)));
  for (int axis = 0; axis < 3; ++axis) out(fmt::format("{:5} {}\n", n[axis], columns(scale * grid.steps[axis])));
  for (const PlacedIon& ion : ions)
    out(fmt::format("{:5} {:12.6f} {}\n", atomic_number(ion.element), ion.charge,
                    columns(scale * narrow(ion.position))));

  const Blocks slabs{n, {std::clamp<std::int64_t>(values_at_once / (n.y * n.z), 1, n.x), n.y, n.z}};
  for (std::int64_t index = 0; index < slabs.count(); ++index) {
    const std::int64_t nx = slabs[index].size.x;
    const std::vector<double> values = map.read(all_quantities[0], slabs[index]);
    for (std::int64_t i = 0; i < nx; ++i)
      for (std::int64_t j = 0; j < n.y; ++j) write_row(&values[i + nx * j], n.z, nx * n.y, false, out);
  }
}

void export_xsf(const StoredMap& map, const TextSink& out, Notices& notices) {
  const Job job = volume_job(map, "XSF");
  const Solid solid = solid_of(job);
  const MapSpec& spec = job.maps[0].spec;
  const Grid& grid = map.grid();
  const Int3& n = grid.points;
  const double scale = solid.length_unit;
  const Basis cell{spec.axes[0], spec.axes[1], spec.axes[2]};
  Int3 written = n;
  for (int axis = 0; axis < 3; ++axis)
    written[axis] += !spec.endpoint && !job.problem.summation && is_period(solid, cell[axis]);

  const std::vector<PlacedIon> ions = ions_in_cell(solid, grid.origin, cell, notices);
  out(fmt::format("# potmap: electrostatic potential in {} units, lengths in angstrom\nCRYSTAL\nPRIMVEC\n",
                  map.units()));
  for (const Vec3& vector : cell) out(columns(scale * vector) + '\n');
  out(fmt::format("PRIMCOORD\n{} 1\n", ions.size()));
  for (const PlacedIon& ion : ions)
    out(fmt::format("{:3} {}\n", atomic_number(ion.element), columns(scale * narrow(ion.position))));
  out(fmt::format("BEGIN_BLOCK_DATAGRID_3D\n potential\n BEGIN_DATAGRID_3D_potential\n{} {} {}\n{}\n", written.x,
                  written.y, written.z, columns(scale * grid.origin)));
  for (int axis = 0; axis < 3; ++axis)
    out(columns(scale * static_cast<double>(written[axis] - 1) * grid.steps[axis]) + '\n');
  for (std::int64_t k = 0; k < written.z; ++k) {
    const std::vector<double> values = map.read(all_quantities[0], {{0, 0, k % n.z}, {n.x, n.y, 1}});
    for (std::int64_t j = 0; j < written.y; ++j) write_row(&values[j % n.y * n.x], n.x, 1, written.x > n.x, out);
  }
  out(" END_DATAGRID_3D\nEND_BLOCK_DATAGRID_3D\n");
}

void export_csv(const StoredMap& map, const TextSink& out) {
  const Grid& grid = map.grid();
  out(header_row(map.quantities(), ','));
  constexpr std::int64_t most = values_at_once / 16;
  const Blocks blocks{
      grid.points,
      {std::min(most, grid.points.x), std::clamp<std::int64_t>(most / grid.points.x, 1, grid.points.y), 1}};
  for (std::int64_t index = 0; index < blocks.count(); ++index) {
    const Block block = blocks[index];
    std::vector<std::vector<double>> values;
    for (const Quantity& quantity : map.quantities()) values.push_back(map.read(quantity, block));
    for (std::int64_t n = 0; n < product(block.size); ++n) {
      std::string row = joined(narrow(grid.position(block.first + unflatten(n, block.size))), ',');
      for (std::size_t q = 0; q < values.size(); ++q) {
        const int width = map.quantities()[q].width;
        row += fmt::format(",{}", fmt::join(std::span(values[q]).subspan(n * width, width), ","));
      }
      out(row + '\n');
    }
  }
}

void export_probes(const std::vector<Triple>& points, const Values& values, const std::vector<Quantity>& quantities,
                   char separator, const TextSink& out) {
  out(header_row(quantities, separator));
  for (std::size_t n = 0; n < points.size(); ++n) {
    std::string text = joined({points[n][0], points[n][1], points[n][2]}, separator);
    for (const Quantity& quantity : quantities)
      for (const double value : quantity.of_point(values, n))
        fmt::format_to(std::back_inserter(text), "{}{}", separator, value);
    out(text + '\n');
  }
}

void export_charges(const PointCharges& charges, const Scale& scale, const TextSink& out) {
  out(fmt::format("# potmap: {}\n# potential = {} * sum of q/r; {}\n# x y z q\n", charges.summary, scale.coulomb(),
                  units_phrase(scale.units == Units::reduced, scale.length_unit)));
  for (std::size_t n = 0; n < charges.charges.size(); ++n)
    out(fmt::format("{} {}\n", fmt::join(charges.positions[n], " "), charges.charges[n]));
}

void export_orca_charges(const PointCharges& charges, const Scale& scale, const TextSink& out) {
  out(fmt::format("{}\n", charges.charges.size()));
  for (std::size_t n = 0; n < charges.charges.size(); ++n) {
    const auto& [x, y, z] = charges.positions[n];
    out(fmt::format("{:22.17f} {:21.15f} {:21.15f} {:21.15f}\n", charges.charges[n], scale.length_unit * x,
                    scale.length_unit * y, scale.length_unit * z));
  }
}

std::string units_phrase(bool reduced, double length_unit) {
  if (!reduced) return "lengths in A, potentials in V";
  return fmt::format("reduced, with lengths in d = {:.10g} A and potentials as the bare sum of q/r", length_unit);
}

}  // namespace potmap
