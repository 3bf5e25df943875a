#include "potmap/potmap.h"

#include <algorithm>
#include <set>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/job/sections.h"
#include "host/map/sums.h"
#include "host/output/layout.h"
#include "host/run/batch.h"
#include "host/run/sites.h"
#include "kernels/parallel.h"

namespace potmap {

struct Crystal::Data {
  SharedBuilder builder;
  std::vector<std::string> notices;
};

namespace {

Vec3 checked(const Triple& triple, const char* where) {
  for (const double value : triple)
    if (!(std::abs(value) <= limits::coordinate))
      refuse(where, "found {}. Give finite numbers, of size at most {:g}.", value, limits::coordinate);
  return {triple[0], triple[1], triple[2]};
}

Triple triple_of(const Vec3& v) { return {v.x, v.y, v.z}; }

double checked_charge(double charge) {
  if (!(std::abs(charge) <= limits::charge)) refuse("charges", "found {}. Give finite charges, in units of e.", charge);
  return charge;
}

int choice_of(const std::string& word, const std::vector<std::string>& choices, const char* where) {
  const auto found = std::find(choices.begin(), choices.end(), lowercase(word));
  if (found == choices.end()) refuse(where, "'{}' is not a choice. {}", excerpt(word), suggest(word, choices));
  return static_cast<int>(found - choices.begin());
}

EngineOptions engine_options(const ComputeSettings& settings) {
  if (settings.threads < 0 || settings.threads > 4096)
    refuse("threads", "found {}. Give 1 to 4096, or 0 for all cores.", settings.threads);
  return {static_cast<Backend>(choice_of(settings.backend, {"auto", "cpu", "cuda"}, "backend")),
          static_cast<Method>(choice_of(settings.method, {"auto", "direct", "tiled"}, "method")),
          settings.threads,
          {}};
}

/// What every computing call starts with.
struct Computation {
  Computation(const ComputeSettings& settings, int derivatives)
      : scope(settings.interrupt), engine(engine_options(settings), notices), order(static_cast<Order>(derivatives)) {
    if (derivatives < 0 || derivatives > 2) refuse("derivatives", "found {}. Give 0, 1 or 2.", derivatives);
  }
  CancelScope scope;
  Notices notices;
  Engine engine;
  Order order;
};

CrystalOptions crystal_options(const CrystalSettings& settings) {
  CrystalOptions options{{},
                         settings.neutralize,
                         {settings.block, settings.charge_column},
                         {},
                         settings.tolerance,
                         settings.symmetrize,
                         settings.unwrap};
  if (settings.symmetrize &&
      !(*settings.symmetrize >= limits::finest_symmetry && *settings.symmetrize <= limits::coarsest_symmetry))
    refuse("symmetrize", "found {}. Give a length from {:g} to {:g} A.", *settings.symmetrize, limits::finest_symmetry,
           limits::coarsest_symmetry);
  if (settings.reduced_units) options.units = Units::reduced;
  for (const auto& [key, charge] : settings.charges)
    options.charges.push_back({key, checked_charge(charge), "charges"});
  if (settings.tolerance &&
      !(*settings.tolerance >= limits::tightest_tolerance && *settings.tolerance <= limits::loosest_tolerance))
    refuse("tolerance", "found {}. Give a number from {:g} to {:g}.", *settings.tolerance, limits::tightest_tolerance,
           limits::loosest_tolerance);
  return options;
}

std::vector<std::string> texts_of(const Notices& notices) {
  std::vector<std::string> texts;
  std::set<std::string> said;
  for (const Notice& notice : notices)
    if (said.insert(notice.message).second) texts.push_back(notice.text(Audience::library));
  return texts;
}

Values room_for(std::int64_t points, Order order) {
  return {std::vector<double>(points), std::vector<double>(order >= Order::field ? 3 * points : 0),
          std::vector<double>(order == Order::gradient ? 6 * points : 0)};
}

/// Copies `count` points from one component after another, `stride` apart, to the values from point `first` on.
void store(const double* from, std::int64_t stride, std::int64_t count, Values& values, std::int64_t first) {
  for (const Quantity& quantity : all_quantities) {
    std::vector<double>& to = *std::array{&values.potential, &values.field, &values.gradient}[quantity.derivatives];
    for (int c = 0; c < quantity.width && !to.empty(); ++c)
      for (std::int64_t n = 0; n < count; ++n)
        to[(first + n) * quantity.width + c] = from[(quantity.first_component + c) * stride + n];
  }
}

}  // namespace

const char* version() { return POTMAP_VERSION; }

Crystal::Crystal(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

Crystal Crystal::load(const std::filesystem::path& file, const CrystalSettings& settings) {
  const CancelScope scope(settings.interrupt);
  Notices notices;
  const SharedBuilder builder = JobReader(notices, crystal_options(settings)).read_one(file).builder;
  return Crystal(std::make_shared<Data>(Data{builder, texts_of(notices)}));
}

Crystal Crystal::from_atoms(const std::array<Triple, 3>& lattice, const std::vector<Atom>& atoms,
                            const std::array<bool, 3>& periodic, const CrystalSettings& settings) {
  const CancelScope scope(settings.interrupt);
  Structure structure{{checked(lattice[0], "lattice"), checked(lattice[1], "lattice"), checked(lattice[2], "lattice")},
                      {},
                      periodic,
                      true,
                      "crystal"};
  std::map<Triple, std::size_t> site_at;
  for (std::size_t n = 0; n < atoms.size(); ++n) {
    const Atom& atom = atoms[n];
    const std::string where = fmt::format("atom {}", n), element = element_named(atom.element, where);
    if (!(atom.occupancy > 0 && atom.occupancy <= 1))
      refuse(where, "the occupancy is {}. Give a fraction up to 1.", atom.occupancy);
    const Vec3 at = checked(atom.fractional, "positions");
    const auto [entry, fresh] = site_at.try_emplace(atom.fractional, structure.sites.size());
    const bool shares = !fresh && atom.occupancy < 1;  // two whole atoms in one place are left to be refused
    if (!shares) structure.sites.push_back({at, {}});
    (shares ? structure.sites[entry->second] : structure.sites.back())
        .occupants.push_back({element, element, atom.occupancy,
                              atom.charge ? std::optional(checked_charge(*atom.charge)) : std::nullopt, where});
  }
  Notices notices;
  const SharedBuilder builder = JobReader(notices, crystal_options(settings)).bulk_of(std::move(structure));
  return Crystal(std::make_shared<Data>(Data{builder, texts_of(notices)}));
}

Crystal Crystal::cut(const std::vector<std::int64_t>& miller, std::optional<double> at,
                     const std::atomic<bool>* interrupt) const {
  const CancelScope scope(interrupt);
  const TableBuilder& whole = *data_->builder;
  SolidSpec spec = whole.solid().spec;
  if (at && !(std::abs(*at) <= 1e6)) refuse("at", "found {}. Give a finite number, of size at most 1e6.", *at);
  if (std::ssize(whole.solid().shape.planes()) >= limits::planes)
    refuse("cut", "a shape can have at most {} planes.", limits::planes);
  spec.cuts.push_back({miller_indices(miller, "cut"), at, "cut"});
  auto data = std::make_shared<Data>(*data_);
  Notices notices;
  data->builder = JobReader(notices).builder_for(std::move(spec), whole.tolerance(), whole.summation());
  for (std::string& text : texts_of(notices)) data->notices.push_back(std::move(text));
  return Crystal(data);
}

Values Crystal::at(const std::vector<Triple>& points, int derivatives, const ComputeSettings& settings) const {
  Computation work(settings, derivatives);
  std::vector<Wide3> positions(points.size());
  std::transform(points.begin(), points.end(), positions.begin(),
                 [](const Triple& point) { return widen(checked(point, "points")); });
  const PointValues sums = sum_at(work.engine, data_->builder, positions, work.order);
  Values values = room_for(sums.points, work.order);
  store(sums.values.data(), sums.points, sums.points, values, 0);
  return values;
}

Values Crystal::map(const Triple& origin, const std::vector<Triple>& axes, const std::vector<std::int64_t>& points,
                    bool endpoint, int derivatives, const ComputeSettings& settings) const {
  Computation work(settings, derivatives);
  if (axes.empty() || axes.size() > 3 || points.size() != axes.size())
    refuse("map", "found {} axes and {} numbers of points. Give one, two or three of each.", axes.size(),
           points.size());
  MapSpec spec;
  spec.where = "map";
  spec.origin = checked(origin, "origin");
  spec.endpoint = endpoint;
  for (int axis = 0; axis < std::ssize(axes); ++axis) {
    spec.axes.push_back(checked(axes[axis], "axes"));
    spec.points[axis] = points[axis];
  }
  check_grid(spec);
  Values values = room_for(product(spec.points), work.order);
  MapSum sum(work.engine, data_->builder, spec.grid(), work.order);
  sum.run(
      0, sum.blocks().count(), 0, [](std::int64_t) { return true; },
      [&](const BlockValues& part) {
        const Block& block = part.block;
        for (std::int64_t n = 0; n < product(block.size); n += block.size.x)
          store(&part.values[n], product(block.size), block.size.x, values,
                flatten(block.first + unflatten(n, block.size), spec.points));
      });
  return values;
}

SitePotentials Crystal::sites(int derivatives, const ComputeSettings& settings) const {
  Computation work(settings, derivatives);
  Notices notices;
  const SitesResult result = site_values(work.engine, data_->builder, work.order, {}, notices);
  SitePotentials sites{{},
                       {},
                       {},
                       room_for(std::ssize(result.sites), work.order),
                       result.energy,
                       result.surface_energy,
                       texts_of(notices)};
  for (const SiteValues& site : result.sites) {
    std::array<double, 10> all{site.potential, site.field.x, site.field.y, site.field.z};
    std::copy(site.gradient.begin(), site.gradient.end(), all.begin() + 4);
    store(all.data(), 1, 1, sites.values, std::ssize(sites.charges));
    sites.elements.push_back(site.ion.element);
    sites.charges.push_back(site.ion.charge);
    sites.positions.push_back(triple_of(narrow(site.ion.position)));
  }
  return sites;
}

std::array<Triple, 3> Crystal::lattice() const {
  const Basis rows = narrow(data_->builder->solid().lattice);
  return {triple_of(rows[0]), triple_of(rows[1]), triple_of(rows[2])};
}

const std::vector<std::string>& Crystal::notices() const { return data_->notices; }

std::string Crystal::job() const {
  const TableBuilder& builder = *data_->builder;
  return describe_solid(builder.solid().spec, builder.tolerance(), builder.summation());
}

std::vector<std::filesystem::path> run_jobs(const std::vector<std::filesystem::path>& jobs, const RunSettings& run,
                                            const ComputeSettings& settings) {
  if (jobs.empty()) return {};
  static std::mutex hdf5_mutex;  // not every build of HDF5 is thread-safe
  const std::lock_guard lock(hdf5_mutex);
  Computation work(settings, 0);
  Notices notices;
  const auto pass_on = [&] {
    for (const std::string& text : texts_of(std::exchange(notices, {})))
      if (run.notify) run.notify(text);
  };
  Batch batch(jobs, {run.folder, run.force, run.resume, false, work.engine.method()}, notices);
  pass_on();
  batch.run(work.engine, Cluster(), {});
  for (const std::string& error : batch.side_errors()) notices.push_back(warning("", "{}", error));
  pass_on();
  throw_if_cancelled();
  std::vector<std::filesystem::path> files;
  for (std::size_t n = 0; n < batch.tasks().size(); ++n) {
    if (batch.outcomes()[n].status == MapStatus::failed)
      throw std::runtime_error(worded_for(Audience::library, batch.outcomes()[n].error));
    files.push_back(batch.tasks()[n].file);
  }
  return files;
}

}  // namespace potmap
