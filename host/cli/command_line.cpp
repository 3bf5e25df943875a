// All commands and options. CLI11 is slow to compile, so it stays in this one file.
#include <CLI/CLI.hpp>

#include "host/base/error.h"
#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/cli/commands.h"

namespace potmap::cli {
namespace {

class CommandLine {
 public:
  explicit CommandLine(Arguments& arguments) : a_(arguments) {
    app_.set_version_flag("--version", "potmap " POTMAP_VERSION);
    app_.footer("'potmap COMMAND --help' shows a command's options, and an example.");
    app_.require_subcommand(0, 1);
    add_maps();
    add_points();
    add_crystals();
    add_files();
  }

  Command parse(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      app_.exit(request);
      return nullptr;
    } catch (const CLI::ParseError& error) {
      if (!app_.get_subcommands().empty())
        refuse("", "{}. See 'potmap {} --help'.", error.what(), app_.get_subcommands().front()->get_name());
    }
    if (!app_.get_subcommands().empty()) return commands_.at(app_.get_subcommands().front()->get_name());
    std::vector<std::string> names;
    for (const auto& entry : commands_) names.push_back(entry.first);
    if (argc < 2) refuse("", "a command is missing. Use {}; 'potmap --help' explains them.", show_list(names, "or"));
    refuse("", "'{}' is not a command. {}", excerpt(argv[1]), suggest(argv[1], names));
  }

 private:
  void add_maps() {
    start("run", run, "Compute the maps of one or more jobs", "run configs/nacl_volume.yaml -o out");
    command_->add_option("JOB", a_.jobs, "Job files")->required();
    text("-o,--output", a_.output, "Folder for the maps (default: one named after each job)", "DIR");
    flag("--dry-run", a_.dry_run, "Check the jobs, and estimate table size, file size and time");
    flag("--force", a_.force, "Replace files that another job made");
    flag("--resume", a_.resume, "Skip finished maps, and continue half-written ones");
    flag("--alone", a_.alone, "Under mpirun or srun, share no work with the other processes, as in a task farm");
    show_engine_options();

    start("check", check, "Recompute sample points of a map, and verify its checksums", "check out/cell.h5");
    input("MAP", "A map's .h5 file");
    command_->add_option("--samples", a_.samples, "Points to recompute (default 200)")->check(CLI::Range(1, 1'000'000));
    show_engine_options();

    start("devices", devices, "List the CPU and the GPUs", "devices");
    flag("--test", a_.test, "Compare every GPU kernel with the CPU, and time both");
  }

  void add_points() {
    start("probe", probe, "The potential at a list of points",
          "probe configs/nacl_001.yaml --points configs/points.csv --field");
    crystal_input();
    text("--points", a_.points, "File with x y z on each line", "FILE")->required();
    derivative_flags("Add the field gradient");
    flag("--csv", a_.csv, "Separate the columns by commas");
    text("-o,--output", a_.output, "Write a CSV file", "FILE");
    show_engine_options();

    start("sites", sites, "Site potentials, the energy and the Madelung constant",
          "sites configs/calcite.cif --charges Ca=2,C=4,O=-2 --gradient");
    crystal_input();
    derivative_flags("Add the field gradient's principal values and asymmetry");
    number("--within", a_.within, 0, 1e6, "For a shaped crystal: how far from its surface, edge or defects to go");
    show_engine_options();

    start("extrema", extrema, "Points of zero field, and the highest and lowest potential",
          "extrema configs/rutile_110.yaml --height 2");
    crystal_input();
    number("--clearance", a_.clearance, 0.01, 100, "Find the extremes at least this far from all ions");
    number("--height", a_.height, 0.01, 100, "Find the extremes on the plane this far above the surface");
    show_engine_options();

    start("average", average, "The exact mean potential over planes, and its running mean",
          "average configs/zno_0001.yaml -o out/average.png");
    crystal_input();
    miller("For a bulk crystal: the planes (default: 0 0 1)");
    text("-o,--output", a_.output, "A .csv, .png, .pdf or .svg file (default: CSV on the standard output)", "FILE");
    low_and_high("--range", a_.average.range, "The heights (default: one repeat, or through all faces)");
    command_->add_option_function<std::int64_t>(
        "--points", [&](std::int64_t n) { a_.average.points = n; }, "How many heights");
    number("--window", a_.average.window, 0.01, 1e6, "The length of the running mean (default: one repeat)");
  }

  void add_crystals() {
    start("madelung", madelung, "Madelung constants by the paper's repeat units",
          "madelung NaCl --dimension 2 --site surface --shells 30");
    input("CRYSTAL", "NaCl or CsCl");
    command_->add_option("--dimension", a_.madelung.dimension, "1 to 12, for NaCl (default 3)");
    text("--unit", a_.madelung.unit, "Repeat unit (default RU-13)", "RU-p");
    command_->add_option_function<int>(
        "--shells", [&](int n) { a_.madelung.shells = n; }, "The finite sum over this many shells, not the limit");
    choice("--growth", {"cube", "sphere"}, a_.madelung.growth, "The shape of the shells");
    choice("--site", {"bulk", "surface", "edge", "corner"}, a_.madelung.site, "None, one, two or three cuts");

    start("surfaces", surfaces, "The distinct terminations of a face, and their Tasker types",
          "surfaces fluorite --miller 1 1 1");
    crystal_input();
    miller("The face: H K L, or H K I L")->required();

    start("init", init, "Write a commented job for a structure file",
          "init configs/calcite.cif --miller 1 0 4 -o out/calcite.yaml");
    crystal_input("STRUCTURE", "A structure file or a preset");
    miller("Map above this face, instead of the bulk");
    text("-o,--output", a_.output, "The job file (default: the standard output)", "FILE");
    flag("--force", a_.force, "Replace an existing file");
  }

  void add_files() {
    start("table", table, "Write the charge table, or an embedding around a cluster",
          "table MgO --exclude 0,0,0,2.2 --tolerance 1e-6 -o out/embedding.pc");
    crystal_input();
    text("-o,--output", a_.output, "The file to write", "FILE")->required();
    text("--exclude", a_.exclude, "Leave out a cluster: a sphere, or a points or XYZ file of its ions", "X,Y,Z,R|FILE");
    number("--margin", a_.margin, 0.01, 100, "How far beyond the cluster the tolerance must hold (default: d)");
    number("--cap", a_.cap, 0, 100,
           "Mark the cations this near to the cluster for pseudopotentials, and make the whole neutral");
    choice("--format", {"xyzq", "orca", "extxyz", "orca-input"}, a_.format,
           "Default: orca for .pc, extxyz for .extxyz; with --cap, extxyz for .xyz and orca-input for .inp; else xyzq");

    start("plot", plot, "Draw a map as a PNG, PDF or SVG",
          "plot out/cell.h5 --slice k=0 --contours 10 -o out/picture.pdf");
    input("MAP", "A map's .h5 file");
    text("-o,--output", a_.output, "The picture (default: a PNG beside the map)", "FILE");
    text("--quantity", a_.plot.quantity, "potential, field, or a component such as field_z or gradient_zz", "NAME");
    low_and_high("--limits", a_.plot.limits, "The ends of the colour scale");
    command_->add_option("--contours", a_.plot.contours, "About so many contour lines, at round values");
    command_->add_option("--levels", a_.plot.levels, "Contour lines at these values, as in -1,0,1")
        ->delimiter(',')
        ->allow_extra_args(false);
    text("--slice", a_.plot.slice, "One slice of a volume, by axis and index from 0", "i=N|j=N|k=N");

    start("export", export_map, "Write a map as a Gaussian cube, XSF, LOCPOT or CSV file",
          "export out/cell.h5 -o out/cell.cube");
    input("MAP", "A map's .h5 file");
    text("-o,--output", a_.output, "The file to write (default: beside the map)", "FILE");
    choice("--format", {"cube", "xsf", "locpot", "csv"}, a_.exporting.format, "Default: by the file's name");
    choice("--as", {"potential", "electron-energy"}, a_.exporting.as, "Default: the potential, but for a LOCPOT");
    choice("--unit", {"volt", "hartree"}, a_.exporting.unit, "Default: the job's, and eV for an energy");
    flag("--upright", a_.exporting.upright, "Turn the volume so that its first two axes lie in the xy plane");
  }

  void start(const std::string& name, Command command, const std::string& summary, const std::string& example) {
    command_ = app_.add_subcommand(name, summary)->footer("Example:\n  potmap " + example);
    commands_[name] = command;
    flag("--json", a_.json, "Print the result as one JSON object");
    flag("-q,--quiet", a_.quiet, "Print no notes or progress");
    hidden_engine_options();
  }
  void flag(const std::string& name, bool& value, const std::string& help) { command_->add_flag(name, value, help); }
  void input(const std::string& name, const std::string& help) {
    command_->add_option(name, a_.input, help)->required();
  }
  CLI::Option* text(const std::string& name, std::string& value, const std::string& help, const std::string& kind) {
    return command_->add_option(name, value, help)->type_name(kind);
  }
  CLI::Option* miller(const std::string& help) {
    return command_->add_option("--miller", a_.miller, help)->delimiter(',')->expected(3, 4)->allow_extra_args();
  }

  CLI::Option* number(const std::string& name, std::optional<double>& value, double low, double high,
                      const std::string& help) {
    const auto take = [name, &value, low, high](const std::string& word) {
      value = parse_number(word);
      if (!value || *value < low || *value > high)
        refuse(name, "found '{}'. Give a number from {:g} to {:g}.", excerpt(word), low, high);
    };
    return command_->add_option_function<std::string>(name, take, help)->type_name("NUMBER");
  }

  void low_and_high(const std::string& name, std::optional<std::array<double, 2>>& value, const std::string& help) {
    const auto take = [&value](const std::array<double, 2>& both) { value = both; };
    command_->add_option_function<std::array<double, 2>>(name, take, help)->type_name("LOW HIGH");
  }

  CLI::Option* choice(const std::string& name, const std::vector<std::string>& words, std::string& value,
                      const std::string& help) {
    const auto take = [name, words, &value](const std::string& word) {
      const auto found = std::find(words.begin(), words.end(), lowercase(word));
      if (found == words.end()) refuse(name, "'{}' is not a choice. {}", excerpt(word), suggest(word, words));
      value = *found;
    };
    return command_->add_option_function<std::string>(name, take, help)
        ->type_name(fmt::format("{}", fmt::join(words, "|")));
  }

  void derivative_flags(const std::string& gradient_help) {
    flag("--field", a_.field, "Add the field");
    flag("--gradient", a_.gradient, gradient_help);
  }

  void crystal_input(const std::string& name = "JOB", const std::string& help = "A job, a structure file or a preset") {
    input(name, help);
    text("--charges", a_.charges, "By element or site label", "Na=1,Cl=-1");
    flag("--neutralize", a_.crystal.neutralize, "Spread a net charge evenly over the ions");
    flag("--background", a_.crystal.background, "Cancel a net charge by a uniform one");
    text("--smearing", a_.smearing, "Make each ion a Gaussian cloud of this width, or by element or site label",
         "S|O=0.8,Ti=0.4");
    text("--block,--frame", a_.crystal.block, "Which structure of the file, counted from 1", "N|NAME");
    text("--charge-column", a_.crystal.charge_column, "Which column of the file holds the charges", "NAME|N|none");
    number("--symmetrize", a_.crystal.symmetrize, limits::finest_symmetry, limits::coarsest_symmetry,
           "Move ions and cell onto the symmetry that holds to this many angstrom (alone: 1e-3)")
        ->expected(0, 1)
        ->default_str("1e-3");
    choice("--units", {"volt", "reduced"}, a_.crystal.units, "For a structure file or preset");
    number("--tolerance", a_.crystal.tolerance, limits::tightest_tolerance, limits::loosest_tolerance,
           "1e-13 to 1e-3 (default 1e-12)");
  }

  /// Every command accepts these, so that scripts can pass them everywhere. Those that sum also show them.
  void hidden_engine_options() {
    ComputeSettings& engine = a_.compute;
    engine_options_ = {
        command_->add_option("--threads", engine.threads, "Default: all cores that this process may use")
            ->check(CLI::Range(1, 4096)),
        choice("--backend", {"auto", "cpu", "cuda"}, engine.backend, "Default: whichever is estimated to be faster"),
        choice("--method", {"auto", "direct", "tiled", "mesh"}, engine.method, "Default: the cheapest"),
        command_->add_option("--device", engine.devices, "GPUs by number, as in 0,2 (default: all)")
            ->delimiter(',')
            ->allow_extra_args(false)};
    for (CLI::Option* option : engine_options_) option->group("");
  }
  void show_engine_options() {
    for (CLI::Option* option : engine_options_) option->group("Computing");
  }

  Arguments& a_;
  CLI::App app_{"Maps of the electrostatic potential in and above ionic crystals.", "potmap"};
  CLI::App* command_ = nullptr;
  std::vector<CLI::Option*> engine_options_;
  std::map<std::string, Command> commands_;
};

}  // namespace

Command parse_command_line(int argc, char** argv, Arguments& arguments) {
  return CommandLine(arguments).parse(argc, argv);
}

}  // namespace potmap::cli
