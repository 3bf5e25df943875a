// A charge for each atom, from a list or from a program that partitions a DFT density.
#pragma once

#include "host/structure/structure.h"

namespace potmap {

struct AtomCharges {
  std::vector<double> list;  ///< or else they are in the file
  std::filesystem::path file;
  /// By element or site label. With it, the numbers count electrons, and a charge is this less that count.
  std::map<std::string, double> valence;
  std::string where;

  [[nodiscard]] bool any() const { return !list.empty() || !file.empty(); }
};

/// The file is Bader's ACF.dat, Chargemol's net atomic charges, or a column of numbers.
void give_atom_charges(Structure& structure, const AtomCharges& given, Notices& notices);

}  // namespace potmap
