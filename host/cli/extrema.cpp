// The command `potmap extrema`.
#include "host/cli/console.h"
#include "host/export/export.h"

namespace potmap::cli {
namespace {

/// Collects each list of points both ways, and prints one of them.
class Report {
 public:
  explicit Report(Conventions conventions)
      : conventions_(std::move(conventions)),
        text_(fmt::format("Units: {}\n", units_phrase(conventions_.reduced_units, conventions_.length_unit))) {}

  void add_zero_field(const std::vector<SpecialPoint>& points) {
    json_["zero_field"] = add(
        conventions_.has_background ? "Points of zero field" : "Points of zero field (all are saddles)", points, true);
  }
  void add_extremes(const char* key, double value, const std::string& place, const Extremes& extremes) {
    json_[key] = {{"value", value},
                  {"highest", add("Highest potential " + place, extremes.highest, false)},
                  {"lowest", add("Lowest potential " + place, extremes.lowest, false)}};
  }

  void finish(bool in_json) {
    add_zero(json_, conventions_);
    if (in_json) return print_json(json_);
    print(text_ + '\n');
    print_zero(conventions_);
  }

 private:
  Json add(const std::string& title, const std::vector<SpecialPoint>& points, bool saddles) {
    text_ += fmt::format("\n{}\n{:>11}{:>11}{:>11}{:>17}  nearest ion\n", title, "x", "y", "z", "potential");
    for (const SpecialPoint& point : points) {
      const double potential = std::abs(point.potential) < 5e-10 ? 0 : point.potential;
      text_ += fmt::format("{}{:>17.9f}  {:<2} at {:.4f}{}\n", columns(point.position), potential, point.nearest,
                           point.distance, point.degenerate ? "  degenerate" : "");
      if (saddles) text_ += fmt::format("{:>44}{}\n", "curvatures", columns(point.curvatures, 10, 4));
    }
    if (points.empty()) text_ += "  none found\n";
    return as_json(points);
  }

  Conventions conventions_;
  std::string text_;
  Json json_;
};

}  // namespace

int extrema(const Arguments& arguments) {
  Caller caller(arguments);
  const Crystal crystal = caller.load();
  const std::string length = length_name(crystal.conventions());
  Report report(crystal.conventions());
  if (const auto height = arguments.height)
    report.add_extremes("height", *height, fmt::format("{:g} {} above the surface", *height, length),
                        crystal.extremes_at_height(*height, caller.compute()));
  if (const auto clearance = arguments.clearance)
    report.add_extremes("clearance", *clearance, fmt::format("at least {:g} {} clear of all ions", *clearance, length),
                        crystal.extremes_at_clearance(*clearance, caller.compute()));
  if (!arguments.height && !arguments.clearance) report.add_zero_field(crystal.zero_field(caller.compute()));
  caller.print_notices();
  report.finish(arguments.json);
  return 0;
}

}  // namespace potmap::cli
