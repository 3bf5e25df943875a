// Text files however they were saved, and the words and numbers in them.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace potmap {

/// A text file as UTF-8 with \n line ends, however it was saved, gzip included. `where` names the place that asked for
/// it.
std::string read_text(const std::filesystem::path& path, std::int64_t max_bytes, std::string_view where = {});

bool is_hdf5_file(const std::filesystem::path& path);

/// Undoes byte-order marks, UTF-16 and UTF-32, Windows-1252 and CR line ends. `name` is for messages.
std::string decode_text(std::string raw, std::string_view name);

/// The name that tells a file's format: a.cif for a.cif.gz.
std::filesystem::path without_gz(std::filesystem::path path);

/// No-break, figure, thin and narrow no-break.
inline constexpr std::array<std::string_view, 4> typographic_spaces{"\u00A0", "\u2007", "\u2009", "\u202F"};

/// Replaces no-break spaces and the typographic minus, which come with numbers pasted from documents.
std::string plain_spacing(std::string text);

bool is_utf8(std::string_view text);
std::string lowercase(std::string_view text);
bool contains_any(std::string_view text, std::initializer_list<std::string_view> words);
std::string_view trim(std::string_view text);
std::vector<std::string_view> split_lines(std::string_view text);
/// The non-empty pieces between any of the separators.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t");
/// The start of a text, short enough to quote in a message.
std::string excerpt(std::string_view text);

/// A finite number: 0.5, +5e-1, 5.0D-1 or 1/2.
std::optional<double> parse_number(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);
/// With the fewest digits that give the same double. YAML 1.1 readers take 1e-12 for text, so that becomes 1.0e-12.
std::string yaml_number(double value);

/// With the cause that errno has.
[[noreturn]] void refuse_unreadable(const std::string& name, std::string_view where);

/// "Did you mean 'x'?" if one choice is a near miss of `word`, or else the list of the choices.
std::string suggest(std::string_view word, const std::vector<std::string>& choices);

/// The word's place among the choices, in any letter case. Refuses any other word.
int choice_of(std::string_view word, const std::vector<std::string>& choices, std::string_view where);

}  // namespace potmap
