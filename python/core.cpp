// The library's public interface for Python. The modules in potmap/ make it pleasant.
#include <nanobind/stl/map.h>
#include <nanobind/stl/tuple.h>

#include <chrono>
#include <cstring>
#include <future>

#include "kernels/parallel.h"
#include "python/results.h"

namespace {
namespace nb = nanobind;
using namespace potmap;
using python::to_python;

using Path = std::filesystem::path;
using Number = std::optional<double>;
using Interval = std::optional<std::array<double, 2>>;
using Indices = std::vector<std::int64_t>;
using Counts = std::array<std::int64_t, 3>;
using Points = nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
// These arrive as tuples, in the order of the structs' own members.
using Compute = std::tuple<std::string, std::string, int, std::vector<int>>;
using Settings = std::tuple<std::map<std::string, double>, bool, bool, Number, std::string, std::string, Number,
                            std::optional<bool>, bool, Number, std::map<std::string, double>, bool>;
using SideRow = std::tuple<Indices, Number, bool, bool>;
using DefectRow = std::tuple<std::optional<Triple>, std::optional<Triple>, std::string, Number, std::vector<Triple>>;
using Plot = std::tuple<std::string, Interval, int, std::vector<double>, std::string>;

template <class Struct, class Tuple>
Struct aggregate(const Tuple& members) {
  return std::apply([](const auto&... each) { return Struct{each...}; }, members);
}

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

/// A message may quote a file's name, which need not be UTF-8.
nb::object as_text(const std::string& text) { return nb::steal(PyUnicode_DecodeFSDefault(text.c_str())); }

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

/// For work(settings).
template <class Work>
auto computed(const Compute& compute, Work&& work) {
  return with_notices([&](auto* stop, const Listener& listener) {
    const auto& [backend, method, threads, devices] = compute;
    return work(ComputeSettings{backend, method, threads, stop, devices, listener});
  });
}

CrystalSettings crystal_settings(const Settings& settings, const std::atomic<bool>* interrupt) {
  const auto& [charges, neutralize, reduced, tolerance, block, charge_column, symmetrize, unwrap, background, smearing,
               widths, unwrap_unasked] = settings;
  return {charges, neutralize, reduced, tolerance, block,      interrupt, charge_column, symmetrize,
          unwrap,  {},         false,   {},        background, smearing,  widths,        unwrap_unasked};
}

Crystal from_atoms(const std::array<Triple, 3>& lattice,
                   const std::vector<std::tuple<std::string, Triple, std::optional<double>, double>>& rows,
                   const std::array<bool, 3>& periodic, const Settings& settings) {
  std::vector<Atom> atoms;
  atoms.reserve(rows.size());
  for (const auto& [element, at, charge, occupancy] : rows) atoms.push_back({element, at, charge, occupancy});
  return interruptibly(
      [&](auto* stop) { return Crystal::from_atoms(lattice, atoms, periodic, crystal_settings(settings, stop)); });
}

std::vector<Side> sides_of(const std::vector<SideRow>& rows) {
  std::vector<Side> sides;
  sides.reserve(rows.size());
  for (const SideRow& row : rows) sides.push_back(aggregate<Side>(row));
  return sides;
}

void add_crystal_makers(nb::class_<Crystal>& crystal) {
  crystal.def_static("from_atoms", from_atoms);
  crystal.def_static("load", [](const Path& file, const Settings& settings) {
    return interruptibly([&](auto* stop) { return Crystal::load(file, crystal_settings(settings, stop)); });
  });
  crystal.def("saved", [](const Crystal& self) {
    const Crystal::Saved saved = interruptibly([&](auto*) { return self.saved(); });
    return nb::make_tuple(saved.job, python::list_of(saved.notices, as_text), saved.inputs);
  });
  crystal.def_static(
      "restored", [](const std::string& job, const std::vector<nb::bytes>& notices, const std::vector<Path>& inputs) {
        Crystal::Saved saved{job, {}, inputs};
        for (const nb::bytes& notice : notices) saved.notices.emplace_back(notice.c_str(), notice.size());
        return interruptibly([&](auto*) { return Crystal::restored(saved); });
      });
  crystal.def("shaped", [](const Crystal& self, const std::vector<SideRow>& cuts,
                           const std::vector<std::vector<SideRow>>& carve, const std::vector<DefectRow>& defects) {
    Shaping shaping{sides_of(cuts)};
    for (const std::vector<SideRow>& region : carve) shaping.carve.push_back(sides_of(region));
    for (const DefectRow& row : defects) shaping.defects.push_back(aggregate<PointDefect>(row));
    return interruptibly([&](auto* stop) { return self.shaped(shaping, stop); });
  });
  crystal.def("with_part", [](const Crystal& self, const Crystal& part,
                              const std::tuple<std::optional<std::array<Triple, 3>>, Triple>& place) {
    return interruptibly(
        [&](auto* stop) { return self.with_part(part, std::get<0>(place), std::get<1>(place), stop); });
  });
}

void add_crystal_sums(nb::class_<Crystal>& crystal) {
  crystal.def("at", [](const Crystal& self, const Points& array, int derivatives, const Compute& compute) {
    std::vector<Triple> points(array.shape(0));
    if (!points.empty()) std::memcpy(points.data(), array.data(), points.size() * sizeof(Triple));
    return to_python(computed(compute, [&](const auto& how) { return self.at(points, derivatives, how); }));
  });
  crystal.def("map", [](const Crystal& self, const Triple& origin, const std::vector<Triple>& axes,
                        const Indices& points, bool endpoint, int derivatives, const Compute& compute) {
    return to_python(
        computed(compute, [&](const auto& how) { return self.map(origin, axes, points, endpoint, derivatives, how); }));
  });
  crystal.def("sites", [](const Crystal& self, const std::tuple<int, Number>& what, const Compute& compute) {
    return to_python(
        computed(compute, [&](const auto& how) { return self.sites(std::get<0>(what), how, std::get<1>(what)); }));
  });
  crystal.def("zero_field", [](const Crystal& self, const Compute& compute) {
    return to_python(computed(compute, [&](const auto& how) { return self.zero_field(how); }));
  });
  crystal.def("extremes", [](const Crystal& self, bool at_height, double distance, const Compute& compute) {
    return to_python(computed(compute, [&](const auto& how) {
      return at_height ? self.extremes_at_height(distance, how) : self.extremes_at_clearance(distance, how);
    }));
  });
}

using IonRows = std::vector<std::tuple<std::string, double, Triple>>;

std::vector<PointIon> ions_of(const IonRows& rows) {
  std::vector<PointIon> ions;
  ions.reserve(rows.size());
  for (const auto& row : rows) ions.push_back(aggregate<PointIon>(row));
  return ions;
}

void add_crystal_files(nb::class_<Crystal>& crystal) {
  using AverageRow = std::tuple<Indices, Interval, std::optional<std::int64_t>, Number>;
  crystal.def("average", [](const Crystal& self, const AverageRow& row, const Compute& compute) {
    return to_python(
        computed(compute, [&](const auto& how) { return self.average(aggregate<AverageSettings>(row), how); }));
  });
  crystal.def("table", [](const Crystal& self, const Compute& compute) {
    return to_python(computed(compute, [&](const auto& how) { return self.table(how); }));
  });
  crystal.def("embedding", [](const Crystal& self, const std::vector<Triple>& cluster,
                              const std::tuple<Number, Number>& margin_and_cap, const Compute& compute) {
    return to_python(computed(compute, [&](const auto& how) {
      return self.embedding(cluster, std::get<0>(margin_and_cap), how, std::get<1>(margin_and_cap));
    }));
  });
  using Column = std::vector<double>;
  using Profile = std::tuple<Column, Column, Column, Triple, double>;
  crystal.def("write_average", [](const Crystal& self, const Profile& profile, const Path& file) {
    interruptibly([&](auto*) {
      self.write(aggregate<Average>(profile), file);
      return true;
    });
  });
  using Charges = std::tuple<std::vector<Triple>, Column, std::vector<std::string>, std::string>;
  using Embedded = std::tuple<IonRows, std::optional<IonRows>, double>;
  crystal.def("write_charges", [](const Crystal& self, const Charges& charges, const Embedded& embedded,
                                  const Path& file, const std::string& format) {
    PointCharges table;
    std::tie(table.positions, table.charges, table.elements, table.summary) = charges;
    const auto& [cluster, capped, cluster_charge] = embedded;
    table.excluded = ions_of(cluster);
    if (capped) table.capped = ions_of(*capped);
    table.cluster_charge = cluster_charge;
    with_notices([&](auto*, const Listener& listener) { return self.write(table, file, format, listener); });
  });
}

void add_stored_maps(nb::module_& module) {
  // Each of these may have to wait for another thread's run.
  const auto waiting = [](auto&& work) { return interruptibly([&](auto*) { return work(); }); };
  nb::class_<MapFile>(module, "MapFile")
      .def_static("open", [=](const Path& map) { return waiting([&] { return MapFile(map); }); })
      .def("description", [=](const MapFile& self) { return to_python(waiting([&] { return self.description(); })); })
      .def("ions", [=](const MapFile& self) { return to_python(waiting([&] { return self.ions(); })); })
      .def("read",
           [=](const MapFile& self, const std::string& quantity, const Counts& first, const Counts& count,
               const Counts& stride) {
             return to_python(waiting([&] { return self.read(quantity, first, count, stride); }));
           })
      .def("picture", [=](const MapFile& self, const Plot& plot) {
        const std::string bytes = waiting([&] { return self.picture(aggregate<PlotSettings>(plot)); });
        return nb::bytes(bytes.data(), bytes.size());
      });
  module.def("plot", [](const Path& map, const Path& file, const Plot& plot, const Compute& compute) {
    return computed(compute, [&](const auto& how) { return plot_map(map, file, aggregate<PlotSettings>(plot), how); });
  });
  using ExportRow = std::tuple<std::string, std::string, std::string, bool>;
  module.def("export", [](const Path& map, const Path& file, const ExportRow& row, const Compute& compute) {
    return computed(compute,
                    [&](const auto& how) { return export_map(map, file, aggregate<ExportSettings>(row), how); });
  });
  module.def("check", [](const Path& map, std::int64_t samples, const Compute& compute) {
    return to_python(computed(compute, [&](const auto& how) { return check_map(map, samples, how); }));
  });
}

void add_jobs(nb::module_& module) {
  using RunRow = std::tuple<std::optional<Path>, bool, bool, bool>;
  module.def("run", [](const std::vector<Path>& jobs, const RunRow& row, const Compute& compute) {
    return computed(compute, [&](const auto& how) { return run_jobs(jobs, aggregate<RunSettings>(row), how); });
  });
  module.def("estimate", [](const std::vector<Path>& jobs, const RunRow& row, const Compute& compute) {
    const BatchSettings dry_run{aggregate<RunSettings>(row), true};
    return to_python(computed(compute, [&](const auto& how) { return run_batch(jobs, dry_run, how); }));
  });
  module.def("draft_job", [](const Path& structure, const Indices& miller, const Path& folder, const Settings& row) {
    return with_notices([&](auto* stop, const Listener& listener) {
      CrystalSettings settings = crystal_settings(row, stop);
      settings.notify = listener;
      return draft_job(structure, miller, folder, settings);
    });
  });
  using MadelungRow = std::tuple<std::string, int, std::string, std::string, std::optional<int>, std::string>;
  module.def("madelung", [](const MadelungRow& row) {
    return interruptibly([&](auto*) { return madelung_constant(aggregate<MadelungSettings>(row)).constant; });
  });
}

}  // namespace

NB_MODULE(_core, module) {
  nb::set_leak_warnings(false);  // a daemon thread keeps its objects to the end
  translate_errors(module);
  module.def("version", version);
  module.def("stop_other_threads", [](bool stop) { exiting_thread = stop ? PyThread_get_thread_ident() : 0; });
  module.def("devices", [] { return to_python(interruptibly([](auto*) { return list_devices(); })); });
  module.def("check_gpus", [](const Compute& compute) {
    return to_python(computed(compute, [](const auto& how) { return check_gpus(how); }));
  });
  nb::class_<Crystal> crystal(module, "Crystal");
  crystal.def("lattice", &Crystal::lattice).def("job", &Crystal::job);
  crystal.def("notices", [](const Crystal& self) { return python::list_of(self.notices(), as_text); });
  crystal.def("conventions", [](const Crystal& self) { return to_python(self.conventions()); });
  crystal.def("face", [](const Crystal& self, const Indices& miller) {
    return to_python(with_notices([&](auto*, const Listener& listener) { return self.face(miller, listener); }));
  });
  crystal.def("ions_near", [](const Crystal& self, const Triple& centre, double radius) {
    return to_python(interruptibly([&](auto*) { return self.ions_near(centre, radius); }));
  });
  add_crystal_makers(crystal);
  add_crystal_sums(crystal);
  add_crystal_files(crystal);
  add_stored_maps(module);
  add_jobs(module);
}
