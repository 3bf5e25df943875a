// Structure formats that potmap does not read. It names them, and the command that converts them.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

namespace potmap {

struct OtherFormat {
  std::string_view name;      ///< "a CASTEP cell file"
  std::string_view ase_name;  ///< as 'ase convert -i' takes it; empty if ASE has no reader
};

/// By words that only that format has, or else by the file's name.
std::optional<OtherFormat> other_format(const std::filesystem::path& path, std::string_view text);

/// Whether the name is that of such a format which is no text.
bool is_binary_format(const std::filesystem::path& path);

/// Also for a format that is not known at all.
[[noreturn]] void refuse_other_format(const std::filesystem::path& path, std::string_view text);

}  // namespace potmap
