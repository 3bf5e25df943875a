# shellcheck shell=bash disable=SC2034
# What the other scripts share: the packages that they need, and how to build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(
  g++ cmake ninja-build pkg-config libhdf5-dev libcli11-dev libyaml-cpp-dev libhwy-dev nlohmann-json3-dev libfmt-dev
  gemmi-dev libsymspg-dev libeigen3-dev libboost-dev libdeflate-dev libxxhash-dev libcairo2-dev
  zlib1g-dev fonts-dejavu-core
)
test_packages=(libgtest-dev python3-venv poppler-utils)
lint_packages=(git clang-format clang-tidy shellcheck libbenchmark-dev python3-dev)

# Installs the Debian packages that are missing. On any other system it names them, and leaves the finding to CMake.
require() {
  local missing=() package sudo=()
  if ! command -v dpkg-query >/dev/null; then
    [[ -e $root/build/cmake_install.cmake ]] || echo "potmap needs your system's equivalents of these Debian packages: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing ${missing[*]}" >&2
  if ! { "${sudo[@]}" apt-get update -qq &&
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"; } >&2; then
    echo "error: these packages are missing, and could not be installed: ${missing[*]}" >&2
    return 1
  fi
}

# build FOLDER [CMAKE_OPTION...] -- [TARGET...]
# Standard output is left to the program. Progress shows on a terminal; elsewhere only a failure does.
build() {
  local folder=$root/$1 options=() log
  shift
  while [[ $1 != -- ]]; do
    options+=("$1")
    shift
  done
  shift
  if [[ ! -e $folder/cmake_install.cmake ]] || ((${#options[@]})); then
    log=$(CMAKE_GENERATOR=Ninja cmake -S "$root" -B "$folder" "${options[@]}" 2>&1) || {
      echo "$log" >&2
      return 1
    }
    grep "No CUDA" <<<"$log" >&2 || true
  fi
  if [[ -t 2 ]]; then
    cmake --build "$folder" --parallel "$(nproc)" ${1:+--target "$@"} >&2
  else
    log=$(cmake --build "$folder" --parallel "$(nproc)" ${1:+--target "$@"} 2>&1) || {
      echo "$log" >&2
      return 1
    }
  fi
}

# Prints the CUDA compiler that CMake will take, if there is one that is new enough.
find_nvcc() {
  local nvcc release
  for nvcc in "${CUDACXX:-}" "$root"/.cuda/nvidia/cu13/bin/nvcc "${CUDA_PATH:-}/bin/nvcc" "$(command -v nvcc)" /usr/local/cuda/bin/nvcc; do
    [[ -x $nvcc ]] || continue
    release=$("$nvcc" --version | sed -n 's/.*release \([0-9.]*\).*/\1/p')
    printf '12.8\n%s\n' "$release" | sort --version-sort --check=quiet && echo "$nvcc"
    return 0
  done
}

# With an NVIDIA driver and no usable toolkit, installs the CUDA compiler from PyPI into .cuda. If that cannot be done,
# it says why, and potmap is built for the CPU. POTMAP_FETCH_CUDA=1 does it without a driver, and 0 never. Nor does it
# when CUDACXX is set, as CMake would take no other compiler.
provide_cuda() {
  local fetch=${POTMAP_FETCH_CUDA:-} driver toolkit=$root/.cuda.partial/nvidia/cu13
  [[ $fetch != 0 && -z ${CUDACXX:-} && -z $(find_nvcc) ]] || return 0
  if [[ $fetch != 1 ]]; then
    driver=$(nvidia-smi --query-gpu=driver_version --format=csv,noheader 2>/dev/null | head -n 1) || true
    [[ $driver =~ ^[0-9] ]] || driver=$(grep -osE -m 1 ' [0-9]{3}\.[0-9.]+' /proc/driver/nvidia/version | tr -d ' ') || true
    [[ $driver =~ ^[0-9] ]] || return 0
    if ((${driver%%.*} < 580)); then
      echo "Building for the CPU only: the CUDA compiler on PyPI needs an NVIDIA driver of series 580 or later, and" \
        "this one is $driver. Update it, or install the CUDA Toolkit 12.8." >&2
      return 0
    fi
  fi
  echo "Installing NVIDIA's CUDA compiler from PyPI into $root/.cuda." >&2
  rm -rf "$root/.cuda.partial"
  if ! { require python3-venv && make_venv &&
    "$root/.venv/bin/pip" install --quiet --disable-pip-version-check --target "$root/.cuda.partial" \
      -r "$root/scripts/requirements-cuda.txt" >&2; }; then
    echo "Building for the CPU only, as that failed. POTMAP_FETCH_CUDA=0 stops these attempts." >&2
    return 0
  fi
  # A wheel cannot hold links, and nvcc and CMake look for these.
  ln -s lib "$toolkit/lib64"
  ln -s libcudart.so.13 "$toolkit/lib/libcudart.so"
  mv -T "$root/.cuda.partial" "$root/.cuda"
  # An earlier build has noted that there is no toolkit, or an old one.
  [[ ! -e $root/build/CMakeCache.txt ]] || cmake -B "$root/build" -S "$root" -U 'CUDA*' -U POTMAP_NVCC >/dev/null
}

make_venv() { [[ -x $root/.venv/bin/pip ]] || python3 -m venv "$root/.venv"; }

# Installs scripts/requirements-NAME.txt into .venv, unless it is there already.
python_tools() {
  local list=$root/scripts/requirements-$1.txt stamp=$root/.venv/$1.installed
  make_venv
  cmp -s "$list" "$stamp" && return
  "$root/.venv/bin/pip" install --quiet --disable-pip-version-check --no-compile -r "$list" >&2
  cp "$list" "$stamp"
}
