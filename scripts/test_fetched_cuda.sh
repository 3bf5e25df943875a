#!/usr/bin/env bash
# Tests scripts/run.sh as on a machine with an NVIDIA driver and no toolkit, on a copy of the last commit. It hides the
# system's toolkit in a mount namespace, so it needs the right to make one.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone --quiet "$root" "$work/potmap"
mkdir "$work/bin"
export PATH=$work/bin:$PATH

# run_with_driver VERSION ARGUMENT...
run_with_driver() {
  printf '#!/bin/sh\necho %s\n' "$1" >"$work/bin/nvidia-smi"
  chmod +x "$work/bin/nvidia-smi"
  shift
  # shellcheck disable=SC2016
  env -u CUDACXX -u CUDA_PATH -u CUDA_HOME unshare --mount --map-root-user bash -ec '
    for toolkit in /usr/local/cuda*/; do [[ ! -d $toolkit ]] || mount -t tmpfs none "$toolkit"; done
    for nvcc in $(type -aP nvcc); do mount --bind /dev/null "$nvcc"; done
    exec "$@"' - "$work/potmap/scripts/run.sh" "$@" 2>&1
}

run_with_driver 535.216.01 devices | tee "$work/said"
grep -q "series 580" "$work/said"
grep -q "built without CUDA" "$work/said"

run_with_driver 580.95.05 --version
grep -q "$work/potmap/.cuda/" "$work/potmap/build/build.ninja"
{ "$work/potmap/build/potmap" devices --test || true; } | grep "built with CUDA 13"
