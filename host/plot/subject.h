// The solid that a stored map is of, as pictures need to know it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/plot/colour.h"
#include "host/solid/clearance.h"
#include "host/store/stored_map.h"

namespace potmap {

struct Title {
  std::string formula;  ///< whose digits are subscripts
  std::string rest;
};

/// A place where the solid is not as its crystal is.
struct MarkedSite {
  enum class Kind : std::uint8_t { vacancy, substitute, added, omitted };
  Kind kind;
  PlacedIon ion;
  std::string name;  ///< for a legend: "O vacancy"
};

class Subject {
 public:
  explicit Subject(const StoredMap& map);

  [[nodiscard]] const Solid& solid() const { return solid_; }
  [[nodiscard]] const MapSpec& spec() const { return spec_; }
  /// The edge of a cube that holds one ion of the crystal. A cell with an open axis gives no more than a usual bond.
  [[nodiscard]] double spacing() const { return spacing_; }
  [[nodiscard]] const char* length_unit() const { return solid_.units == Units::volt ? "Å" : "d"; }
  /// By the job's radii, or else by those that pictures take.
  [[nodiscard]] const Clearance& free_space() const { return free_space_; }
  /// Its usual one; but darker if that of a more electronegative element of the solid is much the same.
  [[nodiscard]] Colour colour_of(const std::string& element) const;
  /// The part of an ion that a picture covers.
  [[nodiscard]] double core_radius(const PlacedIon& ion) const;

  /// The first cut, if there is one and these axes lie in it.
  [[nodiscard]] std::optional<Surface> surface_along(const Vec3& first, const Vec3& second) const;
  /// The height of the lowest terrace along the first cut's normal.
  [[nodiscard]] Wide lowest_terrace() const;
  /// "CaCO3 (1 0 4), 2 Å above the surface"
  [[nodiscard]] Title title(const Grid& grid) const;
  /// At most some thousands of each defect that repeats, and of omitted sites; else none of those.
  [[nodiscard]] std::vector<MarkedSite> marked_sites(const Box& box) const;

  Subject(const Subject&) = delete;
  Subject& operator=(const Subject&) = delete;

 private:
  explicit Subject(Job job);

  MapSpec spec_;
  Solid solid_;
  double spacing_;
  Clearance free_space_;
  std::map<std::string, Colour> colours_;
};

/// "4 2 −1"
std::string typeset(const Int3& indices);
/// The direction's products with these vectors of the body, if they stand in the ratios of whole numbers up to 50.
std::optional<Int3> indices_along(const BodySpec& body, const WideBasis& vectors, const Vec3& direction);

}  // namespace potmap
