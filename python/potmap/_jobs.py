"""Job files, and the paper's sums."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from . import _core
from ._arguments import Charges, Compute, FileOptions, PathLike, compute_keys, crystal_keys
from ._calls import call
from ._checks import indices, items, path
from ._results import Estimate

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _listed(jobs: PathLike | Iterable[PathLike]) -> list[str]:
    listed = [jobs] if isinstance(jobs, str | bytes | os.PathLike) else items(jobs, "jobs", "job files")
    return [path(job, "jobs") for job in listed]


def run(
    jobs: PathLike | Iterable[PathLike],
    output: PathLike | None = None,
    *,
    force: bool = False,
    resume: bool = False,
    keep_going: bool = False,
    compute: Compute | None = None,
) -> list[Path]:
    """Does what 'potmap run' does, and returns each map's .h5 file. Its notes are Notice warnings.

    With keep_going, a bad job or a bad file of a sweep is skipped, and is such a warning too.
    """
    how = {"folder": None if output is None else path(output, "output"), "force": force, "resume": resume}
    return call(_core.run, _listed(jobs), how | {"keep_going": keep_going}, compute_keys(compute))


def estimate(
    jobs: PathLike | Iterable[PathLike], output: PathLike | None = None, *, compute: Compute | None = None
) -> list[Estimate]:
    """Does what 'potmap run --dry-run' does."""
    how = {"folder": None if output is None else path(output, "output"), "force": True}
    return [Estimate(**each) for each in call(_core.estimate, _listed(jobs), how, compute_keys(compute))]


def draft_job(
    structure: PathLike,
    miller: Sequence[int] = (),
    charges: Charges = None,
    *,
    folder: PathLike = ".",
    upright: bool = False,
    **options: Unpack[FileOptions],
) -> str:
    """The text that 'potmap init' writes, for a job that is to be saved in `folder`."""
    files = path(structure, "structure"), path(folder, "folder")
    return call(
        _core.draft_job,
        files[0],
        indices(miller, "miller"),
        files[1],
        crystal_keys(options, FileOptions, charges, upright=upright),
    )


def madelung(
    crystal: Literal["NaCl", "CsCl"] = "NaCl",
    *,
    dimension: int = 3,
    site: Literal["bulk", "surface", "edge", "corner"] = "bulk",
    unit: str = "RU-13",
    shells: int | None = None,
    growth: Literal["cube", "sphere"] = "cube",
) -> float:
    """A Madelung constant by the paper's repeat units: the finite sum over `shells`, or else its limit."""
    keys = {"crystal": crystal, "dimension": dimension, "site": site, "unit": unit, "shells": shells, "growth": growth}
    return call(_core.madelung, keys)
