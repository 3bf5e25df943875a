"""What callers pass in, and its form for the compiled core."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from . import _core
from ._checks import by_name, flag, indices, instance, real_or_none, text, triple, triples, whole
from ._core import InputError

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
    unwrap_unasked: bool = True

    def settings(self, charges: Mapping[str, float] | None) -> _core._Settings:
        if text(self.units, "units") not in ("volt", "reduced"):
            raise InputError(f"units: '{self.units}' is not a choice. Use volt or reduced.")
        each_its_own = isinstance(self.smearing, Mapping)
        return (
            by_name(charges, "charges"),
            flag(self.neutralize, "neutralize"),
            self.units == "reduced",
            real_or_none(self.tolerance, "tolerance"),
            text(self.block, "block"),
            text(self.charge_column, "charge_column"),
            real_or_none(self.symmetrize, "symmetrize"),
            None if self.unwrap is None else flag(self.unwrap, "unwrap"),
            flag(self.background, "background"),
            None if each_its_own else real_or_none(self.smearing, "smearing"),
            by_name(self.smearing if each_its_own else None, "smearing"),
            self.unwrap_unasked,
        )


def compute_row(compute: Compute | None) -> _core._Compute:
    chosen = Compute() if compute is None else instance(compute, Compute, "compute")
    return (
        text(chosen.backend, "backend"),
        text(chosen.method, "method"),
        whole(chosen.threads, "threads"),
        indices(chosen.devices, "devices"),
    )


def side_row(side: object, name: str) -> _core._Side:
    given = instance(side, Side, name)
    return (
        indices(given.miller, "miller"),
        real_or_none(given.at, "at"),
        flag(given.compensate, "compensate"),
        flag(given.whole, "whole"),
    )


def defect_row(defect: object) -> _core._Defect:
    given = instance(defect, Defect, "defects")
    start, end = (None if at is None else triple(at, "position") for at in (given.taken_from, given.put_at))
    return (
        start,
        end,
        text(given.element, "element"),
        real_or_none(given.charge, "charge"),
        triples(given.repeat, "repeat"),
    )
