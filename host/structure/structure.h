// A structure as its file has it, before any charges are settled.
#pragma once

#include <fmt/compile.h>

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/cell/bonds.h"
#include "host/cell/cell.h"
#include "potmap/potmap.h"

namespace potmap {

/// One kind of atom on a site.
struct Occupant {
  std::string element, label;
  double occupancy = 1;
  std::optional<double> charge;
  std::string where;
};

/// The most that the occupancies of one site add up to. Refined ones may pass 1 a little.
inline constexpr double full_site = 1.05;

struct StructureSite {
  Fractional at;
  std::vector<Occupant> occupants;
};

/// What a structure file says, before its charges are settled.
struct Structure {
  Basis lattice{};
  std::vector<StructureSite> sites;
  std::array<bool, 3> periodic{true, true, true};
  bool has_lattice = true;  ///< or else the lattice is only a box around the sites
  std::string where;
  /// Along which axes ions may have been wrapped into the cell. A source that calls an axis open has not wrapped it.
  std::array<bool, 3> wrapped{true, true, true};

  std::string missing_hydrogen;  ///< what shows that the sites lack hydrogen, if anything does
  std::string unread_charges;    ///< the refusal for a guess, if the file has a column that may hold charges
  std::string charge_advice{};   ///< what to check first if the cell has a net charge
  bool is_reordered = false;     ///< the sites are in the order of their ids, and the file's lines are not
  std::optional<Frames> frames{};

  /// Through all sites in turn.
  [[nodiscard]] std::vector<Occupant*> occupants();
};

/// Partial sites that are too near to be two ions, and together hold no more than one, become one at their mean place.
void merge_split_sites(Structure& structure, Notices& notices);

/// One atom for each site: its main occupant, with a nonmetal counting threefold, so that Al/Si sites keep their bonds.
Neighbourhood neighbourhood_of(const Structure& structure);

/// How to read a structure file.
struct ReadOptions {
  std::string block;          ///< the number or name of the block or frame to read; empty for the first
  std::string charge_column;  ///< the name or number of the column of charges, or "none"; empty to find it
  std::map<std::string, std::string> types{};  ///< the element of each type of atom
  std::optional<FrameRange> frames{};
};

/// A structure file's text, and what its reader should do with it.
struct StructureText {
  std::string name;
  std::string text;
  ReadOptions options;
  Notices& notices;
  std::size_t lines_before = 0;  ///< in its file, if it is one frame of that

  [[nodiscard]] std::string line(std::size_t index) const {
    return fmt::format(FMT_COMPILE("{}:{}"), name, lines_before + index + 1);
  }
  /// Which of several blocks or frames to read, given their names.
  [[nodiscard]] std::size_t choose(const std::vector<std::string>& names, std::string_view kind) const;
};

Structure read_cif(const StructureText& source);
Structure read_poscar(const StructureText& source);
/// The lines of a POSCAR's header and positions, of a text that goes on or ends early.
std::size_t poscar_length(const StructureText& source);
Structure read_xyz(const StructureText& source);
Structure read_lammps_data(const StructureText& source);
Structure read_lammps_dump(const StructureText& source);

/// The atoms of one frame of a trajectory, which are much quicker to read than its Structure. It refers to the text.
struct Snapshot {
  enum class Parts : std::uint8_t { names, positions };  ///< the positions come with the names

  std::optional<Basis> lattice;
  Vec3 origin;  ///< of its box
  std::array<bool, 3> periodic{true, true, true};
  std::vector<Vec3> positions{};
  std::vector<std::string_view> names{}, charges{};  ///< as they are written; there may be no charges
  std::vector<std::int64_t> ids{};

  void resize(std::size_t count, Parts parts, bool has_charges);
};
Snapshot xyz_snapshot(const StructureText& frame, Snapshot::Parts parts);
Snapshot poscar_snapshot(const StructureText& frame, Snapshot::Parts parts);
Snapshot dump_snapshot(const StructureText& frame, Snapshot::Parts parts);

enum class StructureFormat : std::uint8_t { unknown, cif, poscar, xyz, lammps_data, lammps_dump };
/// By the content first, then by the name.
StructureFormat structure_format(const std::filesystem::path& path, std::string_view text);
Structure parse_structure(const StructureText& source);
Structure read_structure(const std::filesystem::path& path, const ReadOptions& options, const std::string& where,
                         Notices& notices);

/// Whether a file is read frame by frame: where the options ask for frames, or a trajectory passes the limit of size.
bool is_streamed(const std::filesystem::path& path, const ReadOptions& options);

Structure structure_of(const Cell& cell);

/// The charge in a type symbol, however it is spelled: Fe3+, Fe+3, Fe+++, O2-, Na+, Fe2.5+, "Fe2+,spin=4".
std::optional<double> charge_in_symbol(std::string_view symbol);
/// Three numbers from the fields of a line, from `first` on.
Vec3 read_three(const std::vector<std::string_view>& fields, std::size_t first, const std::string& where,
                std::string_view what);
/// These three word a message only if they refuse, which matters for a long trajectory. `line` counts from 0.
void split_atom_line(std::string_view text, std::size_t columns, const StructureText& source, std::size_t line,
                     std::vector<std::string_view>& fields);
Vec3 read_position(const std::vector<std::string_view>& fields, const std::array<std::size_t, 3>& columns,
                   const StructureText& source, std::size_t line);
std::int64_t read_id(std::string_view field, const StructureText& source, std::size_t line);
/// In an XYZ file, VEC1, VEC2 and VEC3, or Tv, name the periodic lattice vectors on lines like an atom's.
bool is_lattice_line(std::string_view line);
void check_ion_count(double count, const std::string& where);

}  // namespace potmap
