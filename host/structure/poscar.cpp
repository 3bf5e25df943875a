// POSCAR, CONTCAR and XDATCAR files of VASP 4 to 6.
#include <fmt/ranges.h>
#include <algorithm>
#include <cctype>
#include <numeric>
#include <set>

#include "host/base/text.h"
#include "host/cell/elements.h"
#include "host/structure/charge_columns.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

class Lines {
 public:
  explicit Lines(const StructureText& source) : source_(source), lines_(split_lines(source.text)) {}

  /// The next line's fields, without a trailing comment.
  std::vector<std::string_view> next(std::string_view what) {
    if (next_ >= lines_.size())
      refuse(source_.line(next_ - (next_ > 0)), "the file ends before {}. It is truncated; restore it.", what);
    const std::string_view line = lines_[next_++];
    return split(line.substr(0, line.find_first_of("!#")));
  }
  /// The fields of a line further on, without moving; none past the end.
  [[nodiscard]] std::vector<std::string_view> peek(std::size_t ahead = 0) const {
    const std::string_view line = this->ahead(ahead);
    return split(line.substr(0, line.find_first_of("!#")));
  }
  [[nodiscard]] std::string_view ahead(std::size_t count) const { return count < left() ? lines_[next_ + count] : ""; }
  void skip(std::size_t count) { next_ += std::min(count, left()); }
  [[nodiscard]] std::size_t left() const { return lines_.size() - next_; }
  [[nodiscard]] std::size_t position() const { return next_; }
  void move_to(std::size_t position) { next_ = position; }
  [[nodiscard]] std::string_view raw() const { return lines_[next_ - 1]; }
  [[nodiscard]] std::string where() const { return source_.line(next_ - 1); }

 private:
  const StructureText& source_;
  std::vector<std::string_view> lines_;
  std::size_t next_ = 0;
};

/// "Na", "Na_pv" or "Na_pv/6a2f546d" as an element; empty if it is none.
std::string potential_element(std::string_view name) {
  const int number = atomic_number(name.substr(0, name.find_first_of("_/.,+-0123456789")));
  return number == 0 ? "" : element_symbol(number);
}

/// Elements in the order in which a comment names them, with the amount of each.
struct NamedElements {
  std::vector<std::string> elements;
  std::vector<double> amounts;
  bool states_amounts = false;

  /// Takes in a word that is a symbol or a formula, in the letter case of chemistry: "Run" is none. Says whether it is.
  bool add(std::string_view word) {
    while (!word.empty()) {
      const std::size_t length = word.size() > 1 && std::islower(static_cast<unsigned char>(word[1])) ? 2 : 1;
      const int number = atomic_number(word.substr(0, length));
      if (number == 0 || !std::isupper(static_cast<unsigned char>(word[0]))) return false;
      word.remove_prefix(length);
      const std::size_t digits = std::min(word.find_first_not_of("0123456789."), word.size());
      elements.push_back(element_symbol(number));
      amounts.push_back(parse_number(word.substr(0, digits)).value_or(1));
      states_amounts = states_amounts || digits > 0;
      word.remove_prefix(digits);
    }
    return true;
  }

  [[nodiscard]] bool fits(const std::vector<std::int64_t>& counts) const {
    if (elements.size() != counts.size()) return false;
    for (std::size_t i = 0; states_amounts && i < counts.size(); ++i)
      if (amounts[i] * static_cast<double>(counts[0]) != amounts[0] * static_cast<double>(counts[i])) return false;
    return true;
  }
};

/// VASP 4 names no species, but its comment often does: "Mg O", "MgO" or "Fe4P4O16". Stated counts must fit, and the
/// comment must allow just one reading.
std::vector<std::string> elements_in_comment(std::string_view comment, const std::vector<std::int64_t>& counts) {
  const std::vector<std::string_view> words = split(comment, " \t,:;=()");
  const auto is_symbol = [](std::string_view word) { return atomic_number(word) > 0; };
  const bool only_symbols = words.size() == counts.size() && std::ranges::all_of(words, is_symbol);
  std::set<std::vector<std::string>> readings;
  for (std::size_t next = 0; next < words.size(); ++next) {
    NamedElements run;
    for (; next < words.size() && run.elements.size() < counts.size(); ++next) {
      const std::string_view word = words[next];
      const bool acronym = word.size() > 2 && words.size() > 1 && std::ranges::all_of(word, [](unsigned char letter) {
                             return std::isupper(letter);
                           });  // such as SCF or BCC
      NamedElements longer = run;
      if (acronym || !longer.add(only_symbols ? element_symbol(atomic_number(word)) : std::string(word))) break;
      run = std::move(longer);
    }
    if (run.fits(counts)) readings.insert(run.elements);
    next -= run.elements.size() >= counts.size();  // the word that ended a full run has not been tried
  }
  return readings.size() == 1 ? *readings.begin() : std::vector<std::string>{};
}

/// Reads the scale and the vectors. Returns the factors for Cartesian coordinates.
Vec3 read_lattice(Lines& lines, Structure& structure) {
  const std::vector<std::string_view> fields = lines.next("the scale");
  const std::string where = lines.where();
  const std::optional<double> first = fields.empty() ? std::nullopt : parse_number(fields[0]);
  if (!first || *first == 0)
    refuse(where, "found '{}' for the scale. Give a number other than 0.", excerpt(lines.raw()));
  const bool three = fields.size() > 1 && parse_number(fields[1]);
  Vec3 scale = three ? read_three(fields, 0, where, "the scale") : Vec3{*first, *first, *first};
  if (three && std::min({scale.x, scale.y, scale.z}) <= 0) refuse(where, "three scale factors must all be positive.");
  for (Vec3& vector : structure.lattice) {
    const std::vector<std::string_view> numbers = lines.next("the lattice vectors");
    vector = read_three(numbers, 0, lines.where(), "a lattice vector");
    if (structure.where.empty()) structure.where = lines.where();
  }
  if (*first < 0) {  // minus the volume
    const double volume = std::abs(determinant(structure.lattice));
    scale = (volume > 0 ? std::cbrt(-*first / volume) : 1) * Vec3{1, 1, 1};
  }
  for (Vec3& vector : structure.lattice) vector = {vector.x * scale.x, vector.y * scale.y, vector.z * scale.z};
  check_lattice(structure.lattice, structure.where);
  return scale;
}

/// The species, if they are named, and their counts. Either may run over several lines.
std::vector<std::int64_t> read_counts(Lines& lines, std::vector<std::string>& names) {
  std::vector<std::string_view> fields = lines.next("the species");
  for (; !fields.empty() && !parse_number(fields[0]); fields = lines.next("the numbers of ions"))
    for (const std::string_view name : fields) {
      if (potential_element(name).empty())
        refuse(lines.where(), "'{}' is not an element. Name each species by its symbol.", excerpt(name));
      names.emplace_back(name.substr(0, name.find('/')));
    }
  std::vector<std::int64_t> counts;
  double total = 0;
  for (;; fields = lines.next("the numbers of ions")) {
    const std::size_t before = counts.size();
    for (const std::string_view field : fields) {
      const std::optional<std::int64_t> count = parse_integer(field);
      if (!count || *count < 0) break;
      counts.push_back(*count);
      check_ion_count(total += static_cast<double>(*count), lines.where());
    }
    if (counts.size() == before || (!names.empty() && counts.size() > names.size()))
      refuse(lines.where(), "found '{}' for the numbers of ions. Give one whole number for each species.",
             excerpt(lines.raw()));
    if (counts.size() >= names.size()) return counts;
  }
}

char first_letter(const std::vector<std::string_view>& fields) {
  return fields.empty() ? 'd' : lowercase(fields[0])[0];
}

/// All that comes before the word Direct or Cartesian.
struct PoscarHeader {
  Structure cell;
  Vec3 scale;
  std::vector<std::string> names, from_comment;
  std::vector<std::int64_t> counts;
  std::string counts_line;

  [[nodiscard]] std::size_t ions() const { return std::accumulate(counts.begin(), counts.end(), std::int64_t{0}); }
};

PoscarHeader read_header(Lines& lines) {
  PoscarHeader header;
  lines.next("its comment line");
  const std::string_view comment = lines.raw();
  header.scale = read_lattice(lines, header.cell);
  header.counts = read_counts(lines, header.names);
  header.counts_line = lines.where();
  header.from_comment = elements_in_comment(comment, header.counts);
  return header;
}

bool is_vector(const std::vector<std::string_view>& fields) {
  return fields.size() >= 3 && parse_number(fields[0]) && parse_number(fields[1]) && parse_number(fields[2]);
}

/// After dynamics at constant pressure, a CONTCAR has six vectors under a title and a number, where a header has three.
bool header_follows(const Lines& lines) {
  if (const std::vector<std::string_view> sixth = lines.peek(5);
      is_vector(sixth) && sixth[0].find('.') != std::string_view::npos)
    return false;
  return lines.peek(1).size() == 1 && parse_number(lines.peek(1)[0]) && is_vector(lines.peek(2)) &&
         is_vector(lines.peek(3)) && is_vector(lines.peek(4));
}

bool frame_follows(const Lines& lines) {
  const std::vector<std::string_view> fields = lines.peek();
  return fields.size() > 1 && lowercase(fields[1]).starts_with("config");
}

/// Velocities follow a blank line, so a vector right after the last position is one more.
void refuse_extra_positions(Lines& lines, const PoscarHeader& header) {
  std::size_t extra = 0;
  while (is_vector(lines.peek(extra))) ++extra;
  if (extra == 0 || header_follows(lines)) return;
  lines.skip(1);
  refuse(lines.where(),
         "the file has {} positions, and its counts ({}) add up to {}. Correct the counts, or remove the extra lines.",
         header.ions() + extra, header.counts_line, header.ions());
}

/// After a blank line come velocities, one for each ion, or the size of a grid. Anything else may be more positions.
void warn_of_stray_vectors(const Lines& lines, const PoscarHeader& header, const StructureText& source) {
  std::size_t first = 0, count = 0;
  while (first < lines.left() && lines.peek(first).empty()) ++first;
  while (is_vector(lines.peek(first + count))) ++count;
  if (count == 0) return;
  const std::vector<std::string_view> fields = lines.peek(first);
  if (std::ranges::all_of(fields, [](std::string_view field) { return parse_integer(field).value_or(0) > 1; }))
    return source.notices.push_back(
        warning(source.line(lines.position() + first),
                "only the atoms of this file are read. Its grid of {} values is not used in the crystal, "
                "whose potential is that of point charges. 'fit' reads such a grid, and so does 'average' with {}.",
                fmt::join(fields, " x "), option("grid")));
  if (count == header.ions()) return;
  source.notices.push_back(warning(
      source.line(lines.position() + first),
      "these {} vectors are ignored. If they are positions, correct the counts and remove the blank line before them.",
      count));
}

/// The lines at which a frame's header and its word Direct or Cartesian stand.
struct PoscarFrame {
  std::size_t header, positions;
};

/// An XDATCAR repeats the header only if the cell changes.
std::vector<PoscarFrame> find_poscar_frames(Lines& lines, const StructureText& source) {
  std::vector<PoscarFrame> frames;
  PoscarHeader header;
  for (std::size_t header_line = 0; frames.empty() || frame_follows(lines) || header_follows(lines);) {
    if (frames.empty() || !frame_follows(lines)) {
      header_line = lines.position();
      header = read_header(lines);
    }
    const PoscarFrame frame{header_line, lines.position()};
    const std::size_t length = header.ions() + (first_letter(lines.peek()) == 's' ? 2 : 1);
    if (length > lines.left() && !frames.empty()) {
      source.notices.push_back(warning(source.line(frame.positions), "the last frame is cut short, and is left out."));
      return frames;
    }
    frames.push_back(frame);
    lines.skip(length);
    refuse_extra_positions(lines, header);
  }
  warn_of_stray_vectors(lines, header, source);
  return frames;
}

/// The charge that pymatgen writes after a position, as in Fe3+ or Fe2+,spin=4.
std::optional<double> charge_in_tag(std::string_view tag, const std::string& element) {
  const std::optional<double> charge = potential_element(tag) == element ? charge_in_symbol(tag) : std::nullopt;
  const bool site_number = tag.find('-') != std::string_view::npos &&
                           std::isdigit(static_cast<unsigned char>(tag.back())) &&
                           tag.find("spin") == std::string_view::npos;  // O-1, O-2, O-3 ...
  return site_number ? std::nullopt : charge;
}

Structure read_positions(Lines& lines, const PoscarHeader& header, const StructureText& source) {
  char mode = first_letter(lines.next("the word Direct or Cartesian"));
  const bool selective = mode == 's';
  if (selective) mode = first_letter(lines.next("the word Direct or Cartesian"));
  if (mode < 'a' || mode > 'z')
    refuse(lines.where(), "the word Direct or Cartesian is missing before the positions. Add it.");

  Structure structure = header.cell;
  const WideBasis reciprocal = dual(widen(structure.lattice));
  const Vec3& scale = header.scale;
  BareColumns extra(selective ? 6 : 3);
  bool used_comment = false;
  for (std::size_t species = 0; species < header.counts.size(); ++species)
    for (std::int64_t n = 0; n < header.counts[species]; ++n) {
      const std::vector<std::string_view> numbers = lines.next("the last of its positions");
      const Vec3 given = read_three(numbers, 0, lines.where(), "a position");
      Fractional at = as_fractional(given);
      if (mode == 'c' || mode == 'k')
        at = narrow(fractionalize(widen(Vec3{given.x * scale.x, given.y * scale.y, given.z * scale.z}), reciprocal));
      const std::vector<std::string_view> fields = split(lines.raw(), " \t!#");
      const std::string_view tag = fields.size() > extra.first() ? fields[extra.first()] : "";
      extra.add_row(fields);
      std::string name = !header.names.empty()            ? header.names[species]
                         : potential_element(tag).empty() ? ""
                                                          : std::string(tag);
      if (name.empty() && header.from_comment.empty())
        refuse(header.counts_line, "the file does not name its elements. Add a line above this one, such as 'Mg O'.");
      used_comment = used_comment || name.empty();
      if (name.empty()) name = header.from_comment[species];
      const std::string element = potential_element(name);
      const std::optional<double> charge = charge_in_tag(tag, element);
      structure.sites.push_back(
          {at, {{element, name, 1, charge ? charge : charge_in_tag(name, element), lines.where()}}});
    }
  if (used_comment)
    source.notices.push_back(note("{} has no species line; the elements {} are taken from its comment.", source.name,
                                  show_list(header.from_comment)));
  structure.unread_charges = take_charges(extra.columns(header.counts_line, false), structure.occupants(), source);
  return structure;
}

}  // namespace

Snapshot poscar_snapshot(const StructureText& frame, Snapshot::Parts parts) {
  Lines lines(frame);
  const PoscarHeader header = read_header(lines);
  Snapshot atoms{header.cell.lattice, {}};
  for (std::size_t species = 0; species < header.counts.size(); ++species) {
    const std::size_t named =
        header.names.empty() ? std::string::npos : frame.text.find(header.names[species], frame.text.find('\n'));
    atoms.names.insert(
        atoms.names.end(), header.counts[species],
        named == std::string::npos ? "" : std::string_view(frame.text).substr(named, header.names[species].size()));
  }
  if (parts == Snapshot::Parts::names) return atoms;
  char mode = first_letter(lines.next("the word Direct or Cartesian"));
  if (mode == 's') mode = first_letter(lines.next("the word Direct or Cartesian"));
  const Vec3& scale = header.scale;
  const Basis axes =
      mode == 'c' || mode == 'k' ? Basis{{{scale.x, 0, 0}, {0, scale.y, 0}, {0, 0, scale.z}}} : header.cell.lattice;
  atoms.positions.resize(atoms.names.size());
  parallel_ranges(atoms.names.size(), [&](std::size_t first, std::size_t end) {
    std::vector<std::string_view> fields;
    for (std::size_t atom = first; atom < end; ++atom) {
      split_atom_line(lines.ahead(atom), 3, frame, lines.position() + atom, fields);
      atoms.positions[atom] = combine(read_position(fields, {0, 1, 2}, frame, lines.position() + atom), axes);
    }
  });
  return atoms;
}

std::size_t poscar_length(const StructureText& source) {
  Lines lines(source);
  const std::size_t ions = read_header(lines).ions();
  return lines.position() + ions + (first_letter(lines.peek()) == 's' ? 2 : 1);
}

Structure read_poscar(const StructureText& source) {
  Lines lines(source);
  const std::vector<PoscarFrame> frames = find_poscar_frames(lines, source);
  const PoscarFrame& frame = frames[source.choose(std::vector<std::string>(frames.size()), "frame")];
  lines.move_to(frame.header);
  const PoscarHeader header = read_header(lines);
  lines.move_to(frame.positions);
  return read_positions(lines, header, source);
}

}  // namespace potmap
