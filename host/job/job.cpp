#include "host/job/job.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/crystal/presets.h"
#include "host/job/sections.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

std::optional<Summation> read_summation(const std::optional<Node>& node) {
  if (!node) return std::nullopt;
  node->allow_keys({"unit", "shells", "growth"});
  Summation summation;
  summation.where = node->where();
  if (const auto unit = node->find("unit")) summation.unit = parse_unit(unit->text(), unit->where());
  if (const auto shells = node->find("shells")) summation.shells = static_cast<int>(shells->integer(1, limits::shells));
  if (const auto growth = node->find("growth"))
    summation.growth = static_cast<Growth>(growth->keyword({"cube", "sphere"}));
  return summation;
}

bool looks_like_job(const fs::path& file, std::string_view text) {
  const std::string extension = lowercase(without_gz(file).extension().string());
  return extension == ".yaml" || extension == ".yml" || structure_format(file, text) == StructureFormat::unknown;
}

}  // namespace

std::vector<Job> read_jobs(const fs::path& file, Notices& notices) {
  return parse_jobs(read_text(file, limits::job_bytes), file, {}, notices);
}

std::vector<Job> parse_jobs(const std::string& text, const fs::path& file, const CrystalOptions& options,
                            Notices& notices) {
  const Node root = parse_yaml(text, file.string());
  root.allow_keys({"crystal", "units", "tolerance", "shape", "defects", "summation", "maps", "preview"});
  const auto units = root.find("units"), tolerance = root.find("tolerance"), maps = root.find("maps");
  const Units job_units = units ? static_cast<Units>(units->keyword({"volt", "reduced"})) : Units::volt;
  const std::optional<Summation> summation = options.bulk_only ? std::nullopt : read_summation(root.find("summation"));
  // The paper's sum has no error bound; there the tolerance only limits what the tiled method may add.
  const double usual = summation ? limits::tightest_tolerance : default_tolerance;
  const double job_tolerance =
      tolerance ? tolerance->number(limits::tightest_tolerance, limits::loosest_tolerance) : usual;
  const bool preview = root.find("preview") && root.find("preview")->boolean();
  if (options.units && *options.units != job_units && !options.bulk_only)
    refuse(option("units"), "a job's lengths are in its own units. Change 'units' in {} instead.", file.string());

  const auto shapes = options.bulk_only ? std::vector<Variant<SolidSpec>>(1) : read_shape(root);
  const std::vector<Variant<Cell>> cells =
      read_crystal(root.at("crystal", "{preset: NaCl}"), file.parent_path(), options, notices);
  const std::vector<MapEntry> entries =
      maps && !maps->is_null() && !options.bulk_only ? read_maps(*maps, preview) : std::vector<MapEntry>{};
  std::vector<Job> jobs;
  for (const Variant<Cell>& cell : cells)
    for (const Variant<SolidSpec>& shape : shapes) {
      Job& job =
          jobs.emplace_back(Job{file, {shape.value, options.tolerance.value_or(job_tolerance), summation}, entries});
      job.problem.solid.cell = cell.value;
      job.problem.solid.units = options.units.value_or(job_units);
      for (MapEntry& entry : job.maps) entry.spec.name += cell.suffix + shape.suffix;
    }
  return jobs;
}

Job read_one(const fs::path& file, const CrystalOptions& options, Notices& notices) {
  const std::vector<std::string> presets = preset_names();
  const auto named = [&](const std::string& preset) { return lowercase(preset) == lowercase(file.string()); };
  if (std::error_code unknown;
      !fs::is_regular_file(file, unknown) && std::any_of(presets.begin(), presets.end(), named))
    return {file, bulk_problem(structure_of(preset_cell(file.string(), file.string())), options, notices), {}};
  const std::string text = read_text(file, limits::structure_bytes);
  if (!looks_like_job(file, text))
    return {
        file,
        bulk_problem(parse_structure({file.string(), plain_spacing(text), options.read, notices}), options, notices),
        {}};
  std::vector<Job> jobs = parse_jobs(text, file, options, notices);
  if (jobs.size() > 1)
    refuse(file.string(), "the job sweeps over {} solids, and only one can be taken here. Name one file and one face.",
           jobs.size());
  return std::move(jobs.front());
}

Problem bulk_problem(Structure structure, const CrystalOptions& options, Notices& notices) {
  return {{finish_cell(std::move(structure), options, notices), options.units.value_or(Units::volt)},
          options.tolerance.value_or(default_tolerance),
          {}};
}

}  // namespace potmap
