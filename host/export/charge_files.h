// Charge tables, embeddings and ions for other programs. All but the first are in angstrom.
#pragma once

#include "host/shape/piece.h"
#include "host/store/file.h"
#include "potmap/results.h"

namespace potmap {

/// "x y z q" a line, after comments. Capped cations come first.
void export_charges(const PointCharges& charges, const Scale& scale, const TextSink& out);
/// ORCA's point charges: their number, then "q x y z" a line. Capped cations are left out.
void export_orca_charges(const PointCharges& charges, const Scale& scale, const TextSink& out);
/// Any cluster and capped cations, and the point charges, with a column that tells which is which.
void export_extended_xyz(const PointCharges& embedding, const Scale& scale, const TextSink& out);
/// Extended XYZ, with the charges.
void export_atoms(const AtomList& atoms, double length_unit, const TextSink& out);
/// The same with the cell, as a structure file.
void export_fit(const Fit& fit, const TextSink& out);
/// ORCA's input for the cluster and the capped cations. Refuses a cluster whose charge is no whole number.
std::string orca_input(const PointCharges& embedding, const Scale& scale, const std::string& charge_file,
                       Notices& notices);

}  // namespace potmap
