// Builds that solid again, names it, and finds its defects.
#include "host/plot/subject.h"

#include <algorithm>

#include "host/base/lists.h"
#include "host/cell/elements.h"
#include "host/cell/lattice.h"
#include "host/solid/features.h"
#include "host/solid/upright.h"

namespace potmap {
namespace {

Solid solid_of(Problem problem) {
  Notices said_before;
  return make_solid(std::move(problem.bodies), problem.tolerance, said_before);
}

double spacing_in(const Solid& solid) {
  const double each = std::cbrt(1 / solid.first().ions_per_volume(1));
  return solid.first().spec.cell.periodic_axes() == 3 ? each
                                                      : std::min(each, std::max(solid.bond, 2.2 / solid.length_unit));
}

std::map<std::string, Colour> distinct_colours(const Solid& solid) {
  std::set<std::string> present;
  for (const Body& body : solid.bodies) present.merge(elements_of(body.spec));
  std::vector<std::string> elements(present.begin(), present.end());
  std::ranges::stable_sort(elements, std::greater(),
                           [](const std::string& each) { return electronegativity(atomic_number(each)); });
  std::map<std::string, Colour> colours;
  for (const std::string& element : elements) {
    const Colour own = element == "H" ? Colour::of(0xE8E8E8) : element_colour(element);  // white would vanish
    const auto is_alike = [&](const auto& other) {
      const Colour& theirs = other.second;
      return element != "H" &&
             std::hypot(own.red - theirs.red, (own.green - theirs.green) * 1.6, (own.blue - theirs.blue) / 2) < 0.42;
    };
    colours[element] = std::ranges::any_of(colours, is_alike) ? own.toward({0, 0, 0.1}, 0.45) : own;
  }
  return colours;
}

/// The ion that the uncut crystal has there.
std::optional<PlacedIon> crystal_ion_at(const Body& body, const Wide3& position) {
  std::optional<PlacedIon> found;
  const Motif& motif = body.crystal.motif;
  for_each_ion(motif, Shape{}, box_around({position}).grown(0.2 * body.bond),
               [&](std::size_t site, const Int3&, const Wide3& at) {
                 found = body.crystal.ion_at(at, site, motif.sites[site].charge);
               });
  return found;
}

/// In the body's frame. An ion that is taken away and put back nearby has only relaxed, and is no mark.
std::optional<MarkedSite> mark_of(const Body& body, std::size_t index) {
  const std::vector<Defect>& defects = body.spec.defects;
  const Defect& defect = defects[index];
  const Wide3 position = body.position_of(defect);
  const auto is_partner = [&](const Defect& other) {
    return other.remove != defect.remove && other.repeat == defect.repeat &&
           norm(other.position - defect.position) < 0.3 * body.bond;
  };
  const auto partner = std::ranges::find_if(defects, is_partner);
  if (defect.remove) {
    if (partner != defects.end()) return std::nullopt;
    const PlacedIon gone = crystal_ion_at(body, position).value_or(PlacedIon{position, 0, "X"});
    return MarkedSite{MarkedSite::Kind::vacancy, gone, gone.element + " vacancy"};
  }
  const PlacedIon ion{position, defect.charge.value_or(0), defect.element};
  if (partner == defects.end()) {
    const bool on_top =
        !body.shape.cuts.empty() && dot(position, unit(body.shape.cuts.front()->normal)) > body.top_of_first_cut();
    return MarkedSite{MarkedSite::Kind::added, ion, on_top ? ion.element + " adatom" : "added " + ion.element};
  }
  const std::optional<PlacedIon> before = crystal_ion_at(body, body.position_of(*partner));
  if (!before || before->element != ion.element)
    return MarkedSite{MarkedSite::Kind::substitute, ion, ion.element + " dopant"};
  if (std::abs(before->charge - ion.charge) < 1e-6) return std::nullopt;
  return MarkedSite{MarkedSite::Kind::substitute, ion,
                    fmt::format("{} {}{:.3g}", ion.element, ion.charge < 0 ? "−" : "+", std::abs(ion.charge))};
}

/// Adds the copies of a site of the body that lie in a box of the solid.
void add_copies(const Body& body, MarkedSite site, const std::vector<Wide3>& periods, const Box& box,
                std::vector<MarkedSite>& sites) {
  constexpr Wide most_copies = 5000;
  const WideBasis cell = completed(periods), to_cell = dual(cell);
  const Box own = body.frame.to_body(box), span = box_around(own.corners(), to_cell);
  const Wide3 start = site.ion.position, at = project(to_cell, start);
  Wide3 first, counts{1, 1, 1};
  for (int axis = 0; axis < std::ssize(periods); ++axis) {
    first[axis] = std::ceil(span.low[axis] - at[axis]);
    counts[axis] = std::max(0.L, std::floor(span.high[axis] - at[axis]) - first[axis] + 1);
  }
  if (counts.x * counts.y * counts.z > most_copies) return;
  const Int3 size = nearest_integers(counts);
  for (std::int64_t n = 0; n < product(size); ++n)
    if (const Wide3 position = start + combine(first + widen(unflatten(n, size)), cell); own.contains(position)) {
      site.ion.position = body.frame.to_solid(position);
      sites.push_back(site);
    }
}

}  // namespace

Subject::Subject(const StoredMap& map) : Subject(map.job()) {}

Subject::Subject(Job job)
    : spec_(job.maps.front().spec),
      solid_(solid_of(std::move(job.problem))),
      spacing_(spacing_in(solid_)),
      free_space_(solid_, solid_.radii().any() ? solid_.radii() : Radii{Radii::Table::drawn}),
      colours_(distinct_colours(solid_)) {}

Colour Subject::colour_of(const std::string& element) const {
  return colours_.contains(element) ? colours_.at(element) : element_colour(element);
}

double Subject::core_radius(const PlacedIon& ion) const {
  constexpr double least = 0.4, share = 0.4;  // so that it hides the pole of a small cation too
  const double radius = least / solid_.length_unit + share * Radii{Radii::Table::drawn}.of(ion, solid_);
  return ion.element == "H" ? radius / 2 : radius;
}

std::optional<Surface> Subject::surface_along(const Vec3& first, const Vec3& second) const {
  if (solid_.first().shape.cuts.empty() || solid_.first().form() == Form::finite) return std::nullopt;
  const Surface surface = solid_.first_cut();
  return norm(cross(unit(cross(first, second)), narrow(surface.up))) < 1e-6 ? std::optional(surface) : std::nullopt;
}

Wide Subject::lowest_terrace() const {
  const Body& body = solid_.first();
  auto [up, lowest] = solid_.first_cut();
  if (!body.spec.has_feature() && body.spec.carve.empty()) return lowest;
  for (const Landmark& landmark : landmarks_of(body))
    for (const Wide3& place : landmark.places) lowest = std::min(lowest, dot(body.frame.to_solid(place), up));
  return lowest - spacing_ / 2;
}

Title Subject::title(const Grid& grid) const {
  const Body& body = solid_.first();
  const Basis frame = grid.frame();
  Title title{solid_.formula, ""};
  const bool has_face = !body.shape.cuts.empty() && body.form() != Form::finite;
  if (has_face) title.rest += fmt::format(" ({})", typeset(body.shape.cuts.front()->given_miller));
  if (solid_.form() == Form::finite) title.rest += " particle";
  if (!body.spec.cell.omitted.names.empty()) title.rest += ", without " + show_list(body.spec.cell.omitted.names);
  if (const std::optional<Frames>& frames = solid_.frames())
    title.rest += fmt::format(", mean of {} frames", frames->count());
  if (grid.dimensions() != 2) return title;

  if (const std::optional<Surface> surface = surface_along(frame[0], frame[1])) {
    const double height =
        std::round(1e4 * static_cast<double>(dot(widen(grid.origin), surface->up) - surface->top)) / 1e4;
    title.rest += height == 0 ? ", through the outermost ions"
                              : fmt::format(", {:.4g} {} {} the surface", std::abs(height), length_unit(),
                                            height > 0 ? "above" : "below");
  } else if (has_face && std::abs(dot(frame[2], narrow(solid_.first_cut().up))) < 1e-6) {
    title.rest += ", side view";
  } else if (const auto plane = indices_along(body.spec, widen(body.spec.cell.lattice), frame[2])) {
    title.rest += fmt::format(", plane ({})", typeset(std::max(*plane, -*plane)));
  }
  return title;
}

std::vector<MarkedSite> Subject::marked_sites(const Box& box) const {
  std::vector<MarkedSite> sites;
  for (const Body& body : solid_.bodies) {
    for (std::size_t n = 0; n < body.spec.defects.size(); ++n)
      if (const std::optional<MarkedSite> site = mark_of(body, n))
        add_copies(body, *site,
                   mapped(body.spec.defects[n].repeat,
                          [&](const Fractional& repeat) { return orthogonalize(repeat, body.lattice); }),
                   box, sites);
    if (body.form() != Form::bulk) continue;
    for (const Ion& ion : body.spec.cell.omitted.ions)
      add_copies(body,
                 {MarkedSite::Kind::omitted,
                  {orthogonalize(ion.at, body.lattice), ion.charge, ion.element},
                  ion.element + " site"},
                 {body.lattice.begin(), body.lattice.end()}, box, sites);
  }
  return sites;
}

std::string typeset(const Int3& indices) {
  std::vector<std::string> words;
  for (const std::int64_t index : {indices.x, indices.y, indices.z})
    words.push_back(fmt::format("{}{}", index < 0 ? "−" : "", std::abs(index)));
  return fmt::format("{}", fmt::join(words, " "));
}

std::optional<Int3> indices_along(const BodySpec& body, const WideBasis& vectors, const Vec3& direction) {
  return whole_ratios(project(vectors, turn_of(body).turned_back(widen(direction))), 50, 1e-5L);
}

}  // namespace potmap
