// Leaves elements or labelled sites out of a crystal whose charges are known.
#pragma once

#include "host/structure/structure.h"

namespace potmap {

class Omission {
 public:
  /// Refuses a name that is neither an element nor a label of the structure.
  Omission(const std::vector<std::string>& names, const Structure& structure, Notices& notices);

  /// Gives each such occupant of a mixed site a site of its own, so that the others stay.
  void part_sites(Structure& structure) const;
  [[nodiscard]] bool takes(const std::string& element, const std::string& label) const;
  /// Moves those ions to the cell's `omitted`. A background takes up their charge.
  void apply(Cell& cell, Notices& notices) const;

 private:
  std::vector<std::string> names_;  ///< that some ion has
};

}  // namespace potmap
