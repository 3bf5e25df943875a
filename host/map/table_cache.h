#pragma once

#include <future>
#include <list>
#include <memory>
#include <mutex>

#include "host/table/builder.h"

namespace potmap {

using SharedBuilder = std::shared_ptr<const TableBuilder>;

/// A table, and where its centre lies.
struct PlacedTable {
  std::shared_ptr<const ChargeTable> table;
  Wide3 centre;
};

/// The tables used last. A ball is moved by the solid's periods to the origin and rounded up to one of a fixed set,
/// so that distant tiles and other maps share a table, and yet no value depends on what was computed before.
class TableCache {
 public:
  static constexpr int most_tables = 64;
  static constexpr double most_charges = 1.5e6;

  /// The radius of the table that serves a ball of this radius.
  static double served_radius(double radius, double bond);

  /// `whole` asks for a table of repeat units with nothing condensed.
  PlacedTable table_for(const SharedBuilder& builder, const Ball& ball, Order order, bool whole, int threads);
  [[nodiscard]] std::int64_t tables_built() const { return built_; }

 private:
  struct Key {
    SharedBuilder builder;
    Wide3 centre;
    double radius;
    Order order;
    bool whole;
    friend bool operator==(const Key&, const Key&) = default;
  };
  struct Entry {
    Key key;
    std::shared_future<std::shared_ptr<const ChargeTable>> table;
    double charges = 0;
  };

  std::shared_ptr<const ChargeTable> fetch(const Key& key, int threads);
  void trim();

  std::mutex mutex_;
  std::list<Entry> entries_;  ///< latest first
  std::int64_t built_ = 0;
};

}  // namespace potmap
