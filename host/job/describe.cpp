// A job written back as YAML.
#include <algorithm>
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/job/sections.h"
#include "host/shape/terminations.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

std::string exact(const Vec3& v) {
  return fmt::format("[{}, {}, {}]", yaml_number(v.x), yaml_number(v.y), yaml_number(v.z));
}

std::string exact(const Basis& rows) {
  return fmt::format("[{}, {}, {}]", exact(rows[0]), exact(rows[1]), exact(rows[2]));
}

std::string mapping_text(const std::map<std::string, double>& numbers) {
  const auto entry = [](const auto& each) { return yaml_string(each.first) + ": " + yaml_number(each.second); };
  return fmt::format("{{{}}}", fmt::join(mapped(numbers, entry), ", "));
}

std::string half_space(const HalfSpace& side) { return cut_text(side.miller, side.at, side.whole, side.compensate); }

std::string repeat_text(const Defect& defect) {
  const std::vector<std::string> translations =
      mapped(defect.repeat, [](const Fractional& translation) { return exact(numbers_of(translation)); });
  return translations.empty() ? "" : fmt::format(", repeat: [{}]", fmt::join(translations, ", "));
}

/// A step has become a carved region by now.
std::string feature_text(const Feature& feature) {
  if (const auto* disc = std::get_if<DiscSpec>(&feature))
    return fmt::format("  {}: {{radius: {}, layers: {}}}\n", disc->is_island ? "island" : "pit",
                       yaml_number(disc->radius), disc->layers);
  const auto* particle = std::get_if<ParticleSpec>(&feature);
  if (!particle) return "";
  std::string text = fmt::format("  particle:\n    neutral: {}\n", particle->neutral);
  if (particle->centre) text += fmt::format("    centre: {}\n", exact(*particle->centre));
  if (particle->radius) text += fmt::format("    radius: {}\n", yaml_number(*particle->radius));
  if (!particle->faces.empty()) text += "    faces:\n";
  for (const auto& [miller, distance] : particle->faces)
    text += fmt::format("      - {{miller: {}, distance: {}}}\n", show_direction(miller), yaml_number(distance));
  return text;
}

std::string upright_text(const std::optional<Upright>& upright) {
  if (!upright) return "";
  return fmt::format("upright: {}\n", upright->as_first_part ? "first"
                                      : upright->x           ? show_direction(*upright->x)
                                                             : "true");
}

std::string shape_text(const BodySpec& spec) {
  std::string text = spec.has_shape() ? "shape:\n" + feature_text(spec.feature) : "";
  if (spec.layer_gap && !text.empty()) text += fmt::format("  layer_gap: {}\n", yaml_number(*spec.layer_gap));
  if (spec.metal_groups && !text.empty()) text += fmt::format("  metal_groups: {}\n", *spec.metal_groups);
  if (!spec.cuts.empty()) text += "  cuts:\n";
  for (const HalfSpace& cut : spec.cuts) text += fmt::format("    - {}\n", half_space(cut));
  if (!spec.carve.empty()) text += "  carve:\n";
  for (const std::vector<HalfSpace>& region : spec.carve)
    for (const HalfSpace& side : region)
      text += fmt::format("    {} - {}\n", &side == region.data() ? '-' : ' ', half_space(side));
  if (!spec.defects.empty()) text += "defects:\n";
  for (const Defect& defect : spec.defects) {
    if (defect.remove)
      text += fmt::format("  - {{remove: {}{}}}\n", exact(defect.position), repeat_text(defect));
    else
      text += fmt::format("  - {{{}: {}, element: {}, charge: {}{}}}\n", defect.in_place ? "substitute" : "add",
                          exact(defect.position), yaml_string(defect.element), yaml_number(defect.charge.value_or(0)),
                          repeat_text(defect));
  }
  return upright_text(spec.upright) + text;
}

/// An entry of `parts`.
std::string part_text(const BodySpec& spec) {
  const Placement& place = spec.placement;
  std::string keys = describe_cell(spec.cell) + shape_text(spec);
  if (place.turn)
    keys +=
        fmt::format("rotate: {{axis: {}, degrees: {}}}\n", exact(place.turn->axis), yaml_number(place.turn->degrees));
  if (place.matrix) keys += fmt::format("rotate: {}\n", exact(*place.matrix));
  if (place.shift != Vec3{}) keys += fmt::format("shift: {}\n", exact(place.shift));
  std::string text;
  for (const std::string_view line : split(keys, "\n"))
    text += fmt::format("  {} {}\n", text.empty() ? '-' : ' ', line);
  return text;
}

}  // namespace

std::string yaml_string(std::string_view text) {
  // Readers drop a byte-order mark, and some take these others for the end of a line.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> escapes{
      {{"\uFEFF", "\\uFEFF"}, {"\u0085", "\\u0085"}, {"\u2028", "\\u2028"}, {"\u2029", "\\u2029"}}};
  std::string quoted = "\"";
  while (!text.empty()) {
    const char letter = text[0];
    const auto* wide = letter >> 7 == 0 ? escapes.end() : std::ranges::find_if(escapes, [&](const auto& each) {
      return text.starts_with(each.first);
    });
    if (letter == '"' || letter == '\\') quoted += '\\';
    if (wide != escapes.end())
      quoted += wide->second;
    else if (static_cast<unsigned char>(letter) < ' ' || letter == 0x7F)
      quoted += fmt::format("\\x{:02x}", int{letter});
    else
      quoted += letter;
    text.remove_prefix(wide != escapes.end() ? wide->first.size() : 1);
  }
  return quoted + '"';
}

std::string describe_omit(const std::vector<std::string>& names) {
  return names.empty() ? "" : fmt::format("  omit: [{}]\n", fmt::join(mapped(names, yaml_string), ", "));
}

std::string describe_cell(const Cell& cell) {
  const auto add_ion = [&](std::string& text, std::size_t n) {  // piece by piece, which is quick for a large cell
    const Ion& ion = n < cell.ions.size() ? cell.ions[n] : cell.omitted.ions[n - cell.ions.size()];
    text.append("    - {element: ")
        .append(yaml_string(ion.element))
        .append(", charge: ")
        .append(yaml_number(ion.charge));
    for (int axis = 0; axis < 3; ++axis) text.append(axis == 0 ? ", at: [" : ", ").append(yaml_number(ion.at[axis]));
    text.append(ion.label == ion.element ? "]" : "], label: " + yaml_string(ion.label)).append("}\n");
  };
  return fmt::format("crystal:\n  lattice: {}\n  periodic: [{}]\n{}{}{}{}  ions:\n", exact(cell.lattice),
                     fmt::join(cell.periodic, ", "), looks_wrapped(cell) ? "  unwrap: false\n" : "",
                     cell.background ? "  background: true\n" : "",
                     cell.formula ? fmt::format("  formula: {}\n", yaml_string(*cell.formula)) : "",
                     describe_omit(cell.omitted.names) + (cell.frames ? describe_frames(*cell.frames) : "")) +
         parallel_text(cell.ions.size() + cell.omitted.ions.size(), add_ion);
}

std::string describe_smearing(const Smearing& smearing) {
  if (smearing.by_key.empty()) return smearing.all ? fmt::format("smearing: {}\n", yaml_number(*smearing.all)) : "";
  return fmt::format("smearing: {}\n", mapping_text(smearing.by_key));
}

std::string describe_radii(const Radii& radii) {
  if (!radii.any()) return "";
  return fmt::format("radii: {}\n", radii.table == Radii::Table::none  ? mapping_text(radii.by_element)
                                    : radii.table == Radii::Table::vdw ? "vdw"
                                                                       : "ionic");
}

std::string describe_problem(const Problem& problem) {
  const auto& [bodies, tolerance, summation] = problem;
  const BodySpec& first = bodies.front();
  const std::string settings = fmt::format("units: {}\ntolerance: {}\n",
                                           first.units == Units::volt ? "volt" : "reduced", yaml_number(tolerance));
  std::string text;
  if (bodies.size() == 1 && !first.placement.moves()) {
    text = describe_cell(first.cell) + settings + shape_text(first);
  } else {
    text = settings + "parts:\n";
    for (const BodySpec& body : bodies) text += part_text(body);
  }
  text += describe_smearing(first.smearing) + describe_radii(first.radii);
  if (summation)
    text += fmt::format("summation: {{unit: RU-{}, shells: {}, growth: {}}}\n", summation->unit, summation->shells,
                        summation->growth == Growth::cube ? "cube" : "sphere");
  return text;
}

std::string describe_job(const Problem& problem, const MapSpec& map) {
  return describe_problem(problem) + "maps:\n" + describe_map(map);
}

std::string describe_map(const MapSpec& map) {
  std::vector<std::string> axes, points;
  for (int axis = 0; axis < std::ssize(map.axes); ++axis) {
    axes.push_back(exact(map.axes[axis]));
    points.push_back(std::to_string(map.points[axis]));
  }
  return fmt::format(
      "  - name: {}\n    origin: {}\n    axes: [{}]\n    points: [{}]\n    endpoint: {}\n"
      "    precision: {}\n    compression: {}\n    quantities: [potential{}{}{}]\n",
      yaml_string(map.name), exact(map.origin), fmt::join(axes, ", "), fmt::join(points, ", "), map.endpoint,
      map.single_precision ? "float32" : "float64", map.compression, map.field ? ", field" : "",
      map.gradient ? ", gradient" : "", map.clearance ? ", clearance" : "");
}

}  // namespace potmap
