"""Job files, and the paper's sums."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from . import _core
from ._arguments import Compute, Options, PathLike, Smearing, Units, compute_row
from ._calls import call
from ._checks import flag, indices, items, path, text, whole, whole_or_none
from ._results import Estimate


def _listed(jobs: PathLike | Iterable[PathLike]) -> list[str]:
    listed = [jobs] if isinstance(jobs, str | bytes | os.PathLike) else items(jobs, "jobs", "job files")
    return [path(job, "jobs") for job in listed]


def _folder(output: PathLike | None) -> str | None:
    return None if output is None else path(output, "output")


def run(
    jobs: PathLike | Iterable[PathLike],
    output: PathLike | None = None,
    *,
    force: bool = False,
    resume: bool = False,
    compute: Compute | None = None,
) -> list[Path]:
    """Does what 'potmap run' does, and returns each map's .h5 file. Its notes are Notice warnings."""
    how = _folder(output), flag(force, "force"), flag(resume, "resume"), True
    return call(_core.run, _listed(jobs), how, compute_row(compute))


def estimate(
    jobs: PathLike | Iterable[PathLike], output: PathLike | None = None, *, compute: Compute | None = None
) -> list[Estimate]:
    """Does what 'potmap run --dry-run' does."""
    found = call(_core.estimate, _listed(jobs), (_folder(output), True, False, False), compute_row(compute))
    return [Estimate(**each) for each in found]


def draft_job(
    structure: PathLike,
    miller: Sequence[int] = (),
    charges: Mapping[str, float] | None = None,
    *,
    folder: PathLike = ".",
    block: int | str = "",
    charge_column: int | str = "",
    neutralize: bool = False,
    units: Units = "volt",
    tolerance: float | None = None,
    symmetrize: float | None = None,
    background: bool = False,
    smearing: Smearing = None,
) -> str:
    """The text that 'potmap init' writes, for a job that is to be saved in `folder`."""
    options = Options(
        neutralize, units, tolerance, symmetrize, None, background, smearing, str(block), str(charge_column)
    )
    files = path(structure, "structure"), path(folder, "folder")
    return call(_core.draft_job, files[0], indices(miller, "miller"), files[1], options.settings(charges))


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
    what = (
        text(crystal, "crystal"),
        whole(dimension, "dimension"),
        text(site, "site"),
        text(unit, "unit"),
        whole_or_none(shells, "shells"),
        text(growth, "growth"),
    )
    return call(_core.madelung, what)
