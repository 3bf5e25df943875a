#!/usr/bin/env bash
# The C++ tests under ASan with UBSan, and those with threads under TSan. Both include the emulated CUDA backend.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

require "${build_packages[@]}" "${test_packages[@]}"
python_tools test
options=(-DPOTMAP_TESTS=ON -DPOTMAP_MPI=OFF -DCMAKE_CUDA_ARCHITECTURES=75-virtual)

build build-asan "${options[@]}" -DPOTMAP_SANITIZE=address,undefined --
# These three take a quarter of the time, for digits and sizes. Others run the same code.
ctest --test-dir build-asan --parallel "$(nproc)" --output-on-failure \
  --exclude-regex '^(Paper.LimitsInOneToTwelve|Tiled.WideDistant|RockSalt.RandomCuts)'

build build-tsan "${options[@]}" -DPOTMAP_SANITIZE=thread --
# GCC 12's TSan cannot start where the kernel spreads addresses widely.
plain_addresses=(setarch -R)
"${plain_addresses[@]}" true 2>/dev/null || plain_addresses=()
"${plain_addresses[@]}" ctest --test-dir build-tsan --parallel "$(nproc)" --output-on-failure \
  --tests-regex '^(emulated|Cpu.Any|Parallel|Tiled.Wide|Library.Values|Mesh.HasTheSameBits)'

# The writer's threads meet only in the program itself.
export LSAN_OPTIONS=suppressions=$root/tests/leaks.supp:print_suppressions=0
for folder in build-asan build-tsan; do
  POTMAP_BUILD=$root/$folder "${plain_addresses[@]}" .venv/bin/python -m pytest tests/e2e/test_maps.py --quiet \
    --numprocesses "$(nproc)"
done
