#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <concepts>

#include "potmap/potmap.h"

/// The library's results as dictionaries, whose keys are the fields of the classes in potmap/_results.py.
namespace potmap::python {
namespace nb = nanobind;

/// The array takes over the values without a copy.
inline nb::object to_python(std::vector<double> values) {
  auto* kept = new std::vector<double>(std::move(values));
  const nb::capsule owner(kept, [](void* pointer) noexcept { delete static_cast<std::vector<double>*>(pointer); });
  return nb::cast(nb::ndarray<nb::numpy, double, nb::ndim<1>>(kept->data(), {kept->size()}, owner));
}

/// Of shape (n, 3).
inline nb::object to_python(const std::vector<Triple>& rows) {
  std::vector<double> values;
  values.reserve(3 * rows.size());
  for (const Triple& row : rows) values.insert(values.end(), row.begin(), row.end());
  return to_python(std::move(values)).attr("reshape")(-1, 3);
}

/// Builds a dictionary, as in Fields()("name", value)("other", value).
class Fields {
 public:
  template <class Value>
  Fields& operator()(const char* name, Value&& value) {
    if constexpr (std::derived_from<std::decay_t<Value>, nb::handle>)
      entries_[name] = value;
    else
      entries_[name] = nb::cast(std::forward<Value>(value));
    return *this;
  }
  operator nb::object() const { return entries_; }

 private:
  nb::dict entries_;
};

template <class Item, class Convert>
nb::object list_of(const std::vector<Item>& items, Convert&& convert) {
  nb::list list;
  for (const Item& item : items) list.append(nb::object(convert(item)));
  return list;
}

inline nb::object to_python(Values values) {
  return nb::make_tuple(to_python(std::move(values.potential)), to_python(std::move(values.field)),
                        to_python(std::move(values.gradient)));
}

inline nb::object to_python(const std::vector<PointIon>& ions) {
  std::vector<std::string> elements;
  std::vector<double> charges;
  std::vector<Triple> positions;
  for (const PointIon& ion : ions) {
    elements.push_back(ion.element);
    charges.push_back(ion.charge);
    positions.push_back(ion.position);
  }
  return Fields()("elements", elements)("charges", to_python(charges))("positions", to_python(positions));
}

inline nb::object to_python(SitePotentials sites) {
  Fields fields;
  fields("elements", sites.elements)("charges", to_python(std::move(sites.charges)));
  fields("positions", to_python(sites.positions))("values", to_python(std::move(sites.values)));
  fields("energy", sites.energy)("surface_energy", sites.surface_energy)("labels", sites.labels);
  fields("groups", sites.groups)("parts", sites.parts)("distances", to_python(std::move(sites.distances)));
  fields("principal_values", to_python(sites.principal_values))("asymmetries", to_python(std::move(sites.asymmetries)));
  fields("net_charge", sites.net_charge);
  if (const auto& bulk = sites.bulk)
    fields("madelung", bulk->madelung)("space_group", bulk->space_group)("formula_units", bulk->formula_units);
  return fields;
}

inline nb::object to_python(const Face& face) {
  const auto layer = [](const Face::Layer& each) -> nb::object {
    return Fields()("ions", each.ions)("charge", each.charge)("depth", each.depth);
  };
  const auto termination = [&](const Face::Termination& each) -> nb::object {
    Fields fields;
    fields("at", each.at)("tasker", each.tasker)("dipole", each.dipole)("gap", each.gap);
    fields("layers", list_of(each.layers, layer))("bonds_broken", each.bonds_broken);
    fields("surface_energy", each.surface_energy);
    return fields("breaks_groups", each.breaks_groups)("compensation", each.compensation)("coverage", each.coverage);
  };
  return nb::make_tuple(list_of(face.terminations, termination), list_of(face.whole_terminations, termination));
}

inline nb::object to_python(const std::vector<SpecialPoint>& points) {
  return list_of(points, [](const SpecialPoint& point) -> nb::object {
    Fields fields;
    fields("position", point.position)("potential", point.potential)("distance", point.distance);
    return fields("nearest", point.nearest)("curvatures", point.curvatures)("degenerate", point.degenerate);
  });
}

inline nb::object to_python(const Extremes& extremes) {
  return nb::make_tuple(to_python(extremes.highest), to_python(extremes.lowest));
}

inline nb::object to_python(const PointCharges& table) {
  Fields fields;
  fields("positions", to_python(table.positions))("charges", to_python(table.charges))("elements", table.elements);
  fields("centre", table.centre)("radius", table.radius)("error", table.error)("summary", table.summary);
  fields("cluster", to_python(table.excluded))("capped", to_python(table.capped.value_or(std::vector<PointIon>{})));
  return fields("cluster_charge", table.cluster_charge)("_has_caps", table.capped.has_value());
}

inline nb::object to_python(const Average& average) {
  Fields fields;
  fields("height", to_python(average.height))("potential", to_python(average.potential));
  return fields("macroscopic", to_python(average.macroscopic))("normal", average.normal)("window", average.window);
}

inline nb::object to_python(const Conventions& conventions) {
  Fields fields;
  fields("formula", conventions.formula)("shape", conventions.shape)("units",
                                                                     conventions.reduced_units ? "reduced" : "volt");
  fields("shortest_distance", conventions.shortest_distance)("tolerance", conventions.tolerance);
  const auto& level = conventions.level_below;
  fields("level_below", level ? std::optional(level->value) : std::nullopt);
  return fields("zero_of_potential", conventions.zero_of_potential)("vacuum_level", conventions.vacuum_level);
}

inline nb::object to_python(const MapDescription& map) {
  Fields fields;
  fields("name", map.name)("formula", map.formula)("job", map.job)("origin", map.origin)("steps", map.steps);
  fields("points", map.points)("axes", map.axes)("quantities", map.quantities)("tolerance", map.tolerance);
  return fields("units", map.reduced_units ? "reduced" : "volt")("zero_of_potential", map.zero_of_potential);
}

inline nb::object to_python(const MapCheck& check) {
  Fields fields;
  fields("ok", check.faults.empty())("worst_error", check.worst_error)("samples", check.samples);
  return fields("method", check.method)("faults", check.faults);
}

inline nb::object to_python(const BatchReport& report) {
  return list_of(report.maps, [](const MapReport& map) -> nb::object {
    Fields fields;
    fields("name", map.name)("file", map.file)("points", map.points)("charges", map.charges)("method", map.method);
    return fields("bytes", map.bytes)("seconds", map.seconds);
  });
}

inline nb::object to_python(const Devices& devices) {
  const auto gpu = [](const Gpu& each) -> nb::object {
    Fields fields;
    fields("device", each.device)("name", each.name)("compute_capability", each.compute_capability);
    return fields("memory_bytes", each.memory_bytes)("unusable_because", each.unusable_because);
  };
  Fields fields;
  fields("cores", devices.cores)("limited_by", devices.limited_by)("instruction_set", devices.instruction_set);
  return fields("gpus", list_of(devices.gpus, gpu))("no_gpu_because", devices.no_gpu_because)("cuda", devices.cuda);
}

inline nb::object to_python(const GpuCheck& check) {
  const auto trial = [](const GpuTrial& each) -> nb::object {
    Fields fields;
    fields("device", each.device)("sum", each.sum)("quantity", each.quantity)("points", each.points);
    fields("gpu_seconds", each.gpu_seconds)("cpu_seconds", each.cpu_seconds);
    return fields("difference_over_allowed", each.difference_over_allowed)("error", each.error);
  };
  return nb::make_tuple(check.passed, list_of(check.trials, trial));
}

}  // namespace potmap::python
