// The command `potmap info`.
#include <algorithm>
#include <cmath>

#include "host/analysis/levels.h"
#include "host/cli/console.h"
#include "host/store/stored_map.h"
#include "kernels/parallel.h"

namespace potmap::cli {
namespace {

/// Over all points and components.
std::array<double, 2> range_in(const StoredMap& map, const StoredQuantity& quantity) {
  constexpr std::int64_t most_points = 1 << 20;
  const Int3& size = map.grid().points;
  const std::int64_t row = std::min(size.x, most_points), rows = std::min(size.y, most_points / row);
  const Blocks blocks{size, {row, rows, std::min(size.z, most_points / row / rows)}};
  std::array<double, 2> range{NAN, NAN};
  for (std::int64_t index = 0; index < blocks.count(); ++index) {
    throw_if_cancelled();
    for (const double value : map.read(quantity, blocks[index]))
      range = {std::fmin(range[0], value), std::fmax(range[1], value)};
  }
  return range;
}

Json description_of(const StoredMap& map, const std::string& file) {
  const Job job = map.job();
  const auto& [origin, steps, points] = map.grid();
  const bool volt = map.units() == "V";
  Json json{{"file", file},
            {"name", job.maps[0].spec.name},
            {"formula", formula_of(job.problem.bodies)},
            {"shape", shape_in_words(job.problem.bodies)},
            {"points", {points.x, points.y, points.z}},
            {"origin", as_json(triple_of(origin))},
            {"steps", as_json(std::array{triple_of(steps[0]), triple_of(steps[1]), triple_of(steps[2])})},
            {"units", volt ? "volt" : "reduced"},
            {"precision", map.single_precision() ? "float32" : "float64"},
            {"tolerance", job.problem.tolerance},
            {"ions", map.ion_count()}};
  for (const char* name : {"zero_of_potential", "job_file", "potmap_version", "method", "backend"})
    json[name] = map.attribute(name);
  if (const std::optional<Frames>& frames = job.problem.bodies.front().cell.frames)
    json["frames"] = {{"from", frames->first}, {"to", frames->last}, {"step", frames->step}, {"file", frames->file}};
  for (const StoredQuantity& quantity : map.quantities()) {
    const auto [least, most] = range_in(map, quantity);
    json["quantities"][quantity.name] = {{"least", least}, {"most", most}, {"unit", volt ? quantity.unit : ""}};
  }
  json["job"] = map.job_text();
  return json;
}

void print_description(const Json& map) {
  const auto text = [&](const char* key) { return map[key].get<std::string>(); };
  const auto entry = [](const std::string& name, const std::string& value) {
    print(wrapped(fmt::format("{:<11}{}", name, value), 11));
  };
  const char* length = text("units") == "volt" ? "A" : "d";
  entry("Map", text("name"));
  entry("Solid", text("formula") + ": " + text("shape"));
  if (const auto file = map.value("frames", Json::object()).value("file", std::string()); !file.empty())
    entry("Frames", file);
  entry("Origin", fmt::format("{} {}", columns(map["origin"].get<Triple>()), length));
  for (int axis = 0; axis < 3; ++axis)
    if (const auto count = map["points"][axis].get<std::int64_t>(); count > 1)
      entry(fmt::format("Step {}", axis + 1),
            fmt::format("{} {}, {} points", columns(map["steps"][axis].get<Triple>()), length, count));
  for (const auto& [name, range] : map["quantities"].items())
    entry(name, fmt::format("{:.6g} to {:.6g} {}", range["least"].get<double>(), range["most"].get<double>(),
                            range["unit"].get<std::string>()));
  entry("Zero", text("zero_of_potential"));
  entry("Tolerance", fmt::format("{:g}, stored as {}", map["tolerance"].get<double>(), text("precision")));
  entry("Ions", fmt::format("{} in and near the map", map["ions"].dump()));
  entry("Made by", fmt::format("potmap {}, by the {} method on the {}{}", text("potmap_version"), text("method"),
                               text("backend") == "cpu" ? "CPU" : "GPU",
                               text("job_file").empty() ? "" : ", from " + text("job_file")));
}

}  // namespace

int info(const Arguments& arguments) {
  const StoredMap map(arguments.input);
  if (!map.has_all_pieces())
    print_notice(warning(arguments.input, "some of the map's pieces are gone. Run its job again."), arguments.quiet);
  if (arguments.json)
    print_json(description_of(map, arguments.input));
  else if (arguments.job)
    print(map.job_text());
  else
    print_description(description_of(map, arguments.input));
  return 0;
}

}  // namespace potmap::cli
