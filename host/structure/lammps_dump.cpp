// LAMMPS's text dumps, of the styles atom and custom.
#include <algorithm>
#include <numeric>

#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/structure/frame_text.h"
#include "host/structure/lammps.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

struct DumpFrame {
  std::size_t box = 0, columns = 0, count = 0;  ///< the lines of BOX BOUNDS and ATOMS, and the number of atoms
};

/// One that is cut short is left out.
std::vector<DumpFrame> find_dump_frames(const std::vector<std::string_view>& lines, const StructureText& source) {
  std::vector<DumpFrame> frames;
  DumpFrame frame;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    const std::string item = lowercase(trim(lines[line]).substr(0, 24));
    const std::string_view next = line + 1 < lines.size() ? trim(lines[line + 1]) : "";
    if (item.starts_with("item: units")) require_angstrom(next, source.line(line));
    if (item.starts_with("item: box bounds")) frame.box = line;
    if (item.starts_with("item: number of atoms"))
      frame.count = std::max<std::int64_t>(0, parse_integer(next).value_or(0));
    if (!item.starts_with("item: atoms")) continue;
    if (frame.count == 0 || frame.box == 0 || frame.box + 3 >= line)
      refuse(source.line(line), "this frame lacks its NUMBER OF ATOMS or its BOX BOUNDS. Restore the file.");
    check_ion_count(static_cast<double>(frame.count), source.line(line));
    frame.columns = line;
    line += frame.count;
    if (line >= lines.size() || (line + 1 == lines.size() && ends_within_line(source.text, frame.count))) {
      source.notices.push_back(warning(source.name, "frame {} is cut short, and is left out.", frames.size() + 1));
      break;
    }
    if (const std::string after = line + 1 < lines.size() ? lowercase(trim(lines[line + 1])) : "";
        line + 2 < lines.size() && !after.empty() && !after.starts_with("item:"))
      refuse(source.line(line + 1), "the frame has more lines than its NUMBER OF ATOMS. Correct that number.");
    frames.push_back(std::exchange(frame, {}));
  }
  if (frames.empty()) refuse(source.line(0), "the dump holds no whole frame. It is truncated; restore it.");
  return frames;
}

// A tilted box is given by its bounding box and the tilts xy, xz and yz; or after 'abc origin', by its vectors.
void read_dump_box(const std::vector<std::string_view>& lines, std::size_t heading, const StructureText& source,
                   Snapshot& atoms) {
  const std::string words = lowercase(lines[heading]);
  const bool general = contains_any(words, {"abc"}), tilted = contains_any(words, {"xy"});
  Basis rows;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<std::string_view> fields = split(lines[heading + 1 + axis]);
    if (!general && !tilted) fields.insert(fields.begin() + std::min<std::ptrdiff_t>(2, std::ssize(fields)), "0");
    rows[axis] = read_three(fields, 0, source.line(heading + 1 + axis), "the box");
    if (general) atoms.origin[axis] = read_three(fields, 1, source.line(heading + 1 + axis), "the box").z;
  }
  if (!general) {
    const double xy = rows[0].z, xz = rows[1].z, yz = rows[2].z;
    atoms.origin = {rows[0].x - std::min({0.0, xy, xz, xy + xz}), rows[1].x - std::min(0.0, yz), rows[2].x};
    const Vec3 end{rows[0].y - std::max({0.0, xy, xz, xy + xz}), rows[1].y - std::max(0.0, yz), rows[2].y};
    const Vec3 sides = end - atoms.origin;
    rows = {{{sides.x, 0, 0}, {xy, sides.y, 0}, {xz, yz, sides.z}}};
  }
  check_lattice(rows, source.line(heading));
  atoms.lattice = rows;
  const std::vector<std::string_view> flags = split(words);
  for (std::size_t axis = 0; axis < 3 && flags.size() >= 6; ++axis) {
    const std::string_view flag = flags[flags.size() - 3 + axis];
    atoms.periodic[axis] = flag.find_first_not_of("fsm") != std::string_view::npos;
  }
}

struct DumpColumns {
  DumpColumns(std::string_view heading, const std::string& where) {
    const std::string lower = lowercase(heading);
    const std::vector<std::string_view> words = split(lower);
    constexpr std::size_t before = 2;  // ITEM: ATOMS
    const auto find = [&](const std::string& name) -> std::optional<std::size_t> {
      const auto found = std::ranges::find(words, name);
      return found == words.end() ? std::nullopt : std::optional(found - words.begin() - before);
    };
    count = words.size() - before;
    id = find("id");
    charge = find("q");
    element = find("element") ? find("element") : find("typelabel");
    const std::optional<std::size_t> own_type = find("type") ? find("type") : element;
    mass = find("mass");
    for (const std::string kind : {"", "u", "s", "su"})
      if (const auto x = find("x" + kind), y = find("y" + kind), z = find("z" + kind); x && y && z && own_type) {
        position = {*x, *y, *z};
        is_scaled = kind.starts_with('s');
        type = *own_type;
        return;
      }
    refuse(where, "the dump lacks the atoms' types or positions. Write it with the columns id type x y z.");
  }

  std::size_t count, type = 0;
  std::optional<std::size_t> id, charge, element, mass;
  std::array<std::size_t, 3> position{};
  bool is_scaled = false;
};

/// Also gives the line of each atom.
Snapshot read_dump_atoms(const std::vector<std::string_view>& lines, const DumpFrame& frame,
                         const StructureText& source, Snapshot::Parts parts, std::vector<std::size_t>& atom_lines) {
  Snapshot atoms;
  read_dump_box(lines, frame.box, source, atoms);
  const DumpColumns columns(lines[frame.columns], source.line(frame.columns));
  const Basis lattice = atoms.lattice.value_or(Basis{});
  atoms.resize(frame.count, parts, columns.charge.has_value());
  atoms.ids.resize(frame.count);
  parallel_ranges(frame.count, [&](std::size_t first, std::size_t end) {
    std::vector<std::string_view> fields;
    for (std::size_t n = first; n < end; ++n) {
      const std::size_t line = frame.columns + 1 + n;
      split_atom_line(lines[line], columns.count, source, line, fields);
      atoms.ids[n] = columns.id ? read_id(fields[*columns.id], source, line) : static_cast<std::int64_t>(n);
      atoms.names[n] = fields[columns.type];
      if (columns.charge) atoms.charges[n] = fields[*columns.charge];
      if (parts == Snapshot::Parts::names) continue;
      const Vec3 at = read_position(fields, columns.position, source, line);
      atoms.positions[n] = columns.is_scaled ? atoms.origin + combine(at, lattice) : at;
    }
  });
  const std::vector<std::size_t> order = order_of_ids(atoms.ids, source.line(frame.columns));
  const auto reorder = [&](auto&... lists) {
    ((lists = lists.empty() ? lists : mapped(order, [&](std::size_t n) { return lists[n]; })), ...);
  };
  reorder(atoms.ids, atoms.names, atoms.charges, atoms.positions);
  atom_lines = mapped(order, [&](std::size_t n) { return frame.columns + 1 + n; });
  return atoms;
}

/// Without 'dump_modify element', LAMMPS calls every atom C.
AtomTypes dump_types(const std::vector<std::string_view>& lines, const std::vector<std::size_t>& atom_lines,
                     const DumpColumns& columns, const StructureText& source) {
  std::map<std::string_view, std::vector<std::string_view>> first_of_type;
  for (const std::size_t line : atom_lines)
    first_of_type.try_emplace(split(lines[line])[columns.type], split(lines[line]));
  const bool named = columns.element && !std::ranges::all_of(first_of_type, [&](const auto& each) {
                       return each.second[columns.element.value_or(0)] == "C";
                     });
  AtomTypes types(source);
  for (const auto& [type, fields] : first_of_type) {
    if (named) types.name(type, fields[columns.element.value_or(0)]);
    if (columns.mass) types.weigh(type, parse_number(fields[*columns.mass]).value_or(0));
  }
  return types;
}

}  // namespace

Snapshot dump_snapshot(const StructureText& frame, Snapshot::Parts parts) {
  const std::vector<std::string_view> lines = split_lines(frame.text);
  std::vector<std::size_t> atom_lines;
  return read_dump_atoms(lines, find_dump_frames(lines, frame).front(), frame, parts, atom_lines);
}

Structure read_lammps_dump(const StructureText& source) {
  const std::vector<std::string_view> lines = split_lines(source.text);
  const std::vector<DumpFrame> frames = find_dump_frames(lines, source);
  const DumpFrame frame = frames[source.choose(std::vector<std::string>(frames.size()), "frame")];
  std::vector<std::size_t> atom_lines;
  const Snapshot atoms = read_dump_atoms(lines, frame, source, Snapshot::Parts::positions, atom_lines);
  Structure structure{
      atoms.lattice.value_or(Basis{}), {}, atoms.periodic, true, source.line(frame.box), atoms.periodic};
  structure.is_reordered = !std::ranges::is_sorted(atom_lines);
  const AtomTypes types = dump_types(lines, atom_lines, {lines[frame.columns], structure.where}, source);
  enter_atoms(structure, types.occupants(atoms.names, atom_lines), atoms.positions, atoms.charges, source);
  return structure;
}

}  // namespace potmap
