// By Eigen's Householder reflections.
#include "host/base/least_squares.h"

#include <Eigen/Householder>

#include "kernels/parallel.h"

namespace potmap {
namespace {

Eigen::MatrixXd triangle_of(Eigen::MatrixXd rows) {
  Eigen::VectorXd workspace(rows.cols());
  for (Eigen::Index column = 0; column < rows.cols(); ++column) {
    const Eigen::Index below = rows.rows() - column - 1;
    double tau = 0, diagonal = 0;
    rows.col(column).tail(below + 1).makeHouseholderInPlace(tau, diagonal);
    rows.bottomRightCorner(below + 1, rows.cols() - column - 1)
        .applyHouseholderOnTheLeft(rows.col(column).tail(below), tau, workspace.data());
    rows(column, column) = diagonal;
  }
  return rows.topRows(rows.cols()).triangularView<Eigen::Upper>();
}

}  // namespace

void LeastSquares::add_rows(std::span<const double> values) {
  const Eigen::Map<const Eigen::MatrixXd> all(values.data(), std::ssize(values) / columns_, columns_);
  Eigen::Map<Eigen::MatrixXd> triangle(triangle_.data(), columns_, columns_);
  const Eigen::Index at_once = std::max(2048, 4 * columns_);
  for (Eigen::Index first = 0; first < all.rows(); first += at_once) {
    throw_if_cancelled();
    const Eigen::Index count = std::min(at_once, all.rows() - first);
    Eigen::MatrixXd rows(columns_ + count, columns_);
    rows.topRows(columns_) = triangle;
    rows.bottomRows(count) = all.middleRows(first, count);
    triangle = triangle_of(std::move(rows));
  }
}

double LeastSquares::misfit(const std::vector<double>& factors, int free) const {
  double square = 0;
  for (int row = free; row < columns_; ++row) {
    double sum = 0;
    for (int column = row; column < columns_; ++column)
      sum += triangle_[static_cast<std::size_t>(column) * columns_ + row] * factors[column];
    square += sum * sum;
  }
  return std::sqrt(square);
}

LeastSquares::Solution LeastSquares::solve(int unknowns, int first_held, double ridge) const {
  const Eigen::Map<const Eigen::MatrixXd> triangle(triangle_.data(), columns_, columns_);
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(2 * Eigen::Index{unknowns} + 1, unknowns + 1);
  rows.topLeftCorner(unknowns, unknowns) = triangle.topLeftCorner(unknowns, unknowns);
  rows.topRightCorner(unknowns, 1) = triangle.topRightCorner(unknowns, 1);
  for (int n = first_held; n < unknowns; ++n) rows(unknowns + n, n) = ridge;
  const Eigen::MatrixXd held = triangle_of(std::move(rows));

  // The rows of the inverse of R, from the last up. The covariance is that times its transpose.
  std::vector<Eigen::VectorXd> inverse(unknowns, Eigen::VectorXd::Zero(unknowns));
  Solution solution{std::vector<double>(unknowns), std::vector(unknowns, std::vector<double>(unknowns))};
  for (int row = unknowns - 1; row >= 0; --row) {
    inverse[row][row] = 1;
    for (int later = row + 1; later < unknowns; ++later) inverse[row] -= held(row, later) * inverse[later];
    inverse[row] /= held(row, row);
    solution.factors[row] = inverse[row].dot(held.col(unknowns).head(unknowns));
    for (int later = row; later < unknowns; ++later)
      solution.covariance[row][later] = solution.covariance[later][row] = inverse[row].dot(inverse[later]);
  }
  return solution;
}

}  // namespace potmap
