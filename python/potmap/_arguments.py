"""What callers pass in, and its form for the compiled core."""

from __future__ import annotations

import operator
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError

Array = NDArray[np.float64]
Units = Literal["volt", "reduced"]
Smearing = float | Mapping[str, float] | None
PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Compute:
    """Where and how to sum. threads=0 takes all cores, and no devices all GPUs."""

    backend: Literal["auto", "cpu", "cuda"] = "auto"
    method: Literal["auto", "direct", "tiled", "mesh"] = "auto"
    threads: int = 0
    devices: Sequence[int] = ()


@dataclass(frozen=True)
class Side:
    """The half-space h x + k y + l z <= at, in fractional coordinates. See Crystal.cut."""

    miller: Sequence[int]
    at: float | None = None
    compensate: bool = False
    whole: bool = False


@dataclass(frozen=True)
class Defect:
    """Use remove, add, substitute or move. Positions are Cartesian.

    repeat is one or two translations, in fractional coordinates, at whose multiples the defect recurs.
    """

    taken_from: ArrayLike | None = None
    put_at: ArrayLike | None = None
    element: str = ""
    charge: float | None = None
    repeat: ArrayLike = ()

    @classmethod
    def remove(cls, position: ArrayLike, *, repeat: ArrayLike = ()) -> Defect:
        return cls(position, repeat=repeat)

    @classmethod
    def add(cls, position: ArrayLike, element: str, charge: float, *, repeat: ArrayLike = ()) -> Defect:
        return cls(None, position, element, charge, repeat)

    @classmethod
    def substitute(cls, position: ArrayLike, element: str, charge: float, *, repeat: ArrayLike = ()) -> Defect:
        return cls(position, None, element, charge, repeat)

    @classmethod
    def move(cls, position: ArrayLike, to: ArrayLike, *, repeat: ArrayLike = ()) -> Defect:
        return cls(position, to, repeat=repeat)


@dataclass(frozen=True)
class Options:
    neutralize: bool
    units: str
    tolerance: float | None
    symmetrize: float | None
    unwrap: bool | None
    background: bool
    smearing: Smearing
    block: str = ""
    charge_column: str = ""

    def settings(self, charges: Mapping[str, float] | None) -> _core._Settings:
        if self.units not in ("volt", "reduced"):
            raise InputError(f"units: '{self.units}' is not a choice. Use volt or reduced.")
        by_name = {str(key): float(charge) for key, charge in (charges or {}).items()}
        return (
            by_name,
            bool(self.neutralize),
            self.units == "reduced",
            self.tolerance,
            self.block,
            self.charge_column,
            self.symmetrize,
            self.unwrap,
            bool(self.background),
            None if self.smearing is None or isinstance(self.smearing, Mapping) else float(self.smearing),
            {str(key): float(width) for key, width in self.smearing.items()}
            if isinstance(self.smearing, Mapping)
            else {},
        )


def numbers(values: ArrayLike, name: str, shape: tuple[int, ...]) -> Array:
    array = np.asarray(values, dtype=np.float64)
    if array.shape != shape:
        raise InputError(f"{name}: found the shape {array.shape}. Give an array of shape {shape}.")
    return array


def triple(values: ArrayLike, name: str) -> list[float]:
    return [float(value) for value in numbers(values, name, (3,))]


def triples(values: ArrayLike, name: str) -> list[list[float]]:
    """A single one counts as a list of one."""
    return [triple(row, name) for row in np.atleast_2d(np.asarray(values, dtype=np.float64))] if np.size(values) else []


def interval(values: ArrayLike | None, name: str) -> list[float] | None:
    return None if values is None else [float(value) for value in numbers(values, name, (2,))]


def indices(miller: Sequence[int]) -> list[int]:
    return [operator.index(index) for index in miller]


def compute_row(compute: Compute | None) -> _core._Compute:
    chosen = compute or Compute()
    return chosen.backend, chosen.method, chosen.threads, indices(chosen.devices)


def side_row(side: Side) -> _core._Side:
    return indices(side.miller), side.at, bool(side.compensate), bool(side.whole)


def defect_row(defect: Defect) -> _core._Defect:
    start, end = (None if at is None else triple(at, "position") for at in (defect.taken_from, defect.put_at))
    return start, end, defect.element, defect.charge, triples(defect.repeat, "repeat")
