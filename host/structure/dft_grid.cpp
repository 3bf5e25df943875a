// Reads VASP's LOCPOT, Gaussian's cube and XCrySDen's XSF.
#include "host/structure/dft_grid.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/base/units.h"
#include "host/cell/elements.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// Takes a file line by line, and then its values word by word.
class GridText {
 public:
  explicit GridText(const StructureText& source) : source_(source), rest_(source.text) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] std::string where() const { return source_.line(lines_ - (lines_ > 0)); }

  std::string_view line() {
    if (rest_.empty()) refuse(where(), "the file ends before its values. It is truncated; restore it.");
    const std::string_view taken = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), taken.size() + 1));
    ++lines_;
    return taken;
  }
  /// Of the next line that is neither blank nor a comment.
  std::vector<std::string_view> fields() {
    std::string_view next = trim(line());
    while (next.empty() || next.starts_with('#')) next = trim(line());
    return split(next);
  }
  Vec3 vector(std::string_view what) {
    const std::vector<std::string_view> numbers = fields();
    return read_three(numbers, 0, where(), what);
  }

  std::int64_t whole(std::string_view field) const {
    const std::optional<std::int64_t> number = parse_integer(field);
    if (!number) refuse(where(), "found '{}' for a count. Give a LOCPOT, cube or XSF file.", excerpt(field));
    return *number;
  }

  /// `per_point` of them for each point, of which the first is kept.
  std::vector<double> values(const Int3& points, std::int64_t per_point = 1) {
    const double wanted = static_cast<double>(points.x) * static_cast<double>(points.y) *
                          static_cast<double>(points.z) * static_cast<double>(per_point);
    if (std::min({points.x, points.y, points.z}) < 2 || per_point < 1)
      refuse(where(), "the grid has {} x {} x {} points. Give a volume.", points.x, points.y, points.z);
    const auto refuse_short = [&] {
      refuse(where(), "the file ends before the last of its {:.0f} values. It is truncated; restore it.", wanted);
    };
    if (wanted > static_cast<double>(rest_.size())) refuse_short();
    std::vector<double> all(product(points));
    for (std::int64_t n = 0; n < std::ssize(all) * per_point; ++n) {
      if (n % (1 << 16) == 0) throw_if_cancelled();
      const std::string_view word = next_word();
      if (word.empty()) refuse_short();
      const std::optional<double> value = parse_number(word);
      if (!value && n + 1 < std::ssize(all) * per_point && lowercase(word).starts_with("end_")) refuse_short();
      if (n % per_point == 0) all[n / per_point] = value ? *value : without_exponent_letter(word);
    }
    return all;
  }

 private:
  std::string_view next_word() {
    std::size_t first = 0;
    for (; first < rest_.size() && rest_[first] <= ' ' && rest_[first] > 0; ++first) lines_ += rest_[first] == '\n';
    std::size_t end = first + 1;  // fixed columns may run together at a minus sign
    while (end < rest_.size() && static_cast<unsigned char>(rest_[end]) > ' ' &&
           !(rest_[end] == '-' && end + 2 < rest_.size() && (rest_[end + 1] == '.' || rest_[end + 2] == '.')))
      ++end;
    const std::string_view word = rest_.substr(first, end - first);
    rest_.remove_prefix(std::min(end, rest_.size()));
    return word;
  }

  /// Fortran writes 0.12-100 for 0.12E-100.
  [[nodiscard]] double without_exponent_letter(std::string_view word) const {
    const std::size_t sign = word.find_last_of("+-");
    const std::optional<double> value =
        sign == std::string_view::npos || sign == 0 || sign + 4 != word.size()
            ? std::nullopt
            : parse_number(fmt::format("{}e{}", word.substr(0, sign), word.substr(sign)));
    if (!value) refuse(source_.line(lines_), "found '{}' among the values. Give finite numbers.", excerpt(word));
    return *value;
  }

  const StructureText& source_;
  std::string_view rest_;
  std::size_t lines_ = 0;
};

struct PlacedAtom {
  std::string element;
  Vec3 position;
  std::string where;
};

PlacedAtom atom_in(const std::vector<std::string_view>& fields, std::size_t first, double unit, const GridText& text) {
  const Vec3 position = unit * read_three(fields, first, text.where(), "an atom's position");
  const std::int64_t number = parse_integer(fields[0]).value_or(atomic_number(leading_element(fields[0]).value_or("")));
  if (number < 0 || number > 118)
    refuse(text.where(), "'{}' is not an element. Give its atomic number.", excerpt(fields[0]));
  return {number == 0 ? "X" : element_symbol(static_cast<int>(number)), position, text.where()};
}

void enter_grid_atoms(const std::vector<PlacedAtom>& atoms, Structure& structure) {
  if (atoms.empty()) refuse(structure.where, "the file lists no atoms. Give one that has those of its calculation.");
  check_ion_count(static_cast<double>(atoms.size()), structure.where);
  check_lattice(structure.lattice, structure.where);
  const Basis reciprocal = dual(structure.lattice);
  for (const auto& [element, position, where] : atoms)
    structure.sites.push_back({fractionalize(position, reciprocal), {{element, element, 1, {}, where}}});
}

/// What a file's own words say of its values. A mere "potential" tells nothing, as programs mean either sign by it.
void read_grid_comment(std::string_view comment, const std::string& name, DftGrid& found) {
  const std::string words = lowercase(comment);
  const bool is_ours = contains_any(words, {"potmap:"});
  if ((contains_any(words, {"density", "clearance"}) &&
       !contains_any(words, {"potential", "esp", "hartree", "functional"})))
    refuse_density(name);
  if (is_ours && contains_any(words, {"reduced"}))
    refuse(name, "the grid is in reduced units. Export it with the unit volt.");
  if (is_ours) {
    found.sign = contains_any(words, {"electron's energy"}) ? GridSign::electron_energy : GridSign::potential;
    found.unit = contains_any(words, {"hartree"}) ? GridUnit::hartree : GridUnit::volt;
  }
  const bool is_espresso = contains_any(words, {"pwscf"});
  if (is_espresso) found.unit = GridUnit::rydberg;
  found.states_unit = is_ours || is_espresso;
}

DftGrid read_locpot(const StructureText& source) {
  const std::string name = lowercase(std::filesystem::path(source.name).filename().string());
  if (source.text.find("augmentation occ") != std::string::npos ||
      (contains_any(name, {"chgcar", "aeccar", "parchg", "elfcar"}) && !contains_any(name, {"pot"})))
    refuse_density(source.name);
  GridText text(source);
  for (std::size_t line = poscar_length(source); line > 0; --line) text.line();
  const std::string head = source.text.substr(0, source.text.size() - text.rest().size());
  DftGrid found{read_poscar({source.name, head, {"", "none"}, source.notices})};
  for (Occupant* atom : found.atoms.occupants()) atom->charge.reset();
  const std::vector<std::string_view> counts = text.fields();
  for (int axis = 0; axis < 3; ++axis) {
    found.grid.points[axis] = text.whole(counts.size() == 3 ? counts[axis] : "");
    found.grid.steps[axis] = found.atoms.lattice[axis] / static_cast<double>(found.grid.points[axis]);
  }
  found.values = text.values(found.grid.points);  // a second grid, of the other spin, may follow
  found.sign = GridSign::electron_energy;
  found.states_unit = true;
  return found;
}

// A negative count of points stands for angstrom, and one of atoms for a file of orbitals. The last axis runs fastest.
DftGrid read_cube(const StructureText& source) {
  GridText text(source);
  DftGrid found{.unit = GridUnit::hartree};
  const std::string first_comment(text.line());
  read_grid_comment(first_comment + " " + std::string(text.line()), source.name, found);
  const std::vector<std::string_view> head = text.fields();
  const std::int64_t count = text.whole(head[0]);
  if (count < 0) refuse(text.where(), "this cube holds orbitals. Give one of the electrostatic potential.");
  Grid& grid = found.grid;
  grid.origin = read_three(head, 1, found.atoms.where = text.where(), "the origin");
  double unit = bohr;
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<std::string_view> fields = text.fields();
    if (axis == 0 && text.whole(fields[0]) < 0) unit = 1;
    grid.points[axis] = std::abs(text.whole(fields[0]));
    grid.steps[axis] = unit * read_three(fields, 1, text.where(), "a step");
    found.atoms.lattice[axis] = static_cast<double>(grid.points[axis]) * grid.steps[axis];
  }
  grid.origin = unit * grid.origin;
  std::vector<PlacedAtom> atoms;
  while (std::ssize(atoms) < count) atoms.push_back(atom_in(text.fields(), 2, unit, text));
  const std::vector<double> turned = text.values(grid.points, head.size() > 4 ? text.whole(head[4]) : 1);
  enter_grid_atoms(atoms, found.atoms);
  found.values.resize(turned.size());
  const auto* next = turned.data();
  for (Int3 at; at.x < grid.points.x; ++at.x)
    for (at.y = 0; at.y < grid.points.y; ++at.y)
      for (at.z = 0; at.z < grid.points.z; ++at.z) found.values[flatten(at, grid.points)] = *next++;
  return found;
}

/// An XSF grid has both ends of each axis.
void drop_repeated_ends(DftGrid& found) {
  const Int3 written = found.grid.points;
  Int3& points = found.grid.points;
  for (int axis = 0; axis < 3; ++axis)
    if (--points[axis]; !found.spans_cell(axis)) ++points[axis];
  for (std::int64_t n = 0; n < product(points); ++n)
    found.values[n] = found.values[flatten(unflatten(n, points), written)];
  found.values.resize(product(points));
}

/// Unless it is given the spans, ASE writes n points of a periodic cell with a span of (n + 1) / n cells.
void mend_spans_of_ase(DftGrid& found, const std::string& where, Notices& notices) {
  Basis steps;
  for (int axis = 0; axis < 3; ++axis) {
    const auto n = static_cast<double>(found.grid.points[axis]);
    steps[axis] = found.atoms.lattice[axis] / n;
    if (n < 2 || norm((n - 1) * found.grid.steps[axis] - (n + 1) * steps[axis]) > 1e-5) return;
  }
  found.grid.steps = steps;
  notices.push_back(warning(where,
                            "the grid's spans are longer than the cell, in the way that ASE writes them. It is "
                            "read as one cell without its far faces."));
}

DftGrid read_xsf(const StructureText& source) {
  GridText text(source);
  DftGrid found;
  found.atoms.where = source.line(0);
  std::vector<PlacedAtom> atoms;
  for (std::string word; !contains_any(word, {"datagrid_3d"}) || contains_any(word, {"block"});) {
    const std::vector<std::string_view> fields = text.fields();
    word = lowercase(fields[0]);
    if (word == "slab" || word == "polymer" || word == "molecule" || word == "atoms")
      found.atoms.periodic = {word == "slab" || word == "polymer", word == "slab", false};
    if (word == "primvec")
      for (Vec3& vector : found.atoms.lattice) vector = text.vector("a lattice vector");
    if (word == "primcoord") atoms.clear();
    if (word == "primcoord")
      for (const std::int64_t count = text.whole(text.fields()[0]); std::ssize(atoms) < count;)
        atoms.push_back(atom_in(text.fields(), 1, 1, text));
    else if (found.atoms.periodic == std::array{false, false, false} && fields.size() >= 4 && parse_number(fields[1]))
      atoms.push_back(atom_in(fields, 1, 1, text));
  }
  read_grid_comment(std::string_view(source.text).substr(0, source.text.size() - text.rest().size()), source.name,
                    found);
  Grid& grid = found.grid;
  const std::vector<std::string_view> counts = text.fields();
  grid.origin = text.vector("the origin");
  const bool has_lattice = found.atoms.lattice != Basis{};
  for (int axis = 0; axis < 3; ++axis) {
    grid.points[axis] = text.whole(counts.size() == 3 ? counts[axis] : "");
    const Vec3 span = text.vector("a spanning vector");
    grid.steps[axis] = span / std::max(1.0, static_cast<double>(grid.points[axis] - 1));
    if (!has_lattice) found.atoms.lattice[axis] = span + grid.steps[axis];
  }
  if (has_lattice) mend_spans_of_ase(found, text.where(), source.notices);
  found.values = text.values(grid.points);
  enter_grid_atoms(atoms, found.atoms);
  drop_repeated_ends(found);
  return found;
}

}  // namespace

bool DftGrid::spans_cell(int axis) const {
  return norm(static_cast<double>(grid.points[axis]) * grid.steps[axis] - atoms.lattice[axis]) <
         norm(grid.steps[axis]) / 20;
}

void refuse_density(const std::string& where) {
  refuse(
      where,
      "this grid is a density, and no potential. Give the electrostatic potential: VASP's LOCPOT with LVHAR = .TRUE., "
      "pp.x's plot_num = 11, or CP2K's V_HARTREE_CUBE.");
}

DftGrid read_dft_grid(const std::filesystem::path& path, Notices& notices) {
  const StructureText source{path.string(), plain_spacing(read_text(path, limits::grid_bytes)), {}, notices};
  const std::string_view text = source.text;
  if (text.find("DATAGRID") != std::string_view::npos ||
      text.substr(0, 1 << 20).find("datagrid") != std::string_view::npos)
    return read_xsf(source);
  // A cube's third line has four numbers or five, and a LOCPOT's has three.
  const std::vector<std::string_view> lines = split_lines(text.substr(0, 1 << 14));
  const bool is_cube = lines.size() > 6 && split(lines[2]).size() >= 4 && split(lines[3]).size() == 4 &&
                       parse_integer(split(lines[3])[0]);
  if (!is_cube && structure_format({}, text) != StructureFormat::poscar)
    refuse(source.name, "this is not a LOCPOT, cube or XSF file with a grid. Have the DFT program write one of those.");
  return is_cube ? read_cube(source) : read_locpot(source);
}

}  // namespace potmap
