#!/usr/bin/env bash
# Installs what is missing, builds build/potmap, and runs it with these arguments; with none, on the default job.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

require "${build_packages[@]}"
provide_cuda
[[ -x $root/build/potmap ]] || echo "Building potmap. The first time, this takes a few minutes." >&2
build build -- potmap_program
(($#)) && exec "$root/build/potmap" "$@"

"$root/build/potmap" run "$root/configs/nacl_001.yaml"
echo "Look at nacl_001/above-1.png, or open nacl_001/above-1.xmf in ParaView." >&2
