#include <cstdio>

#include "host/api/call.h"
#include "host/batch/batch.h"
#include "host/cli/console.h"
#include "host/cli/processes.h"
#include "host/cli/progress_bar.h"
#include "host/output/file.h"
#include "host/output/layout.h"

namespace potmap::cli {
namespace {

std::string outcome_line(const MapTask& task, const MapOutcome& outcome, const Engine& engine) {
  const std::string file = task.beside(".xmf").string();
  if (outcome.status == MapStatus::skipped) return fmt::format("{}: unchanged, skipped\n", file);
  const std::string how = fmt::format("{} points, {} on the {}", product(task.map.points), method_name(task.method),
                                      engine.on_gpu() ? "GPU" : "CPU");
  if (outcome.status == MapStatus::planned)
    return fmt::format("{}: {}, a table of about {} charges, a file of {}{}, an estimated {}\n", file, how,
                       outcome.charges, task.map.compression > 0 ? "at most " : "", show_bytes(file_bytes(task.map)),
                       show_seconds(outcome.seconds));
  return fmt::format(
      "{}: {}, {} charges, {}{}\n", file, how, outcome.charges, show_seconds(outcome.seconds),
      outcome.blocks_resumed > 0 ? fmt::format(", resumed after {} blocks", outcome.blocks_resumed) : "");
}

void print_summary(const Batch& batch, const Arguments& arguments) {
  const std::int64_t failed = batch.count(MapStatus::failed),
                     left = batch.count(MapStatus::interrupted) + batch.count(MapStatus::pending);
  if (arguments.dry_run && batch.tasks().size() > 1 && !arguments.quiet) {
    double bytes = 0, seconds = 0;
    for (std::size_t n = 0; n < batch.tasks().size(); ++n) {
      bytes += file_bytes(batch.tasks()[n].map);
      seconds += batch.outcomes()[n].seconds;
    }
    fmt::print(stderr, "{} maps, {}, an estimated {}\n", batch.tasks().size(), show_bytes(bytes),
               show_seconds(seconds));
  } else if (!arguments.dry_run && batch.tasks().size() > 1 && (!arguments.quiet || failed > 0)) {
    fmt::print(stderr, "{} maps: {} done, {} skipped, {} failed{}\n", batch.tasks().size(),
               batch.count(MapStatus::done), batch.count(MapStatus::skipped), failed,
               left > 0 ? fmt::format(", {} unfinished", left) : "");
  }
  if (left > 0) fmt::print(stderr, "interrupted. Run the same command with --resume to continue.\n");
}

/// Runs the checks on every process, and says whether all passed. The first process that failed throws.
bool agree_to_start(const Cluster& cluster, const std::function<void()>& checks) {
  std::exception_ptr failure;
  try {
    checks();
  } catch (...) {
    failure = std::current_exception();
  }
  const std::vector<std::string> said = cluster.exchange(failure ? "failed" : "");
  const auto first = std::find(said.begin(), said.end(), "failed");
  if (first - said.begin() == cluster.rank()) std::rethrow_exception(failure);
  return first == said.end();
}

}  // namespace

int run(const Arguments& arguments) {
  const std::unique_ptr<Cluster> cluster = join_processes();
  const bool leader = cluster->rank() == 0;
  Caller caller(arguments);
  const EngineOptions processors = engine_options(caller.compute());
  BatchOptions options{{}, arguments.force, arguments.resume, arguments.dry_run, processors.method};
  if (!arguments.output.empty()) options.folder = arguments.output;
  std::optional<Batch> batch;
  std::optional<Engine> engine;
  const bool sound = agree_to_start(*cluster, [&] {
    batch.emplace(std::vector<std::filesystem::path>(arguments.jobs.begin(), arguments.jobs.end()), options,
                  caller.notices());
    engine.emplace(processors, caller.notices());
  });
  // mpirun ends all processes as soon as one fails, so only the one that has something to say does.
  if (!sound || (arguments.dry_run && !leader)) return 0;
  if (leader) caller.print_notices();

  ProgressBar bar(leader && !arguments.quiet);
  batch->run(*engine, *cluster,
             {[&](const MapTask& task, double share) { bar.show(task.map.name, share); },
              [&](const MapTask& task, const MapOutcome& outcome) {
                bar.clear();
                if (outcome.status == MapStatus::failed)
                  fmt::print(stderr, "error: {}: {}\n", task.map.name, outcome.error);
                else if (!arguments.json && (!arguments.quiet || arguments.dry_run))
                  print(outcome_line(task, outcome, *engine));
                std::fflush(stdout);
              }});
  bar.clear();
  if (!leader) return 0;
  if (arguments.json) batch->report(print);
  const std::vector<std::string> side_errors = batch->side_errors();
  for (const std::string& error : side_errors) fmt::print(stderr, "error: {}\n", error);
  print_summary(*batch, arguments);
  const std::int64_t unfinished =
      batch->count(MapStatus::failed) + batch->count(MapStatus::interrupted) + batch->count(MapStatus::pending);
  return unfinished > 0 || !side_errors.empty() ? 1 : 0;
}

}  // namespace potmap::cli
