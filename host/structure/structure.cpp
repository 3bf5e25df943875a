// Tells a file's format, and calls its reader.
#include "host/structure/structure.h"

#include <algorithm>
#include <map>
#include <utility>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/elements.h"
#include "host/structure/frame_text.h"
#include "host/structure/other_formats.h"
#include "host/structure/trajectory.h"

namespace potmap {
namespace {

bool starts_with_numbers(std::string_view line, std::size_t count) {
  const std::vector<std::string_view> fields = split(line.substr(0, 400));
  for (std::size_t i = 0; i < count; ++i)
    if (i >= fields.size() || !parse_number(fields[i])) return false;
  return true;
}

/// Only lines with an underscore are looked at, which is quick in a long file of another kind.
bool has_cif_line(std::string_view text) {
  for (std::size_t at = text.find('_'); at != std::string_view::npos; at = text.find('_', text.find('\n', at))) {
    const std::string word = lowercase(trim(text.substr(text.rfind('\n', at) + 1)).substr(0, 5));
    if (word == "data_" || word == "_cell") return true;
  }
  return false;
}

}  // namespace

std::vector<Occupant*> Structure::occupants() {
  std::vector<Occupant*> all;
  all.reserve(sites.size());
  for (StructureSite& site : sites)
    for (Occupant& occupant : site.occupants) all.push_back(&occupant);
  return all;
}

void merge_split_sites(Structure& structure, Notices& notices) {
  std::vector<StructureSite>& sites = structure.sites;
  const auto occupancy_of = [](const StructureSite& site) {
    double sum = 0;
    for (const Occupant& occupant : site.occupants) sum += occupant.occupancy;
    return sum;
  };
  if (std::ranges::none_of(sites, [&](const StructureSite& site) { return occupancy_of(site) < 1; })) return;
  const std::vector<Vec3> positions =
      mapped(sites, [&](const StructureSite& site) { return orthogonalize(site.at, structure.lattice); });

  const NeighbourSearch search(structure.lattice, positions);
  double farthest = 0;
  for (std::size_t first = 0; first < sites.size(); ++first) {
    if (sites[first].occupants.empty()) continue;
    std::map<std::size_t, Vec3> members{{first, {}}};  // with their offsets from the first
    for (std::vector<std::size_t> open{first}; !open.empty();) {
      const std::size_t from = open.back();
      open.pop_back();
      search.within(positions[from], overlap_distance, [&](std::size_t other, const Vec3& offset) {
        if (members.try_emplace(other, members[from] + offset).second) open.push_back(other);
      });
    }
    double total = 0;
    Vec3 moment;
    for (const auto& [site, offset] : members) {
      total += occupancy_of(sites[site]);
      moment += occupancy_of(sites[site]) * offset;
    }
    if (members.size() == 1 || total > full_site) continue;
    sites[first].at += fractionalize(moment / total, dual(structure.lattice));
    for (const auto& [site, offset] : members) {
      farthest = std::max(farthest, norm(offset - moment / total));
      if (site == first) continue;
      for (Occupant& occupant : std::exchange(sites[site].occupants, {}))
        sites[first].occupants.push_back(std::move(occupant));
    }
  }
  if (std::erase_if(sites, [](const StructureSite& site) { return site.occupants.empty(); }) > 0)
    notices.push_back(
        note("partial sites within {:g} A of each other are taken as one ion; none moved by more than {:.2g} A.",
             overlap_distance, farthest));
}

Neighbourhood neighbourhood_of(const Structure& structure) {
  std::vector<BondingAtom> atoms;
  Fractional low = structure.sites.front().at, high = low;
  for (const StructureSite& site : structure.sites) {
    const auto rank = [](const Occupant& o) { return o.occupancy * (is_nonmetal(atomic_number(o.element)) ? 3 : 1); };
    const Occupant& main = *std::max_element(site.occupants.begin(), site.occupants.end(),
                                             [&](auto& a, auto& b) { return rank(a) < rank(b); });
    atoms.push_back({atomic_number(main.element), orthogonalize(site.at, structure.lattice), 0});
    for (const Occupant& occupant : site.occupants) atoms.back().occupancy += occupant.occupancy;
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], site.at[axis]);
      high[axis] = std::max(high[axis], site.at[axis]);
    }
  }
  // Along an open axis that is not wrapped, the copies are put just too far apart to touch.
  constexpr double vacuum = 10;
  Basis lattice = structure.lattice;
  for (int axis = 0; axis < 3; ++axis)
    if (!structure.periodic[axis] && !structure.wrapped[axis])
      lattice[axis] = (high[axis] - low[axis] + vacuum * norm(dual(structure.lattice)[axis])) * lattice[axis];
  return {lattice, std::move(atoms)};
}

std::size_t StructureText::choose(const std::vector<std::string>& names, std::string_view kind) const {
  const std::string& block = options.block;
  if (block.empty()) {
    if (names.size() > 1)
      notices.push_back(note("{} holds {} {}s; using the first. Choose another with 'block'{}{}.", name, names.size(),
                             kind, either(" (--block)"), kind == "frame" ? ", or take their mean with 'frames'" : ""));
    return 0;
  }
  const std::optional<std::int64_t> number = parse_integer(block);
  if (number && *number >= 1 && *number <= std::ssize(names)) return *number - 1;
  for (std::size_t index = 0; index < names.size(); ++index)
    if (lowercase(names[index]) == lowercase(block)) return index;
  refuse(name, "there is no {} '{}'. Give a number from 1 to {}, or a block's name.", kind, excerpt(block),
         names.size());
}

StructureFormat structure_format(const std::filesystem::path& path, std::string_view text) {
  const std::string_view head = text.substr(0, 1 << 20);
  std::size_t five_lines = 0;
  for (int line = 0; line < 5; ++line) five_lines = std::min(head.find('\n', five_lines), head.size()) + 1;
  const std::vector<std::string_view> lines = split_lines(head.substr(0, five_lines));
  if (lines.size() >= 5 && starts_with_numbers(lines[1], 1) && starts_with_numbers(lines[2], 3) &&
      starts_with_numbers(lines[3], 3) && starts_with_numbers(lines[4], 3))
    return StructureFormat::poscar;
  const std::string start = lowercase(trim(head).substr(0, 1 << 12));
  if (start.starts_with("item:")) return StructureFormat::lammps_dump;
  if (contains_any(start, {"atom types"}) && contains_any(start, {"xlo", "avec"})) return StructureFormat::lammps_data;
  if (has_cif_line(head)) return StructureFormat::cif;
  if (other_format(path, head)) return StructureFormat::unknown;
  if (const std::string_view body = trim(text); parse_integer(body.substr(0, body.find('\n'))))
    return StructureFormat::xyz;

  const std::string name = lowercase(without_gz(path).filename().string());
  if (name.ends_with("cif")) return StructureFormat::cif;
  if (name.ends_with("xyz")) return StructureFormat::xyz;
  const bool vasp = name.ends_with(".vasp") || contains_any(name, {"poscar", "contcar", "xdatcar"});
  return vasp ? StructureFormat::poscar : StructureFormat::unknown;
}

Structure parse_structure(const StructureText& source) {
  const StructureFormat format = structure_format(source.name, source.text);
  if (format == StructureFormat::unknown) refuse_other_format(source.name, source.text);
  constexpr std::array readers{read_cif, read_poscar, read_xyz, read_lammps_data, read_lammps_dump};
  return readers[static_cast<int>(format) - 1](source);
}

bool is_streamed(const std::filesystem::path& path, const ReadOptions& options) {
  constexpr int usual_packing = 4;
  std::error_code unknown;
  const std::uintmax_t bytes =
      std::filesystem::file_size(path, unknown) * (without_gz(path) == path ? 1 : usual_packing);
  return options.frames || (!unknown && bytes > limits::structure_bytes && FrameTexts::can_read(path));
}

Structure read_structure(const std::filesystem::path& path, const ReadOptions& options, const std::string& where,
                         Notices& notices) {
  if (is_binary_format(path)) refuse_other_format(path, "");
  if (options.frames && !options.block.empty())
    refuse(where, "'block' takes one frame, and 'frames' the mean of several. Keep one of the two.");
  if (is_streamed(path, options))
    return (options.frames ? read_trajectory : read_one_frame)(path, options, where, notices);
  return parse_structure(
      {path.string(), plain_spacing(read_text(path, limits::structure_bytes, where)), options, notices});
}

void Snapshot::resize(std::size_t count, Parts parts, bool has_charges) {
  names.resize(count);
  positions.resize(parts == Parts::positions ? count : 0);
  charges.resize(has_charges ? count : 0);
}

Structure structure_of(const Cell& cell) {
  Structure structure{cell.lattice, {}, cell.periodic, true, cell.where};
  for (const Ion& ion : cell.ions)
    structure.sites.push_back({ion.at, {{ion.element, ion.label, 1, ion.charge, ion.where}}});
  return structure;
}

std::optional<double> charge_in_symbol(std::string_view symbol) {
  symbol = symbol.substr(0, std::min(symbol.find(','), symbol.find("spin")));
  const std::size_t start = symbol.find_first_of("0123456789+-");
  if (start == std::string_view::npos) return std::nullopt;
  std::string_view rest = trim(symbol.substr(start));
  if (rest.ends_with(')') || rest.ends_with('}')) rest.remove_suffix(1);
  if (rest.empty()) return std::nullopt;
  const char sign = rest.front() == '+' || rest.front() == '-' ? rest.front() : rest.back();
  if (sign != '+' && sign != '-') return std::nullopt;
  std::optional<double> size = static_cast<double>(rest.size());
  if (rest.find_first_not_of(sign) != std::string_view::npos)
    size = parse_number(rest.front() == sign ? rest.substr(1) : rest.substr(0, rest.size() - 1));
  if (!size || *size < 0) return std::nullopt;
  return sign == '+' ? *size : -*size;
}

Vec3 read_three(const std::vector<std::string_view>& fields, std::size_t first, const std::string& where,
                std::string_view what) {
  Vec3 vector;
  for (int axis = 0; axis < 3; ++axis) {
    if (first + axis >= fields.size())
      refuse(where, "{} needs three numbers, and the line ends early. The file may be truncated; restore it.", what);
    const std::optional<double> value = parse_number(fields[first + axis]);
    if (!value || std::abs(*value) > limits::coordinate)
      refuse(where, "found '{}' in {}. Give three finite numbers.", excerpt(fields[first + axis]), what);
    vector[axis] = *value;
  }
  return vector;
}

void split_atom_line(std::string_view text, std::size_t columns, const StructureText& source, std::size_t line,
                     std::vector<std::string_view>& fields) {
  fields.clear();
  const auto is_space = [](char letter) { return letter == ' ' || letter == '\t'; };
  for (const auto* end = text.begin(); fields.size() < columns;) {
    const auto* first = std::find_if_not(end, text.end(), is_space);
    if (first == text.end())
      refuse(source.line(line), "the line has {} columns, not {}. The file may be truncated; restore it.",
             fields.size(), columns);
    end = std::find_if(first, text.end(), is_space);
    fields.emplace_back(first, end);
  }
}

Vec3 read_position(const std::vector<std::string_view>& fields, const std::array<std::size_t, 3>& columns,
                   const StructureText& source, std::size_t line) {
  Vec3 position;
  for (int axis = 0; axis < 3; ++axis) {
    position[axis] = parse_number(fields[columns[axis]]).value_or(2 * limits::coordinate);
    if (std::abs(position[axis]) > limits::coordinate)
      refuse(source.line(line), "found '{}' in a position. Give three finite numbers.", excerpt(fields[columns[axis]]));
  }
  return position;
}

std::int64_t read_id(std::string_view field, const StructureText& source, std::size_t line) {
  const std::optional<std::int64_t> id = parse_integer(field);
  if (!id) refuse(source.line(line), "found '{}' for an atom's id. Give a whole number.", excerpt(field));
  return *id;
}

void check_ion_count(double count, const std::string& where) {
  if (count > limits::ions)
    refuse(where, "the cell has more than the limit of {} ions. Use a smaller cell.", limits::ions);
}

}  // namespace potmap
