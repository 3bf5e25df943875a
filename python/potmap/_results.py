"""What a crystal computes. Positions are Cartesian, and everything is in the crystal's units."""

from __future__ import annotations

import dataclasses
import html
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from . import _core
from ._arguments import PathLike, Units
from ._calls import call, restored
from ._checks import Array, path, text
from ._optional import optional_package

_Result = TypeVar("_Result")
_MOST_ROWS = 60


def made(kind: type[_Result], fields: dict[str, Any], **more: Any) -> _Result:
    """From those of the core's fields that it has too."""
    return kind(**{name: value for name, value in (fields | more).items() if name in kind.__annotations__})


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"<array {value.shape}>"
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_brief, value))}]" if len(value) <= 6 else f"<{len(value)} items>"
    return repr(value)


class Brief:
    """Prints its fields, with only the size of long ones."""

    def __repr__(self: Any) -> str:
        values = {each.name: getattr(self, each.name) for each in dataclasses.fields(self) if each.repr}
        shown = (f"{name}={_brief(value)}" for name, value in values.items() if value is not None)
        return f"{type(self).__name__}({', '.join(shown)})"


@dataclass(frozen=True, repr=False)
class Conventions(Brief):
    """What a crystal's numbers mean. level_below is the mean potential deep under a surface, or beyond a slab.

    vacuum_level is that far above, where a film that faces down keeps it from being zero.
    """

    formula: str
    shape: str
    units: Units
    shortest_distance: float
    tolerance: float
    zero_of_potential: str
    level_below: float | None
    vacuum_level: float | None = None


@dataclass(frozen=True, repr=False, eq=False)
class Ions:
    elements: list[str]
    charges: Array
    positions: Array
    _source: _core.Crystal | str = "crystal: {preset: NaCl}"  # a crystal or its job, which gives the unit of length

    def __len__(self) -> int:
        return len(self.elements)

    def write(self, file: PathLike, format: Literal["", "xyzq", "orca", "extxyz"] = "") -> None:
        """In a format of 'potmap table'. A name that ends in .xyz gives extended XYZ."""
        name = path(file, "file")
        chosen = text(format, "format") or ("extxyz" if name.lower().endswith(".xyz") else "")
        crystal = restored(self._source, [], []) if isinstance(self._source, str) else self._source
        call(crystal.write_charges, vars(self) | {"summary": f"{len(self)} ions"}, name, chosen)

    def to_pyvista(self) -> Any:
        """A PolyData of points, with their charge and element."""
        points = optional_package("pyvista").PolyData(self.positions)
        if len(self):
            points.point_data["charge"], points.point_data["element"] = self.charges, self.elements
        return points

    def _each(self) -> list[dict[str, Any]]:
        rows = zip(self.elements, self.charges, self.positions, strict=True)
        return [{"element": element, "charge": charge, "position": position} for element, charge, position in rows]

    def __repr__(self) -> str:
        return f"<Ions: {', '.join(f'{count} {name}' for name, count in Counter(self.elements).items()) or 'none'}>"


@dataclass(frozen=True)
class StepEdge:
    """Its charge and bonds are per period along the step. cut and carve are the entries of a job that make it."""

    height: float
    charge: float
    bonds_broken: int
    cut: str
    carve: str


@dataclass(frozen=True, repr=False)
class Sites(Brief):
    """One entry for each ion. energy is half the sum of charge times potential, over these ions only.

    surface_energy is Coulomb's, per area, for a flat face or a slab of whole repeats. forces are charge times field.
    groups has the first site that is equivalent to each, and distances its depth, or its distance from the nearest
    edge or defect. madelung, space_group and formula_units are those of a bulk crystal. net_charge is that of a
    particle, or what islands, pits and single defects add. principal_axes has the unit vectors of Vxx, Vyy and Vzz as
    its rows. quadrupole_couplings are in MHz, and NaN for a site without a moment.
    """

    elements: list[str]
    charges: Array
    positions: Array
    potential: Array
    energy: float
    surface_energy: float | None = None
    forces: Array | None = None
    gradient: Array | None = None
    principal_values: Array | None = None
    asymmetries: Array | None = None
    labels: Sequence[str] = field(default=(), repr=False)
    groups: Sequence[int] = field(default=(), repr=False)
    parts: Sequence[int] = field(default=(), repr=False)
    distances: Array | None = field(default=None, repr=False)
    madelung: float | None = None
    space_group: str | None = None
    formula_units: int | None = None
    net_charge: float | None = None
    principal_axes: Array | None = field(default=None, repr=False)
    quadrupole_couplings: Array | None = None

    def _repr_html_(self) -> str:
        """A row for each group of equivalent sites, up to a page of them."""
        counts = Counter(self.groups or range(len(self.elements)))
        rows = [["site", "count", "charge", "x", "y", "z", "potential"]]
        for site, count in list(counts.items())[:_MOST_ROWS]:
            numbers = [f"{self.charges[site]:+.6g}", *(f"{x:.5f}" for x in self.positions[site].round(5) + 0.0)]
            rows.append([(self.labels or self.elements)[site], str(count), *numbers, f"{self.potential[site]:.9f}"])
        lines = (
            "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            for row, tag in zip(rows, ["th", *["td"] * len(counts)], strict=False)
        )
        more = f", and {len(counts) - _MOST_ROWS} more rows" if len(counts) > _MOST_ROWS else ""
        return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table><p>energy {self.energy:.10g}{more}</p>"


@dataclass(frozen=True, repr=False)
class Layer(Brief):
    ions: str
    charge: float
    depth: float


@dataclass(frozen=True, repr=False)
class Termination(Brief):
    """One place to cut a face. tasker is 1 for neutral layers, 2 for charged ones without a dipole, 3 if it is polar.

    A polar one needs the charge `compensation` per surface cell, which is the share `coverage` of its top layer.
    Any other has Coulomb's surface_energy, per area.
    """

    at: float
    tasker: int
    dipole: float
    gap: float
    layers: list[Layer] = field(repr=False)
    bonds_broken: int
    breaks_groups: bool
    compensation: float
    coverage: float
    surface_energy: float | None = None


@dataclass(frozen=True, repr=False)
class SpecialPoint(Brief):
    """It stands for all that symmetry makes equivalent. distance is from the nearest ion."""

    position: list[float]
    potential: float
    distance: float
    nearest: str
    curvatures: list[float] = field(repr=False)
    degenerate: bool


@dataclass(frozen=True, repr=False)
class Extremes(Brief):
    """Each list starts with its most extreme point."""

    highest: list[SpecialPoint]
    lowest: list[SpecialPoint]


@dataclass(frozen=True, repr=False, eq=False)
class Average(Brief):
    """The mean potential over planes, and its running mean over the window. Heights are along the unit normal.

    A DFT grid's own two means have grid_offset added, so that their zero agrees with ours. vacuum_step is the running
    mean in the middle of a slab, or deep under a surface, less the level of the vacuum above.
    """

    height: Array
    potential: Array
    macroscopic: Array
    normal: list[float]
    window: float
    _crystal: _core.Crystal = field(repr=False)
    grid_potential: Array | None = None
    grid_macroscopic: Array | None = None
    grid_offset: float | None = None
    vacuum_step: float | None = None
    grid_vacuum_step: float | None = None

    def write(self, file: PathLike) -> None:
        """As CSV, or as a graph in PNG, PDF or SVG."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        call(self._crystal.write_average, given, path(file, "file"))

    def _repr_png_(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            self.write(Path(folder, "average.png"))
            return Path(folder, "average.png").read_bytes()


@dataclass(frozen=True, repr=False, eq=False)
class PointCharges:
    """Charges whose sum of q/r is the potential within `radius` of `centre`.

    In an embedding, the cluster and the capped cations add to them, and `elements` has "X" for each that is no ion.
    """

    positions: Array
    charges: Array
    elements: list[str]
    centre: list[float]
    radius: float
    error: float | None
    cluster: Ions
    capped: Ions
    cluster_charge: float
    summary: str
    _has_caps: bool
    _crystal: _core.Crystal

    def write(self, file: PathLike, format: Literal["", "xyzq", "orca", "extxyz", "orca-input"] = "") -> None:
        """As 'potmap table' would."""
        ions = {"excluded": self.cluster._each(), "capped": self.capped._each() if self._has_caps else None}
        call(self._crystal.write_charges, vars(self) | ions, path(file, "file"), text(format, "format"))

    def __repr__(self) -> str:
        return f"<PointCharges: {self.summary}>"


@dataclass(frozen=True, repr=False)
class Check(Brief):
    """worst_error is that of the potential, on the tolerance's scale."""

    ok: bool
    worst_error: float
    samples: int
    method: str
    faults: list[str]


@dataclass(frozen=True, repr=False)
class Estimate(Brief):
    """What a map would take."""

    name: str
    file: Path
    points: int
    charges: int
    method: str
    bytes: float
    seconds: float
