#include "host/cli/console.h"
#include "host/job/points.h"
#include "host/output/export.h"

namespace potmap::cli {
namespace {

/// Written piece by piece, as a list may have millions of points.
void print_values(const std::vector<Wide3>& points, const PointValues& values, const std::vector<Quantity>& quantities,
                  const Json& about) {
  for (const Quantity& quantity : quantities) {
    print(fmt::format("{}\"{}\":[", quantity.derivatives == 0 ? '{' : ',', quantity.name));
    std::vector<double> point(quantity.width);
    for (std::int64_t n = 0; n < values.points; ++n) {
      for (int c = 0; c < quantity.width; ++c) point[c] = values.component(n, quantity.first_component + c);
      if (n > 0) print(",");
      print(quantity.width == 1 ? fmt::format("{}", point[0]) : fmt::format("[{}]", fmt::join(point, ",")));
    }
    print("]");
  }
  print(",\"points\":[");
  for (std::size_t n = 0; n < points.size(); ++n) {
    const Vec3 point = narrow(points[n]);
    print(fmt::format("{}[{},{},{}]", n > 0 ? "," : "", point.x, point.y, point.z));
  }
  print("]," + about.dump().substr(1) + '\n');
}

}  // namespace

int probe(const Arguments& arguments) {
  Notices notices;
  const Job job = read_input(arguments, notices);
  const std::vector<Wide3> points = read_points(arguments.points, notices);
  if (!arguments.output.empty())
    for (const std::string& input : {arguments.input, arguments.points}) check_output_file(arguments.output, input);
  warn_near_border(*job.builder, points, "some points lie", notices);
  Engine engine(arguments.engine, notices);
  const PointValues values = sum_at(engine, job.builder, points, arguments.order());
  print_notices(notices, arguments);

  MapSpec wanted;
  wanted.field = arguments.field;
  wanted.gradient = arguments.gradient;
  const std::vector<Quantity> quantities = quantities_of(wanted);
  if (!arguments.output.empty())
    write_whole(arguments.output, [&](const TextSink& out) { export_probes(points, values, quantities, ',', out); });
  if (arguments.json) {
    Json about{{"backend", engine.backend_name()}, {"method", method_name(values.method)}};
    add_zero(about, *job.builder);
    print_values(points, values, quantities, about);
  } else if (arguments.output.empty()) {
    export_probes(points, values, quantities, arguments.csv ? ',' : ' ', print);
  }
  return 0;
}

}  // namespace potmap::cli
