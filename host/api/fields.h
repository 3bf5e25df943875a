// The members of each result that JSON and Python get, under their own names.
#pragma once

#include <boost/preprocessor.hpp>

#include "host/base/members.h"
#include "potmap/results.h"

namespace potmap {

#define POTMAP_FIELD(unused, Result, member) Member{&Result::member, Declaration{BOOST_PP_STRINGIZE(member)}},
#define POTMAP_FIELDS(Result, ...)                                                     \
  template <>                                                                          \
  inline constexpr auto members<Result> = std::tuple {                                 \
    BOOST_PP_SEQ_FOR_EACH(POTMAP_FIELD, Result, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__)) \
  }

POTMAP_FIELDS(LevelBelow, value);
POTMAP_FIELDS(Conventions, formula, shape, reduced_units, length_unit, shortest_distance, tolerance, zero_of_potential,
              level_below, vacuum_level);
POTMAP_FIELDS(Values, potential, field, gradient);
POTMAP_FIELDS(BulkSummary, space_group, approximate_space_group, formula_units, madelung);
POTMAP_FIELDS(SitePotentials, elements, charges, positions, values, energy, surface_energy, labels, groups, parts,
              distances, principal_values, asymmetries, net_charge, bulk, principal_axes, quadrupole_couplings);
POTMAP_FIELDS(Face::Layer, ions, charge, depth);
POTMAP_FIELDS(Face::Termination, at, tasker, dipole, gap, layers, bonds_broken, breaks_groups, compensation, coverage,
              surface_energy);
POTMAP_FIELDS(Face, miller, spacing, terminations, whole_terminations);
POTMAP_FIELDS(StepEdge, height, charge, bonds_broken, cut, carve);
POTMAP_FIELDS(AtomList, elements, positions, charges, formula, net_charge);
POTMAP_FIELDS(SpecialPoint, position, potential, nearest, distance, curvatures, degenerate);
POTMAP_FIELDS(Extremes, highest, lowest);
POTMAP_FIELDS(PointIon, element, charge, position);
POTMAP_FIELDS(PointCharges, positions, charges, elements, centre, radius, error, summary, excluded, capped,
              cluster_charge);
POTMAP_FIELDS(Average, height, potential, macroscopic, normal, window, grid_potential, grid_macroscopic, grid_offset,
              vacuum_step, grid_vacuum_step);
POTMAP_FIELDS(CrystalField::Coefficient, l, m, value, error, shares);
POTMAP_FIELDS(CrystalField::Parameter, l, m, value);
POTMAP_FIELDS(CrystalField, position, site, axes, symmetry, coefficients, shared_within, stevens, wybourne, radial,
              radial_source);
POTMAP_FIELDS(Fit, elements, charges, errors, groups, positions, lattice, periodic, radii, points, rms, spread,
              rms_formal, constant, as, unit);
POTMAP_FIELDS(MapDescription, name, formula, job, origin, steps, points, axes, quantities, reduced_units, tolerance,
              zero_of_potential);
POTMAP_FIELDS(SceneReport, scene, levels, limits);
POTMAP_FIELDS(MapCheck, samples, method, worst_error, worst_point, tolerance, faults);
POTMAP_FIELDS(MapReport, name, file, points, charges, method, bytes, seconds);
POTMAP_FIELDS(Gpu, device, name, compute_capability, memory_bytes, unusable_because);
POTMAP_FIELDS(Devices, cores, limited_by, instruction_set, gpus, no_gpu_because, cuda);
POTMAP_FIELDS(GpuTrial, device, sum, quantity, points, gpu_seconds, cpu_seconds, difference_over_allowed, error);
POTMAP_FIELDS(GpuCheck, passed, trials);

}  // namespace potmap
