// The command `potmap crystal-field`.
#include <algorithm>
#include <span>

#include "host/cli/console.h"

namespace potmap::cli {
namespace {
using Coefficient = CrystalField::Coefficient;

void print_coefficients(const CrystalField& field, const std::vector<Coefficient>& shown,
                        const Conventions& conventions) {
  constexpr std::size_t side_by_side = 4;
  print(fmt::format(
      "\nCoefficients in {}, with each element's share{}\n", conventions.reduced_units ? "reduced units" : "V/A^l",
      field.shared_within ? fmt::format(" out to {:.4g} {}", *field.shared_within, length_name(conventions)) : ""));
  std::vector<std::string> names;
  for (const auto& entry : field.coefficients.front().shares) names.push_back(entry.first);
  for (std::size_t first = 0; first == 0 || first < names.size(); first += side_by_side) {
    const auto some = std::span(names).subspan(first, std::min(side_by_side, names.size() - first));
    print(fmt::format("{:>2}{:>4}{:>19}{:>9}{:>11}\n", "l", "m", "value", "error", fmt::join(some, "")));
    for (const Coefficient& term : shown) {
      const auto unless_zero = [&](double value) { return std::abs(value) > term.error ? value : 0; };
      print(fmt::format("{:>2}{:>4}{:>19.{}f}{:>9.0e}", term.l, term.m, unless_zero(term.value),
                        good_decimals(conventions) + 1, term.error));
      for (const std::string& name : some) print(fmt::format("{:>11.4g}", unless_zero(term.shares.at(name))));
      print("\n");
    }
  }
}

void print_parameters(const CrystalField& field, const std::vector<Coefficient>& shown) {
  if (!field.radial) return;
  print(fmt::format("\nRadial integrals in bohr^l: {:.6g}\n  ({})\nParameters in meV\n{:>2}{:>4}{:>19}{}\n",
                    fmt::join(*field.radial, ", "), field.radial_source, "l", "m", "Wybourne",
                    field.stevens.empty() ? "" : fmt::format("{:>19}", "Stevens")));
  for (std::size_t n = 0; n < field.wybourne.size(); ++n) {
    const CrystalField::Parameter& own = field.wybourne[n];
    if (std::ranges::none_of(shown, [&](const Coefficient& term) { return term.l == own.l && term.m == own.m; }))
      continue;
    print(fmt::format("{:>2}{:>4}{:>19.9g}{}\n", own.l, own.m, own.value,
                      field.stevens.empty() ? "" : fmt::format("{:>19.9g}", field.stevens[n].value + 0.0)));
  }
}

}  // namespace

int crystal_field(const Arguments& arguments) {
  Caller caller(arguments);
  const Crystal crystal = caller.load();
  const CrystalField field = crystal.crystal_field(arguments.crystal_field, caller.compute());
  const Conventions conventions = crystal.conventions();
  caller.print_notices();
  if (arguments.json) {
    Json json = as_json(field);
    for (const char* key : {"shared_within", "stevens", "wybourne", "radial"})
      if (json[key].empty()) json.erase(key);
    if (!field.radial) json.erase("radial_source");
    add_zero(json, conventions);
    print_json(json);
    return 0;
  }
  print(fmt::format("{}: {} at{}\nSite symmetry: {}\n", conventions.formula,
                    field.site.empty() ? "the point" : field.site, columns(field.position), field.symmetry));
  for (int axis = 0; axis < 3; ++axis) print(fmt::format("{} axis:{}\n", "xyz"[axis], columns(field.axes[axis])));
  std::vector<Coefficient> shown = field.coefficients;
  std::erase_if(shown, [&](const Coefficient& term) { return !arguments.all && std::abs(term.value) <= term.error; });
  print_coefficients(field, shown, conventions);
  print_parameters(field, shown);
  return 0;
}

}  // namespace potmap::cli
