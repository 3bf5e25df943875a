// The radii that a job gives its ions.
#pragma once

#include <map>
#include <string>

#include "host/base/error.h"
#include "host/shape/piece.h"

namespace potmap {

/// They decide the clearance, and never the potential.
struct Radii {
  /// `drawn` is no job's: the ionic radii, with room around the smallest cations, for pictures of a job without radii.
  enum class Table : std::uint8_t { none, ionic, vdw, drawn };
  Table table = Table::none;
  std::map<std::string, double> by_element{};  ///< in the job's unit of length; an element without one has 0
  Where where{};

  [[nodiscard]] bool any() const { return table != Table::none || !by_element.empty(); }
  /// In the job's unit of length.
  [[nodiscard]] double of(const PlacedIon& ion, const Scale& scale) const;
  /// No ion of this element has a larger one, whatever its charge.
  [[nodiscard]] double most_of(const std::string& element, const Scale& scale) const;
  friend auto operator<=>(const Radii&, const Radii&) = default;
};

}  // namespace potmap
