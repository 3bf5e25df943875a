// How the help is laid out.
#pragma once

#include <CLI/CLI.hpp>

#include "host/cli/console.h"

namespace potmap::cli {

/// Keeps the help within 80 columns.
class HelpLayout : public CLI::Formatter {
 public:
  HelpLayout() { label("SUBCOMMAND", "COMMAND"); }

  std::string make_subcommand(const CLI::App* command) const override {
    return entry(command->get_name(), command->get_description(), 17);
  }
  std::string make_option(const CLI::Option* option, bool is_positional) const override {
    const std::string value = is_positional || option->get_type_size() == 0 ? "" : " " + option->get_type_name();
    return entry(make_option_name(option, is_positional) + value, option->get_description(), 26);
  }

 private:
  static std::string entry(const std::string& name, const std::string& description, std::size_t column) {
    const bool fits = name.size() + 4 <= column;
    return (fits ? "" : "  " + name + '\n') +
           wrapped(fmt::format("  {:<{}}{}", fits ? name : "", column - 2, description), column);
  }
};

}  // namespace potmap::cli
