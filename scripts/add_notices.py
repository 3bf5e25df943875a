"""Adds to an unpacked wheel the notices of all the code that it holds and that is not potmap's own."""

import argparse
import re
import subprocess
from importlib import metadata
from pathlib import Path

# Compiled into the program, so that no file in the wheel tells of them.
BUILT_IN = (
    "fonts-dejavu-core",
    "gemmi-dev",
    "libboost-dev",
    "libcli11-dev",
    "libeigen3-dev",
    "libfmt-dev",
    "libhdf5-dev",
    "libhwy-dev",
    "nlohmann-json3-dev",
)
INTRODUCTION = """\
This wheel holds the following software of others, each under the terms in the file of its name.

Those with a source package are Debian's builds, unchanged but for the libraries' file names and search paths. Their
source is that package at that version: 'apt-get source NAME=VERSION' fetches it, and Debian's snapshot archive keeps
every version. The shared libraries lie in potmap.libs, where you may replace them with builds of your own.

"""


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def package_of(library: Path) -> str:
    """auditwheel puts a hash of the contents into the name: libz-1a2b3c4d.so.1.2.13."""
    original = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name)
    machine = output_of("gcc", "-print-multiarch").strip()
    return output_of("dpkg-query", "--search", f"*/lib/{machine}/{original}").split(":")[0]


def debian_notices(packages: set[str]) -> tuple[dict[str, str], list[str]]:
    """Each package's copyright file, with the licences that those refer to; and a line on each."""
    texts, lines = {}, []
    for package in sorted(packages):
        texts[package] = Path("/usr/share/doc", package, "copyright").read_text(errors="replace")
        source = output_of("dpkg-query", "--show", "--showformat=${source:Package}=${source:Version}\n", package)
        lines.append(f"{package}: source package {source.split()[0]}")
    referred = set(re.findall(r"common-licenses/([\w.-]*\w)", " ".join(texts.values())))
    for licence in Path("/usr/share/common-licenses").iterdir():
        if licence.name in referred:
            texts[f"common-licenses/{licence.name}"] = licence.read_text()
    return texts, lines


def nanobind_notices() -> dict[str, str]:
    files = {file.name: Path(file.locate()) for file in metadata.files("nanobind") or []}
    return {"nanobind": files["LICENSE"].read_text(), "robin-map": files["robin_map.h"].read_text().split("*/")[0]}


def cuda_notices(toolkit: Path) -> dict[str, str]:
    """A toolkit has its agreement at the top, and NVIDIA's wheels have it in their metadata."""
    patterns = "EULA.txt", "*/nvidia_cuda_runtime-*/**/License.txt", "../../nvidia_cuda_runtime-*/**/License.txt"
    agreements = [file for pattern in patterns for file in toolkit.glob(pattern)]
    thrust = [*toolkit.glob("include/**/thrust/version.h")]
    if not agreements or not thrust:
        raise SystemExit(f"error: {toolkit} lacks its licence agreement or Thrust. Install the whole CUDA Toolkit.")
    apache = Path("/usr/share/common-licenses/Apache-2.0").read_text()
    return {"cuda-runtime": agreements[0].read_text(), "thrust": thrust[0].read_text().split("*/")[0] + apache}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path, help="the unpacked wheel")
    parser.add_argument("toolkit", help="the folder of the CUDA Toolkit that built it; empty if none did")
    arguments = parser.parse_args()

    bundled = {library.name: package_of(library) for library in sorted((arguments.wheel / "potmap.libs").iterdir())}
    texts, lines = debian_notices({*bundled.values(), *BUILT_IN})
    others = nanobind_notices() | (cuda_notices(Path(arguments.toolkit)) if arguments.toolkit else {})
    lines += [*others, "", *(f"{library} is from {package}" for library, package in bundled.items())]
    texts |= others | {"README": INTRODUCTION + "\n".join(lines) + "\n"}
    (information,) = arguments.wheel.glob("*.dist-info")
    for name, text in texts.items():
        file = information / "licenses" / f"{name}.txt"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)


if __name__ == "__main__":
    main()
