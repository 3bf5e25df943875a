// Between Python's values and the library's structs, whose members are dictionary keys. See host/base/members.h.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "host/api/fields.h"
#include "host/base/lists.h"
#include "host/job/options.h"

namespace potmap::python {

namespace nb = nanobind;

/// A message may quote a file's name, which need not be UTF-8.
inline nb::object as_text(const std::string& text) { return nb::steal(PyUnicode_DecodeFSDefault(text.c_str())); }

/// The array takes over the values without a copy.
inline nb::object as_array(std::vector<double> values) {
  auto* kept = new std::vector<double>(std::move(values));
  const nb::capsule owner(kept, [](void* pointer) noexcept { delete static_cast<std::vector<double>*>(pointer); });
  return nb::cast(nb::ndarray<nb::numpy, double, nb::ndim<1>>(kept->data(), {kept->size()}, owner));
}

template <class Value>
concept Optional = std::same_as<Value, std::optional<typename Value::value_type>>;
template <class Value>
concept List = std::same_as<Value, std::vector<typename Value::value_type>>;

template <class Value>
nb::object to_python(Value value) {
  if constexpr (HasMembers<Value>) {
    nb::dict fields;
    for_each_member(value,
                    [&](const Declaration& field, auto& member) { fields[field.name] = to_python(std::move(member)); });
    return fields;
  } else if constexpr (Optional<Value>) {
    return value ? to_python(std::move(*value)) : nb::none();
  } else if constexpr (std::same_as<Value, std::vector<double>>) {
    return as_array(std::move(value));
  } else if constexpr (std::same_as<Value, std::vector<Triple>>) {
    std::vector<double> flat;
    flat.reserve(3 * value.size());
    for (const Triple& row : value) flat.insert(flat.end(), row.begin(), row.end());
    return as_array(std::move(flat)).attr("reshape")(-1, 3);
  } else if constexpr (std::same_as<Value, std::vector<PointIon>>) {  // as columns, since they may be many
    return nb::make_tuple(mapped(value, &PointIon::element), to_python(mapped(value, &PointIon::charge)),
                          to_python(mapped(value, &PointIon::position)));
  } else if constexpr (List<Value>) {
    nb::list items;
    for (auto& item : value) items.append(to_python(std::move(item)));
    return items;
  } else if constexpr (std::same_as<Value, std::string>) {
    return as_text(value);
  } else {
    return nb::cast(value);
  }
}

/// The function of potmap._checks that takes any value of this type, and says what is wrong with others.
template <class Value>
constexpr const char* check_for() {
  if (std::same_as<Value, bool>) return "flag";
  if (std::integral<Value>) return "whole";
  if (std::floating_point<Value>) return "real";
  if (std::same_as<Value, std::string>) return "text";
  if (std::same_as<Value, std::filesystem::path>) return "path";
  if (std::same_as<Value, Triple>) return "triple";
  if (std::same_as<Value, std::array<double, 2>>) return "interval";
  if (std::same_as<Value, std::array<int, 2>>) return "pixels";
  if (std::same_as<Value, std::vector<std::string>>) return "names";
  if (std::same_as<Value, std::vector<Triple>>) return "triples";
  if (std::same_as<Value, std::vector<double>>) return "reals";
  if (std::same_as<Value, std::vector<int>> || std::same_as<Value, std::vector<std::int64_t>>) return "indices";
  return std::same_as<Value, std::map<std::string, double>> ? "by_name" : nullptr;
}

/// A struct comes from a dictionary, and keeps its default for each key that is missing.
template <class Value>
Value from_python(nb::handle given, const char* name = "") {
  Value value{};
  if constexpr (HasMembers<Value>) {
    for_each_member(value, [&]<class Type>(const Declaration& key, Type& member) {
      if (nb::borrow<nb::dict>(given).contains(key.name)) member = from_python<Type>(given[key.name], key.name);
    });
  } else if constexpr (Optional<Value>) {
    if (!given.is_none()) value = from_python<typename Value::value_type>(given, name);
  } else if constexpr (check_for<Value>() != nullptr) {
    value = nb::cast<Value>(nb::module_::import_("potmap._checks").attr(check_for<Value>())(given, name));
  } else if constexpr (List<Value>) {
    for (const nb::handle item : given) value.push_back(from_python<typename Value::value_type>(item, name));
  } else {
    value = nb::cast<Value>(given);
  }
  return value;
}

}  // namespace potmap::python
