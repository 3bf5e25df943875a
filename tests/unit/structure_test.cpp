// Structure files and charges.
#include "host/base/text.h"
#include "tests/support/readings.h"

namespace potmap::testing {
namespace {

constexpr double wurtzite = 1.641321627371949340;

std::string fixture(const std::string& name) { return read_text(TESTS_FOLDER "/data/" + name, 1 << 20); }

TEST(Cif, RoundedThirdsMoveOntoTheirAxes) {
  const FileReading reading(fixture("wurtzite.cif"));
  ASSERT_EQ(reading.cell().ions.size(), 4U);
  EXPECT_EQ(reading.cell().ions[0].at, (Fractional{1.0 / 3, 2.0 / 3, 0}));
  EXPECT_NEAR(reading.potential(), -2 * wurtzite, 1e-11);
  EXPECT_EQ(reading.cell().lattice[0], (Vec3{3.82, 0, 0}));
  EXPECT_EQ(reading.cell().lattice[1].z, 0);
}

TEST(Cif, MixedSitesGetTheirMeanCharge) {
  const FileReading reading(fixture("mixed_perovskite.cif"));
  EXPECT_EQ(reading.cell().ions.size(), 5U);
  EXPECT_NEAR(reading.potential(), -5.387209649806971 / 2, 1e-11);
  EXPECT_TRUE(reading.notes("La1 and Li1 are given their mean charges"));
}

TEST(Cif, EverySpellingOfASpaceGroup) {
  for (const std::string& symmetry :
       {symbol("F m -3 m"), symbol("Fm-3m"), symbol("F M 3 M"), symbol("Fm3m"),
        std::string("_space_group_IT_number 225"), std::string("_space_group_name_Hall '-F 4 2 3'")})
    EXPECT_NEAR(FileReading(cubic_cif(symmetry, salt_atoms)).potential(), -rock_salt, 1e-11) << symmetry;
  EXPECT_TRUE(is_refused(cubic_cif(symbol("F q 3 m"), salt_atoms), {"file:8", "not a known space group"}));
  EXPECT_TRUE(is_refused(cubic_cif(symbol("P 63 m c"), salt_atoms), {"file:8", "does not fit the cell"}));
  EXPECT_TRUE(
      is_refused(cubic_cif("_chemical_formula_sum 'Cl Na'\n_cell_formula_units_Z 4", salt_atoms), {"contradicts"}));
}

TEST(Cif, AnOpenOriginIsSettledByTheFormulaOrRefused) {
  const std::string spinel = "Mg .125 .125 .125 1\nAl .5 .5 .5 1\nO .2624 .2624 .2624 1\n",
                    formula = "\n_chemical_formula_sum 'Al2 Mg O4'";
  EXPECT_EQ(FileReading(cubic_cif(symbol("F d -3 m Z"), spinel)).cell().ions.size(), 56U);
  EXPECT_TRUE(FileReading(cubic_cif(symbol("F d -3 m") + formula, spinel)).notes("F d -3 m:2"));
  EXPECT_TRUE(is_refused(cubic_cif(symbol("F d -3 m"), spinel), {"two origin choices"}));
  EXPECT_TRUE(is_refused(cubic_cif(symbol("F d -3 m :1") + formula, spinel), {"Al8 Mg16 O32", "contradicts"}));
}

TEST(Cif, SplitSitesKeepTheirChargeAndRepeatedOnesAreDropped) {
  const FileReading split(cubic_cif(symbol("P -1"), "Na1 0.02 0 0 0.5\nCl1 0.5 0.5 0.5 1\n"));
  ASSERT_EQ(split.cell().ions.size(), 3U);
  EXPECT_EQ(split.cell().ions[1].charge, 0.5);
  EXPECT_EQ(FileReading(cubic_cif(symbol("Fm-3m"), salt_atoms + "Na2 0.5 0.5 0 1\nCl2 0 0 0.5 1\n")).cell().ions.size(),
            8U);
}

TEST(Cif, FaultsAreNamedWithTheirLine) {
  const std::string good = fixture("wurtzite.cif");
  EXPECT_TRUE(is_refused(good.substr(0, good.size() - 12), {"file:38", "truncated"}));
  EXPECT_TRUE(is_refused(good.substr(0, good.find("S1 ")), {"contradicts", "truncated"}));
  EXPECT_TRUE(is_refused(good.substr(0, 300), {"file:", "truncated"}));
  EXPECT_TRUE(is_refused(with(good, "x,x-y,z\n", ""), {"do not form a group"}));
  EXPECT_TRUE(is_refused(with(good, "x,x-y,z", "x,w,z"), {"file:21", "not a symmetry operator"}));
  EXPECT_TRUE(is_refused(with(good, "0.375", "?"), {"file:38", "coordinate"}));
  EXPECT_TRUE(is_refused(with(good, "6.238033878287828", "?"), {"file:6", "cell length"}));
  EXPECT_TRUE(is_refused(with(good, "gamma 120", "gamma 180"), {"file:4", "flat"}));
  EXPECT_TRUE(is_refused(with(good, "0.375", "0.01"), {"file:38", "overlap"}));
  EXPECT_TRUE(is_refused(with(good, "0.375", "0"), {"file:38", "overlap"}));
  EXPECT_TRUE(is_refused(good + "_cell_length_a 4\n", {"file:39", "given again"}));
  EXPECT_NO_THROW(FileReading(good + "_chemical_formula_sum ''\n"));
}

TEST(Blocks, TheFirstIsTakenWithANoticeAndTheUserMayChoose) {
  const std::string two =
      "data_global\n_journal_year 1990\n" + fixture("wurtzite.cif") + fixture("mixed_perovskite.cif");
  EXPECT_TRUE(FileReading(two).notes("2 structures; using the first"));
  EXPECT_EQ(FileReading(two).cell().ions.size(), 4U);
  for (const char* block : {"2", "MIXED"}) EXPECT_EQ(FileReading(two, "", block).cell().ions.size(), 5U);
  EXPECT_EQ(FileReading(fixture("cscl.xyz"), "", "2").cell().lattice[0].x, 8.246);
  EXPECT_TRUE(refuses([&] { FileReading(two, "", "3"); }, {"1 to 2"}));
}

TEST(Poscar, EverySpellingGivesTheSameCrystal) {
  const std::string unit = "1 0 0\n0 1 0\n0 0 1\n", two = "2 0 0\n0 2 0\n0 0 2\n";
  for (const std::string& text :
       {"c\n2\n" + unit + "Cs Cl\n1 1\nDirect\n0 0 0\n.5 .5 .5\n",
        "c\n-8\n" + unit + "Cs Cl\n1 1\nCartesian\n0 0 0\n.5 .5 .5\n",
        "c\n2 2 2 ! scale\n" + unit +
            "Cs_sv/0a1b Cl/9f\n1 1\nSelective dynamics\nk\n0 0 0 T T F\n.5 .5 .5 F F F\n\n0 0 0\n0 0 0\n",
        "CsCl cubic\n1\n" + two + "1 1\nd\n0 0 0\n5.0D-1 .5 .5",
        "8\n1\n" + two + "1 1\nDirect\n0 0 0 Cs\n.5 .5 .5 Cl\n",
        "\n1\n" + two + "CS\nCL\n1\n1\nDIRECT\n0 0 0\n.5 .5 .5\n"}) {
    const FileReading reading(text);
    EXPECT_EQ(determinant(reading.cell().lattice), 8) << text;
    EXPECT_EQ(reading.cell().ions[1].element, "Cl");
    EXPECT_NEAR(reading.potential(), -caesium_chloride, 1e-11);
  }
  const std::string good = fixture("cscl.POSCAR");
  EXPECT_TRUE(is_refused(with(good, "Cs Cl\n", ""), {"file:6", "does not name its elements"}));
  EXPECT_TRUE(is_refused(with(good, "0.5 0.5 0.5\n", ""), {"file:9", "truncated"}));
  EXPECT_TRUE(is_refused(with(good, "0 0 4.123", "4.123 4.123 0"), {"file:3", "flat"}));
  EXPECT_TRUE(is_refused(with(good, "0.5 0.5 0.5", "0.99 0 0"), {"file:10", "overlap"}));
}

TEST(Xyz, ChargesOpenAxesAndFaults) {
  const std::string good = fixture("cscl.xyz");
  EXPECT_NEAR(FileReading(with(with(good, "0 1\n", "0 0.5\n"), "-1\n", "-0.5\n")).potential(), -caesium_chloride / 2,
              1e-11);
  EXPECT_NEAR(FileReading("2\nlattice=\"4 0 0 0 0 0 0 0 0\" pbc=\"T F F\"\nNa 0 0 0\nCl 2 0 0\n").potential(),
              -2 * std::numbers::ln2, 1e-11);
  EXPECT_NEAR(FileReading("2\npbc=\"F F F\"\nNa 0 0 0\nCl 2 0 0\n").potential(), -1, 1e-14);
  EXPECT_TRUE(is_refused("2\na plain file\nNa 0 0 0\nCl 2 0 0\n", {"file:2", "no Lattice"}));
  EXPECT_TRUE(is_refused(good.substr(0, good.find("Cl")), {"file:3", "truncated"}));
  EXPECT_TRUE(is_refused(with(good, " -1\n", "\n"), {"file:4", "columns"}));
}

TEST(Files, GiveTheSameCrystalHoweverTheyWereSaved) {
  const auto each = [](const std::string& text, const std::function<std::string(char)>& spell) {
    std::string saved;
    for (const char letter : text) saved += spell(letter);
    return saved;
  };
  for (const char* name : {"wurtzite.cif", "cscl.POSCAR", "cscl.xyz"}) {
    const std::string clean = fixture(name);
    const double expected = FileReading(clean).potential();
    for (const std::string& saved :
         {"\xEF\xBB\xBF" + clean, clean + "\n\n  \n",
          each(clean, [](char c) { return c == '\n' ? "\r\n" : std::string{c}; }),
          each(clean, [](char c) { return std::string{c == '\n' ? '\r' : c}; }),
          each(clean, [](char c) { return std::string{c == ' ' ? '\t' : c}; }),
          "\xFF\xFE" + each(clean,
                            [](char c) {
                              return std::string{c, '\0'};
                            }),
          each(clean,
               [](char c) {
                 return std::string{'\0', c};
               }),
          each(clean, [](char c) { return std::string{static_cast<char>(std::toupper(c))}; })})
      EXPECT_EQ(FileReading(saved).potential(), expected) << name;
  }
  EXPECT_NEAR(FileReading("# \xC5ngstr\xF6m\n" + with(fixture("wurtzite.cif"), "0.375", "3.75D-01")).potential(),
              -2 * wurtzite, 1e-11);
  EXPECT_TRUE(is_refused(std::string("\x1F\x8B\x08\0\0\0", 6), {"not a text file"}));
}

TEST(Charges, AreReadInAnySpelling) {
  for (const auto& [text, charge] : std::vector<std::pair<std::string, double>>{{"Fe3+", 3},
                                                                                {"Fe+3", 3},
                                                                                {"Fe+++", 3},
                                                                                {"O2-", -2},
                                                                                {"O-2", -2},
                                                                                {"Na+", 1},
                                                                                {"Cl1-", -1},
                                                                                {"Fe2.5+", 2.5},
                                                                                {"Fe(3+)", 3}})
    EXPECT_EQ(charge_in_symbol(text), charge) << text;
  for (const char* text : {"Fe", "Fe1", "O-H3", "+-"}) EXPECT_EQ(charge_in_symbol(text), std::nullopt) << text;
}

TEST(Charges, ComeFromTheUserThenTheFileThenTheUsualStates) {
  const std::string two_irons = cubic_cif(symbol("P 1"), "Fe1 0 0 0 1\nFe2 .5 .5 0 1\nO1 .5 0 0 1\nO2 0 .5 0 1\n");
  EXPECT_TRUE(FileReading(two_irons).notes("Fe +2, O -2"));
  EXPECT_EQ(FileReading(two_irons, "Fe2=3,fe=1").cell().ions[1].charge, 3);
  EXPECT_NEAR(FileReading(fixture("wurtzite.cif"), "Zn=1,S=-1").potential(), -wurtzite, 1e-11);
  const std::string labelled =
      cubic_cif(symbol("Fm-3m") + "\nloop_\n_atom_type_symbol\nMg1+\nO1-", "Mg1 0 0 0 1\nO1 .5 .5 .5 1\n");
  EXPECT_EQ(FileReading(labelled).cell().ions[0].charge, 1);
  EXPECT_TRUE(is_refused(two_irons, {"Did you mean 'Fe1'?"}, "Fe11=2"));
}

TEST(Charges, AreRefusedWhereTheyAreOpenZeroOrNotNeutral) {
  const std::string ilmenite =
      cubic_cif(symbol("P 1"), "Fe1 0 0 0 1\nTi1 .5 .5 .5 1\nO1 .5 0 0 1\nO2 0 .5 0 1\nO3 0 0 .5 1\n");
  EXPECT_TRUE(
      is_refused(ilmenite, {"Fe1, Ti1, O1, O2 and O3", "2 choices", "{Fe: 2, Ti: 4, O: -2} or {Fe: 3, Ti: 3, O: -2}"}));
  const std::string salt = cubic_cif(symbol("Fm-3m"), salt_atoms);
  EXPECT_TRUE(is_refused(salt, {"Na1 and Cl1 are all zero"}, "Na=0,Cl=0"));
  EXPECT_TRUE(is_refused(salt, {"net charge of +0.04 e", "neutralize"}, "Na=0.87,Cl=-0.86"));
  EXPECT_NEAR(FileReading(salt, "Na=0.87,Cl=-0.86", "", true).potential(), -0.865 * rock_salt, 1e-11);
}

}  // namespace
}  // namespace potmap::testing
