"""The speed-up that the schedule allows on many cores, simulated from the time of each task on one."""

from __future__ import annotations

import heapq
import json
from functools import partial
from pathlib import Path

from harness import BUILD, Benchmark, output_of, row, table
from jobs import CASES

CORES = (8, 32, 128)


def loop_seconds(tasks: list[float], workers: int, thread_seconds: float) -> float:
    """Each task goes to the first worker that is free. Each worker starts two more, and at the end joins them."""
    free_at = [2 * thread_seconds * ((worker + 1).bit_length() - 1) for worker in range(workers)]
    for seconds in tasks:
        heapq.heappush(free_at, heapq.heappop(free_at) + seconds)
    return max(free_at)


def simulate(job: Path, threads: int) -> tuple[float, float]:
    """The seconds in all, and those outside any loop. A loop within a task counts as if all others waited for it."""
    log = json.loads(output_of(BUILD / "compute_only", job, threads))
    serial = log["seconds"] - sum(sum(loop["tasks"]) for loop in log["loops"])
    loops = sum(loop_seconds(loop["tasks"], loop["workers"], log["thread_seconds"]) for loop in log["loops"])
    return serial + loops, serial


def cores(bench: Benchmark) -> None:
    table(
        "Computing alone", "One core, s", "Serial part, s", *(f"On {n} cores, simulated" for n in CORES), "Target on 32"
    )
    for title, job, target in (
        (CASES["pyrope"].title, bench.save("pyrope", CASES["pyrope"].job()), 20),
        ("252^3 over 21,952 ions", bench.salt_job((14, 14, 14), 252), 20),
        (CASES["wide"].title, bench.save("wide", CASES["wide"].job()), None),
    ):
        (one, serial), *many = bench.side_by_side(*(partial(simulate, job, threads) for threads in (1, *CORES)))
        gains = [one / seconds for seconds, _ in many]
        verdict = f"{target}, {'met' if gains[1] >= target else 'MISSED'}" if target else ""
        row(title, f"{one:.2f}", f"{serial:.3f}", *(f"{gain:.1f}" for gain in gains), verdict)
