"""Other programs' atoms, as the rows of which the core makes a crystal."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Charges, CrystalOptions, crystal_keys, periodic_flags
from ._calls import call
from ._checks import Array, array, items, numbers, text, wrong_kind
from ._core import InputError
from ._notices import tell

AtomRow = tuple[str, Sequence[float], float | None, float]  # element, fractional position, charge, occupancy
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


def ase_charges(atoms: Any) -> Array:
    """The initial charges, else a column that ASE read from a file into its arrays or its results, else zeros."""
    stored = {**getattr(atoms.calc, "results", {}), **atoms.arrays}
    for name in _CHARGE_ARRAYS:
        if np.shape(stored.get(name, ())) == (len(atoms),) and np.any(stored[name]):
            if name != _CHARGE_ARRAYS[0]:
                tell(f"taking the charges from the atoms' '{name}'.")
            return np.asarray(stored[name], dtype=np.float64)
    return np.zeros(len(atoms))


def refuse_ase_occupancies(atoms: Any) -> None:
    """ASE keeps only the majority atom of a partial or mixed site, which would give wrong charges."""
    for site in atoms.info.get("occupancy", {}).values():
        if any(share not in (1, ".", "?") for share in site.values()):
            raise InputError("atoms: some sites are partly occupied. Read the CIF with Crystal.from_file instead.")


@dataclass
class Atoms:
    """A structure, or the first frame of a trajectory with all of its frames."""

    lattice: ArrayLike
    rows: list[AtomRow]
    periodic: Sequence[bool] = (True, True, True)
    unwrap_unasked: bool = True
    frames: tuple[Array, Array] | None = None  # the lattice and the fractional positions of each

    def crystal(self, charges: Charges, options: CrystalOptions) -> _core.Crystal:
        own = periodic_flags(self.periodic)
        asked = own if (given := options.get("periodic")) is None else periodic_flags(given)
        if charges is not None and not isinstance(charges, Mapping | str | os.PathLike):
            numbers(charges, "charges", (len(self.rows),))
        # Ions may have been wrapped along an axis that their source calls periodic.
        unwrap = self.unwrap_unasked or (all(own) and not all(asked))
        keys = crystal_keys(options, CrystalOptions, charges, unwrap_unasked=unwrap)
        if self.frames:
            lattices, positions = (np.ascontiguousarray(each) for each in self.frames)
            return call(_core.Crystal.from_frames, lattices, positions, self.rows, own, keys)
        return call(_core.Crystal.from_atoms, numbers(self.lattice, "lattice", (3, 3)).tolist(), self.rows, own, keys)


def of_arrays(lattice: ArrayLike, elements: Sequence[str], fractional: ArrayLike) -> Atoms:
    listed = list(elements) if isinstance(elements, str) else items(elements, "elements", "symbols")
    symbols = [text(str(element), "elements") for element in listed]
    given = array(fractional, "fractional")
    if given.ndim != 3 or given.size == 0:
        positions = numbers(given, "fractional", (len(symbols), 3)).tolist()
        return Atoms(lattice, [(symbol, at, None, 1.0) for symbol, at in zip(symbols, positions, strict=True)])
    cells = array(lattice, "lattice")
    cells = np.broadcast_to(numbers(cells, "lattice", (len(given), 3, 3)[-max(2, cells.ndim) :]), (len(given), 3, 3))
    first = of_arrays(cells[0], symbols, given[0])
    first.frames = cells, numbers(given, "fractional", (len(given), len(symbols), 3))
    return first


def _of_frames(frames: list[Atoms]) -> Atoms:
    first = frames[0]
    for number, frame in enumerate(frames, 1):
        if [row[0] for row in frame.rows] != [row[0] for row in first.rows]:
            raise InputError(f"frame {number} has other atoms than frame 1. Give the same atoms, in the same order.")
    if any([row[2] for row in frame.rows] != [row[2] for row in first.rows] for frame in frames):
        tell("warning: the frames state different charges. The mean keeps those of the first for all.")
    positions = np.array([[row[1] for row in frame.rows] for frame in frames]).reshape(len(frames), -1, 3)
    first.frames = np.array([frame.lattice for frame in frames], dtype=np.float64), positions
    return first


def of_ase(atoms: Any) -> Atoms:
    if isinstance(atoms, list | tuple) and atoms:
        return _of_frames([of_ase(frame) for frame in atoms])
    if not all(hasattr(atoms, name) for name in ("cell", "pbc", "symbols")):
        raise wrong_kind(atoms, "atoms", "an ase.Atoms, or a list of them")
    lattice = np.array(atoms.cell.complete())
    lattice[~np.any(atoms.cell.array, axis=1) & ~atoms.pbc] *= 4096  # a missing vector wraps nothing
    if np.any(~np.any(atoms.cell.array, axis=1) & atoms.pbc):
        raise InputError("atoms: a periodic axis has no cell vector. Set the cell, or pbc.")
    refuse_ase_occupancies(atoms)
    own = ase_charges(atoms)
    stated = own.tolist() if own.any() else [None] * len(own)
    places = (atoms.positions @ np.linalg.inv(lattice)).tolist()
    rows: list[AtomRow] = [(*row, 1.0) for row in zip(atoms.symbols, places, stated, strict=True)]
    return Atoms(lattice, rows, atoms.pbc, unwrap_unasked=False)


def of_pymatgen(structure: Any) -> Atoms:
    if not all(hasattr(structure, name) for name in ("lattice", "sites")):
        raise wrong_kind(structure, "structure", "a pymatgen Structure; a Molecule has get_boxed_structure")
    rows: list[AtomRow] = [
        (species.symbol, site.frac_coords.tolist(), getattr(species, "oxi_state", None), float(share))
        for site in structure
        for species, share in site.species.items()
    ]
    if not any(charge for _, _, charge, _ in rows):  # zeros stand for unknown
        rows = [(element, at, None, share) for element, at, _, share in rows]
    if hasattr(structure, "oriented_unit_cell") and all(structure.lattice.pbc):  # a Slab, which lies across c
        return Atoms(structure.lattice.matrix, rows, (True, True, False))
    return Atoms(structure.lattice.matrix, rows, structure.lattice.pbc, unwrap_unasked=False)
