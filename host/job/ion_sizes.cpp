// The keys `smearing` and `radii` of a job.
#include <set>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/job/sections.h"

namespace potmap {
namespace {

Smearing read_smearing(const std::optional<Node>& node) {
  Smearing smearing;
  if (!node || node->is_null()) return smearing;
  smearing.where = node->where();
  if (!node->is_mapping()) {
    smearing.all = node->number(limits::narrowest_cloud, limits::widest_cloud);
    return smearing;
  }
  for (const Node& entry : node->entries())
    if (!smearing.by_key.emplace(entry.key(), entry.number(limits::narrowest_cloud, limits::widest_cloud)).second)
      refuse(entry.where(), "'{}' is given twice. Keep one of the two.", excerpt(entry.key()));
  if (!smearing.any()) refuse(node->where(), "'smearing' names no ion. Give a width, as in 'smearing: 0.7'.");
  return smearing;
}

/// A key that names no ion is most likely a slip for a label, whose ions would then get their element's width.
void warn_of_unused_widths(const Smearing& smearing, const std::vector<BodySpec>& bodies, Notices& notices) {
  if (smearing.by_key.empty()) return;
  std::set<std::string> names;
  for (const BodySpec& body : bodies) {
    for (const Ion& ion : body.cell.ions) names.insert({lowercase(ion.element), lowercase(ion.label)});
    for (const Defect& defect : body.defects) names.insert(lowercase(defect.element));
  }
  for (const auto& entry : smearing.by_key)
    if (!names.contains(lowercase(entry.first)))
      notices.push_back(warning(smearing.where, "no ion has the element or label '{}', so its width is not used.",
                                excerpt(entry.first)));
}

void add_radius(Radii& radii, const std::string& name, double radius, const std::string& where) {
  if (!radii.by_element.emplace(element_named(name, where), radius).second)
    refuse(where, "the radius of {} is given twice. Keep one of the two.", excerpt(name));
}

Radii::Table table_named(const std::string& name, const std::string& where) {
  return choice_of(name, {"ionic", "vdw"}, where) == 0 ? Radii::Table::ionic : Radii::Table::vdw;
}

Radii read_radii(const std::optional<Node>& node) {
  if (!node || node->is_null()) return {};
  Radii radii{.where = node->where()};
  if (!node->is_mapping()) return {table_named(node->text(), node->where()), {}, node->where()};
  for (const Node& entry : node->entries())
    add_radius(radii, entry.key(), entry.number(0, limits::radius), entry.where());
  return radii;
}

void warn_of_missing_radii(const Radii& radii, const std::vector<BodySpec>& bodies, Notices& notices) {
  if (radii.by_element.empty()) return;
  std::set<std::string> missing;
  for (const BodySpec& body : bodies) missing.merge(elements_of(body));
  std::erase_if(missing, [&](const std::string& element) { return radii.by_element.contains(element); });
  if (!missing.empty())
    notices.push_back(
        warning(radii.where, "no radius is given for {}, so it is 0.", show_list({missing.begin(), missing.end()})));
}

}  // namespace

Smearing smearing_in(const CrystalSettings& options) {
  return {options.smearing, options.smearing_by_name, option("smearing")};
}

Radii radii_in(const CrystalSettings& options) {
  Radii radii{.where = option("radii")};
  if (!options.radii.empty() && !options.radii_by_element.empty())
    refuse(radii.where, "both a table and single radii are given. Keep one.");
  if (!options.radii.empty()) radii.table = table_named(options.radii, radii.where);
  for (const auto& [name, radius] : options.radii_by_element) add_radius(radii, name, radius, radii.where);
  return radii;
}

IonSizes::IonSizes(const CrystalSettings& options, const std::optional<Node>& job)
    : smearing(smearing_in(options)), radii(radii_in(options)) {
  if (!job || options.bulk_only) return;
  if (!smearing.any()) smearing = read_smearing(job->find("smearing"));
  if (!radii.any()) radii = read_radii(job->find("radii"));
}

void IonSizes::give_to(std::vector<BodySpec>& bodies, Notices& notices) const {
  for (BodySpec& body : bodies) {
    body.smearing = smearing;
    body.radii = radii;
  }
  warn_of_unused_widths(smearing, bodies, notices);
  warn_of_missing_radii(radii, bodies, notices);
}

}  // namespace potmap
