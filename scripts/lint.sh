#!/usr/bin/env bash
# Formatting, linters and the type checker, for all code in the tree.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

require "${build_packages[@]}" "${test_packages[@]}" "${lint_packages[@]}"
python_tools test
python_tools lint

git ls-files -z '*.cpp' '*.h' '*.cu' '*.cuh' '*.inl' | xargs -0 clang-format --dry-run --Werror
shellcheck --external-sources scripts/*.sh .ci/run
.venv/bin/ruff check .
.venv/bin/ruff format --check .
.venv/bin/mypy

# clang-tidy cannot read files for nvcc. It sees the kernel through the emulator.
cmake -S . -B build-lint -G Ninja -DPOTMAP_TESTS=ON -DPOTMAP_BENCHMARKS=ON >/dev/null
.venv/bin/python scripts/compile_alone.py build-lint
sed -i 's/ -fschedule-insns//' build-lint/compile_commands.json
sed -n 's/^ *"file": "\(.*\.c[px][px]\)".*/\1/p' build-lint/compile_commands.json | sort -u |
  xargs -d '\n' -P "$(nproc)" -n 1 clang-tidy --quiet -p build-lint 2> >(grep -v "warnings\? generated" >&2)
python_headers=$(.venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("include"))')
hdf5_headers=$(pkg-config --cflags-only-I hdf5-serial | sed 's/^-I//; s/ .*//')
clang-tidy --quiet python/core.cpp tests/fuzz/entry.cpp tests/package/consumer/main.cpp kernels/cuda/without_cuda.cpp -- \
  -std=c++20 -I. -Iinclude -DFUZZ_TARGET=read_job -isystem "$python_headers" -isystem "$hdf5_headers" \
  -isystem "$(.venv/bin/python -m nanobind --include_dir)"
