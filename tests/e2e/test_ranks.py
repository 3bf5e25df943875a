"""Several processes, through Open MPI."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import SALT, need, read, write_job

PLANE = {"origin": [0, 0, 0.6], "axes": [[1, 0, 0], [0, 1, 0]], "points": [131, 97]}


def mpirun(potmap, ranks, *arguments, status=0):
    linked = "libmpi" in subprocess.run(["ldd", potmap.path], capture_output=True, text=True).stdout
    need("mpi", shutil.which("mpirun") and linked)
    # Everything stays on this machine: shared memory between the ranks, and loopback to the launcher.
    local = [
        "--oversubscribe",
        "--mca",
        "btl",
        "self,vader",
        "--mca",
        "pml",
        "ob1",
        "--mca",
        "oob_tcp_if_include",
        "lo",
    ]
    environment = {
        **os.environ,
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_plm": "isolated",
    }
    command = ["mpirun", "-n", str(ranks), *local, *potmap.command(*arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=environment)
    assert done.returncode == status, done.stderr
    return done


@pytest.mark.parametrize(("ranks", "storage"), [(2, {}), (3, {"compression": 1, "precision": "float32"})])
def test_ranks_share_a_batch_and_split_a_volume(potmap, ranks, storage):
    volume = {"name": "100% volume", "cells": [1, 1, 2], "points": [128, 128, 330], **storage}
    job = write_job(SALT, *({"name": f"m{n}", **PLANE} for n in range(4)), volume)
    report = json.loads(mpirun(potmap, ranks, "run", job, "-o", "shared", "--json").stdout)
    assert [entry["status"] for entry in report["maps"]] == ["done"] * 5
    assert len(list(Path("shared/100% volume.pieces").iterdir())) == ranks
    assert (
        json.loads(mpirun(potmap, ranks, "run", job, "-o", "shared", "--json", "--resume").stdout)["summary"]["skipped"]
        == 5
    )

    Path("shared").rename("moved")
    potmap("run", job, "-o", "alone")
    for entry in report["maps"]:
        for name in ("potential", "on_ion"):
            np.testing.assert_array_equal(
                read(f"moved/{entry['name']}.h5", name), read(f"alone/{entry['name']}.h5", name)
            )
    potmap("check", "moved/100% volume.h5")
    next(Path("moved/100% volume.pieces").iterdir()).unlink()
    potmap("check", "moved/100% volume.h5", status=1)
    potmap("run", job, "-o", "moved", "--resume")
    potmap("check", "moved/100% volume.h5")
    assert not Path("moved/100% volume.pieces").exists()


def test_ranks_refuse_bad_input_once(potmap):
    done = mpirun(potmap, 3, "run", write_job(SALT, {"name": "m", "points": 0}), status=2)
    assert done.stderr.count("error: job.yaml") == 1
