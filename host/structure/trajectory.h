// The frames of a trajectory, streamed from their file.
#pragma once

#include <functional>

#include "host/structure/structure.h"

namespace potmap {

/// The first of the frames that the options choose, with a record of them all. Refuses any that has other atoms.
Structure read_trajectory(const std::filesystem::path& path, const ReadOptions& options, const std::string& where,
                          Notices& notices);
/// The one frame that the options name, from a file of any size.
Structure read_one_frame(const std::filesystem::path& path, const ReadOptions& options, const std::string& where,
                         Notices& notices);

/// Why the frames cannot be had as they were recorded; empty if they can.
std::string why_unavailable(const Frames& frames);

/// Calls visit(number, conformation) for each of a cell's frames, with the ions that the cell has.
void for_each_frame(const Cell& cell, const std::function<void(std::int64_t, Conformation)>& visit);

/// Of frames that are held in memory.
std::string checksum_of_frames(const std::vector<Conformation>& frames);

}  // namespace potmap
