// A trajectory's file, cut into the texts of its frames.
#pragma once

#include "host/base/line_stream.h"
#include "host/structure/structure.h"

namespace potmap {

/// Each text is a structure file of one frame.
class FrameTexts {
 public:
  /// Refuses a file of a format that has no frames.
  FrameTexts(const std::filesystem::path& path, const std::string& where, Notices& notices);

  /// Whether the file starts as a format with frames does.
  static bool can_read(const std::filesystem::path& path);

  /// Nothing after the last whole frame.
  std::optional<StructureText> next();
  /// Whether a further frame was begun, once there is no next one.
  [[nodiscard]] bool is_truncated() const { return truncated_; }
  [[nodiscard]] StructureFormat format() const { return format_; }

 private:
  /// Each appends one frame, and returns the number of its atoms; nothing if it is not whole.
  std::optional<std::size_t> take_xyz(std::string& text);
  std::optional<std::size_t> take_xdatcar(std::string& text);
  std::optional<std::size_t> take_dump(std::string& text);
  bool take_xdatcar_header();
  std::optional<std::size_t> take_atoms(std::size_t count, std::string& text);
  /// The count of atoms on the next line.
  std::size_t atom_count();
  [[nodiscard]] bool frame_follows();

  LineStream lines_;
  std::string name_;
  StructureFormat format_;
  Notices& notices_;
  std::string xdatcar_header_;
  std::size_t xdatcar_atoms_ = 0;
  bool truncated_ = false;
};

/// Whether a text's last line, which has no line end, has fewer fields or decimals than all `count` - 1 before it.
bool ends_within_line(std::string_view text, std::size_t count);

}  // namespace potmap
