// The top level of a job, with its parts and sweeps.
#include "host/job/job.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/cell/miller.h"
#include "host/cell/presets.h"
#include "host/job/sections.h"
#include "host/structure/other_formats.h"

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

using Bodies = std::vector<BodySpec>;

/// The crystal, shape and defects of a job or of one of its parts: one body for each member of a sweep.
std::vector<Variant<BodySpec>> read_body(const Node& node, const fs::path& folder, const CrystalSettings& options,
                                         Sweep& sweep, Notices& notices) {
  std::vector<Variant<BodySpec>> bodies;
  for (Variant<Cell>& cell : read_crystal(node.at("crystal", "{preset: NaCl}"), folder, options, sweep, notices)) {
    std::vector<Variant<BodySpec>> shapes(options.bulk_only ? 1 : 0);
    if (!options.bulk_only) sweep.attempt(cell.file, notices, [&] { shapes = read_shape(node, cell.value, notices); });
    for (const Variant<BodySpec>& shape : shapes) {
      bodies.push_back({shape.value, cell.suffix + shape.suffix, cell.file});
      if (&shape == &shapes.back())
        bodies.back().value.cell = std::move(cell.value);
      else
        bodies.back().value.cell = cell.value;
    }
  }
  return bodies;
}

void check_parts_stand_alone(const Node& root, const Node& parts, Units units, const CrystalSettings& options) {
  for (const char* key : {"crystal", "shape", "defects"})
    if (const auto node = root.find(key))
      refuse(node->where(), "'parts' stands in place of '{}'. Move that into one of the parts.", key);
  if (units != Units::volt)
    refuse(parts.where(), "parts have no one bond length to measure by. Use 'units: volt', with lengths in angstrom.");
  if (!options.bulk_only && (!options.charges.empty() || !options.block.empty() || !options.charge_column.empty() ||
                             !options.charges_by_atom.empty() || !options.charges_file.empty()))
    refuse(parts.where(), "{}, {} and {} are for a single crystal. Put them under each part's 'crystal'.",
           option("charges"), option("block"), either("--charge-column", "charge_column"));
}

/// Every combination of the parts' sweeps. For the bulk alone, the first part's crystal.
std::vector<Variant<Bodies>> read_parts(const std::vector<Node>& parts, bool placed, const fs::path& folder,
                                        const CrystalSettings& options, Sweep& sweep, Notices& notices) {
  std::vector<Variant<Bodies>> solids(1);
  for (const Node& part : parts) {
    if (placed) part.allow_keys({"crystal", "shape", "defects", "upright", "rotate", "shift"});
    std::vector<Variant<BodySpec>> bodies = read_body(part, folder, options, sweep, notices);
    if (solids.size() * bodies.size() > limits::maps)
      refuse(part.where(), "the sweeps make more than the limit of {} solids. Split the job.", limits::maps);
    for (Variant<BodySpec>& body : bodies)
      if (placed && !options.bulk_only) body.value.placement = read_placement(part);
    std::vector<Variant<Bodies>> longer;
    for (const Variant<Bodies>& solid : solids)
      for (Variant<BodySpec>& body : bodies) {
        const char* joint = solid.file.empty() || body.file.empty() ? "" : " with ";
        longer.push_back({solid.value, solid.suffix + body.suffix, solid.file + joint + body.file});
        if (&solid == &solids.back())
          longer.back().value.push_back(std::move(body.value));
        else
          longer.back().value.push_back(body.value);
      }
    solids = std::move(longer);
    if (options.bulk_only) break;
  }
  return solids;
}

/// A job's own `upright` gives all of its parts the frame of the first.
void settle_uprights(Bodies& bodies, const std::optional<Node>& of_all_parts, Notices& notices) {
  BodySpec& first = bodies.front();
  if (const std::optional<Upright> upright = read_upright(of_all_parts, first.cell, notices)) {
    if (first.placement.moves() ||
        std::ranges::any_of(bodies, [](const BodySpec& body) { return body.upright.has_value(); }))
      refuse(upright->where,
             "this 'upright' is the first part's frame, for all parts. Remove that part's 'rotate' and "
             "'shift' and the parts' own 'upright', or else keep only those.");
    for (BodySpec& body : bodies) body.upright = Upright{{}, true, upright->where};
    first.upright = upright;
  }
  if (first.upright && first.upright->as_first_part)
    refuse(first.upright->where, "'upright: first' is for the parts after the first. Write 'upright: true'.");
}

/// The face and frame that the caller gives a crystal without a shape of its own.
void cut_as_asked(Problem& problem, const CrystalSettings& options, Notices& notices) {
  BodySpec& body = problem.bodies.front();
  if (options.bulk_only || (options.miller.empty() && (!options.upright || body.upright))) return;
  if (problem.bodies.size() > 1 || body.has_shape() || !body.defects.empty() || body.placement.moves())
    refuse(option(options.miller.empty() ? "upright" : "miller"),
           "this is for a structure file or a preset, and the job has its own shape, defects or parts. Write it into "
           "the job instead.");
  const std::string where = option("miller");
  if (!options.miller.empty())
    body.cuts.push_back({miller_indices(options.miller, body.cell, where, notices), {}, where});
  if (options.upright) body.upright = Upright{{}, false, option("upright")};
}

/// By its name; or else if it is no structure, and has a key that only a job has.
bool looks_like_job(const fs::path& file, std::string_view text) {
  const std::string extension = lowercase(without_gz(file).extension().string());
  if (extension == ".yaml" || extension == ".yml") return true;
  if (structure_format(file, text) != StructureFormat::unknown) return false;
  const std::string lower = plain_spacing(lowercase(text));
  for (const std::string_view key : {"crystal", "parts", "maps"})
    for (std::size_t at = lower.find(key); at != std::string::npos; at = lower.find(key, at + 1))
      if (const std::size_t next = lower.find_first_not_of("\"' ", at + key.size());
          next != std::string::npos && lower[next] == ':' &&
          (at == 0 || std::string_view("\n{\"' ").find(lower[at - 1]) != std::string_view::npos))
        return true;
  return trim(text).empty();
}

}  // namespace

std::optional<Units> units_in(const CrystalSettings& options) {
  if (!options.units.empty()) return lowercase(options.units) == "volt" ? Units::volt : Units::reduced;
  return options.reduced_units ? std::optional(Units::reduced) : std::nullopt;
}

std::vector<Job> read_jobs(const fs::path& file, Sweep& sweep, Notices& notices) {
  const std::string text = read_text(file, limits::job_bytes);
  try {
    return parse_jobs(text, file, {}, sweep, notices);
  } catch (const InputError&) {
    if (!looks_like_job(file, text) && other_format(file, text)) refuse_other_format(file, text);
    if (looks_like_job(file, text) || structure_format({}, text) == StructureFormat::unknown) throw;
    refuse(file.string(), "this is a structure file, which names no maps. {} writes a job for it.",
           either("'potmap init'", "draft_job"));
  }
}

std::vector<Job> parse_jobs(const std::string& text, const fs::path& file, const CrystalSettings& options,
                            Notices& notices) {
  Sweep refusing;
  return parse_jobs(text, file, options, refusing, notices);
}

std::vector<Job> parse_jobs(const std::string& text, const fs::path& file, const CrystalSettings& options, Sweep& sweep,
                            Notices& notices) {
  const Node root = parse_yaml(text, file.string());
  root.allow_keys({"crystal", "parts", "units", "tolerance", "upright", "shape", "defects", "summation", "smearing",
                   "radii", "maps", "preview", "view"});
  const auto units = root.find("units"), tolerance = root.find("tolerance"), maps = root.find("maps");
  const Units job_units = units ? static_cast<Units>(units->keyword({"volt", "reduced"})) : Units::volt;
  const std::optional<Summation> summation = options.bulk_only ? std::nullopt : read_summation(root.find("summation"));
  // The paper's sum has no error bound; there the tolerance only limits what the tiled method may add.
  const double usual = summation ? limits::tightest_tolerance : default_tolerance;
  const double job_tolerance =
      tolerance ? tolerance->number(limits::tightest_tolerance, limits::loosest_tolerance) : usual;
  if (units_in(options).value_or(job_units) != job_units && !options.bulk_only)
    refuse(option("units"), "a job's lengths are in its own units. Change 'units' in {} instead.", file.string());

  const std::optional<Node> parts = root.find("parts");
  if (parts) check_parts_stand_alone(root, *parts, job_units, options);
  std::vector<Variant<Bodies>> solids = read_parts(parts ? parts->list(1, limits::parts) : std::vector{root},
                                                   parts.has_value(), file.parent_path(), options, sweep, notices);
  const std::vector<MapEntry> entries = maps && !maps->is_null() && !options.bulk_only
                                            ? read_maps(*maps, read_pictures(root, {}))
                                            : std::vector<MapEntry>{};
  const IonSizes sizes(options, root);
  std::vector<Job> jobs;
  for (Variant<Bodies>& solid : solids)
    sweep.attempt(solid.file, notices, [&] {
      Bodies& bodies = solid.value;
      for (BodySpec& body : bodies) body.units = units_in(options).value_or(job_units);
      sizes.give_to(bodies, notices);
      settle_uprights(bodies, parts && !options.bulk_only ? root.find("upright") : std::nullopt, notices);
      Job job{file, {std::move(bodies), options.tolerance.value_or(job_tolerance), summation}, entries};
      job.swept_file = solid.file;
      cut_as_asked(job.problem, options, notices);
      for (MapEntry& entry : job.maps) entry.spec.name += solid.suffix;
      jobs.push_back(std::move(job));
    });
  return jobs;
}

Job read_one(const fs::path& file, const CrystalSettings& options, Notices& notices) {
  if (std::error_code unknown; !fs::is_regular_file(file, unknown) && is_preset(file.string()))
    return {file, bulk_problem(structure_of(preset_cell(file.string(), file.string())), options, notices), {}};
  if (std::error_code unknown; !fs::exists(file, unknown) && !file.has_parent_path() && !file.has_extension())
    refuse("", "'{}' is neither a file nor a preset. {}", excerpt(file.string()), advice_on_presets(file.string()));
  if (is_binary_format(file)) refuse_other_format(file, "");
  if (const std::string ending = lowercase(without_gz(file).extension().string());
      ending != ".yaml" && ending != ".yml" && ending != ".json" && is_streamed(file, read_options_in(options)))
    return {file, bulk_problem(read_structure(file, read_options_in(options), "", notices), options, notices), {}};
  std::string text = read_text(file, limits::structure_bytes);
  if (!looks_like_job(file, text))
    return {file,
            bulk_problem(
                parse_structure({file.string(), plain_spacing(std::move(text)), read_options_in(options), notices}),
                options, notices),
            {}};
  std::vector<Job> jobs = parse_jobs(text, file, options, notices);
  if (jobs.size() > 1)
    refuse(file.string(), "the job sweeps over {} solids, and only one can be taken here. Name one file and one face.",
           jobs.size());
  return std::move(jobs.front());
}

Problem bulk_problem(Structure structure, const CrystalSettings& options, Notices& notices) {
  Problem problem{{}, options.tolerance.value_or(default_tolerance), {}};
  problem.bodies.push_back(
      {finish_cell(std::move(structure), options, {}, notices), units_in(options).value_or(Units::volt)});
  IonSizes(options, {}).give_to(problem.bodies, notices);
  cut_as_asked(problem, options, notices);
  return problem;
}

}  // namespace potmap
