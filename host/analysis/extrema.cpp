// Newton's method and constrained climbing, from a grid of seeds.
#include "host/analysis/extrema.h"

#include <algorithm>
#include <map>

#include "host/analysis/equivalent_points.h"
#include "host/analysis/levels.h"
#include "host/analysis/search_region.h"
#include "host/base/eigen.h"
#include "host/base/lists.h"
#include "host/map/sums.h"
#include "host/solid/clearance.h"
#include "host/solid/overlap.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// Moves a point to the nearest allowed one, if there is one close by.
using Constraint = std::function<std::optional<Wide3>(const Wide3&)>;

/// The directions within the plane of a frame's first two axes along which a symmetric tensor is diagonal there.
std::array<Vec3, 2> principal_directions(const Basis& tensor, const Basis& frame) {
  const Vec3 &u = frame[0], &v = frame[1];
  const double angle =
      std::atan2(2 * dot(u, project(tensor, v)), dot(u, project(tensor, u)) - dot(v, project(tensor, v))) / 2;
  return {std::cos(angle) * u + std::sin(angle) * v, std::cos(angle) * v - std::sin(angle) * u};
}

double noise_in(const Model& model) { return std::max(model.tolerance(), 1e-12); }

/// Where a search ended.
struct Found {
  Wide3 position;
  bool on_ridge = false;  ///< the potential is level along some direction, to within its error
};

/// One search: a region, and the sums over it.
class Search {
 public:
  Search(Engine& engine, const SharedModel& model, const std::vector<Wide3>& places, double margin, Notices& notices)
      : solid_(model->solid()),
        bond_(solid_.bond),
        scale_(solid_.potential()),
        noise_(noise_in(*model)),
        threads_(engine.threads()),
        region_(solid_, places, margin),
        equivalent_(solid_),
        engine_(engine),
        model_(model) {
    solid_.require_one_frame("the search for extrema needs");
    solid_.require_point_charges("the search for extrema needs");
    const Box box = region_.box();
    refuse_overlaps(solid_, {box}, notices);
    if (solid_.bodies.size() > 1 && solid_.periods().size() < solid_.first().periods().size())
      notices.push_back(note("the parts have no cell in common, so the search covers only the box from {} to {}.",
                             show(narrow(box.low)), show(narrow(box.high))));
  }

  [[nodiscard]] const SearchRegion& region() const { return region_; }

  /// Newton's method, which ignores directions without curvature.
  std::vector<SpecialPoint> zero_field() {
    std::vector<Wide3> points = region_.seeds(bond_ / 4, true);
    std::vector<Found> found;
    std::erase_if(points, [&](const Wide3& point) { return too_near(point); });
    for (int iteration = 0; iteration < 80 && !points.empty(); ++iteration) {
      points = distinct(points, 1e-3 * bond_, std::identity());
      const PointValues values = sum(points, Order::gradient);
      std::vector<Wide3> next;
      for (std::int64_t n = 0; n < values.points; ++n) {
        const Eigensystem system = eigensystem(values.gradient(n));
        Vec3 step;
        for (int k = 0; k < 3; ++k)
          if (std::abs(system.values[k]) > 1e-7 * scale_ / (bond_ * bond_))
            step += dot(system.vectors[k], values.field(n)) / system.values[k] * system.vectors[k];
        if (norm(values.field(n)) < 30 * noise_ * scale_ / bond_ && norm(step) < 1e-3 * bond_) {
          found.push_back({points[n] + widen(step)});
          continue;
        }
        const auto moved = region_.inside(points[n] + widen(std::min(1.0, 0.2 * bond_ / norm(step)) * step));
        if (moved && norm(step) > 0 && !too_near(*moved)) next.push_back(*moved);
      }
      points = std::move(next);
    }
    return described(found, true);
  }

  /// The seeds moved to allowed points, one for each small cube. Where those are many, as in a pore, the cubes and the
  /// climbers' strides grow with the distance from the ions, as the potential has no detail that is much finer.
  std::vector<Wide3> allowed_seeds(const Constraint& allow, double from_ions) {
    constexpr std::size_t few = 3000;
    const std::vector<Wide3> trials = region_.seeds(bond_ / 4, false);
    std::vector<std::optional<Wide3>> moved(trials.size());
    parallel_items(trials.size(), [&](std::size_t n) { moved[n] = allow(trials[n]); });
    std::vector<Wide3> seeds;
    for (const std::optional<Wide3>& point : moved)
      if (point && region_.inside(*point)) seeds.push_back(*point);
    const double largest_cube = std::max(bond_, from_ions) / 8;
    for (double cube = bond_ / 64;; cube = std::min(largest_cube, 1.5 * cube))
      if (seeds = distinct(seeds, cube, std::identity()); seeds.size() <= few || cube == largest_cube) {
        detail_ = std::max(bond_, 8 * cube);
        return seeds;
      }
  }

  Extremes extremes(const std::vector<Wide3>& seeds, const Constraint& allow) {
    const auto find = [&](int sign) { return described(past_saddles(climb(seeds, allow, sign), allow, sign), false); };
    return {find(1), find(-1)};
  }

  /// The same on a plane, where every summit is confirmed by its curvatures.
  Extremes extremes_on_plane(const std::vector<Wide3>& seeds, const Constraint& allow, const Vec3& normal) {
    const auto find = [&](int sign) {
      return described(polish(mapped(climb(seeds, allow, sign, true), &Found::position), frame_around(normal), sign),
                       false);
    };
    return {find(1), find(-1)};
  }

 private:
  struct Climber {
    Wide3 position, slope;  ///< the slope is that part of the gradient which the constraint lets it follow
    double height = -std::numeric_limits<double>::infinity();  ///< sign * potential
    Wide stride = 0;
    std::optional<Wide3> trial;  ///< where it looks next; none once it has arrived
    bool lost = false;           ///< it has left the region
    Wide3 held_back{};           ///< the rest of the gradient, over the length of the whole
  };

  /// A sum is prepared when its order is first needed, for the many points that a search comes to.
  PointValues sum(const std::vector<Wide3>& points, Order order) {
    constexpr int points_in_all = 300'000, rounds = 100;
    return sums_.try_emplace(order, engine_, model_, region_.box().grown(bond_), points_in_all, order, rounds)
        .first->second(points);
  }

  /// Searches that meet, or meet each other's images, go on as one.
  template <class Item, class Position>
  [[nodiscard]] std::vector<Item> distinct(const std::vector<Item>& all, double side, Position position) const {
    return mapped(equivalent_.distinct(mapped(all, position), side), [&](std::size_t n) { return all[n]; });
  }

  [[nodiscard]] bool too_near(const Wide3& point) const { return region_.has_ion_within(point, 0.05 * bond_); }

  /// Moves a climber to its trial point, which is higher. With s the move and y the change of slope, the next stride is
  /// Barzilai and Borwein's, |slope| (s . s) / -(s . y): the way to the top if the curvature stays as it was along s.
  void accept(Climber& climber, double height, const Wide3& gradient, const Constraint& allow) const {
    const Wide3 here = *climber.trial, moved = here - climber.position;
    const Wide longest = 0.15 * detail_, probe = 1e-9L * bond_ / std::max(norm(gradient), 1e-300L);
    const Wide3 slope = (allow(here + probe * gradient).value_or(here) - here) / probe;
    const Wide bend = std::isinf(climber.height) ? 0 : -dot(moved, slope - climber.slope);
    const std::optional<Wide3> home = region_.inside(here);
    const bool at_top = norm(slope) <= 1e-8L * norm(gradient);
    const Wide stride = bend > 0 ? std::min(longest, norm(slope) * dot(moved, moved) / bend) : longest;
    climber = {home.value_or(here),
               slope,
               height,
               at_top ? 0 : stride,
               {},
               !home,
               (gradient - slope) / std::max(norm(gradient), 1e-300L)};
  }

  /// The first allowed point along the slope, halving the stride until there is one. A step along a tangent would
  /// leave the spheres, and creep where two of them meet, so it also presses against them.
  void choose_trial(Climber& climber, const Constraint& allow) const {
    for (climber.trial.reset(); climber.stride > 1e-9L * bond_; climber.stride /= 2) {
      climber.trial = allow(climber.position + climber.stride * (unit(climber.slope) + climber.held_back));
      if (climber.trial) return;
    }
  }

  /// Climbs sign * potential from each seed. Climbers that meet go on as one.
  std::vector<Found> climb(const std::vector<Wide3>& seeds, const Constraint& allow, int sign,
                           bool keep_unfinished = false) {
    std::vector<Climber> climbers(seeds.size());
    for (std::size_t n = 0; n < seeds.size(); ++n) climbers[n].trial = seeds[n];
    std::vector<Found> summits;
    for (int iteration = 0; iteration < 400 && !climbers.empty(); ++iteration) {
      const std::vector<Wide3> trials = mapped(climbers, [](const Climber& each) { return *each.trial; });
      const PointValues values = sum(trials, Order::field);
      parallel_for(values.points, values.points < 256 ? 1 : threads_, [&](std::int64_t n, int) {
        Climber& climber = climbers[n];
        if (const double height = sign * values.potential(n); height > climber.height)
          accept(climber, height, widen(-sign * values.field(n)), allow);
        else
          climber.stride /= 3;
        if (!climber.lost) choose_trial(climber, allow);
      });
      std::vector<Climber> going;
      for (const Climber& climber : climbers) {
        if (climber.lost) continue;
        if (!climber.trial)
          summits.push_back({climber.position});
        else
          going.push_back(climber);
      }
      climbers = distinct(going, 0.02 * detail_, &Climber::position);
    }
    // Those that are still creeping along a ridge are for the caller to confirm or drop.
    if (keep_unfinished)
      for (const Climber& climber : climbers) summits.push_back({climber.position});
    return summits;
  }

  /// A climber can come to rest on a saddle. If any allowed point close around it is higher, it goes on from there.
  std::vector<Found> past_saddles(const std::vector<Found>& rests, const Constraint& allow, int sign) {
    constexpr Int3 around{3, 3, 3};
    const Wide step = 0.005 * detail_;
    std::vector<Wide3> points;
    for (const Found& rest : rests)
      for (std::int64_t n = 0; n < product(around); ++n) {
        const std::optional<Wide3> near = allow(rest.position + step * widen(unflatten(n, around) - Int3{1, 1, 1}));
        points.push_back(near && norm(*near - rest.position) < 3 * step ? *near : rest.position);
      }
    const PointValues values = sum(points, Order::field);
    std::vector<Found> summits;
    std::vector<Wide3> onward;
    for (std::int64_t first = 0; first < values.points; first += product(around)) {
      const auto heights = std::span(values.values).subspan(first, product(around));
      const auto highest = std::ranges::max_element(heights, {}, [&](double value) { return sign * value; });
      if (sign * (*highest - heights[heights.size() / 2]) > 10 * noise_ * scale_)
        onward.push_back(points[first + (highest - heights.begin())]);
      else
        summits.push_back(rests[first / product(around)]);
    }
    append(summits, climb(onward, allow, sign));
    return summits;
  }

  /// Far above a surface one wave outlasts the others, and a climber stalls on its nearly level ridge. Newton's method
  /// is blind to such scales: along each principal direction of the plane it steps by slope / |curvature|, always
  /// uphill. A direction in which the potential changes by less than its error counts as level.
  std::vector<Found> polish(std::vector<Wide3> points, const Basis& plane, int sign) {
    std::vector<Found> summits;
    const double longest = 0.15 * bond_, level = noise_ * scale_ / (bond_ * bond_);
    for (int iteration = 0; iteration < 200 && !points.empty(); ++iteration) {
      const PointValues values = sum(points, Order::gradient);
      std::vector<Wide3> next;
      for (std::int64_t n = 0; n < values.points; ++n) {
        Vec3 step;
        bool arrived = true, on_ridge = false;
        for (const Vec3& direction : principal_directions(values.gradient(n), plane)) {
          const double slope = -sign * dot(direction, values.field(n));
          const double curvature = sign * dot(direction, project(values.gradient(n), direction));
          const bool flat = std::abs(curvature) < 10 * level, still = std::abs(slope) < 3 * level * bond_;
          on_ridge = on_ridge || (flat && still);
          if (flat && still) continue;
          const double length =
              curvature < 0 ? std::clamp(-slope / curvature, -longest, longest) : std::copysign(longest, slope);
          step += length * direction;
          arrived = arrived && curvature < 0 && (still || std::abs(length) < 1e-6 * bond_);
        }
        const std::optional<Wide3> moved = region_.inside(points[n] + widen(step));
        if (moved && arrived)
          summits.push_back({*moved, on_ridge});
        else if (moved)
          next.push_back(*moved);
      }
      points = std::move(next);
    }
    return summits;
  }

  /// Of a point's images in the region. Ties go to the largest coordinates.
  [[nodiscard]] Wide3 nearest_to_origin(const Wide3& point) const {
    const std::vector<Wide3> images =
        mapped(equivalent_.images_of(point), [&](const Wide3& image) { return region_.inside(image).value_or(image); });
    const Wide step = 1e-5 * bond_;
    return std::ranges::min(images, {}, [&](const Wide3& image) {
      return std::pair(std::llround(norm(image) / step), nearest_integers(-image / step));
    });
  }

  std::vector<SpecialPoint> described(const std::vector<Found>& found, bool lines) {
    const std::vector<Wide3> points = mapped(found, &Found::position);
    const PointValues values = sums_.contains(Order::gradient) ? sum(points, Order::gradient)
                                                               : sum_at(engine_, model_, points, Order::gradient);
    const double curvature = scale_ / (bond_ * bond_);
    std::vector<SpecialPoint> all;
    for (std::int64_t n = 0; n < values.points; ++n) {
      const PlacedIon& ion = region_.nearest_ion(points[n]);
      Vec3 curvatures = eigensystem(values.gradient(n)).values;
      const bool flat = std::abs(curvatures.x) < 1e-4 * std::max(std::abs(curvatures.z), curvature);
      std::array<double, 3> ordered{curvatures.x, curvatures.y, curvatures.z};
      std::sort(ordered.begin(), ordered.end());
      all.push_back({triple_of(nearest_to_origin(points[n])),
                     values.potential(n),
                     static_cast<double>(norm(ion.position - points[n])),
                     ion.element,
                     {ordered[0], ordered[1], ordered[2]},
                     (lines && flat) || found[n].on_ridge});
    }
    return all;
  }

  const Solid& solid_;
  double bond_, detail_ = bond_, scale_, noise_;
  int threads_;
  SearchRegion region_;
  EquivalentPoints equivalent_;
  Engine& engine_;
  const SharedModel& model_;
  std::map<Order, PointSum> sums_;
};

/// Points are taken as equivalent if potential, clearance and curvatures agree, which needs no symmetry operators
/// and so holds for any shape. All of a line of zero field, or of a level ridge, counts as one.
std::vector<SpecialPoint> classes(const Model& model, std::vector<SpecialPoint> all, int sign, bool lines) {
  const double bond = model.solid().bond, scale = model.solid().potential(), noise = noise_in(model);
  const double curvature = scale / (bond * bond), close = std::min(0.03, 300 * std::sqrt(noise));
  std::vector<SpecialPoint> distinct;
  // Of each class, keep the point with the most room, and of those the one nearest to the origin.
  const auto rank = [&](const SpecialPoint& p) {
    return std::pair(-std::round(p.distance / bond * 1e4 + 0.123), norm(vector_of(p.position)));
  };
  std::sort(all.begin(), all.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  for (const SpecialPoint& point : all) {
    const auto same = [&](const SpecialPoint& other) {
      if (std::abs(point.potential - other.potential) > std::max(lines ? 1e-9 : 1e-7, 10 * noise) * scale) return false;
      return (point.degenerate && other.degenerate) ||
             (std::abs(point.distance - other.distance) < close * bond &&
              norm(vector_of(point.curvatures) - vector_of(other.curvatures)) <
                  10 * close * (curvature + norm(vector_of(point.curvatures))));
    };
    if (std::none_of(distinct.begin(), distinct.end(), same)) distinct.push_back(point);
  }
  std::stable_sort(distinct.begin(), distinct.end(),
                   [&](const auto& a, const auto& b) { return sign * a.potential > sign * b.potential; });
  return distinct;
}

/// The classes of what `find` gives in all regions.
Extremes extremes_in_regions(Engine& engine, const SharedModel& model, double margin, Notices& notices,
                             const std::function<Extremes(Search&)>& find) {
  Extremes all;
  for (const std::vector<Wide3>& places : places_to_search(model->solid(), margin)) {
    Search search(engine, model, places, margin, notices);
    const Extremes found = find(search);
    append(all.highest, found.highest);
    append(all.lowest, found.lowest);
  }
  return {classes(*model, all.highest, 1, false), classes(*model, all.lowest, -1, false)};
}

}  // namespace

std::vector<SpecialPoint> points_of_zero_field(Engine& engine, const SharedModel& model, Notices& notices) {
  const double margin = 2 * model->solid().bond;
  std::vector<SpecialPoint> all;
  for (const std::vector<Wide3>& places : places_to_search(model->solid(), margin))
    append(all, Search(engine, model, places, margin, notices).zero_field());
  return classes(*model, std::move(all), 1, true);
}

Extremes extremes_clear_of_ions(Engine& engine, const SharedModel& model, double clearance, Notices& notices) {
  const Solid& solid = model->solid();
  bool has_room = false;
  const auto find = [&](Search& search) {
    constexpr double least_distance = 0.01;
    const SearchRegion& region = search.region();
    if (clearance + region.smallest_radius() < least_distance)
      refuse(option("clearance"), "an ion without a radius has its pole there. Give {:g} or more.", least_distance);
    const Constraint allow = [&](const Wide3& point) { return region.clear_of_ions(point, clearance); };
    const std::vector<Wide3> seeds = search.allowed_seeds(allow, clearance + region.smallest_radius());
    has_room = has_room || !seeds.empty();
    Extremes found = search.extremes(seeds, allow);
    // A harmonic function has its extremes on the border. Anything else stalled where the field is too weak to follow.
    for (auto* points : {&found.highest, &found.lowest})
      std::erase_if(*points, [&](const SpecialPoint& point) {
        return !solid.has_background() &&
               region.has_clearance(widen(vector_of(point.position)), clearance + 1e-5 * solid.bond);
      });
    return found;
  };
  Extremes found =
      extremes_in_regions(engine, model, 2 * solid.bond + clearance + Clearance(solid).largest_radius(), notices, find);
  if (!has_room)
    refuse(option("clearance"), "no point is {:g} {} from every ion{}. Use less.", clearance, solid.length_name(),
           solid.radii().any() ? "'s surface" : "");
  return found;
}

Extremes extremes_above_surface(Engine& engine, const SharedModel& model, double height, Notices& notices) {
  const Solid& solid = model->solid();
  if (solid.first().shape.cuts.empty())
    refuse(option("height"), "the job has no surface to measure from. Add a cut, or use {}.", option("clearance"));
  const Wide3 up = solid.first_cut().up;
  const Wide level = solid.first_cut().top + height;
  const Constraint allow = [&](const Wide3& point) { return point + (level - dot(point, up)) * up; };
  return extremes_in_regions(engine, model, 2 * solid.bond + height, notices, [&](Search& search) {
    return search.extremes_on_plane(search.allowed_seeds(allow, 0), allow, narrow(up));
  });
}

}  // namespace potmap
