// Jobs to stored maps.
#include "host/api/call.h"
#include "host/batch/batch.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

/// Runs the checks, which describe the batch, on every process. Says whether all passed, and have the same batch. Only
/// one process throws, since a launcher ends all of them as soon as one fails.
bool agree_to_start(const Cluster& cluster, const std::function<std::string()>& checks) {
  std::exception_ptr failure;
  std::string own;
  try {
    own = checks();
  } catch (...) {
    failure = std::current_exception();
    own = "failed";
  }
  const std::vector<std::string> said = cluster.exchange(own);
  const auto failed = std::find(said.begin(), said.end(), "failed");
  if (failed - said.begin() == cluster.rank()) std::rethrow_exception(failure);
  if (failed != said.end()) return false;
  const auto other = std::find_if(said.begin(), said.end(), [&](const std::string& each) { return each != said[0]; });
  if (other != said.end() && cluster.rank() == 0)
    refuse("",
           "the processes 0 and {} differ in their jobs, folders, options or release of potmap. To share a batch, give "
           "all the same; to run one batch on each, {}.",
           other - said.begin(), either("add --alone", "give no cluster"));
  return other == said.end();
}

}  // namespace

BatchReport run_batch(const std::vector<fs::path>& jobs, const BatchSettings& batch, const ComputeSettings& settings) {
  if (jobs.empty()) return {};
  const auto lock = lock_hdf5(settings.interrupt);
  const ThreadScope threads(settings.threads);
  const Cluster alone;
  const Cluster& cluster = batch.cluster ? *batch.cluster : alone;
  return call(settings.interrupt, {}, [&](Notices& notices) {
    std::optional<Batch> checked_batch;
    std::optional<Engine> engine;
    const bool sound = agree_to_start(cluster, [&] {
      const EngineOptions options = engine_options(settings);
      checked_batch.emplace(jobs, batch, options.method, notices);
      engine.emplace(options);
      return cluster.size() > 1 ? checked_batch->fingerprint() : "";
    });
    if (!sound) return BatchReport{};
    pass_on(std::exchange(notices, {}), cluster.rank() == 0 ? settings.notify : Listener{});  // all have the same
    return checked_batch->run(*engine, cluster, settings.notify);
  });
}

std::vector<fs::path> run_jobs(const std::vector<fs::path>& jobs, const RunSettings& run,
                               const ComputeSettings& settings) {
  const BatchReport report = run_batch(jobs, {run}, settings);
  for (const std::string& error : report.side_errors) pass_on({warning("", "{}", error)}, settings.notify);
  if (settings.interrupt && *settings.interrupt) throw Interrupted();
  std::vector<fs::path> files;
  for (const MapReport& map : report.maps) {
    if (map.status == MapStatus::failed) throw std::runtime_error(map.error);
    files.push_back(map.file);
  }
  return files;
}

}  // namespace potmap
