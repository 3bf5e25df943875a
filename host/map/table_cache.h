// The cache of charge tables and meshes.
#pragma once

#include <atomic>
#include <future>
#include <list>
#include <memory>
#include <mutex>

#include "host/mesh/particle_mesh.h"
#include "host/table/piece_tables.h"

namespace potmap {

/// A table, and where its centre lies.
struct PlacedTable {
  std::shared_ptr<const ChargeTable> table;
  Wide3 centre;
};

/// The tables used last, for any number of threads. A ball is moved by the piece's periods to the origin and rounded up
/// to one of a fixed set, so that distant zones and other maps share a table, and yet no value depends on what was
/// computed before.
class TableCache {
 public:
  static constexpr int most_tables = 64;
  static constexpr double most_charges = 1.5e6;

  /// The radius of the table that serves a ball of this radius.
  static double served_radius(double radius, double bond);

  PlacedTable table_for(const SharedTables& piece, TableRequest request, double bond);
  /// The last one is kept; if it is large, only while a sum uses it. `piece` tells one source from another.
  std::shared_ptr<const ParticleMesh> mesh_for(const SharedTables& piece, const MeshSource& source,
                                               const MeshSetting& setting, Order order, int threads);
  [[nodiscard]] std::int64_t tables_built() const { return built_; }

 private:
  using SharedTable = std::shared_ptr<const ChargeTable>;
  struct Key {
    SharedTables piece;
    Wide3 centre;
    double radius;
    Order order;
    std::optional<double> condense_beyond;
    friend bool operator==(const Key&, const Key&) = default;
  };
  struct Entry {
    Key key;
    std::shared_future<SharedTable> table;  ///< null if whoever was building it failed or was cancelled
    double charges = 0;
  };

  SharedTable find_or_build(const Key& key, const TableRequest& request);
  void trim();

  std::mutex mutex_;
  std::list<Entry> entries_;  ///< latest first
  std::pair<SharedTables, Order> mesh_key_;
  std::weak_ptr<const ParticleMesh> last_mesh_;
  std::shared_ptr<const ParticleMesh> kept_mesh_;
  std::atomic<std::int64_t> built_ = 0;
};

}  // namespace potmap
