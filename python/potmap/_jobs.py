"""Job files, and the paper's sums."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from . import _core
from ._arguments import Compute, Options, PathLike, Smearing, Units, compute_row, indices
from ._results import Estimate


def _listed(jobs: PathLike | Iterable[PathLike]) -> list[PathLike]:
    return [jobs] if isinstance(jobs, str | os.PathLike) else list(jobs)


def run(
    jobs: PathLike | Iterable[PathLike],
    output: PathLike | None = None,
    *,
    force: bool = False,
    resume: bool = False,
    compute: Compute | None = None,
) -> list[Path]:
    """Does what 'potmap run' does, and returns each map's .h5 file. Its notes are Notice warnings."""
    return _core.run(_listed(jobs), (output, force, resume), compute_row(compute))


def estimate(
    jobs: PathLike | Iterable[PathLike], output: PathLike | None = None, *, compute: Compute | None = None
) -> list[Estimate]:
    """Does what 'potmap run --dry-run' does."""
    return [Estimate(**each) for each in _core.estimate(_listed(jobs), (output, True, False), compute_row(compute))]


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
    return _core.draft_job(structure, indices(miller), folder, options.settings(charges))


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
    return _core.madelung((crystal, dimension, site, unit, shells, growth))
