#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "host/batch/map_task.h"

namespace potmap {

struct BatchOptions {
  std::optional<std::filesystem::path> folder;  ///< or else one for each job, named after it
  bool force = false, resume = false, dry_run = false;
  Method method = Method::automatic;
};

/// Many maps. All are checked before the first starts, and one that fails does not stop the others.
class Batch {
 public:
  Batch(const std::vector<std::filesystem::path>& job_files, BatchOptions options, Notices& notices);

  struct Observer {
    /// The share of all the work that is done. Called from one thread at a time.
    std::function<void(const MapTask&, double)> progress;
    std::function<void(const MapTask&, const MapOutcome&)> finished;
  };
  /// Computes the maps, or only estimates them for a dry run, and writes a manifest into each folder.
  void run(Engine& engine, const Cluster& cluster, const Observer& observer);

  [[nodiscard]] const std::vector<MapTask>& tasks() const { return tasks_; }
  [[nodiscard]] const std::vector<MapOutcome>& outcomes() const { return outcomes_; }
  [[nodiscard]] std::int64_t count(MapStatus status) const;
  /// A message for each picture, ParaView file or manifest that could not be made.
  [[nodiscard]] std::vector<std::string> side_errors() const;
  /// Hands the report, as JSON, to `out` in pieces: for one folder, or for all.
  void report(const std::function<void(std::string_view)>& out,
              const std::optional<std::filesystem::path>& folder = {}) const;

 private:
  void add(const Job& job, const SharedModel& model, Notices& notices);
  void check_paths(Notices& notices) const;
  /// For each map, the rank that computes it, or -1 if all share it.
  [[nodiscard]] std::vector<int> deal_out(int ranks) const;
  void gather(const Cluster& cluster, const std::vector<int>& owners);
  void write_manifests();

  BatchOptions options_;
  std::vector<MapTask> tasks_;
  std::vector<MapOutcome> outcomes_;
  std::vector<std::string> manifest_errors_;
  std::string backend_;
  std::int64_t tables_built_ = 0;
  double checking_seconds_ = 0;  ///< reading and checking the jobs, which a real run repeats
};

}  // namespace potmap
