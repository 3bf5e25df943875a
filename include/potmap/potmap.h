// potmap as a library, which is also what the command line calls. Bad input throws InputError, an interrupt
// Interrupted, and anything else that fails std::runtime_error. All functions may be called from several threads.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string_view>

#include "potmap/error.h"
#include "potmap/results.h"

namespace potmap {

const char* version();

/// Hears each notice, on the thread that made the call.
using Listener = std::function<void(const Notice&)>;

/// Frames of a trajectory, counted from 1, with both ends. By default all.
struct FrameRange {
  std::int64_t from = 1;
  std::optional<std::int64_t> to{};
  std::int64_t step = 1;
};

struct CrystalSettings {
  std::map<std::string, double> charges;  ///< by element or site label
  bool neutralize = false;
  bool reduced_units = false;
  std::optional<double> tolerance;               ///< 1e-12, or a job's own
  std::string block;                             ///< which structure of a file: its number from 1, or its name
  const std::atomic<bool>* interrupt = nullptr;  ///< the work stops soon after this is set
  std::string charge_column{};                   ///< which column of a file holds the charges, or "none"
  std::optional<double> symmetrize{};            ///< move onto the symmetry that holds to this many angstrom
  std::optional<bool> unwrap{};                  ///< whether ions were wrapped into the cell along open axes
  std::string units{};     ///< "volt" or "reduced", with which a job must agree; empty to go by reduced_units
  bool bulk_only = false;  ///< of a job, take only the first crystal, without shape, defects or maps
  Listener notify{};
  bool background = false;  ///< a uniform charge cancels the cell's net charge; for the bulk only
  /// Each ion becomes a cloud exp(-r^2 / 2 s^2): with one width s, or with one for each element or site label.
  std::optional<double> smearing{};
  std::map<std::string, double> smearing_by_name{};
  /// Without `unwrap`, whether ions that look wrapped along an open axis are moved back, or only warned of.
  bool unwrap_unasked = true;
  std::optional<std::array<bool, 3>> periodic{};  ///< along each axis, in place of what the source says
  /// For a crystal without a shape of its own: the face to cut it along, and whether to take that face's frame.
  std::vector<std::int64_t> miller{};
  bool upright = false;
  /// Elements or site labels to leave out, once the charges are known. A background takes up what they carried.
  std::vector<std::string> omit{};
  /// For the clearance: "ionic" or "vdw", or else a radius for each element. Without either, they are 0.
  std::string radii{};
  std::map<std::string, double> radii_by_element{};
  /// A charge for each atom, in the structure's order: as a list, or in Bader's ACF.dat, Chargemol's file or a column.
  std::vector<double> charges_by_atom{};
  std::filesystem::path charges_file{};
  /// Each element's electrons in the calculation, where those numbers count electrons.
  std::map<std::string, double> valence{};
  std::map<std::string, std::string> types{};  ///< the element of each type, for a file that has type numbers
  std::optional<FrameRange> frames{};          ///< the potential is the mean of those of these frames
};

struct ComputeSettings {
  std::string backend = "auto";                  ///< or "cpu", "cuda"
  std::string method = "auto";                   ///< or "direct", "tiled", "mesh"
  int threads = 0;                               ///< 0 for all cores
  const std::atomic<bool>* interrupt = nullptr;  ///< the work stops soon after this is set
  std::vector<int> devices{};                    ///< GPUs by number; empty for all
  Listener notify{};
};

/// One kind of atom on a site. Atoms at the very same position share a site, which gets their mean charge.
struct Atom {
  std::string element;
  Triple fractional{};
  std::optional<double> charge;
  double occupancy = 1;
};

/// Where the atoms are in one frame of a trajectory.
struct Configuration {
  std::array<Triple, 3> lattice{};
  std::vector<Triple> fractional{};
};

/// The half-space h x + k y + l z <= at. For a cut without `at`, the best termination is chosen.
struct Side {
  std::vector<std::int64_t> miller;
  std::optional<double> at{};
  bool compensate = false;  ///< give the outermost layer the charge that cancels the face's polarity
  bool whole = false;       ///< keep or drop each finite covalent group as one
};

/// The `count` ions of this element or site label that are nearest to a place.
struct IonSelector {
  std::string element{};         ///< empty for any
  std::optional<int> layer{};    ///< among those that hold such ions, from 1 at the top
  std::optional<Triple> near{};  ///< by default the origin of the first cut's upright frame, or of the bulk
  int count = 1;
};

/// With only `from`, a vacancy, or a substitution if there is a charge too. With both positions, a move. With only
/// `to`, an added ion.
struct PointDefect {
  std::optional<Triple> from, to;
  std::string element{};
  std::optional<double> charge{};
  std::vector<Triple> repeat{};  ///< one or two translations at whose multiples it recurs, in fractional coordinates
  std::optional<IonSelector> selected{};  ///< in place of `from`
  std::optional<IonSelector> over{};      ///< with `height`, in place of `to`
  double height = 0;
};

/// Seen from above along its direction, the lower terrace is on the right.
struct SurfaceStep {
  std::vector<std::int64_t> along{};
  int layers = 1;
  bool compensate = false;  ///< if no edge is neutral, its outermost row makes up the charge
  int kink = 0;             ///< rows by which the edge is set back from the origin onward
};

/// A round and neutral island or pit.
struct Disc {
  double radius = 0;
  int layers = 1;
};

struct Particle {
  /// It stands for all faces that the point group makes of it.
  struct Facet {
    std::vector<std::int64_t> miller{};
    double distance = 0;
  };
  std::vector<Facet> faces{};
  std::optional<double> radius{};
  std::optional<Triple> centre{};  ///< by default the cell's origin
  bool neutral = false;            ///< remove the least bound ions of the excess sign
};

/// A job's shape, defects and frame. It may have one step, island, pit or particle.
struct Shaping {
  std::vector<Side> cuts{};
  std::vector<std::vector<Side>> carve{};  ///< each region to remove: the ions inside all of its sides
  std::vector<PointDefect> defects{};
  std::optional<SurfaceStep> step{};
  std::optional<Disc> island{}, pit{};
  std::optional<Particle> particle{};
  /// Take the first cut's frame, with x along this direction; if it is empty, along the face's shortest period.
  std::optional<std::vector<std::int64_t>> upright{};
};

/// How to read a LOCPOT, cube or XSF file.
struct GridSettings {
  std::string as{};    ///< "potential" or "electron-energy"; by default what the format or the values show
  std::string unit{};  ///< "volt", "hartree" or "rydberg"; by default the format's
};

struct AverageSettings {
  std::vector<std::int64_t> miller{};            ///< by default a shaped crystal's own face, or else (0 0 1)
  std::optional<std::array<double, 2>> range{};  ///< by default one repeat of the bulk, or through all faces
  std::optional<std::int64_t> points{};
  std::optional<double> window{};  ///< by default one repeat of the layers
  std::filesystem::path grid{};    ///< a DFT program's potential, whose own mean is given beside ours
  GridSettings grid_holds{};
};

/// For the quadrupole coupling. Both are by element or site label.
struct Nuclei {
  std::map<std::string, double> quadrupole{};   ///< the moments, in barn
  std::map<std::string, double> sternheimer{};  ///< the factors gamma; 0 for a nucleus without one
};

struct CrystalFieldSettings {
  std::string site{};                  ///< a site label or an element
  std::optional<Triple> at{};          ///< or else any point
  std::vector<std::int64_t> z{}, x{};  ///< directions in the cell; by default the crystal's own axes
  std::optional<double> within{};      ///< sum only the ions that are so near
  std::string ion{};                   ///< as in "Yb3+"
  std::optional<Triple> radial{};      ///< <r^2>, <r^4> and <r^6> in powers of bohr, with any shielding
};

/// A crystal with its shape and defects. It never changes, and is cheap to copy. It keeps its latest charge tables, up
/// to about 60 MB, so that later calls nearby are quick; no value depends on what was asked before.
/// `derivatives` is 0 for the potential alone, 1 to add the field, and 2 to add the gradient too.
class Crystal {
 public:
  /// A structure file, a job file, or a preset's name.
  static Crystal load(const std::filesystem::path& file, const CrystalSettings& settings = {});
  /// Lattice vectors in angstrom, one a row.
  static Crystal from_atoms(const std::array<Triple, 3>& lattice, const std::vector<Atom>& atoms,
                            const std::array<bool, 3>& periodic = {true, true, true},
                            const CrystalSettings& settings = {});
  /// The mean over frames, or over those that the settings choose. The atoms' own positions are not used.
  static Crystal from_frames(const std::vector<Configuration>& frames, const std::vector<Atom>& atoms,
                             const std::array<bool, 3>& periodic = {true, true, true},
                             const CrystalSettings& settings = {});

  /// Keeps h x + k y + l z <= at. Without `at`, a termination with no dipole is chosen.
  [[nodiscard]] Crystal cut(const std::vector<std::int64_t>& miller, std::optional<double> at = {},
                            const std::atomic<bool>* interrupt = nullptr) const;
  /// With all of these as well. Only the result must converge, so defects may cure a polar cut or a charged step.
  [[nodiscard]] Crystal shaped(const Shaping& shaping, const std::atomic<bool>* interrupt = nullptr) const;
  /// With another crystal as a further part, turned by a matrix that acts on columns, and then shifted. The two need no
  /// common cell. Their units must be volts, and the result has the tighter of their tolerances.
  [[nodiscard]] Crystal with_part(const Crystal& part, const std::optional<std::array<Triple, 3>>& rotation = {},
                                  const Triple& shift = {}, const std::atomic<bool>* interrupt = nullptr) const;
  /// Of the first part's bulk crystal, whatever its cuts.
  [[nodiscard]] Face face(const std::vector<std::int64_t>& miller, const Listener& notify = {}) const;
  /// The edges that a step along this direction can have on that face's best termination, the best first.
  [[nodiscard]] std::vector<StepEdge> step_edges(const std::vector<std::int64_t>& miller,
                                                 const std::vector<std::int64_t>& along,
                                                 const Listener& notify = {}) const;

  [[nodiscard]] Values at(const std::vector<Triple>& points, int derivatives = 0,
                          const ComputeSettings& settings = {}) const;
  /// A line, plane or volume, with the first axis running fastest and the maps' rule for points on ions.
  [[nodiscard]] Values map(const Triple& origin, const std::vector<Triple>& axes,
                           const std::vector<std::int64_t>& points, bool endpoint = true, int derivatives = 0,
                           const ComputeSettings& settings = {}) const;
  /// The least, over all ions, of the distance less that ion's radius; at most 10 angstrom.
  [[nodiscard]] std::vector<double> clearance(const std::vector<Triple>& points,
                                              const ComputeSettings& settings = {}) const;
  [[nodiscard]] std::vector<double> clearance_map(const Triple& origin, const std::vector<Triple>& axes,
                                                  const std::vector<std::int64_t>& points, bool endpoint = true,
                                                  const ComputeSettings& settings = {}) const;
  /// Computes a map into an .h5 file, as a job would. `keys` are those of an entry of `maps`, but for its name, as YAML
  /// or JSON. With `force`, it replaces a file that a job made.
  void save_map(const std::filesystem::path& file, const std::string& keys, bool force = false,
                const ComputeSettings& settings = {}) const;
  /// The ions of the cell; of a shaped crystal, those `within` that distance of its surface, edge or defects.
  [[nodiscard]] SitePotentials sites(int derivatives = 0, const ComputeSettings& settings = {},
                                     std::optional<double> within = {}, const Nuclei& nuclei = {}) const;
  /// The potential of all other ions about one point, in solid harmonics.
  [[nodiscard]] CrystalField crystal_field(const CrystalFieldSettings& what,
                                           const ComputeSettings& settings = {}) const;

  /// The potential is harmonic, so all of these are saddles.
  [[nodiscard]] std::vector<SpecialPoint> zero_field(const ComputeSettings& settings = {}) const;
  /// The local extremes among the points that have at least this clearance.
  [[nodiscard]] Extremes extremes_at_clearance(double clearance, const ComputeSettings& settings = {}) const;
  /// The local extremes on the plane this far over the first cut's outermost ions.
  [[nodiscard]] Extremes extremes_at_height(double height, const ComputeSettings& settings = {}) const;

  /// The nearest first.
  [[nodiscard]] std::vector<PointIon> ions_near(const Triple& centre, double radius) const;
  /// The middle of the first part's step, island, pit, particle and single defects.
  [[nodiscard]] Triple feature() const;
  /// Radii up to `within` whose spheres hold the crystal's formula. A single defect counts as the site that it is on.
  [[nodiscard]] std::vector<double> stoichiometric_radii(const Triple& centre, double within) const;
  /// All ions of a finite solid. Of any other, those `within` that distance of its features, and of the maps of the job
  /// that was loaded.
  [[nodiscard]] AtomList atoms(std::optional<double> within = {}) const;
  /// One table for all maps of the job that was loaded; without maps, for the cell at the origin.
  [[nodiscard]] PointCharges table(const ComputeSettings& settings = {}) const;
  /// The charges around the ions at these positions, as few as the tolerance allows out to `margin` (d) beyond them.
  /// With `cap`, the cations that near to the cluster are set apart, and the whole is made neutral.
  [[nodiscard]] PointCharges embedding(const std::vector<Triple>& cluster, std::optional<double> margin = {},
                                       const ComputeSettings& settings = {}, std::optional<double> cap = {}) const;
  /// The format is "xyzq", "orca" or "extxyz", and for an embedding also "orca-input"; by default it goes by the
  /// file's ending. ORCA's input gets its point charges in a .pc file beside it. Returns the format that was used.
  std::string write(const PointCharges& charges, const std::filesystem::path& file, std::string format = {},
                    const Listener& notify = {}) const;

  /// Exact, for a bulk crystal or for parallel surfaces and slabs.
  [[nodiscard]] Average average(const AverageSettings& average = {}, const ComputeSettings& settings = {}) const;
  /// As CSV, or as a graph in PNG, PDF or SVG, after the file's ending.
  void write(const Average& average, const std::filesystem::path& file) const;

  /// In the crystal's unit of length.
  [[nodiscard]] std::array<Triple, 3> lattice() const;
  [[nodiscard]] Conventions conventions() const;
  /// The texts of the notes and warnings that came of making it, such as the charges that were chosen.
  [[nodiscard]] const std::vector<std::string>& notices() const;
  /// As a job file without maps.
  [[nodiscard]] std::string job() const;

  /// All that it takes to make the same crystal in another process.
  struct Saved {
    std::string job;  ///< with the maps of the job that was loaded
    std::vector<std::string> notices;
    std::vector<std::filesystem::path> inputs;  ///< the files that it was read from, which `write` will not replace
    std::vector<Configuration> frames{};        ///< those that came from arrays
  };
  [[nodiscard]] Saved saved() const;
  static Crystal restored(const Saved& saved);

  struct Data;

 private:
  explicit Crystal(std::shared_ptr<const Data> data);
  std::shared_ptr<const Data> data_;
};

struct RunSettings {
  std::optional<std::filesystem::path> folder;
  bool force = false, resume = false;
  bool write_manifests = true;
  bool keep_going = false;  ///< leave out a job, or a structure file of a sweep, that is refused
};

/// Does what 'potmap run' does, and returns the path of each map's .h5 file. If a map fails, the others are finished
/// before its error is thrown. A picture or other side file that cannot be made is a warning.
std::vector<std::filesystem::path> run_jobs(const std::vector<std::filesystem::path>& jobs, const RunSettings& run = {},
                                            const ComputeSettings& settings = {});

/// The processes that share a run, such as those of an MPI launcher. By itself, a single one.
class Cluster {
 public:
  virtual ~Cluster() = default;
  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }
  /// Waits for all processes, and gives each what every one of them said.
  [[nodiscard]] virtual std::vector<std::string> exchange(const std::string& own) const { return {own}; }
};

struct BatchSettings {
  RunSettings run{};
  bool dry_run = false;  ///< check the jobs and estimate their maps, and write nothing
  const Cluster* cluster = nullptr;
  /// Hears which map is under way, and the share of all the work that is done; from one thread at a time.
  std::function<void(const std::string& name, double share)> progress{};
  std::function<void(const MapReport&)> finished{};
  /// Gets the manifest of all maps at the end, as JSON in pieces.
  std::function<void(std::string_view)> manifest{};
};

/// As run_jobs, but a map that fails or is interrupted is reported and not thrown. In a cluster, bad input throws in
/// one process, and the others get no maps.
BatchReport run_batch(const std::vector<std::filesystem::path>& jobs, const BatchSettings& batch = {},
                      const ComputeSettings& settings = {});

/// A commented job for a structure file or a preset: of its bulk, or of the face with these indices. It names the file
/// relative to `folder`.
std::string draft_job(const std::filesystem::path& structure, const std::vector<std::int64_t>& miller = {},
                      const std::filesystem::path& folder = ".", const CrystalSettings& settings = {});

/// Recomputes sample points of a stored map, and verifies its checksums. By default it does so on the CPU, with
/// the mesh method if that applies and did not make the map, and else with the direct sum.
MapCheck check_map(const std::filesystem::path& map, std::int64_t samples = 200, ComputeSettings settings = {});

struct ExportSettings {
  std::string format{};    ///< "cube", "xsf", "locpot", "dx" or "csv"; by default after the file's name
  std::string as{};        ///< "potential", or "electron-energy", which is minus that
  std::string unit{};      ///< "volt" or "hartree"; by default the job's
  bool upright = false;    ///< turn the volume so that its first axis is along x, and its second in the xy plane
  std::string quantity{};  ///< "potential", or for a cube or XSF file "clearance"
};

/// Writes a stored map for another program. Without a file, it goes beside the map. Returns its path.
std::filesystem::path export_map(const std::filesystem::path& map, std::filesystem::path file = {},
                                 const ExportSettings& how = {}, const ComputeSettings& settings = {});

struct PlotSettings {
  std::string quantity = "potential";  ///< "field" for its strength, "field_normal", or a component: "gradient_xy"
  std::optional<std::array<double, 2>> limits{};  ///< of the colours, or of a graph
  int contours = 0;                               ///< about so many lines, at round values
  std::vector<double> levels{};                   ///< or lines at these
  std::string slice{};  ///< of a volume: by index, "k=10"; by position, "z=2.5"; or by fraction, "c=0.25"
  /// Hides the points with less clearance. With 0, it hides the ions, at their ionic radii if the job has none.
  std::optional<double> mask{};
  std::optional<std::string> title{};
  std::string colormap{};                    ///< "blue-red", or one of Matplotlib's that the manual lists
  std::optional<std::array<int, 2>> size{};  ///< in pixels
  std::string ions{};                        ///< "auto", "all", "top" or "none"
  bool native = false;                       ///< only the plane, with one pixel for each point
};

/// Draws a stored map as PNG, PDF or SVG, after the file's ending. Without a file, it goes beside the map.
std::filesystem::path plot_map(const std::filesystem::path& map, std::filesystem::path file = {},
                               const PlotSettings& plot = {}, const ComputeSettings& settings = {});

struct ViewSettings {
  std::string scene{};  ///< "relief", "plane", "isosurfaces", "slices" or "surface"; by default what suits the map
  std::vector<double> level{};  ///< the potentials of isosurfaces or contour lines, or the clearance of a surface
  std::optional<std::array<double, 2>> limits{};  ///< of the colours
  std::optional<std::array<int, 2>> size{};       ///< in pixels
};

/// Has ParaView build a finished scene of a stored map. A file that ends in .png gets its picture, and one that ends in
/// .pvsm its state. Without a file, ParaView opens on the scene, and this returns once it is closed.
SceneReport view_map(const std::filesystem::path& map, const std::filesystem::path& file = {},
                     const ViewSettings& view = {}, const ComputeSettings& settings = {});

struct FitSettings {
  std::string by = "element";  ///< or "symmetry", "atom": which atoms share a charge
  /// Points within these are left out. An element without one has its van der Waals radius.
  std::map<std::string, double> radii{};
  GridSettings holds{};
  std::optional<std::array<bool, 3>> periodic{};  ///< in the calculation; by default all axes
  std::filesystem::path output{};                 ///< an extended XYZ file to write the atoms and their charges to
};

/// The charges, neutral in all, that match a DFT program's potential best by least squares.
Fit fit_charges(const std::filesystem::path& grid, const FitSettings& fit = {}, const ComputeSettings& settings = {});

/// A stored map, open for reading. Values are read only when they are asked for.
class MapFile {
 public:
  explicit MapFile(const std::filesystem::path& map);

  [[nodiscard]] MapDescription description() const;
  /// Those in and near the map.
  [[nodiscard]] std::vector<PointIon> ions() const;
  /// `count` points from `first` on, `stride` apart, with the first axis fastest and a point's components together.
  [[nodiscard]] std::vector<double> read(const std::string& quantity, const std::array<std::int64_t, 3>& first,
                                         const std::array<std::int64_t, 3>& count,
                                         const std::array<std::int64_t, 3>& stride = {1, 1, 1}) const;
  /// The bytes of a PNG file.
  [[nodiscard]] std::string picture(const PlotSettings& plot = {}) const;

  struct Data;

 private:
  std::shared_ptr<const Data> data_;
};

/// Starts CUDA's driver, but no GPU.
Devices list_devices();

/// Runs every kernel on each usable GPU, or on those that the settings name, and compares its sums with the CPU's.
/// `finished` hears of each trial as it ends.
GpuCheck check_gpus(const ComputeSettings& settings = {}, const std::function<void(const GpuTrial&)>& finished = {});

/// A Madelung sum by the paper's repeat units.
struct MadelungSettings {
  std::string crystal = "NaCl";  ///< or "CsCl"
  int dimension = 3;
  std::string site = "bulk";  ///< or "surface", "edge", "corner"
  std::string unit = "RU-13";
  std::optional<int> shells{};  ///< the paper's finite sum; without it, the limit
  std::string growth = "cube";  ///< or "sphere"
};
MadelungResult madelung_constant(const MadelungSettings& settings = {});

}  // namespace potmap
