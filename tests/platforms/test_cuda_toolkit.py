"""The build takes the toolkit of the CUDA compiler that it uses. scripts/test_platforms.sh names a compiler in NVCC."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
NVCC = os.environ.get("NVCC")
TOO_OLD = "echo Cuda compilation tools, release 11.8, V11.8.89"

pytestmark = pytest.mark.skipif(not NVCC, reason="needs a CUDA compiler")


@pytest.fixture(scope="module")
def toolkit():
    """Where the compiler itself says that it lies."""
    steps = subprocess.run([NVCC, "--dryrun", "-E", "-x", "cu", os.devnull], capture_output=True, text=True, check=True)
    return Path(re.search(r"^#\$ TOP=(.*)", steps.stderr, re.MULTILINE)[1]).resolve()


@pytest.fixture
def wrapper(tmp_path):
    return write_nvcc(tmp_path / "wrapper", f'exec "{NVCC}" "$@"')


def write_nvcc(prefix, command):
    script = prefix / "bin" / "nvcc"
    script.parent.mkdir(parents=True)
    script.write_text(f"#!/bin/sh\n{command}\n")
    script.chmod(0o755)
    return script


def toolkit_taken(folder, first_on_path, *options, **variables):
    """Configures a project of cmake/cuda.cmake alone, so that no .cuda in the checkout takes part."""
    shutil.copy(ROOT / "cmake" / "cuda.cmake", folder)
    (folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.25)\nproject(trial CXX)\ninclude(cuda.cmake)\n"
    )
    environment = {name: value for name, value in os.environ.items() if not name.startswith("CUDA")} | variables
    environment["PATH"] = f"{first_on_path.parent}:{environment['PATH']}"
    command = ["cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja", "-DPOTMAP_CUDA=AUTO", *options]
    subprocess.run(command, env=environment, check=True)
    cache = (folder / "build" / "CMakeCache.txt").read_text()
    taken = re.search(r"^POTMAP_CUDA_TOOLKIT:INTERNAL=(.*)", cache, re.MULTILINE)[1]
    return Path(taken).resolve() if taken else None


def test_a_wrapper_on_the_path_leads_to_the_toolkit_until_cuda_is_turned_off(tmp_path, wrapper, toolkit):
    assert toolkit_taken(tmp_path, wrapper) == toolkit
    assert toolkit_taken(tmp_path, wrapper, "-DPOTMAP_CUDA=OFF") is None


@pytest.mark.parametrize("options", ["", " -ccbin g++"])
def test_cudacxx_wins_over_the_path(tmp_path, wrapper, toolkit, options):
    old = write_nvcc(tmp_path / "old", TOO_OLD)
    assert toolkit_taken(tmp_path, old, CUDACXX=f"{wrapper}{options}") == toolkit


def test_cmakes_own_option_wins_over_the_path(tmp_path, wrapper, toolkit):
    old = write_nvcc(tmp_path / "old", TOO_OLD)
    assert toolkit_taken(tmp_path, old, f"-DCMAKE_CUDA_COMPILER={wrapper}") == toolkit


def test_a_chosen_compiler_that_is_too_old_borrows_no_other_toolkit(tmp_path, wrapper):
    old = write_nvcc(tmp_path / "old", TOO_OLD)
    assert toolkit_taken(tmp_path, wrapper, CUDACXX=str(old)) is None
