// Remainders in which charged rows of ions become uniform lines: that of an edge or step, and that of a vicinal face.
#include <algorithm>
#include <map>
#include <mutex>
#include <numbers>

#include "host/base/quadrature.h"
#include "host/table/cross_section.h"
#include "host/table/remainder.h"
#include "host/table/row_annulus.h"
#include "kernels/costs.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// Appends radii out to the taper's end, between which it and the far field are smooth enough for 24 nodes.
void add_radii_for(const RadialTaper& taper, std::vector<Wide>& radii) {
  while (radii.back() < taper.end()) {
    const Wide nearest = std::max<Wide>(radii.back(), taper.start);
    radii.push_back(std::min<Wide>(taper.end(), radii.back() + std::min<Wide>(taper.width / 6, nearest / 2)));
  }
}

/// Adds the charge q at t and at -t along a line at x, as far as the terms that are even in t go. Returns what they add
/// at the centre, from the rounded charge.
Wide add_pair(LocalExpansion& expansion, const WideBasis& frame, Wide x, Wide t, Wide exact_q) {
  const auto q = static_cast<double>(exact_q);
  const Wide distance = std::sqrt(x * x + t * t);
  expansion.add(narrow(combine(Wide3{x, 0, t}, frame)), static_cast<double>(distance), 2 * q);
  return 2 * q / distance;
}

/// The expansions of single rows. The tables of a wide map are all of one size, and so they need the same ones.
class UnitRows {
 public:
  using Shared = std::shared_ptr<const LocalExpansion>;

  /// That of the row at `distance`, for a table like this one. It is made by add(expansion, distance) if it is not
  /// kept.
  Shared at(Wide distance, const LocalExpansion& like, const RadialTaper& taper,
            const std::function<void(LocalExpansion&, Wide)>& add) {
    constexpr std::size_t most_kept = 600;
    const Key key{distance, like.radius(), like.target().radius, like.target().accuracy, taper.start, taper.width};
    if (const std::lock_guard lock(mutex_); kept_.contains(key)) return kept_[key];
    const auto made = std::make_shared<LocalExpansion>(like.target(), like.radius(), like.frame());
    add(*made, distance);
    made->flush_all();
    const std::lock_guard lock(mutex_);
    if (kept_.size() == most_kept) kept_.clear();
    return kept_[key] = made;
  }

 private:
  using Key = std::tuple<Wide, double, double, Accuracy, double, double>;
  std::mutex mutex_;
  std::map<Key, Shared> kept_;
};

/// A row's expansion is smooth in its distance from the centre, and only turns with its direction. So the rows between
/// each two radii are replaced by a few at one angle, with a strength for each order. The expansion is in the rows'
/// frame.
void add_rows(LocalExpansion& expansion, const ChargedRows& rows, const Wide3& centre, Wide start,
              const std::vector<Wide>& radii, const std::function<UnitRows::Shared(Wide)>& unit_row_at) {
  std::vector<RowAnnulus> annuli;
  for (std::size_t n = 0; n + 1 < radii.size(); ++n)
    annuli.emplace_back(
        radii[n], radii[n + 1],
        std::min(expansion.degree(), expansion.target().degree(static_cast<double>(std::max(radii[n], start)))));
  rows.for_each(centre, radii.back(), [&](ChargedRows::Complex z, Wide lambda) {
    const Wide distance = std::sqrt(z.real() * z.real() + z.imag() * z.imag());
    annuli[std::lower_bound(radii.begin() + 1, radii.end() - 1, distance) - radii.begin() - 1].add(z, distance, lambda);
  });
  for (const RowAnnulus& annulus : annuli)
    for (const RowAnnulus::Proxy& proxy : annulus.proxies()) {
      throw_if_cancelled();
      expansion.absorb_even(*unit_row_at(proxy.distance), proxy.line_charge, proxy.by_order);
    }
}

double work_of_rows(const ChargedRows& rows, double radius, double fill) {
  return rows.per_area() == 0
             ? 0
             : cost::proxy_rows + cost::inner_row * rows.per_area() * std::numbers::pi * radius * radius * fill;
}

class Rows final : public Remainder {
 public:
  Rows(const CutCrystal& crystal, double tolerance)
      : section_(crystal, tolerance), outer_radius_(section_.outer_radius()) {}

  [[nodiscard]] double work(double taper_end, const std::function<double(double)>& fill) const override {
    const double end = taper_end + outer_radius_;
    return work_of_rows(section_.rows(), taper_end, fill(taper_end)) +
           cost::outer_row * section_.rows().per_area() * std::numbers::pi * end * end * fill(end);
  }
  [[nodiscard]] std::vector<Imbalance> imbalances() const override { return {section_.imbalance()}; }
  void confirm(double tolerance) const override { section_.require_one_vacuum_level(tolerance); }
  [[nodiscard]] Wide3 axis() const override { return section_.rows().frame()[2]; }

  void add_to(LocalExpansion& expansion, const Wide3& centre, const RadialTaper& taper) const override {
    std::vector<Wide> radii{0};
    add_radii_for(taper, radii);
    const TableTarget target = expansion.target();
    const Wide radius = expansion.radius();
    CrossSection::Series outer;
    parallel_for(2, scope_threads(), [&](std::int64_t task, int) {
      if (task == 0)
        outer = section_.outer_rows(centre, taper.end(), target, radius, taper.stretch);
      else
        add_rows(expansion, section_.rows(), centre, taper.start, radii, [&](Wide distance) {
          return unit_rows_.at(distance, expansion, taper,
                               [&](LocalExpansion& own, Wide x) { add_inner_row(own, taper, x); });
        });
    });
    expansion.add_zonal(0, outer.terms[0].real());
    for (int n = 1; n <= expansion.degree(); ++n) expansion.add_sectoral(n, outer.terms[n]);
  }

 private:
  /// A row of unit line charge that cuts the taper's sphere, as Gauss points along both of its ends.
  void add_inner_row(LocalExpansion& expansion, const RadialTaper& taper, Wide x) const {
    const WideBasis& frame = section_.rows().frame();
    const Wide square = x * x, start = taper.start, end = taper.end();
    const Wide exit = std::sqrt(std::max(0.L, end * end - square));
    for_each_node(std::sqrt(std::max(0.L, start * start - square)), exit, 3, [&](Wide t, Wide weight) {
      add_pair(expansion, frame, x, t,
               weight * (1 - Wide{taper.weight(static_cast<double>(std::sqrt(square + t * t)))}));
    });
    // Out to infinity the constant term grows as ln(length), alike for all rows; the rest of it is in closed form.
    Wide constant = -2 * std::log(exit + end);
    for_each_node(0, 1, 2, [&](Wide v, Wide weight) {
      constant -= add_pair(expansion, frame, x, exit + end * (1 - v) / v, weight * end / (v * v));
    });
    expansion.add_zonal(0, constant);
  }

  CrossSection section_;
  double outer_radius_;
  mutable UnitRows unit_rows_;
};

class LinesAndSheets final : public Remainder {
 public:
  LinesAndSheets(const CutCrystal& crystal, double width)
      : rows_(crystal, plane_basis(crystal.base.planes().front()->miller, crystal.motif.lattice)[0]),
        sheets_(make_sheets(Stack(crystal, crystal.base))),
        width_(width) {}

  [[nodiscard]] double work(double taper_end, const std::function<double(double)>& fill) const override {
    return work_of_rows(rows_, taper_end + width_, fill(width_)) + sheets_->work(taper_end + width_, fill);
  }
  [[nodiscard]] Wide3 axis() const override { return sheets_->axis(); }

  void add_to(LocalExpansion& expansion, const Wide3& centre, const RadialTaper& taper) const override {
    const RadialTaper outer{taper.step, taper.start, taper.stretch * width_, taper.stretch};
    std::vector<Wide> radii{0};
    add_radii_for(taper, radii);
    add_radii_for(outer, radii);
    const auto add_unit_row = [&](LocalExpansion& own, Wide x) {
      const auto along = [&](Wide radius) {
        return std::sqrt(std::max(0.L, std::pow(std::max<Wide>(radius, taper.start), 2) - x * x));
      };
      for (std::size_t n = 0; n + 1 < radii.size(); ++n)
        if (along(radii[n + 1]) > along(radii[n]))
          for_each_node(along(radii[n]), along(radii[n + 1]), 1, [&](Wide t, Wide weight) {
            const auto distance = static_cast<double>(std::sqrt(x * x + t * t));
            add_pair(own, rows_.frame(), x, t, weight * (Wide{outer.weight(distance)} - taper.weight(distance)));
          });
    };
    // The lines and the sheets have different axes, so the one series enters the other as its shell of charges.
    TableTarget finer = expansion.target();
    finer.accuracy.tolerance /= 10;
    LocalExpansion lines(finer, expansion.radius(), narrow(rows_.frame()));
    add_rows(lines, rows_, centre, taper.start, radii,
             [&](Wide distance) { return unit_rows_.at(distance, lines, taper, add_unit_row); });
    for (const Charge& charge : lines.equivalent_charges())
      expansion.add(position_of(charge), expansion.radius(), charge.q);
    sheets_->add_to(expansion, centre, outer);
  }

 private:
  ChargedRows rows_;
  std::unique_ptr<Remainder> sheets_;
  double width_;
  mutable UnitRows unit_rows_;
};

}  // namespace

std::unique_ptr<Remainder> make_rows(const CutCrystal& crystal, double tolerance) {
  return std::make_unique<Rows>(crystal, tolerance);
}

std::unique_ptr<Remainder> make_lines_and_sheets(const CutCrystal& crystal, double width) {
  return std::make_unique<LinesAndSheets>(crystal, width);
}

}  // namespace potmap
