#pragma once

#include "host/output/file.h"
#include "host/output/stored_map.h"

/// Text formats for other programs.
namespace potmap {

/// A volume's potential as a Gaussian cube: bohr, the third index fastest, and a cell of N steps.
void export_cube(const StoredMap& map, const TextSink& out, Notices& notices);
/// The same as XSF: angstrom, the first index fastest, and a periodic grid's end points repeated.
void export_xsf(const StoredMap& map, const TextSink& out, Notices& notices);
/// A row for each point, with all of the map's quantities.
void export_csv(const StoredMap& map, const TextSink& out);

/// The same for probes, with another separator if wanted.
void export_probes(const std::vector<Triple>& points, const Values& values, const std::vector<Quantity>& quantities,
                   char separator, const TextSink& out);

/// "x y z q" a line, after comments.
void export_charges(const PointCharges& charges, const Scale& scale, const TextSink& out);
/// ORCA's point charges: their number, then "q x y z" a line, in angstrom.
void export_orca_charges(const PointCharges& charges, const Scale& scale, const TextSink& out);

/// "lengths in A, potentials in V"
std::string units_phrase(bool reduced, double length_unit);

}  // namespace potmap
