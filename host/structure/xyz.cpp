// Extended XYZ, as ASE and OVITO write it.
#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <span>

#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/elements.h"
#include "host/structure/charge_columns.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// The key=value pairs of a frame's comment line, by lower-case key. Values may be quoted or bracketed.
std::map<std::string, std::string_view> parse_pairs(std::string_view line) {
  std::map<std::string, std::string_view> pairs;
  for (std::size_t equals = line.find('='); equals != std::string_view::npos; equals = line.find('=')) {
    const std::vector<std::string_view> words = split(line.substr(0, equals), " \t\"");
    line = trim(line.substr(equals + 1));
    std::size_t end = line.find_first_of(" \t");
    if (line.starts_with('"') || line.starts_with('\''))
      for (end = 1; end < line.size() && line[end] != line[0];) end += line[end] == '\\' ? 2 : 1;
    if (line.starts_with('[') || line.starts_with('{'))
      end = line.find(line.starts_with("[[") ? "]]" : line[0] == '[' ? "]" : "}");
    end = std::min(end, line.size());
    if (!words.empty()) pairs.emplace(lowercase(words.back()), line.substr(0, end));
    line.remove_prefix(end);
  }
  return pairs;
}

std::vector<std::string_view> values_of(std::string_view value) { return split(value, " \t,\"'[]{}"); }

/// What each field of an atom's line holds.
struct Layout {
  std::size_t species = 0, position = 1, count = 4;
  std::optional<std::size_t> occupancy;
  bool has_atomic_numbers = false;                          ///< by the name of its column of species
  std::vector<std::pair<std::string, std::size_t>> others;  ///< each named column of one field
};

Layout parse_layout(std::string_view properties, const std::string& where) {
  const std::vector<std::string_view> parts = split(properties, ":\"' ");
  std::map<std::string, std::size_t> first_column;
  Layout layout;
  layout.count = 0;
  for (std::size_t i = 0; i < parts.size(); i += 3) {
    const std::optional<std::int64_t> width = i + 2 < parts.size() ? parse_integer(parts[i + 2]) : std::nullopt;
    if (!width || *width < 1 || *width > 10'000)
      refuse(where, "Properties is not a list of name:type:columns. Write it as species:S:1:pos:R:3.");
    first_column.emplace(lowercase(parts[i]), layout.count);
    if (*width == 1) layout.others.emplace_back(parts[i], layout.count);
    layout.count += *width;
  }
  const auto first_of = [&](std::initializer_list<const char*> names) -> std::optional<std::size_t> {
    for (const char* name : names)
      if (first_column.contains(name)) return first_column[name];
    return std::nullopt;
  };
  const auto species = first_of({"species", "element", "symbols", "z", "numbers", "type"}),
             position = first_of({"pos", "positions"});
  if (!species || !position) refuse(where, "Properties names no species or no positions. Include species:S:1:pos:R:3.");
  layout.species = *species;
  layout.has_atomic_numbers = first_of({"z", "numbers"}) == species;
  layout.position = *position;
  std::erase_if(layout.others, [&](const auto& column) { return column.second == layout.species; });
  layout.occupancy = first_of({"occupancy", "occupancies"});
  return layout;
}

/// ASE writes only the main atom of a partial or mixed site, and the occupancies as JSON in the comment.
void refuse_hidden_occupancies(std::string_view json, const std::string& where) {
  for (const std::string_view word : split(json, " ,{}"))
    if (const std::optional<double> share = parse_number(word); share && *share != 1)
      refuse(where,
             "some sites are partly occupied, and this file lists only their main atoms. Use the CIF that it was made "
             "from.");
}

void read_pbc(std::string_view value, Structure& structure) {
  const std::vector<std::string_view> flags = values_of(value);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string flag = flags.size() == 3 ? lowercase(flags[axis]) : flags.size() == 1 ? lowercase(flags[0]) : "";
    structure.periodic[axis] = flag == "t" || flag == "true" || flag == "1";
    if (!structure.periodic[axis] && flag != "f" && flag != "false" && flag != "0")
      refuse(structure.where, "pbc is neither one flag nor three. Write it as pbc=\"T T F\".");
  }
}

using Pairs = std::map<std::string, std::string_view>;

/// Chargemol gives the cell as a script for Jmol, with a zero vector for an open axis, or says that there is none.
void take_chargemol_cell(std::string_view comment, Pairs& pairs) {
  const std::string lower = lowercase(comment);
  if (trim(lower) == "nonperiodic system") pairs["pbc"] = "F";
  const std::size_t start = lower.find('[', lower.find("unitcell"));
  if (!trim(lower).starts_with("jmolscript") || start == std::string::npos) return;
  const std::vector<std::string_view> numbers = values_of(pairs["lattice"] = comment.substr(start));
  static constexpr std::array flags{"F F F", "T F F", "F T F", "T T F", "F F T", "T F T", "F T T", "T T T"};
  int periodic = 0;
  for (std::size_t n = 0; n < std::min<std::size_t>(9, numbers.size()); ++n)
    if (parse_number(numbers[n]) != 0.0) periodic |= 1 << (n / 3);
  pairs["pbc"] = flags[periodic];
}

void read_cell(Pairs& pairs, const std::vector<Vec3>& vectors, Structure& structure) {
  const std::string& where = structure.where;
  structure.has_lattice = pairs.contains("lattice") || !vectors.empty();
  if (pairs.contains("lattice")) {
    const std::vector<std::string_view> numbers = values_of(pairs["lattice"]);
    if (numbers.size() != 9)
      refuse(where, "Lattice has {} numbers. Give nine, one vector after another.", numbers.size());
    for (std::size_t axis = 0; axis < 3; ++axis)
      structure.lattice[axis] = read_three(numbers, 3 * axis, where, "Lattice");
  }
  for (std::size_t axis = 0; axis < 3 && !vectors.empty(); ++axis) {
    structure.periodic[axis] = axis < vectors.size();
    if (axis >= vectors.size()) continue;
    if (vectors.size() > 3 || (pairs.contains("lattice") && norm(structure.lattice[axis] - vectors[axis]) > 1e-4))
      refuse(where, "the frame gives its lattice twice, and not alike. Keep one Lattice, or up to three VEC lines.");
    if (!pairs.contains("lattice")) structure.lattice[axis] = vectors[axis];
  }
  if (pairs.contains("pbc")) read_pbc(pairs["pbc"], structure);
  structure.wrapped = structure.has_lattice ? structure.periodic : std::array{false, false, false};
  fill_open_axes(structure.lattice, structure.wrapped);
  check_lattice(structure.lattice, where);
}

/// A frame's lines, from that of its count to before `end`.
struct XyzFrame {
  std::size_t start, end;
};

/// Programs such as Chargemol go on in prose after the atoms. A further atom or frame right there is no such thing.
bool starts_remarks(const std::vector<std::string_view>& lines, std::size_t first) {
  const auto is_atom = [](std::string_view line) {
    const std::vector<std::string_view> fields = split(line);
    return fields.size() >= 4 && leading_element(fields[0]) && parse_number(fields[1]) && parse_number(fields[2]) &&
           parse_number(fields[3]);
  };
  const auto ahead = std::span(lines).subspan(first, std::min<std::size_t>(3, lines.size() - first));
  return split(lines[first]).size() > 1 && std::ranges::none_of(ahead, is_atom);
}

std::vector<XyzFrame> find_frames(const std::vector<std::string_view>& lines, const StructureText& source) {
  std::vector<XyzFrame> frames;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    if (trim(lines[line]).empty()) continue;
    if (!frames.empty() && is_lattice_line(lines[line])) {  // these may lie beyond the count
      frames.back().end = line + 1;
      continue;
    }
    const std::optional<std::int64_t> count = parse_integer(lines[line]);
    if (!count && !frames.empty() && starts_remarks(lines, line)) break;
    if (!count || *count < 1)
      refuse(source.line(line), "found '{}' where a frame's number of atoms belongs. Correct the count above.",
             excerpt(lines[line]));
    check_ion_count(static_cast<double>(*count), source.line(line));
    frames.push_back({line, line + *count + 2});
    line += *count + 1;
    if (line >= lines.size() && frames.size() > 1) {
      source.notices.push_back(warning(source.name, "frame {} is cut short, and is left out.", frames.size()));
      frames.pop_back();
    } else if (line >= lines.size())
      refuse(source.line(lines.size() - 1),
             "the file ends before the last of a frame's {} atoms. It is truncated; restore it.", *count);
  }
  if (frames.empty()) refuse(source.line(0), "the file is empty. Restore it.");
  return frames;
}

Occupant read_atom(const std::vector<std::string_view>& fields, const Layout& layout, const ReadOptions& options,
                   std::string where) {
  if (fields.size() < layout.count)
    refuse(where, "the line has {} columns, not {}. The file may be truncated; restore it.", fields.size(),
           layout.count);
  const std::string_view name = fields[layout.species];
  const std::int64_t number = std::isalpha(static_cast<unsigned char>(name[0])) ? 0 : parse_integer(name).value_or(0);
  if (const auto type = options.types.find(std::string(name)); type != options.types.end())
    return {type->second, type->second, 1, {}, std::move(where)};
  if (!options.types.empty() && number > 0) refuse(where, "'types' has no element for the type {}. Add one.", number);
  const std::optional<std::string> element =
      number >= 1 && number <= 118 ? element_symbol(static_cast<int>(number)) : leading_element(name);
  if (!element) refuse(where, "'{}' is not an element. Name each atom by its symbol.", excerpt(name));
  const double occupancy = layout.occupancy ? parse_number(fields[*layout.occupancy]).value_or(0) : 1;
  if (!(occupancy > 0 && occupancy <= 1))
    refuse(where, "found '{}' for the occupancy. Give a fraction up to 1.", excerpt(fields[*layout.occupancy]));
  return {*element, number == 0 ? std::string(name) : *element, occupancy, charge_in_symbol(name), std::move(where)};
}

/// OVITO and LAMMPS write the numbers of their types where the element belongs.
void warn_of_type_numbers(const std::vector<std::string_view>& lines, const std::vector<std::size_t>& atom_lines,
                          const Layout& layout, const StructureText& source) {
  constexpr std::int64_t most_types = 10;
  std::set<std::int64_t> numbers;
  for (const std::size_t line : atom_lines) {
    const std::optional<std::int64_t> number = parse_integer(split(lines[line])[layout.species]);
    if (!number || layout.has_atomic_numbers || !source.options.types.empty()) return;
    numbers.insert(*number);
  }
  if (numbers.empty() || *numbers.rbegin() > std::max(most_types, std::ssize(numbers))) return;
  const std::vector<std::string> taken = mapped(numbers, [&](const std::int64_t number) {
    return fmt::format("{} for {}", number, element_symbol(static_cast<int>(number)));
  });
  source.notices.push_back(warning(source.line(atom_lines.front()),
                                   "the atoms have numbers in place of elements, and potmap takes {}. If those are the "
                                   "numbers of types, write each element's symbol instead, or give 'types'.",
                                   show_list(taken)));
}

ChargeColumn named_column(const std::string& name, const std::string& where) {
  return column_named(
      name, lowercase(name), where,
      {"charge", "charges", "q", "initial_charges", "oxidation_state", "oxidation_states", "oxi_states"},
      {"partial_charges", "partial_charge", "ddec_charges", "ddec6_charges", "bader_charges", "bader_charge",
       "cm5_charges", "hirshfeld_charges", "mulliken_charges", "lowdin_charges", "formal_charges", "formal_charge",
       "initial_charge"});
}

/// A frame's cell and columns, and the lines that hold its atoms.
struct XyzHeader {
  XyzHeader(const std::vector<std::string_view>& lines, const XyzFrame& frame, const StructureText& source) {
    cell.where = source.line(frame.start + 1);
    Pairs pairs = parse_pairs(lines[frame.start + 1]);
    take_chargemol_cell(lines[frame.start + 1], pairs);
    if (pairs.contains("properties")) layout = parse_layout(pairs["properties"], cell.where);
    if (!layout.occupancy && pairs["occupancy"].find("_JSON") != std::string_view::npos)
      refuse_hidden_occupancies(pairs["occupancy"], cell.where);
    for (const auto& [name, field] : layout.others) columns.push_back(named_column(name, cell.where));
    std::vector<Vec3> vectors;
    for (std::size_t line = frame.start + 2; line < frame.end; ++line)
      if (is_lattice_line(lines[line]))
        vectors.push_back(read_three(split(lines[line]), 1, source.line(line), "a lattice vector"));
      else if (!trim(lines[line]).empty() || !is_lattice_line(lines[frame.end - 1]))
        atom_lines.push_back(line);
    read_cell(pairs, vectors, cell);
    if (pairs.contains("origin") && values_of(pairs["origin"]).size() == 3) origin = values_of(pairs["origin"]);
  }

  Structure cell;
  std::vector<std::string_view> origin{"0", "0", "0"};  ///< of the box, as OVITO writes it
  Layout layout;
  std::vector<ChargeColumn> columns;  ///< one for each of the layout's others
  std::vector<std::size_t> atom_lines;
};

}  // namespace

bool is_lattice_line(std::string_view line) {
  line = trim(line);
  if (line.size() < 2 || (line[1] != 'v' && line[1] != 'V' && line[0] != 'v' && line[0] != 'V')) return false;
  const std::string word = lowercase(line.substr(0, std::min<std::size_t>(5, line.find_first_of(" \t"))));
  return word == "tv" || word == "vec1" || word == "vec2" || word == "vec3";
}

Snapshot xyz_snapshot(const StructureText& frame, Snapshot::Parts parts) {
  const std::vector<std::string_view> lines = split_lines(frame.text);
  const XyzHeader header(lines, {0, lines.size()}, frame);
  const Layout& layout = header.layout;
  Snapshot atoms{header.cell.has_lattice ? std::optional(header.cell.lattice) : std::nullopt,
                 read_three(header.origin, 0, header.cell.where, "Origin"), header.cell.periodic};
  const auto charges = std::ranges::min_element(header.columns, {}, &ChargeColumn::kind);
  const bool has_charges = charges != header.columns.end() && charges->kind <= ChargeColumn::Kind::known;
  atoms.resize(header.atom_lines.size(), parts, has_charges);
  const std::size_t columns = has_charges || parts == Snapshot::Parts::positions ? layout.count : layout.species + 1;
  parallel_ranges(header.atom_lines.size(), [&](std::size_t first, std::size_t end) {
    std::vector<std::string_view> fields;
    for (std::size_t atom = first; atom < end; ++atom) {
      const std::size_t line = header.atom_lines[atom], x = layout.position;
      split_atom_line(lines[line], std::max(columns, parts == Snapshot::Parts::positions ? x + 3 : 0), frame, line,
                      fields);
      atoms.names[atom] = fields[layout.species];
      if (has_charges) atoms.charges[atom] = fields[layout.others[charges - header.columns.begin()].second];
      if (parts == Snapshot::Parts::positions)
        atoms.positions[atom] = read_position(fields, {x, x + 1, x + 2}, frame, line);
    }
  });
  return atoms;
}

Structure read_xyz(const StructureText& source) {
  const std::vector<std::string_view> lines = split_lines(source.text);
  const std::vector<XyzFrame> frames = find_frames(lines, source);
  XyzHeader header(lines, frames[source.choose(std::vector<std::string>(frames.size()), "frame")], source);
  Structure structure = std::move(header.cell);
  const Layout& layout = header.layout;
  const std::vector<std::size_t>& atom_lines = header.atom_lines;
  std::vector<ChargeColumn>& columns = header.columns;

  const WideBasis reciprocal = dual(widen(structure.lattice));
  structure.sites.resize(atom_lines.size());
  for (ChargeColumn& column : columns) column.values.resize(atom_lines.size());
  std::atomic<bool> has_bare_fields = false;
  parallel_ranges(atom_lines.size(), [&](std::size_t first, std::size_t end) {
    for (std::size_t atom = first; atom < end; ++atom) {
      const std::vector<std::string_view> fields = split(lines[atom_lines[atom]]);
      StructureSite& site = structure.sites[atom];
      const Occupant& occupant =
          site.occupants.emplace_back(read_atom(fields, layout, source.options, source.line(atom_lines[atom])));
      const Vec3 position = read_three(fields, layout.position, occupant.where, "a position");
      site.at = narrow(fractionalize(widen(position), reciprocal));
      for (std::size_t n = 0; n < columns.size(); ++n) columns[n].values[atom] = fields[layout.others[n].second];
      if (fields.size() > layout.count) has_bare_fields.store(true, std::memory_order_relaxed);
    }
  });
  warn_of_type_numbers(lines, atom_lines, layout, source);
  BareColumns extra(layout.count);
  if (has_bare_fields)
    for (const std::size_t line : atom_lines) extra.add_row(split(lines[line]));
  for (ChargeColumn& column : extra.columns(structure.where, true)) columns.push_back(std::move(column));
  structure.unread_charges = take_charges(std::move(columns), structure.occupants(), source);
  return structure;
}

}  // namespace potmap
