// The remainder: the integral of (2) in docs/method.md.
#pragma once

#include <memory>
#include <optional>

#include "host/shape/stack.h"
#include "host/table/local_expansion.h"
#include "host/table/taper.h"

namespace potmap {

/// What a radial taper takes away is smooth, so the ions in it act only through their mean charge. That is zero in
/// the bulk, but not on a charged layer or row. A Remainder puts that part back, out to infinity.
class Remainder {
 public:
  virtual ~Remainder() = default;
  /// The work of adding it, in terms q/r, for a taper that ends here. fill(radius) is the crystal's share of a ball.
  [[nodiscard]] virtual double work(double taper_end, const std::function<double(double)>& fill) const = 0;
  /// The charge that only the remainder can tell.
  [[nodiscard]] virtual std::vector<Imbalance> imbalances() const { return {}; }
  /// Refuses what cannot be summed although its charges balance.
  virtual void confirm(double /*tolerance*/) const {}
  /// The expansion's third axis must be along this direction.
  [[nodiscard]] virtual Wide3 axis() const = 0;
  /// Adds the mean charge times (1 - taper), around `centre`.
  virtual void add_to(LocalExpansion& expansion, const Wide3& centre, const RadialTaper& taper) const = 0;
};

/// Every layer of the stack as a uniform sheet.
std::unique_ptr<Remainder> make_sheets(Stack stack);

/// For a base that repeats along one direction: every charged row as a uniform line.
std::unique_ptr<Remainder> make_rows(const CutCrystal& crystal, double tolerance);

/// For a flat face whose cell is long and narrow. The taper need only smooth out its short period: beyond that the rows
/// along it are lines, under a second taper of this width, and beyond that the layers are sheets.
std::unique_ptr<Remainder> make_lines_and_sheets(const CutCrystal& crystal, double width);

}  // namespace potmap
