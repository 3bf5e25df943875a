// gemmi's grammar, with actions of our own: its document keeps no line for a loop's values, and rejects a repeated tag.
// This file is compiled as C++17, since Clang rejects gemmi 0.5's headers as C++20.
#include "host/job/cif_syntax.h"

#include <gemmi/cif.hpp>

namespace potmap {
namespace {
namespace rules = gemmi::cif::rules;
namespace pegtl = gemmi::cif::pegtl;

template <class Rule, class... Rules>
constexpr bool one_of = (std::is_same_v<Rule, Rules> || ...);

template <class Rule>
struct Report {
  template <class Input>
  static void apply([[maybe_unused]] const Input& in, CifEvents& events) {
    if constexpr (one_of<Rule, rules::datablockname, rules::str_global>)
      events.start_block(in.string(), in.iterator().line);
    if constexpr (one_of<Rule, rules::item_tag, rules::str_loop>) events.start_item();
    if constexpr (one_of<Rule, rules::item_tag, rules::loop_tag>) events.add_tag(in.string());
    if constexpr (one_of<Rule, rules::item_value, rules::loop_value>)
      events.add_value(gemmi::cif::as_string(in.string()), in.iterator().line);
    if constexpr (one_of<Rule, rules::loop>) events.end_loop();
  }
};

template <class Rule>
struct Action
    : std::conditional_t<one_of<Rule, rules::datablockname, rules::str_global, rules::item_tag, rules::str_loop,
                                rules::loop_tag, rules::item_value, rules::loop_value, rules::loop>,
                         Report<Rule>, pegtl::nothing<Rule>> {};

}  // namespace

void parse_cif_syntax(const std::string& text, CifEvents& events) {
  try {
    pegtl::memory_input input(text, "");
    pegtl::parse<rules::file, Action, gemmi::cif::Errors>(input, events);
  } catch (const pegtl::parse_error& error) {
    events.syntax_error(std::string(error.message()), error.positions().front().line);
  }
}

}  // namespace potmap
