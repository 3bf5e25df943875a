#pragma once

#include <nlohmann/json.hpp>

#include <string_view>

#include "host/cli/commands.h"

/// What the commands share: results go to standard output, everything else to standard error.
namespace potmap::cli {

using Json = nlohmann::ordered_json;

void print(std::string_view text);
void print_json(const Json& json);
/// Prints each notice once and forgets them. --quiet keeps only the warnings.
void print_notices(Notices& notices, const Arguments& arguments);

inline Json to_list(const Vec3& v) { return {v.x + 0.0, v.y + 0.0, v.z + 0.0}; }
/// Three columns of this width and these decimals, without negative zeros.
std::string columns(const Vec3& v, int width = 11, int decimals = 5);
/// The decimals that a tolerance makes good in a potential.
int good_decimals(const TableBuilder& builder);
/// "lengths in A, potentials in V"
std::string units_phrase(const Solid& solid);

CrystalOptions crystal_options(const Arguments& arguments);
/// The job, structure file or preset that the command was given.
Job read_input(const Arguments& arguments, Notices& notices, bool bulk = false);

/// Adds the zero of potential, and the level under a surface or slab.
void add_zero(Json& json, const TableBuilder& builder);
void print_zero(const TableBuilder& builder);

}  // namespace potmap::cli
