// Linear least squares over any number of rows.
#pragma once

#include <span>
#include <vector>

namespace potmap {

/// It keeps only the triangle R of the rows' QR factors, so that no digits are lost to normal equations.
class LeastSquares {
 public:
  explicit LeastSquares(int columns) : columns_(columns), triangle_(static_cast<std::size_t>(columns) * columns) {}

  /// One column after another.
  void add_rows(std::span<const double> values);

  /// The length of the sum of the columns with these factors, once the best multiples of the first `free` ones are
  /// added to it.
  [[nodiscard]] double misfit(const std::vector<double>& factors, int free) const;

  struct Solution {
    std::vector<double> factors;
    std::vector<std::vector<double>> covariance;  ///< for rows of unit variance
  };
  /// The factors with which the first `unknowns` columns come nearest to the last. Those from `first_held` on are drawn
  /// toward zero, by a further row with `ridge` for each, so that one which the rows do not tell stays finite.
  [[nodiscard]] Solution solve(int unknowns, int first_held, double ridge) const;

 private:
  int columns_;
  std::vector<double> triangle_;
};

}  // namespace potmap
