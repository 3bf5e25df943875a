// Decodes, unpacks, splits and parses text.
#include "host/base/text.h"

#include <fmt/compile.h>
#include <iconv.h>
#include <libdeflate.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <fstream>
#include <memory>
#include <numeric>

#include "host/base/error.h"
#include "host/base/inputs.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {
using namespace std::string_view_literals;

std::optional<std::string> convert_text(std::string_view bytes, const char* from, const char* to, std::size_t growth) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * growth, '\0');
  char* in = const_cast<char*>(bytes.data());  // iconv only reads it
  char* out = text.data();
  std::size_t in_left = bytes.size(), out_left = text.size();
  const bool whole = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<std::size_t>(-1);
  iconv_close(converter);
  if (!whole) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// The wide encoding that the byte-order mark names, or that the zero bytes of the first letters betray.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

void replace_all(std::string& text, std::string_view what, std::string_view with) {
  std::size_t found = text.find(what), done = 0;
  if (found == std::string::npos) return;
  std::string result;
  for (; found != std::string::npos; found = text.find(what, done)) {
    result.append(text, done, found - done).append(with);
    done = found + what.size();
  }
  text = std::move(result.append(text, done));
}

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  const auto [end, status] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (status != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// Also with a plus sign, or Fortran's letter for the exponent.
std::optional<double> parse_decimal(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::string spelled(text);
  if (const std::size_t fortran = text.find_first_of("dD"); fortran != std::string_view::npos) spelled[fortran] = 'e';
  return parse_plain(spelled);
}

constexpr std::string_view gzip_mark = "\x1F\x8B", hdf5_mark = "\x89HDF\r\n";

/// All members of a gzip file, one after another. Nothing if they are longer than `max_bytes`.
std::optional<std::string> gunzip(std::string_view packed, std::size_t max_bytes, std::string_view name) {
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater) throw std::bad_alloc();
  std::vector<std::string> members;
  std::size_t filled = 0, room = 0;
  std::unique_ptr<char[]> buffer;
  while (packed.find_first_not_of('\0') != std::string_view::npos) {  // archivers pad with zeros
    throw_if_cancelled();
    std::size_t taken = 0, made = 0;
    const libdeflate_result result =
        libdeflate_gzip_decompress_ex(inflater.get(), packed.data(), packed.size(), buffer.get(), room, &taken, &made);
    if (result == LIBDEFLATE_INSUFFICIENT_SPACE) {
      if (room >= max_bytes - filled) return std::nullopt;
      room = std::min(std::max(8 * packed.size(), 2 * room), max_bytes - filled);
      buffer.reset();  // first, so that a file past the limit never needs more memory than the limit
      buffer.reset(new char[room]);
      continue;
    }
    if (result != LIBDEFLATE_SUCCESS) refuse(name, "this gzip file is truncated or damaged. Restore it.");
    if ((filled += made) > max_bytes) return std::nullopt;
    members.emplace_back(buffer.get(), made);
    packed.remove_prefix(taken);
  }
  buffer.reset();
  std::string bytes = members.empty() ? "" : std::exchange(members.front(), {});
  bytes.reserve(filled);
  for (std::string& member : members) bytes += std::exchange(member, {});
  return bytes;
}

/// Insertions, deletions and replacements that turn a into b.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j)
      diagonal = std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])}));
  }
  return row.back();
}

}  // namespace

void refuse_unreadable(const std::string& name, std::string_view where) {
  const std::string cause = std::strerror(errno);
  std::error_code unknown;
  const bool is_example = name.starts_with("configs/") && !std::filesystem::exists("configs", unknown);
  refuse(where, "cannot read {}: {}. {}", name, cause,
         is_example ? "'potmap examples' copies the manual's examples into this folder." : "Check the path.");
}

std::string read_text(const std::filesystem::path& path, std::int64_t max_bytes, std::string_view where) {
  const std::string name = path.string();
  const auto too_large = [&] {
    refuse(where, "{} is larger than the limit of {} for such a file. Split it.", name,
           max_bytes >> 30 ? fmt::format("{} GB", max_bytes >> 30) : fmt::format("{} MB", max_bytes >> 20));
  };
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) refuse(where, "{} is a folder. Name a file in it.", name);
  std::ifstream file(path, std::ios::binary);
  if (!file) refuse_unreadable(name, where);
  InputLog::add(path);
  const auto size = std::filesystem::file_size(path, unknown);
  const bool oversized = !unknown && std::cmp_greater(size, max_bytes);
  std::string bytes;
  if (!unknown && !oversized) bytes.reserve(size);
  std::array<char, 1 << 16> piece{};
  while (file.read(piece.data(), piece.size()) || file.gcount() > 0) {
    bytes.append(piece.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.starts_with(hdf5_mark))
      refuse(where, "{} is an HDF5 file, and text is needed here. For a stored map, give the job that made it.", name);
    if (oversized || std::ssize(bytes) > max_bytes) too_large();
  }
  if (file.bad()) refuse(where, "cannot read all of {}: {}. Check the disk.", name, std::strerror(errno));
  if (!bytes.starts_with(gzip_mark)) return decode_text(std::move(bytes), name);
  std::optional<std::string> unpacked = gunzip(bytes, max_bytes, name);
  if (!unpacked) too_large();
  return decode_text(std::move(*unpacked), name);
}

bool is_hdf5_file(const std::filesystem::path& path) {
  std::string start(hdf5_mark.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == hdf5_mark;
}

std::string decode_text(std::string raw, std::string_view name) {
  std::string_view bytes = raw;
  std::optional<std::string> text;
  if (const char* encoding = wide_encoding(bytes))
    text = convert_text(bytes, encoding, "UTF-8", 2);
  else if (is_utf8(bytes))
    text = std::move(raw);
  else if (bytes.remove_prefix(bytes.starts_with("\xEF\xBB\xBF") ? 3 : 0);
           !(text = convert_text(bytes, "WINDOWS-1252", "UTF-8", 3)))
    text = convert_text(bytes, "ISO-8859-1", "UTF-8", 2);
  if (!text || text->find('\0') != std::string::npos)
    refuse(
        name,
        "this is not a text file, or it is damaged or packed by another means than gzip. Save it as plain UTF-8 text.");
  replace_all(*text, "\xEF\xBB\xBF", "");
  replace_all(*text, "\r\r\n", "\n");
  replace_all(*text, "\r\n", "\n");
  replace_all(*text, "\r", "\n");
  if (text->ends_with('\x1A')) text->pop_back();  // the end-of-file mark of DOS
  return std::move(*text);
}

std::filesystem::path without_gz(std::filesystem::path path) {
  return lowercase(path.extension().string()) == ".gz" ? path.replace_extension() : path;
}

std::string plain_spacing(std::string text) {
  for (const std::string_view space : typographic_spaces) replace_all(text, space, " ");
  replace_all(text, "\u200B", "");
  replace_all(text, "\u2212", "-");
  return text;
}

bool is_utf8(std::string_view text) {
  const bool ascii = std::reduce(text.begin(), text.end(), 0, std::bit_or()) >> 7 == 0;
  return ascii || convert_text(text, "UTF-8", "UTF-16LE", 2).has_value();
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower)
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  return lower;
}

bool contains_any(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(), [&](auto word) { return text.find(word) != std::string_view::npos; });
}

std::string_view trim(std::string_view text) {
  const auto is_space = [](char letter) { return letter == ' ' || letter == '\t' || letter == '\n'; };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(text.size(), lines.back().size() + 1));
  }
  return lines;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::array<bool, 256> separates{};
  for (const unsigned char letter : separators) separates[letter] = true;
  const auto is_separator = [&](unsigned char letter) { return separates[letter]; };
  std::vector<std::string_view> pieces;
  pieces.reserve(8);
  for (const auto* end = text.begin();;) {
    const auto* first = std::find_if_not(end, text.end(), is_separator);
    if (first == text.end()) return pieces;
    end = std::find_if(first, text.end(), is_separator);
    pieces.emplace_back(first, end);
  }
}

std::string excerpt(std::string_view text) {
  text = trim(text);
  std::size_t end = std::min({text.size(), text.find('\n'), std::size_t{60}});
  while (end > 0 && end < text.size() && (text[end] & 0xC0) == 0x80) --end;  // not inside a letter
  std::string shown(text.substr(0, end));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char byte) { return byte < ' '; }, ' ');
  return end < text.size() ? shown + "..." : shown;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (const std::optional<double> plain = parse_plain(text)) return plain;
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos) return parse_decimal(text);
  const auto above = parse_decimal(trim(text.substr(0, slash))), below = parse_decimal(trim(text.substr(slash + 1)));
  if (!above || !below || *below == 0 || !std::isfinite(*above / *below)) return std::nullopt;
  return *above / *below;
}

std::string yaml_number(double value) {
  std::string text = fmt::format(FMT_COMPILE("{}"), value + 0.0);
  if (const std::size_t exponent = text.find('e'); exponent != std::string::npos && text.find('.') == std::string::npos)
    text.insert(exponent, ".0");
  return text;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  const std::optional<double> value = parse_number(text);
  if (!value || *value != std::floor(*value) || std::abs(*value) > 0x1p62) return std::nullopt;
  return static_cast<std::int64_t>(*value);
}

std::string suggest(std::string_view word, const std::vector<std::string>& choices) {
  const std::string typed = lowercase(word.substr(0, 64));
  const std::string* best = nullptr;
  std::size_t fewest = typed.size() < 4 ? 2 : 3;
  for (const std::string& choice : choices)
    if (const std::size_t edits = edit_distance(typed, lowercase(choice)); edits < fewest) {
      fewest = edits;
      best = &choice;
    }
  return best ? fmt::format("Did you mean '{}'?", *best) : fmt::format("Use {}.", show_list(choices, "or"));
}

int choice_of(std::string_view word, const std::vector<std::string>& choices, std::string_view where) {
  const auto found =
      std::ranges::find(choices, lowercase(word), [](const std::string& each) { return lowercase(each); });
  if (found == choices.end()) refuse(where, "'{}' is not a choice. {}", excerpt(word), suggest(word, choices));
  return static_cast<int>(found - choices.begin());
}

}  // namespace potmap
