// Jobs to stored maps.
#include "host/api/call.h"
#include "host/batch/batch.h"
#include "host/job/sections.h"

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

/// `check` makes the batch, given the method that was asked for.
BatchReport run_checked(const std::function<Batch(Method, Notices&)>& check, const BatchSettings& batch,
                        const ComputeSettings& settings) {
  const auto lock = lock_hdf5(settings.interrupt);
  const ThreadScope threads(settings.threads);
  const Cluster alone;
  const Cluster& cluster = batch.cluster ? *batch.cluster : alone;
  return call(settings.interrupt, {}, [&](Notices& notices) {
    std::optional<Batch> checked_batch;
    std::optional<Engine> engine;
    const bool sound = agree_to_start(cluster, [&] {
      const EngineOptions options = engine_options(settings);
      checked_batch.emplace(check(options.method, notices));
      engine.emplace(options);
      return cluster.size() > 1 ? checked_batch->fingerprint() : "";
    });
    if (!sound) return BatchReport{};
    pass_on(std::exchange(notices, {}), cluster.rank() == 0 ? settings.notify : Listener{});  // all have the same
    return checked_batch->run(*engine, cluster, settings.notify);
  });
}

/// Throws the error of the first map that failed.
std::vector<fs::path> files_of(const BatchReport& report, const ComputeSettings& settings) {
  for (const std::string& error : report.side_errors) pass_on({warning("", "{}", error)}, settings.notify);
  for (const SkippedInput& input : report.skipped_inputs)
    pass_on({warning("", "skipped {}", input.error)}, settings.notify);
  if (settings.interrupt && *settings.interrupt) throw Interrupted();
  std::vector<fs::path> files;
  for (const MapReport& map : report.maps) {
    if (map.status == MapStatus::failed) throw std::runtime_error(map.error);
    files.push_back(map.file);
  }
  return files;
}

}  // namespace

BatchReport run_batch(const std::vector<fs::path>& jobs, const BatchSettings& batch, const ComputeSettings& settings) {
  if (jobs.empty()) return {};
  return run_checked([&](Method method, Notices& notices) { return Batch(jobs, batch, method, notices); }, batch,
                     settings);
}

std::vector<fs::path> run_jobs(const std::vector<fs::path>& jobs, const RunSettings& run,
                               const ComputeSettings& settings) {
  return files_of(run_batch(jobs, {run}, settings), settings);
}

void Crystal::save_map(const fs::path& file, const std::string& keys, bool force,
                       const ComputeSettings& settings) const {
  // A manifest would replace a batch's. The job's name is what lets one such map replace another.
  const BatchSettings batch{
      {.folder = file.has_parent_path() ? file.parent_path() : ".", .force = force, .write_manifests = false}};
  const auto check = [&](Method method, Notices& notices) {
    const Node entry = parse_yaml(keys, "save_map", false);
    if (file.extension() != ".h5" || entry.find("name"))
      refuse("file", "a map is named after its file, which ends in .h5. Give such a file, and no name.");
    const Job job{"save_map.yaml", {}, {read_map(entry, file.stem().string(), "save_map", {})}, "save_map"};
    if (job.maps.front().listed_heights())
      refuse("height", "a list would give several maps. Save each in a call of its own.");
    return Batch(job, data_->model, batch, method, notices);
  };
  files_of(run_checked(check, batch, settings), settings);
}

}  // namespace potmap
