"""Several processes, under the launchers of Open MPI and MPICH."""

import json
import os
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import SALT, failing, need, read, write_job

PLANE = {"origin": [0, 0, 0.6], "axes": [[1, 0, 0], [0, 1, 0]], "points": [131, 97]}

# Everything stays on this machine: shared memory between the ranks, and loopback to the launcher.
LOCAL = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_plm_rsh_agent": "false",
    "PRTE_MCA_plm_ssh_agent": "false",
    "UCX_TLS": "self,sm",
}
if not shutil.which("prterun"):  # that of Open MPI 5 will not start on the loopback alone
    LOCAL["OMPI_MCA_oob_tcp_if_include"] = "lo"
LAUNCHERS = {
    "libmpi.so": ["mpirun.openmpi", "--oversubscribe"],
    "libmpich.so": ["mpirun.mpich", "-launcher", "fork", "-localhost", "127.0.0.1"],
}


def launch(potmap, *ranks, status=0, foreign=False):
    """Each rank has its own arguments. A foreign launcher is that of the MPI which potmap was not built with."""
    linked = subprocess.run(["ldd", potmap.path], capture_output=True, text=True).stdout
    launchers = [words for library, words in LAUNCHERS.items() if (library in linked) != foreign]
    need("mpi", launchers and shutil.which(launchers[0][0]))
    # Open MPI 5.0.7 crashes on its own syntax for several commands, so a shell picks each rank's.
    cases = " ".join(f"{rank}) exec {shlex.join(potmap.command(*words))};;" for rank, words in enumerate(ranks))
    script = f"case ${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}} in {cases} esac"
    command = [*launchers[0], "-n", str(len(ranks)), "sh", "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env={**os.environ, **LOCAL})
    assert done.returncode == status, done.stderr
    return done


def mpirun(potmap, ranks, *arguments, **options):
    return launch(potmap, *[arguments] * ranks, **options)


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
    potmap("check", "moved/100% volume.h5", env=failing("flock", 524))
    next(Path("moved/100% volume.pieces").iterdir()).unlink()
    potmap("check", "moved/100% volume.h5", status=1)
    potmap("run", job, "-o", "moved", "--resume")
    potmap("check", "moved/100% volume.h5")
    assert not Path("moved/100% volume.pieces").exists()


def test_ranks_refuse_bad_input_once(potmap):
    done = mpirun(potmap, 3, "run", write_job(SALT, {"name": "m", "points": 0}), status=2)
    assert done.stderr.count("error: job.yaml") == 1


@pytest.mark.parametrize(("points", "pieces"), [([128, 128, 128], 3), ([1024, 1024, 2], 0)])
def test_the_smallest_shared_volume_is_split_unless_it_is_thin(potmap, points, pieces):
    job = write_job(SALT, {"name": "m", "cells": [1, 1, 1], "points": points})
    mpirun(potmap, 3, "run", job, "-o", "shared")
    assert len(list(Path("shared").glob("m.pieces/*"))) == pieces
    potmap("run", job, "-o", "alone")
    np.testing.assert_array_equal(read("shared/m.h5"), read("alone/m.h5"))


@pytest.mark.parametrize(
    "other",
    [
        ["more.yaml", "-o", "out"],
        ["other/job.yaml", "-o", "out"],
        ["job.yaml", "-o", "elsewhere"],
        ["job.yaml", "-o", "out", "--dry-run"],
        ["job.yaml", "-o", "out", "--method", "direct"],
    ],
)
def test_ranks_with_different_batches_are_refused(potmap, other):
    write_job(SALT, {"name": "m", **PLANE})
    write_job(SALT, {"name": "m", **PLANE}, {"name": "n", **PLANE}, name="more.yaml")
    write_job(SALT, {"name": "m", **PLANE}, name="other/job.yaml", tolerance=1e-6)
    done = launch(potmap, ["run", "job.yaml", "-o", "out"], ["run", *other], status=2)
    assert done.stderr.count("processes 0 and 1 differ") == 1
    assert not list(Path().glob("*/*.h5"))


@pytest.mark.parametrize("foreign", [False, True])
def test_a_task_farm_runs_each_batch_alone(potmap, foreign):
    jobs = [write_job(SALT, {"name": "m", **PLANE}, name=f"{name}.yaml") for name in "ab"]
    launch(potmap, *(["run", job, "--alone"] for job in jobs), foreign=foreign)
    for name in "ab":
        potmap("check", f"{name}/m.h5")


def test_another_mpis_launcher_is_refused_unless_it_starts_one_process(potmap):
    job = write_job(SALT, {"name": "m", **PLANE})
    assert "cannot share its work" in mpirun(potmap, 2, "run", job, foreign=True, status=2).stderr
    assert not Path("job").exists()
    mpirun(potmap, 1, "run", job, foreign=True)
    assert Path("job/m.h5").exists()


def test_srun_without_mpi_is_warned_of(potmap):
    job, tasks = write_job(SALT, {"name": "m", **PLANE}), {"SLURM_STEP_NUM_TASKS": "4"}
    assert "4 tasks without MPI" in potmap("run", job, "--quiet", env=tasks).stderr
    assert potmap("run", job, "--quiet", "--alone", env=tasks).stderr == ""
