// Jobs to stored maps, and stored maps to other files.
#include "host/api/call.h"
#include "host/base/text.h"
#include "host/batch/batch.h"
#include "host/batch/check.h"
#include "host/output/export.h"
#include "host/output/picture.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

std::mutex hdf5_mutex;  // not every build of HDF5 is thread-safe

enum class ExportFormat : std::uint8_t { png, cube, xsf, csv };
const std::vector<std::string> export_endings{"png", "cube", "xsf", "csv"};

ExportFormat export_format(const StoredMap& map, const fs::path& file, const std::string& given) {
  if (!given.empty()) return static_cast<ExportFormat>(choice_of(given, export_endings, "format"));
  if (file.empty()) return map.grid().dimensions() == 3 ? ExportFormat::cube : ExportFormat::csv;
  const std::string ending = lowercase(file.extension().string()).erase(0, 1);
  const auto found = std::find(export_endings.begin(), export_endings.end(), ending == "cub" ? "cube" : ending);
  if (found == export_endings.end())
    refuse(either("-o", "file"), "the ending does not tell the format. Use .cube, .xsf, .csv or .png, or add {}.",
           option("format"));
  return static_cast<ExportFormat>(found - export_endings.begin());
}

}  // namespace

std::vector<fs::path> run_jobs(const std::vector<fs::path>& jobs, const RunSettings& run,
                               const ComputeSettings& settings) {
  if (jobs.empty()) return {};
  const std::lock_guard lock(hdf5_mutex);
  return call(settings.interrupt, {}, [&](Notices& notices) {
    Engine engine(engine_options(settings), notices);
    Batch batch(jobs, {run.folder, run.force, run.resume, false, engine.method()}, notices);
    pass_on(std::exchange(notices, {}), settings.notify);
    batch.run(engine, Cluster(), {});
    for (const std::string& error : batch.side_errors()) pass_on({warning("", "{}", error)}, settings.notify);
    throw_if_cancelled();
    std::vector<fs::path> files;
    for (std::size_t n = 0; n < batch.tasks().size(); ++n) {
      if (batch.outcomes()[n].status == MapStatus::failed) throw std::runtime_error(batch.outcomes()[n].error);
      files.push_back(batch.tasks()[n].file);
    }
    return files;
  });
}

MapCheck check_map(const fs::path& map, std::int64_t samples, ComputeSettings settings) {
  checked(static_cast<double>(samples), 1, 1e6, "samples");
  // The check is independent of what made the map, unless the user says otherwise.
  if (lowercase(settings.method) == "auto") settings.method = "direct";
  if (lowercase(settings.backend) == "auto" && settings.devices.empty()) settings.backend = "cpu";
  const std::lock_guard lock(hdf5_mutex);
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const StoredMap stored(map);
    Engine engine(engine_options(settings), notices);
    return check_stored_map(stored, engine, samples);
  });
}

fs::path export_map(const fs::path& map, fs::path file, const std::string& format, const ComputeSettings& settings) {
  const std::lock_guard lock(hdf5_mutex);
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const StoredMap stored(map);
    const ExportFormat kind = export_format(stored, file, format);
    if (file.empty()) file = fs::path(stored.path()).replace_extension(export_endings[static_cast<int>(kind)]);
    check_output_file(file, stored.path());
    if (!stored.has_all_pieces())
      refuse(stored.path().string(), "a piece of this map is missing. Keep its .pieces folder beside it.");
    write_whole(file, [&](const TextSink& out) {
      if (kind == ExportFormat::png) return out(draw_map(stored));
      if (kind == ExportFormat::csv) return export_csv(stored, out);
      (kind == ExportFormat::xsf ? export_xsf : export_cube)(stored, out, notices);
    });
    return file;
  });
}

}  // namespace potmap
