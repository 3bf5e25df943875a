// What the library returns. Positions are Cartesian, and everything is in the crystal's units.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace potmap {

using Triple = std::array<double, 3>;

/// For a surface or slab, the potential far below it: the bulk's average, or the second vacuum.
struct LevelBelow {
  std::string name;  ///< "bulk_offset" or "vacuum_level_below"
  double value = 0;
  std::string sentence;
};

/// What a crystal's numbers mean.
struct Conventions {
  std::string formula;
  bool reduced_units = false;
  double length_unit = 1;        ///< in angstrom
  double shortest_distance = 0;  ///< d, between a cation and an anion
  double tolerance = 0;
  double potential_scale = 0;  ///< q/d, to which the tolerance refers
  bool is_finite = false;      ///< a cluster
  std::string zero_of_potential;
  std::optional<LevelBelow> level_below;
  bool has_background = false;  ///< a uniform charge, so that the potential is not harmonic
  std::string shape{};          ///< in a few words: "cut along (1 0 4), with 1 removed ion"
  /// The potential far above a surface, where that is not zero: a part with a dipole then faces the other way.
  std::optional<double> vacuum_level{};
};

/// For n points: n potentials, and as far as asked for, 3 n of x y z and 6 n of xx yy zz xy yz xz.
struct Values {
  std::vector<double> potential, field, gradient;
  std::string backend{}, method{};  ///< that made them
};

struct BulkSummary {
  std::string space_group, approximate_space_group;  ///< to 1e-8 A, and to the precision below
  double approximate_precision = 0;                  ///< in angstrom
  int formula_units = 1;
  double madelung = 0;  ///< minus the energy per formula unit, in units of e^2 / (4 pi eps0 d)
  std::optional<double> madelung_per_charge_product;  ///< the same over |z+ z-|, if there is one charge of each sign
};

/// Each list has an entry for each site.
struct SitePotentials {
  std::vector<std::string> elements;
  std::vector<double> charges;
  std::vector<Triple> positions;
  Values values;
  double energy = 0;  ///< half the sum of charge times potential, over these sites

  enum class Selection : unsigned char { cell, cluster, layers, nearby, parts };
  Selection selection = Selection::cell;
  std::vector<std::string> labels{};
  std::vector<int> groups{};        ///< the first site that is equivalent to this one
  std::vector<double> distances{};  ///< below the outermost ions, or from the nearest edge, corner or defect
  /// With the gradient: its principal values, |Vxx| <= |Vyy| <= |Vzz|, and eta = (Vxx - Vyy) / Vzz.
  std::vector<Triple> principal_values{};
  std::vector<double> asymmetries{};
  std::optional<double> surface_energy{};  ///< Coulomb's, per area, for a flat face or a slab of whole repeats
  std::optional<BulkSummary> bulk{};
  std::vector<int> parts{};  ///< the part that it belongs to, from 0
  /// Of a particle; or what islands, pits and single defects add to the crystal's. Nothing if there are none.
  std::optional<double> net_charge{};
  std::string particle_formula{};  ///< of a finite solid, with all of its ions: "Ca13F24"
  /// With the gradient: the unit vectors of Vxx, Vyy and Vzz, which are right-handed.
  std::vector<std::array<Triple, 3>> principal_axes{};
  /// If any moment was given: e Q Vzz (1 - gamma) / h in MHz, for the sites that have one.
  std::vector<std::optional<double>> quadrupole_couplings{};
};

/// The distinct places at which a face can be cut, the best first.
struct Face {
  struct Layer {
    std::string ions;  ///< "Ti2O2"
    double charge = 0, depth = 0;
  };
  struct Termination {
    double at = 0;
    int tasker = 0;                 ///< 1: neutral layers; 2: charged layers with no dipole; 3: polar
    double dipole = 0;              ///< of one repeat of layers, per area, along the outward normal
    double gap = 0;                 ///< between the top layer and the first one removed
    std::vector<Layer> layers;      ///< the first few, from the top down
    std::int64_t bonds_broken = 0;  ///< covalent ones, per surface cell
    bool breaks_groups = false;     ///< some of those are within finite groups
    double compensation = 0;        ///< the charge per surface cell that a polar one needs on its outermost layer
    double coverage = 0;            ///< the share of that layer which has so much charge
    /// Coulomb's, per area. A polar termination has none.
    std::optional<double> surface_energy{};
  };
  std::array<std::int64_t, 3> miller{};
  double spacing = 0;  ///< after which the layers repeat
  std::vector<Termination> terminations;
  /// Those with `whole`, whose layers are the centres of the groups. Empty if the crystal has no finite groups.
  std::vector<Termination> whole_terminations;
};

/// One way to end the upper terrace of a step. Its figures are per period along the step.
struct StepEdge {
  double height = 0;
  double charge = 0;
  std::int64_t bonds_broken = 0;  ///< by the riser, between cations and their nearest anions
  std::string cut, carve;         ///< the entries of a job's shape that make it
};

/// Ions of a solid, as it was built.
struct AtomList {
  std::vector<std::string> elements;
  std::vector<Triple> positions;
  std::vector<double> charges;
  std::string formula;  ///< of a finite solid, with all of its ions; else the crystal's
  /// Of a finite solid; or what islands, pits and single defects add to the crystal's. Nothing if there are none.
  std::optional<double> net_charge;
};

/// One point of a class that symmetry makes equivalent.
struct SpecialPoint {
  Triple position{};
  double potential = 0;
  double distance = 0;  ///< from the nearest ion
  std::string nearest;
  Triple curvatures{};      ///< the potential's principal second derivatives
  bool degenerate = false;  ///< it stands for a line of zero field, or a level ridge
};

struct Extremes {
  std::vector<SpecialPoint> highest, lowest;  ///< each from the most extreme on
};

struct PointIon {
  std::string element;
  double charge = 0;
  Triple position{};
};

/// Charges whose plain sum of q/r is the potential in a ball.
struct PointCharges {
  std::vector<Triple> positions;
  std::vector<double> charges;
  Triple centre{};
  double radius = 0;
  std::vector<PointIon> excluded;  ///< the cluster of an embedding
  std::optional<double> error;     ///< of an embedding: the largest in the ball
  std::string summary;             ///< all that in a sentence
  /// Of an embedding: for each charge its element, or "X" if it is no ion of the crystal.
  std::vector<std::string> elements{};
  /// The cations that get a pseudopotential, if that was asked for. They are not among the charges.
  std::optional<std::vector<PointIon>> capped{};
  double cluster_charge = 0;
};

/// The mean potential over planes. Heights are along the unit normal, from the cell's origin.
struct Average {
  std::vector<double> height, potential;
  std::vector<double> macroscopic;  ///< the running mean of that over the window
  Triple normal{};
  double window = 0;
  /// If a DFT grid was given: its own two means, as a potential, with `grid_offset` added so that the zeros agree.
  std::vector<double> grid_potential{}, grid_macroscopic{};
  std::optional<double> grid_offset{};
  /// Of one slab or surface: the running mean in its middle or its depth, less the level of the vacuum above it.
  std::optional<double> vacuum_step{}, grid_vacuum_step{};
};

/// The potential about a point is the sum of value r^l C_lm, where m < 0 stands for the sine.
struct CrystalField {
  struct Coefficient {
    int l = 0, m = 0;
    double value = 0;
    double error = 0;  ///< a bound
    /// By element. Where those sums do not converge each by itself, "beyond" holds all ions past `shared_within`.
    std::map<std::string, double> shares{};
  };
  /// In meV.
  struct Parameter {
    int l = 0, m = 0;
    double value = 0;
  };
  Triple position{};
  std::string site;  ///< the element of the ion there; empty if there is none
  std::array<Triple, 3> axes{};
  std::string symmetry;  ///< the point group, as in "-3m (D3d)"
  std::vector<Coefficient> coefficients;
  std::optional<double> shared_within{};
  std::vector<Parameter> stevens{}, wybourne{};
  std::optional<Triple> radial{};
  std::string radial_source{};
};

/// Charges that were fitted to a DFT potential. Each list has an entry for each atom. Lengths are in angstrom, and
/// potentials in volts.
struct Fit {
  std::vector<std::string> elements;
  std::vector<double> charges;
  std::vector<double> errors;  ///< standard errors, with the likeness of neighbouring points' residuals allowed for
  std::vector<int> groups;     ///< the first atom that has the same charge
  std::vector<Triple> positions;
  std::array<Triple, 3> lattice{};
  std::array<bool, 3> periodic{};  ///< as a job should take the atoms
  std::map<std::string, double> radii;
  std::int64_t points = 0;
  double rms = 0, spread = 0;          ///< of the residual, and of the grid about its mean
  std::optional<double> rms_formal{};  ///< with oxidation states, if the bonding tells them
  double constant = 0;                 ///< the grid's potential less that of the charges
  std::string as, unit;                ///< what the grid was taken to hold
};

/// What a stored map is, but for its values and ions.
struct MapDescription {
  std::string name, formula, job;
  Triple origin{};
  std::array<Triple, 3> steps{};  ///< zero for an axis of one point
  std::array<std::int64_t, 3> points{};
  int axes = 0;                         ///< that its job gave
  std::vector<std::string> quantities;  ///< of "potential", "field", "gradient" and "clearance"
  bool reduced_units = false;
  double tolerance = 0;
  std::string zero_of_potential;
};

/// What was chosen for a scene in ParaView.
struct SceneReport {
  std::string scene;
  std::vector<double> levels;
  std::array<double, 2> limits{};
};

enum class MapStatus : std::uint8_t { pending, planned, done, skipped, failed, interrupted };

/// What came of one map of a batch. In a dry run its status is `planned`, and the figures are estimates.
struct MapReport {
  std::string name;
  std::filesystem::path file;  ///< the .h5
  MapStatus status = MapStatus::pending;
  std::string backend, method;
  std::int64_t points = 0, charges = 0, blocks_resumed = 0;
  double bytes = 0;  ///< of the file, if it were not compressed
  bool compressed = false;
  double seconds = 0;
  std::string error;
};

/// A job, or a structure file of a sweep, that was left out.
struct SkippedInput {
  std::string file, error;
};

struct BatchReport {
  std::vector<MapReport> maps;
  std::vector<std::string> side_errors;  ///< for each picture, ParaView file or manifest that could not be made
  std::vector<SkippedInput> skipped_inputs{};
};

struct MapCheck {
  std::int64_t samples = 0;
  double tolerance = 0;
  double worst_error = 0;  ///< of the potential, over the larger of |potential| and q/d
  std::array<std::int64_t, 3> worst_point{};
  bool checksums_hold = true, single_precision = false;
  std::vector<std::string> faults;  ///< none if the map is sound
  std::string method;               ///< that recomputed the samples
};

struct Gpu {
  int device = 0;  ///< its number in ComputeSettings::devices
  std::string name, compute_capability;
  double memory_bytes = 0;
  std::string unusable_because;  ///< empty if it is usable
};

struct Devices {
  int cores = 0;           ///< that are used by default
  std::string limited_by;  ///< what holds them below the machine's; empty if nothing does
  std::string instruction_set;
  std::vector<Gpu> gpus;
  std::string no_gpu_because;
  std::string cuda;  ///< its versions, in a phrase
};

/// One kind of sum, on a GPU and on the CPU.
struct GpuTrial {
  int device = 0;
  std::string sum, quantity;
  std::int64_t points = 0;
  double gpu_seconds = 0, cpu_seconds = 0;  ///< with planning and copies, but without tables
  double difference_over_allowed = 0;       ///< the worst at any point
  std::string error{};                      ///< empty if it passed
};

struct GpuCheck {
  std::vector<GpuTrial> trials;  ///< none if there is no usable GPU
  bool passed = false;           ///< some GPU was tested, and no trial failed
};

struct MadelungResult {
  double constant = 0;  ///< minus the potential at a cation, in units of q over the nearest-neighbour distance
  int unit = 0, shells = 0;
  std::optional<double> error;  ///< an estimate, for the limit
};

namespace detail {

/// The members that a structured binding takes of a result that has since grown. So a program that unpacks one keeps
/// working.
template <class Result>
struct Unpacked {};
template <>
struct Unpacked<Values> {
  static constexpr std::tuple members{&Values::potential, &Values::field, &Values::gradient};
};
template <>
struct Unpacked<SitePotentials> {
  using Of = SitePotentials;
  static constexpr std::tuple members{&Of::elements, &Of::charges, &Of::positions, &Of::values, &Of::energy};
};
template <>
struct Unpacked<Conventions> {
  using Of = Conventions;
  static constexpr std::tuple members{&Of::formula,     &Of::reduced_units,   &Of::length_unit, &Of::shortest_distance,
                                      &Of::tolerance,   &Of::potential_scale, &Of::is_finite,   &Of::zero_of_potential,
                                      &Of::level_below, &Of::has_background,  &Of::shape};
};
template <>
struct Unpacked<Face::Termination> {
  using Of = Face::Termination;
  static constexpr std::tuple members{&Of::at,      &Of::tasker,       &Of::dipole,        &Of::gap,
                                      &Of::layers,  &Of::bonds_broken, &Of::breaks_groups, &Of::compensation,
                                      &Of::coverage};
};

template <>
struct Unpacked<Average> {
  using Of = Average;
  static constexpr std::tuple members{&Of::height, &Of::potential, &Of::macroscopic, &Of::normal, &Of::window};
};
template <>
struct Unpacked<BatchReport> {
  static constexpr std::tuple members{&BatchReport::maps, &BatchReport::side_errors};
};

template <class Result>
using UnpackedSize = std::tuple_size<decltype(Unpacked<Result>::members)>;
template <std::size_t Index, class Result>
using UnpackedElement = std::decay<decltype(std::declval<Result>().*std::get<Index>(Unpacked<Result>::members))>;

}  // namespace detail

template <std::size_t Index, class Result, class = decltype(detail::Unpacked<std::decay_t<Result>>::members)>
decltype(auto) get(Result&& result) {
  return std::forward<Result>(result).*std::get<Index>(detail::Unpacked<std::decay_t<Result>>::members);
}

}  // namespace potmap

template <>
struct std::tuple_size<potmap::Values> : potmap::detail::UnpackedSize<potmap::Values> {};
template <std::size_t Index>
struct std::tuple_element<Index, potmap::Values> : potmap::detail::UnpackedElement<Index, potmap::Values> {};
template <>
struct std::tuple_size<potmap::SitePotentials> : potmap::detail::UnpackedSize<potmap::SitePotentials> {};
template <std::size_t Index>
struct std::tuple_element<Index, potmap::SitePotentials>
    : potmap::detail::UnpackedElement<Index, potmap::SitePotentials> {};
template <>
struct std::tuple_size<potmap::Conventions> : potmap::detail::UnpackedSize<potmap::Conventions> {};
template <std::size_t Index>
struct std::tuple_element<Index, potmap::Conventions> : potmap::detail::UnpackedElement<Index, potmap::Conventions> {};
template <>
struct std::tuple_size<potmap::Face::Termination> : potmap::detail::UnpackedSize<potmap::Face::Termination> {};
template <std::size_t Index>
struct std::tuple_element<Index, potmap::Face::Termination>
    : potmap::detail::UnpackedElement<Index, potmap::Face::Termination> {};
template <>
struct std::tuple_size<potmap::Average> : potmap::detail::UnpackedSize<potmap::Average> {};
template <std::size_t Index>
struct std::tuple_element<Index, potmap::Average> : potmap::detail::UnpackedElement<Index, potmap::Average> {};
template <>
struct std::tuple_size<potmap::BatchReport> : potmap::detail::UnpackedSize<potmap::BatchReport> {};
template <std::size_t Index>
struct std::tuple_element<Index, potmap::BatchReport> : potmap::detail::UnpackedElement<Index, potmap::BatchReport> {};
