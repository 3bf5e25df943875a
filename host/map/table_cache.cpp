// Rounds balls so that they share tables, and builds each table once.
#include "host/map/table_cache.h"

#include <algorithm>

#include "host/cell/lattice.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// Centres are rounded to multiples of this.
double centre_spacing(double radius, double bond) {
  return bond * std::exp2(std::floor(std::log2(std::clamp(radius / bond / 12, 0.0625, 0.5))));
}

}  // namespace

double TableCache::served_radius(double radius, double bond) {
  const double spacing = centre_spacing(radius, bond);
  return std::ceil(2 * (radius / spacing + std::sqrt(0.75))) / 2 * spacing;
}

PlacedTable TableCache::table_for(const SharedTables& piece, TableRequest request, double bond) {
  // The small offsets keep the centres of simple maps off the borders of the rounding.
  const std::vector<Wide3> periods = piece->periods();
  const Ball wanted = request.ball;
  Wide3 turns = project(dual(completed(periods)), wanted.centre);
  for (int axis = 0; axis < 3; ++axis)
    turns[axis] = axis < std::ssize(periods) ? std::floor(turns[axis] + 0.50001L) : 0;
  const Wide3 shift = combine(turns, completed(periods));
  const Wide spacing = centre_spacing(wanted.radius, bond);
  request.ball = {spacing * widen(nearest_integers((wanted.centre - shift) / spacing + Wide3{1e-7L, 1e-7L, 1e-7L})),
                  served_radius(wanted.radius, bond)};

  const Key key{piece, request.ball.centre, request.ball.radius, request.order, request.condense_beyond};
  SharedTable table;
  while (!table) table = find_or_build(key, request);
  return {table, request.ball.centre + shift};
}

std::shared_ptr<const ParticleMesh> TableCache::mesh_for(const SharedTables& piece, const MeshSource& source,
                                                         const MeshSetting& setting, Order order, int threads) {
  constexpr double most_kept_bytes = 30e6;
  const std::pair key(piece, order);
  if (const std::lock_guard lock(mutex_); mesh_key_ == key)
    if (auto last = last_mesh_.lock(); last && last->setting == setting) return last;
  auto mesh = std::make_shared<const ParticleMesh>(source, setting, order, threads);
  ++built_;
  const std::lock_guard lock(mutex_);
  mesh_key_ = key;
  last_mesh_ = mesh;
  kept_mesh_ = setting.bytes(order) <= most_kept_bytes ? mesh : nullptr;
  return mesh;
}

/// Null if another thread was building it and gave up. Its failure or interrupt is not this thread's.
TableCache::SharedTable TableCache::find_or_build(const Key& key, const TableRequest& request) {
  const auto matches = [&](const Entry& entry) { return entry.key == key; };
  std::unique_lock lock(mutex_);
  if (const auto found = std::find_if(entries_.begin(), entries_.end(), matches); found != entries_.end()) {
    entries_.splice(entries_.begin(), entries_, found);
    const std::shared_future<SharedTable> table = found->table;
    lock.unlock();
    while (table.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) throw_if_cancelled();
    return table.get();
  }
  std::promise<SharedTable> promise;
  entries_.push_front({key, promise.get_future().share()});
  ++built_;
  lock.unlock();
  SharedTable table;
  try {
    table = std::make_shared<const ChargeTable>(key.piece->build(request));
  } catch (...) {
    lock.lock();
    entries_.remove_if(matches);
    promise.set_value(nullptr);
    throw;
  }
  promise.set_value(table);
  lock.lock();
  if (const auto own = std::find_if(entries_.begin(), entries_.end(), matches); own != entries_.end())
    own->charges = static_cast<double>(table->size());
  trim();
  return table;
}

void TableCache::trim() {
  double charges = 0;
  int kept = 0;
  entries_.remove_if([&](const Entry& entry) {
    charges += entry.charges;
    return ++kept > most_tables || (kept > 1 && charges > most_charges);
  });
}

}  // namespace potmap
