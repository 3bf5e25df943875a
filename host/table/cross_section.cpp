// Sums the line charges to infinity, as a power series in x + i y.
#include "host/table/cross_section.h"

#include <algorithm>
#include <numbers>
#include <set>

#include "host/base/quadrature.h"
#include "host/shape/terminations.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {
using Complex = CrossSection::Complex;

/// Without the checks for infinities that make the library's product slow.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// -2 lambda ln|zeta - z| = -2 lambda ln|z| + Re sum of (2 lambda / n) (zeta / z)^n. The 2 / n is applied at the end.
void add_line(CrossSection::Series& series, Complex z, Wide lambda, Wide radius, int degree) {
  const Wide square = z.real() * z.real() + z.imag() * z.imag();
  series.terms[0] -= lambda * std::log(square);
  const Complex ratio = std::conj(z) * (radius / square);
  Complex power = lambda;
  for (int n = 1; n <= degree; ++n) series.terms[n] += power = times(power, ratio);
}

/// The same, integrated over lines of density sigma from z = direction * w on to infinity along `direction`:
///   charge   -sigma Re(w)                    degree 0   2 sigma Re(w ln w - w)
///   degree 1 -sigma (radius / direction) ln w   degree n   sigma (radius / direction)^n / ((n - 1) w^(n - 1)).
/// The terms from the far end are left out. They diverge, but cancel over the sheets of a neutral skin.
void add_half_line(CrossSection::Series& series, Complex direction, Complex w, Wide sigma, Wide radius) {
  series.charge -= sigma * w.real();
  series.terms[0] += 2 * sigma * (w * std::log(w) - w).real();
  Complex power = sigma * radius / direction;
  series.terms[1] -= power * std::log(w);
  for (std::size_t n = 2; n < series.terms.size(); ++n)
    series.terms[n] += (power *= radius / (direction * w)) / Wide(n - 1);
}

/// In units of ln: the ends of the step are felt by some e^11 rows together.
constexpr Wide steepness_margin = 11;
/// A wave that both the skin's step and the radial one act on needs each to be this much wider.
constexpr Wide two_steps_allowance = 1.3L;

}  // namespace

CrossSection::CrossSection(const CutCrystal& crystal, double tolerance)
    : crystal_(crystal),
      tolerance_(tolerance),
      where_(crystal.base.planes().back()->where),
      rows_(crystal, crystal.base.edge_directions().front()),
      corners_(crystal.base.edge_points(crystal.base.edge_directions().front())) {
  find_rays();

  // The step is an error function, exact to 64 bits as these sums need. It ends at exp(-steepness^2), and passes
  // exp(-(g L / (4 steepness))^2) of a wave g, so a wavelength a needs the width L = 4 steepness^2 a / (2 pi).
  steepness_ = std::sqrt(std::log(1 / Wide{tolerance}) + steepness_margin);
  const Wide width_per_period = two_steps_allowance * 4 * steepness_ * steepness_ / (2 * wide_pi);
  skin_width_ = taper_width_ =
      width_per_period * std::abs(rows_.flat(combine(rows_.basis()[1], crystal.motif.lattice)));
  for (const Ray& ray : rays_)
    taper_width_ = std::max(taper_width_, width_per_period * ray.stack.area() / rows_.period());

  if (crystal.base.is_wire()) taper_width_ = crystal.bond;  // all of its rows lie within the taper's start
  set_vacuum_level();
}

Imbalance CrossSection::imbalance() const {
  const TableTarget constant_only{0, crystal_.bond, crystal_.largest_charge, {tolerance_, Order::potential}};
  const Wide negligible = std::max<Wide>(polar_limit, tolerance_) * crystal_.largest_charge;
  return {1, rows_.frame()[2], outer_rows(corners_.front(), crystal_.bond, constant_only, crystal_.bond).charge,
          negligible / rows_.period(), [where = where_, along = rows_.period() * rows_.frame()[2]](Wide density) {
            throw ChargedEdge(where, along, density * norm(along));
          }};
}

void CrossSection::find_rays() {
  std::set<Int3> orientations;
  for (const SharedPlane& plane : crystal_.base.planes()) orientations.insert(std::max(plane->miller, -plane->miller));
  for (const Int3& miller : orientations) {
    const Int3 across =
        dot(miller, rows_.basis()[1]) * rows_.basis()[0] - dot(miller, rows_.basis()[0]) * rows_.basis()[1];
    for (const Int3& away : {across, -across}) {
      const Shape far = crystal_.base.far_along(away);
      if (far.planes().empty()) continue;
      const Stack stack(crystal_, far);
      require_balance(stack.imbalances(crystal_));
      std::vector<Wide> faces;
      for (const Stack::Interval& interval : stack.intervals())
        for (const Wide end : {interval.low, interval.high})
          if (!std::isinf(end)) faces.push_back(end * stack.spacing());
      const Complex direction = rows_.flat(combine(away, crystal_.motif.lattice));
      // Whole groups and compensation make the layers next to a face unlike those of the bulk.
      const Wide unlike = far.is_plain() ? 0 : far.fringe() + stack.spacing();
      if (!faces.empty())
        rays_.push_back({direction / std::abs(direction), stack, faces.front() - unlike, faces.back() + unlike});
    }
  }
}

// Far away, a half-line with the dipole p per length gives 2 p (pi - angle from it). Unless the dipoles cancel, that
// depends on the direction, and the vacuum has no one level.
void CrossSection::set_vacuum_level() {
  const Wide3 inside_vacuum = [&] {
    if (!crystal_.base.cuts.empty()) return crystal_.base.cuts.front()->normal;
    for (const Ray& ray : rays_)
      if (!std::isinf(ray.stack.intervals().back().high))
        return combine(Wide3{ray.direction.real(), ray.direction.imag(), 0}, rows_.frame()) + 1e-6L * ray.stack.up();
    return rows_.frame()[0];
  }();
  Wide total = 0;
  for (const Ray& ray : rays_) {
    Wide dipole = 0;
    for_each_skin_sheet(ray, corners_.front(), [&](Wide y, Wide sigma) { dipole += sigma * y; });
    total += dipole;
    vacuum_level_ -= 2 * dipole * std::arg(-rows_.flat(inside_vacuum) / ray.direction);
  }
  dipole_mismatch_ = total;
}

void CrossSection::require_one_vacuum_level(double tolerance) const {
  // A mismatch moves the potential by up to 2 pi times itself, which may take half of the tolerance.
  constexpr double share = 0.5 / (2 * std::numbers::pi), rounding_of_coordinates = 1e-14;
  if (std::abs(dipole_mismatch_) > std::max(share * tolerance, rounding_of_coordinates) * crystal_.bare_potential())
    refuse(where_,
           "the faces of this shape carry unlike dipole layers, whose steps in potential differ by {:.6g}{}, so the "
           "vacuum has no single level. Use faces of one kind and termination.",
           static_cast<double>(std::abs(4 * wide_pi * dipole_mismatch_) * crystal_.coulomb()),
           crystal_.coulomb() == 1 ? "" : " V");
}

Wide CrossSection::step(Wide t) const { return t <= 0 ? 1 : t >= 1 ? 0 : std::erfc((2 * t - 1) * steepness_) / 2; }

void CrossSection::for_each_skin_sheet(const Ray& ray, const Wide3& centre,
                                       const std::function<void(Wide, Wide)>& visit) const {
  const Wide middle = (ray.low + ray.high) / 2, half = (ray.high - ray.low) / 2;
  const Wide left = (rows_.flat(ray.stack.up()) / ray.direction).imag() > 0 ? 1 : -1;
  ray.stack.for_each_sheet(middle, half + skin_width_, [&](Wide height, Wide sigma) {
    visit(left * (height + middle - dot(ray.stack.up(), centre)),
          sigma * step((std::abs(height) - half) / skin_width_));
  });
}

/// The taper starts beyond every corner, and where the skins have parted and run nearly radially.
Wide CrossSection::taper_start(const Wide3& centre, Wide beyond) const {
  Wide start = beyond;
  for (const Wide3& corner : corners_)
    start = std::max(start, std::abs(rows_.flat(corner - centre)) + 2 * crystal_.base.fringe());
  const auto half_width = [&](const Ray& ray) {
    const Wide height = dot(ray.stack.up(), centre);
    const std::vector<Stack::Interval>& solid = ray.stack.intervals();
    return std::max(std::abs(ray.low - height - (std::isinf(solid.front().low) ? skin_width_ : 0)),
                    std::abs(ray.high - height + (std::isinf(solid.back().high) ? skin_width_ : 0)));
  };
  for (const Ray& a : rays_) {
    start = std::max(start, 1.5L * half_width(a));
    for (const Ray& b : rays_)
      if (const Complex turn = b.direction / a.direction; &a != &b && turn.real() > 0)
        start = std::max(start, (half_width(a) + half_width(b)) / std::abs(turn.imag()));
  }
  return start;
}

// What the taper takes from a sheet of the skin is a uniform half-line of line charges, at zeta = direction (s + i y).
// Within the taper it is summed by Gauss's rule.
void CrossSection::add_skins(Series& series, const Wide3& centre, Wide start, Wide radius) const {
  const int degree = static_cast<int>(series.terms.size()) - 1;
  const Wide end = start + taper_width_;
  for (const Ray& ray : rays_)
    for_each_skin_sheet(ray, centre, [&](Wide y, Wide sigma) {
      throw_if_cancelled();
      const Wide enters = std::sqrt(start * start - y * y), leaves = std::sqrt(end * end - y * y);
      for_each_node(enters, leaves, 4, [&](Wide s, Wide weight) {
        const Wide lambda = sigma * weight * (1 - step((std::sqrt(s * s + y * y) - start) / taper_width_));
        add_line(series, ray.direction * Complex(s, y), lambda, radius, degree);
        series.charge += lambda;
      });
      add_half_line(series, ray.direction, Complex(leaves, y), sigma, radius);
    });
}

CrossSection::Series CrossSection::outer_rows(const Wide3& centre, Wide beyond, const TableTarget& target, Wide radius,
                                              Wide stretch) const {
  Series series{std::vector<Complex>(target.degree(static_cast<double>(radius)) + 1)};
  if (rows_.per_area() == 0) return series;
  const int degree = static_cast<int>(series.terms.size()) - 1;
  const Wide start = stretch * taper_start(centre, beyond);
  // Distant rows need few degrees, but there are many of them.
  const int far_degree = std::min(degree, target.degree(static_cast<double>(3 * beyond)) + 2);
  rows_.for_each(centre, start + taper_width_, [&](Complex z, Wide lambda) {
    const Wide square = z.real() * z.real() + z.imag() * z.imag();
    const Wide tapered = lambda * step((std::sqrt(square) - start) / taper_width_);
    series.charge += tapered;
    if (square >= beyond * beyond)
      add_line(series, z, tapered, radius, square < 9 * beyond * beyond ? degree : far_degree);
  });
  add_skins(series, centre, start, radius);
  series.terms[0] -= vacuum_level_;
  for (int n = 1; n <= degree; ++n) series.terms[n] *= 2.L / n;
  return series;
}

}  // namespace potmap
