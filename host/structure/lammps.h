// What LAMMPS's data files and dumps have in common.
#pragma once

#include <map>
#include <set>

#include "host/structure/structure.h"

namespace potmap {

/// The elements of a file's types of atom.
class AtomTypes {
 public:
  /// The user's `types` win over whatever the file says.
  explicit AtomTypes(const StructureText& source) : source_(source) {}

  /// A name that the file gives a type, if that starts with an element.
  void name(std::string_view type, std::string_view word);
  void weigh(std::string_view type, double mass) { masses_[std::string(type)] = mass; }

  /// One for each atom, in order. Where several types have one element, each label is the element and the type.
  [[nodiscard]] std::vector<Occupant> occupants(const std::vector<std::string_view>& types,
                                                const std::vector<std::size_t>& lines) const;

 private:
  [[nodiscard]] std::map<std::string_view, std::string> elements_of(const std::set<std::string_view>& types) const;

  const StructureText& source_;
  std::map<std::string, std::string> named_;
  std::map<std::string, double> masses_;
};

/// The places of the ids, from the lowest on. Refuses one that is given twice.
std::vector<std::size_t> order_of_ids(const std::vector<std::int64_t>& ids, const std::string& where);

/// Refuses a style of units whose lengths are not in angstrom, or whose charges are not in e.
void require_angstrom(std::string_view units, const std::string& where);

/// The sites for these atoms and their charges, which are empty if the file has none.
void enter_atoms(Structure& structure, std::vector<Occupant> atoms, const std::vector<Vec3>& positions,
                 const std::vector<std::string_view>& charges, const StructureText& source);

}  // namespace potmap
