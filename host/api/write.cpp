// A crystal's results to files.
#include "host/api/call.h"
#include "host/base/text.h"
#include "host/export/charge_files.h"
#include "host/export/export.h"
#include "host/plot/picture.h"

namespace potmap {
namespace {

enum class ChargeFormat : std::uint8_t { xyzq, orca, extxyz, orca_input };
const std::vector<std::string> charge_formats{"xyzq", "orca", "extxyz", "orca-input"};

/// Scripts rely on .xyz and .inp giving "x y z q", so those endings choose the full formats only along with a cap.
ChargeFormat format_by_ending(const PointCharges& charges, const std::filesystem::path& file, Notices& notices) {
  if (file.extension() == ".pc") return ChargeFormat::orca;
  const std::string ending = lowercase(file.extension().string());
  if (ending == ".extxyz") return ChargeFormat::extxyz;
  if (charges.excluded.empty() || (ending != ".xyz" && ending != ".inp")) return ChargeFormat::xyzq;
  const ChargeFormat full = ending == ".inp" ? ChargeFormat::orca_input : ChargeFormat::extxyz;
  if (charges.capped) return full;
  notices.push_back(note("{} has only 'x y z q'. For the cluster and its elements too, add {}, or set {} to {}.",
                         file.string(), option("cap"), option("format"), charge_formats[static_cast<int>(full)]));
  return ChargeFormat::xyzq;
}

}  // namespace

std::string Crystal::write(const PointCharges& charges, const std::filesystem::path& file, std::string format,
                           const Listener& notify) const {
  return call(nullptr, notify, [&](Notices& notices) {
    const ChargeFormat kind = format.empty()
                                  ? format_by_ending(charges, file, notices)
                                  : static_cast<ChargeFormat>(choice_of(format, charge_formats, option("format")));
    if (charges.positions.size() != charges.charges.size() ||
        (!charges.elements.empty() && charges.elements.size() != charges.charges.size()))
      refuse("charges", "the positions, the charges and the elements differ in number. Give one of each.");
    if (kind == ChargeFormat::orca_input && charges.excluded.empty())
      refuse(option("format"), "this one is for an embedding. Give a cluster{}.", either(" with --exclude"));
    const Solid& solid = data_->model->solid();
    const InputLog inputs(data_->inputs);
    const auto write_as = [&](auto* export_to, const std::filesystem::path& path) {
      check_output_file(path);
      write_whole(path, [&](const TextSink& out) { export_to(charges, solid, out); });
    };
    if (kind == ChargeFormat::orca_input) {
      const std::filesystem::path beside = std::filesystem::path(file).replace_extension(".pc");
      if (beside == file) refuse(either("-o", "file"), "that is the name for the point charges. End it in .inp.");
      const std::string input = orca_input(charges, solid, beside.filename().string(), notices);
      check_output_file(file);
      write_as(export_orca_charges, beside);
      write_whole(file, input);
    } else if (kind == ChargeFormat::orca) {
      write_as(export_orca_charges, file);
      if (charges.capped && !charges.capped->empty())
        notices.push_back(warning("", "the {} capped cations are not in {}. A name that ends in .inp gives both files.",
                                  charges.capped->size(), file.string()));
    } else {
      write_as(kind == ChargeFormat::extxyz ? export_extended_xyz : export_charges, file);
    }
    return charge_formats[static_cast<int>(kind)];
  });
}

void Crystal::write(const Average& average, const std::filesystem::path& file) const {
  if (average.height.size() < 2 || average.grid_potential.size() != average.grid_macroscopic.size() ||
      (!average.grid_potential.empty() && average.grid_potential.size() != average.height.size()) ||
      average.potential.size() != average.height.size() || average.macroscopic.size() != average.height.size())
    refuse("average",
           "its three lists differ in length, or are too short. Give two heights or more, each with its values.");
  const std::optional<PictureFormat> picture = file.has_extension() ? picture_format(file) : std::nullopt;
  if (!picture && file.has_extension() && lowercase(file.extension().string()) != ".csv")
    refuse(either("-o", "file"), "the ending does not tell the format. Use .csv, .png, .pdf or .svg.");
  call(nullptr, {}, [&](Notices&) {
    const InputLog inputs(data_->inputs);
    check_output_file(file);
    write_whole(file, [&](const TextSink& out) {
      picture ? out(draw_average(average, *data_->model, *picture)) : export_average(average, out);
    });
    return true;
  });
}

}  // namespace potmap
