// Making a crystal, shaping it, and asking what it is.
#include <algorithm>
#include <map>

#include "host/analysis/atoms.h"
#include "host/analysis/face.h"
#include "host/analysis/levels.h"
#include "host/analysis/remarks.h"
#include "host/analysis/stoichiometry.h"
#include "host/api/call.h"
#include "host/api/shaping.h"
#include "host/base/limits.h"
#include "host/cell/miller.h"
#include "host/job/sections.h"
#include "host/solid/features.h"
#include "host/structure/trajectory.h"

namespace potmap {
namespace {

std::shared_ptr<Crystal::Data> data_of(Job job, Notices& notices, std::vector<std::filesystem::path> inputs = {},
                                       std::vector<std::string> said_before = {}) {
  auto data = std::make_shared<Crystal::Data>();
  data->model = make_model_with_remarks(std::move(job.problem), notices);
  data->maps = place_checked_maps(job, *data->model, notices);
  data->inputs = std::move(inputs);
  data->notices = std::move(said_before);
  for (std::string& text : pass_on(notices, {}))
    if (std::find(data->notices.begin(), data->notices.end(), text) == data->notices.end())
      data->notices.push_back(std::move(text));
  return data;
}

/// The crystal that `change` makes of another's description. What was said of the old one is not said again.
std::shared_ptr<const Crystal::Data> changed(const Crystal::Data& old, const std::atomic<bool>* interrupt,
                                             const std::function<void(Problem&, Notices&)>& change) {
  return call(interrupt, {}, [&](Notices& notices) {
    Job job{{}, old.model->problem(), {}};
    const InputLog inputs(old.inputs);
    change(job.problem, notices);
    return data_of(std::move(job), notices, inputs.files(), old.notices);
  });
}

Structure structure_of_atoms(const std::array<Triple, 3>& lattice, const std::vector<Atom>& atoms,
                             const std::array<bool, 3>& periodic) {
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
    if (atom.charge) checked(*atom.charge, -limits::charge, limits::charge, "charges");
    const Fractional at = as_fractional(checked(atom.fractional, "positions"));
    const auto [entry, fresh] = site_at.try_emplace(atom.fractional, structure.sites.size());
    const bool shares = !fresh && atom.occupancy < 1;  // two whole atoms in one place are left to be refused
    if (!shares) structure.sites.push_back({at, {}});
    (shares ? structure.sites[entry->second] : structure.sites.back())
        .occupants.push_back({element, element, atom.occupancy, atom.charge, where});
  }
  return structure;
}

Conformation conformation_in(const Configuration& frame) {
  Conformation found{
      {checked(frame.lattice[0], "lattice"), checked(frame.lattice[1], "lattice"),
       checked(frame.lattice[2], "lattice")},
      mapped(frame.fractional, [](const Triple& at) { return as_fractional(checked(at, "positions")); })};
  check_lattice(found.lattice, "lattice");
  return found;
}

/// Those that a record of frames names, with the atoms that the cell has kept.
std::shared_ptr<const std::vector<Conformation>> chosen_frames(const std::vector<Configuration>& all,
                                                               const Frames& chosen, const std::vector<Atom>& atoms,
                                                               const Cell& cell) {
  auto frames = std::make_shared<std::vector<Conformation>>();
  const std::vector<bool> is_omitted =
      mapped(atoms, [&](const Atom& atom) { return cell.omitted.takes(atom.element, atom.element); });
  for (std::int64_t number = chosen.first; number <= chosen.last; number += chosen.step) {
    Conformation& frame = frames->emplace_back(conformation_in(all[number - 1]));
    std::size_t kept = 0;
    for (std::size_t n = 0; n < atoms.size(); ++n)
      if (!is_omitted[n]) frame.at[kept++] = frame.at[n];
    frame.at.resize(kept);
  }
  return frames;
}

}  // namespace

Crystal::Crystal(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

Crystal Crystal::load(const std::filesystem::path& file, const CrystalSettings& settings) {
  return Crystal(call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const InputLog inputs;
    Job job = read_one(file, checked_crystal(settings), notices);
    return data_of(std::move(job), notices, inputs.files());
  }));
}

Crystal::Saved Crystal::saved() const {
  std::string maps;
  for (const MapSpec& map : data_->maps) maps += describe_map(map);
  Saved all{job() + (maps.empty() ? "" : "maps:\n" + maps), data_->notices, data_->inputs};
  if (const std::optional<Frames>& frames = data_->model->solid().frames(); frames && frames->arrays)
    for (const auto& [lattice, at] : *frames->arrays)
      all.frames.push_back({{triple_of(lattice[0]), triple_of(lattice[1]), triple_of(lattice[2])},
                            mapped(at, [](const Fractional& each) { return triple_of(numbers_of(each)); })});
  return all;
}

Crystal Crystal::restored(const Saved& saved) {
  return Crystal(call(nullptr, {}, [&](Notices&) {
    Notices said_before;
    std::vector<Job> jobs = parse_jobs(saved.job, "saved crystal", {}, said_before);
    if (std::optional<Frames>& frames = jobs.at(0).problem.bodies.front().cell.frames;
        frames && !saved.frames.empty()) {
      frames->arrays = std::make_shared<const std::vector<Conformation>>(mapped(saved.frames, conformation_in));
      if (checksum_of_frames(*frames->arrays) != frames->checksum)
        refuse("saved crystal", "these are not the frames that were saved with it. Restore it as it was saved.");
    }
    auto data = data_of(std::move(jobs.at(0)), said_before, saved.inputs);
    data->notices = saved.notices;
    return data;
  }));
}

Crystal Crystal::from_atoms(const std::array<Triple, 3>& lattice, const std::vector<Atom>& atoms,
                            const std::array<bool, 3>& periodic, const CrystalSettings& settings) {
  return Crystal(call(settings.interrupt, settings.notify, [&](Notices& notices) {
    return data_of(
        {{}, bulk_problem(structure_of_atoms(lattice, atoms, periodic), checked_crystal(settings), notices), {}},
        notices);
  }));
}

Crystal Crystal::from_frames(const std::vector<Configuration>& frames, const std::vector<Atom>& atoms,
                             const std::array<bool, 3>& periodic, const CrystalSettings& settings) {
  return Crystal(call(settings.interrupt, settings.notify, [&](Notices& notices) {
    CrystalSettings options = checked_crystal(settings);
    const FrameRange range = options.frames.emplace(settings.frames.value_or(FrameRange{}));
    check_frame_range(range, option("frames"));
    const std::int64_t end = range.to.value_or(std::ssize(frames));
    if (std::max(range.from, end) > std::ssize(frames))
      refuse(option("frames"), "there are {} frames, and frame {} is asked for. They are counted from 1.",
             frames.size(), std::max(range.from, end));
    Frames chosen{range.from, end - (end - range.from) % range.step, range.step};
    chosen.where = option("frames");
    for (std::int64_t number = chosen.first; number <= chosen.last; number += chosen.step)
      if (frames[number - 1].fractional.size() != atoms.size())
        refuse(option("frames"), "frame {} has {} atoms, not {}. Choose frames that have the same atoms.", number,
               frames[number - 1].fractional.size(), atoms.size());
    std::vector<Atom> first = atoms;
    for (std::size_t n = 0; n < first.size(); ++n) first[n].fractional = frames[range.from - 1].fractional[n];
    Structure structure = structure_of_atoms(frames[range.from - 1].lattice, first, periodic);
    structure.frames = chosen;
    Problem problem = bulk_problem(std::move(structure), options, notices);
    Cell& cell = problem.bodies.front().cell;
    Frames& record = cell.frames.value();
    record.arrays = chosen_frames(frames, chosen, atoms, cell);
    record.checksum = checksum_of_frames(*record.arrays);
    return data_of({{}, std::move(problem), {}}, notices);
  }));
}

Crystal Crystal::cut(const std::vector<std::int64_t>& miller, std::optional<double> at,
                     const std::atomic<bool>* interrupt) const {
  return shaped({.cuts = {{miller, at}}}, interrupt);
}

Crystal Crystal::shaped(const Shaping& shaping, const std::atomic<bool>* interrupt) const {
  return Crystal(changed(*data_, interrupt, [&](Problem& problem, Notices& notices) {
    if (problem.bodies.size() > 1)
      refuse("shape", "this crystal has several parts. Shape each one before joining them.");
    add_shaping(shaping, problem.bodies.front(), notices);
  }));
}

Crystal Crystal::with_part(const Crystal& part, const std::optional<std::array<Triple, 3>>& rotation,
                           const Triple& shift, const std::atomic<bool>* interrupt) const {
  return Crystal(changed(*data_, interrupt, [&](Problem& problem, Notices&) {
    const Problem other = part.data_->model->problem();
    BodySpec body = other.bodies.front();
    const std::string where = fmt::format("part {}", problem.bodies.size() + 1);
    if (other.bodies.size() > 1 || body.placement.moves() || other.summation)
      refuse(where, "a part must be one crystal, in its own frame and without 'summation'. Add its parts one by one.");
    if (body.units != Units::volt || problem.bodies.front().units != Units::volt)
      refuse(where, "parts have no one bond length to measure by. Make both crystals in volts.");
    const Smearing& smearing = problem.bodies.front().smearing;
    if (body.smearing.all != smearing.all || body.smearing.by_key != smearing.by_key)
      refuse(where, "the parts differ in their smearing. Give both the same widths, by name for all of their ions.");
    if (body.radii != problem.bodies.front().radii)
      refuse(where, "the parts differ in their radii. Give both the same, for all of their elements.");
    if (std::ssize(problem.bodies) == limits::parts) refuse(where, "the limit is {} parts. Use fewer.", limits::parts);
    body.placement = {{}, {}, checked(shift, "shift"), where};
    if (rotation)
      body.placement.matrix = {checked((*rotation)[0], "rotation"), checked((*rotation)[1], "rotation"),
                               checked((*rotation)[2], "rotation")};
    problem.bodies.push_back(std::move(body));
    for (const std::filesystem::path& file : part.data_->inputs) InputLog::add(file);
    problem.tolerance = std::min(problem.tolerance, other.tolerance);
  }));
}

Face Crystal::face(const std::vector<std::int64_t>& miller, const Listener& notify) const {
  return call(nullptr, notify, [&](Notices& notices) {
    data_->model->solid().require_one_frame("faces are those of");
    const Body& body = data_->model->solid().first();
    const Int3 indices = miller_indices(miller, body.spec.cell, option("miller"), notices);
    Face face = face_of(body, indices, data_->model->tolerance(), option("miller"), notices);
    note_conventional_indices(indices, body.spec.cell, notices);
    return face;
  });
}

std::vector<StepEdge> Crystal::step_edges(const std::vector<std::int64_t>& miller,
                                          const std::vector<std::int64_t>& along, const Listener& notify) const {
  return call(nullptr, notify, [&](Notices& notices) {
    data_->model->solid().require_one_frame("faces are those of");
    const Body& body = data_->model->solid().first();
    const Int3 face = miller_indices(miller, body.spec.cell, option("miller"), notices);
    return step_edges_of(body, face, direction_indices(along, body.spec.cell, either("--step", "along"), notices),
                         notices);
  });
}

AtomList Crystal::atoms(std::optional<double> within) const {
  if (within) checked(*within, 0, limits::most_size, "within");
  data_->model->solid().require_one_frame("a list of atoms is that of");
  return call(nullptr, {}, [&](Notices&) { return atoms_of(data_->model->solid(), data_->maps, within); });
}

constexpr double widest_sphere = 30;  // in bonds

std::vector<PointIon> Crystal::ions_near(const Triple& centre, double radius) const {
  const Solid& solid = data_->model->solid();
  const std::string name = either("exclude", "radius");
  return call(nullptr, {}, [&](Notices&) {
    return as_point_ions(solid.ions_near(widen(checked(centre, either("exclude", "centre"))),
                                         checked(radius, 0, widest_sphere * solid.bond, name)));
  });
}

Triple Crystal::feature() const {
  const Body& body = data_->model->solid().first();
  const std::optional<Wide3> middle = middle_of_features(body);
  if (!middle)
    refuse("", "the solid has no step, island, pit or single defect for 'feature'. Give a position instead.");
  return triple_of(body.frame.to_solid(*middle));
}

std::vector<double> Crystal::stoichiometric_radii(const Triple& centre, double within) const {
  const Solid& solid = data_->model->solid();
  return call(nullptr, {}, [&](Notices&) {
    return potmap::stoichiometric_radii(solid, widen(checked(centre, "centre")),
                                        checked(within, 0, widest_sphere * solid.bond, "within"));
  });
}

std::array<Triple, 3> Crystal::lattice() const {
  const WideBasis rows = data_->model->solid().lattice();
  return {triple_of(rows[0]), triple_of(rows[1]), triple_of(rows[2])};
}

Conventions Crystal::conventions() const { return conventions_of(*data_->model); }

const std::vector<std::string>& Crystal::notices() const { return data_->notices; }

std::string Crystal::job() const { return describe_problem(data_->model->problem()); }

}  // namespace potmap
