#include "host/cli/console.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <set>

#include "host/output/file.h"
#include "host/output/layout.h"

namespace potmap::cli {

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) fail_to_write("the standard output", errno);
}

void print_json(const Json& json) { print(json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n'); }

void print_notices(Notices& notices, const Arguments& arguments) {
  std::set<std::string> said;
  for (const Notice& notice : notices) {
    const bool warning = notice.kind == Notice::Kind::warning;
    if ((warning || !arguments.quiet) && said.insert(notice.message).second)
      fmt::print(stderr, "{}{}\n", warning ? "" : "note: ", notice.text(Audience::command_line));
  }
  notices.clear();
}

std::string columns(const Vec3& v, int width, int decimals) {
  std::string text;
  for (const double value : {v.x, v.y, v.z})
    text += fmt::format(" {:{}.{}f}", std::abs(value) < 0.5 * std::pow(10, -decimals) ? 0 : value, width - 1, decimals);
  return text;
}

int good_decimals(const TableBuilder& builder) {
  const Solid& solid = builder.solid();
  const double error = builder.tolerance() * solid.coulomb() * solid.largest_charge / solid.bond;
  return std::clamp(static_cast<int>(std::lround(-std::log10(error))), 1, 13);
}

std::string units_phrase(const Solid& solid) {
  if (solid.spec.units == Units::volt) return "lengths in A, potentials in V";
  return fmt::format("reduced, with lengths in d = {:.10g} A and potentials as the bare sum of q/r", solid.length_unit);
}

CrystalOptions crystal_options(const Arguments& arguments) {
  CrystalOptions options{parse_charges(arguments.charges),
                         arguments.neutralize,
                         {arguments.block, arguments.charge_column},
                         {},
                         arguments.tolerance,
                         arguments.symmetrize,
                         {}};
  if (!arguments.units.empty()) options.units = arguments.units == "volt" ? Units::volt : Units::reduced;
  return options;
}

Job read_input(const Arguments& arguments, Notices& notices, bool bulk) {
  return JobReader(notices, crystal_options(arguments)).read_one(arguments.input, bulk);
}

void add_zero(Json& json, const TableBuilder& builder) {
  json["units"] = builder.solid().spec.units == Units::volt ? "volt" : "reduced";
  json["zero_of_potential"] = zero_of_potential(builder);
  if (const std::optional<LevelBelow> level = level_below(builder)) json[level->name] = level->value;
}

void print_zero(const TableBuilder& builder) {
  const std::optional<LevelBelow> level = level_below(builder);
  print(fmt::format("Zero of potential: {}{}\n", zero_of_potential(builder), level ? "; " + level->sentence : ""));
}

}  // namespace potmap::cli
