#include "host/table/model.h"

#include <algorithm>

#include "host/table/crystal_tables.h"
#include "host/table/repeat_unit.h"

namespace potmap {
namespace {

/// In bonds. The two parts round the ion's position differently, by up to 1e-14 d in a wide map, and that error over
/// the square of the distance must stay within the tightest tolerance.
constexpr double cancellation_reach = 0.45;

/// The tables for each kind of part. They point into the solid, and keep it alive.
struct TablesFor {
  const std::shared_ptr<const Solid>& solid;
  double tolerance;
  const std::optional<Summation>& summation;

  SharedTables operator()(const CutCrystal& crystal) const {
    if (summation) return paper_tables({solid, &crystal}, tolerance, *summation);
    return crystal.base.empty ? nullptr : crystal_tables({solid, &crystal}, tolerance);
  }
  SharedTables operator()(const FiniteIons& ions) const { return finite_tables({solid, &ions}, *solid); }
};

std::vector<Imbalance> imbalances_of(const std::vector<SharedTables>& parts) {
  std::vector<Imbalance> all;
  for (const SharedTables& part : parts)
    for (Imbalance& imbalance : part->imbalances()) all.push_back(std::move(imbalance));
  return all;
}

}  // namespace

Model::Model(std::shared_ptr<const Solid> solid, double tolerance, std::optional<Summation> summation, Notices& notices)
    : solid_(std::move(solid)), tolerance_(tolerance), summation_(std::move(summation)) {
  for (const Part& part : solid_->parts) {
    if (const SharedTables own = std::visit(TablesFor{solid_, tolerance_, summation_}, part.ions))
      parts_.push_back(placed_tables(own, part.frame, *solid_));
    if (const auto* finite = std::get_if<FiniteIons>(&part.ions))
      for (const PlacedIon& ion : finite->removed) cancellations_.push_back(part.frame.to_solid(ion.position));
  }
  require_balance(imbalances_of(parts_));
  for (const SharedTables& part : parts_) part->confirm(notices);
}

Model Model::with_tolerance(double tolerance) const {
  Notices said_before;
  return {solid_, tolerance, summation_, said_before};
}

std::int64_t Model::cancellations_near(const Box& box) const {
  const Box around = box.grown(cancellation_reach * solid_->bond);
  return std::count_if(cancellations_.begin(), cancellations_.end(),
                       [&](const Wide3& place) { return around.contains(place); });
}

void Model::warn_near_border(const std::vector<Wide3>& points, const std::string& what, Notices& notices) const {
  if (!summation_) return;
  const Ball core = paper_table_core(solid_->crystal(), *summation_);
  if (std::any_of(points.begin(), points.end(),
                  [&](const Wide3& p) { return norm(p - core.centre) > core.radius / 2; }))
    notices.push_back(warning(summation_->where,
                              "{} near the border of the {}-shell table, where the finite sum departs from "
                              "the crystal's potential. Use more shells, or remove 'summation'.",
                              what, summation_->shells));
}

SharedModel make_model(const Problem& problem, Notices& notices) {
  auto solid = std::make_shared<const Solid>(make_solid(problem.solid, problem.tolerance, notices));
  return std::make_shared<const Model>(std::move(solid), problem.tolerance, problem.summation, notices);
}

}  // namespace potmap
