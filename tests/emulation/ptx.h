#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "tests/emulation/device.h"

/// What the C++ that translate_ptx.py writes is built on.
namespace potmap::emulation::ptx {

/// What a thread sees besides its registers.
struct Context {
  Index tid, ctaid, nctaid;
  const std::byte* parameters;
  std::byte* shared;
};

/// A register's bits as the type of an instruction.
template <class T, class Register>
[[gnu::always_inline]] inline T as(Register bits) {
  if constexpr (std::is_floating_point_v<T> || std::is_floating_point_v<Register>)
    return std::bit_cast<T>(bits);
  else
    return static_cast<T>(bits);
}

template <class Register, class T>
[[gnu::always_inline]] inline void put(Register& target, T value) {
  target = as<Register>(value);
}

/// A GPU faults on an address that is no multiple of the size.
template <class T>
[[gnu::always_inline]] inline T* aligned(std::uint64_t address, std::size_t count) {
  if (address % (count * sizeof(T)) != 0) __builtin_trap();
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr): PTX holds addresses as integers
}

inline std::uint64_t address_of(const std::byte* memory) { return reinterpret_cast<std::uint64_t>(memory); }

/// The state of a thread: 0 at first, then the number of the barrier at which it waits.
inline constexpr int returned = -1;

/// Each thread in turn goes on to its next barrier. Memory that was not written holds NaN.
template <class Registers, int (*Resume)(Registers&, const Context&, int), std::size_t SharedBytes>
bool run(const gpu::Launch& launch, Index grid, unsigned threads) {
  std::vector<Registers> registers(threads);
  std::vector<std::byte> shared(SharedBytes);
  Context context{{}, {}, grid, reinterpret_cast<const std::byte*>(&launch), shared.data()};
  for (unsigned left = grid.x * grid.y; left > 0; --left) {
    context.ctaid = {(left - 1) % grid.x, (left - 1) / grid.x};
    std::fill(shared.begin(), shared.end(), std::byte{0xFF});
    for (int state = 0, next = 0; state != returned; state = next)
      for (context.tid.x = 0; context.tid.x < threads; ++context.tid.x) {
        const int own = Resume(registers[context.tid.x], context, state);
        if (context.tid.x > 0 && own != next) return false;
        next = own;
      }
  }
  return true;
}

}  // namespace potmap::emulation::ptx
