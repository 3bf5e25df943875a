// The command `potmap fit`.
#include <algorithm>

#include "host/base/lists.h"
#include "host/cli/console.h"

namespace potmap::cli {
namespace {

void print_fit(const Fit& fit) {
  const auto radii =
      mapped(fit.radii, [](const auto& each) { return fmt::format("{} {:g}", each.first, each.second); });
  print(fmt::format("Fitted to the {} in {}, at {} points\n", fit.as, fit.unit, fit.points));
  print(wrapped(fmt::format("Radii in A: {}", fmt::join(radii, ", "))) + '\n');
  print(fmt::format("{:>6}  {:<8}{:>6}{:>12}{:>10}\n", "atom", "element", "count", "charge", "error"));
  for (int n = 0; n < std::ssize(fit.groups); ++n)
    if (fit.groups[n] == n)
      print(fmt::format("{:>6}  {:<8}{:>6}{:>+12.6f}{:>10.2g}\n", n + 1, fit.elements[n],
                        std::ranges::count(fit.groups, n), fit.charges[n], fit.errors[n]));
  print(fmt::format("\nThe grid's rms about its mean: {:.4g} V\nLeft by these charges:         {:.4g} V\n", fit.spread,
                    fit.rms));
  if (fit.rms_formal) print(fmt::format("Left by formal charges:        {:.4g} V\n", *fit.rms_formal));
}

}  // namespace

int fit(const Arguments& arguments) {
  Caller caller(arguments);
  FitSettings settings = arguments.fit;
  settings.output = arguments.output;
  const Fit found = fit_charges(arguments.input, settings, caller.compute());
  caller.print_notices();
  if (!arguments.json) return print_fit(found), 0;
  Json json = as_json(found);
  if (!arguments.output.empty()) json["file"] = arguments.output;
  print_json(json);
  return 0;
}

}  // namespace potmap::cli
