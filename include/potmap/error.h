#pragma once

#include <stdexcept>

namespace potmap {

/// The input is wrong, or asks for something that has no answer. The message says where, what, and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace potmap
