// The tests' independent sums, for the benchmark's check of accuracy. It reads one JSON object with "points" and
// either "lattice" (three rows, or two for a slab) and "ions" ([x, y, z, q]), or the "limits" of a block of rock salt.
#include <nlohmann/json.hpp>

#include <iostream>

#include "tests/support/ewald.h"

int main() {
  using namespace reference;
  const nlohmann::json request = nlohmann::json::parse(std::cin);
  const auto lattice = request.value("lattice", std::vector<Point>{});
  std::vector<Ion> ions;
  for (const auto& [x, y, z, q] : request.value("ions", std::vector<std::array<Real, 4>>{}))
    ions.push_back({{x, y, z}, q});
  auto limits = request.value("limits", std::array<std::array<Real, 2>, 3>{});
  for (auto& axis : limits)
    for (Real& limit : axis)
      if (std::abs(limit) > 1e6L) limit *= std::numeric_limits<Real>::infinity();

  std::optional<Bulk> bulk;
  if (lattice.size() == 3) bulk.emplace(std::array{lattice[0], lattice[1], lattice[2]}, ions);
  std::vector<double> values;
  for (const Point& point : request["points"].get<std::vector<Point>>())
    values.push_back(static_cast<double>(bulk              ? (*bulk)(point).potential
                                         : lattice.empty() ? rock_salt_block(limits, point)
                                                           : slab(lattice[0], lattice[1], ions, point)));
  std::cout << nlohmann::json(values) << '\n';
}
