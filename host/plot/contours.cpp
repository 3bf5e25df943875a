// Follows the lines through triangles, on a coarser grid if need be.
#include "host/plot/contours.h"

#include <algorithm>

#include "kernels/parallel.h"

namespace potmap {
namespace {

/// More would ink the whole picture, and take Cairo minutes.
constexpr std::size_t most_strokes = 200'000;

/// Values at the fractions first + (i, j) times step.
struct Samples {
  std::int64_t columns, rows;
  Vec3 first, step;
  std::vector<double> values;

  [[nodiscard]] double at(std::int64_t i, std::int64_t j) const { return values[i + columns * j]; }

  /// The means of two by two. An axis that is short already keeps its points.
  [[nodiscard]] Samples halved() const {
    const std::int64_t wide = columns >= 4 ? 2 : 1, high = rows >= 4 ? 2 : 1;
    const Vec3 coarse{static_cast<double>(wide) * step.x, static_cast<double>(high) * step.y, 0};
    Samples half{columns / wide, rows / high, first + (coarse - step) / 2.0, coarse, {}};
    for (std::int64_t j = 0; j < half.rows * high; j += high)
      for (std::int64_t i = 0; i < half.columns * wide; i += wide)
        half.values.push_back((at(i, j) + at(i + wide - 1, j) + at(i, j + high - 1) + at(i + wide - 1, j + high - 1)) /
                              4);
    return half;
  }
};

// Each square of four points is two triangles, and a line crosses a triangle in one stroke or none.
std::optional<std::vector<Vec3>> strokes_through(const Samples& samples, const std::vector<double>& sorted_levels) {
  const auto corner = [&](std::int64_t i, std::int64_t j) {
    return Vec3{samples.first.x + static_cast<double>(i) * samples.step.x,
                samples.first.y + static_cast<double>(j) * samples.step.y, samples.at(i, j)};
  };
  std::vector<Vec3> ends;
  const auto cross_triangle = [&](const Basis& corners) {
    if (std::isnan(corners[0].z + corners[1].z + corners[2].z)) return;
    const auto [low, high] = std::minmax({corners[0].z, corners[1].z, corners[2].z});
    for (auto level = std::ranges::upper_bound(sorted_levels, low); level != sorted_levels.end() && *level <= high;
         ++level)
      for (int side = 0; side < 3; ++side)
        if (const Vec3& a = corners[side], &b = corners[(side + 1) % 3]; (a.z < *level) != (b.z < *level))
          ends.push_back(a + (a.z - *level) / (a.z - b.z) * (b - a));
  };
  for (std::int64_t j = 0; j + 1 < samples.rows; ++j) {
    throw_if_cancelled();
    for (std::int64_t i = 0; i + 1 < samples.columns; ++i) {
      cross_triangle({corner(i, j), corner(i + 1, j), corner(i + 1, j + 1)});
      cross_triangle({corner(i, j), corner(i + 1, j + 1), corner(i, j + 1)});
    }
    if (ends.size() > 2 * most_strokes) return std::nullopt;
  }
  return ends;
}

}  // namespace

std::vector<Vec3> contours_of(const Slice& slice, const std::vector<double>& levels, Notices& notices) {
  if (levels.empty()) return {};
  std::vector<double> sorted = levels;
  std::ranges::sort(sorted);
  const Int3& points = slice.grid.points;
  Samples samples{points.x,
                  points.y,
                  {},
                  {1 / static_cast<double>(points.x - 1), 1 / static_cast<double>(points.y - 1), 0},
                  slice.values};
  for (int merged = 1;; merged *= 2, samples = samples.halved())
    if (std::optional<std::vector<Vec3>> ends = strokes_through(samples, sorted)) {
      if (merged > 1)
        notices.push_back(
            warning("",
                    "the contours are too dense to draw, so they are those of the mean over {0} x {0} of the "
                    "picture's points. A smaller map or fewer levels give exact ones.",
                    merged));
      return std::move(*ends);
    }
}

}  // namespace potmap
