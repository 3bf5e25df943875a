// Job files and point lists.
#include <filesystem>
#include <fstream>

#include "host/job/points.h"
#include "tests/fuzz/targets.h"
#include "tests/support/crystals.h"

namespace potmap::testing {
namespace {

const std::string salt_job = "crystal: {preset: NaCl}\nunits: reduced\n";
const std::string surface = salt_job + "shape: {cuts: [{miller: [0, 0, 1], at: 0}]}\n";

TEST(Job, AboveSpansTheSurfaceCellOverTheOutermostIons) {
  const ReadyJob job = job_from(salt_job +
                                "shape: {cuts: [{miller: [0, 0, 2], at: 1.7}]}\n"
                                "maps: [{name: h, above: {height: [1, 1.5], cells: [3, 2]}, points: [7, 5]}]");
  ASSERT_EQ(job.maps.size(), 2U);
  EXPECT_EQ(job.maps[1].name, "h-2");
  EXPECT_EQ(job.maps[1].grid().origin, (Vec3{0, 0, 2.5}));
  EXPECT_EQ(job.maps[1].grid().steps, (Basis{{{1, 0, 0}, {0, 1, 0}, {}}}));

  const ReadyJob under = job_from(
      "{crystal: {preset: rutile}, shape: {cuts: [{miller: [-1, -1, 0], at: 0.5}]}, maps: [{name: m, above: {height: "
      "2}, points: 2}]}");
  const Grid grid = under.maps[0].grid();
  EXPECT_EQ(grid.steps,
            (Basis{{{0, 0, 2.9587}, {-4.5937, 4.5937, 0}, {}}}));  // their cross product points along (-1, -1, 0)
  EXPECT_NEAR(grid.origin.x, -(0.39044 * 4.5937 / 2 + std::sqrt(2.0)), 1e-14);
}

TEST(Job, CellsLeavesOutTheEndPoints) {
  const ReadyJob job = job_from(salt_job + "maps: [{name: c, cells: [1, 2, 1], points: [4, 4, 8]}]");
  EXPECT_EQ(job.maps[0].grid().steps, (Basis{{{0.5, 0, 0}, {0, 1, 0}, {0, 0, 0.25}}}));
}

TEST(Job, SpellingDoesNotMatter) {
  const auto text = [](const std::string& yaml) {
    const ReadyJob job = job_from(yaml);
    return describe_job(job.model->problem(), job.maps.back());
  };
  EXPECT_EQ(text("Crystal: {PRESET: nacl}\nUnits: Reduced\ntolerance: 1.0E-12\nmaps:\n- &first {name: a, axes: [[1/4, "
                 "+0, .0]], points: [1e1], endpoint: No}\n"
                 "- {<<: *first, name: '007', precision: FLOAT64}"),
            text(salt_job + "maps: [{name: \"007\", axes: [[0.25, 0, 0]], points: [10], endpoint: false}]"));
}

TEST(Job, ItsDescriptionGivesTheSameJobAgain) {
  const ReadyJob job = job_from(
      "crystal: {preset: rutile}\nunits: reduced\nshape:\n  cuts: [{miller: [1, 1, 0]}]\n  carve: [[{miller: [-1, 0, "
      "0], at: 9}, "
      "{miller: [1, 0, 0], at: -8}, {miller: [0, 1, 0], at: 1}, {miller: [0, -1, 0], at: 0}, {miller: [0, 0, 1], at: "
      "1}, {miller: [0, 0, -1], at: 0}]]\n"
      "defects: [{substitute: [0, 0, 0], element: Nb, charge: 5}, {move: [0, 0, 1.5], to: [0, 0.1, 1.5]}]\n"
      "maps: [{name: 'a \"b\" & é', above: {height: 1/3}, points: [5, 7], quantities: [gradient]}]");
  const std::string text = describe_job(job.model->problem(), job.maps[0]);
  const ReadyJob again = job_from(text);
  EXPECT_EQ(describe_job(again.model->problem(), again.maps[0]), text);
  EXPECT_EQ(again.maps[0].name, "a \"b\" & é");
  const auto values = [](const ReadyJob& which) {
    return map_values(which.model, which.maps[0].grid(), Order::gradient, {Backend::cpu});
  };
  EXPECT_EQ(values(again), values(job));
}

TEST(Job, SlipsAreRefusedWithLineAndRemedy) {
  const auto map = [](const std::string& keys) { return salt_job + "maps:\n  - {" + keys + "}"; };
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {"", {"job.yaml:1", "empty"}},
      {"units: volt", {"'crystal' is missing"}},
      {salt_job + "tolerence: 1e-6", {"job.yaml:3", "Did you mean 'tolerance'?"}},
      {salt_job + "shap:\n  cuts: []", {"job.yaml:3", "Did you mean 'shape'?"}},
      {salt_job + "units: volt", {"job.yaml:3", "repeated"}},
      {salt_job + "Units: volt", {"job.yaml:3", "repeated"}},
      {salt_job + "tolerance: [1]", {"job.yaml:3", "a list of 1", "number"}},
      {salt_job + "tolerance:\nmaps: []", {"job.yaml:3", "nothing"}},
      {salt_job + "tolerance: .nan", {"job.yaml:3", "finite"}},
      {salt_job + "tolerance: 1e-15", {"1e-13 to 0.001"}},
      {salt_job + "maps: [", {"not valid YAML"}},
      {salt_job + "---\n" + salt_job, {"second YAML document"}},
      {"crystal: {preset: NaCI}", {"Did you mean 'NaCl'?"}},
      {"crystal: {preset: NaCl, file: a.cif}", {"exactly one"}},
      {"crystal:\n  file: absent.cif", {"job.yaml:2", "absent.cif", "No such file"}},
      {salt_job + "shape: {cuts: [{miller: [0, 0, 0]}]}", {"job.yaml:3", "all zero"}},
      {salt_job + "shape: {carve: [[{miller: [0, 0, 1]}]]}", {"Add 'at'"}},
      {map("name: a, axes: [[1, 0, 0]], points: [0]"), {"job.yaml:4", "'0' for 'points'"}},
      {map("name: a, axes: [[1, 0, 0]], points: [2.5]"), {"whole number"}},
      {map("name: a, axes: [[1, 0, 0]], points: [2, 2]"), {"a list of 1"}},
      {map("name: a, axes: [[1e999, 0, 0]], points: [2]"), {"finite"}},
      {map("name: a, axes: [[0, 0, 0]], points: [2]"), {"too short"}},
      {map("name: a, axes: [[1, 1, 0], [-2, -2, 0]], points: [2, 2]"), {"job.yaml:4", "parallel"}},
      {map("name: a, axes: [[1, 0, 0], [0, 1, 0], [1, 1, 0]], points: 2"), {"one plane"}},
      {map("name: a, above: {height: 1}, points: 2"), {"needs a surface"}},
      {map("name: ../a, cells: [1, 1, 1], points: 2"), {"job.yaml:4", "plain file name"}},
      {map("name: 'a:b', cells: [1, 1, 1], points: 2"), {"plain file name"}},
      {map("name: 'a|b', cells: [1, 1, 1], points: 2"), {"plain file name"}},
      {map("name: '', cells: [1, 1, 1], points: 2"), {"plain file name"}},
      {map("name: a, cells: [1, 1, 1], points: 2, precision: float16"), {"Did you mean"}}};
  for (const auto& [yaml, words] : cases) EXPECT_TRUE(job_is_refused(yaml, words)) << yaml;
}

TEST(Job, ThePapersTableWarnsNearItsBorder) {
  for (const auto& [length, warnings] : {std::pair(4, 0U), std::pair(30, 1U)}) {
    Notices notices;
    const ReadyJob job = job_from(
        surface + fmt::format("summation: {{shells: 30}}\nmaps: [{{name: m, axes: [[{}, 0, 0]], points: 9}}]", length));
    job.model->check_points(job.maps[0].grid().corners(), "the map reaches", notices);
    EXPECT_EQ(notices.size(), warnings);
  }
}

std::vector<Wide3> points_in(const std::string& text) {
  Notices notices;
  return parse_points(text, "points", notices);
}

TEST(Job, NoBreakSpacesSeparateButStayInNames) {
  const ReadyJob job = job_from(
      "crystal:\u00A0{preset:\u00A0NaCl\u00A0}\u00A0# it's salt\nmaps:\n\u00A0\u00A0-\u00A0name: a\u00A0b\n\u00A0 "
      "\u00A0 cells: [1,\u00A01, 1]\n    points: 2\n"
      "  - {name: 'c'',\u00A0d', cells: [1, 1, 1], points: 2}");
  ASSERT_EQ(job.maps.size(), 2U);
  EXPECT_EQ(job.maps[0].name, "a\u00A0b");
  EXPECT_EQ(job.maps[1].name, "c',\u00A0d");
}

TEST(Points, ARemarkIsNoHeader) {
  for (const char* remark :
       {"# z-scan x=0 y=0", "z-scan x=0 y=0", "# z=3 y=0 x=0", "# z scan, x fixed, y fixed", "# y-z at x"})
    EXPECT_TRUE(points_in(std::string(remark) + "\n1 2 3") == (std::vector<Wide3>{{1, 2, 3}})) << remark;
  for (const char* header : {"pos_z,pos_y,pos_x\n3,2,1", "# z (A) y (A) x (A)\n3 2 1", "z/A y/A x/A\n3 2 1"})
    EXPECT_TRUE(points_in(header) == (std::vector<Wide3>{{1, 2, 3}})) << header;
  Notices notices;
  parse_points("x (nm),y (nm),z (nm)\n1,2,3", "points", notices);
  EXPECT_EQ(notices.at(0).kind, Notice::Kind::warning);
}

TEST(Points, AreReadHoweverTheyAreWritten) {
  const std::vector<Wide3> expected{{0.5, -1, 0.25}, {0, 1.0 / 3, 20}};
  for (const char* text :
       {"0.5 -1 0.25\n0 1/3 20", "x,y,z\n.5,-1,.25\n0, 1/3, 2e1\n", "x;y;z\n0,5;-1;0,25\n;;\n0;1/3;20;\n",
        "x (A)\ty (A)\tz (A)\n0.5\t-1\t0.25\n\n0\t1/3\t2.0D+01",
        "# probes\nRun 3 of the series\n\n0.5 -1 0.25 # first\n+0 1/3 20",
        "\"x\",\"y\",\"z\"\n\"0,5\",\"-1\",\"0,25\"\n0,1/3,20", "name,z,y,x\n\"A, 1\",0.25,-1,0.5\nB,20,1/3,0",
        "# z y x\n0.25 -1 0.5\n20 1/3 0", ",x,y,z\n0,0.5,-1,0.25\n1,0,1/3,20", "0,5 \u22121 0,25\n0\u00A01/3 20"})
    EXPECT_TRUE(points_in(text) == expected) << text;
}

TEST(Points, AreRefusedWhereTheyAreDamagedOrAmbiguous) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {"", {"no points"}},
      {"x y z\n", {"no points"}},
      {"1 2 3\n1 2", {"points:2", "2 values"}},
      {"1 2 3 4", {"points:1", "4 values"}},
      {"O.5 2 3\n1 2 3", {"points:1", "'O.5'"}},
      {"1 2 3\nx y z", {"points:2"}},
      {"nan nan nan\n1 2 3", {"points:1", "finite"}},
      {"1,,3", {"points:1"}},
      {"1,2,3\n#DIV/0!,2,3", {"points:2", "#DIV/0!"}},
      {"#N/A,2,3\n1,2,3", {"points:1"}},
      {"0,5,1,5,2,5", {"decimal commas"}},
      {"1,250;2;3", {"points:1", "thousands"}}};
  for (const auto& each : cases) EXPECT_TRUE(refuses([&] { points_in(each.first); }, each.second)) << each.first;
}

TEST(Fuzzing, EveryFindingIsNowRefused) {
  int replayed = 0;
  for (const auto& entry : std::filesystem::directory_iterator(TESTS_FOLDER "/fuzz/findings")) {
    std::ifstream file(entry.path(), std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(file), {}), name = entry.path().filename();
    const auto read = name.starts_with("job")      ? fuzz::read_job
                      : name.starts_with("points") ? fuzz::read_points
                                                   : fuzz::read_structure;
    EXPECT_FALSE(read(bytes)) << name;
    ++replayed;
  }
  EXPECT_GT(replayed, 0);
}

}  // namespace
}  // namespace potmap::testing
