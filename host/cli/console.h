// What the commands share: results go to standard output, everything else to standard error.
#pragma once

#include <string_view>

#include "host/api/fields.h"
#include "host/base/error.h"
#include "host/base/json.h"
#include "host/cli/commands.h"

namespace potmap::cli {

void print(std::string_view text);
/// To standard error. If that fails, there is nobody to tell.
void print_aside(std::string_view text);
void print_json(const Json& json);
/// If `quiet`, only a warning.
void print_notice(const Notice& notice, bool quiet);

/// The settings for a command's calls to the library. Their notices are kept back, so that a failure shows only its
/// error.
class Caller {
 public:
  explicit Caller(const Arguments& arguments);
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;

  [[nodiscard]] const CrystalSettings& crystal() const { return crystal_; }
  [[nodiscard]] const ComputeSettings& compute() const { return compute_; }
  /// The job, structure file or preset that the command was given.
  [[nodiscard]] Crystal load(bool bulk_only = false) const;

  Notices& notices() { return notices_; }
  /// Prints each notice once and forgets them.
  void print_notices();

 private:
  const Arguments& arguments_;
  CrystalSettings crystal_;
  ComputeSettings compute_;
  Notices notices_;
};

/// As lines of at most 80 columns, broken at spaces. All but the first are indented.
std::string wrapped(std::string_view text, std::size_t indent = 2);
/// Three columns of this width and these decimals, without negative zeros.
std::string columns(const Triple& v, int width = 11, int decimals = 5);
/// The decimals that a tolerance makes good in a potential.
int good_decimals(const Conventions& conventions);
inline std::string length_name(const Conventions& conventions) { return conventions.reduced_units ? "d" : "A"; }

/// Adds the zero of potential, and the level under a surface or slab.
void add_zero(Json& json, const Conventions& conventions);
void print_zero(const Conventions& conventions);

}  // namespace potmap::cli
