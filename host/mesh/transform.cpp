// A line of n = 2h + 1 nodes is the sum of an even and an odd line. Cosines act on the one and sines on the other, and
// each has only h values of its own, which halves the products.
#include "host/mesh/transform.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "host/base/quadrature.h"
#include "kernels/cpu/simd.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// Lines that are transformed together. Their values stay in the first cache levels.
constexpr std::int64_t panel = mesh_row_granule;

/// Parallel lines of the mesh that lie side by side. Value j of line l is at first[j * along + l].
struct Lines {
  double* first;
  std::int64_t along;
};

/// The same entry of each line.
struct alignas(64) Row : std::array<double, panel> {};

/// Lines along the last axis are too far apart in memory for the processor to foresee the next panel's.
Row load(const Lines& lines, std::int64_t j) {
  Row row;
  const double* from = lines.first + j * lines.along;
  __builtin_prefetch(from + panel);
  __builtin_prefetch(from + panel + row_granule);
  std::memcpy(row.data(), from, sizeof row);
  return row;
}

void store(const Row& row, const Lines& lines, std::int64_t j) {
  std::memcpy(lines.first + j * lines.along, row.data(), sizeof row);
}

Row plus(Row a, const Row& b, double sign = 1) {
#pragma GCC unroll 16
  for (std::int64_t l = 0; l < panel; ++l) a[l] += sign * b[l];
  return a;
}

/// Of `count` rows or slices of this length, adds every period-th to the first.
void fold(double* first, std::int64_t length, std::int64_t period, std::int64_t count) {
  for (std::int64_t image = period; image < count; image += period)
    for (std::int64_t n = 0; n < length / panel; ++n)
      store(plus(load({first, panel}, n), load({first + image * length, panel}, n)), {first, panel}, n);
}

void unfold(double* first, std::int64_t length, std::int64_t period, std::int64_t count) {
  for (std::int64_t image = period; image < count; image += period) std::copy_n(first, length, first + image * length);
}

class AxisTransform {
 public:
  AxisTransform(int period, std::int64_t stored, std::int64_t highest, std::int64_t untouched)
      : period_(period),
        half_(period / 2),
        highest_(static_cast<int>(highest)),
        first_even_(static_cast<int>(untouched)),
        first_odd_(std::max(first_even_, 1)),
        evens_(half_ + 1 - first_even_),
        odds_(half_ + 1 - first_odd_),
        stored_(untouched > 0 ? period : stored),
        cosines_((highest + 1) * evens_),
        sines_(highest * odds_) {
    std::vector<std::pair<double, double>> circle(period);
    for (int j = 0; j < period; ++j)
      circle[j] = {std::cos(2 * wide_pi * j / period), std::sin(2 * wide_pi * j / period)};
    for (std::int64_t k = 0; k <= highest; ++k)
      for (std::int64_t j = first_even_; j <= half_; ++j) {
        cosines_[k * evens_ + j - first_even_] = circle[k * j % period].first;
        if (k > 0 && j > 0) sines_[(k - 1) * odds_ + j - first_odd_] = circle[k * j % period].second;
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
    if (first_even_ == 0) folded[0] = periodic(0);
    for (int j = first_odd_; j <= half_; ++j) {
      const Row ahead = periodic(j), behind = periodic(period_ - j);
      folded[j] = plus(ahead, behind);
      folded[half_ + j] = plus(ahead, behind, -1);
    }
    multiply(cosines_, highest_ + 1, evens_, false, folded + first_even_, waves);
    multiply(sines_, highest_, odds_, false, folded + half_ + first_odd_, waves + highest_ + 1);
    for (int k = 0; k <= 2 * highest_; ++k) store(waves[k], lines, k);
  }

  void backward(const Lines& lines, std::vector<Row>& work) const {
    Row *folded = work.data(), *waves = folded + period_;
    for (int k = 0; k <= 2 * highest_; ++k) waves[k] = load(lines, k);
    multiply(cosines_, highest_ + 1, evens_, true, waves, folded + first_even_);
    multiply(sines_, highest_, odds_, true, waves + highest_ + 1, folded + half_ + first_odd_);
    const auto store_periodic = [&](const Row& row, std::int64_t j) {
      for (; j < stored_; j += period_) store(row, lines, j);
    };
    if (first_even_ == 0) store_periodic(folded[0], 0);
    for (int j = first_odd_; j <= half_; ++j) {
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
  int first_even_, first_odd_, evens_, odds_;  ///< of the nodes up to half the period that are touched
  std::int64_t stored_;
  std::vector<double> cosines_, sines_;  ///< [k][j]
};

/// The axes go from the first to the last on the way to the waves, and back in the other order. So while one is
/// transformed, those before it hold waves, and those after it nodes.
class MeshTransform {
 public:
  MeshTransform(const MeshLayout& layout, const TransformSize& size, double* nodes)
      : layout_(layout),
        stored_(size.stored),
        waves_(std::int64_t{2} * size.highest + Int3{1, 1, 1}),
        first_(size.untouched),
        nodes_(nodes) {
    for (int axis = 0; axis < 3; ++axis) {
      const int period = layout.period[axis];
      axes_.emplace_back(period, axis == 0 ? stored_.x : period, size.highest[axis], first_[axis]);
      end_[axis] = first_[axis] > 0 ? period - first_[axis] + 1 : period;
      if (first_[axis] > 0) stored_[axis] = period;
    }
  }

  /// The first two axes, slice by slice, so that each slice is read from memory once. Only one period of slices and
  /// rows is transformed: the others are added to those first, or copied from them afterwards.
  void within_slices(bool forward, int threads) const {
    parallel_for(end_.z - first_.z, threads, [&](std::int64_t task, int) {
      const std::int64_t k = first_.z + task;
      double* slice = nodes_ + k * layout_.slice;
      if (forward) {
        fold(slice, layout_.slice, layout_.period[2], stored_.z - k);
        for (int j = 0; j < layout_.period[1]; ++j)
          fold(slice + j * layout_.row, layout_.row, layout_.period[1], stored_.y - j);
        along_rows(forward, slice);
      }
      side_by_side(1, forward, {slice, layout_.row});
      if (forward) return;
      along_rows(forward, slice);
      for (int j = 0; j < layout_.period[1]; ++j)
        unfold(slice + j * layout_.row, layout_.row, layout_.period[1], stored_.y - j);
      unfold(slice, layout_.slice, layout_.period[2], stored_.z - k);
    });
  }

  void across_slices(bool forward, int threads) const {
    parallel_for(waves_.y, threads, [&](std::int64_t j, int) {
      side_by_side(2, forward, {nodes_ + j * layout_.row, layout_.slice});
    });
  }

 private:
  void transform(int axis, bool forward, const Lines& lines, std::vector<Row>& work) const {
    if (forward)
      axes_[axis].forward(lines, work);
    else
      axes_[axis].backward(lines, work);
  }

  /// A row holds whole panels, so the last one may take in lines that mean nothing.
  void side_by_side(int axis, bool forward, const Lines& all) const {
    std::vector<Row> work = axes_[axis].workspace();
    for (std::int64_t first = 0; first < waves_.x; first += panel)
      transform(axis, forward, {all.first + first, all.along}, work);
  }

  /// Rows are turned to lie side by side, and back.
  void along_rows(bool forward, double* slice) const {
    std::vector<Row> work = axes_[0].workspace(), turned(stored_.x + 2);
    const std::pair<std::int64_t, std::int64_t> waves{0, waves_.x}, nodes{first_.x, first_.x > 0 ? end_.x : stored_.x};
    const auto [first_read, end_read] = forward ? nodes : waves;
    const auto [first_written, end_written] = forward ? waves : nodes;
    for (std::int64_t first = first_.y; first < end_.y; first += panel) {
      double* rows = slice + first * layout_.row;
      const std::int64_t count = std::min(panel, end_.y - first);
      simd::transpose(rows + first_read, layout_.row, count, end_read - first_read, turned[first_read].data(), panel);
      transform(0, forward, {turned[0].data(), panel}, work);
      simd::transpose(turned[first_written].data(), panel, end_written - first_written, count, rows + first_written,
                      layout_.row);
    }
  }

  const MeshLayout& layout_;
  Int3 stored_, waves_;
  Int3 first_, end_;  ///< of the nodes of one period that are touched
  double* nodes_;
  std::vector<AxisTransform> axes_;
};

}  // namespace

void to_waves(const MeshLayout& layout, const TransformSize& size, double* nodes, int threads) {
  const MeshTransform transform(layout, size, nodes);
  transform.within_slices(true, threads);
  transform.across_slices(true, threads);
}

void to_nodes(const MeshLayout& layout, const TransformSize& size, double* nodes, int threads) {
  const MeshTransform transform(layout, size, nodes);
  transform.across_slices(false, threads);
  transform.within_slices(false, threads);
}

}  // namespace potmap
