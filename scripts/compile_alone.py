#!/usr/bin/env python3
"""Checks the syntax of each source file by itself, since compiling a folder as one unit hides a missing include.

The library headers that nearly every file gets are precompiled, which saves most of the time.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

USUAL_HEADERS = (
    "algorithm array atomic cmath filesystem functional map memory numeric optional set span string variant vector "
    "fmt/format.h fmt/ranges.h"
)


def sources_by_flags(build: Path) -> dict[tuple[str, ...], list[str]]:
    """From the entries of compile_commands.json that are the units of the host's folders."""
    sources: dict[tuple[str, ...], list[str]] = {}
    for unit in json.loads((build / "compile_commands.json").read_text()):
        if "/Unity/" in unit["file"] and "/host/" in unit["file"]:
            words = shlex.split(unit["command"])
            flags = (*words[: words.index("-o")], "-O0", "-w")
            sources.setdefault(flags, []).extend(re.findall(r'#include "(.*)"', Path(unit["file"]).read_text()))
    return sources


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a folder with compile_commands.json")
    build = parser.parse_args().build
    commands = []
    for number, (flags, sources) in enumerate(sources_by_flags(build).items()):
        header = build / f"usual{number}.h"
        header.write_text("".join(f"#include <{name}>\n" for name in USUAL_HEADERS.split()))
        subprocess.run([*flags, "-x", "c++-header", header, "-o", f"{header}.gch"], check=True)
        commands += [[*flags, "-include", header, "-fsyntax-only", source] for source in sources]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = sum(status != 0 for status in pool.map(subprocess.call, commands))
    print(f"{len(commands) - failures} of {len(commands)} files compile alone")
    return 1 if failures or not commands else 0


if __name__ == "__main__":
    sys.exit(main())
