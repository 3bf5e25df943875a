// The lines of a text file of any size, one after another.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct gzFile_s;

namespace potmap {

/// It holds only a small part of the file, which may be packed by gzip. A file in UTF-16, or with lines that end in CR
/// alone, is read whole.
class LineStream {
 public:
  /// `where` names the place that asked for the file.
  LineStream(const std::filesystem::path& path, std::string_view where);

  /// A line further on, without its end; nothing past the last. It lasts until the next call.
  std::optional<std::string_view> peek(std::size_t ahead = 0);
  /// Appends the next lines to a text, with the ends that they have. Says whether there were so many.
  bool take(std::size_t count, std::string& text);
  /// The number of lines that were taken.
  [[nodiscard]] std::size_t position() const { return position_; }

 private:
  /// Reads more of the file. Says whether there was any.
  bool refill();
  /// Where the line that starts so far beyond the next one's start ends, with its line end.
  std::size_t end_of_line(std::size_t offset);

  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::string name_, buffer_;
  std::size_t next_ = 0, position_ = 0;
};

}  // namespace potmap
