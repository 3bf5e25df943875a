#!/usr/bin/env python3
"""Checks the syntax of each source file by itself, since compiling a folder as one unit hides a missing include."""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def commands_for(unit: dict[str, str]) -> list[list[str]]:
    """One for each source of an entry in compile_commands.json that is a folder's unit."""
    words = shlex.split(unit["command"])
    flags = words[: words.index("-o")]
    sources = re.findall(r'#include "(.*)"', Path(unit["file"]).read_text())
    return [[*flags, "-O0", "-fsyntax-only", "-w", source] for source in sources]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a folder with compile_commands.json")
    build = parser.parse_args().build
    units = [each for each in json.loads((build / "compile_commands.json").read_text()) if "/Unity/" in each["file"]]
    commands = [command for unit in units if "/host/" in unit["file"] for command in commands_for(unit)]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = sum(status != 0 for status in pool.map(subprocess.call, commands))
    print(f"{len(commands) - failures} of {len(commands)} files compile alone")
    return 1 if failures or not commands else 0


if __name__ == "__main__":
    sys.exit(main())
