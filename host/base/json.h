// JSON as text. Small values go through a tree. Long lists are written piece by piece, which is much quicker.
#pragma once

#include <fmt/compile.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <span>

#include "host/base/members.h"

namespace potmap {

using Json = nlohmann::ordered_json;

inline std::string json_text(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

/// A result, with the members that api/fields.h names.
template <class Value>
Json as_json(const Value& value) {
  Json json;
  if constexpr (HasMembers<Value>) {
    for_each_member(value, [&](const Declaration& field, const auto& member) { json[field.name] = as_json(member); });
  } else if constexpr (requires { value.has_value(); }) {
    if (value) json = as_json(*value);
  } else if constexpr (requires { typename Value::mapped_type; }) {
    json = Json::object();
    for (const auto& [key, each] : value) json[key] = as_json(each);
  } else if constexpr (std::ranges::range<Value> && !std::same_as<Value, std::string>) {
    json = Json::array();
    for (const auto& each : value) json.push_back(as_json(each));
  } else if constexpr (std::floating_point<Value>) {
    json = value + 0.0;  // no negative zero
  } else {
    json = value;
  }
  return json;
}

/// A number gets a point or an exponent, so that every reader takes it for a real one.
inline void append_json(std::string& text, double value) {
  std::array<char, 32> digits{};
  char* end = fmt::format_to(digits.data(), FMT_COMPILE("{}"), value + 0.0);
  text.append(digits.data(), end);
  if (std::none_of(digits.data(), end, [](char letter) { return letter == '.' || letter == 'e'; })) text += ".0";
}
inline void append_json(std::string& text, int value) { text += std::to_string(value); }
inline void append_json(std::string& text, std::span<const double> values) {
  for (const double& value : values) append_json(text += &value == values.data() ? '[' : ',', value);
  text += ']';
}
inline void append_json(std::string& text, const std::string& word) {
  const bool plain = std::ranges::all_of(word, [](unsigned char letter) { return std::isalnum(letter); });
  text += plain ? '"' + word + '"' : json_text(word);
}

/// Ends an object that was begun piece by piece, with these members.
inline std::string remaining_members(const Json& object) { return ',' + json_text(object).substr(1) + '\n'; }

}  // namespace potmap
