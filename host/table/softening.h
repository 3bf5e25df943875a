#pragma once

#include <functional>

#include "host/table/charge_table.h"

/// Smooth terms as the polynomials that the kernels evaluate.
namespace potmap {

/// The shortest that stays within `error` of an even function on [0, 1].
EvenPolynomial fit_even(const std::function<Wide(Wide)>& function, Wide error);

/// For a function f(r) that is 1/r from the radius on, to within the tolerance on the scale of the bond.
Softening softening_of(const std::function<Wide(Wide)>& function, double radius, const Accuracy& accuracy, double bond);

/// How far erf(r / (sqrt(2) s)) / r differs from 1/r, for a cloud of width s.
double cloud_radius(double width, const Accuracy& accuracy, double bond);
Softening cloud_of(double width, const Accuracy& accuracy, double bond);

/// constant + curvature r^2, within the radius.
Softening quadratic(double constant, double curvature, double radius);

}  // namespace potmap
