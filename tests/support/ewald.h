#pragma once

#include <array>
#include <vector>

/// Independent sums in long double. They share no code, not even a vector type, with the product.
/// All give bare sums of q/r, and leave out an ion within 1e-9 of the point.
namespace reference {

using Real = long double;
using Point = std::array<Real, 3>;

struct Ion {
  Point at;  // Cartesian
  Real charge;
};

struct Values {
  Real potential = 0;
  Point field{};
  std::array<Real, 6> gradient{};  // xx yy zz xy yz xz
};

/// Ewald's sum and its derivatives for a crystal in the background that makes it neutral, zero on average.
class Bulk {
 public:
  Bulk(const std::array<Point, 3>& lattice, std::vector<Ion> ions);
  Values operator()(const Point& point) const;

 private:
  struct Wave {
    Point k;
    Real cosine, sine;
  };
  std::array<Point, 3> lattice_, reciprocal_;
  std::vector<Ion> ions_;
  Real alpha_;
  std::vector<Point> shifts_;
  std::vector<Wave> waves_;
};

/// Gaussian clouds of these widths by their Fourier series, zero on average.
Values clouds(const std::array<Point, 3>& lattice, const std::vector<Ion>& ions, const std::vector<Real>& widths,
              const Point& point);

/// Parry's sum for a neutral slab that repeats along a and b. Zero in the vacuum on the side of a x b.
Real slab(const Point& a, const Point& b, const std::vector<Ion>& ions, const Point& point);

/// The Fourier series above a half-infinite crystal without a dipole: the ions, and their copies at all combinations
/// of a, b and whole steps `down`. The point must lie above all of them.
Real above_half_crystal(const Point& a, const Point& b, const Point& down, const std::vector<Ion>& ions,
                        const Point& point);

/// Rows of ions that repeat along `period`, neutral as a whole, by Bessel functions. The point must be off every row.
Real rows(const Point& period, const std::vector<Ion>& ions, const Point& point);

/// Charges (-1)^(i+j+k) on the integers within the limits, which may be infinite. 1/r is written as an integral over
/// Gaussians, and the sum of each splits by axis.
Real rock_salt_block(const std::array<std::array<Real, 2>, 3>& limits, const Point& point);

}  // namespace reference
