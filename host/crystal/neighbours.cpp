#include "host/crystal/neighbours.h"

#include <algorithm>

#include "host/crystal/lattice.h"

namespace potmap {

NeighbourSearch::NeighbourSearch(const Basis& lattice, const std::vector<Vec3>& positions)
    : lattice_(narrow(transformed(reduction(widen(lattice), 3), widen(lattice)))), dual_(dual(lattice_)) {
  // About four bins for each point, shared out from the cell's thinnest direction on.
  double bins_left = 4.0 * static_cast<double>(positions.size());
  for (int axis = 0; axis < 3; ++axis) {
    double room = 1;
    for (int later = axis; later < 3; ++later) room *= norm(lattice_[later]);
    const double side = std::pow(room / std::max(bins_left, 1.0), 1.0 / (3 - axis));
    bins_[axis] = std::max<std::int64_t>(1, std::llround(norm(lattice_[axis]) / side));
    bins_left /= static_cast<double>(bins_[axis]);
  }
  members_.resize(bins_.x * bins_.y * bins_.z);
  for (const Vec3& position : positions) {
    const Vec3 at = wrapped(position);
    Int3 bin;
    for (int axis = 0; axis < 3; ++axis)
      bin[axis] = std::min(bins_[axis] - 1, static_cast<std::int64_t>(at[axis] * static_cast<double>(bins_[axis])));
    members_[flat(bin)].push_back(static_cast<int>(fractions_.size()));
    fractions_.push_back(at);
  }
}

Vec3 NeighbourSearch::wrapped(const Vec3& position) const {
  const Vec3 at = project(dual_, position);
  return {at.x - std::floor(at.x), at.y - std::floor(at.y), at.z - std::floor(at.z)};
}

}  // namespace potmap
