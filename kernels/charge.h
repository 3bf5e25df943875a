#pragma once

#include <cstdint>

namespace potmap {

struct Charge {
  double x, y, z, q;
};

/// How many derivatives of the potential are summed along with it.
enum class Order : std::uint8_t { potential, field, gradient };

/// Values per point: the potential, then the field's x y z, then the gradient's xx yy zz xy yz xz.
constexpr int component_count(Order order) { return order == Order::potential ? 1 : order == Order::field ? 4 : 10; }

}  // namespace potmap
