#include "host/job/points.h"

#include <algorithm>
#include <optional>

#include "host/base/error.h"
#include "host/base/limits.h"
#include "host/base/text.h"

namespace potmap {
namespace {
constexpr std::size_t none = std::string_view::npos;
using Fields = std::vector<std::string_view>;

/// The fields between one kind of separator, empty ones kept. Separators within double quotes are text.
Fields split_keeping_empty(std::string_view line, char separator) {
  Fields fields;
  std::size_t start = 0;
  bool quoted = false;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') quoted = !quoted;
    if (i < line.size() && (quoted || line[i] != separator)) continue;
    fields.push_back(line.substr(start, i - start));
    start = i + 1;
  }
  return fields;
}

Fields fields_of(std::string_view line) {
  Fields fields = split(line);
  // Commas separate fields unless something else already does, which makes them decimal commas.
  const auto ends_in_comma = [](std::string_view field) { return field.starts_with(',') || field.ends_with(','); };
  const bool spaced =
      fields.size() >= 3 && std::none_of(fields.begin(), fields.end(), ends_in_comma) &&
      std::all_of(fields.begin(), fields.end(), [](auto f) { return std::count(f.begin(), f.end(), ',') < 2; }) &&
      (line.find(',') == none || parse_number(fields[0].substr(0, fields[0].find(','))));
  if (line.find(';') != none || line.find('|') != none)
    fields = split_keeping_empty(line, line.find(';') != none ? ';' : '|');
  else if (line.find(',') != none && !spaced)
    fields = split_keeping_empty(line, ',');
  else if (std::count(line.begin(), line.end(), '\t') >= 2 && split(line, "\t").size() >= 3)
    fields = split(line, "\t");
  for (std::string_view& field : fields) {
    field = trim(field);
    if (field.size() >= 2 && (field[0] == '"' || field[0] == '\'') && field.back() == field[0])
      field = trim(field.substr(1, field.size() - 2));
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

/// A spreadsheet's error, such as #DIV/0! or #N/A, is a damaged value and no comment.
std::size_t comment_start(std::string_view line) {
  const std::size_t mark = line.find('#');
  const std::string_view word = mark == none ? "" : line.substr(mark, line.find_first_of(" \t,;|", mark) - mark);
  const bool shouted = word.size() > 3 && word.find_first_of("abcdefghijklmnopqrstuvwxyz") == none;
  const bool error = shouted && (word.ends_with('!') || word.ends_with('?') || word.find('/') == 2) &&
                     line.find_first_of("0123456789", mark + word.size()) != none;
  return std::min(error ? none : mark, line.find("//"));
}

std::optional<double> number_in(std::string_view field) {
  if (field.find(',') == none) return parse_number(field);
  std::string dotted(field);
  std::replace(dotted.begin(), dotted.end(), ',', '.');
  return parse_number(dotted);
}

/// 1,234 could also be a thousand and more; 0,234 and 1,23 could not.
bool could_be_thousands(std::string_view field) {
  field.remove_prefix(std::min(field.find_first_not_of("+-"), field.size()));
  const std::size_t comma = field.find(',');
  return comma >= 1 && comma <= 3 && field.size() == comma + 4 && field[0] != '0';
}

/// A title or header: it starts with a word, and holds too few numbers to be a damaged point.
bool is_heading(const Fields& fields) {
  const auto numeric = [](std::string_view field) {
    const std::string word = lowercase(field);
    return number_in(field) || word == "nan" || word.ends_with("inf");
  };
  const auto first = std::find_if(fields.begin(), fields.end(), [](auto field) { return !field.empty(); });
  return !numeric(*first) && std::count_if(fields.begin(), fields.end(), numeric) < 2;
}

/// The columns named x, y and z, with or without a unit after the letter.
std::optional<std::array<std::size_t, 3>> named_columns(const Fields& header) {
  std::array<std::size_t, 3> columns{none, none, none};
  for (std::size_t column = 0; column < header.size(); ++column) {
    const std::string name = lowercase(header[column]);
    const std::size_t axis = name.empty() ? none : std::string_view("xyz").find(name[0]);
    if (axis != none && (name.size() == 1 || name[1] < 'a' || name[1] > 'z') && columns[axis] == none)
      columns[axis] = column;
  }
  return std::count(columns.begin(), columns.end(), none) == 0 ? std::optional(columns) : std::nullopt;
}

}  // namespace

std::vector<Wide3> parse_points(const std::string& text, const std::string& name) {
  const std::string plain = plain_spacing(text);
  std::vector<Wide3> points;
  Fields header, commented;
  std::optional<std::array<std::size_t, 3>> named;
  std::string doubtful;  // where a comma could mark thousands
  bool decimal_commas = false;
  std::size_t number = 0;
  for (const std::string_view line : split_lines(plain)) {
    ++number;
    const auto where = [&] { return fmt::format("{}:{}", name, number); };
    const std::string_view content = line.substr(0, comment_start(line));
    Fields fields = fields_of(content);
    if (points.empty() && fields.empty() && content.size() < line.size())
      commented = fields_of(line.substr(content.size() + 1));
    if (fields.empty() || fields[0].starts_with('%') || fields[0].starts_with('!') ||
        (!points.empty() && fields == header))
      continue;
    if (points.empty() && is_heading(fields)) {
      if (const auto columns = named_columns(fields); columns || !named)
        std::tie(header, named) = std::pair(fields, columns);
      continue;
    }
    if (points.empty() && !named && commented.size() == fields.size()) {  // NumPy writes its header as a comment
      header = commented;
      named = named_columns(header);
    }
    std::array<std::size_t, 3> columns{0, 1, 2};
    if (named && fields.size() <= header.size() && fields.size() > *std::max_element(named->begin(), named->end())) {
      columns = *named;
    } else {
      fields.erase(fields.begin(),
                   std::find_if(fields.begin(), fields.end(), [](auto field) { return !field.empty(); }));
      if (fields.size() != 3 || (named && !std::is_sorted(named->begin(), named->end())))
        refuse(where(),
               "found {} values in '{}'. Give three, x y z, or a header that names those columns. With decimal "
               "commas, separate them by semicolons.",
               fields.size(), excerpt(line));
    }
    Wide3& point = points.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      const std::string_view field = fields[columns[axis]];
      const std::optional<double> value = number_in(field);
      if (!value || std::abs(*value) > limits::coordinate)
        refuse(where(), "found '{}' for {}. Give a finite number, of size at most {:g}.", excerpt(field), "xyz"[axis],
               limits::coordinate);
      point[axis] = *value;
      if (field.find(',') == none) continue;
      decimal_commas = decimal_commas || !could_be_thousands(field);
      if (doubtful.empty()) doubtful = fmt::format("{}: the comma in '{}'", where(), field);
    }
  }
  if (!doubtful.empty() && !decimal_commas)
    refuse("", "{} could mark decimals or thousands. Use a decimal point.", doubtful);
  if (points.empty()) refuse(name + ":1", "there are no points. Give three numbers a line, x y z.");
  return points;
}

std::vector<Wide3> read_points(const std::filesystem::path& path) {
  return parse_points(read_text(path, limits::points_bytes), path.string());
}

}  // namespace potmap
