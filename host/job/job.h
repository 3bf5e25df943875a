#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/map/grid.h"
#include "host/map/table_cache.h"
#include "host/structure/charges.h"

namespace potmap {

struct MapSpec {
  std::string name, where;
  Vec3 origin;
  std::vector<Vec3> axes;
  Int3 points{1, 1, 1};
  bool endpoint = true;
  bool single_precision = false;
  int compression = 0;
  bool field = false, gradient = false;
  bool preview = false;

  [[nodiscard]] Grid grid() const;
  [[nodiscard]] Order order() const { return gradient ? Order::gradient : field ? Order::field : Order::potential; }
};

/// Refuses parallel or empty axes, and a grid past the limits.
void check_grid(const MapSpec& map);

/// One solid and its maps, checked. A job file with a sweep holds several.
struct Job {
  std::filesystem::path file;
  SharedBuilder builder;
  std::vector<MapSpec> maps;

  [[nodiscard]] const Solid& solid() const { return builder->solid(); }
};

/// The paper's finite sum has no error bound, so points far from its centre get a warning that starts with `what`.
void warn_near_border(const TableBuilder& builder, const std::vector<Wide3>& points, const std::string& what,
                      Notices& notices);

/// What the command line may say about a crystal. It overrides the job.
struct CrystalOptions {
  std::vector<GivenCharge> charges;
  bool neutralize = false;
  ReadOptions read;
  std::optional<Units> units;
  std::optional<double> tolerance;
  std::optional<double> symmetrize;  ///< angstrom
  std::optional<bool> unwrap;
};

/// Settles a structure's charges, and moves its ions if the options ask for that.
Cell finish_cell(Structure structure, const CrystalOptions& options, Notices& notices);

/// Reads jobs. Those that describe the same solid get the same builder, and so share their tables.
class JobReader {
 public:
  explicit JobReader(Notices& notices, CrystalOptions options = {}) : notices_(notices), options_(std::move(options)) {}

  std::vector<Job> read(const std::filesystem::path& file);
  std::vector<Job> parse(const std::string& text, const std::filesystem::path& file);
  /// A job file without a sweep, a structure file, or a preset's name. With `bulk`, a job's shape is left out.
  Job read_one(const std::filesystem::path& file, bool bulk = false);

  /// A structure with no shape, in the options' units and tolerance.
  SharedBuilder bulk_of(Structure structure);
  SharedBuilder builder_for(SolidSpec spec, double tolerance, const std::optional<Summation>& summation);

 private:
  Notices& notices_;
  CrystalOptions options_;
  bool bulk_only_ = false;
  std::map<std::string, SharedBuilder> builders_;
};

/// The job as YAML, with every default filled in and the crystal written out. Reading it gives the same bits.
std::string describe_solid(const SolidSpec& spec, double tolerance, const std::optional<Summation>& summation);
std::string describe_job(const TableBuilder& builder, const MapSpec& map);
/// Its 'crystal' section alone.
std::string describe_cell(const Cell& cell);
/// With the fewest digits that give the same double. YAML 1.1 readers take 1e-12 for text, so that becomes 1.0e-12.
std::string yaml_number(double value);
/// As a double-quoted YAML string.
std::string yaml_string(std::string_view text);

}  // namespace potmap
