// Splits them, and words what is wrong.
#include "host/cli/flag_values.h"

#include <algorithm>

#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cell/miller.h"
#include "host/charges/charges.h"

namespace potmap::cli {

std::map<std::string, std::string> words_by_name(const std::string& text, const std::string& flag,
                                                 const std::string& example) {
  std::map<std::string, std::string> words;
  const std::string plain = plain_spacing(text);
  for (const std::string_view entry : split(plain, ",;{}")) {
    const std::vector<std::string_view> sides = split(entry, "=:");
    if (sides.size() != 2 || !words.emplace(trim(sides[0]), trim(sides[1])).second)
      refuse(flag, "found '{}'. Give {}.", excerpt(entry), example);
  }
  return words;
}

std::map<std::string, double> numbers_by_name(const std::string& text, const std::string& flag,
                                              const std::string& example) {
  std::map<std::string, double> numbers;
  for (const auto& [name, word] : words_by_name(text, flag, example)) {
    if (!parse_number(word)) refuse(flag, "found '{}={}'. Give {}.", excerpt(name), excerpt(word), example);
    numbers[name] = parse_number(word).value_or(0);
  }
  return numbers;
}

FrameRange frame_range_in(const std::string& text) {
  const std::string example = "all, or FROM:TO or FROM:TO:STEP, as in 1:100:5", lower = lowercase(trim(text));
  if (lower == "all") return {};
  std::map<std::string, std::string> words;
  if (contains_any(lower, {"from", "to", "step"})) {
    words = words_by_name(lower, "--frames", example);
  } else {
    std::string_view rest = lower;
    for (const char* key : {"from", "to", "step", "more"}) {
      const std::size_t end = std::min(rest.find_first_of(":-,"), rest.size());
      if (end > 0) words[key] = rest.substr(0, end);
      rest.remove_prefix(std::min(end + 1, rest.size()));
    }
    if (parse_integer(lower)) words["to"] = lower;
  }
  FrameRange range;
  for (const auto& [key, word] : words) {
    const std::int64_t number = parse_integer(word).value_or(0);
    if (number < 1 || lower.starts_with('-') || contains_any(lower, {":-"}) ||
        (key != "from" && key != "to" && key != "step"))
      refuse("--frames", "found '{}'. Frames are counted from 1. Give {}.", excerpt(text), example);
    (key == "from" ? range.from : key == "step" ? range.step : range.to.emplace()) = number;
  }
  return range;
}

Triple triple_in(const std::vector<std::string>& words, const std::string& flag) {
  const std::string text = plain_spacing(fmt::format("{}", fmt::join(words, " ")));
  const std::vector<std::optional<double>> numbers = mapped(split(text, ", []"), parse_number);
  if (numbers.size() != 3 || !numbers[0] || !numbers[1] || !numbers[2])
    refuse(flag, "found '{}'. Give three numbers, as in {} 0 0 2.5.", excerpt(text), flag);
  return {numbers[0].value(), numbers[1].value(), numbers[2].value()};
}

void require_separate_indices(const std::vector<std::string>& words) {
  for (std::size_t n = 0; n < words.size(); ++n) {
    const std::size_t equals = words[n].find('=');
    const std::string flag = words[n].substr(0, equals);
    const std::size_t next = equals == std::string::npos ? n + 2 : n + 1;
    if ((flag != "--miller" && flag != "--step" && flag != "--z" && flag != "--x") || next > words.size()) continue;
    const std::string value = equals == std::string::npos ? words[n + 1] : words[n].substr(equals + 1);
    const bool goes_on = next < words.size() && parse_integer(words[next].substr(0, words[next].find(',')));
    if (!goes_on && value.find(',') == std::string::npos) refuse_joined_indices(value, flag, flag + " {}", " ");
  }
}

void take_charges_flag(const std::string& text, CrystalSettings& settings) {
  const std::string plain = plain_spacing(text);
  const std::vector<std::optional<double>> numbers = mapped(split(plain, ", []"), parse_number);
  const bool is_list =
      numbers.size() > 1 && std::ranges::all_of(numbers, [](const auto& each) { return each.has_value(); });
  const bool looks_like_path =
      text.find_first_of("=:") == std::string::npos && text.find_first_of("./") != std::string::npos;
  if (std::error_code unknown; std::filesystem::is_regular_file(text, unknown) || (looks_like_path && !is_list)) {
    settings.charges_file = text;
  } else if (is_list) {
    settings.charges_by_atom = mapped(numbers, [](const std::optional<double>& each) { return each.value_or(0); });
  } else {
    for (const GivenCharge& given : parse_charges(text))
      if (!settings.charges.emplace(given.key, given.charge).second)
        refuse("--charges", "'{}' is given twice. Keep one of the two.", given.key);
  }
}

}  // namespace potmap::cli
