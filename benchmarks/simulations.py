"""The mean over a trajectory against one frame, and a fit against one map."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
from harness import BUILD, Benchmark, output_of, ratio_row
from jobs import displaced_salt


def trajectory_file(bench: Benchmark, count: int) -> Path:
    lattice, at, charges = displaced_salt((14, 14, 14))
    random, elements = np.random.default_rng(1), np.where(charges > 0, "Na", "Cl")
    heading = f'{len(at)}\nLattice="{" ".join(map(str, lattice.ravel()))}" Properties=species:S:1:pos:R:3\n'
    path = bench.folder / "trajectory.xyz"
    with path.open("w") as file:
        for _ in range(count):
            positions = (at @ lattice + random.normal(0, 0.1, at.shape)).tolist()
            file.write(heading)
            file.writelines(f"{e} {x:.8f} {y:.8f} {z:.8f}\n" for e, (x, y, z) in zip(elements, positions, strict=True))
    return path


def frames(bench: Benchmark) -> None:
    crystal = {"file": str(trajectory_file(bench, 100))}
    job = {"smearing": 1, "tolerance": 1e-6, "maps": [{"name": "m", "cells": [1, 1, 1], "spacing": 1}]}
    jobs = [bench.save(f"frames-{n}", job | {"crystal": crystal | {"frames": {"to": n}}}) for n in (1, 10, 100)]
    (one, _), (_, less), (mean, more) = bench.side_by_side(*(partial(bench.run, each) for each in jobs), rounds=3)
    ratio_row("The mean of 100 frames of 21,952 ions, against one", f"{mean:.2f} and {one:.2f} s", mean / one, 15)
    ratio_row("  its memory, against that of 10 frames", f"{more:.0f} and {less:.0f} MB", more / less, 1.2)


def fit(bench: Benchmark) -> None:
    job = bench.salt_job((4, 4, 4), 100)
    bench.run(job)
    grid = bench.folder / "LOCPOT"
    output_of(BUILD / "potmap", "export", bench.out / "m.h5", "-o", grid)
    command = BUILD / "potmap", "fit", grid, "--radii", "Na=1.2,Cl=1.6", "--backend", bench.backend
    (one, _), (fitted, _) = bench.side_by_side(partial(bench.run, job), partial(bench.timed, *command))
    ratio_row("A fit of 512 atoms on 10^6 points, against one map", f"{fitted:.2f} and {one:.2f} s", fitted / one, 10)
