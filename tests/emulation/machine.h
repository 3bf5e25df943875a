#pragma once

#include <cstddef>

/// The stand-in's GPUs: their memory, their faults, and the log. The environment sets them up:
///
///     EMULATED_GPUS          how many there are (1)
///     EMULATED_DRIVER        the driver's CUDA version, as in 12040; 0 for no driver (the runtime's)
///     EMULATED_CLOCK         in kHz, for the data sheet's rate (that of a very fast card)
///     EMULATED_RATE          terms a second, as the device's own clock tells (1e12)
///     EMULATED_SIGINT_AT     the process gets SIGINT at this launch
///     EMULATED_LOG           a file that gets a line for each event: its name, the GPU, and two numbers
///
/// and their faults:
///
///     EMULATED_FAULTY        the numbers of the GPUs that have them, as in 02 (all)
///     EMULATED_MEMORY        bytes on each GPU
///     EMULATED_PINNED        bytes of the host's that may be pinned
///     EMULATED_BUSY          another process holds the GPU
///     EMULATED_OLD           its compute capability is 6.1
///     EMULATED_LOSE_AFTER    it is lost after this many launches
///     EMULATED_LOSE_IN_COPY  it is lost while a table is copied to it
///     EMULATED_LOSE_ALL      the other GPUs are lost with it, as CUDA documents for a timeout
///     EMULATED_LATE_COPY     the wait for a table's copy fails, and nothing else does
///     EMULATED_SKEW          its sums are wrong by this share,
///     EMULATED_SKEW_AFTER    after this many launches (0)
namespace potmap::emulation {

inline constexpr int most_gpus = 10;
/// In place of a GPU's number.
inline constexpr int pinned = -1;

double setting(const char* name, double otherwise);
/// The same, but only for a faulty GPU.
double fault(int gpu, const char* name, double otherwise);
void log(const char* event, int gpu, long first = 0, long second = 0);

/// New memory holds NaN. Null if there is no room.
void* allocate(std::size_t bytes, int gpu);
/// False if it was not allocated there.
bool release(void* pointer, bool on_host);
bool owned(const void* pointer, std::size_t bytes, int gpu);

}  // namespace potmap::emulation
