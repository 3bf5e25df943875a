// The frames of a trajectory, as a cell refers to them.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "host/base/error.h"
#include "host/cell/fractional.h"

namespace potmap {

/// Where a cell's ions are in one frame.
struct Conformation {
  Basis lattice{};
  std::vector<Fractional> at;
};

/// A cell with frames is the first of them, and its potential is the mean over all. They are numbered from 1.
struct Frames {
  std::int64_t first = 1, last = 1, step = 1;
  std::string file;      ///< an absolute path; empty for frames that came from arrays
  std::string checksum;  ///< of these frames alone
  std::map<std::string, std::string> types{};
  std::array<bool, 3> wrapped{};  ///< as Cell::wrapped was, before the first frame was unwrapped
  std::shared_ptr<const std::vector<Conformation>> arrays{};
  Where where{};

  [[nodiscard]] std::int64_t count() const { return (last - first) / step + 1; }
  [[nodiscard]] bool holds(std::int64_t number) const {
    return number >= first && number <= last && (number - first) % step == 0;
  }
  friend auto operator<=>(const Frames&, const Frames&) = default;
};

/// "the frames 1 to 96, in steps of 5"
inline std::string show_frames(const Frames& frames) {
  return fmt::format("the frames {} to {}{}", frames.first, frames.last,
                     frames.step > 1 ? fmt::format(", in steps of {}", frames.step) : "");
}

}  // namespace potmap
