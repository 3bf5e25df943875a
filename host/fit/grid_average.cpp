// Between its planes, the grid's mean is taken to be straight.
#include "host/fit/grid_average.h"

#include <algorithm>
#include <numeric>

#include "host/analysis/average.h"
#include "host/analysis/levels.h"
#include "host/base/lists.h"
#include "host/fit/grid_vacuum.h"

namespace potmap {
namespace {

/// The planar means, which repeat, at a place counted in planes.
class PlaneProfile {
 public:
  explicit PlaneProfile(std::vector<double> means) : means_(std::move(means)), sums_(1) {
    for (std::size_t n = 0; n < means_.size(); ++n) sums_.push_back(sums_.back() + (means_[n] + after(n)) / 2);
  }

  [[nodiscard]] double mean() const { return sums_.back() / planes(); }
  [[nodiscard]] double at(double place) const {
    const auto [plane, rest] = split_up(place);
    return std::lerp(means_[plane], after(plane), rest);
  }
  [[nodiscard]] double running_mean(double place, double window) const {
    return (integral_to(place + window / 2) - integral_to(place - window / 2)) / window;
  }

 private:
  [[nodiscard]] double planes() const { return static_cast<double>(means_.size()); }
  [[nodiscard]] double after(std::size_t plane) const { return means_[(plane + 1) % means_.size()]; }
  [[nodiscard]] std::pair<std::size_t, double> split_up(double place) const {
    const double within = place - planes() * std::floor(place / planes());
    const std::size_t plane = std::min(static_cast<std::size_t>(within), means_.size() - 1);
    return {plane, within - static_cast<double>(plane)};
  }
  [[nodiscard]] double integral_to(double place) const {
    const auto [plane, rest] = split_up(place);
    return std::floor(place / planes()) * sums_.back() + sums_[plane] + rest * (means_[plane] + at(place)) / 2;
  }

  std::vector<double> means_, sums_;
};

}  // namespace

void add_grid_average(Average& average, const Model& model, DftGrid dft, Notices& notices) {
  const Solid& solid = model.solid();
  const Body& body = solid.first();
  const std::optional<GridVacuum> vacuum = begin_in_vacuum(dft);
  const Wide3 normal = widen(vector_of(average.normal));
  const Vec3 up = narrow(body.frame.turned_back(normal));
  const Basis to_index = dual(dft.grid.steps);
  const auto* across =
      std::ranges::find_if(to_index, [&](const Vec3& each) { return norm(cross(unit(each), up)) < 1e-4; });
  const auto axis = static_cast<int>(across - to_index.begin());
  if (across == to_index.end() || !dft.spans_cell(0) || !dft.spans_cell(1) || !dft.spans_cell(2))
    refuse(option("grid"),
           "the grid has no whole planes of points normal to {}. Average over a face of its cell, with the grid's own "
           "structure.",
           show(up));
  const std::vector<Ion>& ions = body.spec.cell.ions;
  if (ions.size() + body.spec.cell.omitted.ions.size() != dft.atoms.sites.size() || body.spec.has_shape() ||
      norm(body.spec.cell.lattice[(axis + 1) % 3] - dft.atoms.lattice[(axis + 1) % 3]) > 0.01)
    notices.push_back(
        warning(option("grid"), "the grid's cell or atoms are not the crystal's, so their heights may not agree."));

  const double base = static_cast<double>(dot(body.frame.shift, normal)),
               per_height = solid.length_unit * dot(*across, up);
  const double first_plane = dot(*across, dft.grid.origin),
               per_volt = solid.coulomb() * solid.length_unit / coulomb_constant;
  const auto place_of = [&](double height) { return (height - base) * per_height - first_plane; };
  const PlaneProfile profile(plane_means(dft, axis));
  double offset = -per_volt * profile.mean();
  if (body.form() == Form::surface) {
    constexpr double beyond_electrons = 5;  // in angstrom
    const auto [bottom, top] = std::ranges::minmax(mapped(dft.atoms.sites, [&](const StructureSite& site) {
      return dot(orthogonalize(site.at, dft.atoms.lattice), up) / solid.length_unit + base;
    }));
    const double last =
        per_height > 0 ? static_cast<double>(dft.grid.points[axis] - 1 - (vacuum ? vacuum->jump_planes : 0)) : 0;
    const double height =
        std::min(top + beyond_electrons / solid.length_unit, (last + first_plane) / per_height + base);
    Notices said_before;
    offset = planar_average(model, {{}, {{height, height + 1}}, 2, average.window}, said_before).potential.front() -
             per_volt * profile.at(place_of(height));
    constexpr double most_field = 0.02, apart = 0.5;  // in V/A and angstrom
    if (const double field =
            (profile.at(place_of(height - apart / solid.length_unit)) - profile.at(place_of(height))) / apart;
        std::abs(field) > most_field)
      notices.push_back(
          warning(option("grid"),
                  "the grid's vacuum has a field of {:.2g} V/A, so it has no level, and its zero and step "
                  "depend on where they are taken. Repeat the calculation with a dipole correction, or more vacuum.",
                  field));
    if (vacuum)
      average.grid_vacuum_step =
          per_volt * (profile.running_mean(place_of((bottom + top) / 2), average.window * std::abs(per_height)) -
                      profile.at(place_of(height)));
  }
  average.grid_offset = offset;
  for (const double height : average.height) {
    average.grid_potential.push_back(per_volt * profile.at(place_of(height)) + offset);
    average.grid_macroscopic.push_back(
        per_volt * profile.running_mean(place_of(height), average.window * std::abs(per_height)) + offset);
  }
}

}  // namespace potmap
