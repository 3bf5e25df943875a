"""Stored maps."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _checks, _core
from ._arguments import Compute, PathLike, PlotOptions, Units, compute_keys, plot_keys
from ._axes import draw_into
from ._calls import call, restored
from ._checks import Array, text, whole
from ._core import InputError
from ._optional import optional_package
from ._results import Check, Ions, made

if TYPE_CHECKING:
    from typing_extensions import Unpack

_COMPONENTS = {
    "potential": [],
    "field": ["x", "y", "z"],
    "gradient": ["xx", "yy", "zz", "xy", "yz", "xz"],
    "clearance": [],
}
_UNITS = {"potential": "V", "field": "V/Å", "gradient": "V/Å²", "clearance": "Å"}


class LazyArray:
    """Only what is indexed by numbers and slices is read. np.asarray, or [...], reads all of it."""

    dtype = np.dtype(np.float64)

    def __init__(self, grid: tuple[int, ...], components: int, read: Callable[[list[range]], Array]) -> None:
        self._grid, self._read = grid, read
        self.shape = (*grid, components) if components else grid
        self.ndim = len(self.shape)

    def __getitem__(self, key: Any) -> Any:
        keys = list(key) if isinstance(key, tuple) else [key]
        if not all(each is ... or isinstance(each, slice) or _is_index(each) for each in keys):
            return self[...][key]
        if len(keys) - keys.count(...) > self.ndim or keys.count(...) > 1:
            raise IndexError(f"too many indices for the shape {self.shape}")
        at = keys.index(...) if ... in keys else len(keys)
        keys[at : at + 1] = [slice(None)] * (self.ndim - len(keys) + keys.count(...))
        spans, picks = list[range](), list[int | slice]()
        for count, each in zip(self._grid, keys, strict=False):
            chosen = range(count)[each]
            span = range(chosen, chosen + 1) if isinstance(chosen, int) else chosen
            spans.append(span if span.step > 0 else span[::-1])
            picks.append(0 if isinstance(chosen, int) else slice(None, None, 1 if span.step > 0 else -1))
        shape = (*map(len, spans), *self.shape[len(spans) :])
        values = self._read(spans).reshape(shape) if all(spans) else np.empty(shape)
        return values[(*picks, *keys[len(spans) :])]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Any:
        return np.asarray(self[...], dtype=dtype)

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<LazyArray {self.shape}: index it, or use [...] for all values>"


def _is_index(key: Any) -> bool:
    return isinstance(key, int | np.integer) and not isinstance(key, bool)


class Picture:
    """A notebook shows it."""

    def __init__(self, png: bytes) -> None:
        self.png = png

    def _repr_png_(self) -> bytes:
        return self.png

    def __repr__(self) -> str:
        return f"<Picture: a PNG of {len(self.png)} bytes>"


class Map:
    """A stored map; see potmap.open. Its arrays have the shape (nx,), (ny, nx) or (nz, ny, nx), and then components."""

    def __init__(self, path: PathLike) -> None:
        name = _checks.path(path, "path")
        self.path = Path(name).absolute()
        self._file = call(_core.MapFile.open, name)
        about = call(self._file.description)
        self._keep_alive: object = None  # the folder of a map that was given no file
        self.name: str = about["name"]
        self.formula: str = about["formula"]
        self.job: str = about["job"]
        self.units: Units = "reduced" if about["reduced_units"] else "volt"
        self.tolerance: float = about["tolerance"]
        self.zero_of_potential: str = about["zero_of_potential"]
        self.quantities: list[str] = about["quantities"]
        self.origin: Array = np.array(about["origin"])
        self.steps: Array = np.array(about["steps"][: about["axes"]])
        self.shape: tuple[int, ...] = tuple(about["points"][: about["axes"]][::-1])

    @property
    def potential(self) -> LazyArray:
        return self._values("potential")

    @property
    def field(self) -> LazyArray:
        return self._values("field")

    @property
    def gradient(self) -> LazyArray:
        """The potential's second derivatives xx yy zz xy yz xz."""
        return self._values("gradient")

    @property
    def clearance(self) -> LazyArray:
        """The least, over all ions, of the distance less that ion's radius."""
        return self._values("clearance")

    @property
    def coordinates(self) -> LazyArray:
        """The Cartesian position of each point."""

        return LazyArray(self.shape, 3, self._positions)

    @functools.cached_property
    def ions(self) -> Ions:
        """Those in and near the map."""
        return Ions(*call(self._file.ions), _source=self.job)

    def plot(self, file: PathLike | None = None, *, ax: Any = None, **options: Unpack[PlotOptions]) -> Any:
        """As 'potmap plot', with its options. It returns a Picture, and with a file also writes a PNG, PDF or SVG.

        With Matplotlib's axes, it draws one line or plane into those instead, and returns the line or the mesh.
        """
        keys = plot_keys(options)
        if ax is not None and not hasattr(ax, "pcolormesh"):
            raise _checks.wrong_kind(ax, "ax", "one of Matplotlib's axes, as from plt.gca()")
        if file is not None:
            call(_core.plot, self.path, _checks.path(file, "file"), keys)
        if ax is not None:
            return draw_into(ax, call(_core.panel, self.path, keys))
        return Picture(call(self._file.picture, keys))

    def view(
        self,
        file: PathLike | None = None,
        *,
        scene: Literal["auto", "relief", "plane", "isosurfaces", "slices", "surface"] = "auto",
        level: float | Sequence[float] = (),
        limits: ArrayLike | None = None,
        size: Sequence[int] | None = None,
    ) -> Picture | None:
        """As 'potmap view': it opens ParaView, or saves a .pvsm state, or a .png picture, which it also returns."""
        name = None if file is None else _checks.path(file, "file")
        keys = {"scene": scene, "level": np.atleast_1d(level), "limits": limits, "size": size}
        call(_core.view, self.path, name, keys)
        return Picture(Path(name).read_bytes()) if name and name.lower().endswith(".png") else None

    def export(
        self,
        file: PathLike,
        *,
        format: Literal["", "cube", "xsf", "locpot", "dx", "csv"] = "",
        as_: Literal["", "potential", "electron-energy"] = "",
        unit: Literal["", "volt", "hartree"] = "",
        upright: bool = False,
        quantity: Literal["", "potential", "clearance"] = "",
    ) -> Path:
        """As 'potmap export'."""
        how = {"format": format, "as": text(as_, "as_"), "unit": unit, "upright": upright, "quantity": quantity}
        return call(_core.export, self.path, _checks.path(file, "file"), how)

    def check(self, samples: int = 200, compute: Compute | None = None) -> Check:
        """Recomputes sample points, and verifies the checksums."""
        found = call(_core.check, self.path, whole(samples, "samples"), compute_keys(compute))
        return made(Check, found, ok=not found["faults"])

    def to_xarray(self) -> Any:
        """A Dataset of all values, with coordinates x, y and z.

        An axis of the map that alone runs along one of those is named after it, and any other is i, j or k.
        """
        xarray = optional_package("xarray")
        moving = self.steps != 0
        names = [
            "xyz"[row.argmax()] if row.sum() == moving[:, row.argmax()].sum() == 1 else "ijk"[axis]
            for axis, row in enumerate(moving)
        ][::-1]
        length = {"units": "Å" if self.units == "volt" else "d"}
        coordinates: dict[str, Any] = {}
        for direction, name in enumerate("xyz"):
            along = moving[::-1, direction]
            values = self.coordinates[(*(slice(None) if each else 0 for each in along), direction)]
            coordinates[name] = ([dim for dim, each in zip(names, along, strict=True) if each], values, length)
        variables = {}
        for quantity in self.quantities:
            components = {f"{quantity}_component": _COMPONENTS[quantity]} if _COMPONENTS[quantity] else {}
            coordinates |= components
            unit = _UNITS[quantity] if self.units == "volt" else "reduced"
            variables[quantity] = ([*names, *components], self._values(quantity)[...], {"units": unit})
        return xarray.Dataset(variables, coordinates, {"name": self.name, "zero_of_potential": self.zero_of_potential})

    def to_pyvista(self) -> Any:
        """A StructuredGrid with all values, which is right for tilted and sheared maps too.

        It has the clearance even if the map does not. Its field data have the ions, as ion_position, ion_charge and
        ion_element; ions.to_pyvista() gives them as points.
        """
        grid = optional_package("pyvista").StructuredGrid()
        grid.points = self.coordinates[...].reshape(-1, 3)
        grid.dimensions = [*self.shape[::-1], 1, 1][:3]
        for quantity in self.quantities:
            values = self._values(quantity)[...]
            grid.point_data[quantity] = values.reshape(-1, *values.shape[len(self.shape) :])
        if "clearance" not in self.quantities:
            grid.point_data["clearance"] = self._computed_clearance()
        if len(self.ions):
            grid.field_data["ion_position"], grid.field_data["ion_charge"] = self.ions.positions, self.ions.charges
            grid.field_data["ion_element"] = self.ions.elements
        return grid

    def _computed_clearance(self) -> Array:
        crystal = restored(self.job, [], [])
        moving = [(count, count * step) for count, step in zip(self.shape[::-1], self.steps, strict=True) if count > 1]
        if not moving:
            return call(crystal.clearance, self.origin.reshape(1, 3), {})
        counts, axes = zip(*moving, strict=True)
        return call(crystal.clearance_map, self.origin.tolist(), np.array(axes).tolist(), counts, False, {})

    def _values(self, quantity: str) -> LazyArray:
        if quantity not in self.quantities:
            raise _NotStored(
                f"{self.path}: the map holds no {quantity}. Add it to 'quantities', and run its job again."
            )

        return LazyArray(self.shape, len(_COMPONENTS[quantity]), functools.partial(self._read, quantity))

    def _read(self, quantity: str, spans: list[range]) -> Array:
        axes = [*spans[::-1], range(1), range(1)][:3]
        first, count, stride = zip(*((span.start, len(span), span.step) for span in axes), strict=True)
        return call(self._file.read, quantity, first, count, stride)

    def _positions(self, spans: list[range]) -> Array:
        grid = np.stack(np.meshgrid(*spans, indexing="ij"), axis=-1)
        return np.asarray(self.origin + grid @ self.steps[::-1])

    def __reduce__(self) -> tuple[type[Map], tuple[Path]]:
        """The copy opens the same file."""
        return Map, (self.path,)

    def _repr_png_(self) -> bytes:
        return call(self._file.picture, {})

    def __repr__(self) -> str:
        points = " x ".join(map(str, self.shape[::-1]))
        return (
            f"<Map {self.name!r} of {self.formula}: {points} points; {', '.join(self.quantities)}; units {self.units}>"
        )


class _NotStored(InputError, AttributeError):
    """Also an AttributeError, so that hasattr works."""


def open(path: PathLike) -> Map:
    """A map's .h5 file. Values are read only when they are asked for."""
    return Map(path)
