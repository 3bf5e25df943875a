// Finds each type's element, and puts atoms in the order of their ids.
#include "host/structure/lammps.h"

#include <algorithm>
#include <numeric>

#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/elements.h"
#include "host/structure/charge_columns.h"

namespace potmap {

void AtomTypes::name(std::string_view type, std::string_view word) {
  if (const std::optional<std::string> element = leading_element(word)) named_.emplace(type, *element);
}

std::map<std::string_view, std::string> AtomTypes::elements_of(const std::set<std::string_view>& types) const {
  std::map<std::string_view, std::string> elements;
  std::vector<std::string> unknown, by_mass;
  for (const std::string_view type : types) {
    const std::string key(type);
    const int weighed = masses_.contains(key) ? element_of_mass(masses_.at(key)) : 0;
    std::optional<std::string> named = named_.contains(key) ? named_.at(key) : leading_element(type);
    if (named && weighed > 0 && atomic_number(*named) != weighed) named.reset();  // a force field's CA is a carbon
    if (const auto given = source_.options.types.find(key); given != source_.options.types.end()) named = given->second;
    elements[type] = named ? *named : weighed > 0 ? element_symbol(weighed) : "";
    if (!named)
      (weighed > 0 ? by_mass : unknown).push_back(weighed > 0 ? key + " for " + elements[type] : excerpt(key));
  }
  if (!unknown.empty())
    refuse(source_.name, "the file does not name the elements of its types {}. Add {}, with each type's element.",
           show_list(unknown),
           either(fmt::format("--types {0}=Li, or 'types: {{{0}: Li}}' under 'crystal'", unknown.front()),
                  fmt::format("'types: {{{}: Li}}'", unknown.front())));
  if (!by_mass.empty())
    source_.notices.push_back(
        note("{}: by their masses, the types stand {}. 'types' gives others.", source_.name, show_list(by_mass)));
  return elements;
}

std::vector<Occupant> AtomTypes::occupants(const std::vector<std::string_view>& types,
                                           const std::vector<std::size_t>& lines) const {
  const std::map<std::string_view, std::string> elements = elements_of({types.begin(), types.end()});
  std::map<std::string, int> types_of_element;
  for (const auto& [type, element] : elements) ++types_of_element[element];
  std::vector<Occupant> atoms;
  atoms.reserve(types.size());
  for (std::size_t n = 0; n < types.size(); ++n) {
    const std::string &element = elements.at(types[n]), type(types[n]);
    const std::string label = types_of_element[element] == 1 ? element : parse_integer(type) ? element + type : type;
    atoms.push_back({element, label, 1, {}, source_.line(lines[n])});
  }
  return atoms;
}

std::vector<std::size_t> order_of_ids(const std::vector<std::int64_t>& ids, const std::string& where) {
  std::vector<std::size_t> order(ids.size());
  std::iota(order.begin(), order.end(), 0);
  const auto before = [&](std::size_t a, std::size_t b) { return ids[a] < ids[b]; };
  if (!std::is_sorted(order.begin(), order.end(), before)) std::sort(order.begin(), order.end(), before);
  for (std::size_t n = 1; n < order.size(); ++n)
    if (ids[order[n]] == ids[order[n - 1]])
      refuse(where, "two atoms have the id {}. Give each its own.", ids[order[n]]);
  return order;
}

void require_angstrom(std::string_view units, const std::string& where) {
  for (const char* other : {"lj", "si", "cgs", "electron", "micro", "nano"})
    if (lowercase(units) == other)
      refuse(where, "the file is in LAMMPS's units '{}'. Write it in 'metal' or 'real' units, which have angstrom.",
             other);
}

void enter_atoms(Structure& structure, std::vector<Occupant> atoms, const std::vector<Vec3>& positions,
                 const std::vector<std::string_view>& charges, const StructureText& source) {
  check_lattice(structure.lattice, structure.where);
  const WideBasis reciprocal = dual(widen(structure.lattice));
  for (std::size_t n = 0; n < atoms.size(); ++n)
    structure.sites.push_back({narrow(fractionalize(widen(positions[n]), reciprocal)), {std::move(atoms[n])}});
  std::vector<ChargeColumn> columns;
  if (!charges.empty())
    columns.push_back({"q", structure.where, ChargeColumn::Kind::leading, 0, {charges.begin(), charges.end()}});
  structure.unread_charges = take_charges(std::move(columns), structure.occupants(), source);
}

}  // namespace potmap
