// Translates indices between hexagonal, rhombohedral and conventional axes.
#include "host/cell/miller.h"

#include <algorithm>
#include <cctype>
#include <numeric>

#include "host/base/limits.h"
#include "host/base/text.h"
#include "host/cell/symmetry.h"

namespace potmap {
namespace {

/// In ratios of lengths, and in cosines. A relaxed or slightly strained cell keeps the name of its axes.
constexpr double axes_precision = 0.01;

bool is_close(double a, double b) { return std::abs(a - b) < axes_precision; }

struct AxesShape {
  explicit AxesShape(const Basis& axes)
      : b_over_a(norm(axes[1]) / norm(axes[0])),
        c_over_a(norm(axes[2]) / norm(axes[0])),
        cos_alpha(dot(unit(axes[1]), unit(axes[2]))),
        cos_beta(dot(unit(axes[0]), unit(axes[2]))),
        cos_gamma(dot(unit(axes[0]), unit(axes[1]))) {}

  [[nodiscard]] bool has_upright_c() const { return is_close(cos_alpha, 0) && is_close(cos_beta, 0); }
  [[nodiscard]] bool is_hexagonal() const {
    return has_upright_c() && is_close(b_over_a, 1) && is_close(cos_gamma, -0.5);
  }
  [[nodiscard]] bool is_rhombohedral() const {
    return !has_upright_c() && is_close(b_over_a, 1) && is_close(c_over_a, 1) && is_close(cos_alpha, cos_gamma) &&
           is_close(cos_beta, cos_gamma);
  }

  double b_over_a, c_over_a, cos_alpha, cos_beta, cos_gamma;
};

/// In the obverse setting, the rhombohedral axes are (2a + b + c)/3, (-a + b + c)/3 and (-a - 2b + c)/3.
Int3 on_rhombohedral_axes(const Int3& hexagonal) {
  const Int3 thrice = project(IntBasis{{{2, 1, 1}, {-1, 1, 1}, {-1, -2, 1}}}, hexagonal);
  return thrice.x % 3 == 0 ? thrice / std::int64_t{3} : thrice;
}

/// The hexagonal axes of that setting, in the rhombohedral ones.
constexpr IntBasis obverse_axes{{{1, -1, 0}, {0, 1, -1}, {1, 1, 1}}};

/// spglib picks any of the equivalent axes. For rhombohedral ones, users know those of the obverse setting.
Basis conventional_axes(const Cell& cell, const Symmetry& symmetry) {
  const Basis& found = symmetry.conventional_axes;
  if (!symmetry.space_group.starts_with('R') || !AxesShape(cell.lattice).is_rhombohedral()) return found;
  const Basis obverse = transformed(obverse_axes, cell.lattice);
  const bool same_c = is_close(std::abs(dot(obverse[2], found[2])) / dot(found[2], found[2]), 1);
  return same_c && is_close(std::abs(determinant(obverse) / determinant(found)), 1) ? obverse : found;
}

/// The same plane's indices on other axes of its lattice.
std::optional<Int3> indices_on_axes(const Int3& miller, const Basis& from, const Basis& to) {
  return whole_ratios(project(widen(to), combine(miller, dual(widen(from)))), 10 * limits::miller_index, 1e-6L);
}

}  // namespace

void refuse_joined_indices(std::string_view word, const std::string& where, std::string_view pattern,
                           std::string_view separator) {
  std::vector<std::string> indices(1);
  for (const char letter : word) {
    if (letter == '-' || std::isdigit(static_cast<unsigned char>(letter))) indices.back() += letter;
    if (std::isdigit(static_cast<unsigned char>(letter))) indices.emplace_back();
  }
  indices.pop_back();
  if (indices.size() != 3 && indices.size() != 4) indices = {"1", "1", "0"};
  refuse(where, "found '{}'. Give three or four separate indices, as in {}.", excerpt(word),
         fmt::format(fmt::runtime(pattern), fmt::join(indices, separator)));
}

Int3 miller_indices(const std::vector<std::int64_t>& indices, const Cell& cell, const std::string& where,
                    Notices& notices) {
  if (indices.size() != 3 && indices.size() != 4)
    refuse(where, "found {} Miller indices. Give three, or four.", indices.size());
  const Int3 three{indices[0], indices[1], indices.back()};
  check_miller_limit(three, where);
  if (indices.size() == 3) return three;
  if (indices[2] != -three.x - three.y)
    refuse(where, "in four indices (h k i l), i must be -(h + k) = {}. Correct it, or give three.", -three.x - three.y);

  const AxesShape axes(cell.lattice);
  if (axes.is_rhombohedral()) {
    const Int3 turned = on_rhombohedral_axes(three);
    notices.push_back(note("on this cell's rhombohedral axes, the hexagonal ({}) is {}.", fmt::join(indices, " "),
                           show_miller(turned)));
    return turned;
  }
  const bool basal = three.x == 0 && three.y == 0 && axes.has_upright_c();
  if (!axes.is_hexagonal() && !basal)
    notices.push_back(
        warning(where,
                "four indices are for hexagonal axes, with a = b at 120 degrees, which this cell does not "
                "have. ({}) is taken as {} of the cell as given, and that may be another face. Give "
                "three indices in this cell.",
                fmt::join(indices, " "), show_miller(three)));
  return three;
}

Int3 direction_indices(const std::vector<std::int64_t>& indices, const Cell& cell, const std::string& where,
                       Notices& notices) {
  if (indices.size() != 3 && indices.size() != 4)
    refuse(where, "found {} indices of a direction. Give three, or four.", indices.size());
  const auto too_large = [](std::int64_t index) { return index < -limits::direction || index > limits::direction; };
  if (std::ranges::any_of(indices, too_large))
    refuse(where, "the indices pass the limit of {}. Use a simpler direction.", limits::direction);
  const std::int64_t t = indices.size() == 4 ? indices[2] : 0;
  const Int3 three{indices[0] - t, indices[1] - t, indices.back()};
  if (indices.size() == 4 && t != -indices[0] - indices[1])
    refuse(where, "in four indices [u v t w], t must be -(u + v) = {}. Correct it, or give three.",
           -indices[0] - indices[1]);
  if (three == Int3{}) refuse(where, "the direction is zero. Give one such as [1, 0, 0].");
  if (indices.size() == 3) return three;

  const AxesShape axes(cell.lattice);
  if (axes.is_rhombohedral()) {
    const Int3 turned = coprime(combine(three, obverse_axes));
    notices.push_back(note("on this cell's rhombohedral axes, the hexagonal [{}] is {}.", fmt::join(indices, " "),
                           show_direction(turned)));
    return turned;
  }
  if (!axes.is_hexagonal())
    notices.push_back(warning(where,
                              "four indices are for hexagonal axes, which this cell does not have. [{}] is taken as {} "
                              "of the cell as given. Give three indices in this cell.",
                              fmt::join(indices, " "), show_direction(coprime(three))));
  return coprime(three);
}

void require_in_face(const Int3& direction, const Int3& miller, const Cell& cell, const std::string& where) {
  if (dot(direction, miller) == 0) return;
  const WideBasis lattice = widen(cell.lattice);
  const IntBasis basis = plane_basis(coprime(miller), lattice);
  constexpr std::int64_t reach = 2;  // in the face's two shortest vectors
  std::vector<Int3> in_face;
  for (std::int64_t i = reach; i >= -reach; --i)
    for (std::int64_t j = reach; j >= -reach; --j)
      if (std::gcd(i, j) == 1) in_face.push_back(i * basis[0] + j * basis[1]);
  std::ranges::stable_sort(in_face, {}, [&](const Int3& each) {
    const Wide3 vector = combine(each, lattice);
    return std::pair(-std::round(1e6L * dot(unit(vector), unit(combine(direction, lattice)))),
                     std::round(1e6L * norm(vector)));
  });
  refuse(where, "the direction {} does not lie in the face {}, where h u + k v + l w = 0. The nearest that do are {}.",
         show_direction(direction), show_miller(miller),
         show_list({show_direction(in_face[0]), show_direction(in_face[1]), show_direction(in_face[2])}));
}

void check_miller_limit(const Int3& miller, const std::string& where) {
  for (int axis = 0; axis < 3; ++axis)
    if (miller[axis] < -limits::miller_index || miller[axis] > limits::miller_index)
      refuse(where, "the Miller indices {} pass the limit of {}. Use a simpler face.", show_miller(miller),
             limits::miller_index);
}

void note_conventional_indices(const Int3& miller, const Cell& cell, Notices& notices) {
  if (cell.periodic_axes() < 3 || cell.ions.size() > most_ions_for_spglib) return;
  const Symmetry symmetry = space_group_within(cell, usual_precision);
  if (symmetry.number == 0) return;
  const Basis conventional = conventional_axes(cell, symmetry);
  constexpr double smaller = 0.9;  // a smaller cell has at most 3/4 of the volume
  if (std::abs(determinant(cell.lattice)) > smaller * std::abs(determinant(conventional))) return;
  const auto there = indices_on_axes(miller, cell.lattice, conventional),
             here = indices_on_axes(miller, conventional, cell.lattice);
  if (!there || !here || *there == coprime(miller) || *there == -coprime(miller)) return;
  notices.push_back(
      note("Miller indices refer to the cell as given, which is smaller than the conventional one of {0} ({1:.4g} x "
           "{2:.4g} x {3:.4g} A). {4} here is {5} there; for its {4}, give {6}.",
           symmetry.space_group, norm(conventional[0]), norm(conventional[1]), norm(conventional[2]),
           show_miller(miller), show_miller(*there), show_miller(*here)));
}

}  // namespace potmap
