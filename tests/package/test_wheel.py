"""What the wheel holds besides the module."""

import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import potmap
import pytest

PREFIX = Path(sys.prefix)
FILES = metadata.files("potmap")


def command(*arguments, folder=None):
    done = subprocess.run([PREFIX / "bin" / "potmap", *arguments], capture_output=True, text=True, cwd=folder, env={})
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_command_runs_the_examples(tmp_path):
    assert command("--version").split() == ["potmap", potmap.__version__]
    command("run", PREFIX / "share/potmap/configs/calcite_104.yaml", "-o", "maps", folder=tmp_path)
    assert next(tmp_path.glob("maps/*.png")).read_bytes().startswith(b"\x89PNG")
    assert (PREFIX / "share/potmap/paraview_view.py").is_file()
    assert "built without CUDA" not in command("devices")


@pytest.mark.parametrize("binary", [r"potmap\.scripts/potmap$", r"potmap/_core.*\.so$"])
def test_it_takes_only_the_basic_libraries_from_the_system(binary):
    (file,) = (file for file in FILES if re.search(binary, str(file)))
    found = re.findall(r"(lib[\w+]+)\S* => (\S+)", subprocess.check_output(["ldd", file.locate()], text=True))
    from_system = {name for name, path in found if "potmap.libs" not in path}
    assert len(found) > len(from_system)
    # All of these are in the manylinux standard.
    assert from_system <= {"libc", "libm", "libstdc++", "libgcc_s", "libz", "libresolv"}


def test_every_bundled_library_has_its_notice():
    notices = {file.stem: file for file in FILES if "licenses" in file.parts}
    for wanted, words in [("libcairo2", "Lesser"), ("libhdf5-dev", "HDF Group"), ("fonts-dejavu-core", "Bitstream")]:
        assert words in notices[wanted].read_text()
    assert {"LGPL-2.1", "cuda-runtime", "nanobind"} <= set(notices)
    packages = dict(re.findall(r"(\S+) is from (\S+)", notices["README"].read_text()))
    assert set(packages) == {file.name for file in FILES if file.parts[0] == "potmap.libs"}
    assert {"libcairo2", "libgomp1"} <= set(packages.values()) <= set(notices)


def test_the_module_runs_the_command_which_finds_its_examples_and_manual(tmp_path):
    as_module = [sys.executable, "-m", "potmap"]
    subprocess.run([*as_module, "examples"], cwd=tmp_path, env={}, check=True)
    assert command("sites", "configs/recipes/lihof4.cif", folder=tmp_path).startswith("LiHoF4")
    assert subprocess.run([*as_module, "sites", "nothing"], cwd=tmp_path, env={}).returncode == 2
    for page in (PREFIX / "share/doc/potmap").rglob("*.md"):
        for link in re.findall(r"\]\((?!http|#)([^)#]*)", page.read_text()):
            assert (page.parent / link).exists(), (page.name, link)
