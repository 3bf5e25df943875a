#include "host/cli/processes.h"

#ifdef POTMAP_WITH_MPI
#include <mpi.h>
#endif

#include <chrono>
#include <cstdlib>
#include <numeric>
#include <thread>

#include "host/base/error.h"

namespace potmap::cli {
namespace {

#ifdef POTMAP_WITH_MPI
class MpiCluster final : public Cluster {
 public:
  MpiCluster() {
    int threading = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  MpiCluster(const MpiCluster&) = delete;
  MpiCluster& operator=(const MpiCluster&) = delete;
  ~MpiCluster() override { MPI_Finalize(); }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  [[nodiscard]] std::vector<std::string> exchange(const std::string& own) const override {
    // MPI's own wait spins, and would take a core from the ranks that are still working.
    MPI_Request arrival = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_WORLD, &arrival);
    for (int all_here = 0; MPI_Test(&arrival, &all_here, MPI_STATUS_IGNORE), all_here == 0;)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));

    const int length = static_cast<int>(own.size());
    std::vector<int> lengths(size_), starts(size_);
    MPI_Allgather(&length, 1, MPI_INT, lengths.data(), 1, MPI_INT, MPI_COMM_WORLD);
    std::exclusive_scan(lengths.begin(), lengths.end(), starts.begin(), 0);
    std::string all(starts.back() + lengths.back(), '\0');
    MPI_Allgatherv(own.data(), length, MPI_CHAR, all.data(), lengths.data(), starts.data(), MPI_CHAR, MPI_COMM_WORLD);
    std::vector<std::string> said(size_);
    for (int rank = 0; rank < size_; ++rank) said[rank] = all.substr(starts[rank], lengths[rank]);
    return said;
  }

 private:
  int rank_ = 0, size_ = 1;
};
#endif

}  // namespace

std::unique_ptr<Cluster> join_processes() {
#ifdef POTMAP_WITH_MPI
  // Starting MPI takes longer than most maps, so it is left alone unless a launcher is at work.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") || std::getenv("PMIX_RANK")) return std::make_unique<MpiCluster>();
#else
  if (const char* size = std::getenv("OMPI_COMM_WORLD_SIZE"); size && std::string(size) != "1")
    refuse("mpirun", "this potmap was built without MPI. Build it with Open MPI installed, or run it alone.");
#endif
  return std::make_unique<Cluster>();
}

}  // namespace potmap::cli
