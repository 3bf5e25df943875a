// A map's PNG says which map it shows, in a text chunk. So a picture of an earlier map is known for one, and is told
// from a user's own file of that name.
#pragma once

#include <filesystem>
#include <string>

namespace potmap {

/// `job` is the map's stored job, and `how` stands for the settings that it was drawn with.
std::string with_mark(std::string png, const std::string& job, const std::string& how = {});

enum class PictureOf : std::uint8_t { nothing, this_map, another_map, unknown };
PictureOf picture_at(const std::filesystem::path& path, const std::string& job);
bool is_drawn_as(const std::filesystem::path& path, const std::string& job, const std::string& how);

}  // namespace potmap
