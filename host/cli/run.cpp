// The command `potmap run`.
#include <algorithm>
#include <cstdio>

#include "host/cli/console.h"
#include "host/cli/processes.h"
#include "host/cli/progress_bar.h"
#include "host/store/file.h"

namespace potmap::cli {
namespace {

std::string outcome_line(const MapReport& map) {
  const std::string file = std::filesystem::path(map.file).replace_extension(".xmf").string();
  if (map.status == MapStatus::skipped) return fmt::format("{}: unchanged, skipped\n", file);
  const std::string how =
      fmt::format("{} points, {} on the {}", map.points, map.method, map.backend == "cpu" ? "CPU" : "GPU");
  if (map.status == MapStatus::planned)
    return fmt::format("{}: {}, a table of about {} charges, a file of {}{}, an estimated {}\n", file, how, map.charges,
                       map.compressed ? "at most " : "", show_bytes(map.bytes), show_seconds(map.seconds));
  return fmt::format("{}: {}, {} charges, {}{}\n", file, how, map.charges, show_seconds(map.seconds),
                     map.blocks_resumed > 0 ? fmt::format(", resumed after {} blocks", map.blocks_resumed) : "");
}

/// Returns the number of maps that failed or were left unfinished.
std::int64_t print_summary(const std::vector<MapReport>& maps, const Arguments& arguments) {
  const auto count = [&](MapStatus status) {
    return std::count_if(maps.begin(), maps.end(), [&](const MapReport& map) { return map.status == status; });
  };
  const std::int64_t failed = count(MapStatus::failed),
                     left = count(MapStatus::interrupted) + count(MapStatus::pending);
  if (arguments.dry_run && maps.size() > 1 && !arguments.quiet) {
    double bytes = 0, seconds = 0;
    for (const MapReport& map : maps) {
      bytes += map.bytes;
      seconds += map.seconds;
    }
    print_aside(fmt::format("{} maps, {}, an estimated {}\n", maps.size(), show_bytes(bytes), show_seconds(seconds)));
  } else if (!arguments.dry_run && maps.size() > 1 && (!arguments.quiet || failed > 0)) {
    print_aside(fmt::format("{} maps: {} done, {} skipped, {} failed{}\n", maps.size(), count(MapStatus::done),
                            count(MapStatus::skipped), failed, left > 0 ? fmt::format(", {} unfinished", left) : ""));
  }
  if (left > 0) print_aside("interrupted. Run the same command with --resume to continue.\n");
  return failed + left;
}

}  // namespace

int run(const Arguments& arguments) {
  Notices notices;
  const std::unique_ptr<Cluster> cluster = join_processes(arguments.alone, notices);
  for (const Notice& notice : notices) print_notice(notice, arguments.quiet);
  const bool leader = cluster->rank() == 0;
  ProgressBar bar(leader && !arguments.quiet);
  BatchSettings batch{arguments.run, arguments.dry_run, cluster.get()};
  if (!arguments.output.empty()) batch.run.folder = arguments.output;
  batch.progress = [&](const std::string& name, double share) { bar.show(name, share); };
  batch.finished = [&](const MapReport& map) {
    bar.clear();
    if (map.status == MapStatus::failed)
      print_aside(fmt::format("error: {}: {}\n", map.name, map.error));
    else if (!arguments.json && (!arguments.quiet || arguments.dry_run))
      print(outcome_line(map));
    std::fflush(stdout);
  };
  if (arguments.json)
    batch.manifest = [&](std::string_view text) {
      bar.clear();
      print(text);
    };
  // The notices come once all jobs are checked, and are printed at once, since the maps may take long.
  ComputeSettings compute = arguments.compute;
  compute.notify = [&](const Notice& notice) {
    bar.clear();
    if (leader || notice.kind == Notice::Kind::warning) print_notice(notice, arguments.quiet);
  };

  const BatchReport report = run_batch({arguments.jobs.begin(), arguments.jobs.end()}, batch, compute);
  bar.clear();
  if (!leader) return 0;
  for (const std::string& error : report.side_errors) print_aside(fmt::format("error: {}\n", error));
  for (const SkippedInput& input : report.skipped_inputs) print_aside(fmt::format("skipped {}\n", input.error));
  return print_summary(report.maps, arguments) > 0 || !report.side_errors.empty() || !report.skipped_inputs.empty() ? 1
                                                                                                                    : 0;
}

}  // namespace potmap::cli
