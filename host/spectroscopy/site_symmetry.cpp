// An operation is fixed by where it takes two ions, and by its hand. The numbers of each kind name the group.
#include "host/spectroscopy/site_symmetry.h"

#include <algorithm>
#include <map>

#include "host/base/error.h"

namespace potmap {
namespace {

/// Each is a digit for the numbers of operations -6, -4, -3, m, -1, 2, 3, 4 and 6.
const std::map<std::string, const char*>& point_groups() {
  static const std::map<std::string, const char*> all{
      {"000000000", "1 (C1)"},    {"000010000", "-1 (Ci)"},    {"000001000", "2 (C2)"},
      {"000100000", "m (Cs)"},    {"000111000", "2/m (C2h)"},  {"000003000", "222 (D2)"},
      {"000201000", "mm2 (C2v)"}, {"000313000", "mmm (D2h)"},  {"000001020", "4 (C4)"},
      {"020001000", "-4 (S4)"},   {"020111020", "4/m (C4h)"},  {"000005020", "422 (D4)"},
      {"000401020", "4mm (C4v)"}, {"020203000", "-42m (D2d)"}, {"020515020", "4/mmm (D4h)"},
      {"000000200", "3 (C3)"},    {"002010200", "-3 (S6)"},    {"000003200", "32 (D3)"},
      {"000300200", "3m (C3v)"},  {"002313200", "-3m (D3d)"},  {"000001202", "6 (C6)"},
      {"200100200", "-6 (C3h)"},  {"202111202", "6/m (C6h)"},  {"000007202", "622 (D6)"},
      {"000601202", "6mm (C6v)"}, {"200403200", "-6m2 (D3h)"}, {"202717202", "6/mmm (D6h)"},
      {"000003800", "23 (T)"},    {"008313800", "m-3 (Th)"},   {"000009860", "432 (O)"},
      {"060603800", "-43m (Td)"}, {"068919860", "m-3m (Oh)"}};
  return all;
}

std::string name_of_group(const std::vector<WideBasis>& operations) {
  constexpr std::array<std::pair<int, int>, 9> hands_and_traces{
      {{-1, -2}, {-1, -1}, {-1, 0}, {-1, 1}, {-1, -3}, {1, -1}, {1, 0}, {1, 1}, {1, 2}}};
  std::string digits;
  std::ptrdiff_t named = 1;
  for (const auto& kind : hands_and_traces) {
    const auto count = std::ranges::count_if(operations, [&](const WideBasis& turn) {
      return determinant(turn) * kind.first > 0 && std::abs(turn[0].x + turn[1].y + turn[2].z - kind.second) < 0.05L;
    });
    digits += std::to_string(count);
    named += count;
  }
  if (named == std::ssize(operations) && point_groups().contains(digits)) return point_groups().at(digits);
  return fmt::format("of order {}, and no crystal's", operations.size());
}

}  // namespace

std::string point_group_of(const std::vector<PlacedIon>& ions, double precision, bool is_complete,
                           const std::function<bool(const WideBasis&)>& also_keeps) {
  if (ions.empty()) return "spherical";
  const auto is_like = [&](const PlacedIon& a, const PlacedIon& b) {
    return std::abs(norm(a.position) - norm(b.position)) < precision && a.element == b.element &&
           std::abs(a.charge - b.charge) < 1e-6;
  };
  const PlacedIon& first = ions.front();
  const auto sine = [&](const PlacedIon& ion) { return norm(cross(unit(ion.position), unit(first.position))); };
  const Wide widest = sine(std::ranges::max(ions, {}, sine));
  if (widest * norm(first.position) < precision) return "linear";
  const PlacedIon& second = *std::ranges::find_if(ions, [&](const PlacedIon& ion) { return sine(ion) > widest / 3; });

  const auto has_image = [&](const PlacedIon& ion, const WideBasis& turn) {
    const Wide distance = norm(ion.position), slack = precision * (1 + distance / norm(first.position));
    if (!is_complete && distance > norm(ions.back().position) - slack) return true;
    const Wide3 image = combine(ion.position, turn);
    auto other = std::ranges::lower_bound(ions, distance - 2 * precision, {},
                                          [](const PlacedIon& each) { return norm(each.position); });
    for (; other != ions.end() && norm(other->position) < distance + 2 * precision; ++other)
      if (is_like(ion, *other) && norm(other->position - image) < slack) return true;
    return false;
  };
  const auto alike = [&](const PlacedIon& ion) {
    std::vector<Wide3> found;
    for (const PlacedIon& other : ions)
      if (is_like(ion, other)) found.push_back(other.position);
    return found;
  };
  const WideBasis from = frame_along(WideBasis{first.position, second.position}, 2);
  std::vector<WideBasis> operations;
  for (const Wide3& a : alike(first))
    for (const Wide3& b : alike(second)) {
      if (std::abs(norm(a - b) - norm(first.position - second.position)) > 2 * precision) continue;
      for (const Wide hand : {1, -1}) {
        WideBasis to = frame_along(WideBasis{a, b}, 2), turn;
        to[2] = hand * to[2];
        for (int axis = 0; axis < 3; ++axis) turn[axis] = combine(project(from, identity<Wide>()[axis]), to);
        if (std::ranges::all_of(ions, [&](const PlacedIon& ion) { return has_image(ion, turn); }) && also_keeps(turn))
          operations.push_back(turn);
      }
    }
  return name_of_group(operations);
}

}  // namespace potmap
