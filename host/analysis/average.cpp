// Averaged over planes, a crystal is a stack of charged sheets, whose potential has a closed form. A cloud in place of
// a point, and a running mean, each change it only near a sheet.
#include "host/analysis/average.h"

#include <algorithm>
#include <list>
#include <numbers>

#include "host/analysis/levels.h"
#include "host/analysis/slab_repeat.h"
#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/quadrature.h"
#include "host/cell/lattice.h"
#include "host/cell/miller.h"
#include "host/cell/repeat.h"
#include "host/map/frame_terms.h"
#include "host/shape/stack.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

/// In widths s: beyond this, a cloud's sheet differs from a plain one by less than 1e-18.
constexpr Wide cloud_reach = 9;

bool are_parallel(const Wide3& a, const Wide3& b) { return norm(cross(a, b)) < 1e-12L; }

/// A sheet of charge sigma gives -2 pi sigma |z|. The running mean over t adds (t/2 - |z|)^2 / t to that |z| within t/2
/// of the sheet, and the mean of its clouds' excess.
Wide window_term(Wide z, const Cloud& cloud, Wide t) {
  const Wide inside = std::max<Wide>(0, t / 2 - std::abs(z));
  return (inside * inside + cloud.sheet_excess_to(z + t / 2) - cloud.sheet_excess_to(z - t / 2)) / t;
}

/// One body as layers. Heights are along the solid's normal, and potentials are bare sums.
class Layers {
 public:
  Layers(const Body& body, const Wide3& normal, const std::optional<Int3>& bulk_miller, Notices& notices)
      : body_(body), up_(body.frame.turned_back(normal)), base_(dot(body.frame.shift, normal)) {
    const CutCrystal& crystal = body.crystal;
    if (bulk_miller)
      stacks_.emplace_back(crystal, *bulk_miller);
    else
      stacks_.emplace_back(crystal, crystal.base);
    periods_ = bulk_miller ? crystal.motif.periods_in(*bulk_miller) : crystal.periods();
    for (const RepeatedIons& layer : body.layers)
      if (const CutCrystal& net = net_charges_.emplace_back(layer.net_charges(body)); net.form() == Form::surface)
        stacks_.emplace_back(net, net.base);
    if (body.changes || !body.rows.empty())
      notices.push_back(
          warning("", "single defects, rows of them, pits and islands have no weight in the mean over a whole plane."));
    for (const Stack& stack : stacks_)
      if (!are_parallel(stack.up(), up_))
        refuse(body.spec.cell.where,
               "not all faces and repeated defects are normal to {}, so there is no mean over those planes. Average "
               "each along its own normal.",
               show(narrow(normal)));
  }

  [[nodiscard]] Wide repeat() const { return stacks_.front().spacing(); }

  /// The heights of its faces' outermost ions.
  [[nodiscard]] std::vector<Wide> faces() const { return ends_of(stacks_.front()); }
  /// Of a half-infinite crystal: whether the normal points into its vacuum.
  [[nodiscard]] bool faces_up() const {
    const Stack& stack = stacks_.front();
    return std::isfinite(stack.levels_of(stack.intervals().front()).second) == (dot(stack.up(), up_) > 0);
  }
  /// Those of its faces, and of its repeated defects.
  [[nodiscard]] std::vector<Wide> landmarks() const {
    std::vector<Wide> heights;
    for (const Stack& stack : stacks_) append(heights, ends_of(stack));
    return heights;
  }

  /// The crystal's own ions in one cell of the plane, with their height as z.
  [[nodiscard]] std::vector<PlacedIon> crystal_ions(Wide low, Wide high) const {
    return ions_of({&body_.crystal}, periods_, low, high).added;
  }

  void add_to(Average& average) const {
    const Wide window = average.window, reach = window / 2 + cloud_reach * body_.spec.smearing.widest().width();
    const std::vector<Sheet> sheets = sheets_between(average.height.front() - reach, average.height.back() + reach);
    const CutCrystal& crystal = body_.crystal;
    const Wide zero = crystal.base.has_vacuum() ? 0 : crystal.shift_by_smearing();
    const Wide curvature = -4 * wide_pi * crystal.background;  // a running mean adds V'' t^2 / 24
    for (std::size_t n = 0; n < average.height.size(); ++n) {
      throw_if_cancelled();
      const Wide height = average.height[n];
      Wide plain = -zero, clouds = 0, running = curvature * window * window / 24;
      for (const Stack& stack : stacks_) plain += stack.mean_at((height - base_) * dot(stack.up(), up_)).potential;
      for (auto sheet = std::ranges::lower_bound(sheets, height - reach, {}, &Sheet::height);
           sheet != sheets.end() && sheet->height < height + reach; ++sheet) {
        clouds -= 2 * wide_pi * sheet->density * sheet->cloud.sheet_excess(height - sheet->height);
        running -= 2 * wide_pi * sheet->density * window_term(height - sheet->height, sheet->cloud, window);
      }
      average.potential[n] += static_cast<double>(body_.coulomb() * (plain + clouds));
      average.macroscopic[n] += static_cast<double>(body_.coulomb() * (plain + running));
    }
  }

 private:
  struct Sheet {
    Wide height, density;
    Cloud cloud;
  };

  [[nodiscard]] std::vector<Wide> ends_of(const Stack& stack) const {
    std::vector<Wide> heights;
    for (const Stack::Interval& interval : stack.intervals()) {
      const auto [low, high] = stack.levels_of(interval);
      for (const Wide level : {low, high})
        if (std::isfinite(level)) heights.push_back(base_ + level * stack.spacing() * dot(stack.up(), up_));
    }
    return heights;
  }

  [[nodiscard]] IonLists ions_of(const Piece& piece, const std::vector<Wide3>& periods, Wide low, Wide high) const {
    const Repeat repeat({periods[0], periods[1], up_}, 2);
    const Box box = box_around_repeat(periods, up_, low - base_, high - base_);
    if (body_.ions_per_volume(box.volume()) > limits::exported_ions)
      refuse(option("range"), "these heights and the window span more than {:g} layers of ions. Ask for less.",
             limits::exported_ions);
    IonLists ions;
    piece.list_ions(box.grown(body_.bond / 100), ions);
    for (std::vector<PlacedIon>* list : {&ions.added, &ions.removed}) {
      std::erase_if(*list, [&](const PlacedIon& ion) { return !repeat.contains(ion.position); });
      for (PlacedIon& ion : *list) ion.position = repeat.coordinates(ion.position) + Wide3{0, 0, base_};
    }
    return ions;
  }

  [[nodiscard]] std::vector<Sheet> sheets_between(Wide low, Wide high) const {
    std::vector<Sheet> sheets;
    const auto add = [&](const Piece& piece, const std::vector<Wide3>& periods) {
      const Wide area = norm(cross(periods[0], periods[1]));
      ions_of(piece, periods, low, high).for_each([&](const PlacedIon& ion, int sign) {
        sheets.push_back({ion.position.z, sign * ion.charge / area, ion.cloud});
      });
    };
    add({&body_.crystal}, periods_);
    for (const RepeatedIons& layer : body_.layers) add({&layer}, layer.translations);
    std::ranges::sort(sheets, {}, &Sheet::height);
    return sheets;
  }

  const Body& body_;
  Wide3 up_;  ///< the normal in the body's frame
  Wide base_;
  std::vector<Wide3> periods_;
  std::list<CutCrystal> net_charges_;
  std::vector<Stack> stacks_;
};

/// A slab in a periodic cell counts as bulk, and a running mean over that cell's whole repeat shows nothing.
void note_vacuum_in_cell(const Body& body, const Layers& layers, Notices& notices) {
  constexpr Wide least_vacuum = 4;  // in bonds
  if (layers.repeat() < least_vacuum * body.bond) return;
  std::vector<Wide> heights;
  for (const PlacedIon& ion : layers.crystal_ions(0, 2 * layers.repeat())) heights.push_back(ion.position.z);
  std::ranges::sort(heights);
  Wide gap = 0;
  for (std::size_t n = 1; n < heights.size(); ++n) gap = std::max(gap, heights[n] - heights[n - 1]);
  if (gap > least_vacuum * body.bond)
    notices.push_back(
        note("the cell has {:.3g} {} of vacuum, and the running mean is over all of the cell. For a slab, "
             "set {} to the repeat of its layers, or open its axis with {}.",
             static_cast<double>(gap), body.length_name(), option("window"), option("periodic")));
}

Wide default_window(const Body& body, const Layers& layers, Notices& notices) {
  if (body.spec.cell.periodic_axes() == 3) {
    if (body.form() != Form::surface) note_vacuum_in_cell(body, layers, notices);
    return layers.repeat();
  }
  const auto [low, high] = std::ranges::minmax(layers.landmarks());
  const std::optional<Wide> repeat =
      repeat_within_slab(layers.crystal_ions(low - body.bond, high + body.bond), (low + high) / 2, body.bond);
  const auto window = static_cast<double>(repeat.value_or(body.bond));
  if (repeat)
    notices.push_back(note("the running mean is over {:.6g} {}, after which the slab's middle layers repeat.", window,
                           body.length_name()));
  else
    notices.push_back(
        warning("", "the slab's layers do not repeat, so the running mean is over one bond, {:.6g} {}. {} sets it.",
                window, body.length_name(), option("window")));
  return window;
}

void require_planes(const Model& model) {
  if (model.truncation())
    refuse(model.truncation()->summation().where,
           "the paper's finite table has no mean over planes. Remove 'summation'.");
  for (const Body& body : model.solid().bodies) {
    if (body.form() != Form::surface && (body.form() != Form::bulk || model.solid().bodies.size() > 1))
      refuse(body.spec.cell.where,
             "a mean over planes needs a bulk crystal, or flat surfaces and slabs. Use a map along a line for a step, "
             "an edge, a cluster, or a bulk crystal among several parts.");
  }
}

/// In the first body's own frame.
Wide3 normal_of(const Body& body, const std::vector<std::int64_t>& miller, Notices& notices) {
  const auto normal_to = [&](const Int3& planes) {
    const Wide3 normal = unit(body.plane(planes, 0, option("miller"))->normal);
    note_conventional_indices(planes, body.spec.cell, notices);
    return normal;
  };
  if (!miller.empty()) return normal_to(miller_indices(miller, body.spec.cell, option("miller"), notices));
  if (body.form() == Form::surface) {
    const Wide3 up = Stack(body.crystal, body.crystal.base).up();
    const bool outward = body.shape.cuts.empty() || dot(body.shape.cuts.front()->normal, up) > 0;
    return outward ? up : -up;
  }
  if (!body.layers.empty()) return body.layers.front().up;
  notices.push_back(note("averaging over the planes (0 0 1); {} chooses others.", option("miller")));
  return normal_to({0, 0, 1});
}

/// The indices of the lattice planes with this normal, in the motif's basis.
Int3 indices_in_motif(const Body& body, const Wide3& normal) {
  constexpr int largest = 1'000'000;
  const std::optional<Int3> indices = whole_ratios(project(body.crystal.motif.lattice, normal), largest, 1e-7L);
  if (!indices)
    refuse(option("miller"), "in the primitive cell these planes have indices above {}. Give smaller ones.", largest);
  return *indices;
}

/// The running mean in the middle of a slab or far under a surface, less the vacuum's level on the normal's side.
std::optional<double> step_from_vacuum(const Body& body, const Layers& layers, double window) {
  const std::vector<Wide> faces = layers.faces();
  if (faces.empty() || faces.size() > 2) return std::nullopt;
  const Wide clear = window + 2 * layers.repeat() * (faces.size() == 1) + body.bond +
                     cloud_reach * body.spec.smearing.widest().width();
  const auto [low, high] = std::ranges::minmax(layers.landmarks());
  const auto means_at = [&](Wide height) {
    Average one{{static_cast<double>(height)}, {0}, {0}, {}, window};
    layers.add_to(one);
    return one.macroscopic.front();
  };
  if (faces.size() == 2) return means_at((faces[0] + faces[1]) / 2) - means_at(high + clear);
  return (layers.faces_up() ? 1 : -1) * (means_at(low - clear) - means_at(high + clear));
}

Average average_of_solid(const Model& model, const AverageSettings& request, Notices& notices) {
  require_planes(model);
  const Solid& solid = model.solid();
  const Body& first = solid.first();
  const Wide3 own_normal = normal_of(first, request.miller, notices), normal = first.frame.turned(own_normal);
  std::list<Layers> bodies;
  std::vector<Wide> landmarks;
  for (const Body& body : solid.bodies) {
    const auto bulk = body.form() == Form::surface ? std::nullopt : std::optional(indices_in_motif(body, own_normal));
    for (const Wide height : bodies.emplace_back(body, normal, bulk, notices).landmarks()) landmarks.push_back(height);
  }

  Average average{.normal = triple_of(normal)};
  average.window =
      request.window ? *request.window : static_cast<double>(default_window(first, bodies.front(), notices));
  std::array<double, 2> range{0, static_cast<double>(bodies.front().repeat())};
  if (!landmarks.empty()) {
    const auto [low, high] = std::ranges::minmax(landmarks);
    const double margin = std::max(4 * solid.bond, 2 * average.window);
    range = {static_cast<double>(low) - margin, static_cast<double>(high) + margin};
  }
  range = request.range.value_or(range);
  constexpr double steps_per_bond = 100;
  const std::int64_t points = request.points.value_or(
      std::llround(std::clamp((range[1] - range[0]) / solid.bond * steps_per_bond, 200.0, 20'000.0)) + 1);
  for (std::int64_t n = 0; n < points; ++n)
    average.height.push_back(std::lerp(range[0], range[1], static_cast<double>(n) / static_cast<double>(points - 1)));
  average.potential = average.macroscopic = std::vector<double>(points);
  for (const Layers& layers : bodies) layers.add_to(average);
  if (bodies.size() == 1 && first.form() == Form::surface)
    average.vacuum_step = step_from_vacuum(first, bodies.front(), average.window);
  return average;
}

}  // namespace

// Where the cell changes, each plane keeps its place in the cell.
Average planar_average(const Model& model, const AverageSettings& request, Notices& notices) {
  Average mean = average_of_solid(model, request, notices);
  const std::optional<Frames>& frames = model.solid().frames();
  if (!frames) return mean;
  mean.potential = mean.macroscopic = std::vector<double>(mean.height.size());
  if (mean.vacuum_step) mean.vacuum_step = 0;
  const Wide3 normal = widen(vector_of(mean.normal));
  for_each_term(model, [&](const FrameModel& frame) {
    const Wide3 own_normal = unit(combine(normal, dual(frame.strain)));
    const auto own_height = [&](double height) {
      return static_cast<double>(dot(frame.moved(Wide{height} * normal), own_normal));
    };
    Notices said_before;
    const Average own = average_of_solid(*frame.model,
                                         {request.miller,
                                          {{own_height(mean.height.front()), own_height(mean.height.back())}},
                                          std::ssize(mean.height),
                                          own_height(mean.window) - own_height(0)},
                                         said_before);
    if (mean.vacuum_step) *mean.vacuum_step += own.vacuum_step.value_or(0) / static_cast<double>(frames->count());
    for (std::size_t n = 0; n < mean.height.size(); ++n) {
      mean.potential[n] += own.potential[n] / static_cast<double>(frames->count());
      mean.macroscopic[n] += own.macroscopic[n] / static_cast<double>(frames->count());
    }
  });
  return mean;
}

}  // namespace potmap
