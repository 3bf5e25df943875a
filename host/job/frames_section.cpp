// The key `frames` of a crystal.
#include "host/job/sections.h"

namespace potmap {
namespace {

FrameRange range_in(const Node& frames) {
  const auto number = [&](const char* key) -> std::optional<std::int64_t> {
    const std::optional<Node> node = frames.find(key);
    return node ? std::optional(node->integer(1, static_cast<std::int64_t>(limits::frames))) : std::nullopt;
  };
  const FrameRange range{number("from").value_or(1), number("to"), number("step").value_or(1)};
  check_frame_range(range, frames.where());
  return range;
}

}  // namespace

void check_frame_range(const FrameRange& range, const std::string& where) {
  if (range.to && *range.to < range.from)
    refuse(where, "the frames would run from {} back to {}. Give the earlier one first.", range.from, *range.to);
}

FrameRange read_frame_range(const Node& frames) {
  if (!frames.is_mapping()) {
    if (frames.is_list() || lowercase(frames.text()) != "all")
      refuse(frames.where(), "'frames' is 'all', or a range such as {{from: 1, to: 100, step: 5}}.");
    return {};
  }
  frames.allow_keys({"from", "to", "step"});
  return range_in(frames);
}

Frames read_stored_frames(const Node& frames) {
  if (!frames.is_mapping() || !frames.find("checksum"))
    refuse(frames.where(), "'frames' chooses a part of a trajectory. Remove it, or add 'file'.");
  frames.allow_keys({"from", "to", "step", "file", "checksum", "types", "wrapped"});
  const FrameRange range = range_in(frames);
  Frames stored{range.from, range.to.value_or(range.from), range.step, "", frames.at("checksum", "").text()};
  if (const auto file = frames.find("file")) stored.file = file->text();
  if (const auto types = frames.find("types")) stored.types = value_in<decltype(stored.types)>(*types, {});
  stored.wrapped = value_in<std::array<bool, 3>>(frames.at("wrapped", "[true, true, true]"), {});
  stored.where = frames.where();
  return stored;
}

std::string describe_frames(const Frames& frames) {
  const auto entry = [](const auto& each) { return yaml_string(each.first) + ": " + yaml_string(each.second); };
  return fmt::format(
      "  frames: {{from: {}, to: {}, step: {}{}, checksum: {}{}, wrapped: [{}]}}\n", frames.first, frames.last,
      frames.step, frames.file.empty() ? "" : ", file: " + yaml_string(frames.file), yaml_string(frames.checksum),
      frames.types.empty() ? "" : fmt::format(", types: {{{}}}", fmt::join(mapped(frames.types, entry), ", ")),
      fmt::join(frames.wrapped, ", "));
}

}  // namespace potmap
