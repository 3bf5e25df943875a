// Each frame has the first one's charges and settings, and its own positions.
#include "host/map/frame_terms.h"

#include "host/structure/trajectory.h"

namespace potmap {
namespace {

/// A slab stays in one piece, and in the same copy of its cell, however its ions cross the cell's border.
void unwrap_like(const Cell& first, Cell& cell) {
  const std::array<bool, 3> wrapped = cell.wrapped = first.frames.value().wrapped;
  Notices said_before;
  unwrap_open_axes(cell, said_before);
  for (int axis = 0; axis < 3; ++axis) {
    if (cell.periodic[axis] || !wrapped[axis]) continue;
    double drift = 0;
    for (std::size_t n = 0; n < cell.ions.size(); ++n) drift += cell.ions[n].at[axis] - first.ions[n].at[axis];
    const double cells = std::round(drift / static_cast<double>(cell.ions.size()));
    for (Ion& ion : cell.ions) ion.at[axis] -= cells;
  }
}

FrameModel model_of_frame(const Model& model, std::int64_t number, const Conformation& frame) {
  const Body& first = model.solid().first();
  BodySpec spec = first.spec;
  spec.cell.lattice = frame.lattice;
  for (std::size_t n = 0; n < frame.at.size(); ++n) spec.cell.ions[n].at = frame.at[n];
  unwrap_like(first.spec.cell, spec.cell);
  spec.cell.frames.reset();
  // An upright frame would follow this frame's own outermost ions.
  const WideBasis& axes = first.frame.axes;
  if (spec.upright.reset(); first.frame != Frame{})
    spec.placement = {
        {},
        narrow(WideBasis{
            {{axes[0].x, axes[1].x, axes[2].x}, {axes[0].y, axes[1].y, axes[2].y}, {axes[0].z, axes[1].z, axes[2].z}}}),
        narrow(first.frame.shift)};
  FrameModel own{.fixed_point = first.frame.shift};
  try {
    Notices said_before;
    own.model = make_model({{std::move(spec)}, model.tolerance(), {}}, said_before);
  } catch (const InputError& error) {
    refuse(first.spec.cell.frames.value().where, "frame {} cannot be summed. In the first frame's terms: {}", number,
           error.what());
  }
  if (frame.lattice == first.spec.cell.lattice) return own;
  const WideBasis reciprocal = dual(model.solid().lattice());
  for (int axis = 0; axis < 3; ++axis)
    own.strain[axis] = combine(project(reciprocal, identity<Wide>()[axis]), own.model->solid().lattice());
  return own;
}

/// The frames that wait to be summed together.
class MergedFrames {
 public:
  MergedFrames(const Model& model, const std::function<void(const MeshSource&, std::int64_t)>& take)
      : model_(model), body_(model.solid().first()), take_(take) {}

  void add(const Conformation& frame) {
    constexpr std::size_t most_charges = 250'000;
    if (places_.size() + frame.at.size() > most_charges) flush();
    places_.insert(places_.end(), frame.at.begin(), frame.at.end());
  }

  void flush() {
    if (places_.empty()) return;
    const std::vector<Ion>& ions = body_.spec.cell.ions;
    const auto frames = static_cast<double>(body_.spec.cell.frames.value().count());
    const PeriodicCharges charges{body_.frame.turned(std::vector(body_.lattice.begin(), body_.lattice.end())),
                                  places_.size(), [&](std::size_t n) {
                                    const Ion& ion = ions[n % ions.size()];
                                    return PeriodicCharges::Ion{
                                        body_.frame.to_solid(orthogonalize(places_[n], body_.lattice)),
                                        ion.charge / frames, ion.cloud};
                                  }};
    std::set<Cloud> clouds;
    for (const Ion& ion : ions) clouds.insert(ion.cloud);
    const auto density = static_cast<double>(static_cast<Wide>(places_.size()) / std::abs(determinant(body_.lattice)));
    take_({charges, charges, {clouds.begin(), clouds.end()}, density, body_.bond, body_.coulomb(), model_.tolerance()},
          std::ssize(places_) / std::ssize(ions));
    places_.clear();
  }

 private:
  const Model& model_;
  const Body& body_;
  const std::function<void(const MeshSource&, std::int64_t)>& take_;
  std::vector<Fractional> places_;
};

}  // namespace

void for_each_term(const Model& model, const std::function<void(const FrameModel&)>& single,
                   const std::function<void(const MeshSource&, std::int64_t)>& merged) {
  const Cell& cell = model.solid().first().spec.cell;
  MergedFrames waiting(model, merged);
  for_each_frame(cell, [&](std::int64_t number, const Conformation& frame) {
    if (merged && cell.periodic_axes() == 3 && frame.lattice == cell.lattice)
      waiting.add(frame);
    else
      single(model_of_frame(model, number, frame));
  });
  waiting.flush();
}

}  // namespace potmap
