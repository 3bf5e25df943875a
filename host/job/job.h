// Job files as plain, checked data. Reading one builds no solid.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "host/base/grid.h"
#include "host/charges/charges.h"
#include "host/job/stored_quantity.h"
#include "host/job/sweep.h"
#include "host/solid/problem.h"
#include "kernels/charge.h"
#include "potmap/potmap.h"

namespace potmap {

/// Those that a batch draws beside a map.
struct Pictures {
  bool preview = false;
  std::vector<ViewSettings> views;  ///< by ParaView
};

/// A map with its place settled.
struct MapSpec {
  std::string name, where;
  Vec3 origin;
  std::vector<Vec3> axes;
  Int3 points{1, 1, 1};
  bool endpoint = true;
  bool single_precision = false;
  int compression = 0;
  bool field = false, gradient = false, clearance = false;
  Pictures pictures{};
  bool is_plane_above = false;  ///< it was placed by its height over the first cut

  [[nodiscard]] Grid grid() const;
  [[nodiscard]] Order order() const { return gradient ? Order::gradient : field ? Order::field : Order::potential; }
};

/// Refuses a name that is no plain file name.
void check_name(const MapSpec& map);
/// Refuses parallel or empty axes, and a grid past the limits.
void check_grid(const MapSpec& map);

/// Where a map is centred: at a position, on selected ions, or on the middle of the first body's features.
struct MapCentre {
  struct OnFeatures {};
  std::variant<Vec3, Selector, OnFeatures> place;
  std::string where;
};

/// The ways to say where a map lies.
struct ByAxes {};
struct ByCells {
  Vec3 cells;
  bool has_origin;
};
struct AboveSurface {
  std::vector<double> heights;
  bool numbered = false;        ///< the heights are a list, and each name ends in its place there
  std::array<double, 2> sides;  ///< in surface cells, unless it is a rectangle
  bool is_rectangle = false;
  std::optional<double> thickness;
  std::optional<MapCentre> centre;
};
struct SideView {
  std::vector<std::int64_t> along;
  std::optional<MapCentre> through;
  double width;
  std::array<double, 2> heights;
};
struct InLatticePlane {
  std::vector<std::int64_t> miller;
  std::optional<MapCentre> through;
  std::array<double, 2> size;
  std::vector<std::int64_t> along;  ///< the first side; by default the plane's shortest period
};
struct AroundSolid {
  double margin;
};

/// An entry of a job's `maps`. Unless it gives its axes, they and its origin follow from the solid.
struct MapEntry {
  MapSpec spec;
  std::variant<ByAxes, ByCells, AboveSurface, SideView, InLatticePlane, AroundSolid> place;
  std::vector<double> spacing;  ///< for each axis, in place of its points
  std::string place_where, grid_where;

  /// The heights of its maps, if it gives a list of them; else null.
  [[nodiscard]] const std::vector<double>* listed_heights() const {
    const auto* above = std::get_if<AboveSurface>(&place);
    return above && above->numbered ? &above->heights : nullptr;
  }
};

/// One solid and its maps. A job file with a sweep holds several.
struct Job {
  std::filesystem::path file;
  Problem problem;
  std::vector<MapEntry> maps;
  std::string where = file.string();  ///< for messages
  std::string swept_file{};           ///< its structure file, if that is one of several
};

/// The job's maps in its solid.
std::vector<MapSpec> place_maps(const Job& job, const Solid& solid, Notices& notices);

/// What the caller says about a crystal overrides the job. These are in the job's own terms.
std::optional<Units> units_in(const CrystalSettings& options);
Smearing smearing_in(const CrystalSettings& options);
Radii radii_in(const CrystalSettings& options);

std::vector<Job> read_jobs(const std::filesystem::path& file, Sweep& sweep, Notices& notices);
std::vector<Job> parse_jobs(const std::string& text, const std::filesystem::path& file, const CrystalSettings& options,
                            Sweep& sweep, Notices& notices);
/// It refuses any bad member of a sweep.
std::vector<Job> parse_jobs(const std::string& text, const std::filesystem::path& file, const CrystalSettings& options,
                            Notices& notices);
/// A job file without a sweep, a structure file, or a preset's name.
Job read_one(const std::filesystem::path& file, const CrystalSettings& options, Notices& notices);
/// A structure with no shape.
Problem bulk_problem(Structure structure, const CrystalSettings& options, Notices& notices);

/// The job as YAML, with every default filled in and the crystal written out. Reading it gives the same bits.
std::string describe_problem(const Problem& problem);
std::string describe_job(const Problem& problem, const MapSpec& map);
/// An entry of its 'maps'.
std::string describe_map(const MapSpec& map);
/// Its 'crystal' section alone.
std::string describe_cell(const Cell& cell);
/// Each gives its line, or nothing if the job needs none.
std::string describe_smearing(const Smearing& smearing);
std::string describe_radii(const Radii& radii);
std::string describe_omit(const std::vector<std::string>& names);
/// As a double-quoted YAML string.
std::string yaml_string(std::string_view text);

}  // namespace potmap
