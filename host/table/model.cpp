// Gives each piece its tables, and refuses a solid that does not converge.
#include "host/table/model.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/cell/lattice.h"
#include "host/solid/overlap.h"
#include "host/table/crystal_tables.h"
#include "host/table/edge_remedy.h"
#include "host/table/repeat_unit.h"
#include "host/table/softened_tables.h"

namespace potmap {
namespace {

/// In bonds. The two pieces round the ion's position differently, by up to 1e-14 d in a wide map, and that error over
/// the square of the distance must stay within the tightest tolerance.
constexpr double cancellation_reach = 0.45;

/// The tables for each kind of piece. They point into the solid, and keep it alive.
struct TablesFor {
  const std::shared_ptr<const Solid>& solid;
  const Body& body;
  double tolerance;
  const std::optional<Truncation>& truncation;

  SharedTables operator()(const CutCrystal* crystal) const {
    if (truncation) return truncation->tables({solid, crystal}, tolerance);
    return crystal->form() == Form::finite ? nullptr : crystal_tables({solid, crystal}, tolerance);
  }
  SharedTables operator()(const FiniteIons* ions) const { return finite_tables({solid, ions}, body); }
  SharedTables operator()(const RepeatedIons* ions) const {
    const auto charges = std::make_shared<const CutCrystal>(ions->net_charges(body));
    return charges->form() == Form::finite ? nullptr : radial_tables(charges, tolerance);
  }
};

std::vector<Imbalance> imbalances_of(const std::vector<SharedTables>& pieces) {
  std::vector<Imbalance> all;
  for (const SharedTables& piece : pieces)
    for (Imbalance& imbalance : piece->imbalances()) all.push_back(std::move(imbalance));
  return all;
}

bool takes_long_to_check(const std::vector<SharedTables>& pieces, const Body& body) {
  constexpr double most_work = 1e9;  // in terms
  return (body.form() == Form::edge || body.form() == Form::corner) && !body.crystal.base.is_wire() &&
         pieces.front()->estimate(body.bond, Order::potential).work > most_work;
}

/// Whether some copy of an ion that these defects take away may lie in the box.
bool removes_ion_in(const RepeatedIons& ions, const Box& box) {
  const WideBasis cell = completed(ions.translations);
  const Box span = box_around(box.corners(), cell);
  return std::ranges::any_of(ions.removed, [&](const PlacedIon& ion) {
    for (auto open = static_cast<int>(ions.translations.size()); open < 3; ++open)
      if (const Wide at = dot(cell[open], ion.position); at < span.low[open] || at > span.high[open]) return false;
    return true;
  });
}

/// A cut or a defect would have to be found anew in each frame, and reduced units would differ among them.
void check_frames(const Problem& problem) {
  for (const BodySpec& body : problem.bodies) {
    if (!body.cell.frames) continue;
    if (body.has_shape() || !body.defects.empty() || problem.bodies.size() > 1 || problem.summation)
      refuse(
          body.cell.frames->where,
          "a mean over frames takes the atoms as the trajectory has them, so it has no shape, defects, other parts or "
          "summation. For a slab, give 'periodic'; or choose one frame with 'block'.");
    if (body.units != Units::volt)
      refuse(body.cell.frames->where, "frames have no one bond length to measure by. Use 'units: volt'.");
  }
}

}  // namespace

Model::Model(std::shared_ptr<const Solid> solid, double tolerance, std::optional<Summation> summation, Notices& notices,
             Scrutiny scrutiny)
    : solid_(std::move(solid)), tolerance_(tolerance) {
  if (summation) truncation_.emplace(*solid_, std::move(*summation));
  const double share = tolerance_of_each_piece();
  std::vector<SharedTables> to_confirm;
  for (const Body& body : solid_->bodies) {
    std::vector<SharedTables> own;
    for (const Piece& piece : body.pieces())
      if (const SharedTables tables = softened_tables(
              std::visit(TablesFor{solid_, body, share, truncation_}, piece.ions), {solid_, &body}, piece, share)) {
        own.push_back(placed_tables(tables, body.frame, body));
        origins_.push_back({&body, piece});
      }
    append(pieces_, own);
    if (!own.empty()) bodies_.push_back(own);
    if (scrutiny == Scrutiny::quick && takes_long_to_check(own, body)) {
      notices.push_back(note("{}: a dry run does not check whether this shape's edges are neutral, as that takes long.",
                             body.spec.cell.where));
      continue;
    }
    append(to_confirm, own);
    try {
      require_balance(imbalances_of(own));
    } catch (ChargedEdge& edge) {
      edge.body = &body - solid_->bodies.data();
      throw;
    }
  }
  for (const SharedTables& piece : to_confirm) piece->confirm(notices);
}

std::optional<Model::Origin> Model::origin_of(const SharedTables& tables) const {
  const auto found = std::ranges::find(pieces_, tables);
  return found == pieces_.end() ? std::nullopt : std::optional(origins_[found - pieces_.begin()]);
}

double Model::tolerance_of_each_piece() const {
  double infinite = 0;
  for (const Body& body : solid_->bodies) infinite += static_cast<double>(1 + body.layers.size() + body.rows.size());
  return std::max(std::min(tolerance_, limits::tightest_tolerance), tolerance_ / infinite);
}

Model Model::with_tolerance(double tolerance) const {
  Notices said_before;
  return {solid_, tolerance, truncation_ ? std::optional(truncation_->summation()) : std::nullopt, said_before};
}

Problem Model::problem() const {
  return {mapped(solid_->bodies, &Body::spec), tolerance_,
          truncation_ ? std::optional(truncation_->summation()) : std::nullopt};
}

double Model::cancellations_near(const Box& box) const {
  double count = 0;
  for (const Body& body : solid_->bodies) {
    if (body.spec.smearing.any()) continue;  // clouds have no poles
    const Box around = body.frame.to_body(box).grown(cancellation_reach * body.bond);
    for (const auto* repeats : {&body.layers, &body.rows})
      if (std::ranges::any_of(*repeats, [&](const RepeatedIons& ions) { return removes_ion_in(ions, around); }))
        return never;
    if (body.changes)
      for (const PlacedIon& ion : body.changes->removed) count += around.contains(ion.position);
  }
  return count;
}

void Model::check_points(const std::vector<Wide3>& points, const std::string& what, Notices& notices) const {
  refuse_overlaps(*solid_, points, notices);
  if (truncation_) truncation_->warn_near_border(solid_->first(), points, what, notices);
}

void Model::check_grid(const Grid& grid, const std::string& what, Notices& notices) const {
  refuse_overlaps(*solid_, {box_around(grid.corners(), widen(grid.frame()))}, notices);
  if (truncation_) truncation_->warn_near_border(solid_->first(), grid.corners(), what, notices);
}

SharedModel make_model(Problem problem, Notices& notices, Scrutiny scrutiny) {
  check_frames(problem);
  auto solid = std::make_shared<const Solid>(make_solid(std::move(problem.bodies), problem.tolerance, notices));
  warn_of_crowding(*solid, notices);
  try {
    return std::make_shared<const Model>(solid, problem.tolerance, problem.summation, notices, scrutiny);
  } catch (const ChargedEdge& edge) {
    const Body& body = solid->bodies[edge.body];
    refuse("", "{} {}", edge.message(body.described_vector(edge.period)), remedy_for(edge, body, problem.tolerance));
  }
}

}  // namespace potmap
