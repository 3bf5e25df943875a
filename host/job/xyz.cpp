// Extended XYZ, as ASE and OVITO write it.
#include <algorithm>
#include <map>

#include "host/base/text.h"
#include "host/crystal/elements.h"
#include "host/job/structure.h"

namespace potmap {
namespace {

/// The key=value pairs of a frame's comment line, by lower-case key. Values may be quoted or bracketed.
std::map<std::string, std::string_view> parse_pairs(std::string_view line) {
  std::map<std::string, std::string_view> pairs;
  for (std::size_t equals = line.find('='); equals != std::string_view::npos; equals = line.find('=')) {
    const std::vector<std::string_view> words = split(line.substr(0, equals), " \t\"");
    line = trim(line.substr(equals + 1));
    std::size_t end = line.find_first_of(" \t");
    if (line.starts_with('"') || line.starts_with('\'')) end = line.find(line[0], 1);
    if (line.starts_with('[') || line.starts_with('{'))
      end = line.find(line.starts_with("[[") ? "]]" : line[0] == '[' ? "]" : "}");
    end = std::min(end, line.size());
    if (!words.empty()) pairs.emplace(lowercase(words.back()), line.substr(0, end));
    line.remove_prefix(end);
  }
  return pairs;
}

std::vector<std::string_view> values_of(std::string_view value) { return split(value, " \t,\"'[]{}"); }

struct Columns {
  std::size_t species = 0, position = 1, count = 4;
  std::vector<std::size_t> charges;
};

Columns parse_columns(std::string_view properties, const std::string& where) {
  const std::vector<std::string_view> parts = split(properties, ":\"' ");
  std::map<std::string, std::size_t> first_column;
  Columns columns;
  columns.count = 0;
  for (std::size_t i = 0; i < parts.size(); i += 3) {
    const std::optional<std::int64_t> width = i + 2 < parts.size() ? parse_integer(parts[i + 2]) : std::nullopt;
    if (!width || *width < 1 || *width > 10'000)
      refuse(where, "Properties is not a list of name:type:columns. Write it as species:S:1:pos:R:3.");
    first_column.emplace(lowercase(parts[i]), columns.count);
    columns.count += *width;
  }
  const auto present = [&](std::initializer_list<const char*> names) {
    std::vector<std::size_t> found;
    for (const char* name : names)
      if (first_column.contains(name)) found.push_back(first_column[name]);
    return found;
  };
  const auto species = present({"species", "element", "symbols", "z", "numbers"}),
             position = present({"pos", "positions"});
  if (species.empty() || position.empty())
    refuse(where, "Properties names no species or no positions. Include species:S:1:pos:R:3.");
  columns.species = species.front();
  columns.position = position.front();
  columns.charges =
      present({"charge", "charges", "q", "initial_charges", "oxidation_state", "oxidation_states", "oxi_states"});
  return columns;
}

void read_cell(std::map<std::string, std::string_view>& pairs, Structure& structure) {
  const std::string& where = structure.where;
  structure.has_lattice = pairs.contains("lattice");
  if (pairs.contains("pbc")) {
    const std::vector<std::string_view> flags = values_of(pairs["pbc"]);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string flag = flags.size() == 3 ? lowercase(flags[axis]) : "";
      structure.periodic[axis] = flag == "t" || flag == "true" || flag == "1";
      if (!structure.periodic[axis] && flag != "f" && flag != "false" && flag != "0")
        refuse(where, "pbc is not three flags. Write it as pbc=\"T T F\".");
    }
  }
  if (!structure.has_lattice) {
    fill_open_axes(structure.lattice, {false, false, false});
    return;
  }
  const std::vector<std::string_view> numbers = values_of(pairs["lattice"]);
  if (numbers.size() != 9)
    refuse(where, "Lattice has {} numbers. Give nine, one vector after another.", numbers.size());
  for (std::size_t axis = 0; axis < 3; ++axis)
    structure.lattice[axis] = read_three(numbers, 3 * axis, where, "Lattice");
  fill_open_axes(structure.lattice, structure.periodic);
  check_lattice(structure.lattice, where);
}

/// The first line of each frame.
std::vector<std::size_t> find_frames(const std::vector<std::string_view>& lines, const StructureText& source) {
  std::vector<std::size_t> starts;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    if (trim(lines[line]).empty()) continue;
    const std::optional<std::int64_t> count = parse_integer(lines[line]);
    if (!count || *count < 1)
      refuse(source.line(line), "found '{}' where a frame's number of atoms belongs. Correct the count above.",
             excerpt(lines[line]));
    check_ion_count(static_cast<double>(*count), source.line(line));
    starts.push_back(line);
    line += *count + 1;
    if (line >= lines.size())
      refuse(source.line(lines.size() - 1),
             "the file ends before the last of a frame's {} atoms. It is truncated; restore it.", *count);
  }
  if (starts.empty()) refuse(source.line(0), "the file is empty. Restore it.");
  return starts;
}

}  // namespace

Structure read_xyz(const StructureText& source) {
  const std::vector<std::string_view> lines = split_lines(source.text);
  const std::vector<std::size_t> frames = find_frames(lines, source);
  const std::size_t start = frames[source.choose(std::vector<std::string>(frames.size()), "frame")];
  Structure structure;
  structure.where = source.line(start + 1);
  std::map<std::string, std::string_view> pairs = parse_pairs(lines[start + 1]);
  read_cell(pairs, structure);
  const Columns columns =
      pairs.contains("properties") ? parse_columns(pairs["properties"], structure.where) : Columns{};

  const WideBasis reciprocal = dual(widen(structure.lattice));
  std::vector<std::vector<double>> charges(columns.charges.size());
  const std::size_t end = start + 2 + *parse_integer(lines[start]);
  for (std::size_t line = start + 2; line < end; ++line) {
    const std::vector<std::string_view> fields = split(lines[line]);
    const std::string where = source.line(line);
    if (fields.size() < columns.count)
      refuse(where, "the line has {} columns, not {}. The file may be truncated; restore it.", fields.size(),
             columns.count);
    const std::string_view name = fields[columns.species];
    const std::int64_t number = parse_integer(name).value_or(0);
    const std::optional<std::string> element =
        number >= 1 && number <= 118 ? element_symbol(static_cast<int>(number)) : leading_element(name);
    if (!element) refuse(where, "'{}' is not an element. Name each atom by its symbol.", excerpt(name));
    const Vec3 at = narrow(project(reciprocal, widen(read_three(fields, columns.position, where, "a position"))));
    structure.sites.push_back(
        {at, {{*element, number == 0 ? std::string(name) : *element, 1, charge_in_symbol(name), where}}});
    for (std::size_t c = 0; c < charges.size(); ++c) {
      const std::optional<double> charge = parse_number(fields[columns.charges[c]]);
      if (!charge) refuse(where, "found '{}' for a charge. Give a finite number.", excerpt(fields[columns.charges[c]]));
      charges[c].push_back(*charge);
    }
  }
  // Of several charge columns, the first that is not all zero.
  std::stable_partition(charges.begin(), charges.end(), [](const std::vector<double>& column) {
    return std::any_of(column.begin(), column.end(), [](double q) { return q != 0; });
  });
  for (std::size_t i = 0; !charges.empty() && i < structure.sites.size(); ++i)
    structure.sites[i].occupants[0].charge = charges[0][i];
  return structure;
}

}  // namespace potmap
