#pragma once

#include "kernels/lane.h"

namespace potmap::testing {

/// Checks a lane against a plain serial sum in long double, on seeded charges and sizes that are multiples of nothing.
void expect_right_direct_sums(Lane& lane);
/// Two steps, each with a long list of indices.
void expect_right_steps_on_one_grid(Lane& lane);
void expect_right_tiled_grids(Lane& lane);
void expect_right_tiled_lists(Lane& lane);

}  // namespace potmap::testing
