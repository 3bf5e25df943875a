// What a CIF states about its symmetry, and the slips and dialects of real ones.
extern "C" {
#include <spglib.h>
}

#include "host/structure/space_groups.h"
#include "tests/support/readings.h"

namespace potmap::testing {
namespace {

const std::string identity_only = "\nloop_\n_symmetry_equiv_pos_as_xyz\nx,y,z";
const std::string all_salt_atoms =
    salt_atoms + "Na2 .5 .5 0 1\nNa3 .5 0 .5 1\nNa4 0 .5 .5 1\nCl2 .5 0 0 1\nCl3 0 .5 0 1\nCl4 0 0 .5 1\n";

void expect_rock_salt(const std::string& text) {
  const FileReading reading(text);
  EXPECT_EQ(reading.cell().ions.size(), 8U) << text;
  EXPECT_NEAR(reading.potential() / reading.cell().ions[0].charge, -rock_salt, 1e-11) << text;
}

TEST(Cif, MagneticOperatorsInEveryGenerationOfTags) {
  const std::string operators = "\nx,y,z,+1\n-x,-y,-z,-1\n",
                    centrings = "\nx,y,z,+1\nx+1/2,y+1/2,z,+1\nx,y+1/2,z+1/2,-1\nx+1/2,y,z+1/2,-1\n";
  for (const auto& [first, second] :
       {std::pair("_space_group_symop_magn_operation.xyz", "_space_group_symop_magn_centering.xyz"),
        std::pair("_space_group_symop.magn_operation_xyz", "_space_group_symop.magn_centering_xyz")})
    for (const std::string& beside : {std::string(), symbol("P 1") + identity_only})
      expect_rock_salt(cubic_cif(fmt::format("{}\nloop_\n{}{}loop_\n{}{}", beside, first, operators, second, centrings),
                                 salt_atoms));
  expect_rock_salt(cubic_cif("loop_\n_magnetic_space_group_symop_operation_xyz" + centrings, salt_atoms));
}

TEST(Cif, SymmetryThatCannotBeAppliedIsNotCalledAbsent) {
  for (const char* item :
       {"_space_group_magn.name_BNS \"F_S -1\"", "_parent_space_group.IT_number 225", "_my_spacegroup Fm-3m",
        "loop_\n_space_group_symop_ssg_operation_algebraic\nx1,x2,x3,x4\n-x1,-x2,-x3,-x4",
        "_symmetry_cell_setting cubic"})
    EXPECT_TRUE(is_refused(cubic_cif(item, salt_atoms), {"cannot apply the symmetry"})) << item;
  EXPECT_TRUE(is_refused("data_global\n" + symbol("Fm-3m") + "\n" + cubic_cif("", salt_atoms),
                         {"file:2", "another data block"}));
  EXPECT_TRUE(is_refused(cubic_cif(symbol("F q 3 m") + identity_only, salt_atoms), {"not a known space group"}));
  EXPECT_TRUE(FileReading(cubic_cif("", all_salt_atoms)).notes("no symmetry is stated"));
  EXPECT_FALSE(
      FileReading(cubic_cif("_symmetry_cell_setting triclinic", all_salt_atoms)).notes("no symmetry is stated"));
}

TEST(Cif, AGroupBesideTooFewOperators) {
  const std::string z = "\n_chemical_formula_sum 'Cl Na'\n_cell_formula_units_Z ";
  const std::string with_z = symbol("F m -3 m") + z + "4";
  for (const std::string& atoms : {salt_atoms, all_salt_atoms})
    for (const std::string& stated :
         {symbol("F m -3 m") + identity_only, with_z + identity_only, "_space_group_IT_number 225" + identity_only,
          symbol("F m -3 m") + identity_only + "\n-x,-y,-z"})
      expect_rock_salt(cubic_cif(stated, atoms));
  EXPECT_TRUE(is_refused(cubic_cif(symbol("F m -3 m") + z + "1" + identity_only, salt_atoms), {"fit neither reading"}));

  // Every atom is listed, but with another origin or in the primitive cell.
  const std::string named = symbol("F m -3 m") + identity_only;
  std::string shifted;
  const FileReading plain(cubic_cif("", all_salt_atoms));
  for (const Ion& ion : plain.cell().ions)
    shifted += fmt::format("{} {} {} {} 1\n", ion.label, ion.at.x + 0.1, ion.at.y + 0.07, ion.at.z);
  expect_rock_salt(cubic_cif(named, shifted));
  const std::string primitive =
      with(with(with(cubic_cif(named, salt_atoms), " 90", " 60"), " 90", " 60"), " 90", " 60");
  EXPECT_NEAR(FileReading(primitive).potential(), -rock_salt, 1e-11);
}

TEST(Cif, ZAndMultiplicitiesCatchAWrongExpansion) {
  const auto with_multiplicities = [](const std::string& symmetry, const char* tag, const std::string& atoms) {
    return with(cubic_cif(symmetry, atoms), "_atom_site_occupancy", tag);
  };
  const char* tag = "_atom_site_symmetry_multiplicity";
  EXPECT_TRUE(is_refused(with_multiplicities(symbol("P m -3 m"), tag, "Na 0 0 0 4\nCl .5 .5 .5 4"),
                         {"makes 1 of the site Na", "multiplicity of 4"}));
  EXPECT_TRUE(
      is_refused(cubic_cif(symbol("P m -3 m") + "\n_chemical_formula_sum 'Cl Na'\n_cell_formula_units_Z 4", salt_atoms),
                 {"Z of 4"}));
  expect_rock_salt(with_multiplicities(symbol("F m -3 m"), tag, "Na 0 0 0 48\nCl .5 .5 .5 48"));  // the sites' orders
  expect_rock_salt(
      cubic_cif(symbol("P 1") + "\n_chemical_formula_sum 'Cl4 Na4'\n_cell_formula_units_Z 4", all_salt_atoms));
  const std::string spinel = "Mg .125 .125 .125 8a\nAl .5 .5 .5 16d\nO .2624 .2624 .2624 32e\n";
  EXPECT_TRUE(
      FileReading(with_multiplicities(symbol("Fd-3m"), "_atom_site_Wyckoff_symbol", spinel)).notes("F d -3 m:2"));
}

/// spglib's table is the outside source, for all 530 settings.
TEST(SpaceGroups, EveryFullAndShortSymbolIsKnown) {
  for (int hall = 1; hall <= 530; ++hall) {
    const SpglibSpacegroupType type = spg_get_spacegroup_type(hall);
    const bool hexagonal = type.number >= 143 && type.number <= 194;
    for (std::string name : {type.international_full, type.international_short})
      for (const bool spaced : {true, false}) {
        if (!spaced) std::erase(name, ' ');
        const std::vector<Setting> settings = named_settings({name, ""}, "", {90, 90, hexagonal ? 120.0 : 90.0});
        ASSERT_FALSE(settings.empty()) << name;
        EXPECT_EQ(settings[0].number, type.number) << name;
      }
  }
  for (const auto& [name, meant] :
       {std::pair("F 4/m 3 2/m", "F m -3 m"), std::pair("Fd-3m O2", "F d -3 m:2"), std::pair("R -3 m HR", "R -3 m:H"),
        std::pair("P2~1~/c", "P 1 21/c 1"), std::pair("P 21/b 21/n 21/m", "P b n m")})
    EXPECT_EQ(named_settings({name, ""}, "", {90, 90, 120}).at(0).name, meant);
}

TEST(Cif, SlipsInWhatIsNotNeededCostANote) {
  for (const char* slip :
       {"_title 'one',", "_title two bare words", "_title 'never closed", "_title", "a stray line",
        "_title\n;\nnever closed", "loop_\n_author\n_address\n'A' 'B'\n'C'", "_title 'over\ntwo lines'"}) {
    const std::string text = with(cubic_cif(symbol("Fm-3m"), salt_atoms), "\n", fmt::format("\n{}\n", slip));
    expect_rock_salt(text);
    EXPECT_TRUE(FileReading(text).notes("file:")) << slip;
  }
  expect_rock_salt(cubic_cif("_symmetry_space_group_name_H-M F m -3 m", salt_atoms));
  EXPECT_TRUE(is_refused(cubic_cif(symbol("Fm-3m") + ",", salt_atoms), {"file:8", "not valid CIF"}));
  EXPECT_TRUE(is_refused(cubic_cif("_title\n;\nlost\n" + symbol("Fm-3m") + "\n_note\n;\ntext\n;", salt_atoms),
                         {"file:9", "runs on"}));
}

TEST(Cif, VersionTwo) {
  expect_rock_salt(
      "#\\#CIF_2.0\n" +
      cubic_cif(
          "_title \"\"\"Å 'a'\n\"b\" \"\"\"\n_table {'k':[1 2]\n'l':\"]\"}\nloop_\n_k.id\n_k.kxkykz\nk1 [0 0 1/2]\n"
          "_space_group.name_H-M_alt 'F m -3 m'",
          salt_atoms));
  EXPECT_FALSE(
      FileReading("#\\#CIF_2.0\n" + cubic_cif("loop_\n_k.id\n_k.k\nk1 [0 0 1]\n" + symbol("Fm-3m"), salt_atoms))
          .notes("not valid"));
}

TEST(Cif, SpellingsOfTheIcsdAndThePaulingFile) {
  const auto typed = [](const std::string& atoms) {
    return with(cubic_cif(symbol("Fm-3m"), atoms), "_label", "_label\n_atom_site_type_symbol");
  };
  expect_rock_salt(typed("Na1 Na1+ . . . 1.\nCl1 Cl1- .5 .5 .5 1."));
  const FileReading mixed(typed("M '0.5La + 0.5Na' 0 0 0 1\nX '0.75O+0.25S' .5 .5 .5 1"));
  EXPECT_EQ(mixed.cell().ions[0].charge, 2);
  EXPECT_NEAR(mixed.potential(), -2 * rock_salt, 1e-11);
  EXPECT_TRUE(is_refused(typed("Mn Mn 0 0 0 1\nX OH .25 .25 .25 1"), {"implies hydrogen"}));
  EXPECT_TRUE(
      is_refused(cubic_cif(symbol("Fm-3m") + "\n_chemical_formula_sum 'H2 Mn O2'", "Mn 0 0 0 1\nO .25 .25 .25 1"),
                 {"has hydrogen that the sites lack", "Mn: ?"}));
}

}  // namespace
}  // namespace potmap::testing
