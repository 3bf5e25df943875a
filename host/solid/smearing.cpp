#include "host/solid/smearing.h"

#include <set>

#include "host/base/text.h"

namespace potmap {

double Smearing::width_of(const std::string& element, const std::string& label) const {
  if (by_key.empty()) return all.value_or(0);
  if (const auto exact = by_key.find(label); exact != by_key.end()) return exact->second;
  for (const std::string* name : {&label, &element})
    for (const auto& [key, width] : by_key)
      if (lowercase(key) == lowercase(*name)) return width;
  refuse(where, "no width is given for {}. Add one, as in '{}: 0.7', since every ion becomes a cloud.", label, element);
}

double Smearing::width_of(const std::string& element, const Cell& cell) const {
  if (by_key.empty() || by_key.contains(element)) return width_of(element, element);
  std::set<double> widths;
  for (const Ion& ion : cell.ions)
    if (ion.element == element) widths.insert(ion.width);
  return widths.size() == 1 ? *widths.begin() : width_of(element, element);
}

}  // namespace potmap
