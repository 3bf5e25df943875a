// Finds the clearance on the grid, and the likeness of neighbouring residuals.
#include "host/fit/fit_points.h"

#include <algorithm>

#include "host/cell/elements.h"
#include "host/solid/clearance.h"

namespace potmap {
namespace {

std::vector<double> clearance_on(const Grid& grid, Cell cell, const std::map<std::string, double>& radii) {
  for (Ion& ion : cell.ions) ion.charge = -1 / static_cast<double>(cell.ions.size() - 1);  // any neutral ones serve
  cell.ions.front().charge = 1;
  Notices unheard;
  const Solid solid = make_solid({{std::move(cell)}}, 1e-6, unheard);
  return Clearance(solid, {.by_element = radii}).on(grid);
}

/// What is added to van der Waals's radii, in angstrom. An anion's electrons reach well beyond those, so it is 1 where
/// that leaves a quarter of the points. It is negative only to leave a twentieth.
double usual_margin(std::vector<double> clearance) {
  const auto leaving_one_in = [&](std::ptrdiff_t count) {
    const auto edge = clearance.begin() + std::ssize(clearance) / count;
    std::nth_element(clearance.begin(), edge, clearance.end(), std::greater());
    return std::floor(*edge * 100) / 100;
  };
  return std::min(std::clamp(leaving_one_in(4), 0.0, 1.0), leaving_one_in(20));
}

}  // namespace

FitPoints points_to_fit(const DftGrid& dft, const Cell& cell, const std::optional<GridVacuum>& vacuum,
                        const std::map<std::string, double>& radii, std::int64_t least, Notices& notices) {
  FitPoints points;
  std::vector<std::string> usual;
  for (const Ion& ion : cell.ions) {
    const bool is_given = radii.contains(ion.element);
    const double radius = is_given ? radii.at(ion.element) : van_der_waals_radius(atomic_number(ion.element));
    if (points.radii.emplace(ion.element, radius).second && !is_given) usual.push_back(ion.element);
  }
  if (!radii.empty() && !usual.empty())
    notices.push_back(
        warning(option("radii"), "no radius is given for {}, so it is van der Waals's.", show_list(usual)));

  const std::vector<double> clearance = clearance_on(dft.grid, cell, points.radii);
  double least_clearance = 1e-9;  // so that no point is on an ion
  if (radii.empty()) {
    const double margin = usual_margin(clearance);
    least_clearance += margin;
    for (auto& [element, radius] : points.radii) radius = std::max(0.0, radius + margin);
    if (margin < 0) {
      notices.push_back(
          warning(cell.where,
                  "few points lie outside the van der Waals radii, so all radii are cut by {:g} A. The "
                  "points then lie among the electrons, and the charges depend on {}. A slab's vacuum tells more.",
                  -margin, option("radii")));
    }
  }
  points.is_used.resize(clearance.size());
  std::ranges::transform(clearance, points.is_used.begin(), [&](double own) { return own > least_clearance; });
  for (std::int64_t n = 0; vacuum && vacuum->jump_planes > 0 && n < std::ssize(clearance); ++n)
    if (unflatten(n, dft.grid.points)[vacuum->axis] >= dft.grid.points[vacuum->axis] - vacuum->jump_planes)
      points.is_used[n] = 0;
  points.count = std::ranges::count(points.is_used, 1);
  if (points.count < least)
    refuse(option("radii"),
           "the radii leave {} points of the grid, and the fit needs {} at least. Make them smaller, by more than "
           "{:.2g} A.",
           points.count == 0 ? "no" : fmt::format("only {}", points.count), least,
           std::max(0.0, -std::ranges::max(clearance)));
  return points;
}

// With the correlation rho between neighbours along an axis, a smooth field has rho^(k^2) between points k apart.
double points_per_independent_one(const std::vector<double>& residuals, const FitPoints& points, const Int3& size) {
  double alike = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t stride = Int3{1, size.x, size.x * size.y}[axis];
    double products = 0, squares = 0;
    for (std::int64_t n = stride; n < std::ssize(residuals); ++n)
      if (points.is_used[n] && points.is_used[n - stride]) {
        products += residuals[n] * residuals[n - stride];
        squares += (residuals[n] * residuals[n] + residuals[n - stride] * residuals[n - stride]) / 2;
      }
    const double rho = squares > 0 ? std::max(0.0, products / squares) : 0;
    double along = 1;
    for (std::int64_t k = 1; k <= size[axis] / 2; ++k) along += 2 * std::pow(rho, k * k);
    alike *= along;
  }
  return std::min(alike, static_cast<double>(points.count));
}

}  // namespace potmap
