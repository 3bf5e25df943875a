// Joins the tables of all pieces into one list of charges.
#include "host/analysis/point_charges.h"

#include <algorithm>

#include "host/analysis/levels.h"
#include "host/solid/overlap.h"
#include "host/tree/zones.h"

namespace potmap {

ChargeTable table_of_all(const Model& model, const Ball& ball, double margin,
                         const std::function<ChargeTable(const PieceTables&)>& build) {
  std::optional<ChargeTable> all;
  for (const SharedTables& piece : model.pieces()) {
    const ChargeTable own = build(*piece);
    all = ChargeTable(*(all ? merged(*all, own, {}, model.solid()) : own).charges(), ball.radius, margin);
  }
  return std::move(*all);
}

PointCharges listed(const std::vector<Charge>& charges, const Ball& ball) {
  PointCharges result{{}, {}, triple_of(ball.centre), ball.radius, {}, {}, fmt::format("{} charges; ", charges.size())};
  for (const Charge& charge : charges) {
    result.positions.push_back(triple_of(ball.centre + widen(position_of(charge))));
    result.charges.push_back(charge.q);
  }
  return result;
}

void require_charges_alone(const Solid& solid) {
  solid.require_one_frame("a table is made of");
  solid.require_point_charges("a table is made of");
  if (solid.has_background())
    refuse(solid.first().spec.cell.where,
           "no table of point charges gives the potential of a background. Use 'neutralize'{} in its place.",
           either(" (--neutralize)"));
}

std::string region_of(const Ball& ball, const Solid& solid) {
  return fmt::format("within {:.6g} {} of {}", ball.radius, solid.length_name(), show(narrow(ball.centre)));
}

PointCharges table_of(const Model& model, const std::vector<MapSpec>& maps, int threads, Notices& notices) {
  const Solid& solid = model.solid();
  require_charges_alone(solid);
  std::vector<Wide3> corners;
  for (const MapSpec& map : maps)
    for (const Wide3& corner : map.grid().corners()) corners.push_back(corner);
  if (corners.empty()) corners = corners_of(solid.first().frame.shift, solid.lattice());
  refuse_overlaps(solid, {box_around(corners)}, notices);
  Ball ball = Zones(corners).ball({});
  ball.radius = std::max(ball.radius, solid.bond / 2);
  // A table of units lists each site once, so there every removed ion has to be found, however far.
  const ChargeTable table = table_of_all(model, ball, never, [&](const PieceTables& piece) {
    return piece.build({ball, Order::potential, threads, piece.made_of_units() ? std::optional(never) : std::nullopt});
  });
  PointCharges result = listed(*table.charges(), ball);
  result.summary += model.truncation() ? "the paper's finite table"
                                       : fmt::format("they give the potential {}, to a tolerance of {:g}",
                                                     region_of(ball, solid), model.tolerance());
  return result;
}

}  // namespace potmap
