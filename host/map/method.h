// What all methods of summing have in common. Each is a function from a Request to a Strategy, or to nothing if it does
// not serve those sources. The route compares what they offer.
#pragma once

#include <memory>
#include <optional>

#include "host/base/grid.h"
#include "host/table/model.h"
#include "kernels/costs.h"

namespace potmap {

class Engine;
struct MeshSource;
class ZonedSum;

enum class Method : std::uint8_t { automatic, direct, tiled, mesh };
inline const char* method_name(Method method) {
  return std::array{"auto", "direct", "tiled", "mesh"}[static_cast<int>(method)];
}

/// The points at which values are wanted.
struct Targets {
  Targets(const Grid& points, Order wanted);
  /// A list of about so many points in a region.
  Targets(const Box& around, std::int64_t points, Order wanted, int in_rounds = 1);

  std::optional<Grid> grid;
  Box region;
  std::vector<Wide3> corners;
  double count;
  Order order;
  int rounds = 1;  ///< in which a list is asked for, as by a search
};

struct Request {
  const Model& model;
  const std::vector<SharedTables>& pieces;  ///< of the model, to be summed together
  const Targets& targets;
  Method asked;

  [[nodiscard]] bool allows(Method method) const { return asked == Method::automatic || asked == method; }
};

/// In terms q/r, by a model that depends on neither the machine nor the number of threads. So neither do the values.
struct Cost {
  double setup;  ///< of the tables or the mesh
  Work per_point;

  [[nodiscard]] double of(double points) const { return setup + points * per_point.all; }
};

/// How one method would serve a request, and what that would cost.
class Strategy : public std::enable_shared_from_this<Strategy> {
 public:
  struct Outline {
    Method method;
    Cost cost;
    double charges;  ///< in a table or in the mesh's cell, estimated
    /// The largest box of a grid that is summed from one list of charges. Without it, the points are summed as a list.
    std::optional<Int3> patch;
    std::int64_t block_points;  ///< the most in one block
  };
  explicit Strategy(const Outline& own) : outline(own) {}
  virtual ~Strategy() = default;

  /// The sum that writes the plans. This builds any mesh.
  [[nodiscard]] virtual std::unique_ptr<ZonedSum> start(Engine& engine, const SharedModel& model,
                                                        Order order) const = 0;
  /// Blocks that take little memory, and little enough time to share out evenly among many threads. They are the same
  /// for every processor, so that a map can pass from one to another.
  [[nodiscard]] virtual Blocks blocks(const Int3& points) const = 0;
  /// What goes to a GPU once, beside the plans.
  [[nodiscard]] virtual double shared_bytes(Order order) const = 0;
  /// Refuses points whose tables would pass the limits.
  virtual void check_size(const std::vector<Wide3>& points, Order order) const = 0;

  Outline outline;

 protected:
  /// The points in a block of so much work.
  [[nodiscard]] std::int64_t points_for(double work) const;
  /// Blocks of about so much work that hold whole patches, since a patch is cheap only at the size it was chosen for.
  [[nodiscard]] Blocks blocks_of_patches(const Int3& points, const Int3& patch, double work) const;
};
using SharedStrategy = std::shared_ptr<const Strategy>;

/// The direct sum over charge tables, or their Chebyshev treecode, which the manual calls the tiled method.
SharedStrategy offer_tables(const Request& request);
/// The paper's finite sum.
SharedStrategy offer_papers_sum(const Request& request);
/// A particle-mesh Ewald sum.
SharedStrategy offer_mesh(const Request& request);
/// The same for these charges. Its mesh is kept for later sums only if `piece` names it.
SharedStrategy mesh_strategy(MeshSource source, const Targets& targets, SharedTables piece);
/// Of two that cost the same, the first. Either may be missing.
SharedStrategy cheaper(const SharedStrategy& first, const SharedStrategy& second, const Targets& targets);

/// The ways of summing a table that are open. A whole table is summed directly, with nothing condensed.
enum class Summing : std::uint8_t { direct, tiled, either, whole_table };
SharedStrategy cheapest_tables(const Request& request, Summing summing);

/// A volume is worth sharing among processes from this many points on.
inline constexpr std::int64_t shared_volume = 1 << 21;
/// The most points in one block of a list, and of a grid.
inline constexpr std::int64_t list_capacity = 1 << 17;
std::int64_t grid_capacity(const Int3& points, Order order);

}  // namespace potmap
