// A line of n = 2h + 1 nodes is the sum of an even and an odd line. Cosines act on the one and sines on the other, and
// each has only h values of its own, which halves the products.
#include "host/mesh/transform.h"

#include <algorithm>
#include <vector>

#include "host/base/quadrature.h"
#include "kernels/cpu/simd.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// Lines that are transformed together. Their values stay in the first cache levels.
constexpr std::int64_t panel = 16;

/// Some parallel lines of the mesh. Value j of line l is at first[j * along + l * across].
struct Lines {
  double* first;
  std::int64_t along, across, count;
};

/// The same entry of each line.
using Row = std::array<double, panel>;

Row load(const Lines& lines, std::int64_t j) {
  Row row{};
  const double* from = lines.first + j * lines.along;
  if (lines.across == 1 && lines.count == panel)
    std::copy_n(from, panel, row.begin());
  else
    for (std::int64_t l = 0; l < lines.count; ++l) row[l] = from[l * lines.across];
  return row;
}

void store(const Row& row, const Lines& lines, std::int64_t j) {
  double* to = lines.first + j * lines.along;
  if (lines.across == 1 && lines.count == panel)
    std::copy_n(row.begin(), panel, to);
  else
    for (std::int64_t l = 0; l < lines.count; ++l) to[l * lines.across] = row[l];
}

Row plus(Row a, const Row& b, double sign = 1) {
  for (std::int64_t l = 0; l < panel; ++l) a[l] += sign * b[l];
  return a;
}

class AxisTransform {
 public:
  AxisTransform(int period, std::int64_t stored, std::int64_t highest)
      : period_(period),
        half_(period / 2),
        highest_(static_cast<int>(highest)),
        stored_(stored),
        cosines_((highest + 1) * (half_ + 1)),
        sines_(highest * half_) {
    std::vector<std::pair<double, double>> circle(period);
    for (int j = 0; j < period; ++j)
      circle[j] = {std::cos(2 * wide_pi * j / period), std::sin(2 * wide_pi * j / period)};
    for (std::int64_t k = 0; k <= highest; ++k)
      for (std::int64_t j = 0; j <= half_; ++j) {
        cosines_[k * (half_ + 1) + j] = circle[k * j % period].first;
        if (k > 0 && j > 0) sines_[(k - 1) * half_ + j - 1] = circle[k * j % period].second;
      }
  }

  /// Room for the two rows of each node, and one more for the vectors that a product reads past the end.
  [[nodiscard]] std::vector<Row> workspace() const { return std::vector<Row>(2 * period_ + 1); }

  void forward(const Lines& lines, std::vector<Row>& work) const {
    Row *folded = work.data(), *waves = folded + period_;  // folded: the even line, and then the odd one from j = 1
    const auto periodic = [&](std::int64_t j) {
      Row row = load(lines, j);
      while ((j += period_) < stored_) row = plus(row, load(lines, j));
      return row;
    };
    folded[0] = periodic(0);
    for (int j = 1; j <= half_; ++j) {
      const Row ahead = periodic(j), behind = periodic(period_ - j);
      folded[j] = plus(ahead, behind);
      folded[half_ + j] = plus(ahead, behind, -1);
    }
    multiply(cosines_, highest_ + 1, half_ + 1, false, folded, waves);
    multiply(sines_, highest_, half_, false, folded + half_ + 1, waves + highest_ + 1);
    for (int k = 0; k <= 2 * highest_; ++k) store(waves[k], lines, k);
  }

  void backward(const Lines& lines, std::vector<Row>& work) const {
    Row *folded = work.data(), *waves = folded + period_;
    for (int k = 0; k <= 2 * highest_; ++k) waves[k] = load(lines, k);
    multiply(cosines_, highest_ + 1, half_ + 1, true, waves, folded);
    multiply(sines_, highest_, half_, true, waves + highest_ + 1, folded + half_ + 1);
    const auto store_periodic = [&](const Row& row, std::int64_t j) {
      for (; j < stored_; j += period_) store(row, lines, j);
    };
    store_periodic(folded[0], 0);
    for (int j = 1; j <= half_; ++j) {
      store_periodic(plus(folded[j], folded[half_ + j]), j);
      store_periodic(plus(folded[j], folded[half_ + j], -1), period_ - j);
    }
  }

 private:
  static void multiply(const std::vector<double>& matrix, int rows, int columns, bool transposed, const Row* from,
                       Row* to) {
    simd::Product product{matrix.data(), from->data(), to->data(), rows, columns, panel, columns, 1, panel, panel};
    if (transposed) {
      std::swap(product.rows, product.inner);
      std::swap(product.a_row, product.a_column);
    }
    simd::multiply(product);
  }

  int period_, half_, highest_;
  std::int64_t stored_;
  std::vector<double> cosines_, sines_;  ///< [k][j]
};

/// The axes go from the first to the last on the way to the waves, and back in the other order. So while one is
/// transformed, those before it hold waves, and those after it nodes.
class MeshTransform {
 public:
  MeshTransform(const MeshLayout& layout, const Int3& stored, const Int3& highest, double* nodes)
      : layout_(layout), stored_(stored), waves_(std::int64_t{2} * highest + Int3{1, 1, 1}), nodes_(nodes) {
    for (int axis = 0; axis < 3; ++axis) axes_.emplace_back(layout.period[axis], stored[axis], highest[axis]);
  }

  /// The first two axes, slice by slice, so that each slice is read from memory once.
  void within_slices(bool forward, int threads) const {
    parallel_for(stored_.z, threads, [&](std::int64_t k, int) {
      double* slice = nodes_ + k * layout_.slice;
      const auto along_x = [&] { transform(0, forward, {slice, 1, layout_.row, stored_.y}); };
      if (forward) along_x();
      transform(1, forward, {slice, layout_.row, 1, waves_.x});
      if (!forward) along_x();
    });
  }

  void across_slices(bool forward, int threads) const {
    parallel_for(waves_.y, threads, [&](std::int64_t j, int) {
      transform(2, forward, {nodes_ + j * layout_.row, layout_.slice, 1, waves_.x});
    });
  }

 private:
  void transform(int axis, bool forward, const Lines& all) const {
    std::vector<Row> work = axes_[axis].workspace();
    for (std::int64_t first = 0; first < all.count; first += panel) {
      const Lines lines{all.first + first * all.across, all.along, all.across, std::min(panel, all.count - first)};
      if (forward)
        axes_[axis].forward(lines, work);
      else
        axes_[axis].backward(lines, work);
    }
  }

  const MeshLayout& layout_;
  Int3 stored_, waves_;
  double* nodes_;
  std::vector<AxisTransform> axes_;
};

}  // namespace

void to_waves(const MeshLayout& layout, const Int3& stored, const Int3& highest, double* nodes, int threads) {
  const MeshTransform transform(layout, stored, highest, nodes);
  transform.within_slices(true, threads);
  transform.across_slices(true, threads);
}

void to_nodes(const MeshLayout& layout, const Int3& stored, const Int3& highest, double* nodes, int threads) {
  const MeshTransform transform(layout, stored, highest, nodes);
  transform.across_slices(false, threads);
  transform.within_slices(false, threads);
}

}  // namespace potmap
