// What a crystal computes.
#include <algorithm>

#include "host/analysis/average.h"
#include "host/analysis/embedding.h"
#include "host/analysis/extrema.h"
#include "host/analysis/levels.h"
#include "host/analysis/madelung.h"
#include "host/analysis/point_charges.h"
#include "host/analysis/remarks.h"
#include "host/analysis/sites.h"
#include "host/api/call.h"
#include "host/api/fit.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/miller.h"
#include "host/fit/grid_average.h"
#include "host/map/mean_sums.h"
#include "host/map/values.h"
#include "host/solid/clearance.h"
#include "host/spectroscopy/crystal_field.h"
#include "host/spectroscopy/quadrupole.h"

namespace potmap {
namespace {

/// In the crystal's unit of length.
constexpr double least_distance = 0.01, most_distance = 100;

/// Runs work(engine, notices) on one of the crystal's engines.
template <class Work>
auto compute(const Crystal::Data& data, const ComputeSettings& settings, Work&& work) {
  const ThreadScope threads(settings.threads);
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    std::unique_ptr<Engine> engine = data.workspace.take_engine(engine_options(settings));
    auto result = work(*engine, notices);
    for (Notice& notice : engine->take_notices()) notices.push_back(std::move(notice));
    data.workspace.give_back(std::move(engine));  // but not one that failed
    return result;
  });
}

Order order_of(int derivatives) {
  if (derivatives < 0 || derivatives > 2) refuse("derivatives", "found {}. Give 0, 1 or 2.", derivatives);
  return static_cast<Order>(derivatives);
}

std::vector<Wide3> checked_points(const std::vector<Triple>& points, std::string_view name) {
  return mapped(points, [&](const Triple& point) { return widen(checked(point, name)); });
}

Grid checked_grid(const Triple& origin, const std::vector<Triple>& axes, const std::vector<std::int64_t>& points,
                  bool endpoint) {
  if (axes.empty() || axes.size() > 3 || points.size() != axes.size())
    refuse("map", "found {} axes and {} numbers of points. Give one, two or three of each.", axes.size(),
           points.size());
  MapSpec spec{"", "map", checked(origin, "origin"), {}, {1, 1, 1}, endpoint};
  for (int axis = 0; axis < std::ssize(axes); ++axis) {
    spec.axes.push_back(checked(axes[axis], "axes"));
    spec.points[axis] = points[axis];
  }
  check_grid(spec);
  return spec.grid();
}

}  // namespace

Values Crystal::at(const std::vector<Triple>& points, int derivatives, const ComputeSettings& settings) const {
  return compute(*data_, settings, [&](Engine& engine, Notices& notices) {
    const std::vector<Wide3> positions = checked_points(points, "points");
    data_->model->check_points(positions, "some points lie", notices);
    return by_point(mean_at(engine, data_->model, positions, order_of(derivatives)), order_of(derivatives), engine);
  });
}

Values Crystal::map(const Triple& origin, const std::vector<Triple>& axes, const std::vector<std::int64_t>& points,
                    bool endpoint, int derivatives, const ComputeSettings& settings) const {
  const Grid grid = checked_grid(origin, axes, points, endpoint);
  return compute(*data_, settings, [&](Engine& engine, Notices& notices) {
    data_->model->check_grid(grid, "the map reaches", notices);
    return map_in_memory(engine, data_->model, grid, order_of(derivatives));
  });
}

std::vector<double> Crystal::clearance(const std::vector<Triple>& points, const ComputeSettings& settings) const {
  const ThreadScope threads(settings.threads);
  return call(settings.interrupt, {},
              [&](Notices&) { return Clearance(data_->model->solid()).at(checked_points(points, "points")); });
}

std::vector<double> Crystal::clearance_map(const Triple& origin, const std::vector<Triple>& axes,
                                           const std::vector<std::int64_t>& points, bool endpoint,
                                           const ComputeSettings& settings) const {
  const Grid grid = checked_grid(origin, axes, points, endpoint);
  const ThreadScope threads(settings.threads);
  return call(settings.interrupt, {}, [&](Notices&) { return Clearance(data_->model->solid()).on(grid); });
}

SitePotentials Crystal::sites(int derivatives, const ComputeSettings& settings, std::optional<double> within,
                              const Nuclei& nuclei) const {
  data_->model->solid().require_one_frame("site potentials are those of");
  if (within) checked(*within, 0, 1e6, "within");
  const Order order = checked(nuclei).quadrupole.empty() ? order_of(derivatives) : Order::gradient;
  return compute(*data_, settings, [&](Engine& engine, Notices& notices) {
    SitePotentials sites = site_values(engine, data_->model, order, within, notices);
    add_quadrupole_couplings(sites, nuclei, data_->model->solid(), notices);
    return sites;
  });
}

CrystalField Crystal::crystal_field(const CrystalFieldSettings& what, const ComputeSettings& settings) const {
  data_->model->solid().require_one_frame("a crystal field is that of");
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    return crystal_field_of(*data_->model, checked(what), engine_options(settings).thread_count(), notices);
  });
}

std::vector<SpecialPoint> Crystal::zero_field(const ComputeSettings& settings) const {
  return compute(*data_, settings,
                 [&](Engine& engine, Notices& notices) { return points_of_zero_field(engine, data_->model, notices); });
}

Extremes Crystal::extremes_at_clearance(double clearance, const ComputeSettings& settings) const {
  checked(clearance, 0, most_distance, "clearance");
  return compute(*data_, settings, [&](Engine& engine, Notices& notices) {
    return extremes_clear_of_ions(engine, data_->model, clearance, notices);
  });
}

Extremes Crystal::extremes_at_height(double height, const ComputeSettings& settings) const {
  checked(height, least_distance, most_distance, "height");
  return compute(*data_, settings, [&](Engine& engine, Notices& notices) {
    Extremes extremes = extremes_above_surface(engine, data_->model, height, notices);
    for (const auto* points : {&extremes.highest, &extremes.lowest})
      if (!points->empty())
        warn_of_ions_over(data_->model->solid(), {vector_of(points->front().position)}, "that plane", option("height"),
                          notices);
    return extremes;
  });
}

PointCharges Crystal::table(const ComputeSettings& settings) const {
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    return table_of(*data_->model, data_->maps, engine_options(settings).thread_count(), notices);
  });
}

PointCharges Crystal::embedding(const std::vector<Triple>& cluster, std::optional<double> margin,
                                const ComputeSettings& settings, std::optional<double> cap) const {
  constexpr double most_capped_bonds = 10;
  if (cap) checked(*cap, 0, most_capped_bonds * data_->model->solid().bond, "cap");
  if (margin) checked(*margin, least_distance, most_distance, "margin");
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const Model& model = *data_->model;
    const std::vector<Wide3> positions = checked_points(cluster, either("exclude", "cluster"));
    model.check_points(positions, "the cluster lies", notices);
    return embedding_of(model, positions, margin.value_or(model.solid().bond), cap,
                        engine_options(settings).thread_count(), notices);
  });
}

Average Crystal::average(const AverageSettings& average, const ComputeSettings& settings) const {
  if (average.grid.empty() && (!average.grid_holds.as.empty() || !average.grid_holds.unit.empty()))
    refuse(option(average.grid_holds.as.empty() ? "unit" : "as"),
           "this tells how to read a DFT grid. Add {}, or leave it out.", option("grid"));
  return compute(*data_, settings, [&](Engine& engine, Notices& notices) {
    Average mean = planar_average(*data_->model, checked(average), notices);
    if (!average.grid.empty())
      add_grid_average(mean, *data_->model, potential_in(engine, average.grid, average.grid_holds, notices), notices);
    return mean;
  });
}

MadelungResult madelung_constant(const MadelungSettings& settings) {
  if (lowercase(settings.crystal) != "nacl" && lowercase(settings.crystal) != "cscl")
    refuse("madelung", "'{}' is not one of the paper's crystals. Use NaCl or CsCl; 'sites' takes any other.",
           excerpt(settings.crystal));
  return call(nullptr, {}, [&](Notices&) {
    return madelung({lowercase(settings.crystal) == "nacl", settings.dimension,
                     place_among_choices(settings, &MadelungSettings::site), parse_unit(settings.unit, option("unit")),
                     settings.shells, static_cast<Growth>(place_among_choices(settings, &MadelungSettings::growth))});
  });
}

}  // namespace potmap
