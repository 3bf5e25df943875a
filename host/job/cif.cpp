// A crystal structure from a CIF: its cell, its atoms and their charges.
#include <algorithm>

#include "host/base/text.h"
#include "host/crystal/elements.h"
#include "host/job/cif_sites.h"

namespace potmap {
namespace {

bool has_atoms(const CifBlock& block) {
  return block.columns.contains("_atom_site_fract_x") || block.columns.contains("_atom_site_cartn_x");
}

CifValue cell_parameter(const CifBlock& block, const std::string& tag) {
  if (const std::optional<CifValue> value = block.value({tag.c_str()})) return *value;
  const auto entry = block.columns.find(tag);
  if (entry != block.columns.end() && !entry->second.empty())
    return entry->second.front();  // unknown, and refused as such
  if (tag.starts_with("_cell_angle")) return {"", ""};
  refuse(block.where, "{} is missing. The file may be truncated; add the cell's lengths and angles.", tag);
}

/// The charges in the loop of atom types, by lower-case symbol.
std::map<std::string, double> oxidation_numbers(const CifBlock& block) {
  const std::vector<CifValue> symbols = block.column({"_atom_type_symbol"}),
                              numbers = block.column({"_atom_type_oxidation_number"});
  std::map<std::string, double> charges;
  for (std::size_t row = 0; row < symbols.size(); ++row) {
    std::optional<double> charge = charge_in_symbol(symbols[row].text);
    if (numbers.size() == symbols.size() && numbers[row].known()) {
      const std::string& text = numbers[row].text;
      const std::optional<double> spelled =
          text.ends_with('+') || text.ends_with('-') ? charge_in_symbol(text) : std::nullopt;
      const double number = spelled ? *spelled : numbers[row].number("an oxidation number");
      if (number != 0 || !charge) charge = number;  // some programs write 0 for unknown
    }
    if (charge) charges[lowercase(symbols[row].text)] = *charge;
  }
  return charges;
}

std::optional<double> charge_of(const std::map<std::string, double>& types, const std::string& type,
                                const Occupant& atom) {
  if (const auto exact = types.find(lowercase(type.empty() ? atom.label : type)); exact != types.end())
    return exact->second;
  if (const std::optional<double> spelled = charge_in_symbol(type)) return spelled;
  if (atom.label.ends_with('+') || atom.label.ends_with('-'))
    if (const std::optional<double> spelled = charge_in_symbol(atom.label); spelled && std::abs(*spelled) <= 8)
      return spelled;
  std::optional<double> only;
  for (const auto& [symbol, charge] : types) {
    if (leading_element(symbol) != atom.element) continue;
    if (only && *only != charge) return std::nullopt;
    only = charge;
  }
  return only;
}

std::vector<ListedAtom> read_atoms(const CifBlock& block, const Basis& lattice) {
  const bool fractional = block.columns.contains("_atom_site_fract_x");
  std::array<std::vector<CifValue>, 3> coordinates;
  for (int axis = 0; axis < 3; ++axis)
    coordinates[axis] =
        block.column({fmt::format("_atom_site_{}_{}", fractional ? "fract" : "cartn", "xyz"[axis]).c_str()});
  const std::size_t count = coordinates[0].size();
  const auto optional_column = [&](const char* tag) {
    std::vector<CifValue> values = block.column({tag});
    if (!values.empty() && values.size() != count)
      refuse(values.front().where, "{} is not in the loop of sites. Move it there.", tag);
    values.resize(count);
    return values;
  };
  if (count == 0 || coordinates[1].size() != count || coordinates[2].size() != count)
    refuse(block.where, "the sites' x, y and z are not all given. The file may be truncated; restore it.");
  const auto labels = optional_column("_atom_site_label"), types = optional_column("_atom_site_type_symbol");
  const auto occupancies = optional_column("_atom_site_occupancy"), flags = optional_column("_atom_site_calc_flag");
  const auto charges = optional_column("_atom_site_charge");
  const std::map<std::string, double> type_charges = oxidation_numbers(block);

  std::vector<ListedAtom> atoms;
  for (std::size_t row = 0; row < count; ++row) {
    ListedAtom atom;
    Occupant& occupant = atom.occupant;
    occupant.where = coordinates[0][row].where;
    if (occupancies[row].known()) occupant.occupancy = occupancies[row].number("an occupancy");
    if (occupant.occupancy == 0 || lowercase(flags[row].text) == "dum") continue;
    if (occupant.occupancy < 0 || occupant.occupancy > 1.1)
      refuse(occupant.where, "the occupancy is {:g}. Give a fraction from 0 to 1.", occupant.occupancy);
    const std::string type = types[row].known() ? types[row].text : "";
    occupant.label = labels[row].known() ? labels[row].text : type;
    const std::optional<std::string> element = leading_element(type.empty() ? occupant.label : type);
    if (!element)
      refuse(occupant.where, "'{}' names no element. Start the label with one, or add _atom_site_type_symbol.",
             excerpt(type.empty() ? occupant.label : type));
    occupant.element = *element;
    occupant.charge = charges[row].known() ? charges[row].number("a charge") : charge_of(type_charges, type, occupant);
    for (int axis = 0; axis < 3; ++axis) atom.at[axis] = coordinates[axis][row].number("a coordinate");
    if (!fractional) atom.at = project(dual(lattice), atom.at);
    atoms.push_back(std::move(atom));
  }
  return atoms;
}

/// Where the symbol leaves the origin open, only the formula can settle it.
std::vector<StructureSite> expand(const CifBlock& block, const std::vector<ListedAtom>& atoms,
                                  const std::vector<Setting>& settings, const Basis& lattice, Notices& notices) {
  if (settings.size() == 1) {
    std::vector<StructureSite> sites = expand_sites(atoms, settings[0], lattice, notices);
    if (const auto conflict = formula_conflict(block, sites, settings[0].assumed))
      refuse("",
             "{}. The coordinates may belong to another origin or setting than the symmetry, occupancies may be "
             "missing, or the file may be truncated. Correct it, or delete the formula if that is what is wrong.",
             *conflict);
    return sites;
  }
  std::vector<const Setting*> fitting;
  for (const Setting& setting : settings) {
    Notices unused;
    try {
      if (!formula_conflict(block, expand_sites(atoms, setting, lattice, unused), true)) fitting.push_back(&setting);
    } catch (const InputError&) {  // the atoms collide with this origin
    }
  }
  if (fitting.size() != 1)
    refuse(settings[0].where,
           "this space group has two origin choices, and neither the symbol nor the formula says "
           "which. Write '{}' or '{}', or list the operators.",
           settings[0].name, settings[1].name);
  notices.push_back(fmt::format("{}: using {}, the origin choice that gives the file's formula.", fitting[0]->where,
                                fitting[0]->name));
  return expand_sites(atoms, *fitting[0], lattice, notices);
}

}  // namespace

Structure read_cif(const StructureText& source) {
  std::vector<CifBlock> blocks = parse_cif_blocks(source);
  std::erase_if(blocks, [](const CifBlock& block) { return !has_atoms(block); });
  if (blocks.empty())
    refuse(source.line(std::max<std::size_t>(1, split_lines(source.text).size()) - 1),
           "the file ends with no list of atoms (_atom_site_fract_x). It may be truncated; restore it.");
  std::vector<std::string> names(blocks.size());
  std::transform(blocks.begin(), blocks.end(), names.begin(), [](const CifBlock& block) { return block.name; });
  const CifBlock& block = blocks[source.choose(names, "structure")];

  Structure structure;
  Vec3 lengths, angles;
  for (int axis = 0; axis < 3; ++axis) {
    const CifValue length = cell_parameter(block, fmt::format("_cell_length_{}", "abc"[axis]));
    const std::string tag = fmt::format("_cell_angle_{}", std::array{"alpha", "beta", "gamma"}[axis]);
    const CifValue angle = cell_parameter(block, tag);
    if (axis == 0) structure.where = length.where;
    if (angle.where.empty())
      source.notices.push_back(fmt::format("{}: {} is missing; taking CIF's default, 90.", block.where, tag));
    lengths[axis] = length.number("a cell length");
    angles[axis] = angle.where.empty() ? 90 : angle.number("a cell angle");
  }
  structure.lattice = lattice_from_parameters(lengths, angles, structure.where);
  const std::vector<Setting> settings = read_settings(block, structure.lattice, angles, source.notices);
  structure.sites = expand(block, read_atoms(block, structure.lattice), settings, structure.lattice, source.notices);
  return structure;
}

}  // namespace potmap
