// Spreads the charges, solves Poisson's equation on the mesh, and fits the near terms.
#include "host/mesh/particle_mesh.h"

#include <algorithm>
#include <complex>
#include <numeric>

#include "host/base/kaiser_bessel.h"
#include "host/base/quadrature.h"
#include "host/mesh/transform.h"
#include "host/table/softening.h"
#include "kernels/cpu/simd.h"
#include "kernels/parallel.h"

namespace potmap {
namespace {

MeshLayout layout_of(const MeshSetting& setting, const MeshCell& cell) {
  MeshLayout layout{};
  const Int3 stored = setting.stored();
  layout.width = setting.width;
  layout.per_half_width = 2.0 / setting.width;
  layout.row = stored.x;
  layout.slice = stored.x * stored.y;
  layout.component = product(stored);
  for (int axis = 0; axis < 3; ++axis) {
    layout.period[axis] = static_cast<int>(setting.period[axis]);
    for (int column = 0; column < 3; ++column)
      layout.to_steps[axis][column] = static_cast<double>(cell.reciprocal()[axis][column] * layout.period[axis]);
  }
  layout.window = fit_even([&](Wide x) { return KaiserBessel(setting.window_beta)(x).window; },
                           std::exp(-setting.window_beta) / 10);
  return layout;
}

/// Each task has slices of its own and takes the ions in one order, so no sum depends on the threads.
void spread_ions(const ParticleMesh& crystal, Mesh& mesh, int threads) {
  struct Stencil {
    std::int64_t corner;
    int first_row, first_slice;
    Vec3 fractions;
    double charge;
  };
  const MeshLayout& layout = mesh.layout;
  const std::vector<MeshCell::BinnedIon>& ions = crystal.cell.ions();
  std::vector<Stencil> stencils(ions.size());
  parallel_items(ions.size(), [&](std::size_t n) {
    const Wide3 at = crystal.steps_of(ions[n].position());
    const Int3 node = convert<std::int64_t>(narrow(at));
    const Int3 home{node.x % layout.period[0], node.y % layout.period[1], node.z % layout.period[2]};
    stencils[n] = {dot(home, Int3{1, layout.row, layout.slice}), static_cast<int>(home.y), static_cast<int>(home.z),
                   narrow(at - widen(node)), ions[n].charge};
  });
  // In the order of their rows, a band of the mesh stays in the cache.
  std::vector<std::size_t> next(layout.period[1] + 1);
  for (const Stencil& stencil : stencils) ++next[stencil.first_row + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Stencil> by_row(stencils.size());
  for (const Stencil& stencil : stencils) by_row[next[stencil.first_row]++] = stencil;
  // A thin share finds each ion's weights again and again, but gives many threads work.
  const int slices = static_cast<int>(crystal.setting.stored().z);
  const int share = std::clamp(slices / (2 * threads), 1, std::max(4, layout.width / 2));
  parallel_for((slices + share - 1) / share, threads, [&](std::int64_t task, int) {
    const int low = static_cast<int>(task) * share, high = std::min(slices, low + share);
    std::fill(mesh.nodes + low * layout.slice, mesh.nodes + high * layout.slice, 0.0);
    for (const Stencil& stencil : by_row) {
      const int first = std::max(0, low - stencil.first_slice),
                end = std::min(layout.width, high - stencil.first_slice);
      if (first < end) simd::spread(layout, mesh.nodes + stencil.corner, stencil.fractions, stencil.charge, first, end);
    }
  });
}

/// The cell's mean of all near terms, which the mesh takes out again. That is also all that a background does. A point
/// charge's near term has the integral 4 pi c^2 (beta coth beta - 1) / (2 beta^2), and a cloud's has 2 pi s^2 less.
double mean_of_near_terms(const ParticleMesh& crystal) {
  const Wide beta = crystal.setting.beta, cutoff = crystal.setting.cutoff;
  const Wide of_point = 2 * wide_pi * cutoff * cutoff * (beta / std::tanh(beta) - 1) / (beta * beta);
  Wide sum = 0;
  for (const MeshCell::BinnedIon& ion : crystal.cell.ions())
    sum += ion.charge * (of_point + crystal.cell.clouds()[ion.kind].excess());
  return static_cast<double>(sum / std::abs(determinant(crystal.cell.lattice())));
}

/// The constant that puts the zero where it belongs, or for a cluster the wave k = 0, as a bare sum.
double constant_of(const ParticleMesh& crystal, const MeshSource& source) {
  const PaddedCell& cell = crystal.setting.cell;
  const int open_axes = cell.choice.open_axes();
  if (open_axes == 0) return crystal.setting.holds_clouds ? 0 : -mean_of_near_terms(crystal);
  const PeriodicCharges& charges = cell.choice.charges(source);
  const Wide volume = std::abs(determinant(cell.lattice));
  Wide net = 0, dipole = 0;
  for (std::size_t n = 0; n < charges.count; ++n) {
    const PeriodicCharges::Ion ion = charges.at(n);
    net += ion.charge;
    dipole += ion.charge * dot(ion.position - cell.middle, source.up);
  }
  // Over a slab of the area A = V / 2 R, the mesh alone would give 2 pi p / A.
  if (open_axes == 1) return static_cast<double>(-4 * wide_pi * cell.reach * dipole / volume);
  return static_cast<double>(4 * wide_pi * CutOffCoulomb(cell)({}, 0) * net / volume);
}

/// Turns the waves of the spread charges into those of each component: each is multiplied by 4 pi / (V k^2), by the
/// step's spectrum, and by -i k_a or -k_a k_b; and is divided by the window's spectrum twice, for spreading and
/// reading.
class PoissonSolver {
 public:
  PoissonSolver(const ParticleMesh& crystal, Mesh& mesh, const Int3& highest, int components, double coulomb)
      : mesh_(mesh),
        highest_(highest),
        components_(components),
        step_(crystal.setting.beta),
        window_(crystal.setting.window_beta),
        shear_(crystal.setting.shear),
        coulomb_(crystal.setting.cell),
        cloud_(crystal.setting.holds_clouds ? std::optional(crystal.cell.clouds().front()) : std::nullopt),
        cutoff2_(crystal.setting.cutoff * crystal.setting.cutoff),
        beta2_(crystal.setting.beta * crystal.setting.beta),
        scale_(static_cast<double>(coulomb * 4 * wide_pi / std::abs(determinant(crystal.cell.lattice())))) {
    for (int which = 0; which < 8; ++which)
      offsets_[which] = (which & 1 ? highest.x : 0) + (which & 2 ? highest.y * mesh.layout.row : 0) +
                        (which & 4 ? highest.z * mesh.layout.slice : 0);
    for (int axis = 0; axis < 3; ++axis) {
      waves_[axis] = narrow(2 * wide_pi * crystal.cell.reciprocal()[axis]);
      for (int k = 0; k <= highest[axis]; ++k) {
        const double spreading = window_spectrum(axis, 2 * std::numbers::pi * k);
        const double reading = shear_ && axis > 0 ? 1 : spreading;
        factors_[axis].push_back((k == 0 ? 0.5 : 1) / (spreading * reading));  // at 0, both signs of k are one wave
      }
    }
  }

  void solve(int threads) const {
    parallel_for(highest_.z + 1, threads, [&](std::int64_t k, int) {
      for (Int3 index{0, 0, k}; index.y <= highest_.y; ++index.y)
        for (index.x = 0; index.x <= highest_.x; ++index.x) solve_for(index);
    });
  }

 private:
  using Complex = std::complex<double>;
  /// The coefficients of cos or sin along x, y and z, with bit 0 set for the sine along x, and so on.
  using Octet = std::array<double, 8>;

  // The eight coefficients of an index hold four waves, k = (+-h, +-k, l), and their opposites. Each wave is taken out
  // of them, multiplied by Green's function, and put back into the coefficients of each component.
  void solve_for(const Int3& index) const {
    const MeshLayout& layout = mesh_.layout;
    const int sines = (index.x > 0) | (index.y > 0) << 1 | (index.z > 0) << 2;  // the axes that have any
    double* first = mesh_.nodes + dot(index, Int3{1, layout.row, layout.slice});
    Octet in{};
#pragma GCC unroll 8
    for (int which = 0; which < 8; ++which)
      if ((which & ~sines) == 0) in[which] = first[offsets_[which]];

    std::array<Vec3, 4> vectors;
    std::array<Complex, 4> waves;
    const double factor = 2 * scale_ * factors_[0][index.x] * factors_[1][index.y] * factors_[2][index.z];
    double known_square = 0, smooth = 0, green = 0;  // in a rectangular cell all four have one length
    bool any = false;
#pragma GCC unroll 4
    for (int signs = 0; signs < 4; ++signs) {
      const Vec3 at = narrow(index);
      vectors[signs] = combine(Vec3{sign_x(signs) * at.x, sign_y(signs) * at.y, at.z}, waves_);
      const double square = dot(vectors[signs], vectors[signs]);
      const bool is_new = std::exchange(known_square, square) != square;
      if (is_new) smooth = factor * spectrum_at(square);
      if (is_new || !coulomb_.is_isotropic()) green = smooth == 0 ? 0 : smooth * coulomb_(vectors[signs], square);
      any = any || green != 0;
      waves[signs] = green * wave_in(in, signs);
      if (shear_ && green != 0)
        waves[signs] /= window_spectrum(1, dot(vectors[signs], (*shear_)[1])) *
                        window_spectrum(2, dot(vectors[signs], (*shear_)[2]));
    }

    for (int component = 0; component < components_; ++component) {
      Octet out{};
      if (any) {
#pragma GCC unroll 4
        for (int signs = 0; signs < 4; ++signs)
          add_real_part(differentiated(waves[signs], vectors[signs], component), signs, out);
      }
#pragma GCC unroll 8
      for (int which = 0; which < 8; ++which)
        if ((which & ~sines) == 0) first[component * layout.component + offsets_[which]] = out[which];
    }
  }

  /// For a wave whose phase grows by so much over a period of the axis.
  [[nodiscard]] double window_spectrum(int axis, double phase) const {
    const int width = mesh_.layout.width;
    const double xi = phase / 2 * width / mesh_.layout.period[axis];
    return width * window_.spectrum(xi * xi);
  }

  static constexpr double sign_x(int signs) { return signs & 1 ? -1 : 1; }
  static constexpr double sign_y(int signs) { return signs & 2 ? -1 : 1; }

  /// What (10) in docs/method.md has beside 4 pi / k^2; or the spectrum of the clouds.
  [[nodiscard]] double spectrum_at(double square) const {
    if (square == 0 || square * cutoff2_ >= beta2_) return 0;
    return cloud_ ? std::exp(-square * cloud_->width() * cloud_->width() / 2) : step_.spectrum(square * cutoff2_);
  }

  /// With the signs sx and sy, exp(-i k.r) = (cos - i sx sin)(cos - i sy sin)(cos - i sin).
  [[gnu::always_inline]] static Complex wave_in(const Octet& in, int signs) {
    const double sx = sign_x(signs), sy = sign_y(signs);
    return {in[0] - sx * sy * in[3] - sx * in[5] - sy * in[6], sx * sy * in[7] - sx * in[1] - sy * in[2] - in[4]};
  }

  [[gnu::always_inline]] static Complex differentiated(const Complex& wave, const Vec3& k, int component) {
    const auto& [name, derivatives, axes] = all_components[component];
    if (derivatives == 0) return wave;
    return derivatives == 1 ? k[axes[0]] * Complex(wave.imag(), -wave.real()) : -(k[axes[0]] * k[axes[1]]) * wave;
  }

  /// Of the wave times exp(i k.r).
  [[gnu::always_inline]] static void add_real_part(const Complex& wave, int signs, Octet& out) {
    const double sx = sign_x(signs), sy = sign_y(signs), re = wave.real(), im = wave.imag();
    const Octet terms{re, -sx * im, -sy * im, -sx * sy * re, -im, -sx * re, -sy * re, sx * sy * im};
#pragma GCC unroll 8
    for (int which = 0; which < 8; ++which) out[which] += terms[which];
  }

  Mesh& mesh_;
  Int3 highest_;
  int components_;
  KaiserBessel step_, window_;
  std::optional<Basis> shear_;  ///< along which the second and third windows read
  CutOffCoulomb coulomb_;
  std::optional<Cloud> cloud_;  ///< in place of the step
  double cutoff2_, beta2_, scale_;
  Basis waves_{};
  std::array<std::int64_t, 8> offsets_{};  ///< of an index's coefficients in the mesh
  std::array<std::vector<double>, 3> factors_;
};

std::vector<Softening> terms_of(const ParticleMesh& crystal, const Accuracy& accuracy, double bond) {
  if (crystal.setting.holds_clouds) return {};
  const Wide cutoff = crystal.setting.cutoff;
  const auto step_over_r = [&](Wide r) { return KaiserBessel(crystal.setting.beta)(r / cutoff).step / r; };
  std::vector<Softening> terms{softening_of(step_over_r, crystal.setting.cutoff, accuracy, bond)};
  if (crystal.cell.clouds().front().is_point()) {
    terms.push_back(terms[0]);
    terms[0].complement = true;
    return terms;
  }
  terms[0].sign = -1;
  for (const Cloud& cloud : crystal.cell.clouds()) terms.push_back(softening_of(cloud, accuracy, bond));
  return terms;
}

}  // namespace

ParticleMesh::ParticleMesh(const MeshSource& source, const MeshSetting& chosen, Order order, int threads)
    : setting(chosen), cell(chosen.cell.choice.charges(source), chosen.cell.lattice, source.clouds, chosen.cutoff / 2) {
  for (int axis = 0; axis < 3; ++axis)
    if (setting.cell.choice.open[axis])
      shift_[axis] =
          (1 - (setting.width - 1.L) / setting.period[axis]) / 2 - dot(cell.reciprocal()[axis], setting.cell.middle);
  terms = terms_of(*this, {source.tolerance, order}, source.bond);
  const int components = component_count(order);
  const auto filled = std::make_shared<Mesh>();
  const MeshLayout& layout = filled->layout = layout_of(setting, cell);
  filled->size = components * layout.component;
  filled->nodes = filled->memory.reserve(filled->size);
  Int3 highest;
  for (int axis = 0; axis < 3; ++axis)
    highest[axis] =
        static_cast<std::int64_t>(setting.beta / setting.cutoff * norm(cell.lattice()[axis]) / (2 * wide_pi));

  // The transforms take whole panels of lines, and what lies beside the waves must at least be ordinary numbers.
  parallel_for((components - 1) * setting.stored().z, threads, [&](std::int64_t slice, int) {
    std::fill_n(filled->nodes + layout.component + slice * layout.slice, layout.slice, 0.0);
  });
  spread_ions(*this, *filled, threads);
  const TransformSize size{setting.stored(), highest, setting.untouched()};
  to_waves(layout, size, filled->nodes, threads);
  const double coulomb = source.coulomb;
  PoissonSolver(*this, *filled, highest, components, coulomb).solve(threads);
  filled->nodes[0] =
      coulomb * constant_of(*this, source) / std::pow(layout.width, 3);  // a window's weights add up to its width
  for (int c = 0; c < components; ++c) to_nodes(layout, size, filled->nodes + c * layout.component, threads);
  mesh = filled;
}

bool ParticleMesh::serves(const Wide3& position) const {
  for (int axis = 0; axis < 3; ++axis)
    if (setting.cell.choice.open[axis] &&
        std::abs(dot(cell.reciprocal()[axis], position - setting.cell.middle)) > setting.cell.taken[axis] / 2 + 1e-6)
      return false;
  return true;
}

Wide3 ParticleMesh::steps_of(const Wide3& position) const {
  Wide3 at = project(cell.reciprocal(), position) + shift_;
  for (int axis = 0; axis < 3; ++axis)
    at[axis] = (at[axis] - std::floor(static_cast<double>(at[axis]))) * setting.period[axis];
  return at;
}

}  // namespace potmap
