"""Charges that are fitted to a DFT program's potential."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from . import _core
from ._arguments import Compute, GridSign, GridUnit, PathLike, Periodic, compute_keys, periodic_flags
from ._calls import call
from ._checks import Array, path
from ._results import Brief, made


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Brief):
    """charges and errors have an entry for each atom. groups has the first atom that shares each one's charge.

    rms is what the charges leave of the grid, spread the grid's own rms about its mean, and rms_formal what oxidation
    states leave; all in volts. holds and unit are what the grid was taken to hold.
    """

    elements: list[str]
    charges: Array
    errors: Array
    points: int
    rms: float
    spread: float
    rms_formal: float | None
    constant: float
    holds: GridSign
    unit: GridUnit
    groups: list[int] = field(repr=False)
    radii: dict[str, float] = field(repr=False)
    positions: Array = field(repr=False)
    lattice: Array = field(repr=False)
    periodic: list[bool] = field(repr=False)


def fit(
    grid: PathLike,
    *,
    by: Literal["element", "symmetry", "atom"] = "element",
    radii: Mapping[str, float] | None = None,
    holds: GridSign | None = None,
    unit: GridUnit | None = None,
    periodic: Periodic | None = None,
    output: PathLike | None = None,
    compute: Compute | None = None,
) -> Fit:
    """Does what 'potmap fit' does for a LOCPOT, cube or XSF file. holds is its --as, and output its -o."""
    keys: dict[str, Any] = {"by": by, "radii": radii, "holds": {"as": holds or "", "unit": unit or ""}}
    keys |= {"periodic": None if periodic is None else periodic_flags(periodic)}
    found = call(
        _core.fit, path(grid, "grid"), keys | ({} if output is None else {"output": output}), compute_keys(compute)
    )
    return made(Fit, found, holds=found["as"], lattice=np.array(found["lattice"]))
