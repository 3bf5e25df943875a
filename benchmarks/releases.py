"""This build against another, to show that a change has made nothing slower."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from cliffs import charged_rows
from gpu_work import heavy_jobs
from harness import BUILD, Benchmark, ratio_row
from jobs import CASES, RUTILE_STEP

NOISE = 1.1  # two builds of the same code differ by up to this much


def before(bench: Benchmark, program: Path) -> None:
    jobs = {
        case.title: ["run", bench.save(f"before-{name}", case.job()), "-o", bench.out, "--force"]
        for name, case in CASES.items()
        if "upright" not in case.solid  # which older builds refuse
    }
    rows = charged_rows()
    for number, (title, job) in enumerate((rows | {"1,000 A across a step on rutile (110)": RUTILE_STEP}).items()):
        jobs[title] = ["run", bench.save(f"before-rows-{number}", job), "-o", bench.out, "--force"]
    for title, arguments in (jobs | dict(heavy_jobs(bench))).items():
        ours, theirs = bench.side_by_side(
            *(partial(bench.timed, each, *arguments) for each in (BUILD / "potmap", program)),
            rounds=min(bench.rounds, 3) if title in rows else None,  # which release a7f8ed8 takes long over
        )
        ratio_row(
            f"{title}, against the other build", f"{ours[0]:.2f} and {theirs[0]:.2f} s", ours[0] / theirs[0], NOISE
        )
