#pragma once

#include <memory>

#include "potmap/potmap.h"

namespace potmap::cli {

/// The processes that mpirun or srun started together with this one; otherwise just this one.
std::unique_ptr<Cluster> join_processes();

}  // namespace potmap::cli
