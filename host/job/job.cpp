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

void warn_near_border(const TableBuilder& builder, const std::vector<Wide3>& points, const std::string& what,
                      Notices& notices) {
  if (!builder.summation()) return;
  const Summation& summation = *builder.summation();
  const Ball core = paper_table_core(builder.solid(), summation);
  if (std::any_of(points.begin(), points.end(),
                  [&](const Wide3& p) { return norm(p - core.centre) > core.radius / 2; }))
    notices.push_back(warning(summation.where,
                              "{} near the border of the {}-shell table, where the finite sum departs from "
                              "the crystal's potential. Use more shells, or remove 'summation'.",
                              what, summation.shells));
}

SharedBuilder JobReader::builder_for(SolidSpec spec, double tolerance, const std::optional<Summation>& summation) {
  SharedBuilder& builder = builders_[describe_solid(spec, tolerance, summation)];
  if (!builder)
    builder = std::make_shared<const TableBuilder>(
        std::make_shared<const Solid>(make_solid(std::move(spec), tolerance, notices_)), tolerance, summation);
  if (builder->rounding_error() > tolerance)
    notices_.push_back(warning(builder->solid().base.planes().front()->where,
                               "on a face of so high an index, rounding may leave an error of {:.1e}, so the tolerance "
                               "of {:g} is not assured.",
                               builder->rounding_error(), tolerance));
  return builder;
}

std::vector<Job> JobReader::read(const fs::path& file) { return parse(read_text(file, limits::job_bytes), file); }

std::vector<Job> JobReader::parse(const std::string& text, const fs::path& file) {
  const Node root = parse_yaml(text, file.string());
  root.allow_keys({"crystal", "units", "tolerance", "shape", "defects", "summation", "maps", "preview"});
  const auto units = root.find("units"), tolerance = root.find("tolerance"), maps = root.find("maps");
  const Units job_units = units ? static_cast<Units>(units->keyword({"volt", "reduced"})) : Units::volt;
  const std::optional<Summation> summation = bulk_only_ ? std::nullopt : read_summation(root.find("summation"));
  // The paper's sum has no error bound; there the tolerance only limits what the tiled method may add.
  const double usual = summation ? limits::tightest_tolerance : Accuracy{}.tolerance;
  const double job_tolerance =
      tolerance ? tolerance->number(limits::tightest_tolerance, limits::loosest_tolerance) : usual;
  const bool preview = root.find("preview") && root.find("preview")->boolean();
  if (options_.units && *options_.units != job_units && !bulk_only_)
    refuse("--units", "a job's lengths are in its own units. Change 'units' in {} instead.", file.string());

  const auto shapes = bulk_only_ ? std::vector<Variant<SolidSpec>>(1) : read_shape(root);
  std::vector<Job> jobs;
  for (const Variant<Cell>& cell :
       read_crystal(root.at("crystal", "{preset: NaCl}"), file.parent_path(), options_, notices_))
    for (Variant<SolidSpec> shape : shapes) {
      shape.value.cell = cell.value;
      shape.value.units = options_.units.value_or(job_units);
      Job job{file, builder_for(std::move(shape.value), options_.tolerance.value_or(job_tolerance), summation), {}};
      if (maps && !maps->is_null() && !bulk_only_)
        job.maps = read_maps(*maps, job.solid(), cell.suffix + shape.suffix, preview);
      for (const MapSpec& map : job.maps)
        warn_near_border(*job.builder, map.grid().corners(), fmt::format("the map '{}' reaches", map.name), notices_);
      jobs.push_back(std::move(job));
    }
  return jobs;
}

Job JobReader::read_one(const fs::path& file, bool bulk) {
  bulk_only_ = bulk;
  Structure structure;
  const std::vector<std::string> presets = preset_names();
  const auto named = [&](const std::string& preset) { return lowercase(preset) == lowercase(file.string()); };
  if (std::error_code unknown;
      !fs::is_regular_file(file, unknown) && std::any_of(presets.begin(), presets.end(), named)) {
    structure = structure_of(preset_cell(file.string(), file.string()));
  } else if (const std::string text = read_text(file, limits::structure_bytes); !looks_like_job(file, text)) {
    structure = parse_structure({file.string(), plain_spacing(text), options_.read, notices_});
  } else {
    std::vector<Job> jobs = parse(text, file);
    if (jobs.size() > 1)
      refuse(file.string(), "the job sweeps over {} solids, and this command takes one. Name one file and one face.",
             jobs.size());
    return std::move(jobs.front());
  }
  return {file, bulk_of(std::move(structure)), {}};
}

SharedBuilder JobReader::bulk_of(Structure structure) {
  SolidSpec spec;
  spec.cell = finish_cell(std::move(structure), options_, notices_);
  spec.units = options_.units.value_or(Units::volt);
  return builder_for(std::move(spec), options_.tolerance.value_or(Accuracy{}.tolerance), {});
}

}  // namespace potmap
