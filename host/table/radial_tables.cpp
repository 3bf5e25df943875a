// Tables by the radial taper, (2) and (5) in docs/method.md. They serve any crystal.
#include <algorithm>
#include <deque>

#include "host/base/quadrature.h"
#include "host/cell/lattice.h"
#include "host/shape/terminations.h"
#include "host/table/charged_rows.h"
#include "host/table/crystal_tables.h"
#include "host/table/remainder.h"
#include "host/table/tiers.h"
#include "kernels/costs.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// For the two shortest vectors of a plane, shortest first.
Wide longest_wave_in_plane(const Wide3& a, const Wide3& b) { return norm(cross(a, b)) / norm(a); }

/// Around a corner there is no remainder to be had, so its edges and faces must need none. Returns the longest
/// wavelength of charge along them.
Wide longest_wave_at_corner(const CutCrystal& crystal) {
  const Motif& motif = crystal.motif;
  const auto refuse_charged = [&](const std::string& what) {
    refuse(crystal.base.planes().back()->where,
           "potmap cannot reach the tolerance at this corner, because {} are charged. Close the shape into a "
           "finite pit, island or cluster instead.",
           what);
  };
  Wide longest = norm(motif.lattice[2]);
  for (const Int3& edge : crystal.base.edge_directions())
    for (const Shape& far : {crystal.base.far_along(edge), crystal.base.far_along(-edge)}) {
      const Wide3 period = combine(edge, motif.lattice);
      if (far.form() == Form::edge) {
        if (!sites_in_charged_rows(crystal, edge).empty())
          refuse_charged(fmt::format("the rows of ions along its edge with a period of {:.4g} {}",
                                     static_cast<double>(norm(period)), crystal.length_name()));
        longest = std::max(longest, norm(period));
      } else if (far.form() == Form::surface) {
        const SharedPlane face = far.planes().front();
        const std::vector<Layer> layers = top_repeat(motif, *face, 1e-14 * crystal.bond);
        if (!far.is_plain() || std::any_of(layers.begin(), layers.end(),
                                           [](const Layer& layer) { return std::abs(layer.charge) >= polar_limit; }))
          refuse_charged("the layers of its face " + show_miller(face->given_miller));
        const std::vector<Wide3> cell = motif.periods_in(face->miller);
        longest = std::max(longest, longest_wave_in_plane(cell[0], cell[1]));
      }
    }
  return longest;
}

/// The weight of an ion falls smoothly with its distance from the centre, over a width L = beta lambda / pi for the
/// longest wave lambda of charge that has no remainder to stand for it.
class RadialTables final : public CrystalTables {
 public:
  RadialTables(const SharedCrystal& shared, double tolerance)
      : CrystalTables(shared, tolerance), beta_(taper_beta(tolerance)) {
    const std::vector<Wide3> periods = crystal().periods();
    const auto use_wavelength = [&](Wide length) { tiers_ = {{{}, static_cast<double>(beta_ * length / wide_pi)}}; };
    if (periods.size() == 3) {
      plan_bulk();
    } else if (periods.size() == 2) {
      use_wavelength(longest_wave_in_plane(periods[0], periods[1]));
      plan_face(periods);
    } else if (periods.size() == 1) {
      use_wavelength(norm(periods[0]));
      remainder_ = make_rows(crystal(), tolerance);
    } else {
      use_wavelength(longest_wave_at_corner(crystal()));
    }
  }

  [[nodiscard]] std::vector<Imbalance> imbalances() const override {
    return periods().size() == 1 ? remainder_->imbalances() : CrystalTables::imbalances();
  }

  void confirm(Notices& notices) const override {
    if (remainder_) remainder_->confirm(tolerance());
    CrystalTables::confirm(notices);
    // Against Fourier series, vicinal faces err by up to 1e-13 where the taper is 400 bonds wide. Every layer of
    // ions adds to that, so a thin slab errs less.
    const double width = std::max(widest_taper_, tiers_.back().width),
                 rounding = 1e-13 * 2 * fill(width) * width / (350 * crystal().bond);
    if (periods().size() < 3 && rounding > tolerance())
      notices.push_back(warning(crystal().base.planes().front()->where,
                                "on a face of so high an index, rounding may leave an error of {:.1e}, so the "
                                "tolerance of {:g} is not assured.",
                                rounding, tolerance()));
  }

 private:
  /// In a long thin cell, the long waves are those between its layers. Sheets take them out of the taper's way.
  void plan_bulk() {
    const Motif& motif = crystal().motif;
    const double negligible = std::exp(-beta_) * crystal().bare_potential() / 2, start = typical_start(motif);
    const Int3 layers = widest_planes(motif);
    std::vector<Tier> plain = bulk_tiers(motif, beta_, bulk_taper_width(motif, beta_, negligible, {}));
    tiers_ = bulk_tiers(motif, beta_, bulk_taper_width(motif, beta_, negligible, layers));
    const double saved = cost::streamed_ion * (charges_in(motif, plain, start) - charges_in(motif, tiers_, start));
    if (saved > 0) remainder_ = make_sheets(Stack(crystal(), layers));
    if (saved <= remainder_work(start)) {
      tiers_ = std::move(plain);
      remainder_.reset();
    }
  }

  /// On a vicinal face the long wave runs across the rows of ions, which can be lines long before the layers can be
  /// sheets.
  void plan_face(const std::vector<Wide3>& periods) {
    const double start = typical_start(crystal().motif);
    const auto work = [&] {
      const double end = start + tiers_.back().width;
      return cost::streamed_ion * fill(end) * charges_in(crystal().motif, tiers_, start) + remainder_work(start);
    };
    remainder_ = make_sheets(Stack(crystal(), crystal().base));
    widest_taper_ = tiers_.back().width;
    const double with_sheets = work(), narrow_width = static_cast<double>(beta_ * norm(periods[0]) / wide_pi);
    if (widest_taper_ < 2 * narrow_width) return;
    std::unique_ptr<Remainder> sheets = std::exchange(remainder_, make_lines_and_sheets(crystal(), widest_taper_));
    tiers_.back().width = narrow_width;
    if (work() < with_sheets) return;
    tiers_.back().width = widest_taper_;
    remainder_ = std::move(sheets);
  }

  [[nodiscard]] double remainder_work(double start) const {
    return remainder_ ? remainder_->work(start + tiers_.back().width, [&](double radius) { return fill(radius); }) : 0;
  }

  [[nodiscard]] Intake intake(double /*radius*/, double start) const override {
    return {charges_in(crystal().motif, tiers_, start), start + tiers_.back().width, remainder_work(start)};
  }

  [[nodiscard]] Basis expansion_frame() const override {
    return remainder_ ? narrow(frame_around(remainder_->axis())) : identity<double>();
  }

  void collect(Collector& collector, const TableRequest& request) const override {
    const Wide3& centre = request.ball.centre;
    const double start = std::max(collector.far.radius(), corner_distance(centre));
    const auto taper_of = [&](const Tier& tier) {
      return RadialTaper{SmoothStep::with(beta_), start, request.stretch * tier.width, request.stretch};
    };
    for (std::size_t n = 0; n < tiers_.size(); ++n)
      collect_tier(collector, motif_of_tier(n), centre, taper_of(tiers_[n]),
                   n == 0 ? std::nullopt : std::optional(taper_of(tiers_[n - 1])), request.threads);
    if (remainder_) remainder_->add_to(collector.far, centre, taper_of(tiers_.back()));
    if (crystal().background == 0) return;
    collector.far.add_zonal(0, background_at_centre(taper_of(tiers_.front())));
    if (!remainder_) return;
    // The sheets' mean potential holds all of the background, and so the curvature -2 pi rho z^2. Its harmonic part is
    // -(4 pi / 3) rho r^2 P_2.
    collector.far.add_zonal(0, -background_at_centre(taper_of(tiers_.back())));
    collector.far.add_zonal(2, -4 * wide_pi / 3 * crystal().background * std::pow(collector.far.radius(), 2));
  }

  /// The background is tapered as the ions are, and proxies are neutral. At the centre it gives 4 pi rho times the
  /// integral of w(r) r. Its curvature around there is left to softened_tables.
  [[nodiscard]] Wide background_at_centre(const RadialTaper& taper) const {
    constexpr int panels = 64;  // far more than its smoothness needs, so that the rounding of the weights averages out
    Wide integral = Wide{taper.start} * taper.start / 2;
    for_each_node(taper.start, taper.end(), panels,
                  [&](Wide r, Wide weight) { integral += weight * r * taper.weight(static_cast<double>(r)); });
    return 4 * wide_pi * crystal().background * integral;
  }

  /// Proxies take long to make, and a sum by the mesh method needs none.
  [[nodiscard]] const Motif& motif_of_tier(std::size_t tier) const {
    if (tier == 0) return crystal().motif;
    const std::lock_guard lock(proxies_mutex_);
    while (proxies_.size() < tier)
      proxies_.push_back(
          proxies_of(proxies_.empty() ? crystal().motif : proxies_.back(), tiers_[proxies_.size() + 1].proxies));
    return proxies_[tier - 1];
  }

  /// The weight is what `taper` keeps, less what the `inner` tier has already supplied.
  void collect_tier(Collector& collector, const Motif& motif, const Wide3& centre, const RadialTaper& taper,
                    const std::optional<RadialTaper>& inner, int threads) const {
    const double beyond = collector.far.radius();
    const Shape& base = crystal().base;
    const bool compensated = !base.compensations.empty();
    const BallWalk walk(motif, base, {centre, taper.end()});
    const auto ions = static_cast<double>(ball_volume(taper.end()) / motif.volume() * motif.sites.size());
    collector.add_slices(walk.slices(), ions, threads, [&](Collector& share, std::int64_t slice) {
      std::uint32_t walked = 0;
      walk.slice(slice, [&](const Site& site, const Int3& cell, const Vec3& offset) {
        if (++walked % (1U << 18) == 0) throw_if_cancelled();
        const double distance = norm(offset);
        const double charge = compensated ? base.charge_of(motif, motif.index_of(site), cell) : site.charge;
        if (distance >= beyond)
          share.far.add(offset, distance, charge * (taper.weight(distance) - (inner ? inner->weight(distance) : 0)));
        else if (!inner)
          share.near.push_back(charge_at(narrow(motif.position(site, cell) - centre), charge));
      });
    });
  }

  int beta_;
  double widest_taper_ = 0;  ///< of a face, where its remainder has one of its own
  std::vector<Tier> tiers_;
  std::unique_ptr<Remainder> remainder_;
  mutable std::mutex proxies_mutex_;
  mutable std::deque<Motif> proxies_;
};

}  // namespace

SharedTables radial_tables(const SharedCrystal& crystal, double tolerance) {
  return std::make_shared<RadialTables>(crystal, tolerance);
}

}  // namespace potmap
