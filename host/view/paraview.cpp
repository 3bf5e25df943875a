// Looks for ParaView, and runs build_scene.py in it.
#include "host/view/paraview.h"

#include <glob.h>
#include <unistd.h>

#include <fstream>

#include "host/base/text.h"
#include "host/plot/picture_mark.h"
#include "host/store/file.h"
#include "host/view/process.h"
#include "host/view/scene_files.h"

namespace potmap {

/// The text of build_scene.py; see cmake/embed.cmake.
std::string_view scene_script();

namespace {
namespace fs = std::filesystem;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value ? value : "";
}

bool has_screen() { return !variable("DISPLAY").empty(); }

fs::path find_pvpython() {
  std::error_code unknown;
  if (const fs::path given = variable("POTMAP_PARAVIEW"); !given.empty()) {
    for (const fs::path& each : {given / "pvpython", given / "bin" / "pvpython", given.parent_path() / "pvpython"})
      if (fs::is_regular_file(each, unknown)) return fs::absolute(each);
    throw std::runtime_error(
        fmt::format("POTMAP_PARAVIEW is {}, where there is no pvpython. Set it to ParaView's folder, or unset it.",
                    given.string()));
  }
  if (const std::optional<fs::path> found = program_on_path("pvpython")) return *found;
  for (const char* pattern : {"~/ParaView*/bin/pvpython", "/opt/[Pp]ara[Vv]iew*/bin/pvpython"}) {
    glob_t found{};
    glob(pattern, GLOB_TILDE, nullptr, &found);
    fs::path last = found.gl_pathc > 0 ? found.gl_pathv[found.gl_pathc - 1] : "";
    globfree(&found);
    if (!last.empty()) return last;
  }
  throw std::runtime_error(
      "ParaView was not found. On Debian or Ubuntu, 'apt install paraview python3-paraview xvfb xauth' installs it. Or "
      "unpack it from paraview.org, and set POTMAP_PARAVIEW to its folder.");
}

std::string bytes_of(const fs::path& file) {
  std::ifstream stream(file, std::ios::binary);
  return {std::istreambuf_iterator<char>(stream), {}};
}

}  // namespace

ParaView::ParaView() : pvpython_(find_pvpython()) {}

void ParaView::run(std::vector<std::string> arguments, const fs::path& work) const {
  // Debian's build takes its modules from whichever python3 comes first, which must not be a virtual environment's.
  const Invocation invocation{
      std::move(arguments),
      {fmt::format("PATH={}:{}", fs::canonical(pvpython_).parent_path().string(), variable("PATH")), "PYTHONHOME",
       "TMPDIR=" + work.string()},
      work / "log"};
  if (run_program(invocation)) return;
  const std::string log = bytes_of(invocation.log);
  const std::vector<std::string_view> lines = split(log, "\n");
  throw std::runtime_error(fmt::format(
      "ParaView failed, and said last: '{}'. {}", lines.empty() ? "" : trim(lines.back()).substr(0, 300),
      has_screen() || program_on_path("xvfb-run")
          ? "It needs its Python modules and OpenGL; on Debian, install python3-paraview and libgl1-mesa-dri."
          : "There is no screen; on Debian, 'apt install xvfb xauth' provides one."));
}

void ParaView::build(const Scene& scene, const fs::path& data, const fs::path& result) const {
  const fs::path work = result.parent_path(), script = work / "build_scene.py";
  write_scene(scene, data);
  write_whole(script, scene_script());
  std::vector<std::string> arguments;
  if (const std::optional<fs::path> screen = has_screen() ? std::nullopt : program_on_path("xvfb-run")) {
    // Two runs that start at once must not try the same number first.
    static std::atomic<int> runs = 0;
    const int number = 100 + (getpid() + 7919 * runs++) % 20'000;
    arguments = {*screen, "-n", std::to_string(number), "-a", "-s", "-screen 0 640x480x24 -noreset"};
  }
  const fs::path stored = fs::path(scene.map).replace_extension(".xmf");
  arguments.insert(arguments.end(), {pvpython_, "--force-offscreen-rendering", script, data, result, stored});
  run(std::move(arguments), work);
  if (!fs::exists(result)) throw std::runtime_error("ParaView saved nothing. Try a smaller size.");
}

std::string ParaView::picture(const Scene& scene, const std::string& how) const {
  const TemporaryFolder work;
  build(scene, work.path(), work.path() / "scene.png");
  return with_mark(bytes_of(work.path() / "scene.png"), scene.job, how);
}

void ParaView::save_state(const Scene& scene, const fs::path& file) const {
  const TemporaryFolder work;
  const fs::path data = fs::absolute(file).concat(".data");
  check_folder(data, data.string());
  fs::create_directories(data);
  build(scene, data, work.path() / "scene.pvsm");
  write_whole(file, bytes_of(work.path() / "scene.pvsm"));
}

void ParaView::open(const Scene& scene) const {
  if (!has_screen() && variable("WAYLAND_DISPLAY").empty())
    refuse("", "there is no screen to open ParaView on. Save the scene instead, with {}.",
           either("-o FILE.png or -o FILE.pvsm", "a file that ends in .png or .pvsm"));
  const TemporaryFolder work;
  const fs::path state = work.path() / "scene.pvsm";
  build(scene, work.path(), state);
  run({fs::canonical(pvpython_).replace_filename("paraview"), "--state=" + state.string()}, work.path());
}

}  // namespace potmap
