#!/usr/bin/env bash
# Makes the wheel that holds the whole product, with every library that it needs and their notices, in the given folder
# (default: dist). It runs on Debian or a system like it, and is for the Python that builds it.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

require "${build_packages[@]}" python3-venv python3-dev
POTMAP_FETCH_CUDA=${POTMAP_FETCH_CUDA:-1} provide_cuda
python_tools wheel
export PATH=$root/.venv/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# An MPI library works only with its own launcher, so the wheel has none.
pip wheel --quiet --disable-pip-version-check --no-deps --no-build-isolation --wheel-dir "$work/plain" \
  --config-settings build-dir=build-wheel --config-settings cmake.define.POTMAP_MPI=OFF "$root"
python "$root/scripts/repair_wheel.py" repair --wheel-dir "$work/repaired" "$work"/plain/*.whl 2>"$work/log" || {
  cat "$work/log" >&2
  exit 1
}
wheel unpack --dest "$work/unpacked" "$work"/repaired/*.whl >/dev/null
toolkit=$(sed -n 's/^POTMAP_CUDA_TOOLKIT:INTERNAL=//p' "$root/build-wheel/CMakeCache.txt")
python "$root/scripts/add_notices.py" "$work"/unpacked/* "$toolkit"
mkdir -p "${1:-$root/dist}"
wheel pack --dest-dir "${1:-$root/dist}" "$work"/unpacked/*
