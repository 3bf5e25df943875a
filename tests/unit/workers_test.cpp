// Maps have work for many threads, however few cores run the test.
#include <chrono>
#include <condition_variable>
#include <mutex>

#include "host/store/chunks.h"
#include "kernels/parallel.h"
#include "tests/support/crystals.h"

namespace potmap::testing {
namespace {

/// How many threads hold a block of the job's map at once. Each waits with its first until all have one.
int threads_with_a_block(const std::string& yaml, int threads) {
  const ReadyJob job = job_from(yaml);
  Engine engine({Backend::cpu, Method::automatic, threads, {}});
  MapSum sum(engine, job.model, job.maps[0].grid(), Order::potential);
  std::mutex mutex;
  std::condition_variable arrival;
  int arrived = 0;
  const auto wait_for_all = [&](const BlockValues&) {
    std::unique_lock lock(mutex);
    ++arrived;
    arrival.notify_all();
    arrival.wait_for(lock, std::chrono::minutes(2), [&] { return arrived == threads; });
    throw Cancelled();
  };
  EXPECT_THROW(sum.run(wait_for_all), Cancelled);
  return arrived;
}

TEST(Workers, AVolumeOfGarnetHasWorkFor32) {
  EXPECT_EQ(threads_with_a_block("{crystal: {file: '" TESTS_FOLDER "/../benchmarks/pyrope.cif'},"
                                 " maps: [{name: m, cells: [1, 1, 1], points: 256}]}",
                                 32),
            32);
}

std::string above_salt(const std::string& plane) {
  return "{crystal: {preset: NaCl}, shape: {cuts: [{miller: [0, 0, 1], at: 0}]}, maps: [{name: m, " + plane + "}]}";
}

TEST(Workers, ALargePlaneHasWorkFor32) {
  EXPECT_EQ(threads_with_a_block(above_salt("above: {height: 1, cells: [100, 100]}, points: 4096"), 32), 32);
}

TEST(Workers, ThoseWithoutABlockHelpToCompress) {
  const ReadyJob job = job_from(above_salt("above: {height: 1}, points: [2003, 1999]"));
  Engine engine({Backend::cpu, Method::automatic, 32, {}});
  MapSum sum(engine, job.model, job.maps[0].grid(), Order::potential);
  ASSERT_LT(sum.blocks().count(), 24);
  const Chunking chunking(sum.blocks().size, 1);
  std::atomic<int> compressing = 0;
  sum.run([&](const BlockValues& part) {
    TaskLog log;
    (void)chunking.pack(part.block.size, std::as_bytes(part.values), sizeof(double), part.threads);
    compressing += log.loops().at(0).workers;
  });
  EXPECT_GE(compressing, 24);
}

}  // namespace
}  // namespace potmap::testing
