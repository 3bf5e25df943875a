#!/usr/bin/env bash
# Fuzzes the job, points and structure readers with libFuzzer, ASan and UBSan, seeded by the project's own files.
# Usage: scripts/fuzz.sh [SECONDS for each reader, 600] [READER...]
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

seconds=${1:-600}
readers=("${@:2}")
((${#readers[@]})) || readers=(job points structure)

require "${build_packages[@]}" "${test_packages[@]}" clang libclang-rt-dev
build build-fuzz -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DPOTMAP_CUDA=OFF -DPOTMAP_MPI=OFF \
  -DPOTMAP_TESTS=ON -DPOTMAP_SANITIZE=fuzzer-no-link,address,undefined -- fuzz_job fuzz_points fuzz_structure

shopt -s nullglob
for reader in "${readers[@]}"; do
  case $reader in
    job) seeds=(configs/*.yaml tests/data/*.yaml) ;;
    points) seeds=(configs/*.csv tests/data/*.csv) ;;
    *) seeds=(configs/*.cif tests/data/*.{cif,POSCAR,xyz}) ;;
  esac
  corpus=build-fuzz/corpus/$reader
  mkdir -p "$corpus"
  cp "${seeds[@]}" tests/fuzz/findings/"$reader"* "$corpus"
  "build-fuzz/fuzz_$reader" "$corpus" -max_total_time="$seconds" -max_len=4096 -timeout=20 -rss_limit_mb=4000 \
    -dict=tests/fuzz/words.dict -artifact_prefix="build-fuzz/$reader-" -verbosity=0 -print_funcs=0 -print_final_stats=1
done
