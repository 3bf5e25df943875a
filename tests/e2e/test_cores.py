"""Many threads, and the limits that a machine sets on them."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, SURFACE, read, write_job

PYROPE = {"crystal": {"file": str(ROOT / "benchmarks" / "pyrope.cif")}}


@pytest.mark.parametrize(("variable", "value"), [("OMP_NUM_THREADS", "1,4"), ("SLURM_CPUS_PER_TASK", "1")])
def test_the_environment_limits_the_cores(potmap, variable, value):
    free = {"OMP_NUM_THREADS": "", "SLURM_CPUS_PER_TASK": "many"}
    if potmap.json("devices", env=free)["cpu"]["cores"] == 1:
        pytest.skip("needs two cores")
    cpu = potmap.json("devices", env=free | {variable: value})["cpu"]
    assert (cpu["cores"], cpu["limited_by"]) == (1, variable)


def running_threads(process):
    try:
        return sum(") R " in stat.read_text() for stat in Path(f"/proc/{process}/task").glob("*/stat"))
    except (FileNotFoundError, ProcessLookupError):  # one has just ended
        return 0


def most_threads(potmap, *arguments):
    """That are ready to run at once. On one core, so that none has finished before all have started."""
    one_core = {min(os.sched_getaffinity(0))}
    command = potmap.command(*arguments, "--backend", "cpu")
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, preexec_fn=lambda: os.sched_setaffinity(0, one_core)
    ) as process:
        most = 0
        while process.poll() is None:
            most = max(most, running_threads(process.pid))
    assert process.returncode == 0
    return most


@pytest.mark.parametrize(
    ("solid", "grid"),
    [
        (PYROPE, {"cells": [1, 1, 1], "points": 256}),
        (SURFACE, {"above": {"height": 1, "cells": [100, 100]}, "points": 4096}),
        (SURFACE, {"above": {"height": 1}, "points": [2003, 1999], "compression": 6}),
    ],
)
def test_32_threads_all_get_work_and_give_the_bits_of_one(potmap, solid, grid):
    job = write_job(solid, {"name": "m", **grid})
    assert most_threads(potmap, "run", job, "--threads", 32) >= 24
    potmap("run", job, "--threads", 1, "--backend", "cpu", "-o", "alone")
    assert np.array_equal(read("job/m.h5"), read("alone/m.h5"))
