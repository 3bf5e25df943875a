// A commented job to start from.
#include <algorithm>
#include <map>

#include "host/analysis/remarks.h"
#include "host/api/call.h"
#include "host/base/text.h"
#include "host/cell/elements.h"
#include "host/cell/formula.h"
#include "host/cell/lattice.h"
#include "host/cell/miller.h"
#include "host/cell/vacuum.h"
#include "host/job/sections.h"
#include "host/shape/terminations.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

/// The first ion's charge for each element, or else the charges as the user gave them.
std::string charges_line(const CrystalSettings& settings, const Cell& cell, bool by_element) {
  std::map<std::string, double> charges;
  if (by_element)
    for (const auto* ions : {&cell.ions, &cell.omitted.ions})
      for (const Ion& ion : *ions) charges.emplace(ion.element, ion.charge);
  else
    charges = settings.charges;
  std::vector<std::string> entries;
  entries.reserve(charges.size());
  for (const auto& [key, charge] : charges)
    entries.push_back(
        fmt::format("{}: {}", atomic_number(key) > 0 && key != "No" ? key : yaml_string(key), yaml_number(charge)));
  if (entries.empty()) return "  # charges: {Na: 1, Cl: -1}   # by element or site label; overrides the file\n";
  return fmt::format("  charges: {{{}}}   # by element or site label\n", fmt::join(entries, ", "));
}

/// `name` is how the job names the file of charges.
std::string charges_file_lines(const CrystalSettings& settings, const std::string& name) {
  const auto entry = [](const auto& each) { return yaml_string(each.first) + ": " + yaml_number(each.second); };
  return fmt::format("  charges: {}   # one for each atom\n{}", yaml_string(name),
                     settings.valence.empty()
                         ? ""
                         : fmt::format("  valence: {{{}}}\n", fmt::join(mapped(settings.valence, entry), ", ")));
}

std::string option_lines(const CrystalSettings& settings) {
  std::string text = describe_omit(settings.omit);
  if (!settings.block.empty()) text += fmt::format("  block: {}\n", yaml_string(settings.block));
  if (!settings.charge_column.empty())
    text += fmt::format("  charge_column: {}\n", yaml_string(settings.charge_column));
  if (!settings.types.empty()) {
    const auto entry = [](const auto& each) { return yaml_string(each.first) + ": " + yaml_string(each.second); };
    text += fmt::format("  types: {{{}}}\n", fmt::join(mapped(settings.types, entry), ", "));
  }
  if (const std::optional<FrameRange>& frames = settings.frames)
    text += fmt::format("  frames: {{from: {}{}, step: {}}}\n", frames->from,
                        frames->to ? fmt::format(", to: {}", *frames->to) : "", frames->step);
  text += settings.neutralize ? "  neutralize: true\n" : "  # neutralize: true   # spread a net charge over all ions\n";
  if (settings.background) text += "  background: true   # a uniform charge cancels the cell's net charge\n";
  text += settings.symmetrize ? fmt::format("  symmetrize: {}\n", yaml_number(*settings.symmetrize))
                              : "  # symmetrize: 1.0e-3   # move onto the symmetry that holds to this many angstrom\n";
  return text;
}

bool reads_back(const std::string& section, const Cell& cell) {
  try {
    Notices said_before;
    const Node crystal = parse_yaml(section, "job").at("crystal", "");
    Sweep none;
    return describe_cell(read_crystal(crystal, {}, {}, none, said_before).front().value) == describe_cell(cell);
  } catch (const InputError&) {
    return false;
  }
}

/// It names the preset or file, with its charges by element where that gives the very same crystal. Failing that, it
/// has the charges as they were given; and failing that too, every ion.
std::string crystal_section(const std::string& input, const fs::path& folder, const CrystalSettings& settings,
                            const Cell& cell, bool opened) {
  const std::string periodic =
      opened ? fmt::format("  periodic: [{}]   # the cell holds a slab in vacuum\n", fmt::join(cell.periodic, ", "))
      : settings.periodic ? fmt::format("  periodic: [{}]\n", fmt::join(cell.periodic, ", "))
                          : "  # periodic: [true, true, false]   # if the file holds a slab\n";
  const bool file = fs::is_regular_file(input);
  const auto section = [&](const std::string& path, bool by_element) {
    const std::string source =
        file ? fmt::format("file: {}   # relative to this job", yaml_string(path)) : "preset: " + input;
    const fs::path& own = settings.charges_file;
    const std::string charges =
        own.empty() || by_element
            ? charges_line(settings, cell, by_element)
            : charges_file_lines(settings, path == input ? own.string() : fs::proximate(own, folder).string());
    return fmt::format("crystal:\n  {}\n{}{}{}", source, charges, option_lines(settings), file ? periodic : "");
  };
  const std::string relative = file ? fs::proximate(input, folder).string() : "";
  for (const bool by_element : {true, false})
    if (is_utf8(relative) && !(by_element && settings.neutralize) && reads_back(section(input, by_element), cell))
      return section(relative, by_element);
  return describe_cell(cell);
}

std::string comment_lines(std::string_view text, std::string_view indent) {
  constexpr std::size_t width = 110;
  std::vector<std::string> lines;
  for (const std::string_view word : split(text, " \n")) {
    if (lines.empty() || lines.back().size() + word.size() > width) lines.push_back(fmt::format("{}#", indent));
    lines.back() += fmt::format(" {}", word);
  }
  return fmt::format("{}\n", fmt::join(lines, "\n"));
}

/// The least of 1, 1.5, 2, 2.5, 3, 4, 5, 6 and 8 times a power of ten that is no smaller.
double round_up(double value) {
  const double power = std::pow(10, std::floor(std::log10(value)));
  for (const double leading : {1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0})
    if (leading * power >= value * (1 - 1e-9)) return leading * power;
  return 10 * power;
}

/// Of a square above a face.
constexpr double steps_along = 500;

double cell_spacing(const Body& body) {
  constexpr double points_along = 110;  // of a cube of the cell's volume, before the spacing is rounded
  return round_up(std::cbrt(static_cast<double>(std::abs(determinant(body.lattice)))) / points_along);
}

std::string bulk_maps(const Body& body) {
  return fmt::format(
      "# shape:   # for a surface; 'potmap surfaces' lists the terminations of a face\n"
      "#   cuts: [{{miller: [0, 0, 1]}}]\n"
      "maps:\n  - name: cell\n    cells: [1, 1, 1]   # a volume of whole cells\n    spacing: {:g}\n"
      "    # quantities: [potential, field, gradient, clearance]\n"
      "  # - name: above   # needs a cut\n  #   above: {{height: 2, size: [20, 20]}}\n  #   spacing: 0.04\n",
      cell_spacing(body));
}

/// A square that shows the face's longer period twice, and some eight bonds at least.
double square_side(const Body& body) {
  const auto periods = surface_cell(body.shape.cuts.front()->miller, body.crystal.motif.lattice);
  return round_up(std::max(8 * body.bond, 2 * static_cast<double>(norm(periods[1]))));
}

/// The key, or else its line in a comment.
std::string upright_line(const BodySpec& spec) {
  const std::optional<Int3> x = spec.upright ? spec.upright->x : std::nullopt;
  return x ? fmt::format("upright: {}   # z is the outward normal, from the outermost ions, and x this direction\n",
                         show_direction(*x))
           : "# upright: true   # the face's own frame: z is its outward normal, from the outermost ions\n";
}

std::string surface_maps(const std::vector<std::int64_t>& miller, Problem problem, Notices& notices) {
  BodySpec& spec = problem.bodies.front();
  const bool bulk = spec.cell.periodic_axes() == 3;
  Notices choices;
  spec.cuts.push_back(
      {miller_indices(miller, spec.cell, option("miller"), choices), {}, option("miller"), false, bulk});
  const SharedModel model = make_model_with_remarks(problem, choices);
  const Body& body = model->solid().first();
  const HalfSpace& cut = body.spec.cuts.front();
  std::string comments;
  for (const Notice& choice : choices) {
    comments += comment_lines(choice.text, "    ");
    notices.push_back(choice);
  }
  return fmt::format(
      "{5}shape:\n  cuts:   # keep h x + k y + l z <= at; 'potmap surfaces' lists the other terminations\n{0}    - "
      "{1}\n"
      "  # step: {{along: {6}}}   # or island: {{radius: 10}}, or pit\n"
      "# defects:\n#   - {{remove: {{element: {7}, layer: 1}}}}   # then add 'centre: feature' under 'above'\n"
      "maps:\n  - name: above\n    above: {{height: {2}, size: [{3:g}, {3:g}]}}   # over the outermost ions; "
      "'thickness' makes a volume\n"
      "    spacing: {4:g}\n    # quantities: [potential, field, gradient, clearance]\n",
      comments, cut_text(cut.miller, cut.at, cut.whole, !body.shape.compensations.empty()),
      spec.units == Units::volt ? 2 : 1, square_side(body), square_side(body) / steps_along, upright_line(body.spec),
      show_direction(plane_basis(coprime(cut.miller), body.lattice)[0]),
      yaml_string(std::ranges::min(spec.cell.ions, {}, &Ion::charge).element));
}

/// Whether the cell holds a slab in vacuum, and the face, if one is asked for, is the slab's own.
bool wants_opening(const Cell& cell, const std::vector<std::int64_t>& miller) {
  const std::array<bool, 3> periodic = periodic_without_vacuum(cell);
  if (cell.periodic_axes() < 3 || cell.background || std::ranges::count(periodic, false) != 1) return false;
  Notices unused;
  const Int3 face = miller.empty() ? Int3{} : miller_indices(miller, cell, option("miller"), unused);
  return std::ranges::none_of(std::array{0, 1, 2}, [&](int axis) { return periodic[axis] && face[axis] != 0; });
}

/// A plane over the slab's top, and the cell as for the bulk.
std::string slab_maps(const Body& body) {
  const double side = square_side(body);
  return fmt::format(
      "{4}maps:\n  - name: above\n    above: {{height: {0}, size: [{1:g}, {1:g}]}}   # over the slab's outermost ions\n"
      "    spacing: {2:g}\n  - name: cell\n    cells: [1, 1, 1]\n    spacing: {3:g}\n",
      body.units == Units::volt ? 2 : 1, side, side / steps_along, cell_spacing(body), upright_line(body.spec));
}

}  // namespace

std::string draft_job(const fs::path& structure, const std::vector<std::int64_t>& miller, const fs::path& folder,
                      const CrystalSettings& settings) {
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    CrystalSettings options = checked_crystal(settings);
    options.bulk_only = true;
    Problem as_read = read_one(structure, options, notices).problem;
    const bool opened = !settings.periodic && wants_opening(as_read.bodies.front().cell, miller);
    if (opened) {
      options.periodic = periodic_without_vacuum(as_read.bodies.front().cell);
      notices = {note("the cell holds vacuum, so the job takes it as a slab, with 'periodic: [{}]'.",
                      fmt::join(*options.periodic, ", "))};
      as_read = read_one(structure, options, notices).problem;
    }
    const auto upright = settings.upright ? std::optional(Upright{{}, false, option("upright")}) : std::nullopt;
    if (miller.empty()) as_read.bodies.front().upright = upright;
    const SharedModel bulk = make_model(std::move(as_read), notices);
    Problem problem = bulk->problem();
    problem.bodies.front().upright = upright;
    const Cell& cell = problem.bodies.front().cell;
    return fmt::format(
        "# A potmap job for {}. Compute its maps with 'potmap run'.\n{}"
        "units: {}   # volt: angstrom and V; reduced: bond lengths and the bare sum of q/r\n"
        "tolerance: {}   # 1e-13 to 1e-3. For pictures, 1.0e-5 is enough and quicker, with 'precision: float32' in a "
        "map\npreview: true   # a PNG beside each map\n{}{}",
        formula_of(cell), crystal_section(structure.string(), folder, settings, cell, opened),
        problem.bodies.front().units == Units::volt ? "volt" : "reduced", yaml_number(problem.tolerance),
        describe_smearing(smearing_in(options)) + (radii_in(options).any()
                                                       ? describe_radii(radii_in(options))
                                                       : "# radii: ionic   # or vdw; for the clearance\n"),
        !miller.empty() ? surface_maps(miller, problem, notices)
                        : (cell.periodic_axes() == 2 ? slab_maps : bulk_maps)(bulk->solid().first()));
  });
}

}  // namespace potmap
