// The library's public interface for Python. The modules in potmap/ make it pleasant.
#include <nanobind/stl/map.h>
#include <nanobind/stl/tuple.h>

#include <chrono>
#include <cstring>
#include <future>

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
                            std::optional<bool>, bool, Number, std::map<std::string, double>>;
using SideRow = std::tuple<Indices, Number, bool, bool>;
using DefectRow = std::tuple<std::optional<Triple>, std::optional<Triple>, std::string, Number, std::vector<Triple>>;
using Plot = std::tuple<std::string, Interval, int, std::vector<double>, std::string>;

template <class Struct, class Tuple>
Struct aggregate(const Tuple& members) {
  return std::apply([](const auto&... each) { return Struct{each...}; }, members);
}

/// Runs the work on another thread, without the GIL. This one looks in now and then for Ctrl-C.
template <class Work>
auto interruptibly(Work&& work) {
  std::atomic<bool> interrupt = false;
  auto result = std::async(std::launch::async, [&] { return work(&interrupt); });
  const auto finished = [&] {
    const nb::gil_scoped_release released;
    return result.wait_for(std::chrono::milliseconds(30)) == std::future_status::ready;
  };
  while (!finished())
    if (!interrupt && PyErr_CheckSignals() != 0) interrupt = true;
  if (interrupt) throw nb::python_error();
  return result.get();
}

/// The same for work(interrupt, listener). Its notes and warnings are then handed to Python, also if it fails.
template <class Work>
auto with_notices(Work&& work) {
  std::vector<std::string> heard;
  const Listener listener = [&](const Notice& notice) {
    if (notice.kind != Notice::Kind::status) heard.push_back(notice.text);
  };
  const auto hand_over = [&] {
    for (const std::string& text : heard)
      nb::module_::import_("potmap._notices").attr("tell")(nb::steal(PyUnicode_DecodeFSDefault(text.c_str())));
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
               widths] = settings;
  return {charges, neutralize, reduced, tolerance, block,      interrupt, charge_column, symmetrize,
          unwrap,  {},         false,   {},        background, smearing,  widths};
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

/// Results that can be written stay in C++ as well, so that the file is the command line's to the last byte.
void add_crystal_files(nb::module_& module, nb::class_<Crystal>& crystal) {
  nb::class_<Average>(module, "Average").def("fields", [](const Average& self) { return to_python(self); });
  nb::class_<PointCharges>(module, "PointCharges").def("fields", [](const PointCharges& self) {
    return to_python(self);
  });
  using AverageRow = std::tuple<Indices, Interval, std::optional<std::int64_t>, Number>;
  crystal.def("average", [](const Crystal& self, const AverageRow& row, const Compute& compute) {
    return computed(compute, [&](const auto& how) { return self.average(aggregate<AverageSettings>(row), how); });
  });
  crystal.def("table", [](const Crystal& self, const Compute& compute) {
    return computed(compute, [&](const auto& how) { return self.table(how); });
  });
  crystal.def("embedding", [](const Crystal& self, const std::vector<Triple>& cluster,
                              const std::tuple<Number, Number>& margin_and_cap, const Compute& compute) {
    return computed(compute, [&](const auto& how) {
      return self.embedding(cluster, std::get<0>(margin_and_cap), how, std::get<1>(margin_and_cap));
    });
  });
  crystal.def("write_average", [](const Crystal& self, const Average& average, const Path& file) {
    const nb::gil_scoped_release released;
    self.write(average, file);
  });
  crystal.def(
      "write_charges", [](const Crystal& self, const PointCharges& table, const Path& file, const std::string& format) {
        with_notices([&](auto*, const Listener& listener) { return self.write(table, file, format, listener); });
      });
}

void add_stored_maps(nb::module_& module) {
  // Each of these may have to wait for another thread's run.
  const auto unlocked = [](auto&& work) {
    const nb::gil_scoped_release released;
    return work();
  };
  nb::class_<MapFile>(module, "MapFile")
      .def(nb::init<const Path&>(), nb::call_guard<nb::gil_scoped_release>())
      .def("description", [=](const MapFile& self) { return to_python(unlocked([&] { return self.description(); })); })
      .def("ions", [=](const MapFile& self) { return to_python(unlocked([&] { return self.ions(); })); })
      .def("read",
           [=](const MapFile& self, const std::string& quantity, const Counts& first, const Counts& count,
               const Counts& stride) {
             return to_python(unlocked([&] { return self.read(quantity, first, count, stride); }));
           })
      .def("picture", [=](const MapFile& self, const Plot& plot) {
        const std::string bytes = unlocked([&] { return self.picture(aggregate<PlotSettings>(plot)); });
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
  using RunRow = std::tuple<std::optional<Path>, bool, bool>;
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
    const nb::gil_scoped_release released;
    return madelung_constant(aggregate<MadelungSettings>(row)).constant;
  });
}

}  // namespace

NB_MODULE(_core, module) {
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  module.def("version", version);
  module.def("devices", [] { return to_python(interruptibly([](auto*) { return list_devices(); })); });
  module.def("check_gpus", [](const Compute& compute) {
    return to_python(computed(compute, [](const auto& how) { return check_gpus(how); }));
  });
  nb::class_<Crystal> crystal(module, "Crystal");
  crystal.def("lattice", &Crystal::lattice).def("notices", &Crystal::notices).def("job", &Crystal::job);
  crystal.def("conventions", [](const Crystal& self) { return to_python(self.conventions()); });
  crystal.def("face", [](const Crystal& self, const Indices& miller) {
    return to_python(with_notices([&](auto*, const Listener& listener) { return self.face(miller, listener); }));
  });
  crystal.def("ions_near", [](const Crystal& self, const Triple& centre, double radius) {
    return to_python(self.ions_near(centre, radius));
  });
  add_crystal_makers(crystal);
  add_crystal_sums(crystal);
  add_crystal_files(module, crystal);
  add_stored_maps(module);
  add_jobs(module);
}
