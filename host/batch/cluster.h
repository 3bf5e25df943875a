#pragma once

#include <string>
#include <vector>

namespace potmap {

/// The processes that share a run. By itself, a single one.
class Cluster {
 public:
  virtual ~Cluster() = default;
  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }
  /// Waits for all processes, and gives each what every one of them said.
  [[nodiscard]] virtual std::vector<std::string> exchange(const std::string& own) const { return {own}; }
};

}  // namespace potmap
