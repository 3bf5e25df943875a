// An installed ParaView, which builds scenes.
#pragma once

#include "host/view/scene.h"

namespace potmap {

class ParaView {
 public:
  /// Finds it, or throws an error that says how to get it.
  ParaView();

  /// The bytes of a PNG file, with the mark of its map and of `how`.
  [[nodiscard]] std::string picture(const Scene& scene, const std::string& how = {}) const;
  /// The scene's data go into a folder beside the file.
  void save_state(const Scene& scene, const std::filesystem::path& file) const;
  /// Returns when its window is closed.
  void open(const Scene& scene) const;

 private:
  /// Writes the scene's files into `data`, and has it saved as `result`, which lies in a temporary folder.
  void build(const Scene& scene, const std::filesystem::path& data, const std::filesystem::path& result) const;
  void run(std::vector<std::string> arguments, const std::filesystem::path& work) const;

  std::filesystem::path pvpython_;
};

}  // namespace potmap
