#pragma once

#include "host/job/job.h"
#include "host/job/yaml_tree.h"

/// The sections of a job file.
namespace potmap {

/// One member of a sweep. Its maps' names end in `suffix`.
template <class T>
struct Variant {
  T value;
  std::string suffix;
};

/// Settles a structure's charges, and moves its ions if the options ask for that.
Cell finish_cell(Structure structure, const CrystalOptions& options, Notices& notices);

std::vector<Variant<Cell>> read_crystal(const Node& crystal, const std::filesystem::path& folder,
                                        const CrystalOptions& overrides, Notices& notices);

/// Fills in the cuts, carved regions and defects. There is one spec for each face of a sweep. The cell gives the
/// Miller indices their meaning, and is not copied.
std::vector<Variant<BodySpec>> read_shape(const Node& job, const Cell& cell, Notices& notices);

/// The keys `rotate` and `shift` of an entry of `parts`.
Placement read_placement(const Node& part);

void check_shape_limits(const BodySpec& spec, const std::string& where);

std::vector<MapEntry> read_maps(const Node& maps, bool preview);

/// The symbol in its usual spelling.
std::string element_named(std::string_view symbol, const std::string& where);
inline std::string read_element(const Node& node) { return element_named(node.text(), node.where()); }

}  // namespace potmap
