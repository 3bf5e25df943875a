#include "host/map/table_cache.h"

#include <algorithm>

#include "host/crystal/lattice.h"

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

PlacedTable TableCache::table_for(const SharedBuilder& builder, const Ball& ball, Order order, bool whole,
                                  int threads) {
  const Solid& solid = builder->solid();
  const std::vector<Wide3>& periods = builder->periods();
  Wide3 turns = project(dual(completed(periods)), ball.centre);
  for (int axis = 0; axis < 3; ++axis)
    turns[axis] = axis < std::ssize(periods) ? std::floor(turns[axis] + 0.50001L) : 0;
  const Wide3 shift = combine(turns, completed(periods));
  const Wide spacing = centre_spacing(ball.radius, solid.bond);
  const Wide3 centre = spacing * widen(nearest_integers((ball.centre - shift) / spacing + Wide3{1e-7L, 1e-7L, 1e-7L}));

  PlacedTable placed{fetch({builder, centre, served_radius(ball.radius, solid.bond), order, whole}, threads),
                     centre + shift};
  if (solid.has_changes())
    placed.table = std::make_shared<const ChargeTable>(with_changes(*placed.table, solid, placed.centre));
  return placed;
}

std::shared_ptr<const ChargeTable> TableCache::fetch(const Key& key, int threads) {
  const auto matches = [&](const Entry& entry) { return entry.key == key; };
  std::unique_lock lock(mutex_);
  if (const auto found = std::find_if(entries_.begin(), entries_.end(), matches); found != entries_.end()) {
    entries_.splice(entries_.begin(), entries_, found);
    const auto table = found->table;
    lock.unlock();
    return table.get();
  }
  std::promise<std::shared_ptr<const ChargeTable>> promise;
  entries_.push_front({key, promise.get_future().share()});
  ++built_;
  lock.unlock();
  try {
    const Ball ball{key.centre, key.radius};
    auto table = std::make_shared<const ChargeTable>(key.whole ? key.builder->build_whole(ball)
                                                               : key.builder->build(ball, key.order, threads));
    promise.set_value(table);
    lock.lock();
    if (const auto own = std::find_if(entries_.begin(), entries_.end(), matches); own != entries_.end())
      own->charges = static_cast<double>(table->size());
    trim();
    return table;
  } catch (...) {
    promise.set_exception(std::current_exception());
    lock.lock();
    entries_.remove_if(matches);
    throw;
  }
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
