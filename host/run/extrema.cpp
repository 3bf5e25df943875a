#include "host/run/extrema.h"

#include <algorithm>
#include <set>

#include "host/base/eigen.h"
#include "host/map/sums.h"
#include "host/run/search_region.h"

namespace potmap {
namespace {

/// Moves a point to the nearest allowed one, if there is one close by.
using Constraint = std::function<std::optional<Wide3>(const Wide3&)>;

/// One search: a region, and the sums over it.
class Search {
 public:
  Search(Engine& engine, const SharedBuilder& builder, double margin)
      : solid_(builder->solid()),
        bond_(solid_.bond),
        scale_(solid_.coulomb() * solid_.largest_charge / bond_),
        noise_(std::max(builder->tolerance(), 1e-12)),
        region_(*builder, margin),
        sum_(engine, builder, region_.box().grown(bond_), 300'000, Order::gradient) {}

  [[nodiscard]] const SearchRegion& region() const { return region_; }

  /// Newton's method, which ignores directions without curvature.
  std::vector<SpecialPoint> zero_field() {
    std::vector<Wide3> points = region_.seeds(bond_ / 4, true), found;
    std::erase_if(points, [&](const Wide3& point) { return too_near(point); });
    for (int iteration = 0; iteration < 80 && !points.empty(); ++iteration) {
      const PointValues values = sum_(points);
      std::vector<Wide3> next;
      std::set<Int3> taken;
      for (std::int64_t n = 0; n < values.points; ++n) {
        const Eigensystem system = eigensystem(values.gradient(n));
        Vec3 step;
        for (int k = 0; k < 3; ++k)
          if (std::abs(system.values[k]) > 1e-7 * scale_ / (bond_ * bond_))
            step += dot(system.vectors[k], values.field(n)) / system.values[k] * system.vectors[k];
        if (norm(values.field(n)) < 30 * noise_ * scale_ / bond_ && norm(step) < 1e-3 * bond_) {
          found.push_back(points[n] + widen(step));
          continue;
        }
        const auto moved = region_.inside(points[n] + widen(std::min(1.0, 0.2 * bond_ / norm(step)) * step));
        if (moved && norm(step) > 0 && !too_near(*moved) &&
            taken.insert(nearest_integers(*moved / Wide{1e-3 * bond_})).second)
          next.push_back(*moved);
      }
      points = std::move(next);
    }
    return classes(found, 1, true);
  }

  Extremes extremes(const std::vector<Wide3>& seeds, const Constraint& allow) {
    return {classes(climb(seeds, allow, 1), 1, false), classes(climb(seeds, allow, -1), -1, false)};
  }

 private:
  struct Climber {
    Wide3 position, slope;  ///< the slope is that part of the gradient which the constraint lets it follow
    double height;
    Wide stride;
  };

  [[nodiscard]] bool too_near(const Wide3& point) const {
    return norm(region_.nearest_ion(point).position - point) < 0.05 * bond_;
  }

  /// Climbs sign * potential along the allowed gradient, with Barzilai and Borwein's step.
  std::vector<Wide3> climb(std::vector<Wide3> trials, const Constraint& allow, int sign) {
    std::vector<Climber> climbers(trials.size(), {{}, {}, -std::numeric_limits<double>::infinity(), 0});
    std::vector<Wide3> summits;
    const Wide longest = 0.15 * bond_;
    for (int iteration = 0; iteration < 400 && !trials.empty(); ++iteration) {
      const PointValues values = sum_(trials);
      std::vector<Climber> going;
      std::vector<Wide3> next;
      std::set<Int3> taken;
      for (std::int64_t n = 0; n < values.points; ++n) {
        Climber climber = climbers[n];
        if (const double height = sign * values.potential(n); height > climber.height) {
          const Wide3 gradient = widen(-sign * values.field(n)), moved = trials[n] - climber.position;
          const Wide probe = 1e-9L * bond_ / std::max(norm(gradient), 1e-300L);
          const Wide3 slope = (allow(trials[n] + probe * gradient).value_or(trials[n]) - trials[n]) / probe;
          const Wide bend = iteration == 0 ? 0 : -dot(moved, slope - climber.slope);
          const auto home = region_.inside(trials[n]);
          if (!home) continue;
          climber = {*home, slope, height,
                     bend > 0 ? std::min(longest, norm(slope) * dot(moved, moved) / bend) : longest};
          if (norm(slope) <= 1e-8L * norm(gradient)) climber.stride = 0;
        } else {
          climber.stride /= 3;
        }
        std::optional<Wide3> trial;
        while (climber.stride > 1e-9L * bond_ &&
               !(trial = allow(climber.position + climber.stride * unit(climber.slope))))
          climber.stride /= 2;
        if (!trial) summits.push_back(climber.position);
        if (!trial || !taken.insert(nearest_integers(climber.position / Wide{0.02 * bond_})).second) continue;
        going.push_back(climber);
        next.push_back(*trial);
      }
      climbers = std::move(going);
      trials = std::move(next);
    }
    return summits;
  }

  /// Points are taken as equivalent if potential, clearance and curvatures agree, which needs no symmetry operators
  /// and so holds for any shape. All of a line of zero field counts as one.
  std::vector<SpecialPoint> classes(const std::vector<Wide3>& points, int sign, bool lines) {
    const PointValues values = sum_(points);
    const double curvature = scale_ / (bond_ * bond_), close = std::min(0.03, 300 * std::sqrt(noise_));
    std::vector<SpecialPoint> all, distinct;
    for (std::int64_t n = 0; n < values.points; ++n) {
      const PlacedIon& ion = region_.nearest_ion(points[n]);
      Vec3 curvatures = eigensystem(values.gradient(n)).values;
      const bool flat = std::abs(curvatures.x) < 1e-4 * std::max(std::abs(curvatures.z), curvature);
      std::array<double, 3> ordered{curvatures.x, curvatures.y, curvatures.z};
      std::sort(ordered.begin(), ordered.end());
      all.push_back({points[n],
                     values.potential(n),
                     static_cast<double>(norm(ion.position - points[n])),
                     ion.element,
                     {ordered[0], ordered[1], ordered[2]},
                     lines && flat});
    }
    // Of each class, keep the point with the most room, and of those the one nearest to the origin.
    const auto rank = [&](const SpecialPoint& p) {
      return std::pair(-std::round(p.clearance / bond_ * 1e4 + 0.123), norm(p.position));
    };
    std::sort(all.begin(), all.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
    for (const SpecialPoint& point : all) {
      const auto same = [&](const SpecialPoint& other) {
        if (std::abs(point.potential - other.potential) > std::max(lines ? 1e-9 : 1e-7, 10 * noise_) * scale_)
          return false;
        return (point.degenerate && other.degenerate) ||
               (std::abs(point.clearance - other.clearance) < close * bond_ &&
                norm(point.curvatures - other.curvatures) < 10 * close * (curvature + norm(point.curvatures)));
      };
      if (std::none_of(distinct.begin(), distinct.end(), same)) distinct.push_back(point);
    }
    std::stable_sort(distinct.begin(), distinct.end(),
                     [&](const auto& a, const auto& b) { return sign * a.potential > sign * b.potential; });
    return distinct;
  }

  const Solid& solid_;
  double bond_, scale_, noise_;
  SearchRegion region_;
  PointSum sum_;
};

/// The seeds moved to allowed points, one for each small cube.
std::vector<Wide3> allowed_seeds(const SearchRegion& region, const Constraint& allow, double spacing) {
  std::vector<Wide3> seeds;
  std::set<Int3> taken;
  for (const Wide3& seed : region.seeds(spacing, false))
    if (const auto point = allow(seed);
        point && region.inside(*point) && taken.insert(nearest_integers(*point / Wide{spacing / 2})).second)
      seeds.push_back(*point);
  return seeds;
}

}  // namespace

ExtremaSearch::ExtremaSearch(Engine& engine, SharedBuilder builder) : engine_(engine), builder_(std::move(builder)) {}

std::vector<SpecialPoint> ExtremaSearch::zero_field() const {
  return Search(engine_, builder_, 2 * builder_->solid().bond).zero_field();
}

Extremes ExtremaSearch::at_clearance(double clearance) const {
  const Solid& solid = builder_->solid();
  Search search(engine_, builder_, 2 * solid.bond + clearance);
  const Constraint allow = [&](const Wide3& point) { return search.region().clear_of_ions(point, clearance); };
  const std::vector<Wide3> seeds = allowed_seeds(search.region(), allow, solid.bond / 4);
  if (seeds.empty())
    refuse("--clearance", "no point is {:g} {} from every ion. Use less.", clearance, solid.length_name());
  Extremes found = search.extremes(seeds, allow);
  // A harmonic function has its extremes on the border. Anything else stalled where the field is too weak to follow.
  for (auto* points : {&found.highest, &found.lowest})
    std::erase_if(*points, [&](const SpecialPoint& point) { return point.clearance > clearance + 1e-5 * solid.bond; });
  return found;
}

Extremes ExtremaSearch::on_plane(double height) const {
  const Solid& solid = builder_->solid();
  if (solid.shape.cuts.empty())
    refuse("--height", "the job has no surface to measure from. Add a cut, or use --clearance.");
  const Wide3 up = unit(solid.shape.cuts.front()->normal);
  const Wide level = solid.top_of_first_cut() + height;
  Search search(engine_, builder_, 2 * solid.bond + height);
  const Constraint allow = [&](const Wide3& point) { return point + (level - dot(point, up)) * up; };
  return search.extremes(allowed_seeds(search.region(), allow, solid.bond / 4), allow);
}

}  // namespace potmap
