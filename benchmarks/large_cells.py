"""Disordered cells of thousands of ions."""

from __future__ import annotations

import importlib.util
import json
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import BUILD, Benchmark, installed, output_of, ratio_row, row, seconds_of
from jobs import CASES, VOLT, displaced_salt


def sites(bench: Benchmark) -> None:
    files = [bench.salt_file(repeats) for repeats in ((3, 3, 3), (6, 6, 7), (13, 14, 14))]
    command = BUILD / "potmap", "sites", "--backend", bench.backend, "--json"
    small, middle, large = bench.side_by_side(*(partial(bench.timed, *command, file) for file in files), rounds=3)
    ratio_row("`sites` on 2,016 ions, against 216", f"{middle[0]:.2f} and {small[0]:.2f} s", middle[0] / small[0], 15)
    ratio_row("`sites` on 20,384 ions, against 2,016", f"{large[0]:.2f} s", large[0] / middle[0], 15)
    ratio_row("  peak memory in MB on 2,016 ions", f"{large[1]:.0f} MB on 20,384", middle[1], 1000)
    if not installed("pymatgen"):
        return
    ewald: Any = importlib.import_module("pymatgen.analysis.ewald")
    core: Any = importlib.import_module("pymatgen.core")

    lattice, at, charges = displaced_salt((6, 6, 7))
    structure = core.Structure(lattice, ["Na+" if q > 0 else "Cl-" for q in charges], at)
    start = time.perf_counter()
    energy = ewald.EwaldSummation(structure).total_energy
    theirs = time.perf_counter() - start
    difference = abs(json.loads(output_of(*command, files[1]))["energy"] / energy - 1)
    ratio_row(
        "`sites` on 2,016 ions, against pymatgen's EwaldSummation",
        f"{theirs:.0f} s; energies differ by {difference:.0e}",
        middle[0] / theirs,
        0.05,
    )


def mesh(bench: Benchmark, program: Path) -> None:
    """Whole processes. The other program writes raw doubles, and does not wait for the disk."""
    for tolerance in (1e-12, 1e-6):
        for cells, points in ((6, 168), (12, 216), (14, 252)):
            job, file = (
                bench.salt_job((cells, cells, cells), points, tolerance),
                bench.salt_file((cells, cells, cells)),
            )
            other = partial(bench.timed, program, "map", file, tolerance, points, bench.folder / "raw")
            (theirs, _), (ours, memory) = bench.side_by_side(other, partial(bench.run, job))
            apart = np.abs(bench.stored() / VOLT - np.fromfile(bench.folder / "raw").reshape((points,) * 3).T)
            if not np.quantile(apart, 0.99) < 10 * tolerance:
                raise RuntimeError("the two programs do not give the same map")
            what = f"{points}^3 over {8 * cells**3:,} ions at {tolerance:g}, against mesh Ewald"
            figures = f"{ours:.2f} and {theirs:.2f} s; {memory:.0f} MB; dry run {bench.estimate(job):.2f} s"
            ratio_row(what, figures, ours / theirs, 0.5)
        sites = [partial(bench.timed, program, "sites", file, tolerance, mesh) for mesh in (48, 64, 80, 96, 120)]
        command = BUILD / "potmap", "sites", file, "--tolerance", tolerance, "--backend", bench.backend, "--json"
        (ours, _), *others = bench.side_by_side(partial(bench.timed, *command), *sites)
        theirs = min(seconds for seconds, _ in others)
        what = f"`sites` on 21,952 ions at {tolerance:g}, against mesh Ewald at its best mesh"
        ratio_row(what, f"{ours:.2f} and {theirs:.2f} s", ours / theirs, 1)


def large(bench: Benchmark) -> None:
    jobs = (
        bench.salt_job((6, 6, 6), 168),
        bench.salt_job((12, 12, 15), [336, 336, 420]),
        bench.salt_job((6, 6, 6), 362),
    )
    small, *larger = bench.side_by_side(*(partial(bench.run, job) for job in jobs), rounds=3)
    for what, (seconds, memory), target in zip(("ions at the same spacing", "points"), larger, (12, 11), strict=True):
        figures = f"{seconds:.2f} and {small[0]:.2f} s; {memory:.0f} MB"
        ratio_row(f"Ten times the {what}, from 168^3 over 1,728 ions", figures, seconds / small[0], target)
    seconds, memory = bench.run(bench.salt_job((29, 29, 29), 400))
    ratio_row("Peak MB for 400^3 over 195,112 ions", f"{seconds:.1f} s", memory, 2000)


def clearance(bench: Benchmark) -> None:
    salt = json.loads(bench.salt_job((14, 14, 14), 252).read_text())
    for what, job in (("256^3 of pyrope", CASES["pyrope"].job()), ("252^3 over 21,952 ions", salt)):
        both = {**job, "radii": "ionic", "maps": [{**job["maps"][0], "quantities": ["potential", "clearance"]}]}
        jobs = bench.save("alone", job), bench.save("both", both)
        (alone, _), (seconds, memory) = bench.side_by_side(*(partial(bench.run, each) for each in jobs))
        ratio_row(
            f"{what} with the clearance, against without", f"{seconds:.2f} and {alone:.2f} s", seconds / alone, 2.2
        )
        ratio_row("  its peak memory in MB", "", memory, 256)


def forces(bench: Benchmark) -> None:
    what = "Forces on 21,952 ions at 1e-5 from Python, against a step of OpenMM's CPU PME"
    if not (installed("potmap._core") and installed("openmm")):
        row(what, "skipped, as a module is not installed", "", "", "")
        return
    module: Any = importlib.import_module("potmap")
    openmm: Any = importlib.import_module("openmm")
    lattice, at, charges = displaced_salt((14, 14, 14))
    system, coulomb = openmm.System(), openmm.NonbondedForce()
    system.setDefaultPeriodicBoxVectors(*(lattice / 10))
    coulomb.setNonbondedMethod(openmm.NonbondedForce.PME)
    coulomb.setEwaldErrorTolerance(1e-5)
    for charge in charges:
        system.addParticle(1)
        coulomb.addParticle(float(charge), 1, 0)
    system.addForce(coulomb)
    contexts = []
    for cutoff in (1.0, 1.4, 1.8):  # nm; the quickest counts
        coulomb.setCutoffDistance(cutoff)
        platform = openmm.Platform.getPlatformByName("CPU")
        contexts.append(openmm.Context(system, openmm.VerletIntegrator(1e-6), platform))
        contexts[-1].setPositions(at @ lattice / 10)
    elements, compute = ["Na" if q > 0 else "Cl" for q in charges], module.Compute(backend=bench.backend)

    def make_and_sum() -> tuple[float, float]:
        start = time.perf_counter()
        crystal = module.Crystal.from_arrays(lattice, elements, at, charges, tolerance=1e-5)
        return time.perf_counter() - start, seconds_of(lambda: crystal.sites(compute, forces=True))

    def step() -> tuple[float, float]:
        return 0, min(seconds_of(partial(context.getIntegrator().step, 1)) for context in contexts)

    step()
    (making, ours), (_, theirs) = bench.side_by_side(make_and_sum, step)
    figures = f"{ours:.3f} and {theirs:.3f} s; making the crystal takes {making:.3f} s more"
    ratio_row(what, figures, ours / theirs, 1)
