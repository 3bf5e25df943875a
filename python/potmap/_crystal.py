"""A crystal, with its shape and defects."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core
from ._arguments import (
    Charges,
    Compute,
    CrystalOptions,
    Defect,
    Disc,
    FileOptions,
    GridSign,
    GridUnit,
    Particle,
    PathLike,
    PlotOptions,
    Side,
    Step,
    compute_keys,
    crystal_keys,
    defect_keys,
    keys_of_each,
    known_keys,
    particle_keys,
    upright_keys,
)
from ._atoms import of_arrays, of_ase, of_pymatgen
from ._calls import call
from ._checks import (
    Array,
    array,
    flag,
    indices,
    instance,
    items,
    numbers,
    real,
    real_or_none,
    text,
    triple,
    triples,
    wrong_kind,
)
from ._core import InputError
from ._notices import tell
from ._optional import optional_package
from ._results import (
    Average,
    Conventions,
    Extremes,
    Ions,
    Layer,
    PointCharges,
    Sites,
    SpecialPoint,
    StepEdge,
    Termination,
    made,
)
from ._spectroscopy import CrystalField, crystal_field_of
from ._stored import Map

if TYPE_CHECKING:
    from typing_extensions import Unpack

_QUANTITIES = ("potential", "field", "gradient")


class Crystal:
    """A crystal, perhaps cut. It never changes.

    Charges are a mapping by element or site label, one number for each atom, or a file of those, such as Bader's
    ACF.dat. Without them, they come from the source, or else from the oxidation states that the bonding leaves no
    doubt about. Every from_ method also takes these keywords:

    neutralize  spreads a net charge evenly over the ions
    background  cancels a net charge by a uniform one
    units       is "volt", or "reduced"
    tolerance   is 1e-12 by default
    symmetrize  moves ions and cell onto the symmetry that holds to that many angstrom
    unwrap      says whether ions were wrapped along open axes
    smearing    makes each ion a Gaussian cloud, of one width or of one for each element or site label
    omit        leaves out these elements or site labels, and a background takes up their charge
    radii       for the clearance: "ionic", "vdw", or one for each element
    periodic    three flags, or the axes along which the cell repeats, as in "x,y"
    valence     each element's electrons, where the charges count electrons
    frames      of a trajectory, whose mean is taken: "all", or {"from": 1, "to": 100, "step": 5}, with both ends
    """

    def __init__(self, core: _core.Crystal, notices_given: int = 0) -> None:
        """Use one of the from_ methods."""
        if not isinstance(core, _core.Crystal):
            raise wrong_kind(core, "Crystal", "it to Crystal.from_file, from_arrays, from_ase or from_pymatgen")
        self._core = core
        for notice in core.notices()[notices_given:]:
            tell(notice)

    @classmethod
    def from_file(
        cls,
        path: PathLike,
        charges: Charges = None,
        **options: Unpack[FileOptions],
    ) -> Crystal:
        """From a CIF, POSCAR, extended XYZ or LAMMPS file, a preset's name, or a job file with its shape and defects.

        block chooses one structure of the file, and charge_column the column that holds the charges. types gives
        the elements of a file that has type numbers.
        """
        return cls(call(_core.Crystal.load, _checks.path(path, "path"), crystal_keys(options, FileOptions, charges)))

    @classmethod
    def from_arrays(
        cls,
        lattice: ArrayLike,
        elements: Sequence[str],
        fractional: ArrayLike,
        charges: Charges = None,
        **options: Unpack[CrystalOptions],
    ) -> Crystal:
        """From lattice vectors in angstrom, one a row, and fractional positions.

        Positions of shape (frames, atoms, 3) give the mean over those frames. The lattice may then be one for each.
        """
        return cls(of_arrays(lattice, elements, fractional).crystal(charges, options))

    @classmethod
    def from_ase(
        cls,
        atoms: Any,
        charges: Charges = None,
        **options: Unpack[CrystalOptions],
    ) -> Crystal:
        """From an ASE Atoms, with its pbc and its charges; or the mean over a list of them.

        The axes that its pbc calls open are not unwrapped, unless asked.
        """
        return cls(of_ase(atoms).crystal(charges, options))

    @classmethod
    def from_pymatgen(
        cls,
        structure: Any,
        charges: Charges = None,
        **options: Unpack[CrystalOptions],
    ) -> Crystal:
        """From a pymatgen Structure or Slab, with its oxidation states. A disordered site gets its mean charge."""
        return cls(of_pymatgen(structure).crystal(charges, options))

    def cut(
        self,
        miller: Sequence[int],
        at: float | None = None,
        *,
        compensate: bool = False,
        whole: bool = False,
        upright: bool | Sequence[int] = False,
    ) -> Crystal:
        """Keeps the ions with h x + k y + l z <= at. Without at, the best termination is chosen.

        compensate gives the outermost layer the charge that cancels a polar face's dipole. whole keeps or drops each
        finite covalent group, such as carbonate, as one. upright is as in shaped.
        """
        return self.shaped(cuts=[Side(miller, at, compensate, whole)], upright=upright)

    def shaped(
        self,
        cuts: Iterable[Side] = (),
        carve: Iterable[Iterable[Side]] = (),
        defects: Iterable[Defect] = (),
        *,
        step: Step | None = None,
        island: Disc | None = None,
        pit: Disc | None = None,
        particle: Particle | None = None,
        upright: bool | Sequence[int] = False,
    ) -> Crystal:
        """With these cuts, carved regions and defects as well. A region is the ions inside all of its sides.

        step, island, pit and particle are dicts with the keys of a job. upright gives the crystal the frame of its
        first cut: z is the outward normal, and x the direction given, or the face's shortest period.

        Only the result must converge, so defects may cure a polar cut or a charged step of the same call.
        """
        keys: dict[str, Any] = {
            "cuts": keys_of_each(cuts, Side, "cuts"),
            "carve": [keys_of_each(region, Side, "carve") for region in items(carve, "carve", "lists of potmap.Side")],
            "defects": defect_keys(defects),
            "step": None if step is None else known_keys(step, Step, "step", ["along"]),
            "island": None if island is None else known_keys(island, Disc, "island", ["radius"]),
            "pit": None if pit is None else known_keys(pit, Disc, "pit", ["radius"]),
            "particle": None if particle is None else particle_keys(particle),
            **upright_keys(upright),
        }
        return Crystal(call(self._core.shaped, keys), len(self._core.notices()))

    def with_part(
        self,
        part: Crystal | None = None,
        rotation: ArrayLike | None = None,
        shift: ArrayLike = (0, 0, 0),
        *,
        crystal: Crystal | None = None,
    ) -> Crystal:
        """With another crystal, turned by a matrix that acts on columns and then shifted. They need no common cell.

        crystal is another name for part.
        """
        other = instance(crystal if part is None else part, Crystal, "part")
        matrix = None if rotation is None else numbers(rotation, "rotation", (3, 3)).tolist()
        core = call(self._core.with_part, other._core, matrix, triple(shift, "shift"))
        return Crystal(core, len(self._core.notices()))

    def terminations(
        self, miller: Sequence[int], *, whole: bool = False, compute: Compute | None = None
    ) -> list[Termination]:
        """The distinct places to cut this face, the best first. With whole, those that keep covalent groups whole."""
        compute_keys(compute)  # their energies are small sums, for one core
        face = call(self._core.face, indices(miller, "miller"))
        cuts = (flag(whole, "whole") and face["whole_terminations"]) or face["terminations"]
        return [made(Termination, cut, layers=[made(Layer, layer) for layer in cut["layers"]]) for cut in cuts]

    def step_edges(self, miller: Sequence[int], along: Sequence[int]) -> list[StepEdge]:
        """The edges that a step along this direction can have on that face, the best first."""
        edges = call(self._core.step_edges, indices(miller, "miller"), indices(along, "along"))
        return [StepEdge(**edge) for edge in edges]

    def to_ase(self, within: float | None = None) -> Any:
        """The ions that 'potmap atoms' lists, as an ase.Atoms in angstrom, with their initial charges."""
        ase = optional_package("ase")
        found = call(self._core.atoms, real_or_none(within, "within"))
        unit = call(self._core.conventions)["length_unit"]
        return ase.Atoms(found["elements"], positions=unit * found["positions"], charges=found["charges"])

    def ions_near(self, centre: ArrayLike, radius: float) -> Ions:
        """The nearest first."""
        return Ions(*call(self._core.ions_near, triple(centre, "centre"), real(radius, "radius")), _source=self._core)

    def stoichiometric_radii(self, centre: ArrayLike, within: float = 8) -> list[float]:
        """Radii for ions_near that give the crystal's formula. A single defect counts as the site that it is on."""
        radii = call(self._core.stoichiometric_radii, triple(centre, "centre"), real(within, "within"))
        return [float(radius) for radius in radii]

    def feature(self) -> Array:
        """The middle of the step, island, pit, particle and single defects."""
        return np.array(call(self._core.feature))

    @property
    def conventions(self) -> Conventions:
        found = call(self._core.conventions)
        below = found["level_below"] and found["level_below"]["value"]
        return made(Conventions, found, units="reduced" if found["reduced_units"] else "volt", level_below=below)

    @property
    def lattice(self) -> Array:
        """One vector a row, in the crystal's unit of length."""
        return np.array(self._core.lattice())

    @property
    def job(self) -> str:
        """The crystal as a job file without maps."""
        return call(self._core.job)

    def potential(self, points: ArrayLike, compute: Compute | None = None) -> Array:
        """At Cartesian points of shape (..., 3). An ion that a point is on is left out there."""
        return self._at(points, 0, compute)

    def field(self, points: ArrayLike, compute: Compute | None = None) -> Array:
        """Minus the potential's gradient, of shape (..., 3)."""
        return self._at(points, 1, compute)

    def gradient(self, points: ArrayLike, compute: Compute | None = None) -> Array:
        """The potential's second derivatives xx yy zz xy yz xz, of shape (..., 6)."""
        return self._at(points, 2, compute)

    def clearance(self, points: ArrayLike, compute: Compute | None = None) -> Array:
        """The least, over all ions, of the distance less that ion's radius; at most 10 angstrom."""
        rows, shape = _rows_of(points)
        return call(self._core.clearance, rows, compute_keys(compute)).reshape(shape)

    def map(
        self,
        origin: ArrayLike,
        axes: ArrayLike,
        points: Sequence[int],
        *,
        endpoint: bool = True,
        quantity: Literal["potential", "field", "gradient", "clearance"] = "potential",
        compute: Compute | None = None,
    ) -> Array:
        """A line, plane or volume of shape (nx,), (ny, nx) or (nz, ny, nx), with the values that a job would store."""
        if text(quantity, "quantity") not in (*_QUANTITIES, "clearance"):
            raise InputError(f"quantity: '{quantity}' is not a choice. Use potential, field, gradient or clearance.")
        counts = indices(points, "points")
        start, edges = numbers(origin, "origin", (3,)), numbers(axes, "axes", (len(counts), 3))
        ends = flag(endpoint, "endpoint")
        grid = start.tolist(), edges.tolist(), counts, ends
        if quantity == "clearance":
            return call(self._core.clearance_map, *grid, compute_keys(compute)).reshape(counts[::-1])
        order = _QUANTITIES.index(quantity)
        values = call(self._core.map, *grid, order, compute_keys(compute))
        return _shaped(values[quantity], counts[::-1], order)

    def save_map(
        self, file: PathLike | None = None, *, force: bool = False, compute: Compute | None = None, **keys: Any
    ) -> Map:
        """Computes a map into this .h5 file, and opens it. The keys are those of a map in a job.

        For example: save_map("top.h5", above={"height": 2, "size": [20, 20]}, spacing=0.05)
        Without a file, it gets a temporary one, which lasts as long as the Map.
        """
        if file is None:
            folder = _TemporaryFolder()
            stored = self.save_map(folder.path / "map.h5", compute=compute, **keys)
            stored._keep_alive = folder
            return stored
        path = _checks.path(file, "file")
        entry = json.dumps(_plain(keys, "keys"), ensure_ascii=False).replace("\ufeff", "\\ufeff")
        call(self._core.save_map, path, entry, flag(force, "force"), compute_keys(compute))
        return Map(path)

    def plot(self, *, ax: Any = None, compute: Compute | None = None, **keys: Any) -> Any:
        """Computes a map and draws it, and keeps no file. It takes the keys of save_map and those of Map.plot.

        For example: plot(above={"height": 2, "size": 20}, spacing=0.05, contours=8)
        """
        options = {name: keys.pop(name) for name in PlotOptions.__annotations__ if name in keys}
        return self.save_map(compute=compute, **keys).plot(ax=ax, **options)

    def sites(
        self,
        compute: Compute | None = None,
        *,
        forces: bool = False,
        gradient: bool = False,
        within: float | None = None,
        quadrupole: Mapping[str, float] | None = None,
        sternheimer: Mapping[str, float] | float | None = None,
    ) -> Sites:
        """The ions of the cell in the order given; for a shaped crystal, those `within` of its surface or defects.

        quadrupole has nuclear moments in barn, by element or site label, and sternheimer their factors gamma.
        """
        if sternheimer is not None and not isinstance(sternheimer, Mapping):
            sternheimer = dict.fromkeys(quadrupole or [""], sternheimer)
        nuclei = {"quadrupole": quadrupole, "sternheimer": sternheimer}
        order = max(2 * flag(gradient, "gradient"), int(flag(forces, "forces")))
        found = call(self._core.sites, order, real_or_none(within, "within"), nuclei, compute_keys(compute))
        found |= found["values"] | (found["bulk"] or {})
        found["forces"] = found["charges"][:, None] * found["field"].reshape(-1, 3) if forces else None
        found["gradient"] = found["gradient"].reshape(-1, 6)
        arrays = "principal_axes", "quadrupole_couplings"
        found |= {name: np.array(found[name], dtype=np.float64) for name in arrays}
        for name in ("gradient", "principal_values", "asymmetries", "distances", *arrays):
            found[name] = found[name] if len(found[name]) else None
        return made(Sites, found)

    def crystal_field(
        self,
        site: str = "",
        *,
        at: ArrayLike | None = None,
        z: Sequence[int] = (),
        x: Sequence[int] = (),
        within: float | None = None,
        ion: str = "",
        radial: ArrayLike | None = None,
        compute: Compute | None = None,
    ) -> CrystalField:
        """Does what 'potmap crystal-field' does, for a site label or element, or at any point."""
        what = {"site": site, "at": at, "z": z, "x": x, "within": within, "ion": ion, "radial": radial}
        return crystal_field_of(call(self._core.crystal_field, what, compute_keys(compute)))

    def zero_field(self, compute: Compute | None = None) -> list[SpecialPoint]:
        """The points at which the field vanishes. Between point charges, all are saddles."""
        return [SpecialPoint(**each) for each in call(self._core.zero_field, compute_keys(compute))]

    def extrema(
        self, *, height: float | None = None, clearance: float | None = None, compute: Compute | None = None
    ) -> Extremes:
        """The highest and lowest potentials on the plane at this height, or at least so far from all ions."""
        distances = [
            real(each, name) for name, each in (("height", height), ("clearance", clearance)) if each is not None
        ]
        if len(distances) != 1:
            raise InputError("extrema: give either a height or a clearance. zero_field finds the saddles.")
        found = call(self._core.extremes, height is not None, distances[0], compute_keys(compute))
        return Extremes(**{name: [SpecialPoint(**each) for each in points] for name, points in found.items()})

    def average(
        self,
        miller: Sequence[int] = (),
        *,
        range: ArrayLike | None = None,
        points: int | None = None,
        window: float | None = None,
        grid: PathLike | None = None,
        holds: GridSign | None = None,
        unit: GridUnit | None = None,
        compute: Compute | None = None,
    ) -> Average:
        """The exact mean over planes: for one repeat of a bulk crystal, or through a surface or slab.

        grid is a LOCPOT, cube or XSF file, whose own mean is then given too. holds and unit are as in potmap.fit.
        """
        what: dict[str, Any] = {"miller": miller, "range": range, "points": points, "window": window}
        what |= {"grid_holds": {"as": holds or "", "unit": unit or ""}} | ({} if grid is None else {"grid": grid})
        found = call(self._core.average, what, compute_keys(compute))
        if grid is None:
            found |= {"grid_potential": None, "grid_macroscopic": None}
        return Average(**found, _crystal=self._core)

    def table(self, compute: Compute | None = None) -> PointCharges:
        """Charges that give the potential over the maps of the job that was loaded, or else over the cell."""
        return self._point_charges(call(self._core.table, compute_keys(compute)))

    def embedding(
        self,
        cluster: Ions | ArrayLike,
        *,
        cap: float | None = None,
        margin: float | None = None,
        compute: Compute | None = None,
    ) -> PointCharges:
        """The charges around these ions, or those at these positions, that give the potential out to `margin`.

        With cap, the cations that near to the cluster are set apart for pseudopotentials, and the whole is neutral.
        """
        positions = triples(cluster.positions if isinstance(cluster, Ions) else cluster, "cluster")
        lengths = real_or_none(margin, "margin"), real_or_none(cap, "cap")
        return self._point_charges(call(self._core.embedding, positions, *lengths, compute_keys(compute)))

    def __repr__(self) -> str:
        about = self.conventions
        return f"<Crystal {about.formula}: {about.shape}; units {about.units}, tolerance {about.tolerance:g}>"

    def _point_charges(self, fields: dict[str, Any]) -> PointCharges:
        columns: list[_core._Ions] = [fields["excluded"], fields["capped"] or ([], np.empty(0), np.empty((0, 3)))]
        cluster, capped = (Ions(*each, _source=self._core) for each in columns)
        has_caps = fields["capped"] is not None
        return made(PointCharges, fields, cluster=cluster, capped=capped, _has_caps=has_caps, _crystal=self._core)

    def _at(self, points: ArrayLike, order: int, compute: Compute | None) -> Array:
        rows, shape = _rows_of(points)
        return _shaped(call(self._core.at, rows, order, compute_keys(compute))[_QUANTITIES[order]], shape, order)


class _TemporaryFolder:
    """It goes with this object, but not with a copy of that in a forked process."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="potmap-"))
        weakref.finalize(self, self._remove, self.path, os.getpid())

    @staticmethod
    def _remove(path: Path, owner: int) -> None:
        if os.getpid() == owner:
            shutil.rmtree(path, ignore_errors=True)


def _rows_of(points: ArrayLike) -> tuple[Array, tuple[int, ...]]:
    """With the shape that they came in."""
    given = array(points, "points")
    return np.ascontiguousarray(numbers(given, "points", (*given.shape[:-1], 3)).reshape(-1, 3)), given.shape[:-1]


def _plain(value: Any, name: str) -> Any:
    """As JSON can hold it."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {text(key, name): _plain(each, key) for key, each in value.items()}
    if isinstance(value, str):
        return text(value, name)
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return [_plain(each, name) for each in value]
    if value is not None and not isinstance(value, int | float):
        raise wrong_kind(value, name, "what a job would: numbers, words, lists or dicts")
    return value


def _shaped(values: Array, shape: Sequence[int], order: int) -> Array:
    return values.reshape((*shape, *((), (3,), (6,))[order]))
