// The term q/r, its derivatives and its on-ion rule, for every processor. There is no include guard: each backend
// includes this inside its own namespace, after defining the function qualifier POTMAP_TERM and, for its type Real,
//   constant(double), and inverse_root_beyond(r2, limit2) = 1/sqrt(r2) where r2 >= limit2, else 0.

/// Adds a charge q at distance d = point - charge to the sums: V = q/r, E = q d/r^3,
/// and V_ab = q (3 d_a d_b/r^5 - delta_ab/r^3). On the charge itself all of them gain nothing.
template <int Components>
POTMAP_TERM void add_term(Real dx, Real dy, Real dz, Real q, Real on_ion_radius2, Real* sums) {
  const Real inverse = inverse_root_beyond(dx * dx + dy * dy + dz * dz, on_ion_radius2);
  const Real potential = q * inverse;
  sums[0] = sums[0] + potential;
  if constexpr (Components > 1) {
    const Real inverse2 = inverse * inverse;
    const Real third = potential * inverse2;
    sums[1] = sums[1] + third * dx;
    sums[2] = sums[2] + third * dy;
    sums[3] = sums[3] + third * dz;
    if constexpr (Components > 4) {
      const Real fifth = constant(3) * third * inverse2;
      sums[4] = sums[4] + (fifth * dx * dx - third);
      sums[5] = sums[5] + (fifth * dy * dy - third);
      sums[6] = sums[6] + (fifth * dz * dz - third);
      sums[7] = sums[7] + fifth * dx * dy;
      sums[8] = sums[8] + fifth * dy * dz;
      sums[9] = sums[9] + fifth * dx * dz;
    }
  }
}
