// Miller indices. They refer to the cell as given, which may not be the cell that the user has in mind.
#pragma once

#include "host/cell/cell.h"

namespace potmap {

/// Refuses a word such as "1-10", and shows it parted: the indices stand for {} in `pattern`.
[[noreturn]] void refuse_joined_indices(std::string_view word, const std::string& where, std::string_view pattern,
                                        std::string_view separator);

/// The three indices in this cell of a plane given by three, or by the four of hexagonal axes.
Int3 miller_indices(const std::vector<std::int64_t>& indices, const Cell& cell, const std::string& where,
                    Notices& notices);

/// The same for a direction [u v w] or [u v t w].
Int3 direction_indices(const std::vector<std::int64_t>& indices, const Cell& cell, const std::string& where,
                       Notices& notices);
/// Refuses a direction that does not lie in the face, and names the nearest that do.
void require_in_face(const Int3& direction, const Int3& miller, const Cell& cell, const std::string& where);

void check_miller_limit(const Int3& miller, const std::string& where);

/// The literature names a face in the conventional cell. If this cell is a smaller one, a note translates both ways.
void note_conventional_indices(const Int3& miller, const Cell& cell, Notices& notices);

}  // namespace potmap
