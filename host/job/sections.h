// The readers of a job's sections.
#pragma once

#include <algorithm>
#include "host/base/lists.h"
#include "host/job/job.h"
#include "host/job/options.h"
#include "host/job/yaml_tree.h"

namespace potmap {

/// The keys that options.h gives a job for these settings.
template <class Settings>
std::vector<std::string> keys_of(const Settings& settings) {
  std::vector<std::string> keys;
  for_each_member(settings, [&](const Declaration& option, const auto&) {
    if (option.in_job) keys.emplace_back(option.name);
  });
  return keys;
}

/// Reads "x,y", "ab" or "none".
std::array<bool, 3> periodic_axes_in(std::string_view text, const std::string& where);

template <class Value>
Value value_in(const Node& node, const Declaration& option) {
  if constexpr (requires(Value value) { value.has_value(); }) {
    return value_in<typename Value::value_type>(node, option);
  } else if constexpr (std::same_as<Value, bool>) {
    return node.boolean();
  } else if constexpr (std::same_as<Value, double>) {
    return node.number(option.low, option.high);
  } else if constexpr (std::same_as<Value, std::string>) {
    if (!option.choices) return node.text();
    return choices_of(option)[node.keyword(choices_of(option))];
  } else if constexpr (std::same_as<Value, int>) {
    return static_cast<int>(node.integer(std::llround(option.low), std::llround(option.high)));
  } else if constexpr (std::same_as<Value, std::vector<double>>) {
    return mapped(node.one_or_more(), [&](const Node& each) { return value_in<double>(each, option); });
  } else if constexpr (std::same_as<Value, std::vector<std::string>>) {
    return mapped(node.is_list() ? node.list() : std::vector{node}, &Node::text);
  } else if constexpr (requires { typename Value::mapped_type; }) {
    Value all;
    for (const Node& entry : node.entries())
      if (!all.emplace(entry.key(), value_in<typename Value::mapped_type>(entry, option)).second)
        refuse(entry.where(), "'{}' is given twice. Keep one of the two.", excerpt(entry.key()));
    return all;
  } else if constexpr (requires { std::tuple_size<Value>::value; }) {
    if constexpr (std::same_as<Value, std::array<bool, 3>>)
      if (!node.is_list() && !node.is_mapping()) return periodic_axes_in(node.text(), node.where());
    Value all;
    std::ranges::transform(node.list(all.size(), all.size()), all.begin(),
                           [&](const Node& each) { return value_in<typename Value::value_type>(each, option); });
    if constexpr (std::same_as<Value, std::array<double, 2>>)
      if (all[0] >= all[1])
        refuse(node.where(), "found {:g} and {:g}. Give a lower and a higher number.", all[0], all[1]);
    return all;
  } else {
    throw std::logic_error("no job key has this type");
  }
}

/// Reads those keys into each member that is not set yet.
template <class Settings>
void read_options(const Node& section, Settings& settings) {
  for_each_member(settings, [&]<class Value>(const Declaration& option, Value& member) {
    if constexpr (!std::same_as<Value, std::optional<FrameRange>>)  // whose key has several forms
      if (const std::optional<Node> node = option.in_job ? section.find(option.name) : std::nullopt)
        if (const auto value = value_in<Value>(*node, option); member == Value{}) member = value;
  });
}

/// One member of a sweep. Its maps' names end in `suffix`.
template <class T>
struct Variant {
  T value;
  std::string suffix;
  std::string file{};  ///< its structure file, if that is one of several
};

/// The keys that say how large the ions are. The options override the job's.
struct IonSizes {
  IonSizes(const CrystalSettings& options, const std::optional<Node>& job);
  void give_to(std::vector<BodySpec>& bodies, Notices& notices) const;

  Smearing smearing;
  Radii radii;
};

/// Settles a structure's charges, and moves its ions if the options ask for that.
Cell finish_cell(Structure structure, const CrystalSettings& options, const std::vector<GivenCharge>& in_job,
                 Notices& notices, const std::string& charges_where = option("charges"));

/// How the options would have a structure file read.
ReadOptions read_options_in(const CrystalSettings& options);
/// The key `frames` of a crystal with a file.
FrameRange read_frame_range(const Node& frames);
/// The same key of a stored job, beside the ions of the first frame; and its line.
Frames read_stored_frames(const Node& frames);
std::string describe_frames(const Frames& frames);
/// Refuses a range that ends before it starts.
void check_frame_range(const FrameRange& range, const std::string& where);

std::vector<Variant<Cell>> read_crystal(const Node& crystal, const std::filesystem::path& folder,
                                        const CrystalSettings& overrides, Sweep& sweep, Notices& notices);

/// Fills in the shape, the defects and the frame. There is one spec for each face of a sweep. The cell gives the
/// Miller indices their meaning, and is not copied.
std::vector<Variant<BodySpec>> read_shape(const Node& job, const Cell& cell, Notices& notices);

/// Appends the entry's defects. A moved or substituted ion is a removal followed by an addition.
void read_defect(const Node& node, std::vector<Defect>& defects);
Selector read_selector(const Node& node);
std::optional<Upright> read_upright(const std::optional<Node>& node, const Cell& cell, Notices& notices);
/// Three or four, of a plane or a direction.
std::vector<std::int64_t> read_indices(const Node& node, std::int64_t largest = limits::direction);
/// Under either spelling.
std::optional<Node> find_centre(const Node& node);
/// Refuses a second one.
void add_feature(BodySpec& spec, Feature feature, const std::string& where);

/// The keys `rotate` and `shift` of an entry of `parts`.
Placement read_placement(const Node& part);

void check_shape_limits(const BodySpec& spec, const std::string& where);

/// The keys `preview` and `view` of a job or a map, over those that hold so far.
Pictures read_pictures(const Node& node, Pictures pictures);
std::vector<MapEntry> read_maps(const Node& maps, const Pictures& pictures);
/// An entry of `maps` whose name is given apart.
MapEntry read_map(const Node& node, const std::string& name, const std::string& where, const Pictures& pictures);

/// The symbol in its usual spelling.
std::string element_named(std::string_view symbol, const std::string& where);
inline std::string read_element(const Node& node) { return element_named(node.text(), node.where()); }

}  // namespace potmap
