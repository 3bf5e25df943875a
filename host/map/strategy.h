#pragma once

#include <optional>

#include "host/base/grid.h"
#include "host/mesh/setting.h"
#include "host/table/model.h"
#include "host/tree/zones.h"

namespace potmap {

/// A volume is worth sharing among processes from this many points on.
inline constexpr std::int64_t shared_volume = 1 << 21;

enum class Method : std::uint8_t { automatic, direct, tiled, mesh };
inline const char* method_name(Method method) {
  return std::array{"auto", "direct", "tiled", "mesh"}[static_cast<int>(method)];
}

/// The cheapest way to a set of values, by a model that counts in units of one term q/r. It depends on neither the
/// machine nor the number of threads, so neither do the values.
struct Strategy {
  Method method;
  Zones zones;
  /// The largest box of a grid that is summed from one table. Without it, the points are summed as a list.
  std::optional<Int3> patch;
  bool whole_table;  ///< the paper's table, with nothing condensed
  double charges;    ///< in a table, estimated
  double cost_per_point, table_cost;
  bool zones_repeat;  ///< their periods are those of all parts, so that zones a period apart have the same table
  double planning_per_point;       ///< the part of cost_per_point that stays on the host with a GPU
  std::int64_t block_points;       ///< the most in one block
  std::optional<MeshPlan> mesh{};  ///< for the mesh method, which has no use for the zones
};

/// Some parts of a solid, summed together from tables that hold them all. The zones follow the periods that they have
/// in common, or else the first one's.
struct Pass {
  std::vector<SharedTables> parts;
  Strategy strategy;
};

Strategy strategy_for_grid(const Model& model, const std::vector<SharedTables>& parts, const Grid& grid, Order order,
                           Method method);
Strategy strategy_for_list(const Model& model, const std::vector<SharedTables>& parts,
                           const std::vector<Wide3>& corners, std::int64_t points, Order order, Method method);

/// The largest that a grid is ever summed in.
Blocks largest_blocks(const Int3& points, Order order);
/// Blocks that take little memory, and little enough time to share out evenly among many threads. They are the same
/// for every processor, so that a map can pass from one to another.
Blocks blocks_for(const Strategy& strategy, const Int3& points);

}  // namespace potmap
