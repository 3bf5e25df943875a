// Bounds on input, each far above real use, so that a slip is refused at once. docs/limits.md lists them.
#pragma once

#include <cstdint>

namespace potmap::limits {

inline constexpr std::int64_t job_bytes = 64 << 20;  ///< room for the largest cell, written out
inline constexpr std::int64_t structure_bytes = 64 << 20;
inline constexpr std::int64_t points_bytes = std::int64_t{2} << 30;
inline constexpr int nesting = 32;
inline constexpr std::int64_t yaml_nodes = 3'000'000;  ///< with every alias expanded
inline constexpr int ions = 200'000;
inline constexpr double frames = 1e12;
inline constexpr std::int64_t grid_bytes = std::int64_t{4} << 30;  ///< of a DFT program
inline constexpr int fitted_charges = 2000;
inline constexpr int symmetry_operators = 1536;
inline constexpr int miller_index = 100;
inline constexpr int direction = 1'000'000;  ///< an index; a high face of a supercell has a long shortest period
inline constexpr int layers = 100;           ///< of a step, an island or a pit, and rows of a kink
inline constexpr int selected_layer = 1000;
inline constexpr int facets = 16;
inline constexpr double least_size = 1e-3, most_size = 1e6;  ///< of an island, a pit or a particle
inline constexpr int planes = 64;
inline constexpr int defects = 10'000;          ///< ions removed, and as many added
inline constexpr int repeated_cells = 100'000;  ///< of one repeat in the cell that it shares with another
inline constexpr double repeat = 1e4;           ///< in cells
inline constexpr int parts = 64;
inline constexpr double carved_ions = 4e6;
inline constexpr double exported_ions = 2e6;
inline constexpr int smallest_unit = 5, largest_unit = 61;
inline constexpr int shells = 100'000;
inline constexpr int dimension = 12;
inline constexpr double madelung_terms = 2e8;
inline constexpr double table_charges = 2e7;
inline constexpr double streamed_ions = 1e10;
inline constexpr std::int64_t grid_points = std::int64_t{1} << 40;
inline constexpr int maps = 100'000;
inline constexpr int contour_lines = 200;
inline constexpr int fewest_pixels = 64, most_pixels = 16384;  ///< along a side of a picture
inline constexpr int name_bytes = 200;
inline constexpr double coordinate = 1e9, map_reach = 4 * coordinate;
inline constexpr double cell_length = 1e5;                          ///< angstrom
inline constexpr double bond = 100;                                 ///< angstrom
inline constexpr double narrowest_cloud = 1e-3, widest_cloud = 10;  ///< in the job's unit of length
inline constexpr double radius = 10;                                ///< of an ion, in the same
inline constexpr double mesh_bytes = 16e9;
inline constexpr double charge = 1e3;
inline constexpr double finest_symmetry = 1e-8, coarsest_symmetry = 0.3;  ///< angstrom
inline constexpr double tightest_tolerance = 1e-13, loosest_tolerance = 1e-3;

}  // namespace potmap::limits
