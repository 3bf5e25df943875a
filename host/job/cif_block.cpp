#include "host/job/cif_block.h"

#include <algorithm>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/job/cif_syntax.h"

namespace potmap {
namespace {

class Collector final : public CifEvents {
 public:
  explicit Collector(const StructureText& source) : source_(source) {}

  std::vector<CifBlock> blocks;

  void start_block(const std::string& name, std::size_t line) override {
    blocks.push_back({name, source_.line(line - 1), {}});
  }
  void start_item() override {
    open_.clear();
    values_ = 0;
  }
  void add_tag(const std::string& tag) override {
    std::string name = lowercase(tag);
    std::replace(name.begin(), name.end(), '.', '_');
    // Reflection lists and the like can be huge, and are not needed.
    const bool wanted =
        std::any_of(prefixes.begin(), prefixes.end(), [&](auto prefix) { return name.starts_with(prefix); });
    open_.push_back(wanted ? &blocks.back().columns.emplace(name, std::vector<CifValue>{})->second : nullptr);
  }
  void add_value(const std::string& unquoted, std::size_t line) override {
    last_line_ = line;
    std::vector<CifValue>* column = open_[values_++ % open_.size()];
    if (!column) return;
    column->push_back({std::string(trim(unquoted)), source_.line(line - 1)});
    check_ion_count(static_cast<double>(column->size()), column->back().where);
  }
  void syntax_error(const std::string& message, std::size_t line) override {
    refuse(source_.line(line - 1),
           "this is not valid CIF ({}). The file may be truncated; check the quotes and semicolons here.", message);
  }
  void end_loop() override {
    if (values_ % open_.size() != 0)
      refuse(
          source_.line(last_line_ - 1),
          "the loop ends within a row: it has {} columns and {} values. The file is truncated, or a value is missing "
          "or needs quotes.",
          open_.size(), values_);
  }

 private:
  static constexpr std::array<std::string_view, 6> prefixes{"_cell_",        "_atom_site_", "_atom_type_",
                                                            "_space_group_", "_symmetry_",  "_chemical_formula_"};
  const StructureText& source_;
  std::vector<std::vector<CifValue>*> open_;
  std::size_t values_ = 0, last_line_ = 1;
};

bool same_values(const std::vector<CifValue>& a, const std::vector<CifValue>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](const auto& x, const auto& y) { return x.text == y.text; });
}

}  // namespace

double CifValue::number(std::string_view what) const {
  const bool uncertain = text.ends_with(')');
  const std::optional<double> value = parse_number(uncertain ? text.substr(0, text.find('(')) : text);
  if (!value || std::abs(*value) > limits::coordinate)
    refuse(where, "found '{}' for {}. Give a finite number.", text.empty() ? "?" : excerpt(text), what);
  return *value;
}

std::vector<CifValue> CifBlock::column(std::initializer_list<const char*> tags) const {
  for (const char* tag : tags) {
    const std::vector<CifValue>* found = nullptr;
    for (auto [entry, end] = columns.equal_range(tag); entry != end; ++entry) {
      const std::vector<CifValue>& values = entry->second;
      if (std::none_of(values.begin(), values.end(), [](const CifValue& value) { return value.known(); })) continue;
      if (found && !same_values(*found, values))
        refuse(values.front().where, "{} is given again, with another value. Keep one of the two.", tag);
      found = &values;
    }
    if (found) return *found;
  }
  return {};
}

std::optional<CifValue> CifBlock::value(std::initializer_list<const char*> tags) const {
  const std::vector<CifValue> values = column(tags);
  return values.empty() ? std::nullopt : std::optional(values.front());
}

std::vector<CifBlock> parse_cif_blocks(const StructureText& source) {
  // The grammar wants ASCII outside quotes and a block header, which real files do not always keep to.
  std::string text = source.text + "\n";
  std::replace_if(
      text.begin(), text.end(), [](unsigned char byte) { return byte >= 0x7F; }, '~');
  const std::size_t header = lowercase(text).find("data_");
  if (header == std::string::npos) text.insert(0, "data_ ");

  Collector collector(source);
  parse_cif_syntax(text, collector);
  return std::move(collector.blocks);
}

}  // namespace potmap
