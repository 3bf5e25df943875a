"""Sweeps, resuming, and faults in the middle of a run."""

import json
import os
import pty
import random
import resource
import shutil
import signal
import struct
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, SALT, SURFACE, lasting, need, read, wait_until, write_job

SMALL = {"axes": [[1, 0, 0], [0, 1, 0]], "origin": [0, 0, 0.5], "points": [20, 20]}
SLOW = {"name": "slow", "above": {"height": 0, "cells": [2, 2]}}


def manifest(folder="job"):
    return {entry["name"]: entry for entry in json.loads(Path(folder, "potmap-manifest.json").read_text())["maps"]}


def statuses(folder="job"):
    return {name: entry["status"] for name, entry in manifest(folder).items()}


def journal_size(path):
    return Path(path).stat().st_size if Path(path).exists() else 0


def has_checkpoint(path):
    return journal_size(path) > 16 and struct.unpack("2q", Path(path).read_bytes()[:16])[1] > 16


def test_a_sweep_over_files_faces_and_heights(potmap):
    Path("in [1]").mkdir()
    for name in ("a", "b"):
        shutil.copy(DATA / "cscl.POSCAR", f"in [1]/{name}.vasp")
    sweep = {"crystal": {"file": "*.vasp"}, "shape": {"cuts": [{"miller": [[1, 1, 0], [1, -1, 0]]}]}}
    job = write_job(sweep, {"name": "m", "above": {"height": [2, 3]}, "points": 9}, name="in [1]/job.yaml")
    report = potmap.json("run", job)
    names = [f"m-{file}-{face}-{height}" for file in "ab" for face in ("1_1_0", "1_-1_0") for height in (1, 2)]
    assert statuses() == dict.fromkeys(names, "done")
    assert report["tables_built"] <= 4  # the two files hold the same crystal
    potmap.refuses("sites", job, words=["sweeps over 4"])


def test_a_map_that_fails_does_not_stop_the_others(potmap):
    huge = {"name": "huge", "cells": [1, 1, 1], "points": 10_000, "quantities": ["field", "gradient"]}
    done = potmap("run", write_job(SALT, {"name": "a", **SMALL}, huge, {"name": "b", **SMALL}), status=1)
    assert statuses() == {"a": "done", "huge": "failed", "b": "done"}
    assert "needs 80 TB" in manifest()["huge"]["error"]
    assert "2 done, 0 skipped, 1 failed" in done.stderr
    assert not list(Path("job").glob("*huge*"))


def test_resume_skips_only_what_is_unchanged(potmap):
    shutil.copy(DATA / "cscl.POSCAR", "POSCAR")
    crystal = {"crystal": {"file": "POSCAR"}}
    potmap("run", write_job(crystal, {"name": "a", **SMALL}, {"name": "b", **SMALL}))
    Path("job/a.xmf").unlink()
    potmap("run", write_job(crystal, {"name": "a", **SMALL}, {"name": "b", **SMALL, "points": [5, 5]}), "--resume")
    assert statuses() == {"a": "skipped", "b": "done"}
    assert Path("job/a.xmf").exists()
    Path("POSCAR").write_text(Path("POSCAR").read_text().replace("4.123", "4.124"))
    potmap("run", "job.yaml", "--resume")
    assert statuses() == {"a": "done", "b": "done"}


@pytest.mark.parametrize(
    ("stop", "storage"),
    [(signal.SIGINT, {}), (signal.SIGTERM, {"compression": 1}), (signal.SIGKILL, {"precision": "float32"})],
)
def test_a_stopped_run_continues_to_the_same_values(potmap, stop, storage):
    job = write_job(SURFACE, {**lasting(potmap, SURFACE, SLOW, 3), **storage}, {"name": "next", **SMALL})
    process = potmap.start("run", job, "--method", "direct", "--threads", 1, "--backend", "cpu")
    journal = "job/.slow.h5.journal"
    wait_until(lambda: has_checkpoint(journal) if stop == signal.SIGKILL else journal_size(journal) > 1000, process)
    process.send_signal(stop)
    message = process.communicate()[1]
    if stop != signal.SIGKILL:
        assert (process.returncode, statuses()) == (1, {"slow": "interrupted", "next": "pending"})
        assert "--resume" in message
    assert not Path("job/slow.h5").exists()

    assert potmap.json("run", job, "--method", "direct", "--resume")["maps"][0]["blocks_resumed"] > 0
    potmap("run", job, "--method", "direct", "-o", "unbroken", "--backend", "cpu")
    for name in ("potential", "on_ion"):
        np.testing.assert_array_equal(read("job/slow.h5", name), read("unbroken/slow.h5", name))
    potmap("check", "job/slow.h5")
    assert not list(Path("job").glob(".*"))


def test_a_changed_job_does_not_continue_the_old_one(potmap):
    slow = lasting(potmap, SURFACE, SLOW, 2)
    process = potmap.start("run", write_job(SURFACE, slow), "--method", "direct", "--threads", 1, "--backend", "cpu")
    wait_until(lambda: journal_size("job/.slow.h5.journal") > 200, process)
    process.terminate()
    process.communicate()
    job = write_job(SURFACE, {**slow, "above": {"height": 0.5, "cells": [2, 2]}})
    assert "blocks_resumed" not in potmap.json("run", job, "--method", "direct", "--resume")["maps"][0]
    potmap("check", "job/slow.h5")


def test_a_hundred_kills_never_break_a_file(potmap):
    def version(n):
        grid = {"above": {"height": 1 + n}, "points": [400 + n, 300]}
        return write_job(SURFACE, {"name": "a", **grid}, {"name": "b", **grid, "compression": 1}, tolerance=1e-6)

    right = {}
    for n in (0, 1):
        started = time.monotonic()
        potmap("run", version(n))
        duration = time.monotonic() - started
        right[400 + n] = read("job/a.h5")
    chance, killed = random.Random(6), 0
    for trial in range(100):
        process = potmap.start("run", version(trial % 2), *["--resume"] * (trial % 3 == 0))
        time.sleep(chance.uniform(0.1, 1.0) * duration)
        process.kill()
        process.communicate()
        killed += process.returncode == -signal.SIGKILL
        for name in "ab":
            values = read(f"job/{name}.h5")
            np.testing.assert_array_equal(values, right[values.shape[2]])
            if (sidecar := Path(f"job/{name}.xmf")).exists():
                assert f"1 300 {values.shape[2]}" in sidecar.read_text()
                assert sidecar.read_text().endswith("</Xdmf>\n")
        json.loads(Path("job/potmap-manifest.json").read_text())
    assert killed > 10
    potmap("run", "job.yaml", "--resume")
    assert Path("job/a.xmf").exists()


def assert_one_message(stderr, words):
    (message,) = [line for line in stderr.splitlines() if not line.startswith("note: ")]
    assert words in message


@pytest.mark.parametrize("storage", [{}, {"compression": 1}])
def test_a_file_size_limit_gives_one_message_and_keeps_the_old_map(potmap, storage):
    potmap("run", write_job(SALT, {"name": "m", **SMALL}))
    before = {path.name: path.read_bytes() for path in Path("job").glob("m.*")}
    job = write_job(SALT, {"name": "m", **SMALL, "points": [900, 900], **storage})
    done = potmap(
        "run", job, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
    )
    assert_one_message(done.stderr, "file-size limit")
    assert {path.name: path.read_bytes() for path in Path("job").glob("*m.*")} == before


@pytest.mark.parametrize(("size", "storage"), [("1m", {}), ("1m", {"compression": 1}), ("7m", {"compression": 1})])
def test_a_full_disk_gives_one_message(potmap, size, storage):
    """The largest disk holds the compressed blocks, and fills only while HDF5 writes them again."""
    Path("disk").mkdir()
    private = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c"]
    mount = f"mount -t tmpfs -o size={size} none disk"
    need("mount", subprocess.run([*private, mount], capture_output=True).returncode == 0)
    job = write_job(SALT, {"name": "m", **SMALL, "points": [900, 900], **storage})
    script = f'{mount} && "$@"; status=$?; ls -A disk; exit $status'
    done = subprocess.run(
        [*private, script, "sh", *potmap.command("run", job, "-o", "disk")], capture_output=True, text=True
    )
    assert done.returncode == 1
    assert_one_message(done.stderr, "space")
    assert done.stdout.split() == ["potmap-manifest.json"]


def test_two_runs_into_one_folder(potmap):
    jobs = [
        write_job(
            SURFACE,
            *({"name": f"m{n}", "above": {"height": 1}, "points": [size, 300]} for n in range(12)),
            name=f"{size}/job.yaml",
        )
        for size in (500, 501)
    ]
    processes = [potmap.start("run", job, "-o", "out") for job in jobs]
    assert [(process.communicate(), process.returncode)[1] for process in processes] == [0, 0]
    for n in range(12):
        potmap("check", f"out/m{n}.h5", "--samples", 10)
        assert f"1 300 {read(f'out/m{n}.h5').shape[2]}" in Path(f"out/m{n}.xmf").read_text()
    assert set(statuses("out").values()) == {"done"}


def test_a_terminal_gets_a_progress_bar(potmap):
    job = write_job(SURFACE, lasting(potmap, SURFACE, SLOW, 1.5))
    ours, theirs = pty.openpty()
    subprocess.run(
        potmap.command("run", job, "--method", "direct", "--threads", 1, "--backend", "cpu"),
        stderr=theirs,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    shown = os.read(ours, 1 << 16)
    assert b"[#" in shown
    assert b" s left" in shown
    assert "left" not in potmap("run", job).stderr


def test_jobs_that_differ_in_any_key_share_no_model(potmap):
    cell = {"cells": [1, 1, 1], "points": 2}
    jobs = [
        write_job(
            {"crystal": {"preset": "NaCl", "formula": formula}}, {"name": formula, **cell}, name=f"{formula}.yaml"
        )
        for formula in ("NaCl", "ClNa")
    ]
    potmap("run", *jobs, "-o", "out")
    assert b'formula: "ClNa"' in read("out/ClNa.h5", "job")
