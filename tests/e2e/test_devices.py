"""The choice of a processor, and GPUs with their faults: the shipped PTX, behind the stand-in runtime."""

import json
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
from helpers import (
    BUILD,
    CONFIGS,
    SURFACE,
    TRICLINIC,
    Potmap,
    above_rock_salt,
    ewald,
    grid_points,
    lasting,
    need,
    read,
    wait_until,
    write_job,
)

PLANE = {"origin": [0, 0, 0.6], "axes": [[1, 0, 0], [0, 1, 0]], "points": [131, 97]}
# By the direct sum, several blocks.
BLOCKS = {**PLANE, "points": [421, 303]}
DIRECT = ("run", "job.yaml", "--method", "direct")
LAUNCHES_TO_START = 6  # of the trial sums, with their slices


class Emulated(Potmap):
    """Keywords in capitals set up the machine, as in tests/emulation/machine.h."""

    def __call__(self, *arguments, status=0, **machine):
        Path("log").unlink(missing_ok=True)
        return super().__call__(*arguments, status=status, env=self.environment(machine))

    @staticmethod
    def environment(machine):
        return {"EMULATED_LOG": "log"} | {f"EMULATED_{key}": str(value) for key, value in machine.items()}


@pytest.fixture
def emulated(potmap):
    need("emulator", (BUILD / "potmap_emulated").exists())
    write_job(SURFACE, {"name": "m", **BLOCKS})
    return Emulated("potmap_emulated")


@pytest.fixture
def heavy(potmap):
    """More work for one core than a GPU's start."""
    return lasting(potmap, SURFACE, PLANE, 1)


def events(name):
    """The GPU and the two numbers of each."""
    lines = map(str.split, Path("log").read_text().splitlines() if Path("log").exists() else [])
    return [tuple(map(int, rest)) for event, *rest in lines if event == name]


def gpus_of(name):
    return [gpu for gpu, *_ in events(name)]


def assert_right(grid=BLOCKS, path="job/m.h5"):
    some = np.s_[0, ::7, ::13]
    np.testing.assert_allclose(read(path)[some], above_rock_salt(grid_points(**grid)[some]), atol=1e-12, rtol=0)


def backends(path="job/m.h5"):
    """As the manifest and the file have it."""
    entry = json.loads(Path(path).with_name("potmap-manifest.json").read_text())["maps"][0]
    with h5py.File(path) as file:
        assert file.attrs["backend"] == entry["backend"]
    return entry["backend"], entry["backend_reason"]


@pytest.mark.parametrize(
    "command",
    [("run", "job.yaml"), ("sites", "NaCl"), ("probe", "job.yaml", "--points", "point.txt"), (*DIRECT, "--dry-run")],
)
def test_small_jobs_and_dry_runs_never_call_cuda(emulated, heavy, command):
    Path("point.txt").write_text("0 0 1\n")
    if "--dry-run" in command:
        write_job(SURFACE, {"name": "m", **heavy})
    assert ("GPU" in emulated(*command).stderr) == ("--dry-run" in command)
    assert not Path("log").exists()


def test_the_whole_batch_decides_and_then_each_map(emulated, heavy):
    small = {**PLANE, "points": [5, 5]}
    write_job(SURFACE, {"name": "m", **PLANE})
    emulated(*DIRECT, "--threads", 1)
    assert not Path("log").exists()
    count = np.prod(heavy["points"]) // np.prod(PLANE["points"])
    write_job(SURFACE, *({"name": f"m{n}", **PLANE} for n in range(count)), {"name": "small", **small})
    done = emulated(*DIRECT, "--threads", 1, "--json")
    assert "using the GPU, as timed trials" in done.stderr
    assert [entry["backend"] for entry in json.loads(done.stdout)["maps"]] == ["cuda"] * count + ["cpu"]
    assert len(events("table")) <= 2
    assert_right(PLANE, "job/m9.h5")


@pytest.mark.parametrize(
    ("machine", "words", "starts"),
    [
        ({"CLOCK": 1000}, "would not repay", False),
        ({"RATE": 1e7}, "timed trials", True),
        ({"BUSY": 1}, "busy", False),
        ({"MEMORY": 10}, "out of memory", True),
        ({"OLD": 1}, "7.5 or later", False),
        ({"DRIVER": 12040}, "CUDA 12.4, and potmap needs one for CUDA 13, series 580", False),
        ({"DRIVER": 0}, "no NVIDIA driver", False),
        ({"SKEW": 1e-11}, "disagree", True),
        ({"LOSE_IN_COPY": 1}, "timed out", True),
    ],
)
def test_auto_goes_on_with_the_cpu_and_says_why(emulated, heavy, machine, words, starts):
    write_job(SURFACE, {"name": "m", **heavy})
    assert words in emulated(*DIRECT, "--threads", 1, **machine).stderr
    backend, reason = backends()
    assert (backend, words in reason, bool(events("start"))) == ("cpu", True, starts)
    assert_right(heavy)


@pytest.mark.parametrize("fault", [{"BUSY": 1}, {"MEMORY": 10}, {"LOSE_AFTER": LAUNCHES_TO_START + 1}])
def test_another_gpu_takes_over(emulated, fault):
    done = emulated(*DIRECT, "--backend", "cuda", GPUS=2, FAULTY=0, **fault)
    assert "warning: GPU 0" in done.stderr
    assert backends()[0] == "cuda"
    assert_right()


def test_a_timeout_that_takes_all_gpus_costs_no_map(emulated):
    done = emulated(*DIRECT, "--device", "0,1", GPUS=2, FAULTY=0, LOSE_AFTER=LAUNCHES_TO_START + 1, LOSE_ALL=1)
    assert "Going on with the CPU" in done.stderr
    assert_right()


def test_lanes_sleep_while_they_wait_and_leave_the_callers_device_alone(emulated):
    emulated(*DIRECT, "--device", 1, "--threads", 3, GPUS=2)
    assert events("launch")
    assert (events("spin"), events("device_of_main_thread"), gpus_of("start")) == ([], [], [1])


def test_a_gpu_lost_halfway_costs_no_map(emulated):
    write_job(SURFACE, {"name": "m", **BLOCKS}, {"name": "next", **PLANE})
    done = emulated(*DIRECT, "--device", 0, "--quiet", LOSE_AFTER=LAUNCHES_TO_START + 5)
    assert done.stderr.count("Going on with the CPU") == 1
    assert "finished on the CPU" in backends()[1]
    assert_right()
    assert_right(PLANE, "job/next.h5")
    np.savetxt("points.txt", grid_points(**PLANE)[0, 0])
    probes = emulated.json("probe", "job.yaml", "--points", "points.txt", "--device", 0, LOSE_AFTER=LAUNCHES_TO_START)
    np.testing.assert_allclose(probes["potential"], above_rock_salt(grid_points(**PLANE)[0, 0]), atol=1e-12, rtol=0)


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        ({"MEMORY": 10}, 1, "out of memory"),
        ({"BUSY": 1}, 1, "busy"),
        ({"LOSE_AFTER": LAUNCHES_TO_START + 1}, 1, "timed out"),
        ({"LOSE_IN_COPY": 1}, 1, "timed out"),
        ({"LATE_COPY": 1}, 1, "receive the charge table"),
        ({"SKEW": 1e-9, "SKEW_AFTER": LAUNCHES_TO_START}, 1, "times what the tolerance allows"),
        ({"OLD": 1}, 2, "compute capability is 6.1"),
        ({"DRIVER": 12040}, 2, "series 580"),
    ],
)
def test_a_gpu_that_was_asked_for_fails_with_one_clear_error_and_no_map(emulated, fault, status, words):
    (message,) = emulated(*DIRECT, "--backend", "cuda", status=status, **fault).stderr.splitlines()
    assert words in message
    assert "--backend cpu" in message
    assert not list(Path().glob("job/*m.h5*"))


def test_blocks_spread_over_the_gpus_and_each_gets_the_table_once(emulated):
    assert len(emulated.json("devices", GPUS=3)["gpus"]) == 3
    emulated(*DIRECT, "--device", "0,2", "--threads", 2, GPUS=3)
    assert_right()
    assert sorted(gpus_of("table")) == [0, 2]
    assert set(gpus_of("launch")) == {0, 2}
    assert "GPU number 3" in emulated(*DIRECT, "--device", 3, status=2, GPUS=3).stderr


def test_tables_for_one_block_travel_with_it(emulated, potmap):
    grid = {"name": "m", "origin": [-20, -20, 1], "axes": [[40, 0, 0], [0, 40, 0]], "points": [101, 99]}
    write_job(SURFACE, grid, defects=[{"remove": [0, 0, 0]}], tolerance=1e-6)
    emulated("run", "job.yaml", "--backend", "cuda")
    assert len(events("table")) < 10
    potmap("check", "job/m.h5")


def test_little_memory_makes_smaller_blocks_and_no_pinned_memory_is_needed(emulated):
    write_job(SURFACE, {"name": "m", **PLANE, "points": [401, 397]})
    emulated("run", "job.yaml", "--backend", "cuda", MEMORY=1_500_000, PINNED=0)
    assert set(gpus_of("refused")) == {-1, 0}
    assert_right({**PLANE, "points": [401, 397]})
    points = grid_points(**PLANE).reshape(-1, 3)
    np.savetxt("points.txt", points)
    probes = emulated.json("probe", "job.yaml", "--points", "points.txt", "--backend", "cuda", MEMORY=900_000)
    np.testing.assert_allclose(probes["potential"], above_rock_salt(points), atol=1e-12, rtol=0)


@pytest.mark.parametrize(("machine", "finishes"), [({}, True), ({"BUSY": 1}, False)])
def test_a_small_map_that_a_gpu_began_is_resumed_there_if_it_can(emulated, machine, finishes):
    emulated(
        *DIRECT, "--backend", "cuda", "--threads", 1, status=1, SIGINT_AT=LAUNCHES_TO_START + 4
    )  # in the third block
    assert emulated.json(*DIRECT, "--resume", **machine)["maps"][0]["blocks_resumed"] > 0
    assert bool(events("launch")) == finishes
    assert backends()[0] == "cuda"
    assert_right()


def test_a_heavy_map_that_the_cpu_began_is_resumed_there(emulated, potmap):
    grid = lasting(potmap, SURFACE, PLANE, 2)
    write_job(SURFACE, {"name": "m", **grid})
    process = emulated.start(*DIRECT, "--backend", "cpu", "--threads", 1)
    journal = Path("job/.m.h5.journal")
    wait_until(lambda: journal.exists() and journal.stat().st_size > 16, process)
    process.send_signal(signal.SIGINT)
    process.communicate()
    assert emulated.json(*DIRECT, "--resume")["maps"][0]["blocks_resumed"] > 0
    assert not Path("log").exists()
    assert backends() == ("cpu", "the map was begun there")


@pytest.mark.parametrize("method", ["direct", "tiled", "mesh"])
def test_whole_maps_keep_thirteen_digits(emulated, potmap, method):
    volume = {"name": "m", "cells": [1, 1, 1], "points": [7, 5, 3] if method == "direct" else [37, 29, 23]}
    job = write_job(TRICLINIC, {**volume, "quantities": ["potential", "field", "gradient"]}, tolerance=1e-13)
    emulated("run", job, "--backend", "cuda", "--method", method)
    potmap("check", "job/m.h5")
    points = grid_points([0, 0, 0], TRICLINIC["crystal"]["lattice"], volume["points"], endpoint=False)
    np.testing.assert_allclose(read("job/m.h5")[1, 2], ewald(TRICLINIC, points[1, 2]), atol=1e-11, rtol=0)


@pytest.mark.parametrize("name", ["nacl_step_vacancy", "sodalite_framework"])
def test_examples_pass_the_check_on_the_cpu(emulated, potmap, name):
    for entry in emulated.json("run", CONFIGS / f"{name}.yaml", "--backend", "cuda")["maps"]:
        potmap("check", entry["file"])


def test_the_self_test_runs_every_kernel(emulated):
    report = emulated.json("devices", "--test")
    assert report["result"] == "passed"
    assert {(kernel, order) for _, kernel, order in events("kernel")} == {(k, o) for k in range(8) for o in range(3)}
    assert "FAILED" in emulated("devices", "--test", status=1, SKEW=1e-9, SKEW_AFTER=LAUNCHES_TO_START).stdout
    assert "Skipped" in emulated("devices", "--test", status=1, DRIVER=0).stdout
