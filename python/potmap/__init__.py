"""The electrostatic potential in and above ionic crystals.

Lengths are in angstrom and potentials in volts, unless a crystal is made with units="reduced".
Every computing call releases the GIL and can be interrupted with Ctrl-C.
"""

from __future__ import annotations

import operator
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError

__all__ = ["Compute", "Crystal", "InputError", "Notice", "Sites", "run"]
__version__ = _core.version()

_Array = NDArray[np.float64]
_Units = Literal["volt", "reduced"]
_Charges = Mapping[str, float] | ArrayLike | None
_Smearing = float | Mapping[str, float] | None
_Path = str | os.PathLike[str]
_Atom = tuple[str, Sequence[float], float | None, float]
_QUANTITIES = ("potential", "field", "gradient")
_CHARGE_ARRAYS = (
    "initial_charges",
    "charges",
    "charge",
    "oxidation_states",
    "partial_charges",
    "ddec_charges",
    "bader_charges",
    "formal_charges",
)


class Notice(UserWarning):
    """A choice that potmap made for you, such as the charges or a termination."""


@dataclass(frozen=True)
class Compute:
    """Where and how to sum. threads=0 takes all cores."""

    backend: Literal["auto", "cpu", "cuda"] = "auto"
    method: Literal["auto", "direct", "tiled", "mesh"] = "auto"
    threads: int = 0


@dataclass(frozen=True)
class Sites:
    """One entry for each ion. energy is half the sum of charge times potential, over these ions only.

    surface_energy is Coulomb's, per area, for a flat face or a slab of whole repeats. forces are charge times field,
    if they were asked for.
    """

    elements: list[str]
    charges: _Array
    positions: _Array
    potential: _Array
    energy: float
    surface_energy: float | None = None
    forces: _Array | None = None


class Crystal:
    """A crystal, perhaps cut. It never changes.

    Charges are a mapping by element or site label, or one number for each atom. Without them, they come from the
    source, or else from the oxidation states that the bonding leaves no doubt about. symmetrize moves ions and cell
    onto the symmetry that holds to that many angstrom. unwrap says whether ions were wrapped along open axes.
    background cancels a net charge by a uniform one. smearing makes each ion a Gaussian cloud, of one width or of one
    for each element or site label.
    """

    def __init__(self, core: _core.Crystal, notices_given: int = 0) -> None:
        """Use one of the from_ methods."""
        self._core = core
        _tell(core.notices()[notices_given:], stacklevel=4)

    @classmethod
    def from_file(
        cls,
        path: _Path,
        charges: Mapping[str, float] | None = None,
        *,
        block: int | str = "",
        charge_column: int | str = "",
        neutralize: bool = False,
        units: _Units = "volt",
        tolerance: float | None = None,
        symmetrize: float | None = None,
        unwrap: bool | None = None,
        background: bool = False,
        smearing: _Smearing = None,
    ) -> Crystal:
        """From a CIF, POSCAR or extended XYZ file, a preset's name, or a job file with its shape and defects."""
        options = _Options(
            neutralize, units, tolerance, symmetrize, unwrap, background, smearing, str(block), str(charge_column)
        )
        return cls(_core.Crystal.load(path, options.settings(charges)))

    @classmethod
    def from_arrays(
        cls,
        lattice: ArrayLike,
        elements: Sequence[str],
        fractional: ArrayLike,
        charges: _Charges = None,
        *,
        periodic: Sequence[bool] = (True, True, True),
        neutralize: bool = False,
        units: _Units = "volt",
        tolerance: float | None = None,
        symmetrize: float | None = None,
        unwrap: bool | None = None,
        background: bool = False,
        smearing: _Smearing = None,
    ) -> Crystal:
        """From lattice vectors in angstrom, one a row, and fractional positions."""
        positions = _numbers(fractional, "fractional", (len(elements), 3)).tolist()
        atoms: list[_Atom] = [(str(element), at, None, 1.0) for element, at in zip(elements, positions, strict=True)]
        return cls(
            _from_atoms(
                lattice,
                atoms,
                periodic,
                charges,
                _Options(neutralize, units, tolerance, symmetrize, unwrap, background, smearing),
            )
        )

    @classmethod
    def from_ase(
        cls,
        atoms: Any,
        charges: _Charges = None,
        *,
        neutralize: bool = False,
        units: _Units = "volt",
        tolerance: float | None = None,
        symmetrize: float | None = None,
        unwrap: bool | None = None,
        background: bool = False,
        smearing: _Smearing = None,
    ) -> Crystal:
        """From an ASE Atoms, with its pbc and its charges. Its open axes are not unwrapped, unless asked."""
        lattice = np.array(atoms.cell.complete())
        lattice[~np.any(atoms.cell.array, axis=1) & ~atoms.pbc] *= 4096  # a missing vector wraps nothing
        if np.any(~np.any(atoms.cell.array, axis=1) & atoms.pbc):
            raise InputError("atoms: a periodic axis has no cell vector. Set the cell, or pbc.")
        _refuse_ase_occupancies(atoms)
        own = _ase_charges(atoms)
        rows: list[_Atom] = [
            (symbol, at.tolist(), float(charge) if own.any() else None, 1.0)
            for symbol, at, charge in zip(atoms.symbols, atoms.positions @ np.linalg.inv(lattice), own, strict=True)
        ]
        options = _Options(neutralize, units, tolerance, symmetrize, bool(unwrap), background, smearing)
        return cls(_from_atoms(lattice, rows, atoms.pbc, charges, options))

    @classmethod
    def from_pymatgen(
        cls,
        structure: Any,
        charges: _Charges = None,
        *,
        neutralize: bool = False,
        units: _Units = "volt",
        tolerance: float | None = None,
        symmetrize: float | None = None,
        unwrap: bool | None = None,
        background: bool = False,
        smearing: _Smearing = None,
    ) -> Crystal:
        """From a pymatgen Structure, with its oxidation states. A disordered site gets its mean charge."""
        rows: list[_Atom] = [
            (species.symbol, site.frac_coords.tolist(), getattr(species, "oxi_state", None), float(share))
            for site in structure
            for species, share in site.species.items()
        ]
        if not any(charge for _, _, charge, _ in rows):  # zeros stand for unknown
            rows = [(element, at, None, share) for element, at, _, share in rows]
        options = _Options(neutralize, units, tolerance, symmetrize, bool(unwrap), background, smearing)
        return cls(_from_atoms(structure.lattice.matrix, rows, structure.lattice.pbc, charges, options))

    def cut(
        self, miller: Sequence[int], at: float | None = None, *, compensate: bool = False, whole: bool = False
    ) -> Crystal:
        """Keeps the ions with h x + k y + l z <= at. Without at, the best termination is chosen.

        compensate gives the outermost layer the charge that cancels a polar face's dipole. whole keeps or drops each
        finite covalent group, such as carbonate, as one.
        """
        indices = [operator.index(index) for index in miller]
        return Crystal(self._core.cut(indices, at, bool(compensate), bool(whole)), len(self._core.notices()))

    @property
    def lattice(self) -> _Array:
        """One vector a row, in the crystal's unit of length."""
        return np.array(self._core.lattice())

    @property
    def job(self) -> str:
        """The crystal as a job file without maps."""
        return self._core.job()

    def potential(self, points: ArrayLike, compute: Compute | None = None) -> _Array:
        """At Cartesian points of shape (..., 3). An ion that a point is on is left out there."""
        return self._at(points, 0, compute)

    def field(self, points: ArrayLike, compute: Compute | None = None) -> _Array:
        """Minus the potential's gradient, of shape (..., 3)."""
        return self._at(points, 1, compute)

    def gradient(self, points: ArrayLike, compute: Compute | None = None) -> _Array:
        """The potential's second derivatives xx yy zz xy yz xz, of shape (..., 6)."""
        return self._at(points, 2, compute)

    def map(
        self,
        origin: ArrayLike,
        axes: ArrayLike,
        points: Sequence[int],
        *,
        endpoint: bool = True,
        quantity: Literal["potential", "field", "gradient"] = "potential",
        compute: Compute | None = None,
    ) -> _Array:
        """A line, plane or volume of shape (nx,), (ny, nx) or (nz, ny, nx), with the values that a job would store."""
        if quantity not in _QUANTITIES:
            raise InputError(f"quantity: '{quantity}' is not a choice. Use potential, field or gradient.")
        order = _QUANTITIES.index(quantity)
        counts = [operator.index(count) for count in points]
        start, edges = _numbers(origin, "origin", (3,)), _numbers(axes, "axes", (len(counts), 3))
        values = self._core.map(start.tolist(), edges.tolist(), counts, endpoint, order, _compute(compute))
        return _shaped(values[order], counts[::-1], order)

    def sites(self, compute: Compute | None = None, *, forces: bool = False) -> Sites:
        """The ions of the cell in the order given; for a cut crystal, those near its surface, edge or defects."""
        elements, charges, positions, values, energy, per_area, notices = self._core.sites(
            int(forces), _compute(compute)
        )
        _tell(notices)
        on_sites = charges[:, None] * values[1].reshape(-1, 3) if forces else None
        return Sites(elements, charges, positions.reshape(-1, 3), values[0], energy, per_area, on_sites)

    def _at(self, points: ArrayLike, order: int, compute: Compute | None) -> _Array:
        array = np.asarray(points, dtype=np.float64)
        rows = np.ascontiguousarray(_numbers(array, "points", (*array.shape[:-1], 3)).reshape(-1, 3))
        return _shaped(self._core.at(rows, order, _compute(compute))[order], array.shape[:-1], order)


def run(
    jobs: _Path | Iterable[_Path],
    output: _Path | None = None,
    *,
    force: bool = False,
    resume: bool = False,
    compute: Compute | None = None,
) -> list[Path]:
    """Does what 'potmap run' does, and returns each map's .h5 file. Its notes are Notice warnings."""
    files = [jobs] if isinstance(jobs, str | os.PathLike) else list(jobs)
    notices: list[str] = []
    try:
        return _core.run(files, output, force, resume, _compute(compute), notices)
    finally:
        _tell(notices)


def _tell(notices: Iterable[str], stacklevel: int = 3) -> None:
    for notice in notices:
        warnings.warn(notice, Notice, stacklevel=stacklevel)


def _compute(compute: Compute | None) -> tuple[str, str, int]:
    chosen = compute or Compute()
    return chosen.backend, chosen.method, chosen.threads


@dataclass(frozen=True)
class _Options:
    neutralize: bool
    units: str
    tolerance: float | None
    symmetrize: float | None
    unwrap: bool | None
    background: bool
    smearing: _Smearing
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


def _numbers(values: ArrayLike, name: str, shape: tuple[int, ...]) -> _Array:
    array = np.asarray(values, dtype=np.float64)
    if array.shape != shape:
        raise InputError(f"{name}: found the shape {array.shape}. Give an array of shape {shape}.")
    return array


def _shaped(values: _Array, shape: Sequence[int], order: int) -> _Array:
    return values.reshape((*shape, *((), (3,), (6,))[order]))


def _ase_charges(atoms: Any) -> _Array:
    """The initial charges, else a column that ASE read from a file into its arrays or its results, else zeros."""
    stored = {**getattr(atoms.calc, "results", {}), **atoms.arrays}
    for name in _CHARGE_ARRAYS:
        if np.shape(stored.get(name, ())) == (len(atoms),) and np.any(stored[name]):
            if name != _CHARGE_ARRAYS[0]:
                _tell([f"taking the charges from the atoms' '{name}'."], stacklevel=4)
            return np.asarray(stored[name], dtype=np.float64)
    return np.zeros(len(atoms))


def _refuse_ase_occupancies(atoms: Any) -> None:
    """ASE keeps only the majority atom of a partial or mixed site, which would give wrong charges."""
    for site in atoms.info.get("occupancy", {}).values():
        if any(share not in (1, ".", "?") for share in site.values()):
            raise InputError("atoms: some sites are partly occupied. Read the CIF with Crystal.from_file instead.")


def _from_atoms(
    lattice: ArrayLike,
    atoms: list[_Atom],
    periodic: Iterable[bool],
    charges: _Charges,
    options: _Options,
) -> _core.Crystal:
    by_name = None
    if isinstance(charges, Mapping):
        by_name = charges
    elif charges is not None:
        each = _numbers(charges, "charges", (len(atoms),)).tolist()
        atoms = [(element, at, charge, share) for (element, at, _, share), charge in zip(atoms, each, strict=True)]
    flags = [bool(flag) for flag in _numbers(list(periodic), "periodic", (3,))]
    rows = _numbers(lattice, "lattice", (3, 3)).tolist()
    return _core.Crystal.from_atoms(rows, atoms, flags, options.settings(by_name))
