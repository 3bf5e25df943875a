#include <algorithm>

#include "host/base/limits.h"
#include "host/job/sections.h"

namespace potmap {
namespace {

Int3 read_miller(const Node& node) {
  std::vector<std::int64_t> indices;
  for (const Node& index : node.list(3, 4))
    indices.push_back(index.integer(-limits::miller_index, limits::miller_index));
  return miller_indices(indices, node.where());
}

HalfSpace read_half_space(const Node& node, const std::optional<Node>& face = {}) {
  node.allow_keys({"miller", "at"});
  HalfSpace side{read_miller(face ? *face : node.at("miller", "[0, 0, 1]")), {}, node.where()};
  if (const auto at = node.find("at")) side.at = at->number(-1e6, 1e6);
  return side;
}

/// A moved or substituted ion is a removal followed by an addition.
void read_defect(const Node& node, std::vector<Defect>& defects) {
  node.allow_keys({"remove", "add", "substitute", "move", "to", "element", "charge"});
  const auto remove = node.find("remove"), add = node.find("add"), substitute = node.find("substitute"),
             move = node.find("move");
  if (remove.has_value() + add.has_value() + substitute.has_value() + move.has_value() != 1)
    refuse(node.where(),
           "a defect needs exactly one of 'remove', 'add', 'substitute' and 'move'. Give each its own entry.");
  if (remove) node.allow_keys({"remove"});
  if (move) node.allow_keys({"move", "to"});
  if (add || substitute) node.allow_keys({add ? "add" : "substitute", "element", "charge"});

  if (!add)
    defects.push_back({true, (remove ? remove : move ? move : substitute)->vector(), "", {}, false, node.where()});
  if (move) defects.push_back({false, node.at("to", "[0, 0, 0.1]").vector(), "", {}, false, node.where()});
  if (add || substitute)
    defects.push_back({false, add ? add->vector() : Vec3{}, read_element(node.at("element", "Mg")),
                       node.at("charge", "2").number(-limits::charge, limits::charge), !add, node.where()});
}

}  // namespace

Int3 miller_indices(const std::vector<std::int64_t>& indices, const std::string& where) {
  if (indices.size() != 3 && indices.size() != 4)
    refuse(where, "found {} Miller indices. Give three, or four.", indices.size());
  if (indices.size() == 4 && indices[2] != -indices[0] - indices[1])
    refuse(where, "in four indices (h k i l), i must be -(h + k) = {}. Correct it, or give three.",
           -indices[0] - indices[1]);
  return {indices[0], indices[1], indices.back()};
}

void check_shape_limits(const SolidSpec& spec, const std::string& where) {
  std::size_t planes = spec.cuts.size();
  for (const std::vector<HalfSpace>& region : spec.carve) planes += region.size();
  if (planes > limits::planes)
    refuse(where, "the shape has {} planes; the limit is {}. Use fewer.", planes, limits::planes);
  // Ions are counted and not entries, since a stored job spells each substitution as two.
  const std::vector<Defect>& defects = spec.defects;
  const auto removed =
      std::count_if(defects.begin(), defects.end(), [](const Defect& defect) { return defect.remove; });
  if (std::max(removed, std::ssize(defects) - removed) > limits::defects)
    refuse(where, "the defects remove {} ions and add {}; the limit is {} of each. Use fewer, or a supercell.", removed,
           std::ssize(defects) - removed, limits::defects);
}

std::vector<Variant<SolidSpec>> read_shape(const Node& job) {
  SolidSpec spec;
  if (const auto defects = job.find("defects"); defects && !defects->is_null()) {
    for (const Node& entry : defects->list()) read_defect(entry, spec.defects);
    check_shape_limits(spec, defects->where());
  }
  const std::optional<Node> shape = job.find("shape");
  if (!shape || shape->is_null()) return {{spec, ""}};
  shape->allow_keys({"cuts", "carve"});

  const std::vector<Node> cuts =
      shape->find("cuts") ? shape->find("cuts")->list(0, limits::planes) : std::vector<Node>{};
  spec.cuts.resize(cuts.size());
  if (const auto carve = shape->find("carve"))
    for (const Node& region : carve->list(0, limits::planes)) {
      spec.carve.emplace_back();
      for (const Node& side : region.list(1, limits::planes)) spec.carve.back().push_back(read_half_space(side));
    }
  check_shape_limits(spec, shape->where());
  if (cuts.empty()) return {{spec, ""}};

  // A list of faces in the first cut is a sweep.
  cuts[0].allow_keys({"miller", "at"});
  const Node faces = cuts[0].at("miller", "[0, 0, 1]");
  const bool sweep = faces.is_list() && faces.list(1).front().is_list();
  for (std::size_t i = 1; i < cuts.size(); ++i) spec.cuts[i] = read_half_space(cuts[i]);
  std::vector<Variant<SolidSpec>> specs;
  for (const Node& face : sweep ? faces.list(1, limits::maps) : std::vector{faces}) {
    spec.cuts[0] = read_half_space(cuts[0], face);
    const Int3& miller = spec.cuts[0].miller;
    specs.push_back({spec, sweep ? fmt::format("-{}_{}_{}", miller.x, miller.y, miller.z) : ""});
  }
  return specs;
}

}  // namespace potmap
