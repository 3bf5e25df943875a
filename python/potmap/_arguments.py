"""What callers pass in, and its form for the compiled core."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._checks import by_name, instance, items, numbers, reals, text, wrong_kind
from ._core import InputError

Units = Literal["volt", "reduced"]
Smearing = float | Mapping[str, float] | None
PathLike = str | os.PathLike[str]
Charges = Mapping[str, float] | ArrayLike | PathLike | None
Periodic = str | Sequence[bool]
GridSign = Literal["potential", "electron-energy"]
GridUnit = Literal["volt", "hartree", "rydberg"]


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


class Selector(TypedDict, total=False):
    """The count ions of this element or site label that are nearest to a place. layer counts from 1 at the top."""

    element: str
    layer: int
    near: ArrayLike
    count: int


class Over(TypedDict):
    """A place this far over a selected ion."""

    over: Selector
    height: float


class Step(TypedDict, total=False):
    along: Sequence[int]
    layers: int
    compensate: bool
    kink: int


class Disc(TypedDict, total=False):
    radius: float
    layers: int


class Facet(TypedDict):
    miller: Sequence[int]
    distance: float


class Particle(TypedDict, total=False):
    faces: Sequence[Facet]
    radius: float
    centre: ArrayLike
    neutral: bool


@dataclass(frozen=True)
class Defect:
    """Use remove, add, substitute or move. Positions are Cartesian.

    An ion may also be a selector, {"element": "O", "layer": 1}, and a place {"over": selector, "height": 2}.
    repeat is one or two translations, in fractional coordinates, at whose multiples the defect recurs.
    """

    taken_from: ArrayLike | Selector | None = None
    put_at: ArrayLike | Over | None = None
    element: str = ""
    charge: float | None = None
    repeat: ArrayLike = ()

    @classmethod
    def remove(cls, position: ArrayLike | Selector, *, repeat: ArrayLike = ()) -> Defect:
        return cls(position, repeat=repeat)

    @classmethod
    def add(cls, position: ArrayLike | Over, element: str, charge: float, *, repeat: ArrayLike = ()) -> Defect:
        return cls(None, position, element, charge, repeat)

    @classmethod
    def substitute(
        cls, position: ArrayLike | Selector, element: str = "", charge: float | None = None, *, repeat: ArrayLike = ()
    ) -> Defect:
        """Without an element, only the charge changes."""
        if charge is None:
            raise TypeError("substitute: 'charge' is missing. Give the new ion's charge.")
        return cls(position, None, element, charge, repeat)

    @classmethod
    def move(cls, position: ArrayLike | Selector, to: ArrayLike | Over, *, repeat: ArrayLike = ()) -> Defect:
        return cls(position, to, repeat=repeat)


class CrystalOptions(TypedDict, total=False):
    """The keywords of every way to make a crystal. See Crystal."""

    neutralize: bool
    background: bool
    units: Units
    tolerance: float | None
    symmetrize: float | None
    unwrap: bool | None
    smearing: Smearing
    omit: str | Sequence[str]
    radii: Literal["ionic", "vdw"] | Mapping[str, float]
    periodic: Periodic | None
    valence: Mapping[str, float]
    frames: Literal["all"] | Mapping[str, int] | None


class FileOptions(CrystalOptions, total=False):
    """With those that choose a part of a file."""

    block: int | str
    charge_column: int | str
    types: Mapping[int, str] | Mapping[str, str]


class PlotOptions(TypedDict, total=False):
    """Those of 'potmap plot'. contours is about how many lines to draw, or their values."""

    quantity: str
    limits: ArrayLike | None
    contours: int | Sequence[float]
    slice: str
    mask: float | None
    title: str | None
    colormap: str
    size: Sequence[int] | None
    ions: Literal["auto", "all", "top", "none"]
    native: bool


def _require_known(options: Mapping[str, Any], known: type) -> None:
    if unknown := options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'. Use {', '.join(known.__annotations__)}.")


def plot_keys(options: Mapping[str, Any]) -> dict[str, Any]:
    _require_known(options, PlotOptions)
    keys = dict(options)
    if not isinstance(keys.get("contours", 0), int | np.integer):
        keys["levels"] = reals(
            items(keys.pop("contours"), "contours", "values, or a whole number of lines"), "contours"
        )
    return keys


def periodic_flags(periodic: object) -> list[bool]:
    """From three flags, or from the names of the axes, as in "x,y" or "none"."""
    if not isinstance(periodic, str):
        return [bool(flag) for flag in numbers(items(periodic, "periodic", "three flags"), "periodic", (3,))]
    letters = set() if periodic.lower() == "none" else set(periodic.lower())
    if not periodic or letters - set("xyzabc, "):
        raise InputError(f"periodic: found '{periodic}'. Give three flags, or the axes as in 'x,y'.")
    return [bool(letters & set(names)) for names in ("xa", "yb", "zc")]


def _charge_keys(charges: object) -> dict[str, Any]:
    if charges is None or isinstance(charges, Mapping):
        return {"charges": charges}
    if isinstance(charges, str | os.PathLike):
        return {"charges_file": charges}
    if not (each := reals(charges, "charges")):
        raise InputError("charges: the list is empty. Give one for each atom.")
    return {"charges_by_atom": each}


def _frame_keys(frames: object) -> dict[str, Any]:
    if isinstance(frames, str) and frames == "all":
        return {}
    if not isinstance(frames, Mapping) or frames.keys() - {"from", "to", "step"}:
        raise wrong_kind(frames, "frames", "'all', or a dict such as {'from': 1, 'to': 100, 'step': 5}")
    return dict(frames)


def crystal_keys(options: Mapping[str, Any], known: type, charges: object, **fixed: Any) -> dict[str, Any]:
    """As the core names them. It checks their values."""
    _require_known(options, known)
    keys = {**options, **fixed, **_charge_keys(charges)}
    for name, convert in (("periodic", periodic_flags), ("frames", _frame_keys)):
        keys[name] = None if keys.get(name) is None else convert(keys[name])
    if "types" in keys:
        if not isinstance(keys["types"], Mapping):
            raise wrong_kind(keys["types"], "types", "a dict such as {1: 'Li', 2: 'O'}")
        keys["types"] = {str(number): text(element, "types") for number, element in keys["types"].items()}
    units = text(keys.pop("units", "volt"), "units")
    if units not in ("volt", "reduced"):
        raise InputError(f"units: '{units}' is not a choice. Use volt or reduced.")
    keys |= {name: str(keys[name]) for name in ("block", "charge_column") if name in keys}
    if isinstance(keys.get("smearing"), Mapping):
        keys["smearing_by_name"] = by_name(keys.pop("smearing"), "smearing")
    if isinstance(keys.get("radii"), Mapping):
        keys["radii_by_element"] = by_name(keys.pop("radii"), "radii")
    return keys | {"reduced_units": units == "reduced"}


def compute_keys(compute: Compute | None) -> dict[str, Any]:
    return {} if compute is None else vars(instance(compute, Compute, "compute"))


def keys_of_each(values: object, kind: type, name: str) -> list[dict[str, Any]]:
    return [dict(vars(instance(each, kind, name))) for each in items(values, name, f"potmap.{kind.__name__}")]


def known_keys(given: Any, kind: type, name: str, needed: Sequence[str] = ()) -> dict[str, Any]:
    """Of a dictionary that stands for an entry of a job."""
    if not isinstance(given, Mapping):
        raise wrong_kind(given, name, f"a dict with {', '.join(kind.__annotations__)}")
    keys = {"centre" if key == "center" else key: value for key, value in given.items()}
    if unknown := keys.keys() - kind.__annotations__.keys():
        raise InputError(f"{name}: unknown key '{min(map(str, unknown))}'. Use {', '.join(kind.__annotations__)}.")
    if missing := set(needed) - keys.keys():
        raise InputError(f"{name}: '{min(missing)}' is missing. Add it.")
    return keys


def defect_keys(defects: object) -> list[dict[str, Any]]:
    each = keys_of_each(defects, Defect, "defects")
    for keys in each:
        if isinstance(keys["taken_from"], Mapping):
            keys["selected"] = known_keys(keys.pop("taken_from"), Selector, "selector")
        if isinstance(keys["put_at"], Mapping):
            keys |= known_keys(keys.pop("put_at"), Over, "place", ("over", "height"))
            keys["over"] = known_keys(keys["over"], Selector, "over")
    return each


def particle_keys(particle: object) -> dict[str, Any]:
    keys = known_keys(particle, Particle, "particle")
    faces = items(keys.get("faces", ()), "faces", "dicts with miller and distance")
    return keys | {"faces": [known_keys(face, Facet, "faces", ("miller", "distance")) for face in faces]}


def upright_keys(upright: object) -> dict[str, Any]:
    """The core takes an empty direction for the face's shortest period."""
    if isinstance(upright, bool | np.bool_):
        return {"upright": ()} if upright else {}
    return {"upright": upright}
