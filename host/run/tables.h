#pragma once

#include <vector>

#include "host/job/job.h"

/// Charge tables for other programs to use.
namespace potmap {

struct ExportedTable {
  std::vector<Charge> charges;  ///< relative to the ball's centre
  Ball ball;                    ///< in which their sum is the potential
  std::int64_t excluded = 0;
  /// The largest error found on the ball's surface, where a harmonic function has it, over q/d.
  std::optional<double> error;
};

/// One table for all of a job's maps; without maps, for the cell at the origin.
ExportedTable table_of(const Job& job, int threads);

/// The ions of a cluster: "x,y,z,radius", or a points or XYZ file with one position for each.
std::vector<PlacedIon> read_cluster(const Solid& solid, const std::string& what, Notices& notices);

/// The charges around a cluster, as few as the tolerance allows out to `margin` beyond its ions.
ExportedTable embedding_of(const Job& job, const std::vector<PlacedIon>& cluster, double margin, int threads);

}  // namespace potmap
