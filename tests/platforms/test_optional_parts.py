"""An optional part that is half installed never stops the build. The stand-ins lack what such installations do."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def write(path, text, executable=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755 if executable else 0o644)
    return path


def configure(folder, prefix, *options):
    """With the prefix's programs first on the PATH."""
    environment = {**os.environ, "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}"}
    command = ["cmake", "-S", ROOT, "-B", folder / "build", "-G", "Ninja", "-DPOTMAP_CUDA=OFF", *options]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def build_rules(folder, prefix, *options):
    done = configure(folder, prefix, *options)
    assert done.returncode == 0, done.stderr
    return (folder / "build" / "build.ninja").read_text()


@pytest.fixture
def mpi_without_headers(tmp_path):
    """Open MPI's wrapper as Debian's ParaView leaves it: it names a folder of headers that is not there."""
    prefix = tmp_path / "mpi"
    answers = f"""#!/bin/sh
case $1 in
  -showme:compile) echo -I{prefix}/include ;;
  -showme:incdirs) echo {prefix}/include ;;
  -showme:link) echo -lm ;;
  -showme:libdirs) echo {prefix}/lib ;;
  *) exit 1 ;;
esac
"""
    write(prefix / "bin" / "mpicc", answers, executable=True)
    return prefix


def test_mpi_without_headers_is_left_out(tmp_path, mpi_without_headers):
    wrapper = f"-DMPI_C_COMPILER={mpi_without_headers}/bin/mpicc"
    assert "POTMAP_WITH_MPI" not in build_rules(tmp_path, mpi_without_headers, wrapper)
    assert "libopenmpi-dev" in configure(tmp_path, mpi_without_headers, "-DPOTMAP_MPI=ON").stderr


@pytest.mark.parametrize("conda", [True, False])
def test_a_parallel_hdf5_without_its_mpi_gives_way_to_the_systems(tmp_path, conda):
    prefix = tmp_path / "environment"
    write(prefix / "include" / "hdf5.h", "#include <mpi_that_is_missing.h>\n")
    write(prefix / "lib/cmake/hdf5/hdf5-config.cmake", "find_package(MPIThatIsMissing REQUIRED)\n")
    write(prefix / "bin" / "h5pcc", f"#!/bin/sh\necho cc -I{prefix}/include -lhdf5\n", executable=True)
    if conda:
        (prefix / "conda-meta").mkdir()
        write(prefix / "lib/cmake/fmt/fmt-config.cmake", 'message(FATAL_ERROR "conda lent its fmt")\n')
    assert str(prefix) not in build_rules(tmp_path, prefix, "-DPOTMAP_MPI=OFF")


@pytest.mark.skipif(not os.environ.get("NVCC"), reason="needs a CUDA compiler")
def test_a_cuda_compiler_that_cannot_compile_is_left_out(tmp_path):
    script = f"""#!/bin/sh
case "$*" in
  *.cu*) echo "cicc: not found" >&2; exit 127 ;;
  *) exec "{os.environ["NVCC"]}" "$@" ;;
esac
"""
    nvcc = write(tmp_path / "cuda" / "bin" / "nvcc", script, executable=True)
    options = "-DPOTMAP_CUDA=AUTO", "-DPOTMAP_MPI=OFF", f"-DCMAKE_CUDA_COMPILER={nvcc}"
    assert "without_cuda.cpp" in build_rules(tmp_path, tmp_path / "cuda", *options)
    assert "cicc" in (tmp_path / "build" / "trials" / "CUDA.log").read_text()
