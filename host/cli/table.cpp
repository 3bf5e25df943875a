#include "host/cli/console.h"
#include "host/output/export.h"
#include "host/run/tables.h"
#include "kernels/parallel.h"

namespace potmap::cli {

int table(const Arguments& arguments) {
  Notices notices;
  const Job job = read_input(arguments, notices);
  const Solid& solid = job.solid();
  const bool embedding = !arguments.exclude.empty();
  if (arguments.margin && !embedding) refuse("--margin", "this goes with --exclude. Add that, or leave it out.");
  const std::vector<PlacedIon> cluster =
      embedding ? read_cluster(solid, arguments.exclude, notices) : std::vector<PlacedIon>{};
  for (const std::string& input : {arguments.input, arguments.exclude}) check_output_file(arguments.output, input);
  const int threads = arguments.engine.threads > 0 ? arguments.engine.threads : available_cores();
  const ExportedTable table =
      embedding ? embedding_of(job, cluster, arguments.margin.value_or(solid.bond), threads) : table_of(job, threads);

  std::vector<Wide3> positions(cluster.size());
  std::transform(cluster.begin(), cluster.end(), positions.begin(), [](const PlacedIon& ion) { return ion.position; });
  warn_near_border(*job.builder, positions, "the cluster lies", notices);

  const double scale = solid.coulomb() * solid.largest_charge / solid.bond;
  const char* unit = solid.spec.units == Units::volt ? " V" : "";
  const std::string region =
      fmt::format("within {:.6g} {} of {}", table.ball.radius, solid.length_name(), show(narrow(table.ball.centre)));
  std::string claim = fmt::format("{} charges; ", table.charges.size());
  if (embedding)
    claim += fmt::format("with the {} ions left out, they give the potential {}, with an error of at most {:.1e}{}",
                         table.excluded, region, *table.error * scale, unit);
  else
    claim += job.builder->summation()
                 ? "the paper's finite table"
                 : fmt::format("they give the potential {}, to a tolerance of {:g}", region, job.builder->tolerance());

  const bool orca = arguments.format.empty() ? arguments.output.ends_with(".pc") : arguments.format == "orca";
  write_whole(arguments.output, [&](const TextSink& out) {
    if (orca) return export_orca_charges(table.charges, table.ball.centre, solid.length_unit, out);
    export_charges(table.charges, table.ball.centre,
                   {"potmap: " + claim,
                    fmt::format("potential = {} * sum of q/r; {}", solid.coulomb(), units_phrase(solid)), "x y z q"},
                   out);
  });
  print_notices(notices, arguments);
  if (arguments.json) {
    Json json{{"file", arguments.output},
              {"format", orca ? "orca" : "xyzq"},
              {"charges", table.charges.size()},
              {"centre", to_list(narrow(table.ball.centre))},
              {"radius", table.ball.radius}};
    if (embedding) json["error"] = *table.error * scale;
    for (const PlacedIon& ion : cluster)
      json["excluded"].push_back(
          {{"element", ion.element}, {"charge", ion.charge}, {"position", to_list(narrow(ion.position))}});
    add_zero(json, *job.builder);
    print_json(json);
  } else if (!arguments.quiet) {
    print(fmt::format("{}: {}\n", arguments.output, claim));
  }
  return 0;
}

}  // namespace potmap::cli
