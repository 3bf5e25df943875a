"""Several GPUs and their faults, through the emulated runtime; and several processes, through Open MPI."""

import json
import os
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from helpers import BUILD, SALT, SURFACE, Potmap, above_rock_salt, grid_points, need, read, write_job

PLANE = {"origin": [0, 0, 0.6], "axes": [[1, 0, 0], [0, 1, 0]], "points": [131, 97]}


@pytest.fixture
def emulated(potmap):
    need("emulator", (BUILD / "potmap_emulated").exists())
    write_job(SURFACE, {"name": "m", **PLANE}, tolerance=1e-3)
    return Potmap("potmap_emulated")


def events():
    return Counter(Path("log").read_text().splitlines())


def assert_right():
    np.testing.assert_allclose(read("job/m.h5"), above_rock_salt(grid_points(**PLANE)), atol=1e-3, rtol=0)


def test_blocks_spread_over_the_gpus_and_each_gets_the_table_once(emulated):
    machine = {"EMULATED_GPUS": "3", "EMULATED_LOG": "log"}
    assert len(emulated.json("devices", env=machine)["gpus"]) == 3
    assert (
        emulated.json("run", "job.yaml", "--method", "direct", "--device", "0,2", env=machine)["maps"][0]["backend"]
        == "cuda"
    )
    assert_right()
    assert events().keys() == {"table 0", "table 2", "launch 0", "launch 2"}
    assert events()["table 0"] == events()["table 2"] == 1
    emulated.refuses("run", "job.yaml", "--device", 3, words=["GPU number 3"], env=machine)


def test_too_little_memory_falls_back_to_smaller_blocks(emulated):
    emulated("run", "job.yaml", "--method", "tiled", env={"EMULATED_MEMORY": "40000", "EMULATED_LOG": "log"})
    assert events()["refused 0"] > 0
    assert_right()
    points = grid_points(**PLANE).reshape(-1, 3)[:3000]
    np.savetxt("points.txt", points)
    probes = emulated.json("probe", "job.yaml", "--points", "points.txt", env={"EMULATED_MEMORY": "40000"})
    np.testing.assert_allclose(probes["potential"], above_rock_salt(points), atol=1e-3, rtol=0)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"EMULATED_MEMORY": "10"}, "out of memory"),
        ({"EMULATED_LOSE_AFTER": "1"}, "timed out"),
        ({"EMULATED_SKEW": "1"}, "disagree"),
    ],
)
def test_a_failing_gpu_is_one_clear_error_and_no_map(emulated, fault, words):
    (message,) = emulated("run", "job.yaml", "--method", "direct", status=1, env=fault).stderr.splitlines()
    assert words in message
    assert "--backend cpu" in message
    assert not Path("job/m.h5").exists()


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
