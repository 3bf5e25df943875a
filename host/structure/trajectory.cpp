// One pass checks and records the frames. Each sum over them makes another.
#include "host/structure/trajectory.h"

#include <xxhash.h>

#include <algorithm>
#include <numeric>

#include "host/base/text.h"
#include "host/structure/frame_text.h"

namespace potmap {
namespace {

class FrameChecksum {
 public:
  void add(const void* bytes, std::size_t count) { hash_ = XXH3_64bits_withSeed(bytes, count, hash_); }
  void add(std::string_view text) { add(trim(text).data(), trim(text).size()); }
  [[nodiscard]] std::string text() const { return fmt::format("{:016x}", hash_); }

 private:
  std::uint64_t hash_ = 0;
};

Snapshot snapshot_in(const StructureText& frame, StructureFormat format, Snapshot::Parts parts) {
  return (format == StructureFormat::xyz      ? xyz_snapshot
          : format == StructureFormat::poscar ? poscar_snapshot
                                              : dump_snapshot)(frame, parts);
}

/// What every frame must have in common with the first.
class Census {
 public:
  Census(const Snapshot& first, std::int64_t number)
      : number_(number),
        names_(first.names.begin(), first.names.end()),
        charges_(first.charges.begin(), first.charges.end()),
        ids_(first.ids) {}

  void compare(const Snapshot& other, std::int64_t number, const StructureText& frame) {
    const auto refuse_frame = [&](const std::string& difference) {
      refuse(frame.line(0),
             "frame {} has other atoms than frame {}: {}. Choose frames that have the same atoms, in the same order.",
             number, number_, difference);
    };
    if (other.names.size() != names_.size())
      refuse_frame(fmt::format("there are {}, not {}", other.names.size(), names_.size()));
    if (other.ids != ids_) refuse_frame("their ids differ");
    if (const auto [own, found] = std::mismatch(names_.begin(), names_.end(), other.names.begin()); own != names_.end())
      refuse_frame(fmt::format("atom {} is '{}', not '{}'", own - names_.begin() + 1, excerpt(*found), excerpt(*own)));
    if (other.charges.empty() || std::ranges::equal(other.charges, charges_) || std::exchange(warned_, true)) return;
    frame.notices.push_back(
        warning(frame.line(0),
                "frame {} states other charges than frame {}. The mean keeps one set of charges for "
                "all frames, and does not use these.",
                number, number_));
  }

 private:
  std::int64_t number_;
  std::vector<std::string> names_, charges_;
  std::vector<std::int64_t> ids_;
  bool warned_ = false;
};

/// Calls visit(number, text, format) for the frames that were recorded, and says whether they are still the same.
template <class Visit>
bool replay(const Frames& frames, Visit&& visit) {
  Notices said_before;
  FrameTexts texts(frames.file, frames.where, said_before);
  FrameChecksum checksum;
  for (std::int64_t number = 1; number <= frames.last; ++number) {
    std::optional<StructureText> frame = texts.next();
    if (!frame) return false;
    if (!frames.holds(number)) continue;
    checksum.add(frame->text);
    frame->options.types = frames.types;
    visit(number, *frame, texts.format());
  }
  return checksum.text() == frames.checksum;
}

/// A frame's atoms in the cell of the first, whose box may start elsewhere. An axis that the file calls open has no
/// scale, so it keeps the first frame's vector.
Conformation conformation_of(const Snapshot& frame, const Snapshot& first, const std::vector<std::size_t>& kept) {
  Conformation found{frame.lattice.value_or(first.lattice.value_or(Basis{})), std::vector<Fractional>(kept.size())};
  for (int axis = 0; axis < 3; ++axis)
    if (!first.periodic[axis]) found.lattice[axis] = first.lattice.value_or(Basis{})[axis];
  const Basis reciprocal = dual(found.lattice);
  Fractional shift =
      fractionalize(first.origin, dual(first.lattice.value_or(Basis{}))) - fractionalize(frame.origin, reciprocal);
  for (int axis = 0; axis < 3; ++axis)
    if (!first.periodic[axis]) shift[axis] = 0;
  std::ranges::transform(kept, found.at.begin(),
                         [&](std::size_t atom) { return fractionalize(frame.positions[atom], reciprocal) + shift; });
  return found;
}

std::vector<std::size_t> atoms_kept(const Structure& structure, const Omitted& omitted) {
  std::vector<std::size_t> kept;
  for (std::size_t n = 0; n < structure.sites.size(); ++n)
    if (const Occupant& atom = structure.sites[n].occupants.front(); !omitted.takes(atom.element, atom.label))
      kept.push_back(n);
  return kept;
}

}  // namespace

Structure read_trajectory(const std::filesystem::path& path, const ReadOptions& options, const std::string& where,
                          Notices& notices) {
  const FrameRange range = options.frames.value();
  FrameTexts texts(path, where, notices);
  Frames frames{range.from, range.to.value_or(INT64_MAX),
                range.step, std::filesystem::absolute(path).lexically_normal(),
                "",         options.types,
                {},         {},
                where};
  FrameChecksum checksum;
  std::optional<Structure> first;
  std::optional<Census> census;
  std::int64_t number = 0;
  while (number < frames.last) {
    std::optional<StructureText> frame = texts.next();
    if (!frame) break;
    if (!frames.holds(++number)) continue;
    checksum.add(frame->text);
    frame->options = options;
    const Snapshot atoms = snapshot_in(*frame, texts.format(), Snapshot::Parts::names);
    if (census) {
      census->compare(atoms, number, *frame);
    } else {
      first = parse_structure(*frame);
      census.emplace(atoms, number);
    }
  }
  if (!first || (range.to && *range.to > number + texts.is_truncated()))
    refuse(where, "{} holds {} whole frames, and frame {} is asked for. They are counted from 1.", path.string(),
           number, first ? *range.to : range.from);
  if (texts.is_truncated())
    notices.push_back(warning(path.string(), "frame {} is cut short, and is left out.", number + 1));
  frames.last = frames.first + (number - frames.first) / frames.step * frames.step;
  frames.checksum = checksum.text();
  first->frames = frames;
  return std::move(*first);
}

Structure read_one_frame(const std::filesystem::path& path, const ReadOptions& options, const std::string& where,
                         Notices& notices) {
  const std::int64_t wanted = options.block.empty() ? 1 : parse_integer(options.block).value_or(0);
  FrameTexts texts(path, where, notices);
  for (std::int64_t number = 1; std::optional<StructureText> frame = texts.next(); ++number) {
    if (number != wanted) continue;
    if (options.block.empty() && texts.next())
      notices.push_back(
          note("{} holds several frames; using the first. Choose another with 'block'{}, or take their "
               "mean with 'frames'.",
               path.string(), either(" (--block)")));
    frame->options = options;
    frame->options.block.clear();
    return parse_structure(*frame);
  }
  refuse(path.string(), "there is no whole frame '{}'. Give the number of one, from 1.", excerpt(options.block));
}

std::string why_unavailable(const Frames& frames) {
  if (frames.arrays) return "";
  if (frames.file.empty()) return "its frames came from arrays, and are not stored with it";
  if (std::error_code unknown; !std::filesystem::is_regular_file(frames.file, unknown))
    return fmt::format("its trajectory {} is gone", frames.file);
  try {
    if (replay(frames, [](auto&&...) {})) return "";
  } catch (const InputError&) {  // it was sound before
  }
  return fmt::format("its trajectory {} has changed in {}", frames.file, show_frames(frames));
}

void for_each_frame(const Cell& cell, const std::function<void(std::int64_t, Conformation)>& visit) {
  const Frames& frames = cell.frames.value();
  if (frames.arrays) {
    for (std::int64_t n = 0; n < frames.count(); ++n) visit(frames.first + n * frames.step, frames.arrays->at(n));
    return;
  }
  const auto refuse_changed = [&] {
    refuse(frames.where, "the mean cannot be computed: {}. Name the trajectory as 'file' again.",
           why_unavailable(frames));
  };
  if (std::error_code unknown; !std::filesystem::is_regular_file(frames.file, unknown)) refuse_changed();
  Snapshot first;
  std::vector<std::size_t> kept;
  const auto read = [&](std::int64_t number, StructureText& frame, StructureFormat format) {
    const Snapshot atoms = snapshot_in(frame, format, Snapshot::Parts::positions);
    if (number == frames.first) {
      first = {atoms.lattice.value_or(cell.lattice), atoms.origin, atoms.periodic};
      frame.options.charge_column = "none";
      kept.resize(atoms.positions.size());
      std::iota(kept.begin(), kept.end(), 0);
      if (!cell.omitted.names.empty()) kept = atoms_kept(parse_structure(frame), cell.omitted);
    }
    if (kept.size() != cell.ions.size() || atoms.positions.size() != kept.size() + cell.omitted.ions.size())
      refuse_changed();
    visit(number, conformation_of(atoms, first, kept));
  };
  if (!replay(frames, read)) refuse_changed();
}

std::string checksum_of_frames(const std::vector<Conformation>& frames) {
  FrameChecksum checksum;
  for (const Conformation& frame : frames) {
    checksum.add(frame.lattice.data(), sizeof frame.lattice);
    checksum.add(frame.at.data(), frame.at.size() * sizeof(Fractional));
  }
  return checksum.text();
}

}  // namespace potmap
