// Checks a batch, deals its maps out to processes, and writes its manifests.
#include "host/batch/batch.h"

#include <xxhash.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <thread>

#include "host/analysis/levels.h"
#include "host/analysis/remarks.h"
#include "host/base/json.h"
#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/map/route.h"
#include "host/store/file.h"
#include "host/store/layout.h"
#include "host/view/scene.h"
#include "kernels/costs.h"
#include "kernels/parallel.h"
#include "kernels/stopwatch.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

void tell_notices(Engine& engine, const Listener& listener) {
  for (const Notice& notice : engine.take_notices())
    if (listener) listener(notice);
}

/// The work of a map in terms, with its writing.
double weight_of(const MapTask& task) {
  return task.load.terms + cost::written_byte * task.load.file_bytes + cost::written_file;
}

fs::path default_folder(const fs::path& job_file) {
  const fs::path stem = job_file.stem();
  const bool usable = job_file.has_extension() && stem != "." && stem != "..";
  return usable ? stem : fs::path(job_file.filename().string() + "-maps");
}

}  // namespace

Batch::Batch(const std::vector<fs::path>& job_files, BatchSettings settings, Method method, Notices& notices)
    : settings_(std::move(settings)), method_(method), sweep_(settings_.run.keep_going) {
  const Stopwatch watch;
  std::map<Problem, SharedModel> models;  // jobs of one problem share a model, and so their tables
  const auto add_job = [&](Job& job, bool only_one) {
    SharedModel own;  // spares a copy of a large cell
    SharedModel& model = only_one ? own : models[job.problem];
    if (!model)
      model = make_model_with_remarks(std::move(job.problem), notices,
                                      settings_.dry_run ? Scrutiny::quick : Scrutiny::full);
    add(job, model, notices);
  };
  for (const fs::path& file : job_files) {
    const std::string member = job_files.size() > 1 ? file.string() : "";
    std::vector<Job> jobs;
    sweep_.attempt(member, notices, [&] { jobs = read_jobs(file, sweep_, notices); });
    for (Job& job : jobs)
      sweep_.attempt(job.swept_file.empty() && jobs.size() * job_files.size() > 1 ? file.string() : job.swept_file,
                     notices, [&] { add_job(job, job_files.size() * jobs.size() == 1); });
  }
  if (tasks_.empty())
    refuse("", "no input is left to go on with. The first of those skipped: {}", sweep_.skipped().at(0).error);
  check_paths(notices);
  checking_seconds_ = watch.seconds();
}

Batch::Batch(const Job& job, const SharedModel& model, BatchSettings settings, Method method, Notices& notices)
    : settings_(std::move(settings)), method_(method) {
  add(job, model, notices);
  check_paths(notices);
}

void Batch::add(const Job& job, const SharedModel& model, Notices& notices) {
  if (job.maps.empty())
    refuse(job.file.string() + ":1",
           "the job has no maps. Add one, as in 'maps: [{{name: cell, cells: [1, 1, 1], points: [64, 64, 64]}}]'.");
  std::vector<MapTask> tasks;  // all of the job's, or none
  for (const MapSpec& map : place_checked_maps(job, *model, notices)) {
    throw_if_cancelled();
    if (std::ssize(tasks_) + std::ssize(tasks) == limits::maps)
      refuse(map.where, "the batch has more than the limit of {} maps. Split it.", limits::maps);
    const Grid grid = map.grid();
    for (const ViewSettings& view : map.pictures.views) check_scene(view, grid.dimensions(), map.where);
    const Route route = route_for(*model, {grid, map.order()}, method_);
    for (const SharedStrategy& pass : route.passes) pass->check_size(grid.corners(), map.order());

    Workload load = route.workload(grid.points, map.order());
    if (const std::optional<Frames>& frames = model->solid().frames())
      for (double* work : {&load.terms, &load.host_terms, &load.blocks}) *work *= static_cast<double>(frames->count());
    load.file_bytes = file_bytes(map);
    load.packed_bytes = map.compression > 0 ? value_bytes(map) : 0;
    const bool divisible = grid.dimensions() == 3 && product(grid.points) >= shared_volume &&
                           route.main().blocks(grid.points).counts().z > 1;
    tasks.push_back({model, map, job.file, job.where,
                     settings_.run.folder.value_or(default_folder(job.file)) / (map.name + ".h5"), route, load,
                     divisible});
  }
  append(tasks_, tasks);
  const Conventions conventions = conventions_of(*model);
  if (const auto& level = conventions.level_below; level && (level->value != 0 || conventions.vacuum_level))
    notices.push_back(note("{}: {}.", job.where, level->sentence));
}

void Batch::check_paths(Notices& notices) const {
  std::set<fs::path> files;
  std::map<fs::path, double> growth;
  for (const MapTask& task : tasks_) {
    const fs::path folder = task.file.parent_path();
    if (!files.insert(task.file.lexically_normal()).second)
      refuse(task.map.where, "a second map would be written to {}. Give each its own name or folder.",
             task.file.string());
    if (!growth.contains(folder)) check_folder(folder, task.job_where);
    std::error_code absent_file;
    for (const fs::path& path : {task.file, task.beside(".xmf")})
      if (fs::is_directory(path, absent_file))
        refuse(task.map.where, "{} is a folder. Use another name.", path.string());
    if (!settings_.run.force) check_replaceable(task);
    warn_of_unknown_picture(task, notices);
    const std::uintmax_t replaced = fs::file_size(task.file, absent_file);
    growth[folder] += file_bytes(task.map) - (absent_file ? 0 : static_cast<double>(replaced));
  }
  const double total = std::accumulate(growth.begin(), growth.end(), 0.0,
                                       [](double sum, const auto& each) { return sum + each.second; });
  if (const double free = free_bytes(growth.begin()->first); total > free && (tasks_.size() > 1 || settings_.dry_run))
    notices.push_back(warning("", "the maps need up to {}, and the disk has {} free. Those that do not fit will fail.",
                              show_bytes(total), show_bytes(free)));
}

std::string Batch::fingerprint() const {
  std::uint64_t hash = 0;
  const auto include = [&](const std::string& text) { hash = XXH3_64bits_withSeed(text.data(), text.size(), hash); };
  include(fmt::format("{} {} {} {} {}", POTMAP_VERSION, settings_.dry_run, settings_.run.force, settings_.run.resume,
                      method_name(method_)));
  for (const MapTask& task : tasks_) {
    include(fs::weakly_canonical(fs::absolute(task.file)).string());
    include(task.job_file.filename().string());
    include(describe_job(task.model->problem(), task.map));
  }
  return std::to_string(hash);
}

std::vector<int> Batch::deal_out(const Cluster& cluster) const {
  const int ranks = cluster.size();
  std::vector<std::size_t> heaviest(tasks_.size());
  std::iota(heaviest.begin(), heaviest.end(), 0);
  std::stable_sort(heaviest.begin(), heaviest.end(),
                   [&](auto a, auto b) { return weight_of(tasks_[a]) > weight_of(tasks_[b]); });
  const double total = std::accumulate(tasks_.begin(), tasks_.end(), 0.0,
                                       [](double sum, const MapTask& t) { return sum + weight_of(t); });
  std::vector<int> owners(tasks_.size(), -1);
  std::vector<double> loads(ranks);
  for (const std::size_t index : heaviest) {
    const MapTask& task = tasks_[index];
    if (task.divisible && weight_of(task) > total / ranks) continue;
    owners[index] = static_cast<int>(std::min_element(loads.begin(), loads.end()) - loads.begin());
    loads[owners[index]] += weight_of(task);
  }
  // Estimates may differ in their last bit between kinds of processor, so the first rank's word holds.
  return ranks == 1 ? owners : Json::parse(cluster.exchange(json_text(owners))[0]).get<std::vector<int>>();
}

BatchReport Batch::run(Engine& engine, const Cluster& cluster, const Listener& listener) {
  outcomes_.resize(tasks_.size());
  idle_backend_ = engine.backend_name();
  if (!settings_.dry_run)
    compute(engine, cluster, listener);
  else if (cluster.rank() == 0)
    estimate(engine, listener);
  if (settings_.manifest && cluster.rank() == 0) manifest(settings_.manifest);

  BatchReport report{.skipped_inputs = sweep_.skipped()};
  report.maps.reserve(tasks_.size());
  for (std::size_t index = 0; index < tasks_.size(); ++index) {
    report.maps.push_back(report_on(index));
    for (const std::string& error : outcomes_[index].side_errors) report.side_errors.push_back(error);
  }
  for (const std::string& error : manifest_errors_) report.side_errors.push_back(error);
  return report;
}

void Batch::estimate(Engine& engine, const Listener& listener) {
  const std::vector<Workload> loads = mapped(tasks_, &MapTask::load);
  const std::vector<double> seconds = engine.estimate(loads);
  tell_notices(engine, listener);
  const double shared_seconds = (cost::start_seconds + checking_seconds_) / static_cast<double>(tasks_.size());
  for (std::size_t index = 0; index < tasks_.size(); ++index) {
    outcomes_[index] = {.status = MapStatus::planned,
                        .charges = std::llround(tasks_[index].route.main().outline.charges),
                        .seconds = shared_seconds + cost::file_seconds + seconds[index],
                        .backend = engine.backend_name(),
                        .backend_reason = engine.reason()};
    if (settings_.finished) settings_.finished(report_on(index));
  }
}

void Batch::compute(Engine& engine, const Cluster& cluster, const Listener& listener) {
  if (cluster.rank() == 0 && tasks_.size() > 1) write_manifests();  // so that a killed run leaves no stale report

  const std::vector<int> owners = deal_out(cluster);
  std::vector<std::size_t> own;  // those that all share come first
  std::vector<Workload> loads;
  double total = 0, done = 0;
  for (const int turn : {-1, cluster.rank()})
    for (std::size_t index = 0; index < tasks_.size(); ++index) {
      if (owners[index] != turn) continue;
      own.push_back(index);
      loads.push_back(tasks_[index].load);
      total += weight_of(tasks_[index]);
    }
  std::mutex mutex;
  const Cluster alone;
  bool expected = false, interrupted = false;
  std::size_t last = 0;  // the map that was computed last, and may still be on its way to the disk
  std::future<MapOutcome> ending;
  const auto has_ended = [&] {
    return ending.valid() && ending.wait_for(std::chrono::seconds(0)) != std::future_status::timeout;
  };
  const auto report_last = [&] {
    const MapStatus status = (outcomes_[last] = ending.get()).status;
    if (status != MapStatus::done) {
      done -= weight_of(tasks_[last]);
      total -= weight_of(tasks_[last]);
    }
    interrupted = status == MapStatus::interrupted;
    if (!interrupted && settings_.finished && (owners[last] >= 0 || cluster.rank() == 0))
      settings_.finished(report_on(last));
  };
  for (std::size_t n = 0; n < own.size() && !interrupted; ++n) {
    const MapTask& task = tasks_[own[n]];
    double share = 0;
    const auto progress = [&, caller = std::this_thread::get_id()](double more) {
      const std::lock_guard lock(mutex);
      if (std::this_thread::get_id() == caller) {
        if (has_ended()) report_last();
        tell_notices(engine, listener);
      }
      if (settings_.progress) settings_.progress(task.map.name, (done + (share += more) * weight_of(task)) / total);
    };
    const auto starting = [&] {  // the maps that a resumed batch skips are mostly its first
      if (!std::exchange(expected, true)) engine.expect(std::span(loads).subspan(n));
    };
    std::future<MapOutcome> next =
        run_map(task, engine, {settings_.run.force, settings_.run.resume, progress, starting, n + 1 < own.size()},
                owners[own[n]] < 0 ? cluster : alone);
    if (ending.valid()) report_last();
    tell_notices(engine, listener);
    done += weight_of(task);
    last = own[n];
    ending = std::move(next);
    if (has_ended()) report_last();
  }
  tables_built_ = engine.tables().tables_built();
  gather(cluster, owners);
  if (cluster.rank() == 0) write_manifests();
}

void Batch::gather(const Cluster& cluster, const std::vector<int>& owners) {
  if (cluster.size() == 1) return;
  Json own = Json::array();
  for (std::size_t index = 0; index < tasks_.size(); ++index)
    if (const MapOutcome& outcome = outcomes_[index]; owners[index] == cluster.rank())
      own.push_back({index, outcome.status, outcome.charges, outcome.seconds, outcome.blocks_resumed, outcome.error,
                     outcome.side_errors, outcome.backend, outcome.backend_reason});
  for (const std::string& said : cluster.exchange(json_text(own)))
    for (const Json& entry : Json::parse(said))
      outcomes_[entry[0].get<std::size_t>()] = {entry[1].get<MapStatus>(),   entry[2].get<std::int64_t>(),
                                                entry[3].get<double>(),      entry[4].get<std::int64_t>(),
                                                entry[5].get<std::string>(), entry[6].get<std::vector<std::string>>(),
                                                entry[7].get<std::string>(), entry[8].get<std::string>()};
}

MapReport Batch::report_on(std::size_t index) const {
  const MapTask& task = tasks_[index];
  const MapOutcome& outcome = outcomes_[index];
  return {task.map.name,
          task.file,
          outcome.status,
          outcome.backend.empty() ? idle_backend_ : outcome.backend,
          method_name(task.route.main().outline.method),
          product(task.map.points),
          outcome.charges,
          outcome.blocks_resumed,
          file_bytes(task.map),
          task.map.compression > 0,
          outcome.seconds,
          outcome.error};
}

std::int64_t Batch::count(MapStatus status) const {
  return std::count_if(outcomes_.begin(), outcomes_.end(),
                       [&](const MapOutcome& outcome) { return outcome.status == status; });
}

void Batch::manifest(const std::function<void(std::string_view)>& out, const std::optional<fs::path>& folder) const {
  std::array<std::int64_t, 6> counts{};
  out("{\"maps\": [");
  for (std::size_t index = 0; index < tasks_.size(); ++index) {
    const MapTask& task = tasks_[index];
    const MapOutcome& outcome = outcomes_[index];
    if (folder && task.file.parent_path() != *folder) continue;
    Json entry{{"name", task.map.name},
               {"job", task.job_file.string()},
               {"file", task.file.string()},
               {"status", status_name(outcome.status)},
               {"points", product(task.map.points)},
               {"charges", outcome.charges > 0 ? outcome.charges : std::llround(task.route.main().outline.charges)},
               {"backend", report_on(index).backend},
               {"method", method_name(task.route.main().outline.method)},
               {"seconds", outcome.seconds}};
    std::error_code absent_file;
    const std::uintmax_t bytes = fs::file_size(task.file, absent_file);
    if (outcome.status == MapStatus::planned) entry["bytes"] = std::llround(file_bytes(task.map));
    if ((outcome.status == MapStatus::done || outcome.status == MapStatus::skipped) && !absent_file)
      entry["bytes"] = bytes;
    if (!outcome.backend_reason.empty()) entry["backend_reason"] = outcome.backend_reason;
    if (outcome.blocks_resumed > 0) entry["blocks_resumed"] = outcome.blocks_resumed;
    for (const auto& [name, value] : named_levels(conventions_of(*task.model))) entry[name] = value;
    if (outcome.status == MapStatus::failed) entry["error"] = outcome.error;
    for (const std::string& error : outcome.side_errors) entry["side_file_errors"].push_back(error);
    out(fmt::format("{}\n  {}", counts == decltype(counts){} ? "" : ",", json_text(entry)));
    ++counts[static_cast<int>(outcome.status)];
  }
  Json summary;
  for (int status = 0; status < std::ssize(counts); ++status)
    summary[status_name(static_cast<MapStatus>(status))] = counts[status];
  Json skipped;
  for (const auto& [file, error] : sweep_.skipped()) skipped.push_back({{"file", file}, {"error", error}});
  out("\n], ");
  if (!skipped.empty()) out(fmt::format("\"skipped_inputs\": {}, ", json_text(skipped)));
  out(fmt::format("\"summary\": {}, \"tables_built\": {}, \"version\": \"{}\"}}\n", json_text(summary), tables_built_,
                  POTMAP_VERSION));
}

void Batch::write_manifests() {
  if (!settings_.run.write_manifests) return;
  const CancelScope uninterrupted(nullptr);
  std::set<fs::path> folders;
  for (const MapTask& task : tasks_) folders.insert(task.file.parent_path());
  for (const fs::path& folder : folders) {
    const fs::path file = folder / "potmap-manifest.json";
    try {
      fs::create_directories(folder);
      write_whole(file, [&](const TextSink& out) { manifest(out, folder); });
    } catch (const std::runtime_error& error) {
      std::error_code unknown;
      fs::remove(file, unknown);  // it would tell of an earlier run
      // A map that fails for the same reason says so itself.
      if (count(MapStatus::pending) + count(MapStatus::failed) == 0)
        manifest_errors_.push_back(
            fmt::format("the maps are whole, but {} was not made: {}", file.string(), explain(error)));
    }
  }
}

}  // namespace potmap
