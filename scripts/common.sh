# shellcheck shell=bash disable=SC2034
# What the other scripts share: the packages that they need, and how to build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(
  g++ cmake ninja-build pkg-config libhdf5-dev libcli11-dev libyaml-cpp-dev libhwy-dev nlohmann-json3-dev libfmt-dev
  gemmi-dev libsymspg-dev libeigen3-dev libboost-dev libdeflate-dev libxxhash-dev libcairo2-dev
  fonts-dejavu-core
)
test_packages=(libgtest-dev python3-venv)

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

# Installs scripts/requirements-NAME.txt into .venv, unless it is there already.
python_tools() {
  local list=$root/scripts/requirements-$1.txt stamp=$root/.venv/$1.installed
  [[ -x $root/.venv/bin/pip ]] || python3 -m venv "$root/.venv"
  cmp -s "$list" "$stamp" && return
  "$root/.venv/bin/pip" install --quiet --disable-pip-version-check --no-compile -r "$list" >&2
  cp "$list" "$stamp"
}
