// Prints results and notices, and turns arguments into the library's settings.
#include "host/cli/console.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <set>

#include "host/analysis/levels.h"
#include "host/base/text.h"
#include "host/cli/flag_values.h"
#include "host/cli/progress_bar.h"
#include "host/store/file.h"

namespace potmap::cli {

void print(std::string_view text) {
  BusyBar::end();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() && errno != EPIPE)
    fail_to_write("the standard output", errno);
}

void print_aside(std::string_view text) { BusyBar::print_above(text); }

void print_json(const Json& json) { print(json_text(json) + '\n'); }

void print_notice(const Notice& notice, bool quiet) {
  const bool warning = notice.kind == Notice::Kind::warning;
  if (warning || !quiet) print_aside(fmt::format("{}{}\n", warning ? "" : "note: ", notice.text));
}

Caller::Caller(const Arguments& arguments)
    : arguments_(arguments), crystal_(arguments.crystal), compute_(arguments.compute) {
  crystal_.interrupt = compute_.interrupt;
  crystal_.notify = compute_.notify = [this](const Notice& notice) { notices_.push_back(notice); };
  take_charges_flag(arguments.charges, crystal_);
  crystal_.smearing = parse_number(plain_spacing(arguments.smearing));
  if (!crystal_.smearing)
    crystal_.smearing_by_name =
        numbers_by_name(arguments.smearing, "--smearing", "one width, or a number for each name, as in O=0.8,Ti=0.4");
  if (arguments.radii.find_first_of("=:") == std::string::npos)
    crystal_.radii = arguments.radii;
  else
    crystal_.radii_by_element =
        numbers_by_name(arguments.radii, "--radii", "ionic or vdw, or a number for each name, as in O=0.8,Ti=0.4");
}

Crystal Caller::load(bool bulk_only) const {
  CrystalSettings settings = crystal_;
  settings.bulk_only = bulk_only;
  return Crystal::load(arguments_.input, settings);
}

void Caller::print_notices() {
  std::set<std::string> said;
  for (const Notice& notice : notices_)
    if (said.insert(notice.text).second) print_notice(notice, arguments_.quiet);
  notices_.clear();
}

std::string wrapped(std::string_view text, std::size_t indent) {
  constexpr std::size_t width = 80;
  std::string lines, line(text.substr(0, text.find_last_not_of(' ') + 1));
  while (line.size() > width) {
    std::size_t end = line.rfind(' ', width);
    if (end == std::string::npos || end <= indent) end = line.find(' ', width);
    if (end == std::string::npos) break;
    lines += line.substr(0, end) + '\n';
    line = std::string(indent, ' ') + line.substr(line.find_first_not_of(' ', end));
  }
  return lines + line + '\n';
}

std::string columns(const Triple& v, int width, int decimals) {
  std::string text;
  for (const double value : v)
    text += fmt::format(" {:{}.{}f}", std::abs(value) < 0.5 * std::pow(10, -decimals) ? 0 : value, width - 1, decimals);
  return text;
}

int good_decimals(const Conventions& conventions) {
  const double error = conventions.tolerance * conventions.potential_scale;
  return std::clamp(static_cast<int>(std::lround(-std::log10(error))), 1, 13);
}

void add_zero(Json& json, const Conventions& conventions) {
  json["units"] = conventions.reduced_units ? "reduced" : "volt";
  json["zero_of_potential"] = conventions.zero_of_potential;
  for (const auto& [name, value] : named_levels(conventions)) json[name] = value;
}

void print_zero(const Conventions& conventions) {
  const auto& level = conventions.level_below;
  print(wrapped(
      fmt::format("Zero of potential: {}{}", conventions.zero_of_potential, level ? "; " + level->sentence : "")));
}

}  // namespace potmap::cli
