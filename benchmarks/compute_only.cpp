// Prints the seconds that a job's first map takes from its file to its last value, table included, with no writing.
#include <chrono>

#include "host/job/job.h"
#include "host/map/sums.h"

int main(int argc, char** argv) try {
  using namespace potmap;
  if (argc != 3) refuse("usage", "compute_only JOB cpu|cuda");
  Notices notices;
  Engine engine({std::string(argv[2]) == "cuda" ? Backend::cuda : Backend::cpu, Method::automatic, 0, {}});
  const auto start = std::chrono::steady_clock::now();
  Job job = read_one(argv[1], {}, notices);
  const SharedModel model = make_model(std::move(job.problem), notices);
  const MapSpec map = place_maps(job, model->solid()).at(0);
  MapSum sum(engine, model, map.grid(), map.order());
  sum.run([](const BlockValues&) {});
  fmt::print("{}\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
