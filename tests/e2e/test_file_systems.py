"""System calls that fail while a map is written, as they do on a cluster's file systems."""

import errno
import signal
from pathlib import Path

import pytest
from helpers import BUILD, SURFACE, failing, lasting, wait_until, write_job

# Large enough to be synced while it is computed.
MAP = {"name": "m", "above": {"height": 1}, "points": [2001, 1999]}
SMALL = {**MAP, "points": [31, 29]}
NO_LOCKS = failing("flock", errno.ENOLCK)
SLOWLY = "--method", "direct", "--threads", 1, "--backend", "cpu"


def hidden_files(folder="job"):
    return sorted(file.name for file in Path(folder).glob(".*"))


@pytest.mark.parametrize("call", ["fallocate", "sync_file_range", "fsync", "flock"])
@pytest.mark.parametrize("error", [errno.ENOSYS, errno.EINVAL, errno.EOPNOTSUPP, 524])
def test_a_call_that_is_not_supported_is_done_without(potmap, call, error):
    potmap("run", write_job(SURFACE, MAP), env=failing(call, error))
    potmap("check", "job/m.h5", env=failing(call, error))
    assert hidden_files() == []


def test_an_old_journal_is_emptied_without_ftruncate(potmap):
    Path("job").mkdir()
    Path("job/.m.h5.journal").write_bytes(b"\xff" * 100_000)
    potmap("run", write_job(SURFACE, SMALL), "--resume", env=failing("ftruncate", errno.ENOSYS, 1))
    potmap("check", "job/m.h5")


@pytest.mark.parametrize(("call", "which"), [("fallocate", 1), ("sync_file_range", 3), ("fsync", 1)])
@pytest.mark.parametrize(("error", "words"), [(errno.EDQUOT, "quota"), (errno.EIO, "Input/output error")])
def test_one_report_of_lost_data_fails_a_large_map(potmap, call, which, error, words):
    if call != "fsync" and "POTMAP_PORTABLE" in (BUILD / "CMakeCache.txt").read_text():
        pytest.skip("this build makes none of Linux's own calls")
    assert words in potmap("run", write_job(SURFACE, MAP), status=1, env=failing(call, error, which)).stderr
    assert not Path("job/m.h5").exists()


@pytest.mark.parametrize("call", ["pwrite", "fsync", "close", "rename", "ftruncate"])
@pytest.mark.parametrize("compression", [0, 1])
def test_whichever_call_fails_a_published_map_is_whole(potmap, call, compression):
    job, failures = write_job(SURFACE, {**SMALL, "compression": compression}), 0
    for which in range(1, 60 if call == "pwrite" else 14):
        folder = Path(f"out{which}")
        run = potmap.start("run", job, "-o", folder, "--quiet", env=failing(call, errno.EDQUOT, which))
        said = run.communicate(timeout=300)[1]
        assert (run.returncode, "quota" in said) in [(0, False), (1, True)], said
        failures += not (folder / "m.h5").exists()
        if run.returncode == 0 or (folder / "m.h5").exists():
            potmap("check", folder / "m.h5", "--samples", 8)
    assert failures > 0 or call == "ftruncate"  # HDF5 needs that only for some sizes


def test_every_command_writes_without_locks(potmap):
    potmap("init", "MgO", "--miller", 0, 0, 1, "-o", "job.yaml", env=NO_LOCKS)
    potmap("run", "job.yaml", env=NO_LOCKS)
    potmap("export", "job/above.h5", "-o", "above.csv", env=NO_LOCKS)
    assert Path("job/above.png").exists()
    assert hidden_files() == hidden_files(".") == []


@pytest.fixture
def holder(potmap):
    """A run without flock that has taken its first checkpoint."""
    write_job(SURFACE, {"name": "m", **lasting(potmap, SURFACE, {"above": {"height": 1}}, 5)})
    run, journal = potmap.start("run", "job.yaml", *SLOWLY, env=NO_LOCKS), Path("job/.m.h5.journal")
    wait_until(lambda: journal.exists() and any(journal.read_bytes()[:8]), run)
    yield run
    run.kill()
    run.communicate()


def resume(potmap):
    return potmap.json("run", "job.yaml", "--resume", *SLOWLY, env=NO_LOCKS)["maps"][0]


def test_without_locks_a_second_run_waits_for_the_first(potmap, holder):
    assert resume(potmap)["status"] == "skipped"
    assert holder.wait(60) == 0


def test_without_locks_a_killed_run_is_resumed(potmap, holder):
    holder.kill()
    holder.wait()
    assert resume(potmap)["blocks_resumed"] > 0
    potmap("check", "job/m.h5")
    assert hidden_files() == []


def test_a_run_that_stands_still_loses_its_lease_and_harms_nothing(potmap, holder):
    holder.send_signal(signal.SIGSTOP)
    assert "blocks_resumed" not in resume(potmap)
    holder.send_signal(signal.SIGCONT)
    assert holder.wait(60) == 1
    assert "another run took it over" in holder.stderr.read()
    potmap("check", "job/m.h5")
