#include "host/job/cif_symmetry.h"

#include <gemmi/symmetry.hpp>

#include <algorithm>
#include <set>

#include "host/base/limits.h"
#include "host/base/text.h"

namespace potmap {
namespace {

Operation from_gemmi(const gemmi::Op& op, const std::string& where) {
  Operation operation;
  for (int row = 0; row < 3; ++row) {
    operation.translation[row] = static_cast<double>(op.tran[row]) / gemmi::Op::DEN;
    for (int column = 0; column < 3; ++column) {
      const int entry = op.rot[row][column];
      if (entry % gemmi::Op::DEN != 0)
        refuse(where, "a symmetry operator has a fractional rotation. Use a standard setting.");
      operation.rotation[row][column] = entry / gemmi::Op::DEN;
    }
  }
  return operation;
}

/// gemmi takes no decimals, so the constants are read here and only the terms in x, y and z are passed on.
Operation parse_operation(const CifValue& value) {
  std::string text = lowercase(value.text), linear;
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '\t'; });
  const std::vector<std::string_view> parts = split(text, ",");
  Vec3 shift;
  bool readable = parts.size() == 3;
  for (int row = 0; row < 3 && readable; ++row) {
    for (std::string_view rest = parts[row]; !rest.empty();) {
      const std::string_view term = rest.substr(0, rest.find_first_of("+-", 1));
      rest.remove_prefix(term.size());
      const std::optional<double> constant = parse_number(term);
      shift[row] += constant.value_or(0);
      if (!constant) linear += term;
      readable = readable && (constant ? std::abs(*constant) < 100 : term.size() < 5);
    }
    linear += row < 2 ? "," : "";
    const double exact = std::round(shift[row] * gemmi::Op::DEN) / gemmi::Op::DEN;  // 0.333 stands for 1/3
    if (std::abs(shift[row] - exact) < 1e-3) shift[row] = exact;
  }
  try {
    if (readable && linear.size() < 60) {
      const Operation operation{from_gemmi(gemmi::parse_triplet(linear), value.where).rotation, shift};
      if (std::abs(determinant(operation.rotation)) == 1) return operation;
    }
  } catch (const std::runtime_error&) {  // refused below, in the same words
  }
  refuse(value.where, "'{}' is not a symmetry operator. Write it as in '-y, x-y, z+1/3'.", excerpt(value.text));
}

/// Equal for operations that differ by a lattice translation.
std::pair<IntBasis, Int3> key_of(const IntBasis& rotation, const Vec3& translation) {
  constexpr std::int64_t parts = 24'000;
  Int3 shift = nearest_integers(static_cast<double>(parts) * translation);
  for (int axis = 0; axis < 3; ++axis) shift[axis] = (shift[axis] % parts + parts) % parts;
  return {rotation, shift};
}

Setting listed_setting(const std::vector<CifValue>& values) {
  Setting setting{"the listed operators", values.front().where, {}};
  if (std::ssize(values) > limits::symmetry_operators)
    refuse(setting.where, "there are {} symmetry operators; the limit is {}. Use a smaller cell.", values.size(),
           limits::symmetry_operators);
  std::set<std::pair<IntBasis, Int3>> known;
  for (const CifValue& value : values)
    if (const Operation op = parse_operation(value); known.insert(key_of(op.rotation, op.translation)).second)
      setting.operations.push_back(op);
  if (const Operation none{identity<std::int64_t>(), {}}; known.insert(key_of(none.rotation, {})).second)
    setting.operations.insert(setting.operations.begin(), none);
  for (const Operation& a : setting.operations) {
    const Basis rotation{narrow(a.rotation[0]), narrow(a.rotation[1]), narrow(a.rotation[2])};
    for (const Operation& b : setting.operations)
      if (!known.contains(
              key_of(transformed(a.rotation, b.rotation), project(rotation, b.translation) + a.translation)))
        refuse(values.back().where,
               "the {} symmetry operators do not form a group, so some are missing or wrong. The "
               "file may be truncated; restore the list.",
               values.size());
  }
  return setting;
}

Setting setting_of(const gemmi::GroupOps& group, std::string name, const std::string& where) {
  Setting setting{std::move(name), where, {}};
  for (const gemmi::Op& op : group) setting.operations.push_back(from_gemmi(op, where));
  return setting;
}

/// Spells a symbol as gemmi does, and splits off its setting: 1, 2, H, R or nothing.
std::pair<std::string, std::string> tidy_symbol(const std::string& text) {
  std::string symbol = lowercase(text), choice;
  const auto mentions = [&](std::string_view word) { return symbol.find(word) != std::string::npos; };
  if (mentions("rhomb") || mentions("hex")) choice = mentions("rhomb") ? "R" : "H";
  if (const std::size_t origin = symbol.find("origin"); origin != std::string::npos) {
    if (const std::size_t digit = symbol.find_first_of("12", origin); mentions("choice") && digit != std::string::npos)
      choice = symbol.substr(digit, 1);
    symbol.erase(origin);
  }
  symbol.erase(
      std::min({symbol.find('{'), symbol.find(" ("), symbol.find("rhomb"), symbol.find("hex"), symbol.size()}));
  std::erase_if(symbol, [](char letter) { return std::string_view(" \t_()").find(letter) != std::string_view::npos; });
  if (const std::size_t colon = symbol.find(':'); colon != std::string::npos) {
    choice = symbol.substr(colon + 1);
    symbol.erase(colon);
  } else if (const std::size_t suffix = std::string_view("szhr").find(symbol.empty() ? ' ' : symbol.back());
             suffix != std::string_view::npos && symbol.size() > 2) {  // as the ICSD marks them
    choice = "12HR"[suffix];
    symbol.pop_back();
  }
  if (symbol.size() > 2 && symbol[2] == '3' && std::string_view("mnad").find(symbol[1]) != std::string_view::npos)
    symbol.insert(2, "-");  // the old cubic symbols, such as Fm3m
  return {symbol, choice};
}

std::vector<Setting> named_settings(const CifValue& name, const CifBlock& block, const Vec3& angles) {
  auto [symbol, choice] = tidy_symbol(name.text);
  if (const auto code = block.value({"_space_group_it_coordinate_system_code"});
      code && choice.empty() && code->text.size() == 1)
    choice = code->text;
  const gemmi::SpaceGroup* group = gemmi::find_spacegroup_by_name(symbol, angles.x, angles.z);
  if (group && group->ext != 0) {
    if (choice.empty() && group->ext != '1') choice = angles.z < 1.125 * angles.x ? "R" : "H";
    if (!choice.empty()) group = gemmi::find_spacegroup_by_name(fmt::format("{}:{}", group->hm, choice));
  }
  if (!group || (parse_integer(symbol) && group->number != parse_integer(symbol)))
    refuse(name.where, "'{}' is not a known space group, and no operators are listed. Correct the symbol or list them.",
           excerpt(name.text));
  std::vector<Setting> settings{setting_of(group->operations(), group->xhm(), name.where)};
  if (group->ext == '1' && choice.empty())
    if (const gemmi::SpaceGroup* second = gemmi::find_spacegroup_by_name(fmt::format("{}:2", group->hm)))
      settings.push_back(setting_of(second->operations(), second->xhm(), name.where));
  return settings;
}

std::vector<Setting> stated_settings(const CifBlock& block, const Vec3& angles, Notices& notices) {
  const std::vector<CifValue> listed = block.column({"_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz"});
  if (!listed.empty()) return {listed_setting(listed)};
  if (const auto hall = block.value({"_space_group_name_hall", "_symmetry_space_group_name_hall"})) {
    // Only symbols in gemmi's table: they cover all usual settings, and anything else falls to the other symbol.
    for (const gemmi::SpaceGroup& group : gemmi::spacegroup_tables::main)
      if (split(lowercase(group.hall)) == split(lowercase(hall->text)))
        return {setting_of(group.operations(), group.xhm(), hall->where)};
    if (hall->text.find('(') != std::string::npos)
      refuse(hall->where, "the Hall symbol '{}' is in a setting of its own. List the symmetry operators.",
             excerpt(hall->text));
    notices.push_back(
        fmt::format("{}: the Hall symbol '{}' is not known, and is ignored.", hall->where, excerpt(hall->text)));
  }
  if (const auto symbol = block.value({"_space_group_name_h-m_alt", "_symmetry_space_group_name_h-m",
                                       "_space_group_name_h-m_full", "_space_group_name_h-m_ref"}))
    return named_settings(*symbol, block, angles);
  if (const auto number = block.value({"_space_group_it_number", "_symmetry_int_tables_number"})) {
    notices.push_back(
        fmt::format("{}: only the space group's number is given; using its standard setting.", number->where));
    return named_settings(*number, block, angles);
  }
  if (const auto hall = block.value({"_space_group_name_hall", "_symmetry_space_group_name_hall"}))
    refuse(hall->where, "'{}' is not a known space group, and no operators are listed. List them.",
           excerpt(hall->text));
  notices.push_back(fmt::format("{}: no symmetry is stated; taking the listed sites as the whole cell.", block.where));
  return {{"P 1", block.where, {{identity<std::int64_t>(), {}}}, true}};
}

}  // namespace

std::vector<Setting> read_settings(const CifBlock& block, const Basis& lattice, const Vec3& angles, Notices& notices) {
  std::vector<Setting> settings = stated_settings(block, angles, notices);
  for (const Operation& operation : settings.front().operations) {
    Basis images;
    for (int axis = 0; axis < 3; ++axis)
      images[axis] = combine(project(operation.rotation, identity<std::int64_t>()[axis]), lattice);
    for (int a = 0; a < 3; ++a)
      for (int b = 0; b <= a; ++b)
        if (std::abs(dot(images[a], images[b]) - dot(lattice[a], lattice[b])) >
            0.01 * norm(lattice[a]) * norm(lattice[b]))
          refuse(
              settings.front().where,
              "the symmetry ({}) does not fit the cell, whose lengths are {} and angles {}. They may be in different "
              "settings, such as rhombohedral and hexagonal axes; correct the symbol or list the operators.",
              settings.front().name, show({norm(lattice[0]), norm(lattice[1]), norm(lattice[2])}), show(angles));
  }
  return settings;
}

}  // namespace potmap
