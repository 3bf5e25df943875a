// DFT grids: fitting charges to them, and reading them as potentials.
#include "host/api/fit.h"

#include "host/api/call.h"
#include "host/export/charge_files.h"
#include "host/fit/fit.h"
#include "host/fit/fit_sign.h"
#include "host/job/sections.h"

namespace potmap {
namespace {

FitRequest request_for(const GridSettings& holds) {
  FitRequest request;
  if (!holds.as.empty()) request.sign = static_cast<GridSign>(place_among_choices(holds, &GridSettings::as));
  if (!holds.unit.empty()) request.unit = static_cast<GridUnit>(place_among_choices(holds, &GridSettings::unit));
  return request;
}

}  // namespace

DftGrid potential_in(Engine& engine, const std::filesystem::path& file, const GridSettings& holds, Notices& notices) {
  const FitRequest request = request_for(holds);
  DftGrid dft = read_dft_grid(file, notices);
  convert_to_volts(dft, request.unit);
  if (request.sign) dft.sign = request.sign;
  if (!dft.sign) {
    Notices of_fit;
    const Fit fit = fit_to(engine, dft, request, of_fit);
    dft.sign = fit.as == sign_name(GridSign::potential) ? GridSign::potential : GridSign::electron_energy;
    notices.push_back(note("by its values, {} holds the {}; it is read in {}.", file.string(), fit.as, fit.unit));
  }
  if (dft.sign == GridSign::electron_energy)
    for (double& value : dft.values) value = -value;
  return dft;
}

Fit fit_charges(const std::filesystem::path& grid, const FitSettings& fit, const ComputeSettings& settings) {
  const ThreadScope threads(settings.threads);
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    FitRequest request = request_for(checked(fit).holds);
    if (!fit.by.empty()) request.by = static_cast<Sharing>(place_among_choices(fit, &FitSettings::by));
    for (const auto& [name, radius] : fit.radii) request.radii[element_named(name, option("radii"))] = radius;
    request.periodic = fit.periodic;
    const InputLog inputs;
    DftGrid dft = read_dft_grid(grid, notices);
    if (!fit.output.empty()) check_output_file(fit.output);
    convert_to_volts(dft, request.unit);
    Engine engine(engine_options(settings));
    Fit found = fit_to(engine, std::move(dft), request, notices);
    append(notices, engine.take_notices());
    if (!fit.output.empty()) write_whole(fit.output, [&](const TextSink& out) { export_fit(found, out); });
    return found;
  });
}

}  // namespace potmap
