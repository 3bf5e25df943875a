#pragma once

#include <cstddef>
#include <string>

namespace potmap {

/// Receives a CIF's parts in the order of the file. Lines count from 1.
class CifEvents {
 public:
  virtual ~CifEvents() = default;
  virtual void start_block(const std::string& name, std::size_t line) = 0;
  /// A loop, or one tag with its value.
  virtual void start_item() = 0;
  virtual void add_tag(const std::string& tag) = 0;
  virtual void add_value(const std::string& unquoted, std::size_t line) = 0;
  virtual void end_loop() = 0;
  virtual void syntax_error(const std::string& message, std::size_t line) = 0;
};

void parse_cif_syntax(const std::string& text, CifEvents& events);

}  // namespace potmap
