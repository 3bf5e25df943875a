// Finds where each frame ends, without reading its atoms.
#include "host/structure/frame_text.h"

#include <algorithm>
#include <span>

#include "host/base/text.h"

namespace potmap {
namespace {

StructureFormat format_at_start(const std::filesystem::path& path, LineStream& lines) {
  constexpr std::size_t enough = 12;
  std::string head;
  for (std::size_t n = 0; n < enough; ++n) head.append(lines.peek(n).value_or("")) += '\n';
  return structure_format(path, plain_spacing(head));
}

bool has_frames(StructureFormat format) {
  return format == StructureFormat::xyz || format == StructureFormat::poscar || format == StructureFormat::lammps_dump;
}

/// Whether a line starts with a number.
bool is_numeric(std::string_view line) {
  const std::vector<std::string_view> fields = split(line);
  return !fields.empty() && parse_number(fields[0]);
}

}  // namespace

bool ends_within_line(std::string_view text, std::size_t count) {
  if (text.ends_with('\n')) return false;
  const std::vector<std::string_view> lines = split_lines(text);
  const auto size_of = [](std::string_view line) {
    const std::vector<std::string_view> fields = split(line);
    const std::size_t point = fields.empty() ? std::string_view::npos : fields.back().find('.');
    return std::pair(fields.size(), point == std::string_view::npos ? 0 : fields.back().size() - point);
  };
  const auto atoms = std::span(lines).last(std::min(count, lines.size()));
  return atoms.size() > 1 && std::all_of(atoms.begin(), atoms.end() - 1,
                                         [&, last = size_of(atoms.back())](auto line) { return last < size_of(line); });
}

FrameTexts::FrameTexts(const std::filesystem::path& path, const std::string& where, Notices& notices)
    : lines_(path, where), name_(path.string()), format_(format_at_start(path, lines_)), notices_(notices) {
  if (!has_frames(format_))
    refuse(where, "{} is no extended XYZ file, XDATCAR or LAMMPS dump, so it has no frames. Leave 'frames' out.",
           name_);
}

bool FrameTexts::can_read(const std::filesystem::path& path) {
  LineStream lines(path, "");
  return has_frames(format_at_start(path, lines));
}

bool FrameTexts::frame_follows() {
  std::size_t empty_lines = 0;
  while (lines_.peek(empty_lines) && trim(lines_.peek(empty_lines).value_or("")).empty()) ++empty_lines;
  if (!lines_.peek(empty_lines)) return false;
  std::string skipped;
  return format_ == StructureFormat::poscar || lines_.take(empty_lines, skipped);  // whose comment may be blank
}

std::optional<StructureText> FrameTexts::next() {
  if (truncated_ || !frame_follows()) return std::nullopt;
  std::string text;
  const std::optional<std::size_t> atoms = format_ == StructureFormat::xyz      ? take_xyz(text)
                                           : format_ == StructureFormat::poscar ? take_xdatcar(text)
                                                                                : take_dump(text);
  if (!atoms) {
    truncated_ = !text.empty();
    return std::nullopt;
  }
  text = plain_spacing(decode_text(std::move(text), name_));
  if ((truncated_ = ends_within_line(text, *atoms))) return std::nullopt;
  const auto own_lines = static_cast<std::size_t>(std::ranges::count(text, '\n')) + !text.ends_with('\n');
  return StructureText{name_, std::move(text), {}, notices_, lines_.position() - own_lines};
}

std::size_t FrameTexts::atom_count() {
  const std::string line(lines_.peek().value_or("1")), where = fmt::format("{}:{}", name_, lines_.position() + 1);
  const std::optional<std::int64_t> count = parse_integer(plain_spacing(line));
  if (!count || *count < 1)
    refuse(where, "found '{}' where a frame's number of atoms belongs. Correct the count above.", excerpt(line));
  check_ion_count(static_cast<double>(*count), where);
  return *count;
}

std::optional<std::size_t> FrameTexts::take_atoms(std::size_t count, std::string& text) {
  return lines_.take(count, text) ? std::optional(count) : std::nullopt;
}

std::optional<std::size_t> FrameTexts::take_xyz(std::string& text) {
  const std::size_t count = atom_count();
  if (!lines_.take(2, text) || !take_atoms(count, text)) return std::nullopt;
  while (is_lattice_line(lines_.peek().value_or(""))) lines_.take(1, text);
  return count;
}

std::optional<std::size_t> FrameTexts::take_dump(std::string& text) {
  constexpr int longest_header = 32;
  std::size_t count = 0;
  for (int line = 0; line < longest_header; ++line) {
    const std::string item = lowercase(trim(lines_.peek().value_or("")));
    if (!lines_.take(1, text)) return std::nullopt;
    if (line == 0 && !item.starts_with("item:") && lines_.peek()) break;
    if (item.starts_with("item: number of atoms")) count = atom_count();
    if (item.starts_with("item: atoms")) return take_atoms(count, text);
  }
  refuse(fmt::format("{}:{}", name_, lines_.position()),
         "a frame's ITEM lines belong here. Correct the NUMBER OF ATOMS of the frame before.");
}

bool FrameTexts::take_xdatcar_header() {
  constexpr std::size_t through_lattice = 5;
  xdatcar_header_.clear();
  lines_.take(through_lattice, xdatcar_header_);
  while (!is_numeric(lines_.peek().value_or("1"))) lines_.take(1, xdatcar_header_);  // the species
  double count = 0;
  for (; is_numeric(lines_.peek().value_or("")); lines_.take(1, xdatcar_header_))
    for (const std::string_view field : split(lines_.peek().value_or("")))
      count += std::max(0.0, parse_number(field).value_or(0));
  check_ion_count(count, fmt::format("{}:{}", name_, lines_.position()));
  xdatcar_atoms_ = static_cast<std::size_t>(count);
  return lines_.peek().has_value();
}

// The header is repeated only if the cell changes. Its second line has one number, and a frame's has a position.
std::optional<std::size_t> FrameTexts::take_xdatcar(std::string& text) {
  const std::string first = lowercase(lines_.peek().value_or(""));
  const bool same_cell = contains_any(first, {"config", "konfig"}) && split(lines_.peek(1).value_or("")).size() != 1;
  if (xdatcar_header_.empty() || !same_cell) {
    const bool has_header = split(lines_.peek(1).value_or("1")).size() == 1;
    if (!xdatcar_header_.empty() && is_numeric(first) && !has_header)
      refuse(fmt::format("{}:{}", name_, lines_.position() + 1),
             "the frame that ends here has more positions than its counts add up to. Correct the counts.");
    if (!xdatcar_header_.empty() && !has_header) return std::nullopt;  // the velocities of a CONTCAR
    if (!take_xdatcar_header()) return text = xdatcar_header_, std::nullopt;
  }
  text = xdatcar_header_;
  lines_.take(lowercase(trim(lines_.peek().value_or(""))).starts_with('s') ? 2 : 1, text);
  return take_atoms(xdatcar_atoms_, text);
}

}  // namespace potmap
