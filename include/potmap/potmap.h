#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "potmap/error.h"

/// potmap as a library. Units, signs and zeros are those of the command line. Bad input throws InputError, and anything
/// else that fails, an interrupt included, std::runtime_error. All functions may be called from several threads.
namespace potmap {

using Triple = std::array<double, 3>;

const char* version();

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
};

struct ComputeSettings {
  std::string backend = "auto";                  ///< or "cpu", "cuda"
  std::string method = "auto";                   ///< or "direct", "tiled"
  int threads = 0;                               ///< 0 for all cores
  const std::atomic<bool>* interrupt = nullptr;  ///< the work stops soon after this is set
};

/// One kind of atom on a site. Atoms at the very same position share a site, which gets their mean charge.
struct Atom {
  std::string element;
  Triple fractional{};
  std::optional<double> charge;
  double occupancy = 1;
};

/// For n points: n potentials, and as far as asked for, 3 n of x y z and 6 n of xx yy zz xy yz xz.
struct Values {
  std::vector<double> potential, field, gradient;
};

struct SitePotentials {
  std::vector<std::string> elements;
  std::vector<double> charges;
  std::vector<Triple> positions;
  Values values;
  double energy = 0;                       ///< half the sum of charge times potential, over these sites
  std::optional<double> surface_energy{};  ///< Coulomb's, per area, for a flat face or a slab of whole repeats
  std::vector<std::string> notices{};
};

/// A crystal with its shape and defects. It never changes, and is cheap to copy.
/// `derivatives` is 0 for the potential alone, 1 to add the field, and 2 to add the gradient too.
class Crystal {
 public:
  /// A structure file, a job file, or a preset's name.
  static Crystal load(const std::filesystem::path& file, const CrystalSettings& settings = {});
  /// Lattice vectors in angstrom, one a row.
  static Crystal from_atoms(const std::array<Triple, 3>& lattice, const std::vector<Atom>& atoms,
                            const std::array<bool, 3>& periodic = {true, true, true},
                            const CrystalSettings& settings = {});

  /// Keeps h x + k y + l z <= at. Without `at`, a termination with no dipole is chosen.
  [[nodiscard]] Crystal cut(const std::vector<std::int64_t>& miller, std::optional<double> at = {},
                            const std::atomic<bool>* interrupt = nullptr) const;

  [[nodiscard]] Values at(const std::vector<Triple>& points, int derivatives = 0,
                          const ComputeSettings& settings = {}) const;
  /// A line, plane or volume, with the first axis running fastest and the maps' rule for points on ions.
  [[nodiscard]] Values map(const Triple& origin, const std::vector<Triple>& axes,
                           const std::vector<std::int64_t>& points, bool endpoint = true, int derivatives = 0,
                           const ComputeSettings& settings = {}) const;
  [[nodiscard]] SitePotentials sites(int derivatives = 0, const ComputeSettings& settings = {}) const;

  /// In the crystal's unit of length.
  [[nodiscard]] std::array<Triple, 3> lattice() const;
  /// What the command line would have printed as notes, such as the charges that were chosen.
  [[nodiscard]] const std::vector<std::string>& notices() const;
  /// As a job file without maps.
  [[nodiscard]] std::string job() const;

 private:
  struct Data;
  explicit Crystal(std::shared_ptr<const Data> data);
  std::shared_ptr<const Data> data_;
};

struct RunSettings {
  std::optional<std::filesystem::path> folder;
  bool force = false, resume = false;
  /// Hears each note and warning, and of each picture or other side file that could not be made.
  std::function<void(const std::string&)> notify{};
};

/// Does what 'potmap run' does, and returns the path of each map's .h5 file. If a map fails, the others are finished
/// before its error is thrown.
std::vector<std::filesystem::path> run_jobs(const std::vector<std::filesystem::path>& jobs, const RunSettings& run = {},
                                            const ComputeSettings& settings = {});

}  // namespace potmap
