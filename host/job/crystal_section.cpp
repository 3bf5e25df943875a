// The `crystal` section of a job.
#include <glob.h>

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/elements.h"
#include "host/cell/presets.h"
#include "host/cell/symmetrize.h"
#include "host/cell/vacuum.h"
#include "host/charges/atom_charges.h"
#include "host/job/sections.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

bool is_pattern(const fs::path& folder, const std::string& name) {
  std::error_code unknown;
  return name.find_first_of("*?[") != std::string::npos && !fs::exists(folder / name, unknown);
}

std::vector<fs::path> matching_files(const fs::path& folder, const Node& entry) {
  const std::string name = entry.text();
  if (!is_pattern(folder, name)) return {folder / name};
  std::string literal_folder;
  for (const char letter : folder.string())
    literal_folder += std::string_view("*?[\\").find(letter) == std::string_view::npos ? std::string{letter}
                                                                                       : std::string{'\\', letter};
  glob_t found{};
  glob((fs::path(literal_folder) / name).c_str(), 0, nullptr, &found);
  std::vector<fs::path> files(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  if (files.empty())
    refuse(entry.where(), "no file matches '{}'. The pattern is relative to the job file.", excerpt(name));
  return files;
}

Structure inline_structure(const Node& crystal) {
  Structure structure;
  const Node lattice = crystal.at("lattice", "[[4, 0, 0], [0, 4, 0], [0, 0, 4]]");
  structure.where = lattice.where();
  const std::vector<Node> rows = lattice.list(3, 3);
  for (int axis = 0; axis < 3; ++axis) structure.lattice[axis] = rows[axis].vector();
  check_lattice(structure.lattice, structure.where);
  for (const Node& ion : crystal.at("ions", "[{element: Cs, charge: 1, at: [0, 0, 0]}]").list(1, limits::ions)) {
    ion.allow_keys({"element", "charge", "at", "label"});
    Occupant occupant;
    occupant.element = read_element(ion.at("element", "Na"));
    occupant.label = ion.find("label") ? ion.find("label")->text() : occupant.element;
    occupant.where = ion.where();
    if (const auto charge = ion.find("charge")) occupant.charge = charge->number(-limits::charge, limits::charge);
    structure.sites.push_back({as_fractional(ion.at("at", "[0, 0, 0]").vector()), {occupant}});
  }
  return structure;
}

/// Those of the job that the options leave to it.
std::vector<GivenCharge> listed_charges(const Node& crystal, const CrystalSettings& options) {
  std::vector<GivenCharge> charges;
  const bool by_atom = !options.charges_by_atom.empty() || !options.charges_file.empty();
  if (const auto listed = crystal.find("charges"); listed && listed->is_mapping() && !by_atom)
    for (const Node& entry : listed->entries()) {
      const auto same = [&](const auto& other) { return lowercase(other.first) == lowercase(entry.key()); };
      if (std::ranges::none_of(options.charges, same))
        charges.push_back({entry.key(), entry.number(-limits::charge, limits::charge), entry.where()});
    }
  return charges;
}

std::string formula_in(const Node& node) {
  std::string text = node.text();
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) || std::string_view("().").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (!std::ranges::all_of(text, is_plain))
    refuse(node.where(), "found '{}'. Write a formula with letters, digits, dots and brackets, such as La0.7Sr0.3MnO3.",
           excerpt(text));
  return text;
}

/// What the job says, where the options are silent.
CrystalSettings with_keys_of(const Node& crystal, const fs::path& folder, CrystalSettings options) {
  std::vector<std::string> keys{"preset", "file", "lattice", "ions", "charges", "formula", "frames"};
  append(keys, keys_of(options));
  crystal.allow_keys(keys);
  const bool has_own_block = !options.block.empty();  // which picks one of the job's frames
  read_options(crystal, options);
  for (const char* key : {"block", "charge_column", "types"})
    if (const std::optional<Node> node = crystal.find(key); node && !crystal.find("file"))
      refuse(node->where(), "'{}' chooses a part of a structure file. Remove it, or add 'file'.", key);
  if (const auto frames = crystal.find("frames"); frames && crystal.find("file") && !options.frames && !has_own_block)
    options.frames = read_frame_range(*frames);
  const std::optional<Node> charges = crystal.find("charges");
  if (!charges || charges->is_mapping() || charges->is_null() || !options.charges_by_atom.empty() ||
      !options.charges_file.empty())
    return options;
  if (charges->is_list())
    options.charges_by_atom =
        mapped(charges->list(1), [](const Node& each) { return each.number(-limits::charge, limits::charge); });
  else if (options.charges_file = folder / charges->text();
           charges->text().find('=') != std::string::npos && !fs::exists(options.charges_file))
    refuse(charges->where(),
           "'charges' is a mapping such as {{Na: 1, Cl: -1}}, a list with one for each atom, or a file of them.");
  return options;
}

}  // namespace

Cell finish_cell(Structure structure, const CrystalSettings& options, const std::vector<GivenCharge>& in_job,
                 Notices& notices, const std::string& charges_where) {
  if (options.frames && !structure.frames)
    refuse(option("frames"), "this crystal comes from no trajectory. Leave it out, or name a file with frames.");
  if (structure.frames && options.symmetrize)
    refuse(structure.where, "'symmetrize' moves one structure, and cannot go with 'frames'. Keep one of the two.");
  give_atom_charges(structure, {options.charges_by_atom, options.charges_file, options.valence, charges_where},
                    notices);
  const bool is_new_trajectory = options.frames.has_value();
  if (options.periodic) structure.periodic = *options.periodic;
  if (options.unwrap || !options.unwrap_unasked) structure.wrapped.fill(options.unwrap.value_or(false));
  if (options.background && options.neutralize)
    refuse(structure.where, "'background' and 'neutralize' are two ways to cancel a net charge. Keep one.");
  const NetCharge net = options.background   ? NetCharge::background
                        : options.neutralize ? NetCharge::spread
                                             : NetCharge::refused;
  auto charges = mapped(options.charges, [](const auto& each) {
    return GivenCharge{each.first, each.second, option("charges")};
  });
  append(charges, in_job);
  std::optional<Frames> frames = std::move(structure.frames);
  const std::size_t atoms = structure.sites.size();
  Cell cell = assign_charges(std::move(structure), charges, net, notices, options.omit);
  if (frames && cell.ions.size() + cell.omitted.ions.size() != atoms)
    refuse(cell.where, "split or mixed sites cannot be followed through frames. Give whole atoms.");
  if (frames && is_new_trajectory) frames->wrapped = cell.wrapped;
  cell.frames = std::move(frames);
  unwrap_open_axes(cell, notices);
  if (!options.unwrap && looks_wrapped(cell))
    notices.push_back(warning(cell.where,
                              "the ions lie in two groups along an open axis, and are taken as they are. If they were "
                              "wrapped into the cell, add 'unwrap: true' under 'crystal'{}.",
                              either("", " in a job, or set unwrap in the call")));
  if (!options.periodic) warn_of_vacuum(cell, notices);
  if (options.symmetrize) symmetrize(cell, *options.symmetrize, notices);
  return cell;
}

ReadOptions read_options_in(const CrystalSettings& options) {
  ReadOptions reading{options.block, options.charge_column, {}, options.frames};
  for (const auto& [type, element] : options.types)
    reading.types.emplace(trim(type), element_named(element, option("types")));
  if (options.frames) check_frame_range(*options.frames, option("frames"));
  return reading;
}

std::array<bool, 3> periodic_axes_in(std::string_view text, const std::string& where) {
  const std::string word = lowercase(trim(text));
  std::array<bool, 3> periodic{};
  if (word == "none") return periodic;
  if (word.empty() || word.find_first_not_of("xyzabc, ") != std::string::npos)
    refuse(where, "found '{}'. Name the axes of the cell along which it repeats, as in x,y; or none.", excerpt(text));
  for (int axis = 0; axis < 3; ++axis)
    periodic[axis] = word.find_first_of(std::array{"xa", "yb", "zc"}[axis]) != std::string::npos;
  return periodic;
}

std::string element_named(std::string_view symbol, const std::string& where) {
  const std::string_view text = trim(symbol);
  if (lowercase(text) == "x") return "X";  // a bare point charge
  if (atomic_number(text) == 0)
    refuse(where, "'{}' is not an element. Give a symbol such as Na, or X for a bare charge.", excerpt(text));
  return element_symbol(atomic_number(text));
}

std::vector<Variant<Cell>> read_crystal(const Node& crystal, const fs::path& folder, const CrystalSettings& overrides,
                                        Sweep& sweep, Notices& notices) {
  const CrystalSettings options = with_keys_of(crystal, folder, overrides);
  const std::optional<Node> preset = crystal.find("preset"), files = crystal.find("file");
  if (preset.has_value() + files.has_value() + (crystal.find("lattice") || crystal.find("ions")) != 1)
    refuse(crystal.where(), "'crystal' needs exactly one of 'preset', 'file', or 'lattice' with 'ions'. Keep one.");
  const std::vector<GivenCharge> charges = listed_charges(crystal, options);

  std::vector<Variant<Cell>> cells;
  const auto add = [&](Structure structure, const std::string& suffix, const std::string& file) {
    cells.push_back({finish_cell(std::move(structure), options, charges, notices,
                                 crystal.find("charges").value_or(crystal).where()),
                     suffix, file});
    if (const auto formula = crystal.find("formula")) cells.back().value.formula = formula_in(*formula);
  };
  if (!files) {
    Structure structure =
        preset ? structure_of(preset_cell(preset->text(), preset->where())) : inline_structure(crystal);
    if (const auto frames = crystal.find("frames")) structure.frames = read_stored_frames(*frames);
    add(std::move(structure), "", "");
    return cells;
  }
  const bool several = files->is_list() || is_pattern(folder, files->text());
  for (const Node& entry : files->one_or_more())
    for (const fs::path& file : matching_files(folder, entry)) {
      // VASP's files all have one name, and are told apart by their folders.
      const fs::path name = without_gz(file.filename());
      const bool generic = (name == "POSCAR" || name == "CONTCAR") && file.parent_path() != folder;
      const std::string stem = generic ? file.parent_path().filename().string() : name.stem().string();
      const std::string member = several ? file.string() : "";
      sweep.attempt(member, notices, [&] {
        add(read_structure(file, read_options_in(options), entry.where(), notices), several ? "-" + stem : "", member);
      });
    }
  return cells;
}

}  // namespace potmap
