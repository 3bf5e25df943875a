// One function, which both shells can run, lists the words that may come next. Where it has none, they offer files.
#include "host/cli/completion.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/base/lists.h"

namespace potmap::cli {
namespace {

constexpr const char* for_bash = R"script(_potmap() {
  local command=${COMP_WORDS[1]}
  ((COMP_CWORD > 1)) || command=
  COMPREPLY=($(compgen -W "$(_potmap_words "$command" "$3" "$2")" -- "$2"))
}
complete -o default -F _potmap potmap
)script";

constexpr const char* for_zsh = R"script(_potmap() {
  local command=${words[2]} offered
  ((CURRENT > 2)) || command=
  offered=$(_potmap_words "$command" "${words[CURRENT - 1]}" "${words[CURRENT]}")
  if [[ -n $offered ]]; then compadd -- ${=offered}; else _files; fi
}
(($+functions[compdef])) || { autoload -Uz compinit && compinit; }
compdef _potmap potmap
)script";

}  // namespace

std::string completion_script(const std::vector<CommandWords>& commands, const std::string& shell) {
  std::string script = "# From the command, the word before and the word so far.\n_potmap_words() {\n";
  script += "  case \"$1 $2 $3\" in\n";
  const auto offer = [&](const std::string& pattern, const std::vector<std::string>& words) {
    if (!words.empty()) script += fmt::format("    {}) echo ' {}' ;;\n", pattern, fmt::join(words, " "));
  };
  offer("' '*' -'*", {"--help", "--version"});
  offer("' '*", mapped(commands, &CommandWords::name));
  for (const auto& [name, flags, arguments] : commands) {
    for (const CommandWords::Flag& flag : flags) offer(fmt::format("'{} {} '*", name, flag.name), flag.choices);
    offer(fmt::format("'{} '*' -'*", name), mapped(flags, &CommandWords::Flag::name));
    offer(fmt::format("'{0} {0} '*", name), arguments);
  }
  return script + "  esac\n}\n" + (shell == "zsh" ? for_zsh : for_bash);
}

}  // namespace potmap::cli
