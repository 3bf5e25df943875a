"""Looks for cliffs: seeded mixes of cell, shape, grid, smearing, tolerance and size, by their time for each point."""

from __future__ import annotations

import subprocess
from typing import Any

import numpy as np
from cliffs import OPEN_AXES
from harness import BUILD, Benchmark, row, table
from jobs import Json

SEEDS, SHOWN, LONGEST_SECONDS = 100, 12, 10
REPEATS = (1, 1, 1), (3, 3, 3), (7, 7, 7), (12, 12, 12), (1, 1, 60), (20, 20, 1)
SHAPES = "bulk", "background", "vacancy", "repeated vacancy", "face", *OPEN_AXES
SMEARINGS: tuple[Any, ...] = None, None, 0.3, 1.0, {"Na": 0.4, "Cl": 0.9}
POINTS = {1: 100_000, 2: 700, 3: 80}


def pick(random: np.random.Generator, choices: tuple[Any, ...]) -> Any:
    return choices[random.integers(len(choices))]


def mix(bench: Benchmark, seed: int) -> tuple[str, Json, int]:
    """A description, the job and its points."""
    random = np.random.default_rng(seed)
    repeats, shape, smearing = pick(random, REPEATS), pick(random, SHAPES), pick(random, SMEARINGS)
    tolerance, dimensions = pick(random, (1e-12, 1e-9, 1e-6)), pick(random, (1, 2, 2, 3, 3))
    is_tilted, has_field = random.random() < 0.5, random.random() < 0.25
    crystal: Json = {"file": str(bench.salt_file(repeats))}
    job: Json = {"crystal": crystal, "tolerance": tolerance} | ({"smearing": smearing} if smearing else {})
    if shape in OPEN_AXES:
        crystal["periodic"] = OPEN_AXES[shape]
    elif shape == "background":
        crystal |= {"charges": {"Na": 1, "Cl": -0.9}, "background": True}
    elif shape == "face":
        job["shape"] = {"cuts": [{"miller": [0, 0, 1], "compensate": True}]}
    elif shape.endswith("vacancy"):
        repeat = {"repeat": [[1, 0, 0], [0, 1, 0]]} if shape.startswith("repeated") else {}
        job["defects"] = [{"remove": {"element": element}} | repeat for element in ("Na", "Cl")]
    axes = np.diag(5.64 * np.array(repeats))
    if is_tilted:
        axes = axes @ np.linalg.qr(random.normal(size=(3, 3)))[0]
    quantities = ["potential", "field"] if has_field else ["potential"]
    grid = {"origin": [0.3, 0.5, 0.7], "axes": axes[-dimensions:].tolist(), "points": POINTS[dimensions]}
    job["maps"] = [{"name": "m", **grid, "quantities": quantities}]
    words = (
        " x ".join(map(str, repeats)) + " cells",
        shape,
        f"{'tilted' if is_tilted else 'aligned'} {dimensions}-D {quantities[-1]}",
        f"smearing {smearing}" if smearing else "point charges",
        f"{tolerance:g}",
    )
    return ", ".join(words), job, POINTS[dimensions] ** dimensions


def sweep(bench: Benchmark) -> None:
    found = []
    for seed in range(SEEDS):
        what, job, points = mix(bench, seed)
        command = BUILD / "potmap", "run", bench.save("mix", job), "-o", bench.out, "--backend", bench.backend
        try:
            seconds, memory = bench.timed("timeout", LONGEST_SECONDS, *command)
            found.append((seconds / points, f"{seed}: {what}", f"{seconds:.2f} s; {memory:.0f} MB"))
        except subprocess.CalledProcessError as error:
            timed_out = error.returncode == 124
            found.append((np.inf, f"{seed}: {what}", "stopped" if timed_out else error.stderr.splitlines()[-1]))
    table("The slowest mixes", "Figures", "Microseconds for each point")
    for each, what, figures in sorted(found, reverse=True)[:SHOWN]:
        row(what, figures, f"{1e6 * each:.1f}")
    row(f"The median of {SEEDS}", "", f"{1e6 * np.median([each for each, _, _ in found]):.1f}")
