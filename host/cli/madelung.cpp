// The command `potmap madelung`.
#include "host/base/text.h"
#include "host/cli/console.h"

namespace potmap::cli {

int madelung(const Arguments& arguments) {
  MadelungSettings request = arguments.madelung;
  request.crystal = arguments.input;
  const MadelungResult result = madelung_constant(request);
  constexpr const char* convention =
      "minus the potential at a cation, in units of its charge over the nearest-neighbour distance";
  const std::string name = lowercase(request.crystal) == "nacl" ? "NaCl" : "CsCl",
                    unit = fmt::format("RU-{}", result.unit);
  if (arguments.json) {
    Json json{{"madelung", result.constant}, {"crystal", name}, {"dimension", request.dimension},
              {"site", request.site},        {"unit", unit},    {"shells", result.shells},
              {"convention", convention}};
    if (result.error) json["error_estimate"] = *result.error;
    if (!result.error) json["growth"] = request.growth;
    print_json(json);
    return 0;
  }
  print(fmt::format("{:.15f}\n", result.constant));
  if (arguments.quiet) return 0;
  print(wrapped(
      fmt::format("Madelung constant of {} in {}D, {}: {}", name, request.dimension, request.site, convention)));
  print(result.error
            ? fmt::format("Converged with {} at {} shells; error estimate {:.0e}\n", unit, result.shells, *result.error)
            : fmt::format("The finite sum of {} over {} shells of a {}\n", unit, result.shells, request.growth));
  return 0;
}

}  // namespace potmap::cli
