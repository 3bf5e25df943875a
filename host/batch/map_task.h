// One map of a batch, from its claim on a name to its finished files.
#pragma once

#include <filesystem>
#include <functional>
#include <future>
#include <string>

#include "host/job/job.h"
#include "host/map/engine.h"
#include "host/map/route.h"
#include "potmap/potmap.h"

namespace potmap {

/// One map of a batch, checked and costed.
struct MapTask {
  SharedModel model;
  MapSpec map;
  std::filesystem::path job_file;
  std::string job_where;
  std::filesystem::path file;  ///< the .h5
  Route route;
  Workload load;
  bool divisible = false;  ///< processes may share it

  [[nodiscard]] std::filesystem::path beside(const std::string& ending) const {
    return file.parent_path() / (map.name + ending);
  }
};

const char* status_name(MapStatus status);

struct MapOutcome {
  MapStatus status = MapStatus::pending;
  std::int64_t charges = 0;
  double seconds = 0;
  std::int64_t blocks_resumed = 0;
  std::string error;
  std::vector<std::string> side_errors;     ///< one for each file beside the map that could not be made
  std::string backend{}, backend_reason{};  ///< empty if nothing was computed
};

struct MapOptions {
  bool force = false, resume = false;
  /// Called with each finished share of the map, from any thread; first from the caller's, once a backend is chosen.
  std::function<void(double)> progress;
  /// Called once it is known that the map is neither skipped nor half written.
  std::function<void()> starting;
  /// Another map follows, which may be computed while this one is synced and published.
  bool overlaps_next = false;
};

/// Refuses to replace anything that a job file of the same name did not make.
void check_replaceable(const MapTask& task);

/// A picture of the map that is replaced goes with it. This warns of one that potmap cannot tell for its own.
void warn_of_unknown_picture(const MapTask& task, Notices& notices);

/// Computes a map and gives it its final name, together with all of the cluster's processes. Never throws.
/// It returns once the engine is free.
std::future<MapOutcome> run_map(const MapTask& task, Engine& engine, const MapOptions& options, const Cluster& cluster);

}  // namespace potmap
