#!/usr/bin/env bash
# Tests what users install, outside the checkout: the .deb's contents, and the wheel.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

require "${build_packages[@]}" "${test_packages[@]}" git dpkg-dev file python3-dev
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python3 -m venv "$work/venv"
"$work/venv/bin/pip" install --quiet --disable-pip-version-check --no-compile \
  -r scripts/requirements-test.txt -r scripts/requirements-package.txt &
installing=$!

build build -- potmap_program potmap
cpack --config build/CPackConfig.cmake -B "$work" >/dev/null
dpkg-deb --extract "$work"/potmap_*.deb "$work/deb"
job=$work/deb/usr/share/potmap/configs/nacl_001.yaml
cd "$work"
deb/usr/bin/potmap run "$job" -o from-deb
deb/usr/bin/potmap check from-deb/above-1.h5
cmake -S "$root/tests/package/consumer" -B consumer -G Ninja -DCMAKE_PREFIX_PATH="$work/deb/usr" >/dev/null
cmake --build consumer >/dev/null
consumer/consumer

"$root/scripts/wheel.sh" wheels
wait "$installing"
venv/bin/pip install --quiet --disable-pip-version-check wheels/potmap-*.whl
venv/bin/python -c 'import sys, potmap; print(potmap.run(sys.argv[1], "from-wheel"))' "$job"
deb/usr/bin/potmap check from-wheel/above-1.h5
venv/bin/python -m pytest "$root/tests/package" --numprocesses "$(nproc)" --quiet
