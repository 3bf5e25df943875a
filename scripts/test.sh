#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Those that need a GPU, ParaView or MPI are skipped without it,
# unless POTMAP_REQUIRE names it, as in POTMAP_REQUIRE="gpu paraview mpi".
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

require "${build_packages[@]}" "${test_packages[@]}"
provide_cuda
[[ -z $(find_nvcc) ]] || python_tools ptx
python_tools test &
echo "Building potmap and its tests." >&2
build build -DPOTMAP_TESTS=ON --
wait $!
ctest --test-dir build --parallel "$(nproc)" --output-on-failure
.venv/bin/python -m pytest tests/e2e --numprocesses "$(nproc)" --quiet
