// Every option, declared once: its name, its help, its range, and whether a job has it as a key.
#pragma once

#include "host/base/limits.h"
#include "host/base/lists.h"
#include "host/base/members.h"
#include "host/base/text.h"
#include "potmap/potmap.h"

namespace potmap {

inline std::vector<std::string> choices_of(const Declaration& option) {
  return mapped(split(option.choices, "|"), [](std::string_view word) { return std::string(word); });
}

inline constexpr const char* scene_choices = "auto|relief|plane|isosurfaces|slices|surface";

#define POTMAP_OPTION(Settings, member, ...)                        \
  Member {                                                          \
    &Settings::member, Declaration { .name = #member, __VA_ARGS__ } \
  }

// clang-format off
template <>
inline constexpr auto members<FrameRange> = std::tuple{
    POTMAP_OPTION(FrameRange, from, .low = 1, .high = limits::frames),
    POTMAP_OPTION(FrameRange, to, .low = 1, .high = limits::frames),
    POTMAP_OPTION(FrameRange, step, .low = 1, .high = limits::frames)};

template <>
inline constexpr auto members<Configuration> = std::tuple{
    POTMAP_OPTION(Configuration, lattice), POTMAP_OPTION(Configuration, fractional)};

template <>
inline constexpr auto members<CrystalSettings> = std::tuple{
    POTMAP_OPTION(CrystalSettings, charges, .low = -limits::charge, .high = limits::charge),
    POTMAP_OPTION(CrystalSettings, neutralize, .help = "Spread a net charge evenly over the ions", .in_job = true),
    POTMAP_OPTION(CrystalSettings, background, .help = "Cancel a net charge by a uniform one", .in_job = true),
    POTMAP_OPTION(CrystalSettings, block, .help = "Which structure of the file, counted from 1", .value = "N|NAME",
                  .in_job = true, .flags = "--block,--frame"),
    POTMAP_OPTION(CrystalSettings, charge_column, .help = "Which column of the file holds the charges",
                  .value = "NAME|N|none", .in_job = true, .flags = "--charge-column"),
    POTMAP_OPTION(CrystalSettings, symmetrize,
                  .help = "Move ions and cell onto the symmetry that holds to this many angstrom (alone: 1e-3)",
                  .low = limits::finest_symmetry, .high = limits::coarsest_symmetry, .in_job = true, .alone = "1e-3"),
    POTMAP_OPTION(CrystalSettings, units, .help = "For a structure file or preset", .choices = "volt|reduced"),
    POTMAP_OPTION(CrystalSettings, tolerance, .help = "1e-13 to 1e-3 (default 1e-12)",
                  .low = limits::tightest_tolerance, .high = limits::loosest_tolerance),
    POTMAP_OPTION(CrystalSettings, smearing, .low = limits::narrowest_cloud, .high = limits::widest_cloud),
    POTMAP_OPTION(CrystalSettings, smearing_by_name),
    POTMAP_OPTION(CrystalSettings, omit, .help = "Leave out these elements or site labels, as in Li,Na", .value = "NAME",
                  .in_job = true),
    POTMAP_OPTION(CrystalSettings, radii, .choices = "ionic|vdw"),
    POTMAP_OPTION(CrystalSettings, radii_by_element, .low = 0, .high = limits::radius),
    POTMAP_OPTION(CrystalSettings, periodic, .help = "The axes of the cell along which it repeats", .value = "x,y|none",
                  .in_job = true),
    POTMAP_OPTION(CrystalSettings, charges_by_atom, .low = -limits::charge, .high = limits::charge),
    POTMAP_OPTION(CrystalSettings, charges_file),
    POTMAP_OPTION(CrystalSettings, valence, .help = "Each element's electrons, where the charges are Bader's counts",
                  .value = "Mg=2,O=6", .low = 0, .high = limits::charge, .in_job = true),
    POTMAP_OPTION(CrystalSettings, types, .help = "Elements for a file that has type numbers", .value = "1=Li,2=O",
                  .in_job = true),
    POTMAP_OPTION(CrystalSettings, frames, .help = "Take the mean over these frames, counted from 1",
                  .value = "all|FROM:TO[:STEP]"),
    POTMAP_OPTION(CrystalSettings, unwrap, .in_job = true),
    POTMAP_OPTION(CrystalSettings, unwrap_unasked),
    POTMAP_OPTION(CrystalSettings, miller),
    POTMAP_OPTION(CrystalSettings, upright),
    POTMAP_OPTION(CrystalSettings, reduced_units)};

template <>
inline constexpr auto members<ComputeSettings> = std::tuple{
    POTMAP_OPTION(ComputeSettings, threads, .help = "Default: all cores that this process may use", .low = 1, .high = 4096),
    POTMAP_OPTION(ComputeSettings, backend, .help = "Default: whichever is estimated to be faster",
                  .choices = "auto|cpu|cuda"),
    POTMAP_OPTION(ComputeSettings, method, .help = "Default: the cheapest", .choices = "auto|direct|tiled|mesh"),
    POTMAP_OPTION(ComputeSettings, devices, .help = "GPUs by number, as in 0,2 (default: all)", .flags = "--device")};

template <>
inline constexpr auto members<RunSettings> = std::tuple{
    POTMAP_OPTION(RunSettings, folder),
    POTMAP_OPTION(RunSettings, force, .help = "Replace files that another job made"),
    POTMAP_OPTION(RunSettings, resume, .help = "Skip finished maps, and continue half-written ones"),
    POTMAP_OPTION(RunSettings, keep_going, .help = "Skip a bad job, or a bad file of a sweep, and name it",
                  .flags = "--keep-going")};

template <>
inline constexpr auto members<GridSettings> = std::tuple{
    POTMAP_OPTION(GridSettings, as, .help = "What the grid holds (default: what its format or its values show)",
                  .choices = "potential|electron-energy"),
    POTMAP_OPTION(GridSettings, unit, .help = "Default: hartree for a cube, and else volt",
                  .choices = "volt|hartree|rydberg")};

template <>
inline constexpr auto members<FitSettings> = std::tuple{
    POTMAP_OPTION(FitSettings, by, .help = "Which atoms share a charge (default: element)",
                  .choices = "element|symmetry|atom"),
    POTMAP_OPTION(FitSettings, radii, .help = "Leave out the points within these (default: van der Waals radii plus up to 1 A)",
                  .value = "H=1.443,O=1.75", .low = 0, .high = limits::radius),
    POTMAP_OPTION(FitSettings, periodic, .help = "The axes along which the calculation repeats (default: all)",
                  .value = "x,y|none"),
    POTMAP_OPTION(FitSettings, holds), POTMAP_OPTION(FitSettings, output)};

template <>
inline constexpr auto members<Nuclei> = std::tuple{
    POTMAP_OPTION(Nuclei, quadrupole, .help = "Nuclear moments in barn, for the quadrupole coupling",
                  .value = "Al=0.1466", .low = -100, .high = 100),
    POTMAP_OPTION(Nuclei, sternheimer, .low = -1e4, .high = 1e4)};

template <>
inline constexpr auto members<CrystalFieldSettings> = std::tuple{
    POTMAP_OPTION(CrystalFieldSettings, site, .help = "The ion, by site label or element", .value = "LABEL"),
    POTMAP_OPTION(CrystalFieldSettings, at, .help = "Or any point", .value = "X Y Z", .low = -limits::coordinate,
                  .high = limits::coordinate),
    POTMAP_OPTION(CrystalFieldSettings, z, .help = "The z axis, as a direction U V W in the cell"),
    POTMAP_OPTION(CrystalFieldSettings, x, .help = "The x axis, likewise"),
    POTMAP_OPTION(CrystalFieldSettings, within, .help = "Sum only the ions that are so near", .low = 0, .high = 100),
    POTMAP_OPTION(CrystalFieldSettings, ion, .help = "Add this ion's Stevens and Wybourne parameters", .value = "Yb3+"),
    POTMAP_OPTION(CrystalFieldSettings, radial, .help = "Its radial integrals, in powers of bohr, with any shielding",
                  .value = "R2 R4 R6", .low = -1e6, .high = 1e6)};

template <>
inline constexpr auto members<AverageSettings> = std::tuple{
    POTMAP_OPTION(AverageSettings, miller, .help = "For a bulk crystal: the planes (default: 0 0 1)"),
    POTMAP_OPTION(AverageSettings, range, .help = "The heights (default: one repeat, or through all faces)",
                  .low = -1e6, .high = 1e6),
    POTMAP_OPTION(AverageSettings, points, .help = "How many heights", .low = 2, .high = 1e6),
    POTMAP_OPTION(AverageSettings, window, .help = "The length of the running mean (default: one repeat)",
                  .low = 0.01, .high = 1e6),
    POTMAP_OPTION(AverageSettings, grid, .help = "A LOCPOT, cube or XSF file, whose own mean is given too", .value = "FILE"),
    POTMAP_OPTION(AverageSettings, grid_holds)};

template <>
inline constexpr auto members<PlotSettings> = std::tuple{
    POTMAP_OPTION(PlotSettings, quantity, .help = "potential, field, field_normal, or a component such as field_z or gradient_zz",
                  .value = "NAME"),
    POTMAP_OPTION(PlotSettings, limits, .help = "The ends of the colour scale", .low = -1e100, .high = 1e100),
    POTMAP_OPTION(PlotSettings, contours, .help = "About so many contour lines, at round values",
                  .low = 0, .high = limits::contour_lines),
    POTMAP_OPTION(PlotSettings, levels, .help = "Contour lines at these values, as in -1,0,1", .low = -1e100, .high = 1e100),
    POTMAP_OPTION(PlotSettings, slice, .help = "One slice of a volume: by index from 0, position or fraction of the cell",
                  .value = "k=N|z=Z|c=F"),
    POTMAP_OPTION(PlotSettings, mask, .help = "Hide the points with less clearance (alone: those within ions)",
                  .low = -limits::radius, .high = limits::radius, .alone = "0"),
    POTMAP_OPTION(PlotSettings, title, .help = "In place of the formula, face and height", .value = "TEXT"),
    POTMAP_OPTION(PlotSettings, colormap, .help = "blue-red, coolwarm, viridis, gray and others; _r reverses one",
                  .value = "NAME"),
    POTMAP_OPTION(PlotSettings, size, .help = "In pixels", .low = limits::fewest_pixels, .high = limits::most_pixels),
    POTMAP_OPTION(PlotSettings, ions, .help = "Default: auto, which leaves out marks that would be too small",
                  .choices = "auto|all|top|none", .alone = "all"),
    POTMAP_OPTION(PlotSettings, native, .help = "Only the plane, with one pixel for each point")};

template <>
inline constexpr auto members<ViewSettings> = std::tuple{
    POTMAP_OPTION(ViewSettings, scene, .help = "Default: the one that suits the map", .choices = scene_choices, .in_job = true),
    POTMAP_OPTION(ViewSettings, level, .help = "The potentials of isosurfaces or lines, as in -1,1; or a surface's clearance",
                  .low = -1e100, .high = 1e100, .in_job = true),
    POTMAP_OPTION(ViewSettings, limits, .help = "The ends of the colour scale", .low = -1e100, .high = 1e100, .in_job = true),
    POTMAP_OPTION(ViewSettings, size, .help = "In pixels (default: 1600 1200)", .low = limits::fewest_pixels,
                  .high = limits::most_pixels, .in_job = true)};

template <>
inline constexpr auto members<ExportSettings> = std::tuple{
    POTMAP_OPTION(ExportSettings, format, .help = "Default: by the file's name", .choices = "cube|xsf|locpot|dx|csv"),
    POTMAP_OPTION(ExportSettings, as, .help = "Default: the potential, but for a LOCPOT",
                  .choices = "potential|electron-energy"),
    POTMAP_OPTION(ExportSettings, unit, .help = "Default: the job's, and eV for an energy", .choices = "volt|hartree"),
    POTMAP_OPTION(ExportSettings, quantity, .help = "For a cube or XSF file (default: the potential)",
                  .choices = "potential|clearance"),
    POTMAP_OPTION(ExportSettings, upright, .help = "Turn the volume so that its first two axes lie in the xy plane")};

template <>
inline constexpr auto members<MadelungSettings> = std::tuple{
    POTMAP_OPTION(MadelungSettings, crystal),
    POTMAP_OPTION(MadelungSettings, dimension, .help = "1 to 12, for NaCl (default 3)"),
    POTMAP_OPTION(MadelungSettings, unit, .help = "Repeat unit (default RU-13)", .value = "RU-p"),
    POTMAP_OPTION(MadelungSettings, shells, .help = "The finite sum over this many shells, not the limit"),
    POTMAP_OPTION(MadelungSettings, growth, .help = "The shape of the shells", .choices = "cube|sphere"),
    POTMAP_OPTION(MadelungSettings, site, .help = "None, one, two or three cuts", .choices = "bulk|surface|edge|corner")};

template <>
inline constexpr auto members<Side> = std::tuple{
    POTMAP_OPTION(Side, miller), POTMAP_OPTION(Side, at, .low = -1e6, .high = 1e6),
    POTMAP_OPTION(Side, whole), POTMAP_OPTION(Side, compensate)};

template <>
inline constexpr auto members<IonSelector> = std::tuple{
    POTMAP_OPTION(IonSelector, element), POTMAP_OPTION(IonSelector, layer, .low = 1, .high = limits::selected_layer),
    POTMAP_OPTION(IonSelector, near), POTMAP_OPTION(IonSelector, count, .low = 1, .high = limits::defects)};

template <>
inline constexpr auto members<PointDefect> = std::tuple{
    Member{&PointDefect::from, Declaration{"taken_from"}}, Member{&PointDefect::to, Declaration{"put_at"}},
    POTMAP_OPTION(PointDefect, element), POTMAP_OPTION(PointDefect, charge), POTMAP_OPTION(PointDefect, repeat),
    POTMAP_OPTION(PointDefect, selected), POTMAP_OPTION(PointDefect, over), POTMAP_OPTION(PointDefect, height)};

template <>
inline constexpr auto members<SurfaceStep> = std::tuple{
    POTMAP_OPTION(SurfaceStep, along), POTMAP_OPTION(SurfaceStep, layers, .low = 1, .high = limits::layers),
    POTMAP_OPTION(SurfaceStep, compensate), POTMAP_OPTION(SurfaceStep, kink, .low = 0, .high = limits::layers)};

template <>
inline constexpr auto members<Disc> = std::tuple{
    POTMAP_OPTION(Disc, radius, .low = limits::least_size, .high = limits::most_size),
    POTMAP_OPTION(Disc, layers, .low = 1, .high = limits::layers)};

template <>
inline constexpr auto members<Particle::Facet> = std::tuple{
    POTMAP_OPTION(Particle::Facet, miller),
    POTMAP_OPTION(Particle::Facet, distance, .low = limits::least_size, .high = limits::most_size)};

template <>
inline constexpr auto members<Particle> = std::tuple{
    POTMAP_OPTION(Particle, faces), POTMAP_OPTION(Particle, radius, .low = limits::least_size, .high = limits::most_size),
    POTMAP_OPTION(Particle, centre), POTMAP_OPTION(Particle, neutral)};

template <>
inline constexpr auto members<Shaping> = std::tuple{
    POTMAP_OPTION(Shaping, cuts), POTMAP_OPTION(Shaping, carve), POTMAP_OPTION(Shaping, defects),
    POTMAP_OPTION(Shaping, step), POTMAP_OPTION(Shaping, island), POTMAP_OPTION(Shaping, pit),
    POTMAP_OPTION(Shaping, particle), POTMAP_OPTION(Shaping, upright)};
// clang-format on

}  // namespace potmap
