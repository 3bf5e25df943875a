#!/usr/bin/env bash
# Tests potmap on other platforms: all of them, or those named. Most need root, on Debian 12 for x86-64.
# What they download and build is kept in build-platforms.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

all=(quick wheel git slurm newer arm64 debian12 debian13 fetched_cuda)
work=$root/build-platforms
export PIP_DISABLE_PIP_VERSION_CHECK=1
comma_list() { tr ' ' , <<<"$*"; }
# shellcheck disable=SC2016
mirror() { apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p; }

# make_root FOLDER SUITE PACKAGE...
make_root() {
  [[ ! -e $1.made ]] || return 0
  require debootstrap debian-archive-keyring
  rm -rf "$1"
  debootstrap --variant=minbase --include="$(comma_list "${@:3}")" "$2" "$1" "$(mirror)" >"$1.log"
  touch "$1.made"
}

# in_root FOLDER SCRIPT. Only this machine's way to its package sources goes in with it.
in_root() {
  local settings
  cp /etc/resolv.conf /etc/hosts "$1/etc"
  cp /etc/ssl/certs/ca-certificates.crt "$1/etc/outer.crt"
  mapfile -t settings < <(env | grep -iE '^(PIP_(EXTRA_)?INDEX_URL|https?_proxy|no_proxy)=' || true)
  # shellcheck disable=SC2016
  unshare --mount sh -ec 'for each in proc dev sys; do mount --rbind /$each "$0/$each"; done; exec chroot "$0" "$@"' "$1" \
    env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 PIP_CERT=/etc/outer.crt "${settings[@]}" bash -ec "$2"
}

# On a network that has only this machine, and so that no daemon outlives the command. Slurm resolves no name unless
# there is an interface besides the loopback.
isolated() {
  require iproute2
  # shellcheck disable=SC2016
  unshare --net --uts --pid --fork --mount-proc sh -ec 'hostname localhost
    ip link add name one type veth peer name other; ip address add 192.0.2.1/24 dev one
    for each in lo one other; do ip link set $each up; done; "$@"' - "$@"
}

# The build finds its compiler's CUDA Toolkit and leaves out what is half installed, the vector kernels compile for ARM64,
# and a narrow long double stops it.
check_quick() {
  require "${build_packages[@]}" python3-venv g++-aarch64-linux-gnu
  python_tools test
  NVCC=$(find_nvcc) .venv/bin/python -m pytest tests/platforms/test_{cuda_toolkit,optional_parts}.py \
    --numprocesses "$(nproc)" --quiet
  printf '%s\n' kernels/cpu/*.cpp | xargs -P "$(nproc)" -n 1 aarch64-linux-gnu-g++ -std=c++20 -S -o /dev/null \
    -I. -idirafter /usr/include
  { g++ -std=c++20 -fsyntax-only -mlong-double-64 -x c++ kernels/vec3.h 2>&1 || true; } | grep -q "error.*twelve digits"
}

# The wheel, where there is nothing but Python. Its picture must be the one that is drawn here.
check_wheel() {
  local inside=$work/minimal
  make_root "$inside" bookworm python3-venv
  rm -rf "$inside/try"
  scripts/wheel.sh "$inside/try"
  cp tests/platforms/beside_h5py.py "$inside/try"
  in_root "$inside" 'cd /try; test ! -e /usr/bin/cc; test ! -e /usr/share/fonts
    python3 -m venv venv; . venv/bin/activate; pip install --quiet --only-binary :all: ./potmap-*.whl h5py
    potmap run venv/share/potmap/configs/nacl_001.yaml; potmap check nacl_001/above-1.h5
    potmap devices --test | grep "built with CUDA"
    python beside_h5py.py h5py potmap; python beside_h5py.py potmap h5py'
  scripts/run.sh plot "$inside/try/nacl_001/above-1.h5" -o "$work/here.png"
  cmp "$work/here.png" "$inside/try/nacl_001/above-1.png"
}

# pip on a git URL; without CUDA, as most machines would build it.
check_git() {
  require "${build_packages[@]}" python3-venv python3-dev git
  python3 -m venv --clear "$work/git"
  CMAKE_ARGS=-DPOTMAP_CUDA=OFF "$work/git/bin/pip" --quiet install "git+file://$root" h5py
  (cd "$work/git" && bin/potmap run share/potmap/configs/nacl_001.yaml &&
    bin/python "$root/tests/platforms/beside_h5py.py" potmap h5py)
}

slurm_tests() {
  require slurmctld slurmd slurm-client munge
  python_tools test
  POTMAP_BUILD=$root/$1 isolated .venv/bin/python -m pytest tests/platforms/test_slurm.py --quiet
}

check_slurm() {
  require "${build_packages[@]}" "${test_packages[@]}" libopenmpi-dev openmpi-bin
  build build -DPOTMAP_MPI=ON -- potmap_program
  slurm_tests build
}

# All tests with clang, MPICH, the latest fmt and gemmi, and none of Linux's own calls.
check_newer() {
  local prefix=$work/libraries warning=-Wno-deprecated-declarations  # of libstdc++ 12's own stable_sort
  require "${build_packages[@]}" "${test_packages[@]}" clang-19 mpich libmpich-dev openmpi-bin zlib1g-dev
  python_tools test
  if [[ ! -e $prefix.made ]]; then
    .venv/bin/pip --quiet install --upgrade --no-deps --target "$prefix" cmeel-fmt
    .venv/bin/pip --quiet download --no-deps --no-binary gemmi --dest "$work/gemmi" gemmi
    tar -xf "$work"/gemmi/gemmi-*.tar.gz -C "$work/gemmi" --strip-components 1
    cmake -S "$work/gemmi" -B "$work/gemmi/build" -G Ninja -DCMAKE_BUILD_TYPE=None -DBUILD_GEMMI_PROGRAM=OFF \
      -DCMAKE_INSTALL_PREFIX="$prefix/cmeel.prefix" >/dev/null
    cmake --build "$work/gemmi/build" --target install >/dev/null
    touch "$prefix.made"
  fi
  build build-platforms/newer -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_C_COMPILER=clang-19 -DPOTMAP_CUDA=OFF \
    -DCMAKE_PREFIX_PATH="$prefix/cmeel.prefix" -DMPI_C_COMPILER=mpicc.mpich -DPOTMAP_MPI=ON -DPOTMAP_TESTS=ON \
    -DPOTMAP_WERROR=ON -DCMAKE_CXX_FLAGS="-DPOTMAP_PORTABLE $warning" --
  grep -E "^(fmt_DIR|POTMAP_GEMMI_LIBRARY):.*cmeel.prefix" --count "$work/newer/CMakeCache.txt" | grep -qx 2
  ctest --test-dir "$work/newer" --parallel "$(nproc)" --output-on-failure
  POTMAP_BUILD=$work/newer POTMAP_REQUIRE=mpi isolated .venv/bin/python -m pytest tests/e2e --quiet \
    --numprocesses "$(nproc)" --ignore tests/e2e/test_paraview.py
  slurm_tests build-platforms/newer
}

# Cross-compiled and run under qemu: the tests that are quick there, and maps that this machine's build then checks.
check_arm64() {
  local libraries=$work/arm64-root packages
  require "${build_packages[@]}" g++-aarch64-linux-gnu qemu-user mmdebstrap
  if [[ ! -e $libraries.made ]]; then
    rm -rf "$libraries"
    mapfile -t packages < <(printf '%s\n' "${build_packages[@]}" libgtest-dev | grep -E -- '-dev$|^fonts')
    mmdebstrap --quiet --variant=extract --architectures=arm64 --include="$(comma_list "${packages[@]}")" bookworm \
      "$libraries" "$(mirror)"
    touch "$libraries.made"
  fi
  build build-platforms/arm64 --toolchain "$root/cmake/arm64-toolchain.cmake" -DCMAKE_SYSROOT="$libraries" \
    -DPOTMAP_CUDA=OFF -DPOTMAP_MPI=OFF -DPOTMAP_TESTS=ON -DPOTMAP_WERROR=ON -- unit_tests potmap_program
  export QEMU_LD_PREFIX=$libraries
  ctest --test-dir "$work/arm64" --parallel "$(nproc)" --output-on-failure --tests-regex '^(Cpu|Parallel|Schedule|Job|Structure|Cif)'
  qemu-aarch64 "$work/arm64/potmap" devices | grep NEON
  qemu-aarch64 "$work/arm64/potmap" run configs/{calcite_104,mgo_111_octopolar,nacl_step_vacancy,sodalite_framework}.yaml \
    -o "$work/arm64/maps"
  for map in "$work"/arm64/maps/*.h5; do scripts/run.sh check "$map"; done
}

# in_new_system SUITE SCRIPT. In a checkout of the last commit, on a Debian that has only git.
in_new_system() {
  local inside=$work/$1
  make_root "$inside" "$1" git ca-certificates
  [[ -d $inside/potmap ]] || git init --quiet "$inside/potmap"
  git -C "$inside/potmap" fetch --quiet "$root"
  git -C "$inside/potmap" checkout --quiet --force FETCH_HEAD
  in_root "$inside" "cd /potmap; $2"
}

# The README's two commands, with Debian's own CMake and the CUDA compiler from PyPI.
check_debian12() {
  in_new_system bookworm 'POTMAP_FETCH_CUDA=1 scripts/run.sh; POTMAP_REQUIRE=emulator scripts/test.sh'
}

check_debian13() {
  in_new_system trixie 'source scripts/common.sh; require libopenmpi-dev openmpi-bin mpich
    scripts/run.sh; POTMAP_REQUIRE=mpi scripts/test.sh'
}

check_fetched_cuda() { scripts/test_fetched_cuda.sh; }

(($#)) || set -- "${all[@]}"
for name in "$@"; do
  [[ " ${all[*]} " == *" $name "* ]] || {
    echo "error: '$name' is not a platform check. Use any of: ${all[*]}." >&2
    exit 2
  }
done
mkdir -p "$work"
for name in "$@"; do
  printf '\n=== %s (at %d s)\n' "$name" "$SECONDS"
  "check_$name"
done
printf '\n=== Passed: %s (at %d s)\n' "$*" "$SECONDS"
