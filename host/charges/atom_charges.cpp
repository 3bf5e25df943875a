// Reads the three kinds of file, and checks that their atoms are the structure's.
#include "host/charges/atom_charges.h"

#include <algorithm>
#include <set>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/base/units.h"
#include "host/cell/neighbours.h"

namespace potmap {
namespace {

/// What a file says of each atom. Only `numbers` is always there.
struct ChargeRows {
  std::vector<double> numbers;
  std::vector<Vec3> positions{};
  std::vector<std::string> elements{};
  bool counts_electrons = false;
};

double number_at(std::string_view field, const StructureText& source, std::size_t line) {
  const std::optional<double> number = parse_number(field);
  if (!number) refuse(source.line(line), "found '{}' for a charge. Give a finite number.", excerpt(field));
  return *number;
}

/// Its rows are: number, x, y, z, electrons, and two more.
ChargeRows bader_rows(const std::vector<std::string_view>& lines, const StructureText& source) {
  ChargeRows rows{.counts_electrons = true};
  for (std::size_t line = 0; line < lines.size(); ++line) {
    const std::vector<std::string_view> fields = split(lines[line]);
    if (fields.empty() || !parse_integer(fields[0])) continue;
    if (fields.size() < 6) refuse(source.line(line), "the line ends early. The file may be truncated; restore it.");
    rows.positions.push_back(read_three(fields, 1, source.line(line), "a position"));
    rows.numbers.push_back(number_at(fields[4], source, line));
  }
  return rows;
}

ChargeRows xyz_rows(const StructureText& source) {
  ChargeRows rows;
  const Structure structure = read_xyz(source);
  for (const auto& [at, occupants] : structure.sites) {
    if (!occupants.front().charge)
      refuse(source.name, "this file holds no charges. Of Chargemol's files, give that of the net atomic charges.");
    rows.numbers.push_back(occupants.front().charge.value_or(0));
    rows.elements.push_back(occupants.front().element);
    rows.positions.push_back(orthogonalize(at, structure.lattice));
  }
  return rows;
}

using ChargeFields = std::vector<std::string_view>;

bool reads_as_number(std::string_view field) { return parse_number(field).has_value(); }

/// Of a line of several fields: that under the heading "charge", or else the only number beside names and an index.
std::optional<std::string_view> charge_among(ChargeFields fields, const ChargeFields& heading, std::int64_t row) {
  for (std::size_t n = 0; n < heading.size() && heading.size() == fields.size(); ++n)
    if (const std::string name = lowercase(heading[n]); name == "q" || name == "charge" || name == "charges")
      return fields[n];
  if (const std::optional<std::int64_t> index = parse_integer(fields[0]); index == row || index == row + 1)
    fields.erase(fields.begin());
  return std::any_of(fields.begin(), fields.end() - 1, reads_as_number) ? std::nullopt : std::optional(fields.back());
}

/// One charge on each line, under any heading; or all on one line.
ChargeRows column_rows(const StructureText& source) {
  std::string text = source.text;
  const std::string_view last_line = trim(text).substr(trim(text).rfind('\n') + 1);
  if (last_line.find_first_of(";\t") != std::string_view::npos && last_line.find('.') == std::string_view::npos)
    std::ranges::replace(text, ',', '.');  // something else parts the columns, so those are decimal commas
  const std::vector<std::string_view> lines = split_lines(text);
  std::vector<std::pair<std::size_t, ChargeFields>> filled;
  ChargeFields heading;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    ChargeFields fields = split(lines[line].substr(0, lines[line].find('#')), " \t,;\"[]");
    if (fields.empty()) continue;
    const bool is_row = reads_as_number(fields.back()) ||
                        (fields.size() == heading.size() && std::ranges::any_of(fields, reads_as_number));
    if (filled.empty() && !is_row)
      heading = std::move(fields);
    else
      filled.emplace_back(line, std::move(fields));
  }
  ChargeRows rows;
  for (const auto& [line, fields] : filled) {
    if (fields.size() == 1 || filled.size() == 1) {
      for (const std::string_view field : fields) rows.numbers.push_back(number_at(field, source, line));
      continue;
    }
    const std::optional<std::string_view> charge = charge_among(fields, heading, std::ssize(rows.numbers));
    if (!charge)
      refuse(source.line(line),
             "the line has several numbers. Give one charge on each line, with a decimal point, or head its column "
             "'charge'.");
    rows.numbers.push_back(number_at(*charge, source, line));
  }
  return rows;
}

ChargeRows rows_in(const AtomCharges& given, Notices& notices) {
  if (given.file.empty()) return {given.list};
  const StructureText source{
      given.file.string(), plain_spacing(read_text(given.file, limits::structure_bytes, given.where)), {}, notices};
  const std::vector<std::string_view> lines = split_lines(source.text);
  const std::string head = lowercase(source.text.substr(0, 400));
  if (contains_any(head, {"min dist", "min_dist", "atomic vol"})) return bader_rows(lines, source);
  const bool is_xyz = lines.size() > 2 && parse_integer(lines[0]) && split(lines[2]).size() >= 4;
  return is_xyz ? xyz_rows(source) : column_rows(source);
}

/// For each site, the row at its place; nothing unless each has its own.
std::optional<std::vector<std::size_t>> rows_by_place(const Structure& structure, const std::vector<Vec3>& positions) {
  constexpr double reach = 0.3;  // in angstrom: a relaxation may lie between the two files
  const NeighbourSearch search(structure.lattice, positions);
  std::vector<std::size_t> order;
  for (const StructureSite& site : structure.sites)
    search.within(orthogonalize(site.at, structure.lattice), reach,
                  [&](std::size_t row, const Vec3&) { order.push_back(row); });
  const bool one_each =
      order.size() == structure.sites.size() && std::set(order.begin(), order.end()).size() == order.size();
  return one_each ? std::optional(order) : std::nullopt;
}

/// Puts rows that have positions into the structure's order. Bader's program writes bohr if it was given a cube.
void match_rows(ChargeRows& rows, const Structure& structure, const std::string& name, Notices& notices) {
  std::optional<std::vector<std::size_t>> order = rows_by_place(structure, rows.positions);
  if (!order) order = rows_by_place(structure, mapped(rows.positions, [](const Vec3& at) { return bohr * at; }));
  if (!order)
    return notices.push_back(warning(name,
                                     "its atoms do not lie where the structure's do. Their charges are taken in "
                                     "the order given; check that both files are of one calculation."));
  if (std::ranges::is_sorted(*order)) return;
  rows.numbers = mapped(*order, [&](std::size_t row) { return rows.numbers[row]; });
  if (!rows.elements.empty()) rows.elements = mapped(*order, [&](std::size_t row) { return rows.elements[row]; });
  notices.push_back(
      warning(name, "its atoms are in another order than the structure's, and were matched by position."));
}

/// For each atom, which number is its own. The copies that a CIF's symmetry makes of a row may share one.
std::vector<std::size_t> places_among(std::size_t count, const std::vector<Occupant*>& atoms, const std::string& name) {
  std::map<std::string, std::size_t> rows;
  for (const Occupant* atom : atoms) rows.try_emplace(atom->where, rows.size());
  if (count != atoms.size() && (count != rows.size() || count < 2))
    refuse(name, "there are {} charges for {} atoms. Give one for each atom, in the structure's order.", count,
           atoms.size());
  std::vector<std::size_t> places(atoms.size());
  for (std::size_t n = 0; n < atoms.size(); ++n) places[n] = count == atoms.size() ? n : rows[atoms[n]->where];
  return places;
}

double valence_of(const Occupant& atom, const AtomCharges& given) {
  for (const std::string* name : {&atom.label, &atom.element})
    for (const auto& [key, electrons] : given.valence)
      if (lowercase(key) == lowercase(*name)) return electrons;
  refuse(given.where,
         "these numbers count electrons, and the valence of {0} is not given. Add {1}, with the electrons that each "
         "element had in the calculation: ZVAL in VASP's POTCAR, or the atomic number without a pseudopotential.",
         atom.element,
         either(fmt::format("--valence {0}=N, or 'valence: {{{0}: N}}' under 'crystal'", atom.element),
                fmt::format("'valence: {{{}: N}}'", atom.element)));
}

}  // namespace

void give_atom_charges(Structure& structure, const AtomCharges& given, Notices& notices) {
  if (!given.any()) {
    if (!given.valence.empty())
      refuse(given.where,
             "'valence' turns counts of electrons into charges. Give those counts as 'charges', or leave it out.");
    return;
  }
  const std::string name = given.file.empty() ? given.where : given.file.string();
  const std::vector<Occupant*> atoms = structure.occupants();
  ChargeRows rows = rows_in(given, notices);
  const std::vector<std::size_t> places = places_among(rows.numbers.size(), atoms, name);
  check_lattice(structure.lattice, structure.where);
  if (rows.positions.size() == structure.sites.size()) match_rows(rows, structure, name, notices);
  if (rows.positions.empty() && structure.is_reordered)
    notices.push_back(
        warning(name, "the structure's lines are not sorted. The charges are taken in the order of the atoms' ids."));
  const bool counts_electrons = rows.counts_electrons || (!given.valence.empty() && rows.elements.empty());
  const bool only_positive = std::ranges::all_of(rows.numbers, [](double number) { return number >= 0; });
  if (counts_electrons && !only_positive)
    refuse(name,
           "some numbers are negative, so they count no electrons. If they are charges, give them as a column, without "
           "'valence'.");
  for (std::size_t n = 0; n < atoms.size(); ++n) {
    if (!rows.elements.empty() && rows.elements[places[n]] != atoms[n]->element)
      refuse(name, "its atom {} is {}, and the structure's is {}. Give the charges of this structure.", places[n] + 1,
             rows.elements[places[n]], atoms[n]->element);
    atoms[n]->charge =
        counts_electrons ? valence_of(*atoms[n], given) - rows.numbers[places[n]] : rows.numbers[places[n]];
  }
  if (counts_electrons)
    structure.charge_advice =
        "Check that each 'valence' is the number of electrons that the element had in the calculation.";
  else if (only_positive)
    structure.charge_advice = "No number is negative. If they count electrons, give 'valence' too.";
}

}  // namespace potmap
