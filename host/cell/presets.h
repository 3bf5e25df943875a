// The textbook crystals that a job can name.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/cell/cell.h"

namespace potmap {

std::vector<std::string> preset_names();
/// Some go by their formula or by a mineral's name too.
bool is_preset(std::string_view name);
/// For a name that is none.
std::string advice_on_presets(std::string_view name);

/// The conventional cell of a textbook structure, with a cation at the origin. Letter case does not matter.
Cell preset_cell(const std::string& name, const std::string& where);

}  // namespace potmap
