// Every call that only Linux or its C library has. Elsewhere each falls back on POSIX, or is done without.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace potmap::os {

/// The cores that this process may run on.
int cores_in_affinity();

/// A hint, which spares a large buffer most of its page faults.
void prefer_huge_pages(void* memory, std::size_t bytes);
/// Fresh memory costs a page fault for every 4 kB, so this keeps what is freed for the next use, within limits.
void keep_freed_memory();

/// These two return 0 or an errno, which is ENOSYS without the call. The first claims disk space for a file.
int reserve_space(int descriptor, std::int64_t bytes);
/// Starts sending a range of a file to the disk, or waits until it is there.
int write_back(int descriptor, std::int64_t offset, std::int64_t bytes, bool wait);

/// A word that is the same for processes that see each other's ids: those of one machine and one container.
std::string process_scope();

/// The file of the running program; empty if that is not known.
std::string program_file();

}  // namespace potmap::os
