"""Shapes, grids and analyses of large cells, against their plainest form."""

from __future__ import annotations

import json
import os
import sys
from functools import partial
from pathlib import Path

import numpy as np
from harness import BUILD, Benchmark, installed, output_of, ratio_row, row
from jobs import CONFIGS, Json

TOLERANCES = 1e-12, 1e-6
OPEN_AXES = {"slab": [True, True, False], "wire": [True, False, False], "cluster": [False, False, False]}


def salt(bench: Benchmark, cells: int, tolerance: float, form: str | None = None) -> Json:
    crystal: Json = {"file": str(bench.salt_file((cells, cells, cells)))}
    return {"crystal": crystal | ({"periodic": OPEN_AXES[form]} if form else {}), "tolerance": tolerance}


def variants(bench: Benchmark, tolerance: float) -> dict[str, tuple[Json, float]]:
    """Each is 192^3 points over 13,824 ions, with its target."""
    cell = {"name": "m", "cells": [1, 1, 1], "points": 192}
    bulk = salt(bench, 12, tolerance) | {"maps": [cell]}
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    tilted = {"name": "m", "axes": (12 * 5.64 * turn).tolist(), "points": 192}
    return {
        "in bulk": (bulk, 1),
        "with an added ion": (bulk | {"defects": [{"add": [35.25] * 3, "element": "Li", "charge": 1}]}, 1.3),
        "with a vacancy": (bulk | {"defects": [{"remove": {"element": "Cl", "near": [34] * 3}}]}, 1.3),
        **{f"as a {form}": (bulk | salt(bench, 12, tolerance, form), 2 if form == "slab" else 3) for form in OPEN_AXES},
        "on a tilted grid": (bulk | {"maps": [tilted]}, 3),
        "smeared by 1 A": (bulk | {"smearing": 1}, 2),
    }


def shapes(bench: Benchmark) -> None:
    for tolerance in TOLERANCES:
        cases = variants(bench, tolerance)
        jobs = [bench.save(name, job) for name, (job, _) in cases.items()]
        (bulk, _), *others = bench.side_by_side(*(partial(bench.run, job) for job in jobs))
        for (name, (_, target)), (seconds, memory) in zip(list(cases.items())[1:], others, strict=True):
            what = f"192^3 over 13,824 ions {name} at {tolerance:g}, against the bulk"
            ratio_row(what, f"{seconds:.2f} and {bulk:.2f} s; {memory:.0f} MB", seconds / bulk, target)


def open_sites(bench: Benchmark) -> None:
    def sites(cells: int, tolerance: float, form: str | None) -> partial[tuple[float, float]]:
        job: Path = bench.save(f"sites-{cells}-{form}", salt(bench, cells, tolerance, form))
        return partial(bench.timed, BUILD / "potmap", "sites", job, "--backend", bench.backend, "--json")

    for tolerance in TOLERANCES:
        (bulk, _), (slab, _) = bench.side_by_side(sites(20, tolerance, None), sites(20, tolerance, "slab"), rounds=3)
        what = f"`sites` on a slab of 64,000 ions at {tolerance:g}, against the bulk"
        ratio_row(what, f"{slab:.2f} and {bulk:.2f} s", slab / bulk, 3)
    for form in OPEN_AXES:
        (few, _), (many, memory) = bench.side_by_side(sites(13, 1e-12, form), sites(28, 1e-12, form), rounds=3)
        what = f"`sites` on a {form} of 175,616 ions, against 17,576"
        ratio_row(what, f"{many:.2f} and {few:.2f} s; {memory:.0f} MB", many / few, 12)


def open_maps(bench: Benchmark) -> None:
    for form in (None, *OPEN_AXES):
        volume = {"maps": [{"name": "m", "cells": [1, 1, 1], "spacing": 0.5}]}
        jobs = [bench.save(f"map-{cells}", salt(bench, cells, 1e-12, form) | volume) for cells in (13, 28)]
        (few, _), (many, memory) = bench.side_by_side(*(partial(bench.run, job) for job in jobs), rounds=3)
        what = f"A map of a {form or 'bulk cell'} of 175,616 ions, against 17,576"
        ratio_row(what, f"{many:.2f} and {few:.2f} s; {memory:.0f} MB", many / few, 12)


FMM_SITES = """
import sys, time, fmm3dpy, numpy as np
ions = np.loadtxt(sys.argv[1], skiprows=2, usecols=(1, 2, 3, 4)).T.copy()
start = time.perf_counter()
fmm3dpy.lfmm3d(eps=float(sys.argv[2]), sources=ions[:3], charges=ions[3], pg=1)
print(time.perf_counter() - start)
"""


def cluster_sites(bench: Benchmark) -> None:
    """potmap's whole process, against FMM3D's call alone."""
    what = "`sites` on a cluster of 195,112 ions at {:g}, against FMM3D, one core each"
    one_core = "taskset", "--cpu-list", min(os.sched_getaffinity(0))
    for tolerance in TOLERANCES:
        if not installed("fmm3dpy"):
            row(what.format(tolerance), "skipped, as fmm3dpy is not installed", "", "", "")
            continue
        job = salt(bench, 29, tolerance, "cluster")
        command = BUILD / "potmap", "sites", bench.save("cluster", job), "--backend", "cpu", "--json"
        ours, memory = bench.timed(*one_core, *command)
        theirs = float(output_of(*one_core, sys.executable, "-c", FMM_SITES, job["crystal"]["file"], tolerance))
        ratio_row(what.format(tolerance), f"{ours:.1f} and {theirs:.1f} s; {memory:.0f} MB", ours / theirs, 0.5)


def terminations(bench: Benchmark) -> None:
    """The displacements leave the first two cells polar. Only a face that is not polar gets an energy."""
    command = BUILD / "potmap", "surfaces", "--miller", 0, 0, 1, "--json"
    files = [bench.salt_file(repeats) for repeats in ((12, 12, 12), (24, 24, 30), (13, 13, 13))]
    with_energy = [
        any(cut["surface_energy"] is not None for cut in json.loads(output_of(*command, file))["terminations"])
        for file in files
    ]
    if with_energy != [False, False, True]:
        raise RuntimeError("these cells no longer give the work that the rows name")
    few, many, costly = (
        seconds for seconds, _ in bench.side_by_side(*(partial(bench.timed, *command, f) for f in files), rounds=3)
    )
    ratio_row("`surfaces` on 138,240 ions, against 13,824", f"{many:.2f} and {few:.2f} s", many / few, 12)
    what = "`surfaces` on 17,576 ions with an energy, against 13,824 without"
    row(what, f"{costly:.2f} and {few:.2f} s", f"{costly / few:.0f}", "", "")


def distant_defects(bench: Benchmark) -> None:
    vacancies = [{"remove": {"element": "Na", "near": [place] * 3}} for place in (0, 22.56)]
    command = BUILD / "potmap", "extrema", "--backend", bench.backend
    for tolerance in TOLERANCES:
        bulk = {"crystal": {"preset": "NaCl"}, "tolerance": tolerance}
        jobs = [bench.save(f"vacancies-{n}", bulk | {"defects": vacancies[:n]}) for n in (1, 2)]
        (one, _), (two, _) = bench.side_by_side(*(partial(bench.timed, *command, job) for job in jobs), rounds=3)
        what = f"`extrema` with two distant vacancies at {tolerance:g}, against one"
        ratio_row(what, f"{two:.2f} and {one:.2f} s", two / one, 3)


def pores(bench: Benchmark, structure: Path) -> None:
    """The target is that for Cu-BTC."""
    volume = {"name": "m", "cells": [1, 1, 1], "points": 106}
    for tolerance in TOLERANCES:
        job = bench.save("framework", {"crystal": {"file": str(structure)}, "tolerance": tolerance, "maps": [volume]})
        search = partial(bench.timed, BUILD / "potmap", "extrema", job, "--clearance", 2.5, "--backend", bench.backend)
        (whole, _), (seconds, _) = bench.side_by_side(partial(bench.run, job), search)
        what = f"`extrema --clearance 2.5` on {structure.stem} at {tolerance:g}, against its 106^3 map"
        ratio_row(what, f"{seconds:.2f} and {whole:.2f} s", seconds / whole, 15)


def charged_rows() -> dict[str, Json]:
    """Small maps whose time goes to their tables."""
    step = [{"miller": [-1, 0, -4], "at": 0.371105, "whole": True}, {"miller": [0, 1, 0], "at": 0, "whole": True}]
    shapes_by_title = {
        "An oblique step on calcite (104)": {
            "crystal": {"file": str(CONFIGS / "calcite.cif")},
            "shape": {"cuts": [{"miller": [1, 0, 4], "at": 0.2578, "whole": True}], "carve": [step]},
        },
        "SrTiO3 (1 0 25)": {
            "crystal": {"preset": "perovskite"},
            "shape": {"cuts": [{"miller": [1, 0, 25], "compensate": True}]},
        },
    }
    maps = [{"name": "m", "above": {"height": 2, "size": 20}, "points": 81}]
    return {
        f"{title} at {tolerance:g}": {**solid, "tolerance": tolerance, "maps": maps}
        for title, solid in shapes_by_title.items()
        for tolerance in TOLERANCES
    }
