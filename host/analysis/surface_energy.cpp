// Sums the interaction across a cut: nearby ions from a table, and the rest as a Fourier series.
#include "host/analysis/surface_energy.h"

#include <algorithm>
#include <complex>
#include <numbers>

#include "host/base/limits.h"
#include "host/base/quadrature.h"
#include "host/cell/fractional.h"
#include "host/cell/lattice.h"
#include "host/cell/repeat.h"
#include "host/map/sums.h"
#include "host/shape/stack.h"
#include "host/shape/terminations.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// For each site of the motif.
using Heights = std::vector<Wide>;

/// The ions of one surface cell, as a column along the normal.
class Column {
 public:
  Column(const Body& body, const Stack& stack)
      : motif_(body.crystal.motif),
        up_(stack.up()),
        spacing_(stack.spacing()),
        repeat_(completed(body.periods()), 2),
        to_cell_(dual(completed(body.periods()))) {
    step_ = combine(plane_basis(body.crystal.base.planes().front()->miller, motif_.lattice)[2], motif_.lattice);
    if (dot(step_, up_) < 0) step_ = -step_;
  }

  /// From an ion to its copy in the next repeat up.
  [[nodiscard]] const Wide3& step() const { return step_; }
  [[nodiscard]] const WideBasis& to_cell() const { return to_cell_; }

  /// A site's lowest copy above this height.
  [[nodiscard]] Wide3 first_above(const Site& site, Wide height) const {
    const Wide3 start = motif_.position(site, {});
    return repeat_.folded(start + (std::floor((height - dot(start, up_)) / spacing_) + 1) * step_);
  }

  /// The sum of charge times potential over the ions of the whole crystal between two heights for each site.
  [[nodiscard]] Wide charge_times_potential(Engine& engine, const SharedModel& model, const Heights& low,
                                            const Heights& high) const {
    std::vector<Wide3> points;
    std::vector<double> charges;
    for (const Site& site : motif_.sites)
      for (Wide3 at = first_above(site, low[motif_.index_of(site)]); dot(at, up_) <= high[motif_.index_of(site)];
           at = repeat_.folded(at + step_)) {
        points.push_back(model->solid().first().frame.to_solid(at));
        charges.push_back(site.charge);
      }
    const PointValues values = sum_at(engine, model, points, Order::potential);
    Wide sum = 0;
    for (std::int64_t n = 0; n < values.points; ++n) sum += charges[n] * values.potential(n);
    return sum;
  }

 private:
  const Motif& motif_;
  Wide3 up_;
  Wide spacing_;
  Repeat repeat_;
  WideBasis to_cell_;
  Wide3 step_;
};

/// Charges on one side of a face, as the waves of the surface lattice see them.
class WaveSources {
 public:
  struct Source {
    double distance;  // from the face
    Fractional at;    // in the surface cell
    double charge;
  };

  static Source source(const Column& column, const Wide3& at, Wide distance, double charge) {
    return {static_cast<double>(distance), narrow(nearest_image(fractionalize(at, column.to_cell()))), charge};
  }

  /// q exp(i G.rho - G z), for the wave G of these indices and this length.
  static std::complex<double> term(const Source& source, const Int3& index, double length) {
    const double turns = phase_of(index, source.at);
    return source.charge *
           std::polar(std::exp(-length * source.distance), 2 * std::numbers::pi * (turns - std::rint(turns)));
  }

  explicit WaveSources(std::vector<Source> sources) : nearest_first_(std::move(sources)) {
    std::ranges::stable_sort(nearest_first_, {}, &Source::distance);
  }

  /// The sum of the terms of the sources within this distance. A short wave reaches only a few of them.
  [[nodiscard]] std::complex<double> amplitude(const Int3& index, double length, double reach) const {
    std::complex<double> sum;
    for (const Source& each : nearest_first_) {
      if (each.distance >= reach) break;
      sum += term(each, index, length);
    }
    return sum;
  }

 private:
  std::vector<Source> nearest_first_;
};

/// The bare sum of q q' / r between the half crystal and one column of the ions above `beyond`. With rho
/// along the face and z across it, each wave G of the surface lattice adds
///   2 pi / (A G) * [sum below of q exp(-i G.rho + G z)] * [sum above of q' exp(i G.rho' - G z')],
/// and each of the two sums is a geometric series over the repeats.
Wide far_interaction(const Body& body, const Stack& stack, const Column& column, const Heights& parting, Wide beyond,
                     double tolerance) {
  const Wide3& up = stack.up();
  const Wide face = stack.levels_of(stack.intervals()[0]).second * stack.spacing();
  const double gap = static_cast<double>(beyond - face), decays = std::log(1 / tolerance) + 5, largest = decays / gap;
  std::vector<WaveSources::Source> top_copies_below, lowest_copies_above;
  for (const Site& site : body.crystal.motif.sites) {
    const Wide3 lower = column.first_above(site, parting[body.crystal.motif.index_of(site)]) - column.step();
    const Wide3 upper = column.first_above(site, beyond);
    top_copies_below.push_back(WaveSources::source(column, lower, face - dot(lower, up), site.charge));
    lowest_copies_above.push_back(WaveSources::source(column, upper, dot(upper, up) - face, site.charge));
  }
  const WaveSources below(std::move(top_copies_below)), above(std::move(lowest_copies_above));
  const WaveSources::Source one_repeat = WaveSources::source(column, column.step(), stack.spacing(), 1);

  const std::vector<Wide3> periods = body.periods();
  const Int3 most = nearest_integers(largest / (2 * wide_pi) * Wide3{norm(periods[0]), norm(periods[1]), 0});
  Wide sum = 0;
  for (Int3 index{0, -most.y, 0}; index.x <= most.x; ++index.x)
    for (index.y = -most.y; index.y <= most.y; ++index.y) {
      const auto length = static_cast<double>(norm(2 * wide_pi * combine(index, column.to_cell())));
      if (index <= Int3{} || length > largest) continue;  // each wave stands for its opposite too
      throw_if_cancelled();
      const double reach = decays / length;
      const std::complex<double> across =
          std::conj(below.amplitude(index, length, reach - gap)) * above.amplitude(index, length, reach);
      const std::complex<double> series = 1.0 / (1.0 - WaveSources::term(one_repeat, index, length));
      sum += 4 * wide_pi / (stack.area() * length) * (across * series * series).real();
    }
  return sum;
}

}  // namespace

// Parting a crystal costs minus the interaction of its halves, and makes two faces. So a face has
//   gamma = -(1 / 2A) * the sum over the removed ions of q V,
// with V the potential of the half that stays. A slab of n repeats has gamma = (E_slab - n E_bulk) / 2A.
std::optional<double> surface_energy(Engine& engine, const SharedModel& model, Notices& notices) {
  const Body& body = model->solid().first();
  if (model->form() != Form::surface || !body.is_perfect() || body.spec.cell.periodic_axes() < 3) return std::nullopt;
  const Stack stack(body.crystal, body.crystal.base);
  const Stack::Interval& solid = stack.intervals()[0];
  const std::vector<Compensation>& compensations = body.crystal.base.compensations;
  if (stack.intervals().size() != 1 || !solid.top ||
      !std::all_of(compensations.begin(), compensations.end(), [](const Compensation& each) { return each.is_noise; }))
    return std::nullopt;
  const Column column(body, stack);
  const Motif& motif = body.crystal.motif;
  // Midway between each site's outermost copy and the next, less so many repeats.
  const auto parting = [&](Wide repeats) {
    Heights heights(motif.sites.size());
    for (std::size_t site = 0; site < heights.size(); ++site)
      heights[site] = (solid.top->last_level(motif, site) + 0.5L - repeats) * stack.spacing();
    return heights;
  };
  if (!solid.bottom) {
    // The series of waves converges slowly across a narrow gap, so the nearest ions are summed from the table.
    const Wide beyond = (solid.high + solid.top->overhang) * stack.spacing() + 1.37L * body.bond;
    const Wide far = body.coulomb() * far_interaction(body, stack, column, parting(0), beyond, model->tolerance());
    const Wide near = column.charge_times_potential(engine, model, parting(0), Heights(motif.sites.size(), beyond));
    return static_cast<double>(-(near + far) / (2 * stack.area()));
  }
  const Wide repeats = solid.last[0] - solid.first[0] + 1;
  for (std::size_t site = 0; site < motif.sites.size(); ++site)
    if (solid.last[site] - solid.first[site] + 1 != repeats) return std::nullopt;
  if (repeats * motif.sites.size() > limits::ions) return std::nullopt;
  if (const Wide dipole = repeat_dipole(motif, *solid.top);
      std::abs(dipole) > polar_limit && !is_noise(body.crystal, *solid.top, dipole)) {
    notices.push_back(
        note("the slab is polar, so it has no surface energy: the energy of its own field grows with its "
             "thickness."));
    return std::nullopt;
  }
  Notices said_before;
  const SharedModel bulk = make_model({{BodySpec{body.spec.cell, body.units}}, model->tolerance(), {}}, said_before);
  const Wide excess = column.charge_times_potential(engine, model, parting(repeats), parting(0)) -
                      repeats * column.charge_times_potential(engine, bulk, parting(1), parting(0));
  return static_cast<double>(excess / (4 * stack.area()));
}

}  // namespace potmap
