// Measures the constants of kernels/costs.h on one core. Each row times a piece of work that those constants foretell.
// Usage: measure_costs FOLDER PROGRAM, with a folder on the disk to time and the potmap program.
#include "kernels/costs.h"

#include <cstdlib>
#include <random>

#include "host/job/job.h"
#include "host/map/engine.h"
#include "host/map/route.h"
#include "host/map/sums.h"
#include "host/map/zoned_sum.h"
#include "host/mesh/particle_mesh.h"
#include "host/mesh/transform.h"
#include "host/store/deflate.h"
#include "host/store/file.h"
#include "host/tree/tree_planner.h"
#include "kernels/cpu/simd.h"
#include "kernels/parallel.h"
#include "kernels/stopwatch.h"

namespace {

using namespace potmap;

double best_seconds(const std::function<void()>& work) {
  double best = never;
  for (int turn = 0; turn < 5; ++turn) {
    const Stopwatch watch;
    work();
    best = std::min(best, watch.seconds());
  }
  return best;
}

/// In a cube of this side, around a point at this height.
SharedCharges random_charges(int count, double side, double height = 0) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> within(-side / 2, side / 2);
  std::vector<Charge> charges(count);
  for (int n = 0; n < count; ++n) charges[n] = {within(random), within(random), height + within(random), n % 2 - 0.5};
  return std::make_shared<const std::vector<Charge>>(std::move(charges));
}

constexpr int plan_side = 64, plan_points = plan_side * plan_side, plan_charges = 512;

/// Of one step, which adds the charges to a square of points.
Plan square_plan(Order order, const SharedCharges& charges) {
  Plan plan;
  plan.order = order;
  plan.axes = {{{0.01, 0, 0}, {0, 0.01, 0}, {}}};
  plan.points = plan.slice_stride = plan_points;
  plan.row_stride = plan_side;
  TreePlanner(plan, identity<double>(), {}).add_patches({charges}, {{{}, {plan_side, plan_side, 1}, 0}});
  return plan;
}

double seconds_of(const Plan& plan) {
  const std::unique_ptr<Lane> lane = make_cpu_lane();
  return best_seconds([&] { lane->run(plan); });
}

/// Of a job with at most one map.
struct Sample {
  explicit Sample(const std::string& text)
      : job(parse_jobs(text, "sample", {}, notices).front()), model(make_model(job.problem, notices)) {}

  Notices notices;
  Job job;
  SharedModel model;
};

/// Rock salt's density, with each ion displaced.
std::string disordered_salt(int side) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> noise(-0.05, 0.05);
  std::string text =
      fmt::format("crystal:\n  lattice: [[{0}, 0, 0], [0, {0}, 0], [0, 0, {0}]]\n  ions:\n", 2.82 * side);
  for (int n = 0; n < side * side * side; ++n) {
    const Int3 at = unflatten(n, {side, side, side});
    const Vec3 place = (narrow(at) + Vec3{noise(random), noise(random), noise(random)}) / side;
    text += fmt::format("    - {{element: X, charge: {}, at: [{}, {}, {}]}}\n", (at.x + at.y + at.z) % 2 ? 1 : -1,
                        place.x, place.y, place.z);
  }
  return text;
}

/// It takes plans as a GPU's lane does, and computes nothing. So a sum on it is all planning.
class IdleLane final : public Lane {
 public:
  std::span<double> run(const Plan& plan) override {
    const auto count = static_cast<std::size_t>(plan.points * component_count(plan.order));
    values_.resize(std::max(values_.size(), count));
    return std::span(values_).first(count);
  }
  double seconds_for(const Plan& /*plan*/) override { return 0; }

 private:
  std::vector<double> values_;
};

class Report {
 public:
  Report() {
    fmt::print("One term takes {:.2f} ns.\n\n| Constants | Work | Measured over foretold |\n| --- | --- | --- |\n",
               1e9 * term_seconds_);
  }

  void kernels() const {
    const SharedCharges charges = random_charges(plan_charges, 4);
    for (const Order order : {Order::field, Order::gradient})
      terms("term", quantity_of(order).name, pairs * cost::term[static_cast<int>(order)],
            seconds_of(square_plan(order, charges)));

    constexpr int rows = 16, inner = 16, columns = 64, products = 1000;
    std::vector<double> a(std::size_t{rows} * inner, 1), b(inner * columns + simd::padding, 1),
        c(std::size_t{rows} * columns);
    const auto multiply = [&] {
      for (int n = 0; n < products; ++n)
        simd::multiply({a.data(), b.data(), c.data(), rows, inner, columns, inner, 1, columns, columns});
    };
    terms("tree_multiply_add", "small matrices", cost::tree_multiply_add * products * rows * inner * columns,
          best_seconds(multiply));
    std::vector<double> sums(1 << 20), more(1 << 20);
    terms("added_value", "a block", cost::added_value * (1 << 20), best_seconds([&] {
            more = sums;
            std::ranges::transform(sums, more, sums.begin(), std::plus());
          }));
  }

  void mesh() const {
    constexpr double beta = 31.6, cutoff = 8;
    constexpr int width = 16;
    const auto mesh_of = [](int period, const Cloud& cloud) {
      const double side = 0.99 * std::numbers::pi * period * cutoff / beta;
      const WideBasis lattice = widen(Basis{{{side, 0, 0}, {0, side, 0}, {0, 0, side}}});
      const PeriodicCharges ions{{lattice.begin(), lattice.end()}, 2, [cloud](std::size_t n) {
                                   return PeriodicCharges::Ion{{2.L * n, 0, 0}, n == 0 ? 1.0 : -1.0, cloud};
                                 }};
      return ParticleMesh({ions, ions, {cloud}, 0.04, 2, 1, 1e-12},
                          {{{false, lattice}, lattice}, cutoff, beta, {period, period, period}, width, beta},
                          Order::potential, 1);
    };
    terms("mesh_polynomials", "a mesh of 5^3", cost::mesh_polynomials,
          best_seconds([&] { mesh_of(5, Cloud::point()); }));
    for (const int period : {31, 191}) {
      const ParticleMesh split = mesh_of(period, Cloud::point());
      const Int3 highest{period / 2, period / 2, period / 2};
      terms("mesh_node, mesh_multiply_add", fmt::format("a transform of {}^3", period),
            std::pow(period, 3) * (cost::mesh_node + 1.5 * period * cost::mesh_multiply_add), best_seconds([&] {
              to_waves(split.mesh->layout, {split.setting.stored(), highest}, split.mesh->nodes, 1);
            }));
    }
    constexpr int doubles = 1 << 23;
    terms("mesh_byte", "fresh memory", cost::mesh_byte * sizeof(double) * doubles, best_seconds([] {
            Scratch memory;
            std::fill_n(memory.reserve(doubles), doubles, 1.0);
          }));

    const auto with_terms = [](const std::vector<Softening>& softenings, const SharedCharges& charges) {
      double seconds = 0;
      for (const Softening& softening : softenings) {
        Plan plan = square_plan(Order::potential, charges);
        plan.softenings = {softening};
        plan.steps[0].terms.softening = 0;
        seconds += seconds_of(plan);
      }
      return seconds;
    };
    const ParticleMesh split = mesh_of(31, Cloud::point());
    const std::vector of_point{split.terms.front()};  // the other term is for removed ions
    const double near = pairs * cost::near_term(beta, Order::potential);
    terms("near_term", "ions within the cutoff", near, with_terms(of_point, random_charges(plan_charges, 4)));
    terms("cloud_over_near_term", "clouds", cost::cloud_over_near_term * near,
          with_terms(mesh_of(31, Cloud::of_width(1)).terms, random_charges(plan_charges, 4)));
    terms("row_tried", "ions beyond the cutoff", cost::row_tried * plan_side * 100 * plan_charges,
          with_terms(of_point, random_charges(100 * plan_charges, 4, 100)));
    Plan reading = square_plan(Order::potential, random_charges(0, 1));
    reading.mesh = split.mesh;
    reading.steps[0] = Step::from_mesh(reading.steps[0], {});
    terms("window_weights, window_vector", "a window of 16^3",
          plan_points * (cost::window_weights + cost::window_vector * width * width * width / row_granule),
          seconds_of(reading));
    const Sample smeared(disordered_salt(12) + "smearing: 1.5\n");
    const MeshSource source = mesh_source_of(*smeared.model, smeared.model->pieces(), 1).value();
    const Grid tilted{{}, {{{0.2, 0.2, 0.1}, {-0.1, 0.2, -0.2}, {-0.2, 0.1, 0.2}}}, {128, 128, 64}};
    Engine engine({Backend::cpu, Method::mesh, 1, {}});
    MapSum sum(engine, smeared.model, tilted, Order::potential);
    terms("line_window, line_weight, line_node, mesh_line", "a tilted volume of clouds",
          mesh_for_grid(source, tilted, Order::potential).value().per_point.all *
              static_cast<double>(product(tilted.points)),
          best_seconds([&] { sum.run([](const BlockValues&) {}); }));
  }

  void planning() const {
    const std::string face = "crystal: {preset: NaCl}\nshape: {cuts: [{miller: [0, 0, 1]}]}\nmaps:\n  - {name: a, ";
    plans("sifted_charge, tree_box", "a small plane", face + "above: {height: 1, cells: [3, 3]}, points: 1024}",
          Method::tiled);
    plans("patch, shifted_box", "a wide plane", face + "above: {height: 1, size: 400}, points: 2048}", Method::tiled);
    plans("sorted_point", "a sparse plane, as a list", face + "above: {height: 1, size: 9000}, points: 256}",
          Method::tiled);
    plans("gathered_ion, near_box, near_box_ion", "a volume of 1,728 ions",
          disordered_salt(12) + "maps: [{name: a, cells: [1, 1, 1], points: 96}]", Method::mesh);

    constexpr int count = 20'000;
    const ChargeTable table(*random_charges(count, 80), 5, 1), one({{1, 1, 1, 1}}, 5, 1);
    terms("merged_charge", "a table and a defect", cost::merged_charge * count,
          best_seconds([&] { merged(table, one, {}, {}); }));
  }

  void tables() const {
    const auto build = [&](const char* constants, const char* what, const std::string& job, double radius) {
      const Sample sample(job);
      const SharedTables& piece = sample.model->pieces().front();
      terms(constants, what, piece->estimate(radius, Order::potential).work, best_seconds([&] {
              static_cast<void>(piece->build({{{}, radius}}));
            }));
    };
    build("table, unit_box_site", "rock salt", "crystal: {preset: NaCl}", 2);
    build("streamed_ion", "rutile, for a small ball", "crystal: {preset: rutile}", 1);
    build("moment, shell_charge", "rutile, for a large ball", "crystal: {preset: rutile}", 15);
    build("sheet", "a face with charged layers", "crystal: {preset: fluorite}\nshape: {cuts: [{miller: [1, 1, 1]}]}",
          3);
    build("proxy_rows, inner_row, outer_row", "an edge with charged rows",
          "crystal: {preset: CsCl}\nshape: {cuts: [{miller: [1, 1, 0], at: 0}, {miller: [1, -1, 0], at: 0}]}\n"
          "defects: [{substitute: [0, 0, 0], element: Cs, charge: 0.75, repeat: [0, 0, 1]}]",
          3);
    Sample large(disordered_salt(12));
    terms("modelled_ion", "1,728 ions", cost::modelled_ion * 1728,
          best_seconds([&] { make_model(large.job.problem, large.notices); }));
  }

  void files(const std::filesystem::path& file, const std::string& program) const {
    std::vector<double> values(1 << 23);
    for (std::size_t n = 0; n < values.size(); ++n) values[n] = std::sin(1e-3 * static_cast<double>(n));
    const std::span<const std::byte> bytes = std::as_bytes(std::span(values)), chunk = bytes.first(1 << 22);
    const auto size = static_cast<double>(bytes.size());
    const double large = best_seconds([&] {
      write_whole(file, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    });
    const double small = best_seconds([&] { write_whole(file, "small"); });
    std::filesystem::remove(file);
    row("disk_bytes_per_second", "the time of 67 MB", large * cost::disk_bytes_per_second / size);
    terms("written_byte", "the same", cost::written_byte * size, large);
    row("file_seconds", "a tiny file", small / cost::file_seconds);
    terms("written_file", "the same", cost::written_file, small);
    row("gzip_bytes_per_second", "the time of 4 MB",
        best_seconds([&] { deflated(shuffled(chunk, sizeof(double)), 4); }) * cost::gzip_bytes_per_second /
            static_cast<double>(chunk.size()));
    const std::string command = fmt::format("'{}' --version >/dev/null", program);
    row("start_seconds", "potmap --version", best_seconds([&] {
                                               if (std::system(command.c_str()) != 0)
                                                 throw std::runtime_error("cannot run " + program);
                                             }) / cost::start_seconds);
  }

 private:
  static constexpr double pairs = double{plan_points} * plan_charges;

  static void row(std::string_view constants, std::string_view what, double ratio) {
    fmt::print("| {} | {} | {:.2f} |\n", constants, what, ratio);
  }
  void terms(std::string_view constants, std::string_view what, double foretold, double seconds) const {
    row(constants, what, seconds / term_seconds_ / foretold);
  }

  /// The host's share of a map, without its tables or mesh.
  void plans(const char* constants, const char* what, const std::string& job, Method method) const {
    const Sample sample(job);
    Notices notices;
    const Grid grid = place_maps(sample.job, sample.model->solid(), notices).front().grid();
    Engine engine({Backend::cpu, method, 1, {}});
    const Route route = route_for(*sample.model, {grid, Order::potential}, method);
    const std::unique_ptr<ZonedSum> sum = route.main().start(engine, sample.model, Order::potential);
    const Blocks blocks = route.main().blocks(grid.points);
    IdleLane lane;
    std::vector<double> spare;
    std::vector<OnIon> on_ion;
    terms(constants, fmt::format("planning {}", what),
          route.main().outline.cost.per_point.planning * static_cast<double>(product(grid.points)), best_seconds([&] {
            for (std::int64_t n = 0; n < blocks.count(); ++n) sum->sum_block(lane, grid, blocks[n], spare, on_ion);
          }));
  }

  double term_seconds_ = seconds_of(square_plan(Order::potential, random_charges(plan_charges, 4))) / pairs;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("give a folder on the disk to time, and the potmap program.");
  const ThreadScope one_core(1);
  const Report report;
  report.kernels();
  report.mesh();
  report.planning();
  report.tables();
  report.files(std::filesystem::path(argv[1]) / "measure_costs.tmp", argv[2]);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
