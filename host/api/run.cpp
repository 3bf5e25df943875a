// Jobs to stored maps, and stored maps to other files.
#include "host/api/call.h"
#include "host/base/text.h"
#include "host/batch/batch.h"
#include "host/batch/check.h"
#include "host/output/export.h"
#include "host/output/picture.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

std::mutex hdf5_mutex;  // not every build of HDF5 is thread-safe

enum class ExportFormat : std::uint8_t { png, cube, xsf, csv };
const std::vector<std::string> export_endings{"png", "cube", "xsf", "csv"};

ExportFormat export_format(const StoredMap& map, const fs::path& file, const std::string& given) {
  if (!given.empty()) return static_cast<ExportFormat>(choice_of(given, export_endings, "format"));
  if (file.empty()) return map.grid().dimensions() == 3 ? ExportFormat::cube : ExportFormat::csv;
  const std::string ending = lowercase(file.extension().string()).erase(0, 1);
  const auto found = std::find(export_endings.begin(), export_endings.end(), ending == "cub" ? "cube" : ending);
  if (found == export_endings.end())
    refuse(either("-o", "file"), "the ending does not tell the format. Use .cube, .xsf, .csv or .png, or add {}.",
           option("format"));
  return static_cast<ExportFormat>(found - export_endings.begin());
}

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
  const std::lock_guard lock(hdf5_mutex);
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

MapCheck check_map(const fs::path& map, std::int64_t samples, ComputeSettings settings) {
  checked(static_cast<double>(samples), 1, 1e6, "samples");
  // The check is independent of what made the map, unless the user says otherwise.
  if (lowercase(settings.backend) == "auto" && settings.devices.empty()) settings.backend = "cpu";
  const ThreadScope threads(settings.threads);
  const std::lock_guard lock(hdf5_mutex);
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const StoredMap stored(map);
    return check_stored_map(stored, engine_options(settings), samples, notices);
  });
}

fs::path export_map(const fs::path& map, fs::path file, const std::string& format, const ComputeSettings& settings) {
  const std::lock_guard lock(hdf5_mutex);
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const StoredMap stored(map);
    const ExportFormat kind = export_format(stored, file, format);
    if (file.empty()) file = fs::path(stored.path()).replace_extension(export_endings[static_cast<int>(kind)]);
    check_output_file(file, stored.path());
    if (!stored.has_all_pieces())
      refuse(stored.path().string(), "a piece of this map is missing. Keep its .pieces folder beside it.");
    write_whole(file, [&](const TextSink& out) {
      if (kind == ExportFormat::png) return out(draw_map(stored));
      if (kind == ExportFormat::csv) return export_csv(stored, out);
      (kind == ExportFormat::xsf ? export_xsf : export_cube)(stored, out, notices);
    });
    return file;
  });
}

}  // namespace potmap
