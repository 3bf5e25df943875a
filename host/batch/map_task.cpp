// Computes one map and publishes it with the files beside it.
#include "host/batch/map_task.h"

#include <algorithm>
#include <fstream>
#include <map>
#include <mutex>

#include "host/base/text.h"
#include "host/device/agreement.h"
#include "host/map/mean_sums.h"
#include "host/plot/picture.h"
#include "host/plot/picture_mark.h"
#include "host/solid/clearance.h"
#include "host/store/pieces.h"
#include "host/store/xdmf.h"
#include "host/view/paraview.h"
#include "kernels/parallel.h"
#include "kernels/stopwatch.h"

namespace potmap {
namespace {
namespace fs = std::filesystem;

constexpr const char* grid_ending = ".xmf";
constexpr const char* ions_ending = ".ions.xdmf";
constexpr const char* picture_ending = ".png";

bool present(const fs::path& path) {
  std::error_code unknown;
  return fs::exists(fs::symlink_status(path, unknown));
}

/// As much of a file as any sidecar of ours can be long.
std::string start_of(const fs::path& path) {
  std::string text(1 << 14, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(text.data(), std::ssize(text));
  text.resize(file.gcount());
  return text;
}

/// The job file's name as text, even if the file system's name is not.
std::string job_name(const MapTask& task) {
  const std::string name = task.job_file.filename().string();
  return is_utf8(name) ? name : decode_text(" " + name, name).substr(1);
}

fs::path view_file(const MapTask& task, const std::string& scene) {
  return task.beside(fmt::format(".{}{}", scene.empty() ? "view" : scene, picture_ending));
}

enum class Earlier : std::uint8_t { other, sound, damaged };

/// What the map under the task's name is, if any. Telling a sound one takes a reading of all its values.
Earlier earlier_map(const MapTask& task, const std::string& job) {
  try {
    const StoredMap stored(task.file);
    if (stored.job_text() != job || !stored.has_all_pieces()) return Earlier::other;
    const auto is_sound = [&](const StoredQuantity& quantity) { return stored.checksum_holds(quantity); };
    return std::ranges::all_of(stored.quantities(), is_sound) ? Earlier::sound : Earlier::damaged;
  } catch (const std::runtime_error&) {
    return Earlier::other;
  }
}

/// A file beside a map, and how to make its contents. Empty contents stand for no file.
struct Sidecar {
  fs::path path;
  std::function<std::string(const StoredMap&)> make;
  std::unique_ptr<PendingFile> pending;
  bool current = false;
};

std::vector<Sidecar> sidecars_of(const MapTask& task, const std::string& job, bool fresh) {
  std::vector<Sidecar> sidecars;
  sidecars.push_back({task.beside(grid_ending), [&](const StoredMap& map) { return grid_xdmf(map, task.map.name); }});
  sidecars.push_back({task.beside(ions_ending), [&](const StoredMap& map) { return ions_xdmf(map, task.map.name); }});
  const PictureOf picture = picture_at(task.beside(picture_ending), job);
  if (task.map.pictures.preview && (fresh || picture == PictureOf::nothing || picture == PictureOf::another_map))
    sidecars.push_back({task.beside(picture_ending), [](const StoredMap& map) { return draw_map(map); }});
  else if (picture == PictureOf::another_map)
    sidecars.push_back({task.beside(picture_ending), [](const StoredMap&) { return ""; }});
  std::vector<std::string> scenes{scene_names.begin(), scene_names.end()};
  scenes.emplace_back();
  for (const std::string& scene : scenes)
    if (picture_at(view_file(task, scene), job) == PictureOf::another_map &&
        !present(view_file(task, scene).replace_extension(".h5")))
      sidecars.push_back({view_file(task, scene), [](const StoredMap&) { return ""; }});
  return sidecars;
}

std::string not_made(const fs::path& path, const std::string& why) {
  return fmt::format("the map is whole, but {} was not made: {}", path.string(), why);
}

/// Has ParaView draw those that are not there as the job wants them. They take seconds, so they follow the map, and can
/// be interrupted.
void draw_views(const MapTask& task, std::vector<std::string>& errors) {
  for (const ViewSettings& view : task.map.pictures.views) {
    const fs::path path = view_file(task, view.scene);
    try {
      const StoredMap map(task.file);
      if (is_drawn_as(path, map.job_text(), describe_view(view))) continue;
      Notices unheard;
      write_whole(path, ParaView().picture(scene_of(map, view, unheard), describe_view(view)));
    } catch (const std::exception& error) {
      errors.push_back(not_made(path, explain(error)));
    }
  }
}

/// Gives the map its name, if it is new, and brings the files beside it up to date. A file that describes the old map
/// goes before the map is replaced, so that at no moment do the two disagree. One that cannot be made costs only
/// itself: the result has a message for each.
std::vector<std::string> publish(const MapTask& task, const std::string& job, const PendingFile& pending, bool fresh) {
  const CancelScope uninterrupted(nullptr);
  std::vector<Sidecar> sidecars = sidecars_of(task, job, fresh);
  std::map<fs::path, std::string> failures;
  const auto for_each_stale = [&](const std::function<void(Sidecar&)>& step) {
    for (Sidecar& sidecar : sidecars) {
      try {
        if (!sidecar.current) step(sidecar);
      } catch (const std::exception& error) {
        failures.emplace(sidecar.path, explain(error));
        sidecar.pending.reset();
      }
    }
  };
  for_each_stale([&](Sidecar& sidecar) {
    const std::string contents = sidecar.make(StoredMap(fresh ? pending.partial() : task.file));
    sidecar.current = start_of(sidecar.path) == contents;
    if (!sidecar.current && !contents.empty())
      (sidecar.pending = std::make_unique<PendingFile>(sidecar.path))->write(contents);
  });
  for_each_stale([](const Sidecar& sidecar) { fs::remove(sidecar.path); });
  if (fresh) pending.commit();
  for_each_stale([](const Sidecar& sidecar) {
    if (sidecar.pending) sidecar.pending->commit();
  });
  if (fresh || std::any_of(sidecars.begin(), sidecars.end(), [](const Sidecar& sidecar) { return !sidecar.current; }))
    sync_folder_of(task.file);

  std::vector<std::string> messages;
  messages.reserve(failures.size());
  for (const auto& [path, why] : failures) messages.push_back(not_made(path, why));
  return messages;
}

/// One map on its way, on one of the processes that share it.
class MapRun {
 public:
  MapRun(const MapTask& task, Engine& engine, MapOptions options, const Cluster& cluster)
      : task_(task), engine_(engine), options_(std::move(options)), cluster_(cluster) {}

  /// All that needs the engine. Returns whether there is a map to finish.
  bool start() {
    return stage([&] { claim(); }) && stage([&] { compute(); });
  }
  void finish() {
    if (stage([&] { commit(); })) outcome_.status = MapStatus::done;
  }
  /// Lets go of the map's name.
  MapOutcome end() {
    writer_.reset();
    pending_.reset();
    outcome_.seconds = watch_.seconds();
    return outcome_;
  }

 private:
  /// Runs one stage, and agrees with the other processes on whether to go on.
  bool stage(const std::function<void()>& work) {
    try {
      work();
    } catch (const Cancelled&) {
      outcome_.status = MapStatus::interrupted;
    } catch (const std::exception& error) {
      outcome_ = {MapStatus::failed, 0, 0, 0, explain(error), {}, outcome_.backend, outcome_.backend_reason};
    }
    for (const std::string& said : cluster_.exchange(static_cast<char>(outcome_.status) + outcome_.error))
      if (const auto status = static_cast<MapStatus>(said[0]); status != MapStatus::pending) {
        outcome_.status = status;
        outcome_.error = said.substr(1);
        return false;
      }
    return true;
  }

  void claim() {
    if (cluster_.rank() != 0) return;
    fs::create_directories(task_.file.parent_path());
    pending_.emplace(cluster_.size() == 1 ? link_target(task_.file) : task_.file);  // pieces lie beside the name itself
    if (!options_.force) check_replaceable(task_);  // again, as another run may have come first
    if (!options_.resume) return;
    const std::string job = describe_job(task_.model->problem(), task_.map);
    const Earlier earlier = earlier_map(task_, job);
    if (earlier == Earlier::damaged) remove_stale_pieces(task_.file, {});  // or they would be taken as finished
    if (earlier != Earlier::sound) return;
    outcome_.side_errors = publish(task_, job, *pending_, false);
    draw_views(task_, outcome_.side_errors);
    outcome_.status = MapStatus::skipped;
  }

  void compute() {
    MapStream sum(engine_, task_.model, task_.map.grid(), task_.map.order(), task_.route);
    record_ = {task_.model, task_.map, job_name(task_), method_name(sum.method()),
               describe_job(task_.model->problem(), task_.map)};
    if (cluster_.size() > 1) pieces_ = pieces_of(task_.file, record_, sum.blocks(), cluster_.size());
    if (pieces_.size() < 2) {
      pieces_.clear();
      if (pending_) writer_ = fill(*pending_, sum, {sum.blocks(), 0, sum.blocks().count()});
    } else if (cluster_.rank() < std::ssize(pieces_)) {
      const PieceFile& piece = pieces_[cluster_.rank()];
      fs::create_directories(piece.file.parent_path());
      PendingFile pending(piece.file);
      if (options_.resume && present(piece.file)) return;
      sync(pending, *fill(pending, sum, piece.range));
      pending.commit();
      sync_folder_of(piece.file);
    }
  }

  std::unique_ptr<MapWriter> fill(PendingFile& pending, MapStream& sum, const BlockRange& range) {
    auto writer = std::make_unique<MapWriter>(pending, record_, range, options_.resume, engine_.options().backend);
    const double share = 1 / static_cast<double>(range.end - range.first);
    outcome_.blocks_resumed = writer->blocks_done();
    keeping_blocks(pending, *writer, [&] {
      if (!writer->backend()) options_.starting();
      engine_.choose(task_.load, writer->backend());
      note_backend(false);
      options_.progress(share * static_cast<double>(writer->blocks_done()));
      write_blocks(sum, *writer, [&](double blocks) { options_.progress(blocks * share); });
      note_backend(writer->backend() == Backend::cuda);
      writer->finish();
    });
    outcome_.charges = std::max(sum.largest_table(), task_.model->pieces().front()->finite_size());
    return writer;
  }

  static void sync(PendingFile& pending, MapWriter& writer) {
    keeping_blocks(pending, writer, [&] { writer.sync(); });
  }

  /// If the work fails, what it has written is kept for a resumed run.
  static void keeping_blocks(PendingFile& pending, MapWriter& writer, const std::function<void()>& work) {
    try {
      work();
    } catch (const NoSpaceError&) {
      throw;  // give the space back, for the other maps
    } catch (const InputError&) {
      throw;  // a trajectory has changed
    } catch (const DisagreementError&) {
      throw;  // the blocks so far are in doubt
    } catch (const Cancelled&) {
      writer.checkpoint();
      if (writer.resumable()) pending.keep_for_resume();
      throw;
    } catch (...) {
      if (writer.resumable()) pending.keep_for_resume();
      throw;
    }
  }

  void write_blocks(MapStream& sum, MapWriter& writer, const std::function<void(double)>& advance) const {
    const MapSpec& map = task_.map;
    const std::optional<Clearance> clearance =
        map.clearance ? std::optional(Clearance(task_.model->solid())) : std::nullopt;
    std::map<int, std::vector<double>> buffers;  // by worker
    std::mutex mutex;
    const auto clearance_of = [&](const BlockValues& block) -> std::span<const double> {
      std::unique_lock lock(mutex);
      std::vector<double>& values = buffers[block.worker];
      lock.unlock();
      values.resize(product(block.block.size));
      clearance->fill(map.grid(), block.block, values);
      return values;
    };
    const double copies = MapWriter::copies(map) + (clearance ? 1.0 / component_count(map.order()) : 0);
    const auto write = [&](const BlockValues& block) {
      writer.write(block, clearance ? clearance_of(block) : std::span<const double>());
    };
    sum.run(writer.missing_blocks(), copies, write, advance);
  }

  void note_backend(bool any_on_gpu) {
    outcome_.backend = any_on_gpu ? "cuda" : engine_.backend_name();
    outcome_.backend_reason = outcome_.backend == engine_.backend_name()
                                  ? engine_.reason()
                                  : "it was begun there; the CPU finished it, as " + engine_.reason();
  }

  void commit() {
    if (!pending_) return;
    if (writer_) sync(*pending_, *writer_);
    writer_.reset();
    if (!pieces_.empty()) join_pieces(*pending_, record_, pieces_);
    outcome_.side_errors = publish(task_, record_.job, *pending_, true);
    remove_stale_pieces(task_.file, pieces_);
    draw_views(task_, outcome_.side_errors);
  }

  const MapTask& task_;
  Engine& engine_;
  MapOptions options_;
  const Cluster& cluster_;
  Stopwatch watch_;
  std::optional<PendingFile> pending_;
  std::unique_ptr<MapWriter> writer_;  ///< of a whole map, until it is synced
  MapRecord record_;
  std::vector<PieceFile> pieces_;
  MapOutcome outcome_;
};

}  // namespace

const char* status_name(MapStatus status) {
  return std::array{"pending", "planned", "done", "skipped", "failed", "interrupted"}[static_cast<int>(status)];
}

void check_replaceable(const MapTask& task) {
  const auto refuse_to_replace = [&](const fs::path& path, const std::string& maker) {
    refuse(task.map.where, "{} exists, and {}. Use {} to replace it, or another name or folder.", path.string(), maker,
           option("force"));
  };
  if (present(task.file)) {
    std::optional<std::string> maker;
    try {
      maker = StoredMap(task.file).attribute("job_file");
    } catch (const std::runtime_error&) {
      refuse_to_replace(task.file, "is not a map that potmap can read");
    }
    if (maker != job_name(task)) refuse_to_replace(task.file, fmt::format("was made by the job {}", *maker));
  }
  bool ours = present(task.file);
  for (const char* ending : {grid_ending, ions_ending}) {
    if (!present(task.beside(ending))) continue;
    if (start_of(task.beside(ending)).find(xdmf_mark) == std::string::npos)
      refuse_to_replace(task.beside(ending), "potmap did not write it");
    ours = true;
  }
  if (task.map.pictures.preview && !ours && present(task.beside(picture_ending)))
    refuse_to_replace(task.beside(picture_ending), "belongs to no map");
  for (const ViewSettings& view : task.map.pictures.views)
    if (picture_at(view_file(task, view.scene), "") == PictureOf::unknown)
      refuse_to_replace(view_file(task, view.scene), "potmap did not draw it");
}

void warn_of_unknown_picture(const MapTask& task, Notices& notices) {
  const fs::path picture = task.beside(picture_ending);
  if (task.map.pictures.preview || picture_at(picture, "") != PictureOf::unknown || !present(task.file)) return;
  try {
    if (StoredMap(task.file).job_text() == describe_job(task.model->problem(), task.map)) return;
  } catch (const std::runtime_error&) {  // it is replaced all the same
  }
  notices.push_back(warning(task.map.where, "{} is kept, but does not show the new map. 'preview: true' replaces it.",
                            picture.string()));
}

std::future<MapOutcome> run_map(const MapTask& task, Engine& engine, const MapOptions& options,
                                const Cluster& cluster) {
  const auto run = std::make_shared<MapRun>(task, engine, options, cluster);
  const bool is_computed = run->start();
  // A map that draws pictures with ParaView needs all cores for that.
  if (is_computed && options.overlaps_next && cluster.size() == 1 && task.map.pictures.views.empty() &&
      h5::is_thread_safe())
    return std::async(std::launch::async | std::launch::deferred, [run] {
      const ThreadScope alone(1);
      run->finish();
      return run->end();
    });
  if (is_computed) run->finish();
  std::promise<MapOutcome> ended;
  ended.set_value(run->end());
  return ended.get_future();
}

}  // namespace potmap
