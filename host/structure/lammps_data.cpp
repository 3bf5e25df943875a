// LAMMPS's data files, as write_data, ASE, OVITO and Atomsk write them.
#include <algorithm>
#include <cctype>

#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/structure/lammps.h"

namespace potmap {
namespace {

struct DataLine {
  std::size_t index;
  std::vector<std::string_view> fields, comment;
};

/// The header, under no name, and each section under its own. A section's first line is its heading.
std::map<std::string, std::vector<DataLine>> sections_of(const StructureText& source) {
  std::map<std::string, std::vector<DataLine>> sections;
  const std::vector<std::string_view> lines = split_lines(source.text);
  std::vector<DataLine>* current = &sections[""];
  for (std::size_t index = 1; index < lines.size(); ++index) {  // the first line is a title
    const std::size_t hash = std::min(lines[index].find('#'), lines[index].size());
    DataLine line{index, split(lines[index].substr(0, hash)), split(lines[index].substr(hash), " \t#")};
    if (line.fields.empty()) continue;
    if (std::ranges::none_of(line.fields, [](std::string_view field) { return parse_number(field).has_value(); }))
      current = &sections[lowercase(fmt::format("{}", fmt::join(line.fields, " ")))];
    current->push_back(std::move(line));
  }
  return sections;
}

/// Reads the box, and returns the number of atoms.
std::int64_t read_data_header(const std::vector<DataLine>& header, const StructureText& source, Structure& structure) {
  std::int64_t atoms = 0;
  Basis& rows = structure.lattice;
  for (const auto& [index, fields, comment] : header) {
    const std::string last = lowercase(fields.back()), where = source.line(index);
    if (fields.size() == 2 && last == "atoms") atoms = parse_integer(fields[0]).value_or(0);
    constexpr std::array of_box{"xhi", "yhi", "zhi", "yz", "avec", "bvec", "cvec", "origin"};
    if (fields.size() > 1 && parse_number(fields[1]) && std::ranges::count(of_box, last) == 0)
      refuse(where, "these numbers are no part of the box. End the line with its keywords, such as 'xy xz yz'.");
    if (last == "yz") {
      const Vec3 tilts = read_three(fields, 0, where, "the tilts");
      std::tie(rows[1].x, rows[2].x, rows[2].y) = std::tuple(tilts.x, tilts.y, tilts.z);
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (last == std::array{"avec", "bvec", "cvec"}[axis]) rows[axis] = read_three(fields, 0, where, "a box vector");
      if (last != std::array{"xhi", "yhi", "zhi"}[axis] || fields.size() < 4) continue;
      const Vec3 bounds = read_three({fields[0], fields[1], "0"}, 0, where, "the box");
      rows[axis][axis] = bounds.y - bounds.x;
    }
  }
  check_ion_count(static_cast<double>(atoms), source.name);
  return atoms;
}

/// Which fields of an atom's line hold what. The first is its id.
struct AtomStyle {
  std::size_t type, position;
  std::optional<std::size_t> charge{};
};

AtomStyle style_of(const std::vector<DataLine>& section, const StructureText& source) {
  const std::map<std::string, AtomStyle> styles{{"atomic", {1, 2}},  {"charge", {1, 3, 2}}, {"dipole", {1, 3, 2}},
                                                {"full", {2, 4, 3}}, {"molecular", {2, 3}}, {"bond", {2, 3}},
                                                {"angle", {2, 3}},   {"sphere", {1, 4}},    {"spin", {1, 2}}};
  const DataLine& heading = section.front();
  const std::string named = heading.comment.empty() ? "" : lowercase(split(heading.comment[0], "/").at(0));
  if (styles.contains(named)) return styles.at(named);
  // Three image flags may follow. With six fields, the third is a type only if it is always a whole number above 0.
  const std::size_t fields = section.back().fields.size(), own = fields >= 8 ? fields - 3 : fields;
  const bool has_charges = std::any_of(section.begin() + 1, section.end(), [](const DataLine& line) {
    return line.fields.size() > 2 && parse_number(line.fields[2]) && parse_integer(line.fields[2]).value_or(0) < 1;
  });
  if (named == "hybrid" || own < 5 || own > 7)
    refuse(source.line(heading.index),
           "potmap cannot tell what the columns of these atoms hold. Name their style, as in 'Atoms # full'; it knows "
           "atomic, charge, full, molecular, bond, angle, dipole, sphere and spin.");
  return styles.at(own == 5 ? "atomic" : own == 7 ? "full" : has_charges ? "charge" : "molecular");
}

AtomTypes types_in(std::map<std::string, std::vector<DataLine>>& sections, const StructureText& source) {
  AtomTypes types(source);
  std::map<std::string_view, std::string_view> other_name;  // a type goes by its number or by its label
  for (const DataLine& line : sections["atom type labels"])
    if (line.fields.size() == 2) {
      types.name(line.fields[0], line.fields[1]);
      other_name.insert({{line.fields[0], line.fields[1]}, {line.fields[1], line.fields[0]}});
    }
  for (const DataLine& line : sections["masses"]) {
    const std::optional<double> mass = line.fields.size() == 2 ? parse_number(line.fields[1]) : std::nullopt;
    if (!mass) continue;
    for (const std::string_view type : {line.fields[0], other_name[line.fields[0]]}) types.weigh(type, *mass);
    if (!line.comment.empty()) types.name(line.fields[0], line.comment[0]);
  }
  return types;
}

}  // namespace

Structure read_lammps_data(const StructureText& source) {
  [[maybe_unused]] const std::size_t only = source.choose({""}, "frame");
  const std::vector<std::string_view> title =
      split(std::string_view(source.text).substr(0, source.text.find('\n')), " =,");
  if (title.size() > 1 && title[title.size() - 2] == "units") require_angstrom(title.back(), source.line(0));
  std::map<std::string, std::vector<DataLine>> sections = sections_of(source);
  Structure structure;
  structure.where = source.line(0);
  const std::int64_t count = read_data_header(sections[""], source, structure);
  const std::vector<DataLine>& section = sections["atoms"];
  if (count < 1 || std::ssize(section) != count + 1)
    refuse(source.line(section.empty() ? 0 : section.front().index),
           "the header states {} atoms, and the section Atoms has {}. The file may be truncated; restore it.", count,
           std::max<std::size_t>(section.size(), 1) - 1);

  const AtomStyle style = style_of(section, source);
  std::vector<std::int64_t> ids;
  for (auto line = section.begin() + 1; line != section.end(); ++line)
    ids.push_back(read_id(line->fields[0], source, line->index));
  std::vector<Vec3> positions;
  std::vector<std::string_view> types, charges;
  std::vector<std::size_t> lines;
  for (const std::size_t n : order_of_ids(ids, source.line(section.front().index))) {
    const DataLine& line = section[n + 1];
    positions.push_back(read_three(line.fields, style.position, source.line(line.index), "a position"));
    types.push_back(line.fields[style.type]);
    if (style.charge) charges.push_back(line.fields[*style.charge]);
    lines.push_back(line.index);
  }
  structure.is_reordered = !std::ranges::is_sorted(ids);
  enter_atoms(structure, types_in(sections, source).occupants(types, lines), positions, charges, source);
  return structure;
}

}  // namespace potmap
