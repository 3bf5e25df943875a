// The library's public interface for Python. The modules in potmap/ make it pleasant.

#include <chrono>
#include <cstring>
#include <future>

#include "host/api/plot_data.h"
#include "kernels/parallel.h"
#include "python/convert.h"

namespace {
namespace nb = nanobind;
using namespace potmap;
using python::as_text;
using python::from_python;
using python::to_python;

using Path = std::filesystem::path;
using Number = std::optional<double>;
using Matrix = std::array<Triple, 3>;
using Indices = std::vector<std::int64_t>;
using Counts = std::array<std::int64_t, 3>;
using Points = nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
using Stack = nb::ndarray<const double, nb::shape<-1, -1, 3>, nb::c_contig, nb::device::cpu>;
/// The members of a struct of settings, by name.
using Keys = nb::dict;

/// The thread that is ending the interpreter, once one is. The calls of all other threads then stop.
std::atomic<unsigned long> exiting_thread = 0;

/// Runs the work on another thread, without the GIL. This one looks in now and then for Ctrl-C.
template <class Work>
auto interruptibly(Work&& work) {
  std::atomic<bool> interrupt = false;
  auto result = std::async(std::launch::async, [&] {
    const CancelScope scope(&interrupt);  // for the calls that take no flag
    return work(&interrupt);
  });
  const auto finished = [&] {
    const nb::gil_scoped_release released;
    return result.wait_for(std::chrono::milliseconds(30)) == std::future_status::ready;
  };
  while (!finished()) {
    if (interrupt) continue;
    const bool exiting = exiting_thread != 0 && exiting_thread != PyThread_get_thread_ident();
    if (exiting) PyErr_SetNone(PyExc_SystemExit);
    interrupt = exiting || PyErr_CheckSignals() != 0;
  }
  if (interrupt) throw nb::python_error();
  return result.get();
}

void translate_errors(nb::module_& module) {
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* input_error_type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const InputError& error) {
          PyErr_SetObject(static_cast<PyObject*>(input_error_type), as_text(error.what()).ptr());
        } catch (const std::runtime_error& error) {
          PyErr_SetObject(PyExc_RuntimeError, as_text(error.what()).ptr());
        }
      },
      input_error.ptr());
}

/// The same for work(interrupt, listener). Its notes and warnings are then handed to Python, also if it fails.
template <class Work>
auto with_notices(Work&& work) {
  std::vector<std::string> heard;
  const Listener listener = [&](const Notice& notice) {
    if (notice.kind != Notice::Kind::status) heard.push_back(notice.text);
  };
  const auto hand_over = [&] {
    for (const std::string& text : heard) nb::module_::import_("potmap._notices").attr("tell")(as_text(text));
  };
  try {
    auto result = interruptibly([&](auto* stop) { return work(stop, listener); });
    hand_over();
    return result;
  } catch (const std::runtime_error&) {
    hand_over();
    throw;
  }
}

/// The result of work(settings), for the ComputeSettings or CrystalSettings that these keys stand for.
template <class Settings = ComputeSettings, class Work>
nb::object computed(const Keys& keys, Work&& work) {
  auto settings = from_python<Settings>(keys);
  return to_python(with_notices([&](auto* stop, const Listener& listener) {
    std::tie(settings.interrupt, settings.notify) = std::pair(stop, listener);
    return work(settings);
  }));
}

/// The result of work(), which has no notices but may have to wait for another thread's.
template <class Work>
nb::object waiting(Work&& work) {
  return to_python(interruptibly([&](auto*) { return work(); }));
}

using AtomRow = std::tuple<std::string, Triple, Number, double>;

std::vector<Atom> atoms_in(const std::vector<AtomRow>& rows) {
  const auto atom_of = [](const auto&... columns) { return Atom{columns...}; };
  return mapped(rows, [&](const AtomRow& row) { return std::apply(atom_of, row); });
}

/// Both have an entry for each frame.
std::vector<Configuration> frames_in(const Stack& lattices, const Stack& fractional) {
  std::vector<Configuration> frames(fractional.shape(0));
  for (std::size_t n = 0; n < frames.size(); ++n) {
    frames[n].fractional.resize(fractional.shape(1));
    std::memcpy(frames[n].lattice.data(), &lattices(n, 0, 0), sizeof(Matrix));
    std::memcpy(frames[n].fractional.data(), &fractional(n, 0, 0), fractional.shape(1) * sizeof(Triple));
  }
  return frames;
}

void add_crystal_makers(nb::class_<Crystal>& crystal) {
  crystal.def_static("from_atoms", [](const Matrix& lattice, const std::vector<AtomRow>& rows,
                                      const std::array<bool, 3>& periodic, const Keys& keys) {
    const auto settings = from_python<CrystalSettings>(keys);
    return waiting([&, atoms = atoms_in(rows)] { return Crystal::from_atoms(lattice, atoms, periodic, settings); });
  });
  crystal.def_static("from_frames", [](const Stack& lattices, const Stack& fractional, const std::vector<AtomRow>& rows,
                                       const std::array<bool, 3>& periodic, const Keys& keys) {
    const auto settings = from_python<CrystalSettings>(keys);
    return waiting([&, frames = frames_in(lattices, fractional), atoms = atoms_in(rows)] {
      return Crystal::from_frames(frames, atoms, periodic, settings);
    });
  });
  crystal.def_static("load", [](const Path& file, const Keys& keys) {
    return waiting([&, settings = from_python<CrystalSettings>(keys)] { return Crystal::load(file, settings); });
  });
  crystal.def("saved", [](const Crystal& self) {
    const Crystal::Saved saved = interruptibly([&](auto*) { return self.saved(); });
    return nb::make_tuple(saved.job, to_python(saved.notices), saved.inputs, to_python(saved.frames));
  });
  crystal.def_static("restored", [](const std::string& job, const std::vector<nb::bytes>& notices,
                                    const std::vector<Path>& inputs, const nb::list& frames) {
    const Crystal::Saved saved{
        job, mapped(notices, [](const nb::bytes& text) { return std::string(text.c_str(), text.size()); }), inputs,
        from_python<std::vector<Configuration>>(frames)};
    return waiting([&] { return Crystal::restored(saved); });
  });
  crystal.def("shaped", [](const Crystal& self, const Keys& keys) {
    return waiting([&, shaping = from_python<Shaping>(keys)] { return self.shaped(shaping); });
  });
  crystal.def(
      "with_part",
      [](const Crystal& self, const Crystal& part, const std::optional<Matrix>& rotation, const Triple& shift) {
        return waiting([&] { return self.with_part(part, rotation, shift); });
      },
      nb::arg(), nb::arg().none(), nb::arg());
}

std::vector<Triple> triples_in(const Points& array) {
  std::vector<Triple> points(array.shape(0));
  if (!points.empty()) std::memcpy(points.data(), array.data(), points.size() * sizeof(Triple));
  return points;
}

void add_crystal_sums(nb::class_<Crystal>& crystal) {
  crystal.def("at", [](const Crystal& self, const Points& array, int derivatives, const Keys& compute) {
    const std::vector<Triple> points = triples_in(array);
    return computed(compute, [&](const auto& how) { return self.at(points, derivatives, how); });
  });
  crystal.def("map", [](const Crystal& self, const Triple& origin, const std::vector<Triple>& axes,
                        const Indices& points, bool endpoint, int derivatives, const Keys& compute) {
    return computed(compute,
                    [&](const auto& how) { return self.map(origin, axes, points, endpoint, derivatives, how); });
  });
  crystal.def("clearance", [](const Crystal& self, const Points& array, const Keys& compute) {
    return computed(compute, [&, points = triples_in(array)](const auto& how) { return self.clearance(points, how); });
  });
  crystal.def("clearance_map", [](const Crystal& self, const Triple& origin, const std::vector<Triple>& axes,
                                  const Indices& points, bool endpoint, const Keys& compute) {
    return computed(compute, [&](const auto& how) { return self.clearance_map(origin, axes, points, endpoint, how); });
  });
  crystal.def("save_map",
              [](const Crystal& self, const Path& file, const std::string& keys, bool force, const Keys& compute) {
                computed(compute, [&](const auto& how) { return self.save_map(file, keys, force, how), true; });
              });
  crystal.def(
      "sites",
      [](const Crystal& self, int derivatives, Number within, const Keys& keys, const Keys& compute) {
        return computed(compute, [&, nuclei = from_python<Nuclei>(keys)](const auto& how) {
          return self.sites(derivatives, how, within, nuclei);
        });
      },
      nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
  crystal.def("crystal_field", [](const Crystal& self, const Keys& keys, const Keys& compute) {
    return computed(compute, [&, what = from_python<CrystalFieldSettings>(keys)](const auto& how) {
      return self.crystal_field(what, how);
    });
  });
  crystal.def("zero_field", [](const Crystal& self, const Keys& compute) {
    return computed(compute, [&](const auto& how) { return self.zero_field(how); });
  });
  crystal.def("extremes", [](const Crystal& self, bool at_height, double distance, const Keys& compute) {
    return computed(compute, [&](const auto& how) {
      return at_height ? self.extremes_at_height(distance, how) : self.extremes_at_clearance(distance, how);
    });
  });
  crystal.def("average", [](const Crystal& self, const Keys& keys, const Keys& compute) {
    return computed(
        compute, [&, what = from_python<AverageSettings>(keys)](const auto& how) { return self.average(what, how); });
  });
}

void add_crystal_files(nb::class_<Crystal>& crystal) {
  crystal.def("table", [](const Crystal& self, const Keys& compute) {
    return computed(compute, [&](const auto& how) { return self.table(how); });
  });
  crystal.def(
      "embedding",
      [](const Crystal& self, const std::vector<Triple>& cluster, Number margin, Number cap, const Keys& compute) {
        return computed(compute, [&](const auto& how) { return self.embedding(cluster, margin, how, cap); });
      },
      nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg());
  crystal.def("write_average", [](const Crystal& self, const Keys& keys, const Path& file) {
    waiting([&, average = from_python<Average>(keys)] { return self.write(average, file), true; });
  });
  crystal.def("write_charges", [](const Crystal& self, const Keys& keys, const Path& file, const std::string& format) {
    const auto table = from_python<PointCharges>(keys);
    with_notices([&](auto*, const Listener& listener) { return self.write(table, file, format, listener); });
  });
}

/// Its first panel, as _axes.py takes it.
nb::dict panel_keys(Plot plot) {
  const auto rgb = [](const Colour& colour) { return Triple{colour.red, colour.green, colour.blue}; };
  Panel& panel = plot.panels.front();
  const Vec3 start = panel.start(), along = panel.edge(0), across = panel.edge(1);
  nb::list marks, colours;
  for (const Mark& mark : panel.marks)
    if (!plot.is_graph() && panel.shows(mark))
      marks.append(nb::make_tuple(static_cast<int>(mark.kind), as_text(mark.name), rgb(mark.colour),
                                  start.x + mark.at.x, start.y + mark.at.y, mark.radius));
  for (int n = 0; n <= 512; ++n)
    colours.append(rgb(plot.scale(std::lerp(plot.scale.low(), plot.scale.high(), n / 512.0))));
  nb::dict keys;
  keys["title"] = nb::make_tuple(as_text(plot.title.formula), as_text(plot.title.rest));
  keys["labels"] = nb::make_tuple(panel.axis_labels[0], panel.axis_labels[1], plot.value_label);
  keys["frame"] =
      std::array{std::array{start.x, start.y}, std::array{along.x, along.y}, std::array{across.x, across.y}};
  keys["values"] = to_python(std::move(panel.values)).attr("reshape")(panel.grid.points.y, panel.grid.points.x);
  keys["limits"] = plot.scale.limits;
  keys["levels"] = plot.levels;
  keys["colours"] = colours;
  keys["marks"] = marks;
  return keys;
}

void add_stored_maps(nb::module_& module) {
  nb::class_<MapFile>(module, "MapFile")
      .def_static("open", [](const Path& map) { return waiting([&] { return MapFile(map); }); })
      .def("description", [](const MapFile& self) { return waiting([&] { return self.description(); }); })
      .def("ions", [](const MapFile& self) { return waiting([&] { return self.ions(); }); })
      .def("read",
           [](const MapFile& self, const std::string& quantity, const Counts& first, const Counts& count,
              const Counts& stride) { return waiting([&] { return self.read(quantity, first, count, stride); }); })
      .def("picture", [](const MapFile& self, const Keys& keys) {
        const std::string bytes =
            interruptibly([&, plot = from_python<PlotSettings>(keys)](auto*) { return self.picture(plot); });
        return nb::bytes(bytes.data(), bytes.size());
      });
  module.def("plot", [](const Path& map, const Path& file, const Keys& keys) {
    return computed(
        {}, [&, plot = from_python<PlotSettings>(keys)](const auto& how) { return plot_map(map, file, plot, how); });
  });
  module.def("panel", [](const Path& map, const Keys& keys) {
    return panel_keys(
        interruptibly([&, plot = from_python<PlotSettings>(keys)](auto*) { return plot_data(map, plot); }));
  });
  module.def(
      "view",
      [](const Path& map, const std::optional<Path>& file, const Keys& keys) {
        return computed({}, [&, view = from_python<ViewSettings>(keys)](const auto& how) {
          return view_map(map, file.value_or(""), view, how);
        });
      },
      nb::arg(), nb::arg().none(), nb::arg());
  module.def("export", [](const Path& map, const Path& file, const Keys& keys) {
    return computed({}, [&, what = from_python<ExportSettings>(keys)](const auto& how) {
      return export_map(map, file, what, how);
    });
  });
  module.def("check", [](const Path& map, std::int64_t samples, const Keys& compute) {
    return computed(compute, [&](const auto& how) { return check_map(map, samples, how); });
  });
}

void add_jobs(nb::module_& module) {
  module.def("run", [](const std::vector<Path>& jobs, const Keys& keys, const Keys& compute) {
    return computed(compute,
                    [&, run = from_python<RunSettings>(keys)](const auto& how) { return run_jobs(jobs, run, how); });
  });
  module.def("estimate", [](const std::vector<Path>& jobs, const Keys& keys, const Keys& compute) {
    const BatchSettings dry_run{from_python<RunSettings>(keys), true};
    return computed(compute, [&](const auto& how) { return run_batch(jobs, dry_run, how).maps; });
  });
  module.def("draft_job", [](const Path& structure, const Indices& miller, const Path& folder, const Keys& keys) {
    return computed<CrystalSettings>(
        keys, [&](const auto& settings) { return draft_job(structure, miller, folder, settings); });
  });
  module.def("fit", [](const Path& grid, const Keys& keys, const Keys& compute) {
    return computed(compute,
                    [&, fit = from_python<FitSettings>(keys)](const auto& how) { return fit_charges(grid, fit, how); });
  });
  module.def("madelung", [](const Keys& keys) {
    return waiting([what = from_python<MadelungSettings>(keys)] { return madelung_constant(what).constant; });
  });
}

}  // namespace

NB_MODULE(_core, module) {
  nb::set_leak_warnings(false);  // a daemon thread keeps its objects to the end
  translate_errors(module);
  module.def("version", version);
  module.def("stop_other_threads", [](bool stop) { exiting_thread = stop ? PyThread_get_thread_ident() : 0; });
  module.def("devices", [] { return waiting(list_devices); });
  module.def("check_gpus",
             [](const Keys& compute) { return computed(compute, [](const auto& how) { return check_gpus(how); }); });

  nb::class_<Crystal> crystal(module, "Crystal");
  crystal.def("lattice", &Crystal::lattice).def("job", &Crystal::job);
  crystal.def("notices", [](const Crystal& self) { return to_python(self.notices()); });
  crystal.def("conventions", [](const Crystal& self) { return to_python(self.conventions()); });
  crystal.def("face", [](const Crystal& self, const Indices& miller) {
    return computed({}, [&](const auto& how) { return self.face(miller, how.notify); });
  });
  crystal.def("step_edges", [](const Crystal& self, const Indices& miller, const Indices& along) {
    return computed({}, [&](const auto& how) { return self.step_edges(miller, along, how.notify); });
  });
  crystal.def(
      "atoms", [](const Crystal& self, Number within) { return waiting([&] { return self.atoms(within); }); },
      nb::arg().none());
  crystal.def("ions_near", [](const Crystal& self, const Triple& centre, double radius) {
    return waiting([&] { return self.ions_near(centre, radius); });
  });
  crystal.def("feature", [](const Crystal& self) { return waiting([&] { return self.feature(); }); });
  crystal.def("stoichiometric_radii", [](const Crystal& self, const Triple& centre, double within) {
    return waiting([&] { return self.stoichiometric_radii(centre, within); });
  });
  add_crystal_makers(crystal);
  add_crystal_sums(crystal);
  add_crystal_files(crystal);
  add_stored_maps(module);
  add_jobs(module);
}
