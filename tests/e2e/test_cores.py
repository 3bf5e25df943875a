"""Many threads, and the limits that a machine sets on them."""

import os

import numpy as np
import pytest
from helpers import ROOT, SURFACE, lasting, read, wait_until, write_job

PYROPE = {"crystal": {"file": str(ROOT / "benchmarks" / "pyrope.cif")}}


@pytest.mark.parametrize(("variable", "value"), [("OMP_NUM_THREADS", "1,4"), ("SLURM_CPUS_PER_TASK", "1")])
def test_the_environment_limits_the_cores(potmap, variable, value):
    free = {"OMP_NUM_THREADS": "", "SLURM_CPUS_PER_TASK": "many"}
    if potmap.json("devices", env=free)["cpu"]["cores"] == 1:
        pytest.skip("needs two cores")
    cpu = potmap.json("devices", env=free | {variable: value})["cpu"]
    assert (cpu["cores"], cpu["limited_by"]) == (1, variable)


@pytest.mark.parametrize("storage", [{}, {"compression": 6}])
def test_a_long_run_starts_the_threads_that_are_asked_for(potmap, storage):
    job = write_job(SURFACE, {"name": "m", **lasting(potmap, SURFACE, {"above": {"height": 1}}, 60), **storage})
    with potmap.start("run", job, "--method", "direct", "--threads", 32, "--backend", "cpu") as process:
        try:
            wait_until(lambda: len(os.listdir(f"/proc/{process.pid}/task")) >= 32, process)
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("solid", "grid"),
    [
        (PYROPE, {"cells": [1, 1, 1], "points": 256}),
        (SURFACE, {"above": {"height": 1, "cells": [100, 100]}, "points": 4096}),
        (SURFACE, {"above": {"height": 1}, "points": [2003, 1999], "compression": 6}),
    ],
)
def test_32_threads_give_the_bits_of_one(potmap, solid, grid):
    job = write_job(solid, {"name": "m", **grid})
    potmap("run", job, "--threads", 32, "--backend", "cpu")
    potmap("run", job, "--threads", 1, "--backend", "cpu", "-o", "alone")
    assert np.array_equal(read("job/m.h5"), read("alone/m.h5"))
