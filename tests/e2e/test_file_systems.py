"""System calls that fail while a map is written."""

import errno
from pathlib import Path

import pytest
from helpers import BUILD, SURFACE, write_job

# Large enough to be synced while it is computed.
MAP = {"name": "m", "above": {"height": 1}, "points": [2001, 1999]}


def failing(*words):
    return {"LD_PRELOAD": str(BUILD / "tests" / "libfailing_calls.so"), "FAILING_CALL": " ".join(map(str, words))}


@pytest.mark.parametrize("call", ["fallocate", "sync_file_range"])
@pytest.mark.parametrize("error", [errno.ENOSYS, errno.EINVAL, errno.EOPNOTSUPP, 524])
def test_a_call_that_is_not_supported_is_done_without(potmap, call, error):
    potmap("run", write_job(SURFACE, MAP), env=failing(call, error))
    potmap("check", "job/m.h5")


@pytest.mark.parametrize(("call", "which"), [("fallocate", 1), ("sync_file_range", 3), ("fsync", 1)])
@pytest.mark.parametrize(("error", "words"), [(errno.EDQUOT, "quota"), (errno.EIO, "Input/output error")])
def test_one_report_of_lost_data_fails_the_map(potmap, call, which, error, words):
    assert words in potmap("run", write_job(SURFACE, MAP), status=1, env=failing(call, error, which)).stderr
    assert not Path("job/m.h5").exists()
