// Writes x y z q, extended XYZ, and ORCA's files.
#include "host/export/charge_files.h"

#include "host/cell/elements.h"
#include "host/export/export.h"

namespace potmap {
namespace {

std::string in_angstrom(const Triple& position, const Scale& scale) {
  const auto& [x, y, z] = position;
  return fmt::format("{:21.15f} {:21.15f} {:21.15f}", scale.length_unit * x, scale.length_unit * y,
                     scale.length_unit * z);
}

std::vector<PointIon> capped_in(const PointCharges& charges) {
  return charges.capped.value_or(std::vector<PointIon>{});
}

}  // namespace

void export_charges(const PointCharges& charges, const Scale& scale, const TextSink& out) {
  out(fmt::format("# potmap: {}\n# potential = {} * sum of q/r; {}\n# x y z q{}\n", charges.summary, scale.coulomb(),
                  units_phrase(scale.units == Units::reduced, scale.length_unit),
                  charges.capped ? ", the capped cations first" : ""));
  for (const PointIon& ion : capped_in(charges)) out(fmt::format("{} {}\n", fmt::join(ion.position, " "), ion.charge));
  for (std::size_t n = 0; n < charges.charges.size(); ++n)
    out(fmt::format("{} {}\n", fmt::join(charges.positions[n], " "), charges.charges[n]));
}

void export_orca_charges(const PointCharges& charges, const Scale& scale, const TextSink& out) {
  out(fmt::format("{}\n", charges.charges.size()));
  for (std::size_t n = 0; n < charges.charges.size(); ++n)
    out(fmt::format("{:22.17f} {}\n", charges.charges[n], in_angstrom(charges.positions[n], scale)));
}

void export_extended_xyz(const PointCharges& embedding, const Scale& scale, const TextSink& out) {
  const std::vector<PointIon> capped = capped_in(embedding);
  out(fmt::format("{}\nProperties=species:S:1:pos:R:3:initial_charges:R:1:region:S:1 cluster_charge={} pbc=\"F F F\"\n",
                  embedding.excluded.size() + capped.size() + embedding.charges.size(), embedding.cluster_charge));
  const auto row = [&](const PointIon& ion, std::string_view region) {
    out(fmt::format("{:2} {} {:22.17f} {}\n", ion.element, in_angstrom(ion.position, scale), ion.charge, region));
  };
  for (const PointIon& ion : embedding.excluded) row(ion, "cluster");
  for (const PointIon& ion : capped) row(ion, "cap");
  for (std::size_t n = 0; n < embedding.charges.size(); ++n)
    row({embedding.elements.empty() ? "X" : embedding.elements[n], embedding.charges[n], embedding.positions[n]},
        "charge");
}

void export_atoms(const AtomList& atoms, double length_unit, const TextSink& out) {
  out(fmt::format("{}\nProperties=species:S:1:pos:R:3:initial_charges:R:1 pbc=\"F F F\"\n", atoms.elements.size()));
  for (std::size_t n = 0; n < atoms.elements.size(); ++n)
    out(fmt::format("{:2} {} {:22.17f}\n", atoms.elements[n],
                    in_angstrom(atoms.positions[n], {.length_unit = length_unit}), atoms.charges[n]));
}

void export_fit(const Fit& fit, const TextSink& out) {
  const auto flag = [&](int axis) { return fit.periodic[axis] ? 'T' : 'F'; };
  out(fmt::format("{}\nLattice=\"{} {} {}\" Properties=species:S:1:pos:R:3:initial_charges:R:1 pbc=\"{} {} {}\"\n",
                  fit.elements.size(), fmt::join(fit.lattice[0], " "), fmt::join(fit.lattice[1], " "),
                  fmt::join(fit.lattice[2], " "), flag(0), flag(1), flag(2)));
  for (std::size_t n = 0; n < fit.elements.size(); ++n)
    out(fmt::format("{:2} {} {:22.17f}\n", fit.elements[n], in_angstrom(fit.positions[n], {}), fit.charges[n]));
}

std::string orca_input(const PointCharges& embedding, const Scale& scale, const std::string& charge_file,
                       Notices& notices) {
  const std::int64_t charge = std::llround(embedding.cluster_charge);
  if (std::abs(embedding.cluster_charge - static_cast<double>(charge)) > 1e-9)
    refuse(either("--exclude", "cluster"),
           "the cluster's charge is {:+.9g}, and ORCA needs a whole number. Use formal charges, or a cluster of whole "
           "formula units.",
           embedding.cluster_charge);
  if (charge_file.find_first_of("\"\n") != std::string::npos)
    refuse(either("-o", "file"), "ORCA cannot read a name with a quotation mark or a line break. Choose another.");
  std::int64_t electrons = -charge;
  for (const PointIon& ion : embedding.excluded) electrons += atomic_number(ion.element);
  const int multiplicity = electrons % 2 == 0 ? 1 : 2;
  notices.push_back(
      note("the input asks for PBE with def2-SVP, SDD pseudopotentials on the caps, and the lowest multiplicity, {}. "
           "Change those to suit your system.",
           multiplicity));

  std::string text = fmt::format("# potmap: {}.\n! PBE def2-SVP\n%pointcharges \"{}\"\n* xyz {} {}\n",
                                 embedding.summary, charge_file, charge, multiplicity);
  for (const PointIon& ion : embedding.excluded)
    text += fmt::format("{:3} {}\n", ion.element, in_angstrom(ion.position, scale));
  for (const PointIon& ion : capped_in(embedding))
    text += fmt::format("{:3} {:#} {} NewECP \"SDD\" end\n", ion.element + ">", ion.charge,
                        in_angstrom(ion.position, scale));
  return text + "*\n";
}

}  // namespace potmap
