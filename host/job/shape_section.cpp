// The `shape` and `upright` of a job, and where a part is put.
#include <algorithm>

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/miller.h"
#include "host/job/sections.h"

namespace potmap {
namespace {

const std::vector<std::string> half_space_keys{"miller", "at", "whole", "compensate"};

Int3 read_miller(const Node& node, const Cell& cell, Notices& notices) {
  return miller_indices(read_indices(node, limits::miller_index), cell, node.where(), notices);
}

HalfSpace read_half_space(const Node& node, const Cell& cell, Notices& notices, const std::optional<Node>& face = {}) {
  node.allow_keys(half_space_keys);
  HalfSpace side{read_miller(face ? *face : node.at("miller", "[0, 0, 1]"), cell, notices), {}, node.where()};
  if (const auto at = node.find("at")) side.at = at->number(-1e6, 1e6);
  if (const auto whole = node.find("whole")) side.whole = whole->boolean();
  if (const auto compensate = node.find("compensate")) side.compensate = compensate->boolean();
  return side;
}

int read_layers(const Node& feature) {
  const std::optional<Node> layers = feature.find("layers");
  return layers ? static_cast<int>(layers->integer(1, limits::layers)) : 1;
}

StepSpec read_step(const Node& node, const Cell& cell, Notices& notices) {
  node.allow_keys({"along", "layers", "compensate", "kink"});
  const Node along = node.at("along", "[1, 0, 0]");
  StepSpec step{direction_indices(read_indices(along), cell, along.where(), notices), read_layers(node)};
  step.where = node.where();
  if (const auto compensate = node.find("compensate")) step.compensate = compensate->boolean();
  if (const auto kink = node.find("kink")) step.kink = static_cast<int>(kink->integer(0, limits::layers));
  return step;
}

DiscSpec read_disc(const Node& node, bool is_island) {
  node.allow_keys({"radius", "layers"});
  return {is_island, node.at("radius", "10").number(limits::least_size, limits::most_size), read_layers(node),
          node.where()};
}

ParticleSpec read_particle(const Node& node, const Cell& cell, Notices& notices) {
  node.allow_keys({"faces", "radius", "centre", "center", "neutral"});
  ParticleSpec particle;
  particle.where = node.where();
  if (const auto faces = node.find("faces"))
    for (const Node& face : faces->is_list() ? faces->list(1, limits::facets) : std::vector{*faces}) {
      face.allow_keys({"miller", "distance"});
      particle.faces.push_back({read_miller(face.at("miller", "[1, 0, 0]"), cell, notices),
                                face.at("distance", "10").number(limits::least_size, limits::most_size)});
    }
  if (const auto radius = node.find("radius")) particle.radius = radius->number(limits::least_size, limits::most_size);
  if (const auto centre = find_centre(node)) particle.centre = centre->vector();
  if (const auto neutral = node.find("neutral")) particle.neutral = neutral->boolean();
  return particle;
}

void read_feature(const Node& shape, const Cell& cell, BodySpec& spec, Notices& notices) {
  if (const auto step = shape.find("step")) add_feature(spec, read_step(*step, cell, notices), step->where());
  for (const bool is_island : {true, false})
    if (const auto disc = shape.find(is_island ? "island" : "pit"))
      add_feature(spec, read_disc(*disc, is_island), disc->where());
  if (const auto particle = shape.find("particle"))
    add_feature(spec, read_particle(*particle, cell, notices), particle->where());
}

}  // namespace

std::vector<std::int64_t> read_indices(const Node& node, std::int64_t largest) {
  if (const Node first = node.is_list() && node.list().size() == 1 ? node.list().front() : node;
      !first.is_list() && !first.is_mapping() && !first.is_null())
    refuse_joined_indices(first.text(), node.where(), node.key() + ": [{}]", ", ");
  return mapped(node.list(3, 4), [&](const Node& index) { return index.integer(-largest, largest); });
}

std::optional<Node> find_centre(const Node& node) {
  const std::optional<Node> centre = node.find("centre"), center = node.find("center");
  if (centre && center) refuse(center->where(), "'center' is read as 'centre'. Keep one of the two.");
  return centre ? centre : center;
}

void add_feature(BodySpec& spec, Feature feature, const std::string& where) {
  if (spec.has_feature())
    refuse(where,
           "a shape has only one of 'step', 'island', 'pit' and 'particle'. Keep one; 'carve' can add to a step.");
  spec.feature = std::move(feature);
}

std::optional<Upright> read_upright(const std::optional<Node>& node, const Cell& cell, Notices& notices) {
  if (!node || node->is_null()) return std::nullopt;
  const std::string where = node->where();
  if (node->is_list()) return Upright{direction_indices(read_indices(*node), cell, where, notices), false, where};
  if (lowercase(trim(node->text())) == "first") return Upright{{}, true, where};
  return node->boolean() ? std::optional(Upright{{}, false, where}) : std::nullopt;
}

Placement read_placement(const Node& part) {
  Placement placement{{}, {}, {}, part.where()};
  if (const auto shift = part.find("shift")) placement.shift = shift->vector();
  const std::optional<Node> rotate = part.find("rotate");
  if (rotate && rotate->is_list()) {
    const std::vector<Node> rows = rotate->list(3, 3);
    placement.matrix = {rows[0].vector(), rows[1].vector(), rows[2].vector()};
  } else if (rotate) {
    rotate->allow_keys({"axis", "degrees"});
    placement.turn = {rotate->at("axis", "[0, 0, 1]").vector(), rotate->at("degrees", "30").number(-1e6, 1e6)};
  }
  return placement;
}

void check_shape_limits(const BodySpec& spec, const std::string& where) {
  constexpr std::size_t planes_of_kink = 5;
  std::size_t planes = spec.cuts.size() + (std::holds_alternative<StepSpec>(spec.feature) ? planes_of_kink : 0);
  for (const std::vector<HalfSpace>& region : spec.carve) planes += region.size();
  if (planes > limits::planes)
    refuse(where, "the shape has {} planes; the limit is {}. Use fewer.", planes, limits::planes);
  // Ions are counted and not entries, since a stored job spells each substitution as two.
  std::int64_t removed = 0, added = 0, ions = 1;
  for (const Defect& defect : spec.defects) {
    if (!defect.in_place) ions = defect.selector ? defect.selector->count : 1;
    (defect.remove ? removed : added) += ions;
  }
  if (std::max(removed, added) > limits::defects)
    refuse(where, "the defects remove {} ions and add {}; the limit is {} of each. Use fewer, or a supercell.", removed,
           added, limits::defects);
}

std::vector<Variant<BodySpec>> read_shape(const Node& job, const Cell& cell, Notices& notices) {
  BodySpec spec;
  if (const auto defects = job.find("defects"); defects && !defects->is_null()) {
    for (const Node& entry : defects->list()) read_defect(entry, spec.defects);
    check_shape_limits(spec, defects->where());
  }
  spec.upright = read_upright(job.find("upright"), cell, notices);
  const std::optional<Node> shape = job.find("shape");
  if (!shape || shape->is_null()) return {{spec, ""}};
  shape->allow_keys({"cuts", "carve", "step", "island", "pit", "particle", "layer_gap", "metal_groups"});
  read_feature(*shape, cell, spec, notices);
  if (const auto gap = shape->find("layer_gap")) spec.layer_gap = gap->number(rounded_layer_gap, 1);
  if (const auto groups = shape->find("metal_groups")) spec.metal_groups = groups->boolean();

  const std::vector<Node> cuts =
      shape->find("cuts") ? shape->find("cuts")->list(0, limits::planes) : std::vector<Node>{};
  spec.cuts.resize(cuts.size());
  if (const auto carve = shape->find("carve"))
    for (const Node& region : carve->list(0, limits::planes)) {
      spec.carve.emplace_back();
      for (const Node& side : region.list(1, limits::planes))
        spec.carve.back().push_back(read_half_space(side, cell, notices));
    }
  check_shape_limits(spec, shape->where());
  if (cuts.empty()) return {{spec, ""}};

  // A list of faces in the first cut is a sweep.
  cuts[0].allow_keys(half_space_keys);
  const Node faces = cuts[0].at("miller", "[0, 0, 1]");
  const bool sweep = faces.is_list() && faces.list(1).front().is_list();
  for (std::size_t i = 1; i < cuts.size(); ++i) spec.cuts[i] = read_half_space(cuts[i], cell, notices);
  std::vector<Variant<BodySpec>> specs;
  for (const Node& face : sweep ? faces.list(1, limits::maps) : std::vector{faces}) {
    spec.cuts[0] = read_half_space(cuts[0], cell, notices, face);
    const Int3& miller = spec.cuts[0].miller;
    specs.push_back({spec, sweep ? fmt::format("-{}_{}_{}", miller.x, miller.y, miller.z) : ""});
  }
  return specs;
}

}  // namespace potmap
