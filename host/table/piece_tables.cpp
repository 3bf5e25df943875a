// The tables of a finite piece, and of one that is turned or shifted.
#include "host/table/piece_tables.h"

#include <algorithm>

namespace potmap {
namespace {

class FiniteTables final : public PieceTables {
 public:
  FiniteTables(std::shared_ptr<const FiniteIons> ions, const Scale& scale) : ions_(std::move(ions)), scale_(scale) {
    std::vector<Wide3> positions;
    ions_->for_each([&](const PlacedIon& ion, int) { positions.push_back(ion.position); });
    if (!positions.empty()) volume_ = static_cast<double>(box_around(positions).grown(scale.bond / 2).volume());
  }

  [[nodiscard]] std::vector<Wide3> periods() const override { return {}; }

  /// The charges are taken as spread over the ball, or over their own box if that is smaller, but no closer than a
  /// bond.
  [[nodiscard]] TableEstimate estimate(double radius, Order /*order*/) const override {
    const auto count = static_cast<double>(ions_->added.size() + ions_->removed.size());
    const double taken = std::min(volume_, ball_volume(radius + scale_.bond));
    return {never, count, count, 0, std::min(count / taken, std::pow(scale_.bond, -3))};
  }

  [[nodiscard]] ChargeTable build(const TableRequest& request) const override {
    std::vector<Charge> charges;
    charges.reserve(ions_->added.size() + ions_->removed.size());
    for (const PlacedIon& ion : ions_->removed)
      charges.push_back(charge_at(narrow(ion.position - request.ball.centre), -ion.charge));
    for (const PlacedIon& ion : ions_->added)
      charges.push_back(charge_at(narrow(ion.position - request.ball.centre), ion.charge));
    return {std::move(charges), request.ball.radius, scale_.bond};
  }

  [[nodiscard]] bool made_of_units() const override { return true; }

 private:
  std::shared_ptr<const FiniteIons> ions_;
  Scale scale_;
  double volume_ = never;  ///< of the box around them
};

/// The charges are turned, and not the points, so fields and gradients come out in the solid's frame.
class PlacedTables final : public PieceTables {
 public:
  PlacedTables(SharedTables own, const Frame& frame, const Scale& scale)
      : own_(std::move(own)), frame_(frame), scale_(scale) {}

  [[nodiscard]] std::vector<Wide3> periods() const override { return frame_.turned(own_->periods()); }
  [[nodiscard]] TableEstimate estimate(double radius, Order order) const override {
    return own_->estimate(radius, order);
  }

  [[nodiscard]] ChargeTable build(const TableRequest& request) const override {
    TableRequest own_request = request;
    own_request.ball.centre = frame_.to_body(request.ball.centre);
    const ChargeTable own = own_->build(own_request);
    std::vector<Charge> charges = *own.charges();
    for (Charge& charge : charges) charge = charge_at(narrow(frame_.turned(widen(position_of(charge)))), charge.q);
    return {std::move(charges), request.ball.radius, scale_.bond, own.softened()};
  }

  void check_size(const Ball& ball, Order order) const override {
    own_->check_size({frame_.to_body(ball.centre), ball.radius}, order);
  }
  [[nodiscard]] std::vector<Imbalance> imbalances() const override {
    std::vector<Imbalance> imbalances = own_->imbalances();
    for (Imbalance& imbalance : imbalances) imbalance.axis = frame_.turned(imbalance.axis);
    return imbalances;
  }
  void confirm(Notices& notices) const override { own_->confirm(notices); }
  [[nodiscard]] std::vector<SharedTables> split() const override {
    std::vector<SharedTables> pieces = own_->split();
    for (SharedTables& piece : pieces) piece = placed_tables(piece, frame_, scale_);
    return pieces;
  }
  [[nodiscard]] std::int64_t finite_size() const override { return own_->finite_size(); }
  [[nodiscard]] bool made_of_units() const override { return own_->made_of_units(); }

 private:
  SharedTables own_;
  Frame frame_;
  Scale scale_;
};

}  // namespace

SharedTables finite_tables(std::shared_ptr<const FiniteIons> ions, const Scale& scale) {
  return std::make_shared<FiniteTables>(std::move(ions), scale);
}

SharedTables placed_tables(SharedTables own, const Frame& frame, const Scale& scale) {
  return frame == Frame{} ? own : std::make_shared<PlacedTables>(std::move(own), frame, scale);
}

}  // namespace potmap
