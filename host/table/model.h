// A model: a solid with the tables of its pieces.
#pragma once

#include "host/base/grid.h"
#include "host/table/truncation.h"

namespace potmap {

/// Whether the checks of convergence are made even where they take seconds. A dry run leaves those to the real one.
enum class Scrutiny : std::uint8_t { full, quick };

/// A problem made ready to be summed: its solid, and the tables of each piece. It is made once and never changes.
class Model {
 public:
  /// Refuses a solid whose potential does not exist, or cannot be had to the tolerance.
  Model(std::shared_ptr<const Solid> solid, double tolerance, std::optional<Summation> summation, Notices& notices,
        Scrutiny scrutiny = Scrutiny::full);

  [[nodiscard]] const Solid& solid() const { return *solid_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  /// Only the paper's finite sum has one.
  [[nodiscard]] const std::optional<Truncation>& truncation() const { return truncation_; }
  /// Of what is summed: that of the least periodic body that has no end. A truncated sum is finite.
  [[nodiscard]] Form form() const { return truncation_ ? Form::finite : solid_->form(); }
  /// With every choice made.
  [[nodiscard]] Problem problem() const;
  [[nodiscard]] Model with_tolerance(double tolerance) const;

  /// For each piece that has any ions.
  [[nodiscard]] const std::vector<SharedTables>& pieces() const { return pieces_; }
  /// The same, body by body.
  [[nodiscard]] const std::vector<std::vector<SharedTables>>& bodies() const { return bodies_; }
  struct Origin {
    const Body* body;
    Piece piece;
  };
  /// Nothing unless it is one of those, as what comes of a split is not.
  [[nodiscard]] std::optional<Origin> origin_of(const SharedTables& tables) const;
  /// The errors of the infinite pieces add up, so they share the tolerance.
  [[nodiscard]] double tolerance_of_each_piece() const;
  /// In how many places in or next to the box one piece takes away an ion of another. The two terms cancel there, so
  /// the pieces cannot be summed apart without losing digits. A place that repeats counts as infinitely many.
  [[nodiscard]] double cancellations_near(const Box& box) const;

  /// Is asked before values are computed. It refuses bodies that overlap there. Any warning starts with `what`.
  void check_points(const std::vector<Wide3>& points, const std::string& what, Notices& notices) const;
  void check_grid(const Grid& grid, const std::string& what, Notices& notices) const;

 private:
  std::shared_ptr<const Solid> solid_;
  double tolerance_;
  std::optional<Truncation> truncation_;
  std::vector<SharedTables> pieces_;
  std::vector<Origin> origins_;  ///< of each of those
  std::vector<std::vector<SharedTables>> bodies_;
};
using SharedModel = std::shared_ptr<const Model>;

SharedModel make_model(Problem problem, Notices& notices, Scrutiny scrutiny = Scrutiny::full);

}  // namespace potmap
