#pragma once

#include <memory>
#include <optional>

#include "host/crystal/stack.h"
#include "host/table/expansion.h"
#include "host/table/taper.h"

namespace potmap {

/// What a radial taper takes away is smooth, so the ions in it act only through their mean charge. That is zero in
/// the bulk, but not on a charged layer or row. A Remainder puts that part back, out to infinity.
class Remainder {
 public:
  virtual ~Remainder() = default;
  /// About how many ions take as long to stream as this takes to add.
  [[nodiscard]] virtual double cost() const = 0;
  /// The expansion's third axis must be along this direction.
  [[nodiscard]] virtual Wide3 axis() const = 0;
  /// Adds the mean charge times (1 - taper), around `centre`.
  virtual void add_to(Expansion& expansion, const Wide3& centre, const RadialTaper& taper) const = 0;
};

/// Every layer of the stack as a uniform sheet.
std::unique_ptr<Remainder> make_sheets(Stack stack);

/// For a base that repeats along one direction: every charged row as a uniform line.
/// Refuses a charged edge, and faces whose dipole layers differ.
std::unique_ptr<Remainder> make_rows(const Solid& solid, double tolerance);

/// The sites of the motif whose rows of ions along a lattice direction carry a net charge.
std::vector<std::size_t> sites_in_charged_rows(const Solid& solid, const Int3& direction);

}  // namespace potmap
