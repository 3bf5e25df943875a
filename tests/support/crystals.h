#pragma once

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "host/job/job.h"
#include "host/map/sums.h"
#include "tests/support/ewald.h"

/// Short ways to make solids and sum them.
namespace potmap::testing {

using Random = std::mt19937_64;

double uniform(Random& random, double low, double high);
int whole(Random& random, int low, int high);
Vec3 random_vector(Random& random, double size);
std::vector<Wide3> random_points(Random& random, int count, double size, const Vec3& centre = {});

/// A triclinic cell of unequal charges with a dipole. The charges are exact in binary, and add up to zero.
Cell random_cell(Random& random, int ions, const Vec3& lengths);
Cell supercell(const Cell& cell, const Int3& repeats);

struct ReadyJob {
  SharedModel model;
  std::vector<MapSpec> maps;
  [[nodiscard]] const Solid& solid() const { return model->solid(); }
};
ReadyJob job_from(const std::string& yaml);
SharedModel model_of(const BodySpec& spec, double tolerance = 1e-12);
SharedModel model_of(const Cell& cell, double tolerance = 1e-12);

PointValues values_at(const SharedModel& model, const std::vector<Wide3>& points, Order order = Order::potential,
                      Method method = Method::automatic);
/// A whole map, one component after another.
std::vector<double> map_values(const SharedModel& model, const Grid& grid, Order order, const EngineOptions& options,
                               std::vector<Int3>* on_ion = nullptr);

reference::Point to_reference(const Wide3& position);
std::vector<reference::Ion> reference_ions(const Cell& cell);
reference::Bulk ewald_of(const Cell& cell);

/// The error of a value against a bare sum, over the larger of that sum and its natural scale q/d^(derivatives + 1).
double scaled_error(const Solid& solid, double value, Wide bare, int derivatives = 0);

/// Compares all components of the field and the gradient with differences of a reference potential, a bare sum of q/r.
/// The point must be at least a third of a bond from every ion.
void expect_derivatives(const SharedModel& model, const std::function<Wide(const Wide3&)>& potential,
                        const Wide3& point);

/// Succeeds if the action throws an InputError whose message has all of the words.
::testing::AssertionResult refuses(const std::function<void()>& action, const std::vector<std::string>& words);
::testing::AssertionResult job_is_refused(const std::string& yaml, const std::vector<std::string>& words);

}  // namespace potmap::testing
