#pragma once

#include <numbers>
#include <vector>

#include "kernels/vec3.h"

namespace potmap {

inline constexpr Wide wide_pi = std::numbers::pi_v<Wide>;

struct QuadratureNode {
  Wide at, weight;
};

/// The Gauss-Legendre rule on [0, 1], exact for polynomials of degree below 2 * count.
const std::vector<QuadratureNode>& gauss_rule(int count);

/// Calls visit(x, weight) for the nodes of `panels` equal Gauss panels of 24 nodes on [from, to].
template <class Visit>
void for_each_node(Wide from, Wide to, int panels, Visit&& visit) {
  static const std::vector<QuadratureNode>& rule = gauss_rule(24);
  const Wide width = (to - from) / panels;
  for (int panel = 0; panel < panels; ++panel)
    for (const QuadratureNode& node : rule) visit(from + (panel + node.at) * width, node.weight * width);
}

}  // namespace potmap
