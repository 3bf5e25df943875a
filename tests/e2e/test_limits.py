"""Past a limit, the refusal needs little memory and little work: these run under caps on both."""

import json
import resource
from pathlib import Path

import pytest
from helpers import DATA, SALT

LINE = "maps: [{name: m, axes: [[1, 0, 0]], points: 2}]\n"
NACL = "crystal: {preset: NaCl}\n"
FROM_FILE = "crystal: {file: structure}\n" + LINE
CIF = (DATA / "wurtzite.cif").read_text()
CUBE = [{"miller": [s * (a == 0), s * (a == 1), s * (a == 2)], "at": 500} for a in range(3) for s in (1, -1)]
ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}, *a{n - 1}]\n" for n in range(1, 28))
GENERAL_SITES = "".join(f"O{n} O-2 0.{n + 10001} 0.{3 * n + 20002} 0.{7 * n + 30003} 1\n" for n in range(2000))

CASES = {
    "size": (NACL + "#" * 68_000_000, "", "limit of 64 MB"),
    "brackets": ("[" * 3_000_000, "", "nested"),
    "blocks": ("- " * 100_000, "", "nested"),
    "aliases": (ALIASES, "", "aliases expand"),
    "counted ions": (FROM_FILE, "c\n1\n9 0 0\n0 9 0\n0 0 9\nNa Cl\n999999999 1\nDirect\n", "200000 ions"),
    "frame": (FROM_FILE, "99999999999\n\nNa 0 0 0\n", "200000 ions"),
    "expanded ions": (
        FROM_FILE,
        (DATA / "mixed_perovskite.cif").read_text().replace("P m 3", "F m 3").replace("3.905", "300") + GENERAL_SITES,
        "200000 ions",
    ),
    "operators": (FROM_FILE, CIF.replace("x,y,z\n", "x,y,z\n" * 100_000, 1), "limit is 1536"),
    "miller": (NACL + "shape: {cuts: [{miller: [1000000, 1, 0]}]}\n" + LINE, "", "-100 to 100"),
    "planes": (json.dumps({**SALT, "shape": {"cuts": CUBE * 11}}), "", "64"),
    "cluster": (json.dumps({**SALT, "shape": {"cuts": CUBE}}), "", "limit is 4e+06"),
    "shells": (NACL + "summation: {shells: 5000}\n" + LINE, "", "limit is 2e+07"),
    "table": (NACL + "shape: {cuts: [{miller: [1, 0, 100]}, {miller: [0, 1, 100]}]}\n" + LINE, "", "limits are"),
    "far corner": (
        json.dumps(
            {
                **SALT,
                "shape": {"cuts": CUBE[::2]},
                "maps": [{"name": "m", "origin": [1e6] * 3, "cells": [1] * 3, "points": 2}],
            }
        ),
        "",
        "limits are",
    ),
    "points": (NACL + "maps: [{name: m, cells: [1, 1, 1], points: 1000000000}]", "", "2^40"),
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (5, 5))


@pytest.mark.parametrize("case", CASES)
def test_a_job_past_a_limit(potmap, case):
    job, structure, words = CASES[case]
    Path("job.yaml").write_text(job)
    Path("structure").write_text(structure)
    potmap.refuses("run", "job.yaml", "--backend", "cpu", words=[words], preexec_fn=capped)


def test_too_many_shells(potmap):
    potmap.refuses("madelung", "NaCl", "--shells", 10**9, words=["100000"], preexec_fn=capped)
    potmap.refuses("madelung", "NaCl", "--shells", 900, "--dimension", 9, words=["too many"], preexec_fn=capped)
    potmap.refuses("madelung", "CsCl", "--shells", 900, words=["limit"], preexec_fn=capped)
