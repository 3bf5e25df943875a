// All commands and options. CLI11 is slow to compile, so no other source file includes it.
#include <CLI/CLI.hpp>

#include "host/api/call.h"
#include "host/base/error.h"
#include "host/base/lists.h"
#include "host/base/text.h"
#include "host/cli/commands.h"
#include "host/cli/completion.h"
#include "host/cli/console.h"
#include "host/cli/flag_binding.h"
#include "host/cli/help_layout.h"

namespace potmap::cli {
namespace {

class CommandLine {
 public:
  explicit CommandLine(Arguments& arguments) : a_(arguments) {
    app_.set_version_flag("--version", "potmap " POTMAP_VERSION);
    app_.formatter(std::make_shared<HelpLayout>());
    app_.footer("To begin: 'potmap examples', and then 'potmap run configs/nacl_001.yaml'.");
    app_.require_subcommand(0, 1);
    add_map_commands();
    add_picture_commands();
    add_analyses();
    add_model_commands();
    add_helpers();
  }

  Command parse(int argc, char** argv) {
    require_separate_indices({argv, argv + argc});
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      app_.exit(request);
      return nullptr;
    } catch (const CLI::ParseError& error) {
      if (!app_.get_subcommands().empty())
        refuse("", "{}. See 'potmap {} --help'.", error.what(), app_.get_subcommands().front()->get_name());
    }
    a_.program = argv[0];
    const std::string name = app_.get_subcommands().empty() ? "" : app_.get_subcommands().front()->get_name();
    if (name.empty() && argc > 1) refuse_command(argv[1]);
    if (name == "completion") print(completion_script(words(), shells[choice_of(a_.input, shells, "SHELL")]));
    if (name.empty() || name == "help") print_help(a_.input);
    return name.empty() ? nullptr : commands_.at(name);
  }

 private:
  inline static const std::vector<std::string> shells{"bash", "zsh"};

  [[nodiscard]] std::vector<std::string> names() const {
    return mapped(commands_, [](const auto& entry) { return entry.first; });
  }
  [[noreturn]] void refuse_command(const std::string& word) const {
    refuse("", "'{}' is not a command. {}", excerpt(word), suggest(word, names()));
  }

  void print_help(const std::string& command) {
    if (!command.empty() && !commands_.contains(command)) refuse_command(command);
    app_.clear();  // or it would give the help of 'help'
    print(command.empty() ? app_.help() : app_.get_subcommand(command)->help("potmap"));
  }

  /// What may follow each command.
  [[nodiscard]] std::vector<CommandWords> words() const {
    return mapped(names(), [&](const std::string& name) {
      CommandWords command{name,
                           {},
                           name == "help"         ? names()
                           : name == "completion" ? shells
                                                  : std::vector<std::string>{}};
      for (const CLI::Option* option : app_.get_subcommand(name)->get_options()) {
        const std::string kind = option->get_type_name();
        std::vector<std::string> choices;
        if (kind.find('|') != std::string::npos)
          for (const std::string_view word : split(kind, "|"))
            if (lowercase(word) == word && word.find('=') == std::string::npos) choices.emplace_back(word);
        for (const std::string& flag : option->get_lnames())
          if (!option->get_group().empty()) command.flags.push_back({"--" + flag, choices});
      }
      return command;
    });
  }

  void add_map_commands() {
    group_ = "Making maps";
    start("init", init, "Write a commented job for a structure file",
          "init configs/calcite.cif --miller 1 0 4 --upright -o out/calcite.yaml");
    crystal_input("STRUCTURE", "A structure file or a preset");
    add("--miller", {"miller", "Map above this face, instead of the bulk"}, a_.miller);
    flag("--upright", a_.crystal.upright, "Give the job that face's frame, with z along its normal");
    text("-o,--output", a_.output, "The job file (default: the standard output)", "FILE");
    flag("--force", a_.force, "Replace an existing file");

    start("run", run, "Compute the maps of one or more jobs", "run configs/nacl_volume.yaml -o out");
    command_->add_option("JOB", a_.jobs, "Job files")->required();
    text("-o,--output", a_.output, "Folder for the maps (default: one named after each job)", "DIR");
    flag("--dry-run", a_.dry_run, "Check the jobs, and estimate table size, file size and time");
    bind(a_.run);
    flag("--alone", a_.alone, "Under mpirun or srun, share no work with the other processes, as in a task farm");
    show_engine_options();

    start("check", check, "Recompute sample points of a map, and verify its checksums", "check out/cell.h5");
    input("MAP", "A map's .h5 file");
    command_->add_option("--samples", a_.samples, "Points to recompute (default 200)")->check(CLI::Range(1, 1'000'000));
    show_engine_options();

    start("info", info, "Describe a stored map", "info out/cell.h5");
    input("MAP", "A map's .h5 file");
    flag("--job", a_.job, "Print the job that makes this map again");
  }

  void add_picture_commands() {
    group_ = "Pictures and files for other programs";
    start("plot", plot, "Draw a map as a PNG, PDF or SVG",
          "plot out/cell.h5 --slice k=0 --contours 10 -o out/picture.pdf");
    input("MAP", "A map's .h5 file");
    text("-o,--output", a_.output, "The picture (default: a PNG beside the map)", "FILE");
    bind(a_.plot);

    start("view", view, "Open a map in ParaView on a finished scene, or save its picture or state",
          "view out/cell.h5 --scene slices -o out/scene.png");
    input("MAP", "A map's .h5 file");
    text("-o,--output", a_.output, "A .png picture, or a .pvsm state (default: open ParaView)", "FILE");
    bind(a_.view);

    start("export", export_map, "Write a map as a Gaussian cube, XSF, LOCPOT, OpenDX or CSV file",
          "export out/cell.h5 -o out/cell.cube");
    input("MAP", "A map's .h5 file");
    text("-o,--output", a_.output, "The file to write (default: beside the map)", "FILE");
    bind(a_.exporting);

    start("atoms", atoms, "The ions that a job really has, as extended XYZ",
          "atoms configs/calcite_step.yaml -o out/step.xyz");
    crystal_input();
    face_options();
    add("--within",
        {.name = "within",
         .help = "Unless the solid is finite: how far from its maps and features to go (default: 8 A)",
         .low = 0,
         .high = 1e6},
        a_.within);
    text("-o,--output", a_.output, "The file to write (default: the standard output)", "FILE");

    start("table", table, "Write the charge table, or an embedding around a cluster",
          "table MgO --exclude 0,0,0,2.2 --tolerance 1e-6 -o out/embedding.pc");
    crystal_input();
    text("-o,--output", a_.output, "The file to write", "FILE")->required();
    text("--exclude", a_.exclude,
         "Leave out a cluster: a sphere about a point or the job's defects, or a points or XYZ file of its ions",
         "X,Y,Z,R|feature,R|FILE");
    add("--margin",
        {.name = "margin",
         .help = "How far beyond the cluster the tolerance must hold (default: d)",
         .low = 0.01,
         .high = 100},
        a_.margin);
    add("--cap",
        {.name = "cap",
         .help = "Mark the cations this near to the cluster for pseudopotentials, and make the whole neutral",
         .low = 0,
         .high = 100},
        a_.cap);
    add("--format",
        {.name = "format",
         .help = "Default: orca for .pc, extxyz for .extxyz; with --cap, extxyz for .xyz and orca-input for .inp; else "
                 "xyzq",
         .choices = "xyzq|orca|extxyz|orca-input"},
        a_.format);
  }

  void add_analyses() {
    group_ = "Numbers";
    start("probe", probe, "The potential at one point, or at a list of them",
          "probe configs/nacl_001.yaml --points configs/points.csv --field");
    crystal_input();
    face_options();
    text("--points", a_.points, "File with x y z on each line", "FILE");
    command_->add_option("--at", a_.at, "A point, in place of the file; may be repeated")
        ->type_name("X Y Z")
        ->type_size(1, 3)
        ->allow_extra_args(false);
    derivative_flags("Add the field gradient");
    flag("--csv", a_.csv, "Separate the columns by commas");
    text("-o,--output", a_.output, "Write a CSV file", "FILE");
    show_engine_options();

    start("sites", sites, "Site potentials, the energy and the Madelung constant",
          "sites configs/calcite.cif --charges Ca=2,C=4,O=-2 --gradient");
    crystal_input();
    face_options();
    derivative_flags("Add the field gradient's principal values, axes and asymmetry");
    bind(a_.nuclei);
    text("--sternheimer", a_.sternheimer, "The factor gamma of that coupling, for all nuclei or by name", "G|Al=-2.36");
    add("--within",
        {.name = "within",
         .help = "For a shaped crystal: how far from its surface, edge or defects to go",
         .low = 0,
         .high = 1e6},
        a_.within);
    show_engine_options();

    start("extrema", extrema, "Points of zero field, and the highest and lowest potential",
          "extrema configs/rutile_110.yaml --height 2");
    crystal_input();
    face_options();
    add("--clearance",
        {.name = "clearance",
         .help = "Find the extremes at least this far from all ions, beyond their radii",
         .low = 0,
         .high = 100},
        a_.clearance);
    add("--height",
        {.name = "height",
         .help = "Find the extremes on the plane this far above the surface",
         .low = 0.01,
         .high = 100},
        a_.height);
    show_engine_options();

    start("average", average, "The exact mean potential over planes, and its running mean",
          "average configs/zno_0001.yaml -o out/average.png");
    crystal_input();
    text("-o,--output", a_.output, "A .csv, .png, .pdf or .svg file (default: CSV on the standard output)", "FILE");
    bind(a_.average);
    bind(a_.average.grid_holds);
    flag("--upright", a_.crystal.upright, "Cut the crystal along --miller, and average through that surface");

    start("crystal-field", crystal_field, "The potential about a site in harmonics, and a rare earth's parameters",
          "crystal-field fluorite --site Ca --ion Yb3+");
    crystal_input();
    face_options();
    bind(a_.crystal_field);
    flag("--all", a_.all, "Also print the terms that are zero");

    start("madelung", madelung, "Madelung constants by the paper's repeat units",
          "madelung NaCl --dimension 2 --site surface --shells 30");
    input("CRYSTAL", "NaCl or CsCl");
    bind(a_.madelung);
  }

  void add_model_commands() {
    group_ = "Choosing a model";
    start("surfaces", surfaces, "The distinct terminations of a face, and their Tasker types",
          "surfaces fluorite --miller 1 1 1");
    crystal_input();
    add("--miller", {"miller", "The face: H K L, or H K I L"}, a_.miller)->required();
    add("--step", {"step", "List the edges of a step along this direction: U V W, or U V T W"}, a_.step);

    start("fit", fit, "The charges that best match a DFT program's potential",
          "fit configs/lif_001.cube -o out/fitted.xyz");
    input("GRID", "A LOCPOT, cube or XSF file");
    bind(a_.fit);
    bind(a_.fit.holds);
    text("-o,--output", a_.output, "Write the atoms and their charges as extended XYZ", "FILE");
    show_engine_options();
  }

  void add_helpers() {
    group_ = "Getting started";
    start("examples", examples, "Copy the manual's examples into a folder 'configs'", "examples -o out");
    text("-o,--output", a_.output, "Where to put that folder (default: here)", "DIR");

    start("devices", devices, "List the CPU and the GPUs", "devices");
    flag("--test", a_.test, "Compare every GPU kernel with the CPU, and time both");

    start("completion", nullptr, "Print the script that lets bash or zsh complete potmap's words", "completion bash");
    input("SHELL", "bash or zsh. In its startup file, write: eval \"$(potmap completion SHELL)\"");

    start("help", nullptr, "Show a command's options, and an example", "help probe");
    command_->add_option("COMMAND", a_.input, "By default, all are listed");
  }

  void start(const std::string& name, Command command, const std::string& summary, const std::string& example) {
    command_ = app_.add_subcommand(name, summary)->group(group_)->footer("Example:\n  potmap " + example);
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
  /// Gives the command a flag for each of these options that has help.
  template <class Settings>
  std::vector<CLI::Option*> bind(Settings& settings) {
    std::vector<CLI::Option*> added;
    for_each_member(settings, [&](const Declaration& declared, auto& member) {
      if (declared.help)
        added.push_back(add(declared.flags ? declared.flags : option(declared.name), declared, member));
    });
    return added;
  }

  template <class Value>
  CLI::Option* add(const std::string& flags, const Declaration& declared, Value& member) {
    return add_flag_for(*command_, flags, declared, member);
  }

  void derivative_flags(const std::string& gradient_help) {
    flag("--field", a_.field, "Add the field");
    flag("--gradient", a_.gradient, gradient_help);
  }

  void face_options() {
    add("--miller", {"miller", "For a structure file or preset: cut it along this face"}, a_.crystal.miller);
    flag("--upright", a_.crystal.upright, "Take that face's frame, with z along its normal from the outermost ions");
  }

  void crystal_input(const std::string& name = "JOB", const std::string& help = "A job, a structure file or a preset") {
    input(name, help);
    text("--charges", a_.charges, "By element or site label, or a file with one for each atom", "Na=1,Cl=-1|FILE");
    text("--smearing", a_.smearing, "Make each ion a Gaussian cloud of this width, or by element or site label",
         "S|O=0.8,Ti=0.4");
    text("--radii", a_.radii, "For the clearance: a table, or by element", "ionic|vdw|O=1.4,Ti=0.6");
    bind(a_.crystal);
  }

  /// Every command accepts these, so that scripts can pass them everywhere. Those that sum also show them.
  void hidden_engine_options() {
    engine_options_ = bind(a_.compute);
    for (CLI::Option* option : engine_options_) option->group("");
  }
  void show_engine_options() {
    for (CLI::Option* option : engine_options_) option->group("Computing");
  }

  Arguments& a_;
  CLI::App app_{"Maps of the electrostatic potential in and above ionic crystals.", "potmap"};
  std::string group_;
  CLI::App* command_ = nullptr;
  std::vector<CLI::Option*> engine_options_;
  std::map<std::string, Command> commands_;
};

}  // namespace

Command parse_command_line(int argc, char** argv, Arguments& arguments) {
  return CommandLine(arguments).parse(argc, argv);
}

}  // namespace potmap::cli
