// Charges and positions that a file holds are used, or refused, and never passed over.
#include "tests/support/readings.h"

namespace potmap::testing {
namespace {

std::string cif_with_column(const std::string& tag, const std::string& sodium = "0.8",
                            const std::string& chlorine = "-0.8") {
  return cubic_cif(symbol("Fm-3m"), fmt::format("{}\nNa1 0 0 0 1 {}\nCl1 .5 .5 .5 1 {}\n", tag, sodium, chlorine));
}

std::string xyz_with(const std::string& properties, const std::string& caesium, const std::string& chlorine) {
  return fmt::format("2\nLattice=\"4 0 0 0 4 0 0 0 4\" pbc=T {}\nCs 0 0 0 {}\nCl 2 2 2 {}\n",
                     properties.empty() ? "" : "Properties=species:S:1:pos:R:3:" + properties, caesium, chlorine);
}

const std::string poscar_head = "c\n4\n1 0 0\n0 1 0\n0 0 1\nCs Cl\n1 1\nDirect\n";

double first_charge(const std::string& text, const std::string& column = "") {
  return FileReading(text, "", "", false, column).cell().ions[0].charge;
}

TEST(ChargeColumns, KnownOnesAreRead) {
  for (const char* tag : {"_atom_site_charge", "_atom_type_partial_charge", "_atom_site_pbe_ddec_charge",
                          "_atom_site.pdbx_formal_charge"})
    EXPECT_NEAR(FileReading(cif_with_column(tag)).potential(), -0.8 * rock_salt, 1e-11) << tag;
  EXPECT_EQ(
      first_charge(cubic_cif(symbol("Fm-3m") + "\nloop_\n_atom_type_symbol\n_atom_type_partial_charge\nCl -0.7\nNa 0.7",
                             salt_atoms)),
      0.7);
  for (const char* properties : {"bader_charges:R:1", "partial_charges:R:1", "Charge:R:1", ""})
    EXPECT_NEAR(FileReading(xyz_with(properties, "0.8", "-0.8")).potential(), -0.8 * caesium_chloride, 1e-11)
        << properties;
  EXPECT_EQ(first_charge(poscar_head + "0 0 0 Cs0.5+,spin=4\n.5 .5 .5 Cl0.5-,spin=-1\n"), 0.5);
}

TEST(ChargeColumns, AnUnknownOneStopsTheGuessUntilItIsNamed) {
  for (const auto& [text, name] :
       {std::pair(cif_with_column("_atom_site_eqeq_charge"), "_atom_site_eqeq_charge"),
        std::pair(cif_with_column("_atom_site_resp"), "resp"), std::pair(xyz_with("npa:R:1", "0.8", "-0.8"), "npa"),
        std::pair(xyz_with("", "7 0.8", "8 -0.8"), "6"), std::pair(poscar_head + "0 0 0 0.8\n.5 .5 .5 -0.8\n", "4")}) {
    EXPECT_TRUE(is_refused(text, {"looks like charges", "charge_column", name}));
    EXPECT_EQ(first_charge(text, name), 0.8);
    EXPECT_EQ(first_charge(text, "none"), 1);
    EXPECT_EQ(FileReading(text, "Na=2,Cs=2,Cl=-2").cell().ions[0].charge, 2);
  }
  EXPECT_TRUE(refuses([] { first_charge(xyz_with("npa:R:1", "1", "-1"), "npb"); }, {"Did you mean 'npa'?"}));
}

TEST(ChargeColumns, OthersAndZerosAreNoCharges) {
  EXPECT_EQ(first_charge(xyz_with("magmoms:R:1", "0.8", "-0.8")), 1);
  EXPECT_EQ(first_charge(xyz_with("", "0.8 0 0", "-0.8 0 0")), 1);
  EXPECT_TRUE(FileReading(xyz_with("", "132.9", "35.45")).notes("does not look like charges"));
  for (const std::string& text :
       {cif_with_column("_atom_site_charge", "0.0", "0"), xyz_with("initial_charges:R:1", "0", "0"),
        poscar_head + "0 0 0 Cs0+\n.5 .5 .5 Cl0+\n"}) {
    EXPECT_EQ(first_charge(text), 1);
    EXPECT_TRUE(FileReading(text).notes("all zero"));
  }
  EXPECT_EQ(first_charge(xyz_with("charges:R:1:bader_charges:R:1", "0 0.6", "0 -0.6")), 0.6);
}

TEST(Poscar, MorePositionsThanItsCountsAreRefused) {
  const std::string good = poscar_head + "0 0 0\n.5 .5 .5\n";
  EXPECT_TRUE(is_refused(good + ".5 0 0\n", {"file:11", "3 positions", "add up to 2"}));
  EXPECT_TRUE(FileReading(good + "\n.5 0 0\n").notes("warning"));
  for (const char* tail : {"\n0 0 0\n0 0 0\n", "Cartesian\n0 0 0\n0 0 0\n"})
    EXPECT_FALSE(FileReading(good + tail).notes("warning")) << tail;
  const FileReading with_grid(good + "\n 2 2 2\n1 2 3 4 5\n6 7 8\n");
  EXPECT_TRUE(with_grid.notes("grid"));
  EXPECT_FALSE(with_grid.notes("positions"));
}

TEST(Xyz, LatticeVectorsOnLinesOfTheirOwn) {
  const std::string atoms = "\n\nCs 0 0 0\nCl 2 2 2\n", vectors = "VEC1 4 0 0\nVEC2 0 4 0\nVEC3 0 0 4\n";
  for (const char* count : {"2", "5"})
    EXPECT_NEAR(FileReading(fmt::format("{}{}{}", count, atoms, vectors)).potential(), -caesium_chloride, 1e-11);
  EXPECT_NEAR(FileReading("3\n\nNa 0 0 0\nCl 2 0 0\nTv 4 0 0\n").potential(), -2 * std::numbers::ln2, 1e-11);
  EXPECT_TRUE(is_refused(with(xyz_with("", "", ""), "pbc=T", R"(occupancy="_JSON {\"0\": {\"Cs\": 0.5}}")"),
                         {"partly occupied"}));
}

}  // namespace
}  // namespace potmap::testing
