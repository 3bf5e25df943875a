#include <map>

#include "host/cli/console.h"
#include "host/crystal/elements.h"
#include "host/job/sections.h"
#include "host/output/file.h"

namespace potmap::cli {
namespace {
namespace fs = std::filesystem;

/// By element where all of its atoms agree, and otherwise as the user or the file gave them.
std::string charges_line(const Arguments& arguments, const Cell& cell, bool partial) {
  std::map<std::string, double> charges;
  bool uniform = !partial && !arguments.neutralize;
  for (const Ion& ion : cell.ions)
    uniform = charges.try_emplace(ion.element, ion.charge).first->second == ion.charge && uniform;
  if (!uniform) charges.clear();
  for (const GivenCharge& given : uniform ? std::vector<GivenCharge>{} : parse_charges(arguments.charges))
    charges[given.key] = given.charge;
  std::vector<std::string> entries;
  entries.reserve(charges.size());
  for (const auto& [key, charge] : charges)
    entries.push_back(fmt::format("{}: {}", atomic_number(key) > 0 && key != "No" ? key : yaml_string(key), charge));
  if (entries.empty()) return "  # charges: {Na: 1, Cl: -1}   # by element or site label; overrides the file\n";
  return fmt::format("  charges: {{{}}}   # by element or site label\n", fmt::join(entries, ", "));
}

std::string crystal_section(const Arguments& arguments, const Cell& cell) {
  if (!fs::is_regular_file(arguments.input))
    return fmt::format("crystal:\n  preset: {}\n{}", arguments.input, charges_line(arguments, cell, false));
  Notices said_before;
  bool partial = false;
  for (const StructureSite& site : read_structure(arguments.input, arguments.block, "", said_before).sites)
    partial = partial || site.occupants.size() > 1 || site.occupants[0].occupancy != 1;
  const fs::path file = fs::proximate(
      arguments.input, arguments.output.empty() ? fs::current_path() : fs::absolute(arguments.output).parent_path());
  std::string text = fmt::format("crystal:\n  file: {}   # relative to this job\n{}", yaml_string(file.string()),
                                 charges_line(arguments, cell, partial));
  if (!arguments.block.empty()) text += fmt::format("  block: {}\n", yaml_string(arguments.block));
  text += arguments.neutralize ? "  neutralize: true\n"
                               : "  # neutralize: true   # spread a small net charge over all ions\n";
  return text + "  # periodic: [true, true, false]   # if the file holds a slab\n";
}

std::string maps_section(const Arguments& arguments, const Solid& solid) {
  if (arguments.miller.empty())
    return "# shape:   # for a surface; 'potmap surfaces' lists the terminations of a face\n"
           "#   cuts: [{miller: [0, 0, 1]}]\n"
           "maps:\n  - name: cell\n    cells: [1, 1, 1]   # a volume of whole cells\n    points: [96, 96, 96]\n"
           "    # quantities: [potential, field, gradient]\n"
           "  # - name: above   # needs a cut\n  #   above: {height: 2, cells: [3, 3]}\n  #   points: [512, 512]\n";
  SolidSpec spec = solid.spec;
  spec.cuts.push_back({miller_indices(arguments.miller, "--miller"), {}, "--miller"});
  Notices unused;
  const HalfSpace cut = make_solid(spec, Accuracy{}.tolerance, unused).spec.cuts.front();
  return fmt::format(
      "shape:\n  cuts:   # keep h x + k y + l z <= at; 'potmap surfaces' lists the other terminations\n"
      "    - {{miller: [{}, {}, {}], at: {}}}\n"
      "# defects:   # Cartesian positions\n#   - {{remove: [0, 0, 0]}}\n"
      "maps:\n  - name: above\n    above: {{height: {}, cells: [3, 3]}}   # over the outermost ions; a list of heights "
      "also works\n"
      "    points: [512, 512]\n    # quantities: [potential, field, gradient]\n",
      cut.miller.x, cut.miller.y, cut.miller.z, *cut.at, spec.units == Units::volt ? 2 : 1);
}

}  // namespace

int init(const Arguments& arguments) {
  Notices notices;
  const Job job = read_input(arguments, notices, true);
  const std::string text = fmt::format(
      "# A potmap job for {}. Compute its maps with 'potmap run'.\n{}"
      "units: {}   # volt: angstrom and V; reduced: bond lengths and the bare sum of q/r\n"
      "tolerance: {:.1e}   # 1e-13 to 1e-3\npreview: true   # a PNG beside each map\n{}",
      formula_of(job.solid().spec.cell).text, crystal_section(arguments, job.solid().spec.cell),
      job.solid().spec.units == Units::volt ? "volt" : "reduced", job.builder->tolerance(),
      maps_section(arguments, job.solid()));
  if (!arguments.output.empty()) {
    if (fs::is_regular_file(arguments.output) && !arguments.force)
      refuse("-o", "{} exists. Use --force to replace it, or another name.", arguments.output);
    check_output_file(arguments.output, arguments.input);
    write_whole(arguments.output, text);
  }
  print_notices(notices, arguments);
  if (arguments.json)
    print_json({{"file", arguments.output}, {"job", text}});
  else if (arguments.output.empty() || !arguments.quiet)
    print(arguments.output.empty() ? text : arguments.output + '\n');
  return 0;
}

}  // namespace potmap::cli
