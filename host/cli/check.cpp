#include "host/run/check.h"

#include "host/cli/console.h"

namespace potmap::cli {

int check(const Arguments& arguments) {
  const StoredMap map(arguments.input);
  // The check is independent of what made the map, unless the user says otherwise.
  EngineOptions options = arguments.engine;
  if (options.method == Method::automatic) options.method = Method::direct;
  if (options.backend == Backend::automatic && options.gpus.empty()) options.backend = Backend::cpu;
  Notices notices;
  Engine engine(options, notices);
  const CheckResult result = check_map(map, engine, arguments.samples);
  const Int3& worst = result.worst_point;
  if (arguments.json)
    print_json({{"file", map.path().string()},
                {"ok", result.faults.empty()},
                {"checksum_ok", result.checksums_hold},
                {"samples", result.samples},
                {"worst_error", result.worst_error},
                {"worst_point", {worst.x, worst.y, worst.z}},
                {"tolerance", result.tolerance},
                {"faults", result.faults}});
  else
    print(fmt::format(
        "{}: {}. Checksums {}; the worst error at {} recomputed points is {:.1e}, for a tolerance of {:g}{}\n",
        map.path().string(), result.faults.empty() ? "sound" : "NOT SOUND",
        result.checksums_hold ? "match" : "do not match", result.samples, result.worst_error, result.tolerance,
        map.single_precision() ? " and float32 storage" : ""));
  if (result.faults.empty()) return 0;
  fmt::print(stderr, "error: {}: {}. Run its job again.\n", map.path().string(), fmt::join(result.faults, "; "));
  return 1;
}

}  // namespace potmap::cli
