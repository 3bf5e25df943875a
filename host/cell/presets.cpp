// Their cells, at room temperature.
#include "host/cell/presets.h"

#include "host/base/lists.h"
#include "host/base/text.h"

namespace potmap {
namespace {

struct Species {
  std::string element;
  double charge;
  std::vector<Vec3> sites;
};

struct Preset {
  std::vector<std::string> names;
  Vec3 lengths;
  double gamma;
  std::vector<Species> species;
};

std::vector<Vec3> face_centred(const std::vector<Vec3>& sites) {
  std::vector<Vec3> all;
  for (const Vec3& site : sites)
    for (const Vec3& shift : {Vec3{0, 0, 0}, Vec3{0, .5, .5}, Vec3{.5, 0, .5}, Vec3{.5, .5, 0}})
      all.push_back({std::fmod(site.x + shift.x, 1), std::fmod(site.y + shift.y, 1), std::fmod(site.z + shift.z, 1)});
  return all;
}

const std::vector<Preset>& presets() {
  const auto cube = [](double a) { return Vec3{a, a, a}; };
  const Vec3 origin, half = cube(0.5), quarter = cube(0.25), three_quarters = cube(0.75);
  constexpr double u = 0.30478, wurtzite_a = 3.82;
  static const std::vector<Preset> all{
      {{"NaCl", "rocksalt", "halite"},
       cube(5.6402),
       90,
       {{"Na", 1, face_centred({origin})}, {"Cl", -1, face_centred({half})}}},
      {{"CsCl"}, cube(4.123), 90, {{"Cs", 1, {origin}}, {"Cl", -1, {half}}}},
      {{"MgO", "periclase"}, cube(4.2112), 90, {{"Mg", 2, face_centred({origin})}, {"O", -2, face_centred({half})}}},
      {{"zincblende", "sphalerite"},
       cube(5.4093),
       90,
       {{"Zn", 2, face_centred({origin})}, {"S", -2, face_centred({quarter})}}},
      // The ideal structure: c/a = sqrt(8/3) and u = 3/8.
      {{"wurtzite"},
       {wurtzite_a, wurtzite_a, wurtzite_a * std::sqrt(8.0 / 3)},
       120,
       {{"Zn", 2, {origin, {1.0 / 3, 2.0 / 3, .5}}}, {"S", -2, {{0, 0, .375}, {1.0 / 3, 2.0 / 3, .875}}}}},
      {{"fluorite", "CaF2"},
       cube(5.463),
       90,
       {{"Ca", 2, face_centred({origin})}, {"F", -1, face_centred({quarter, three_quarters})}}},
      {{"cuprite", "Cu2O"},
       cube(4.2696),
       90,
       {{"Cu", 1, face_centred({origin})}, {"O", -2, {quarter, three_quarters}}}},
      {{"rutile", "TiO2"},
       {4.5937, 4.5937, 2.9587},
       90,
       {{"Ti", 4, {origin, half}},
        {"O", -2, {{u, u, 0}, {1 - u, 1 - u, 0}, {.5 + u, .5 - u, .5}, {.5 - u, .5 + u, .5}}}}},
      {{"perovskite", "SrTiO3"},
       cube(3.905),
       90,
       {{"Sr", 2, {origin}}, {"Ti", 4, {half}}, {"O", -2, {{.5, .5, 0}, {.5, 0, .5}, {0, .5, .5}}}}}};
  return all;
}

const Preset* preset_named(std::string_view name) {
  for (const Preset& preset : presets())
    for (const std::string& alias : preset.names)
      if (lowercase(alias) == lowercase(trim(name))) return &preset;
  return nullptr;
}

}  // namespace

std::vector<std::string> preset_names() {
  return mapped(presets(), [](const Preset& preset) { return preset.names.front(); });
}

bool is_preset(std::string_view name) { return preset_named(name) != nullptr; }

std::string advice_on_presets(std::string_view name) {
  return suggest(name, preset_names()) + " Any other crystal needs its CIF, POSCAR or XYZ file.";
}

Cell preset_cell(const std::string& name, const std::string& where) {
  const Preset* preset = preset_named(name);
  if (!preset) refuse(where, "there is no preset '{}'. {}", excerpt(name), advice_on_presets(name));
  Cell cell;
  cell.where = where;
  cell.lattice = lattice_from_parameters(preset->lengths, {90, 90, preset->gamma}, where);
  for (const Species& species : preset->species)
    for (const Vec3& site : species.sites)
      cell.ions.push_back({species.element, species.element, species.charge, as_fractional(site), where});
  return cell;
}

}  // namespace potmap
