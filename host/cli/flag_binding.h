// Makes a flag of a declared option, by the type of its member.
#pragma once

#include <CLI/CLI.hpp>

#include "host/api/call.h"
#include "host/base/text.h"
#include "host/cli/flag_values.h"
#include "host/job/sections.h"

namespace potmap::cli {

/// Of a flag whose value is one word with parts.
template <class Value>
Value value_in_word(const std::string& word, const std::string& flags, const Declaration& declared) {
  if constexpr (std::same_as<Value, std::map<std::string, double>>) {
    return numbers_by_name(word, flags, fmt::format("a number for each name, as in {}", declared.value));
  } else if constexpr (std::same_as<Value, std::map<std::string, std::string>>) {
    return words_by_name(word, flags, fmt::format("one for each, as in {}", declared.value));
  } else if constexpr (std::same_as<Value, std::optional<std::array<bool, 3>>>) {
    return periodic_axes_in(word, flags);
  } else if constexpr (std::same_as<Value, std::optional<FrameRange>>) {
    return frame_range_in(word);
  } else if constexpr (std::same_as<Value, std::filesystem::path>) {
    return word;
  } else {
    throw std::logic_error("no flag has this type");
  }
}

template <class Value>
CLI::Option* add_flag_for(CLI::App& command, const std::string& flags, const Declaration& declared, Value& member) {
  const auto set = [&member](const auto& value) { member = value; };
  if constexpr (std::same_as<Value, bool>) {
    return command.add_flag(flags, member, declared.help);
  } else if constexpr (std::same_as<Value, std::string>) {
    if (!declared.choices) return command.add_option(flags, member, declared.help)->type_name(declared.value);
    const auto take = [&member, flags, words = choices_of(declared)](const std::string& word) {
      member = words[choice_of(word, words, flags)];
    };
    CLI::Option* added =
        command.add_option_function<std::string>(flags, take, declared.help)->type_name(declared.choices);
    return declared.alone ? added->expected(0, 1)->default_str(declared.alone) : added;
  } else if constexpr (std::same_as<Value, std::optional<double>>) {
    const auto take = [&member, flags, declared](const std::string& word) {
      member = parse_number(word);
      if (!member || *member < declared.low || *member > declared.high)
        refuse(flags, "found '{}'. Give a number from {:g} to {:g}.", excerpt(word), declared.low, declared.high);
    };
    CLI::Option* added = command.add_option_function<std::string>(flags, take, declared.help)->type_name("NUMBER");
    return declared.alone ? added->expected(0, 1)->default_str(declared.alone) : added;
  } else if constexpr (std::same_as<Value, int>) {
    const auto take = [&member, declared](int value) { check_option(member = value, declared); };
    return command.add_option_function<int>(flags, take, declared.help);
  } else if constexpr (std::same_as<Value, std::optional<std::array<double, 2>>>) {
    return command.add_option_function<std::array<double, 2>>(flags, set, declared.help)->type_name("LOW HIGH");
  } else if constexpr (std::same_as<Value, std::optional<int>> || std::same_as<Value, std::optional<std::int64_t>>) {
    return command.add_option_function<typename Value::value_type>(flags, set, declared.help);
  } else if constexpr (std::same_as<Value, std::vector<std::int64_t>>) {  // Miller indices
    return command.add_option(flags, member, declared.help)
        ->delimiter(',')
        ->expected(3, 4)
        ->allow_extra_args()
        ->type_name(flags == "--miller" ? "H K L" : "U V W");
  } else if constexpr (std::same_as<Value, std::vector<int>> || std::same_as<Value, std::vector<double>>) {
    return command.add_option(flags, member, declared.help)->delimiter(',')->allow_extra_args(false);
  } else if constexpr (std::same_as<Value, std::optional<std::string>>) {
    return command.add_option_function<std::string>(flags, set, declared.help)->type_name(declared.value);
  } else if constexpr (std::same_as<Value, std::vector<std::string>>) {
    return command.add_option(flags, member, declared.help)
        ->delimiter(',')
        ->allow_extra_args(false)
        ->type_name(declared.value);
  } else if constexpr (std::same_as<Value, std::optional<std::array<int, 2>>>) {
    return command.add_option_function<std::array<int, 2>>(flags, set, declared.help)->type_name("W H");
  } else if constexpr (std::same_as<Value, std::optional<Triple>>) {
    const auto take = [&member, flags](const std::vector<std::string>& words) { member = triple_in(words, flags); };
    return command.add_option_function<std::vector<std::string>>(flags, take, declared.help)
        ->type_size(1, 3)
        ->expected(1)
        ->allow_extra_args(false)
        ->type_name(declared.value);
  } else {
    const auto take = [&member, flags, declared](const std::string& word) {
      member = value_in_word<Value>(word, flags, declared);
    };
    return command.add_option_function<std::string>(flags, take, declared.help)->type_name(declared.value);
  }
}

}  // namespace potmap::cli
