// Recomputes samples by another method than made the map, and verifies the checksums.
#include "host/batch/check.h"

#include <algorithm>
#include <limits>
#include <random>
#include <set>

#include "host/base/lists.h"
#include "host/device/agreement.h"
#include "host/map/mean_sums.h"
#include "host/solid/clearance.h"
#include "host/structure/trajectory.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// The corners, some points on ions, and seeded random points.
std::vector<Int3> sample_points(const StoredMap& map, std::int64_t count) {
  const Int3& n = map.grid().points;
  std::set<std::int64_t> flat;
  for (int corner = 0; corner < 8; ++corner)
    flat.insert(flatten({corner & 1 ? n.x - 1 : 0, corner & 2 ? n.y - 1 : 0, corner & 4 ? n.z - 1 : 0}, n));
  for (const Int3& index : map.on_ion(8)) flat.insert(std::clamp<std::int64_t>(flatten(index, n), 0, product(n) - 1));
  std::mt19937_64 random(1);
  while (std::ssize(flat) < std::min(count, product(n))) {
    throw_if_cancelled();
    flat.insert(static_cast<std::int64_t>(random() % product(n)));
  }
  return mapped(flat, [&](std::int64_t index) { return unflatten(index, n); });
}

/// Also enters the potential's worst error in the result.
std::int64_t count_wrong_sums(const Model& model, const Quantity& quantity, const std::vector<double>& stored,
                              const PointValues& right, const std::vector<Wide3>& points,
                              const std::vector<Int3>& indices, MapCheck& result) {
  std::int64_t wrong = 0;
  for (std::int64_t n = 0; n < right.points; ++n) {
    double size = 0, error = 0;
    for (int c = 0; c < quantity.width; ++c) {
      const double value = right.component(n, quantity.first_component + c),
                   difference = std::abs(stored[n * quantity.width + c] - value);
      size = std::max(size, std::abs(value));
      error = std::max(error, std::isfinite(difference) ? difference : std::numeric_limits<double>::max());
    }
    const double storage = result.single_precision ? size * std::numeric_limits<float>::epsilon() : 0;
    wrong += error >
             storage + allowed_difference(model, quantity.first_component, size, static_cast<double>(norm(points[n])));
    const double relative = error / std::max({size, model.solid().potential(), error * 1e-300});
    if (quantity.derivatives > 0 || relative <= result.worst_error) continue;
    result.worst_error = relative;
    result.worst_point = {indices[n].x, indices[n].y, indices[n].z};
  }
  return wrong;
}

/// By a plain search of all ions in reach.
std::int64_t count_wrong_clearances(const Solid& solid, const std::vector<double>& stored,
                                    const std::vector<Wide3>& points, bool single_precision) {
  const Clearance clearance(solid);
  std::atomic<std::int64_t> wrong = 0;
  parallel_items(points.size(), [&](std::size_t n) {
    double right = clearance.cap();
    for (const PlacedIon& ion : solid.ions_in(box_around({points[n]}).grown(right + clearance.largest_radius())))
      right = std::min(right, static_cast<double>(norm(ion.position - points[n])) - clearance.radius_of(ion));
    const double allowed =
        (single_precision ? 1e-7 : 1e-11) * clearance.cap() + 1e-15 * static_cast<double>(norm(points[n]));
    wrong += !(std::abs(stored[n] - right) <= allowed);
  });
  return wrong;
}

/// A trajectory may have moved along with the map. Returns why it cannot be had; nothing if it can, or there is none.
std::string find_trajectory(std::optional<Frames>& frames, const std::filesystem::path& map) {
  std::string lost = frames ? why_unavailable(*frames) : "";
  if (!frames || lost.empty() || frames->file.empty()) return lost;
  const std::filesystem::path folder = std::filesystem::absolute(map).parent_path();
  for (const std::filesystem::path& near : {folder, folder.parent_path()}) {
    Frames moved = *frames;
    moved.file = near / std::filesystem::path(frames->file).filename();
    if (why_unavailable(moved).empty()) return frames = moved, "";
  }
  return lost;
}

}  // namespace

MapCheck check_stored_map(const StoredMap& map, EngineOptions options, std::int64_t samples, Notices& notices) {
  Job job = map.job();
  const std::string lost = find_trajectory(job.problem.bodies.front().cell.frames, map.path());
  Notices said_before;
  const SharedModel model = make_model(job.problem, said_before);
  const Solid& solid = model->solid();
  const MapSpec spec = place_maps(job, solid, said_before).front();
  const Grid grid = spec.grid();
  // The mesh method shares no table with the others, so each can tell a wrong one of the other.
  const bool perfect_bulk = model->form() == Form::bulk && solid.bodies.size() == 1 && solid.first().is_perfect();
  // A map merges its frames. Here each is summed by itself, which tables would take long over in a large cell.
  constexpr std::size_t most_ions_by_tables = 1000;
  if (options.method == Method::automatic && solid.frames() &&
      solid.first().spec.cell.ions.size() > most_ions_by_tables)
    options.method = Method::mesh;
  if (options.method == Method::automatic)
    options.method = map.attribute("method") != "mesh" && perfect_bulk ? Method::mesh : Method::direct;
  Engine engine(options);
  MapCheck result;
  result.method = method_name(options.method);
  result.single_precision = map.single_precision();
  result.tolerance = model->tolerance();
  for (const StoredQuantity& quantity : map.quantities())
    if (!map.checksum_holds(quantity)) {
      result.checksums_hold = false;
      result.faults.push_back(fmt::format("/{} is damaged: its values do not match their checksum", quantity.name));
    }
  if (grid.points != map.grid().points || grid.origin != map.grid().origin || grid.steps != map.grid().steps ||
      map.quantities().size() != quantities_of(spec).size()) {
    result.faults.emplace_back("the stored grid or its quantities are not those of the stored job");
    return result;
  }

  if (!lost.empty() && !result.faults.empty()) return result;
  if (!lost.empty())
    refuse(map.path().string(), "the checksums match, but the values cannot be recomputed, as {}. {}", lost,
           solid.frames().value().file.empty() ? "Write them to a file, and make the map from that."
                                               : "Put the file back as it was, or run the job again.");

  const std::vector<Int3> indices = sample_points(map, samples);
  const std::vector<Wide3> points = mapped(indices, [&](const Int3& index) { return grid.position(index); });
  PointValues right = mean_at(engine, model, points, spec.order(), false);
  for (Notice& notice : engine.take_notices()) notices.push_back(std::move(notice));
  for (const OnIon& point : right.on_ion)
    right.values[point.index] += solid.coulomb() * point.charge / on_ion_distance(solid, grid);
  result.samples = right.points;

  for (const StoredQuantity& quantity : map.quantities()) {
    const std::vector<double> stored = map.read_points(quantity, indices);
    const std::int64_t wrong =
        quantity.summed() ? count_wrong_sums(*model, *quantity.summed(), stored, right, points, indices, result)
                          : count_wrong_clearances(solid, stored, points, map.single_precision());
    if (wrong > 0)
      result.faults.push_back(
          fmt::format("/{} is beyond its tolerance at {} of {} points", quantity.name, wrong, right.points));
  }
  return result;
}

}  // namespace potmap
