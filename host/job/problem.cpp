#include "host/job/problem.h"

#include <algorithm>
#include <tuple>

#include "host/base/limits.h"
#include "host/base/text.h"

namespace potmap {
namespace {

auto content_of(const Ion& ion) { return std::tie(ion.at, ion.charge, ion.element, ion.label); }
auto content_of(const HalfSpace& side) { return std::tie(side.miller, side.at); }
auto content_of(const Defect& d) { return std::tie(d.remove, d.position, d.element, d.charge, d.in_place); }

template <class T>
auto content_of(const std::vector<T>& list) {
  std::vector<decltype(content_of(list.front()))> contents;
  contents.reserve(list.size());
  for (const T& entry : list) contents.push_back(content_of(entry));
  return contents;
}

auto outline_of(const Problem& problem) {
  const SolidSpec& solid = problem.solid;
  const Summation finite = problem.summation.value_or(Summation{0, 0, Growth::cube, ""});
  return std::tuple(solid.cell.lattice, solid.cell.periodic, solid.cell.wrapped, solid.units, problem.tolerance,
                    finite.unit, finite.shells, finite.growth, content_of(solid.cuts), content_of(solid.carve),
                    content_of(solid.defects));
}

}  // namespace

int parse_unit(const std::string& text, const std::string& where) {
  std::string digits = lowercase(trim(text));
  if (digits.starts_with("ru")) digits.erase(0, digits.starts_with("ru-") ? 3 : 2);
  const std::optional<std::int64_t> p = parse_integer(digits);
  if (!p || *p < limits::smallest_unit || *p > limits::largest_unit)
    refuse(where, "'{}' is not a repeat unit. Use RU-{} to RU-{}.", excerpt(text), limits::smallest_unit,
           limits::largest_unit);
  return static_cast<int>(*p);
}

bool ByContent::operator()(const Problem& a, const Problem& b) const {
  if (const auto first = outline_of(a), second = outline_of(b); first != second) return first < second;
  return content_of(a.solid.cell.ions) < content_of(b.solid.cell.ions);
}

}  // namespace potmap
