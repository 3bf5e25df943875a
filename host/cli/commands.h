// The commands, and the arguments that they get.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "potmap/potmap.h"

namespace potmap::cli {

/// Everything that a command line can say. Each command reads its own part.
struct Arguments {
  std::string program;  ///< as it was called
  std::vector<std::string> jobs;
  std::string input, output, points;
  bool json = false, quiet = false, csv = false;
  bool dry_run = false, force = false, alone = false, test = false, all = false, job = false;
  bool field = false, gradient = false;
  ComputeSettings compute;
  RunSettings run;

  std::string charges, smearing, radii, sternheimer;
  CrystalSettings crystal;

  MadelungSettings madelung;
  AverageSettings average;
  Nuclei nuclei;
  CrystalFieldSettings crystal_field;
  FitSettings fit;
  PlotSettings plot;
  ViewSettings view;
  ExportSettings exporting;

  std::vector<std::int64_t> miller, step;
  std::vector<std::vector<std::string>> at;
  std::string exclude, format;
  std::optional<double> within, margin, cap, clearance, height;
  std::int64_t samples = 200;

  [[nodiscard]] bool has_gradient() const { return gradient || !nuclei.quadrupole.empty(); }
  [[nodiscard]] int derivatives() const { return has_gradient() ? 2 : field ? 1 : 0; }
};

/// Each returns the exit status.
using Command = int (*)(const Arguments&);
int run(const Arguments& arguments);
int probe(const Arguments& arguments);
int sites(const Arguments& arguments);
int atoms(const Arguments& arguments);
int surfaces(const Arguments& arguments);
int extrema(const Arguments& arguments);
int average(const Arguments& arguments);
int fit(const Arguments& arguments);
int crystal_field(const Arguments& arguments);
int madelung(const Arguments& arguments);
int table(const Arguments& arguments);
int check(const Arguments& arguments);
int plot(const Arguments& arguments);
int view(const Arguments& arguments);
int export_map(const Arguments& arguments);
int init(const Arguments& arguments);
int info(const Arguments& arguments);
int examples(const Arguments& arguments);
int devices(const Arguments& arguments);

/// Returns the command to run, or nothing if help, the version or a completion script was asked for and printed.
Command parse_command_line(int argc, char** argv, Arguments& arguments);

}  // namespace potmap::cli
