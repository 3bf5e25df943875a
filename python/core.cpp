// The library's public interface for Python. potmap/__init__.py makes it pleasant.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <chrono>
#include <cstring>
#include <future>

#include "potmap/potmap.h"

namespace {
namespace nb = nanobind;
using namespace potmap;

using Array = nb::ndarray<nb::numpy, double, nb::ndim<1>>;
using Points = nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
using Compute = std::tuple<std::string, std::string, int>;
using Settings =
    std::tuple<std::map<std::string, double>, bool, bool, std::optional<double>, std::string, std::string,
               std::optional<double>, std::optional<bool>, bool, std::optional<double>, std::map<std::string, double>>;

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

/// Notes and warnings go to `heard`, if there is one.
ComputeSettings compute_settings(const Compute& compute, const std::atomic<bool>* interrupt,
                                 std::vector<std::string>* heard = nullptr) {
  const auto listen = [heard](const Notice& notice) {
    if (heard && notice.kind != Notice::Kind::status) heard->push_back(notice.text);
  };
  return {std::get<0>(compute), std::get<1>(compute), std::get<2>(compute), interrupt, {}, listen};
}

CrystalSettings crystal_settings(const Settings& settings, const std::atomic<bool>* interrupt) {
  const auto& [charges, neutralize, reduced, tolerance, block, charge_column, symmetrize, unwrap, background, smearing,
               widths] = settings;
  return {charges, neutralize, reduced, tolerance, block,      interrupt, charge_column, symmetrize,
          unwrap,  {},         false,   {},        background, smearing,  widths};
}

/// The array takes over the values without a copy.
Array to_array(std::vector<double> values) {
  auto* kept = new std::vector<double>(std::move(values));
  const nb::capsule owner(kept, [](void* pointer) noexcept { delete static_cast<std::vector<double>*>(pointer); });
  return {kept->data(), {kept->size()}, owner};
}

std::tuple<Array, Array, Array> to_arrays(Values values) {
  return {to_array(std::move(values.potential)), to_array(std::move(values.field)),
          to_array(std::move(values.gradient))};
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

auto at(const Crystal& crystal, const Points& array, int derivatives, const Compute& compute) {
  std::vector<Triple> points(array.shape(0));
  if (!points.empty()) std::memcpy(points.data(), array.data(), points.size() * sizeof(Triple));
  return to_arrays(
      interruptibly([&](auto* stop) { return crystal.at(points, derivatives, compute_settings(compute, stop)); }));
}

auto map(const Crystal& crystal, const Triple& origin, const std::vector<Triple>& axes,
         const std::vector<std::int64_t>& points, bool endpoint, int derivatives, const Compute& compute) {
  return to_arrays(interruptibly([&](auto* stop) {
    return crystal.map(origin, axes, points, endpoint, derivatives, compute_settings(compute, stop));
  }));
}

auto sites(const Crystal& crystal, int derivatives, const Compute& compute) {
  std::vector<std::string> heard;
  SitePotentials found =
      interruptibly([&](auto* stop) { return crystal.sites(derivatives, compute_settings(compute, stop, &heard)); });
  std::vector<double> positions;
  positions.reserve(3 * found.positions.size());
  for (const Triple& position : found.positions) positions.insert(positions.end(), position.begin(), position.end());
  return std::tuple(std::move(found.elements), to_array(std::move(found.charges)), to_array(std::move(positions)),
                    to_arrays(std::move(found.values)), found.energy, found.surface_energy, std::move(heard));
}

/// The notes are handed over also if the run fails.
std::vector<std::filesystem::path> run(const std::vector<std::filesystem::path>& jobs,
                                       const std::optional<std::filesystem::path>& folder, bool force, bool resume,
                                       const Compute& compute, nb::list notices) {
  std::vector<std::string> heard;
  const auto hand_over = [&] {
    for (const std::string& text : heard) notices.append(nb::steal(PyUnicode_DecodeFSDefault(text.c_str())));
  };
  try {
    auto files = interruptibly([&](auto* stop) {
      return run_jobs(jobs, {folder, force, resume}, compute_settings(compute, stop, &heard));
    });
    hand_over();
    return files;
  } catch (const std::runtime_error&) {
    hand_over();
    throw;
  }
}

}  // namespace

NB_MODULE(_core, module) {
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  module.def("version", version);
  nb::class_<Crystal>(module, "Crystal")
      .def_static(
          "load",
          [](const std::filesystem::path& file, const Settings& settings) {
            return interruptibly([&](auto* stop) { return Crystal::load(file, crystal_settings(settings, stop)); });
          })
      .def_static("from_atoms", from_atoms)
      .def(
          "cut",
          [](const Crystal& crystal, const std::vector<std::int64_t>& miller, std::optional<double> level,
             bool compensate, bool whole) {
            return interruptibly([&](auto* stop) {
              return crystal.shaped({{{miller, level, compensate, whole}}}, stop);
            });
          },
          nb::arg("miller"), nb::arg("at").none(), nb::arg("compensate"), nb::arg("whole"))
      .def("at", at)
      .def("map", map)
      .def("sites", sites)
      .def("lattice", &Crystal::lattice)
      .def("notices", &Crystal::notices)
      .def("job", &Crystal::job);
  module.def("run", run, nb::arg("jobs"), nb::arg("folder").none(), nb::arg("force"), nb::arg("resume"),
             nb::arg("compute"), nb::arg("notices"));
}
