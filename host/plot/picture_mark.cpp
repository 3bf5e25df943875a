// Marks a picture with its map, and reads that mark back.
#include "host/plot/picture_mark.h"

#include <fmt/format.h>
#include <libdeflate.h>
#include <xxhash.h>

#include <fstream>

namespace potmap {
namespace {
using namespace std::string_view_literals;

/// The signature and the header chunk, which must come first.
constexpr std::size_t png_header_bytes = 33;
constexpr std::string_view mark_start = "tEXtSource\0potmap map "sv;

std::string mark_text(const std::string& job, const std::string& how = {}) {
  const auto hash = [](const std::string& text) {
    return fmt::format("{:016x}", XXH3_64bits(text.data(), text.size()));
  };
  return std::string(mark_start) + hash(job) + (how.empty() ? "" : " " + hash(how));
}

std::string mark_in(const std::filesystem::path& path, std::size_t length) {
  std::string found(length, '\0');
  std::ifstream(path, std::ios::binary).seekg(png_header_bytes + 4).read(found.data(), std::ssize(found));
  return found;
}

std::string big_endian(std::size_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16), static_cast<char>(value >> 8),
          static_cast<char>(value)};
}

}  // namespace

// A chunk is the length of its data, its type of four letters, the data, and the CRC of the last two.
std::string with_mark(std::string png, const std::string& job, const std::string& how) {
  const std::string mark = mark_text(job, how);
  png.insert(png_header_bytes,
             big_endian(mark.size() - 4) + mark + big_endian(libdeflate_crc32(0, mark.data(), mark.size())));
  return png;
}

PictureOf picture_at(const std::filesystem::path& path, const std::string& job) {
  if (std::error_code unknown; !std::filesystem::is_regular_file(path, unknown)) return PictureOf::nothing;
  const std::string found = mark_in(path, mark_text(job).size());
  return !found.starts_with(mark_start) ? PictureOf::unknown
         : found == mark_text(job)      ? PictureOf::this_map
                                        : PictureOf::another_map;
}

bool is_drawn_as(const std::filesystem::path& path, const std::string& job, const std::string& how) {
  const std::string mark = mark_text(job, how);
  return picture_at(path, job) == PictureOf::this_map && mark_in(path, mark.size()) == mark;
}

}  // namespace potmap
