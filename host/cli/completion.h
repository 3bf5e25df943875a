// Scripts that let a shell complete potmap's commands and options.
#pragma once

#include <string>
#include <vector>

namespace potmap::cli {

struct CommandWords {
  struct Flag {
    std::string name;
    std::vector<std::string> choices;
  };
  std::string name;
  std::vector<Flag> flags;
  std::vector<std::string> arguments;  ///< the only ones that it takes; empty if it takes files
};

/// `shell` is "bash" or "zsh".
std::string completion_script(const std::vector<CommandWords>& commands, const std::string& shell);

}  // namespace potmap::cli
