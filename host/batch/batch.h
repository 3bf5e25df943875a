// A batch: all the maps of some jobs.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "host/batch/map_task.h"

namespace potmap {

/// Many maps. All are checked before the first starts, and one that fails does not stop the others.
class Batch {
 public:
  Batch(const std::vector<std::filesystem::path>& job_files, BatchSettings settings, Method method, Notices& notices);

  /// The maps of a job whose model is made already.
  Batch(const Job& job, const SharedModel& model, BatchSettings settings, Method method, Notices& notices);

  /// The same for two batches that write the same maps to the same files.
  [[nodiscard]] std::string fingerprint() const;

  /// Computes the maps, or only estimates them for a dry run, and writes a manifest into each folder.
  BatchReport run(Engine& engine, const Cluster& cluster, const Listener& listener);

 private:
  void add(const Job& job, const SharedModel& model, Notices& notices);
  void check_paths(Notices& notices) const;
  /// For each map, the rank that computes it, or -1 if all share it.
  [[nodiscard]] std::vector<int> deal_out(const Cluster& cluster) const;
  void gather(const Cluster& cluster, const std::vector<int>& owners);
  void estimate(Engine& engine, const Listener& listener);
  void compute(Engine& engine, const Cluster& cluster, const Listener& listener);
  [[nodiscard]] MapReport report_on(std::size_t index) const;
  [[nodiscard]] std::int64_t count(MapStatus status) const;
  /// Hands the manifest, as JSON, to `out` in pieces: for one folder, or for all.
  void manifest(const std::function<void(std::string_view)>& out,
                const std::optional<std::filesystem::path>& folder = {}) const;
  void write_manifests();

  BatchSettings settings_;
  Method method_;
  Sweep sweep_;
  std::vector<MapTask> tasks_;
  std::vector<MapOutcome> outcomes_;
  std::vector<std::string> manifest_errors_;
  std::string idle_backend_;  ///< is reported for a map of which nothing was computed
  std::int64_t tables_built_ = 0;
  double checking_seconds_ = 0;  ///< reading and checking the jobs, which a real run repeats
};

}  // namespace potmap
