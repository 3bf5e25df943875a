#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/job/structure.h"

namespace potmap {

struct CifValue {
  std::string text;  ///< without quotes
  std::string where;

  /// False for '?', '.' and an empty string.
  [[nodiscard]] bool known() const { return !text.empty() && text != "?" && text != "."; }
  /// Without its uncertainty, as in 4.5937(2). `what` names it in a refusal.
  [[nodiscard]] double number(std::string_view what) const;
};

/// One data block, as columns of values by tag. Tags are in lower case, with '_' for the '.' of the newer dictionaries.
struct CifBlock {
  std::string name, where;
  std::multimap<std::string, std::vector<CifValue>> columns;

  /// The first of these tags that has a known value, or nothing. Refuses a tag repeated with other values.
  [[nodiscard]] std::vector<CifValue> column(std::initializer_list<const char*> tags) const;
  [[nodiscard]] std::optional<CifValue> value(std::initializer_list<const char*> tags) const;
};

std::vector<CifBlock> parse_cif_blocks(const StructureText& source);

}  // namespace potmap
