#pragma once

#include <string_view>

/// Each feeds bytes to one reader, as if they were a file, and says whether it took them. A refusal is a right answer;
/// any other exception, and any crash, is a fault.
namespace potmap::fuzz {

bool read_job(std::string_view bytes);
bool read_points(std::string_view bytes);
bool read_structure(std::string_view bytes);

}  // namespace potmap::fuzz
