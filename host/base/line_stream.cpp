// zlib reads plain and packed files alike.
#include "host/base/line_stream.h"

#include <zlib.h>

#include <cerrno>
#include <cstring>

#include "host/base/error.h"
#include "host/base/inputs.h"
#include "host/base/limits.h"
#include "host/base/text.h"
#include "kernels/parallel.h"

namespace potmap {

LineStream::LineStream(const std::filesystem::path& path, std::string_view where)
    : file_(gzopen(path.c_str(), "rbe"), gzclose), name_(path.string()) {
  if (!file_) refuse_unreadable(name_, where);
  if (std::error_code unknown; !std::filesystem::is_regular_file(path, unknown))
    refuse(where, "{} is a folder or a pipe, and frames are read more than once. Name a file.", name_);
  InputLog::add(path);
  refill();
  const bool ends_in_cr = buffer_.find('\n') == std::string::npos && buffer_.find('\r') != std::string::npos;
  if (ends_in_cr || buffer_.find('\0') != std::string::npos || buffer_.find("\r\r\n") != std::string::npos) {
    file_.reset();
    buffer_ = read_text(path, limits::points_bytes, where);
  }
  if (buffer_.starts_with("\xEF\xBB\xBF")) next_ = 3;
}

bool LineStream::refill() {
  constexpr int piece = 1 << 18;
  if (!file_) return false;
  throw_if_cancelled();
  buffer_.erase(0, std::exchange(next_, 0));
  const std::size_t kept = buffer_.size();
  if (std::cmp_greater(kept, limits::structure_bytes))
    refuse(name_, "a line is longer than the limit of {} MB. Give a text file.", limits::structure_bytes >> 20);
  buffer_.resize(kept + piece);
  const int count = gzread(file_.get(), &buffer_[kept], piece);  // a packed file that is cut short just ends
  if (count < 0) refuse(name_, "this file is damaged, or its disk failed. Restore it.");
  buffer_.resize(kept + count);
  return count > 0;
}

std::size_t LineStream::end_of_line(std::size_t offset) {
  std::size_t end = buffer_.find('\n', next_ + offset);
  while (end == std::string::npos && refill()) end = buffer_.find('\n', next_ + offset);
  return (end == std::string::npos ? buffer_.size() : end + 1) - next_;
}

std::optional<std::string_view> LineStream::peek(std::size_t ahead) {
  std::size_t start = 0, end = end_of_line(0);
  for (; ahead > 0; --ahead) end = end_of_line(start = end);
  if (end == start) return std::nullopt;
  const std::string_view line = std::string_view(buffer_).substr(next_ + start, end - start);
  return line.substr(0, line.find_last_not_of("\r\n\x1A") + 1);
}

bool LineStream::take(std::size_t count, std::string& text) {
  for (; count > 0; --count, ++position_) {
    const std::size_t length = end_of_line(0);
    if (length == 0) return false;
    text.append(buffer_, next_, length);
    next_ += length;
  }
  return true;
}

}  // namespace potmap
