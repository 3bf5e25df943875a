// Recognises formats that potmap does not read, and says how to convert them.
#include "host/structure/other_formats.h"

#include <algorithm>
#include <vector>

#include "host/base/error.h"
#include "host/base/text.h"

namespace potmap {
namespace {

struct Signature {
  OtherFormat format;
  std::string_view endings;               ///< of the file's name, apart by spaces
  std::vector<std::string_view> words{};  ///< in lower case, all of which its text holds
};

constexpr std::string_view pymatgen_json = "a pymatgen structure in JSON";

const std::vector<Signature>& signatures() {
  static const std::vector<Signature> all{
      {{"a CASTEP cell file", "castep-cell"}, ".cell", {"%block lattice_", "%block positions_"}},
      {{"CASTEP's output", "castep-castep"}, ".castep"},
      {{"Quantum ESPRESSO's output", "espresso-out"}, ".pwo", {"program pwscf"}},
      {{"a Quantum ESPRESSO input", "espresso-in"}, ".pwi", {"&system", "atomic_positions"}},
      {{"VASP's vasprun.xml", "vasp-xml"}, "vasprun.xml", {"<modeling>"}},
      {{"VASP's OUTCAR", "vasp-out"}, "outcar", {" vasp.", "potcar:"}},
      {{"an XSF file", "xsf"}, ".xsf .axsf", {"primvec", "primcoord"}},
      {{"a Gaussian cube", "cube"}, ".cube .cub", {"outer loop"}},
      {{"an FHI-aims geometry", "aims"}, "geometry.in geometry.in.next_step", {"\nlattice_vector ", "\natom"}},
      {{"an ABINIT input", "abinit-in"}, ".abi", {"znucl", "typat"}},
      {{"a CP2K restart file", "cp2k-restart"}, ".restart", {"&subsys", "&coord"}},
      {{"a SIESTA XV file", "siesta-xv"}, ".xv"},
      {{"a SIESTA input", ""}, ".fdf", {"chemicalspecieslabel"}},
      {{"a PDB file", "proteindatabank"}, ".pdb .ent", {"cryst1 "}},
      {{"a SHELX file", "res"}, ".res .ins", {"\ncell ", "\nsfac "}},
      {{"a DFTB+ gen file", "gen"}, ".gen"},
      {{"a GROMACS file", "gromacs"}, ".gro"},
      {{"a WIEN2k struct file", "struct"}, ".struct", {"nonequiv.atoms"}},
      {{"a Materials Studio file", "xsd"}, ".xsd"},
      {{"a Materials Studio archive", "dmol-car"}, ".car", {"!biosym archive"}},
      {{"a Turbomole coord file", "turbomole"}, "", {"$coord", "$end"}},
      {{"a Gaussian input", "gaussian-in"}, ".gjf"},
      {{"a GULP input", ""}, ".gin"},
      {{"an MDL molfile", "mol"}, ".mol .sdf"},
      {{pymatgen_json, ""}, "", {"\"lattice\"", "\"sites\"", "\"species\""}},
      {{"an ASE database in JSON", "json"}, "", {"\"numbers\"", "\"positions\"", "\"pbc\""}},
      {{"an ASE trajectory", "traj"}, ".traj"}};
  return all;
}

/// So that a shell takes it as one word.
std::string quoted_for_shell(const std::string& name) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) || std::string_view("._/+-").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (std::ranges::all_of(name, is_plain)) return name;
  std::string quoted = "'";
  for (const char letter : name) quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + "'";
}

}  // namespace

std::optional<OtherFormat> other_format(const std::filesystem::path& path, std::string_view text) {
  const std::string name = lowercase(without_gz(path).filename().string());
  if (name.ends_with("xyz")) return std::nullopt;  // whose comment may hold any words
  const std::string head = "\n" + lowercase(text.substr(0, 1 << 16));
  const auto in_text = [&](std::string_view word) { return head.find(word) != std::string::npos; };
  for (const Signature& each : signatures())
    if (!each.words.empty() && std::ranges::all_of(each.words, in_text)) return each.format;
  for (const Signature& each : signatures())
    if (std::ranges::any_of(split(each.endings), [&](std::string_view ending) { return name.ends_with(ending); }))
      return each.format;
  return std::nullopt;
}

bool is_binary_format(const std::filesystem::path& path) {
  std::error_code unknown;
  return lowercase(path.extension().string()) == ".traj" && std::filesystem::is_regular_file(path, unknown);
}

void refuse_other_format(const std::filesystem::path& path, std::string_view text) {
  const std::optional<OtherFormat> format = other_format(path, text);
  const std::string files = fmt::format("{} {}", quoted_for_shell(path.string()),
                                        quoted_for_shell(without_gz(path).replace_extension(".cif").string()));
  const std::string remedy =
      !format                         ? fmt::format("If ASE knows its format, this converts it: ase convert {}", files)
      : !format->ase_name.empty()     ? fmt::format("Convert it with: ase convert -i {} {}", format->ase_name, files)
      : format->name == pymatgen_json ? fmt::format("Convert it with: pmg structure --convert --filenames {}", files)
                                      : "Have that program write a CIF.";
  refuse(path.string() + ":1", "this is {}not a CIF, POSCAR, extended XYZ or LAMMPS file. {}",
         format ? fmt::format("{}, and ", format->name) : "", remedy);
}

}  // namespace potmap
