// The command `potmap probe`.
#include "host/analysis/levels.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cli/console.h"
#include "host/cli/flag_values.h"
#include "host/export/export.h"
#include "host/job/points.h"
#include "host/map/values.h"

namespace potmap::cli {
namespace {

/// Written piece by piece, as a list may have millions of points.
void print_values(const std::vector<Triple>& points, const Values& values, const std::vector<Quantity>& quantities,
                  const Json& about) {
  const auto print_list = [&](const std::string& start, const auto& item_at) {
    print(start + ":[");
    for (std::size_t n = 0; n < points.size(); ++n) {
      std::string text(n > 0, ',');
      append_json(text, item_at(n));
      print(text);
    }
    print("]");
  };
  print_list("{\"potential\"", [&](std::size_t n) { return values.potential[n]; });
  for (const Quantity& quantity : std::span(quantities).subspan(1))
    print_list(fmt::format(",\"{}\"", quantity.name), [&](std::size_t n) { return of_point(values, quantity, n); });
  print_list(",\"points\"", [&](std::size_t n) { return points[n]; });
  print(remaining_members(about));
}

Triple point_in(const std::vector<std::string>& words) { return triple_in(words, "--at"); }

}  // namespace

int probe(const Arguments& arguments) {
  if (arguments.points.empty() == arguments.at.empty())
    refuse("", "'probe' needs either --points FILE or --at X Y Z. Give one. See 'potmap probe --help'.");
  Caller caller(arguments);
  const Crystal crystal = caller.load();
  const std::vector<Triple> points = arguments.at.empty() ? triples_of(read_points(arguments.points, caller.notices()))
                                                          : mapped(arguments.at, point_in);
  if (!arguments.output.empty()) check_output_file(arguments.output);
  const Values values = crystal.at(points, arguments.derivatives(), caller.compute());
  caller.print_notices();

  std::vector<Quantity> quantities{quantity_of(Order::potential)};
  if (arguments.field) quantities.push_back(quantity_of(Order::field));
  if (arguments.gradient) quantities.push_back(quantity_of(Order::gradient));
  if (!arguments.output.empty())
    write_whole(arguments.output, [&](const TextSink& out) { export_probes(points, values, quantities, ',', out); });
  if (arguments.json) {
    Json about{{"backend", values.backend}, {"method", values.method}};
    add_zero(about, crystal.conventions());
    print_values(points, values, quantities, about);
  } else if (arguments.output.empty()) {
    export_probes(points, values, quantities, arguments.csv ? ',' : ' ', print);
  }
  return 0;
}

}  // namespace potmap::cli
