// Stored maps: checking, reading, drawing and exporting them.
#include "host/analysis/levels.h"
#include "host/api/call.h"
#include "host/api/plot_data.h"
#include "host/base/text.h"
#include "host/batch/check.h"
#include "host/export/export.h"
#include "host/export/volume_files.h"
#include "host/plot/picture.h"
#include "host/view/paraview.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

enum class ExportFormat : std::uint8_t { png, cube, xsf, csv, locpot, dx };
const std::vector<std::string> export_endings{"png", "cube", "xsf", "csv", "locpot", "dx"};

ExportFormat export_format(const StoredMap& map, const fs::path& file, const std::string& given) {
  if (!given.empty()) return static_cast<ExportFormat>(choice_of(given, export_endings, option("format")));
  if (file.empty()) return map.grid().dimensions() == 3 ? ExportFormat::cube : ExportFormat::csv;
  const std::string ending = lowercase(file.extension().string()).erase(0, 1);
  const auto found = std::find(export_endings.begin(), export_endings.end(), ending == "cub" ? "cube" : ending);
  if (found != export_endings.end()) return static_cast<ExportFormat>(found - export_endings.begin());
  if (!contains_any(lowercase(file.filename().string()), {"locpot"}))
    refuse(either("-o", "file"),
           "the name does not tell the format. Use .cube, .xsf, .dx, .csv, .png or LOCPOT, or add {}.",
           option("format"));
  return ExportFormat::locpot;
}

VolumeOptions volume_options(const ExportSettings& how, ExportFormat format) {
  using Unit = VolumeOptions::Unit;
  const bool vasp = format == ExportFormat::locpot;
  if ((format == ExportFormat::csv || format == ExportFormat::png) &&
      (!how.as.empty() || !how.unit.empty() || how.upright))
    refuse(option(!how.as.empty() ? "as"
                  : how.upright   ? "upright"
                                  : "unit"),
           "this is for cube, XSF, OpenDX and LOCPOT files. Leave it out, or choose one of those.");
  if (!how.quantity.empty() && place_among_choices(how, &ExportSettings::quantity) == 1) {
    if ((format != ExportFormat::cube && format != ExportFormat::xsf && format != ExportFormat::dx) ||
        !how.as.empty() || !how.unit.empty())
      refuse(option("quantity"),
             "the clearance goes into a cube, XSF or OpenDX file, without {} or {}. A CSV file has it anyway.",
             option("as"), option("unit"));
    return {.upright = how.upright, .quantity = stored_clearance};
  }
  VolumeOptions options{vasp, Unit::of_job, how.upright};
  if (!how.as.empty()) options.electron_energy = place_among_choices(how, &ExportSettings::as) == 1;
  if (options.electron_energy) options.unit = Unit::volt;
  if (!how.unit.empty())
    options.unit = place_among_choices(how, &ExportSettings::unit) == 0 ? Unit::volt : Unit::hartree;
  if (vasp && (!options.electron_energy || options.unit != Unit::volt))
    refuse(option(options.electron_energy ? "unit" : "as"),
           "a LOCPOT always holds an electron's energy in eV. Leave this out, or write a cube or XSF file.");
  return options;
}

void require_all_pieces(const StoredMap& map) {
  if (!map.has_all_pieces())
    refuse(map.path().string(), "a piece of this map is missing. Keep its .pieces folder beside it.");
}

void require_checksums(const StoredMap& map, const std::vector<StoredQuantity>& quantities) {
  for (const StoredQuantity& quantity : quantities)
    if (!map.checksum_holds(quantity))
      refuse(map.path().string(), "/{} is damaged: its values do not match their checksum. Run its job again.",
             quantity.name);
}

void require_drawable(const StoredMap& map, const std::vector<StoredQuantity>& quantities) {
  constexpr std::int64_t most_verified = 1 << 26;  // a picture of a larger map reads only a small part of it
  require_all_pieces(map);
  if (product(map.grid().points) <= most_verified) require_checksums(map, quantities);
}

const PlotSettings& checked_plot(const PlotSettings& plot) {
  if (plot.levels.size() > limits::contour_lines)
    refuse(option("levels"), "the limit is {} of them. Give fewer.", limits::contour_lines);
  return checked(plot);
}

}  // namespace

std::optional<PictureFormat> picture_format(const fs::path& file) {
  const std::string ending = lowercase(file.extension().string());
  if (ending == ".pdf") return PictureFormat::pdf;
  if (ending == ".svg") return PictureFormat::svg;
  return ending == ".png" || ending.empty() ? std::optional(PictureFormat::png) : std::nullopt;
}

MapCheck check_map(const fs::path& map, std::int64_t samples, ComputeSettings settings) {
  checked(static_cast<double>(samples), 1, 1e6, "samples");
  // The check is independent of what made the map, unless the user says otherwise.
  if (lowercase(settings.backend) == "auto" && settings.devices.empty()) settings.backend = "cpu";
  const ThreadScope threads(settings.threads);
  const auto lock = lock_hdf5(settings.interrupt);
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const StoredMap stored(map);
    return check_stored_map(stored, engine_options(settings), samples, notices);
  });
}

fs::path export_map(const fs::path& map, fs::path file, const ExportSettings& how, const ComputeSettings& settings) {
  const auto lock = lock_hdf5(settings.interrupt);
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const StoredMap stored(map);
    const ExportFormat kind = export_format(stored, file, how.format);
    const VolumeOptions options = volume_options(how, kind);
    if (file.empty())
      file = fs::path(stored.path())
                 .replace_extension(kind == ExportFormat::locpot ? "LOCPOT" : export_endings[static_cast<int>(kind)]);
    const InputLog inputs({map, stored.path()});
    check_output_file(file);
    require_all_pieces(stored);
    stored.require(options.quantity);
    require_checksums(stored, kind == ExportFormat::csv ? stored.quantities() : std::vector{options.quantity});
    write_whole(file, [&](const TextSink& out) {
      if (kind == ExportFormat::png) return out(draw_map(stored));
      if (kind == ExportFormat::csv) return export_csv(stored, out);
      if (kind == ExportFormat::locpot) return export_locpot(stored, options, out, notices);
      if (kind == ExportFormat::dx) return export_opendx(stored, options, out, notices);
      (kind == ExportFormat::xsf ? export_xsf : export_cube)(stored, options, out, notices);
    });
    return file;
  });
}

fs::path plot_map(const fs::path& map, fs::path file, const PlotSettings& plot, const ComputeSettings& settings) {
  const std::optional<PictureFormat> format = picture_format(file);
  if (!format)
    refuse(either("-o", "file"), "the picture is a PNG, PDF or SVG. Give a name that ends in .png, .pdf or .svg.");
  const auto lock = lock_hdf5(settings.interrupt);
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const StoredMap stored(map);
    if (file.empty()) file = fs::path(stored.path()).replace_extension("png");
    require_drawable(stored,
                     lowercase(plot.quantity) == "potential" ? std::vector{stored_potential} : stored.quantities());
    const std::string bytes = draw_map(stored, checked_plot(plot), *format, notices);
    const InputLog inputs({map, stored.path()});
    check_output_file(file);
    write_whole(file, bytes);
    return file;
  });
}

Plot plot_data(const fs::path& map, const PlotSettings& plot) {
  const auto lock = lock_hdf5();
  return call(nullptr, {}, [&](Notices&) { return plot_of(StoredMap(map), checked_plot(plot)); });
}

SceneReport view_map(const fs::path& map, const fs::path& file, const ViewSettings& view,
                     const ComputeSettings& settings) {
  const std::string ending = lowercase(file.extension().string());
  if (!file.empty() && ending != ".png" && ending != ".pvsm")
    refuse(either("-o", "file"), "the scene is saved as a picture or a state. Give a name that ends in .png or .pvsm.");
  return call(settings.interrupt, settings.notify, [&](Notices& notices) {
    const Scene scene = [&] {
      const auto lock = lock_hdf5(settings.interrupt);
      const StoredMap stored(map);
      const InputLog inputs({map, stored.path()});
      if (!file.empty()) check_output_file(file);
      require_drawable(stored, {stored_potential});
      return scene_of(stored, checked(view), notices);
    }();
    const ParaView paraview;
    if (file.empty()) pass_on(std::exchange(notices, {}), settings.notify);
    file.empty()       ? paraview.open(scene)
    : ending == ".png" ? write_whole(file, paraview.picture(scene))
                       : paraview.save_state(scene, file);
    return scene.report();
  });
}

struct MapFile::Data {
  Data() = default;
  Data(const Data&) = delete;
  Data& operator=(const Data&) = delete;
  ~Data() {
    if (!map) return;
    const std::lock_guard lock(hdf5_mutex);
    map.reset();
  }

  template <class Work>
  auto with_map(Work&& work) const {
    const auto lock = lock_hdf5();
    return call(nullptr, {}, [&](Notices&) { return work(*map); });
  }

  std::unique_ptr<StoredMap> map;
};

MapFile::MapFile(const fs::path& map) {
  const auto data = std::make_shared<Data>();
  const auto lock = lock_hdf5();
  data->map = call(nullptr, {}, [&](Notices&) { return std::make_unique<StoredMap>(map); });
  require_all_pieces(*data->map);
  data_ = data;
}

MapDescription MapFile::description() const {
  return data_->with_map([](const StoredMap& map) {
    const Job job = map.job();
    const auto& [origin, steps, points] = map.grid();
    MapDescription description{job.maps[0].spec.name,
                               formula_of(job.problem.bodies),
                               map.job_text(),
                               triple_of(origin),
                               {triple_of(steps[0]), triple_of(steps[1]), triple_of(steps[2])},
                               {points.x, points.y, points.z},
                               static_cast<int>(job.maps[0].spec.axes.size()),
                               {},
                               map.units() != "V",
                               job.problem.tolerance,
                               map.attribute("zero_of_potential")};
    for (const StoredQuantity& quantity : map.quantities()) description.quantities.emplace_back(quantity.name);
    return description;
  });
}

std::vector<PointIon> MapFile::ions() const {
  return data_->with_map([](const StoredMap& map) { return as_point_ions(map.ions()); });
}

std::vector<double> MapFile::read(const std::string& quantity, const std::array<std::int64_t, 3>& first,
                                  const std::array<std::int64_t, 3>& count,
                                  const std::array<std::int64_t, 3>& stride) const {
  return data_->with_map([&](const StoredMap& map) {
    const auto stored = std::ranges::find(map.quantities(), quantity, &StoredQuantity::name);
    if (stored == map.quantities().end())
      refuse(map.path().string(), "the map holds no '{}'. Ask for one of its job's 'quantities'.", excerpt(quantity));
    for (int axis = 0; axis < 3; ++axis)
      if (const std::int64_t points = map.grid().points[axis];
          first[axis] < 0 || first[axis] >= points || count[axis] < 1 || stride[axis] < 1 ||
          count[axis] - 1 > (points - 1 - first[axis]) / stride[axis])
        refuse("count", "the map has {} points along axis {}. Ask for some of those.", points, axis + 1);
    return map.read(*stored, {{first[0], first[1], first[2]}, {count[0], count[1], count[2]}},
                    {stride[0], stride[1], stride[2]});
  });
}

std::string MapFile::picture(const PlotSettings& plot) const {
  return data_->with_map([&](const StoredMap& map) {
    Notices unheard;
    return draw_map(map, checked_plot(plot), PictureFormat::png, unheard);
  });
}

}  // namespace potmap
