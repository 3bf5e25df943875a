#include "host/crystal/symmetry.h"

extern "C" {
#include <spglib.h>
}

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>

namespace potmap {
namespace {

/// In angstrom: wide enough for the rounding of a long cell's coordinates, far below any real displacement.
constexpr double precision = 1e-8;

/// spglib keeps its error state in a global.
std::mutex spglib_mutex;

struct SpglibCell {
  explicit SpglibCell(const Cell& cell) {
    for (int row = 0; row < 3; ++row)
      for (int column = 0; column < 3; ++column) lattice[row][column] = cell.lattice[column][row];
    std::map<std::pair<std::string, double>, int> kinds;
    for (const Ion& ion : cell.ions) {
      positions.push_back({ion.at.x, ion.at.y, ion.at.z});
      types.push_back(kinds.try_emplace({ion.element, ion.charge}, static_cast<int>(kinds.size())).first->second);
    }
  }
  auto* position_rows() { return reinterpret_cast<double(*)[3]>(positions.data()); }
  [[nodiscard]] int count() const { return static_cast<int>(types.size()); }

  double lattice[3][3]{};  ///< one vector a column
  std::vector<std::array<double, 3>> positions;
  std::vector<int> types;
};

}  // namespace

std::optional<Basis> primitive_lattice(const Cell& cell) {
  SpglibCell input(cell);
  std::vector<int> counts(input.types.size());
  for (const int type : input.types) ++counts[type];
  if (std::reduce(counts.begin(), counts.end(), 0, [](int a, int b) { return std::gcd(a, b); }) == 1)
    return std::nullopt;

  const std::lock_guard lock(spglib_mutex);
  constexpr int to_primitive = 1, keep_frame = 1;
  const int count = spg_standardize_cell(input.lattice, input.position_rows(), input.types.data(), input.count(),
                                         to_primitive, keep_frame, precision);
  if (count == 0 || count == input.count()) return std::nullopt;
  Basis lattice;
  for (int row = 0; row < 3; ++row)
    for (int column = 0; column < 3; ++column) lattice[column][row] = input.lattice[row][column];
  return lattice;
}

Symmetry symmetry_of(const Cell& cell) {
  SpglibCell input(cell);
  const std::lock_guard lock(spglib_mutex);
  const std::unique_ptr<SpglibDataset, void (*)(SpglibDataset*)> found(
      spg_get_dataset(input.lattice, input.position_rows(), input.types.data(), input.count(), precision),
      spg_free_dataset);
  Symmetry symmetry;
  symmetry.first_equivalent.resize(cell.ions.size());
  if (!found) {
    std::iota(symmetry.first_equivalent.begin(), symmetry.first_equivalent.end(), 0);
    return symmetry;
  }
  symmetry.space_group = found->international_symbol;
  std::copy_n(found->equivalent_atoms, cell.ions.size(), symmetry.first_equivalent.begin());
  for (int index = 0; index < found->n_operations; ++index) {
    Operation& operation = symmetry.operations.emplace_back();
    for (int row = 0; row < 3; ++row) {
      operation.translation[row] = found->translations[index][row];
      for (int column = 0; column < 3; ++column) operation.rotation[row][column] = found->rotations[index][row][column];
    }
  }
  return symmetry;
}

}  // namespace potmap
