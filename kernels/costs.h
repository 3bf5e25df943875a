// Every constant of the cost model, which chooses among methods, tables and processors.
//
// The unit of work is the term: the time that one CPU core takes to add one q/r of the potential. The figures are
// fixed, so that no choice, and so no value, depends on the machine. benchmarks/costs.cpp measures them.
#pragma once

#include "kernels/quantity.h"

namespace potmap {

/// Work in terms, and the part of it that is planning, which stays on the host with a GPU.
struct Work {
  double all = 0, planning = 0;
};

}  // namespace potmap

namespace potmap::cost {

// ---- The kernels, in terms

/// One term with its derivatives, by Order.
inline constexpr std::array term{1.0, 1.4, 2.2};
/// One near term of the mesh method. The plain term takes 14 operations, and each polynomial about 0.6 beta.
constexpr double near_term(double beta, Order order) {
  const int derivatives = static_cast<int>(order);
  return (18 + 9 * derivatives + (derivatives + 1) * 0.6 * beta) / 14;
}
inline constexpr double cloud_over_near_term = 2.3;  ///< a ratio: the cloud, less the smooth part
inline constexpr double row_tried = 1.2;             ///< whether an ion reaches a row of a patch

/// One multiply-add of a matrix product: between the small boxes of a tree, which stay in the cache, and over a mesh.
inline constexpr double tree_multiply_add = 1.0 / 14, mesh_multiply_add = 1.0 / 7;
/// To read the mesh at one point: its weights, and then each vector of nodes under its window.
inline constexpr double window_weights = 150, window_vector = 2.5;
/// To read a line at one point: the point, each node's weight for each unit of beta, and each node of each component.
inline constexpr double line_window = 8, line_weight = 0.04, line_node = 0.2;
inline constexpr double mesh_line = 30;  ///< listing a row of the mesh as such a line, and fetching it from memory

// ---- Planning, in terms

inline constexpr double sifted_charge = 10;                ///< telling whether it is near a box or far
inline constexpr double tree_box = 3000;                   ///< its steps
inline constexpr double shifted_box = 10'000;              ///< the matrices of one that starts between grid points
inline constexpr double patch = 5000;                      ///< finding its table and its points on ions
inline constexpr double merged_charge = 10;                ///< copying it into a table of several pieces
inline constexpr double sorted_point = 400;                ///< folding a listed point or an ion into its zone or bin
inline constexpr double added_value = 4;                   ///< from a further pass over a block
inline constexpr double gathered_ion = 30;                 ///< from the bins, for a patch of the mesh method
inline constexpr double near_box = 450, near_box_ion = 9;  ///< a box of that method, and each ion that is near it

// ---- Building a mesh, in terms

inline constexpr double mesh_polynomials = 2e6;  ///< fitting the window and the near term
inline constexpr double mesh_node = 12;          ///< moving it through one transform
inline constexpr double mesh_byte = 0.5;         ///< of fresh memory

// ---- Building a table, in terms

inline constexpr double table = 2e6;         ///< however small
inline constexpr double streamed_ion = 60;   ///< walking to it, and weighting it
inline constexpr double moment = 0.4;        ///< each of that ion's moments
inline constexpr double shell_charge = 500;  ///< each charge of the equivalent shell
inline constexpr double unit_box_site = 15;  ///< telling whether a site of a box of repeat units is inside the shape
inline constexpr double sheet = 2e6;         ///< each charged layer of a repeat
inline constexpr double proxy_rows = 1e7;    ///< the few hundred that stand for all charged rows within the taper
inline constexpr double inner_row = 400;     ///< entering one of those in its annulus
inline constexpr double outer_row = 500;     ///< one beyond it: a line charge in long double
inline constexpr double modelled_ion = 1e4;  ///< making a model, for each ion of the cell

// ---- Files and processes

inline constexpr double disk_bytes_per_second = 400e6;  ///< a middling disk, on purpose
inline constexpr double gzip_bytes_per_second = 60e6;   ///< on one core
inline constexpr double file_seconds = 0.01;            ///< to create, sync and rename one, however small
inline constexpr double start_seconds = 0.04;           ///< to load the program, and start HDF5 and the threads
/// The disk's two in terms, where no rate has been timed.
inline constexpr double written_byte = 8, written_file = 2e7;

// ---- A GPU. These follow from data sheets and counts of instructions. None was measured.

inline constexpr int gpu_multiply_adds_per_term = 12;
inline constexpr double gpu_instructions_per_term = 13;       ///< in double precision
inline constexpr int gpu_softened_over_plain = 3;             ///< a ratio of terms
inline constexpr double fastest_gpu_terms_per_second = 4e11;  ///< the ceiling of a data centre's card
inline constexpr double link_bytes_per_second = 12e9;         ///< pinned copies over PCIe 3
inline constexpr double gpu_block_seconds = 1e-4;             ///< one block's launches and waits
inline constexpr double gpu_start_seconds = 0.3;              ///< to load the driver and make a context

}  // namespace potmap::cost
