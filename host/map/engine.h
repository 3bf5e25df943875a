#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/map/strategy.h"
#include "host/map/table_cache.h"
#include "kernels/lane.h"

namespace potmap {

enum class Backend : std::uint8_t { automatic, cpu, cuda };

struct EngineOptions {
  Backend backend = Backend::automatic;
  Method method = Method::automatic;
  int threads = 0;        ///< 0 for all cores
  std::vector<int> gpus;  ///< empty for all that are visible

  [[nodiscard]] int thread_count() const;
  friend bool operator==(const EngineOptions&, const EngineOptions&) = default;
};

/// The processors and tables of one run. One sum at a time may use it, but engines may share their tables.
class Engine {
 public:
  Engine(const EngineOptions& options, Notices& notices,
         std::shared_ptr<TableCache> tables = std::make_shared<TableCache>());

  [[nodiscard]] bool on_gpu() const { return !gpus_.empty(); }
  [[nodiscard]] const char* backend_name() const { return on_gpu() ? "cuda" : "cpu"; }
  [[nodiscard]] Method method() const { return options_.method; }
  [[nodiscard]] const EngineOptions& options() const { return options_; }
  [[nodiscard]] int threads() const { return threads_; }
  TableCache& tables() { return *tables_; }

  /// How many lanes may work at once, if each holds this many bytes.
  int lanes_for(double bytes);
  /// About what the lanes hold on to, from the largest sum so far.
  [[nodiscard]] double buffer_bytes() const { return buffer_bytes_; }
  Lane& lane(int index) { return *lanes_[index]; }

  /// Terms q/r a second: timed on the CPU, and from the data sheet for a GPU.
  double pair_rate();

 private:
  EngineOptions options_;
  int threads_;
  std::vector<GpuInfo> gpus_;
  std::shared_ptr<TableCache> tables_;
  std::vector<std::unique_ptr<Lane>> lanes_;
  double pair_rate_ = 0, buffer_bytes_ = 0;
};

/// The most by which two sums of one value may differ, each within the tolerance. `reach` is the size of the point's
/// coordinates, whose rounding counts next to an ion. Component 0 is the potential, as in a plan.
double allowed_difference(const Model& model, int component, double size, double reach);

/// Throws unless the GPU's values of one point agree with the CPU's.
void require_agreement(const Model& model, const Wide3& position, std::span<const double> gpu,
                       std::span<const double> cpu);

}  // namespace potmap
