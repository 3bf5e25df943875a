#include "host/solid/problem.h"

#include <algorithm>
#include <tuple>

#include "host/base/limits.h"
#include "host/base/text.h"

namespace potmap {
namespace {

auto content_of(const Ion& ion) { return std::tie(ion.at, ion.charge, ion.element, ion.label); }
auto content_of(const HalfSpace& side) { return std::tie(side.miller, side.at, side.whole, side.compensate); }
auto content_of(const Defect& d) { return std::tie(d.remove, d.position, d.element, d.charge, d.in_place, d.repeat); }

template <class T>
auto content_of(const std::vector<T>& list) {
  std::vector<decltype(content_of(list.front()))> contents;
  contents.reserve(list.size());
  for (const T& entry : list) contents.push_back(content_of(entry));
  return contents;
}

auto outline_of(const Problem& problem) {
  const Summation finite = problem.summation.value_or(Summation{0, 0, Growth::cube, ""});
  return std::tuple(problem.bodies.size(), problem.tolerance, finite.unit, finite.shells, finite.growth);
}

auto outline_of(const BodySpec& body) {
  return std::tuple(body.cell.lattice, body.cell.periodic, body.cell.wrapped, body.units, content_of(body.cuts),
                    content_of(body.carve), content_of(body.defects), body.placement.turn, body.placement.matrix,
                    body.placement.shift, body.cell.background, body.smearing.all, body.smearing.by_key,
                    body.layer_gap);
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
  for (std::size_t n = 0; n < a.bodies.size(); ++n) {
    if (const auto first = outline_of(a.bodies[n]), second = outline_of(b.bodies[n]); first != second)
      return first < second;
    if (const auto first = content_of(a.bodies[n].cell.ions), second = content_of(b.bodies[n].cell.ions);
        first != second)
      return first < second;
  }
  return false;
}

}  // namespace potmap
