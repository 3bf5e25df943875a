#include "host/table/madelung.h"

#include "host/base/text.h"
#include "host/cli/console.h"

namespace potmap::cli {

int madelung(const Arguments& arguments) {
  const std::string crystal = lowercase(arguments.input);
  if (crystal != "nacl" && crystal != "cscl")
    refuse("madelung", "'{}' is not one of the paper's crystals. Use NaCl or CsCl; 'potmap sites' takes any other.",
           excerpt(arguments.input));
  const std::array<std::string, 4> sites{"bulk", "surface", "edge", "corner"};
  const MadelungRequest request{crystal == "nacl",
                                arguments.dimension,
                                static_cast<int>(std::find(sites.begin(), sites.end(), arguments.site) - sites.begin()),
                                parse_unit(arguments.unit, "--unit"),
                                arguments.shells,
                                arguments.growth == "cube" ? Growth::cube : Growth::sphere};
  const MadelungResult result = potmap::madelung(request);
  constexpr const char* convention =
      "minus the potential at a cation, in units of its charge over the nearest-neighbour distance";
  const std::string name = request.rock_salt ? "NaCl" : "CsCl", unit = fmt::format("RU-{}", result.unit);
  if (arguments.json) {
    Json json{{"madelung", result.constant}, {"crystal", name}, {"dimension", request.dimension},
              {"site", arguments.site},      {"unit", unit},    {"shells", result.shells},
              {"convention", convention}};
    if (result.error) json["error_estimate"] = *result.error;
    if (!result.error) json["growth"] = arguments.growth;
    print_json(json);
    return 0;
  }
  print(fmt::format("{:.15f}\n", result.constant));
  if (arguments.quiet) return 0;
  print(fmt::format("Madelung constant of {} in {}D, {}: {}\n", name, request.dimension, arguments.site, convention));
  print(result.error
            ? fmt::format("Converged with {} at {} shells; error estimate {:.0e}\n", unit, result.shells, *result.error)
            : fmt::format("The finite sum of {} over {} shells of a {}\n", unit, result.shells, arguments.growth));
  return 0;
}

}  // namespace potmap::cli
