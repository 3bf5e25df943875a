// A volume's potential, with its ions, in the formats of electronic-structure programs.
#pragma once

#include "host/store/file.h"
#include "host/store/stored_map.h"

namespace potmap {

struct VolumeOptions {
  bool electron_energy = false;  ///< minus the potential
  enum class Unit : std::uint8_t { of_job, volt, hartree } unit = Unit::of_job;
  bool upright = false;  ///< turned so that the first axis is along x, and the second in the xy plane
  StoredQuantity quantity = stored_potential;
};

/// OpenDX, as APBS and VMD write it: angstrom, the third index fastest, and no atoms.
void export_opendx(const StoredMap& map, const VolumeOptions& options, const TextSink& out, Notices& notices);
/// Gaussian's cube: bohr, the third index fastest, and a cell of N steps.
void export_cube(const StoredMap& map, const VolumeOptions& options, const TextSink& out, Notices& notices);
/// Angstrom, the first index fastest, and a periodic grid's end points repeated.
void export_xsf(const StoredMap& map, const VolumeOptions& options, const TextSink& out, Notices& notices);
/// VASP's: a POSCAR, and then the values with the first index fastest and without end points.
void export_locpot(const StoredMap& map, const VolumeOptions& options, const TextSink& out, Notices& notices);

}  // namespace potmap
