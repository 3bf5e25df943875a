"""Trajectories and DFT grids, written as other programs write them."""

from pathlib import Path

import ase
import numpy as np
from helpers import VOLT, crystal_of, ewald

BOHR, HARTREE = 0.529177210544, 27.211386245981
CHARGES = {"Mg": 2, "O": -2}
SKEWED = np.array([[6.1, 0, 0], [1.3, 5.8, 0], [-0.9, 0.7, 6.4]])
POINTS = np.array([[0.3, 1.1, 2.2], [4, 0.2, 0.9], [-3, 7, 5]])


def trajectory(count, breathes=False, seed=1):
    """Eight ions that shake about the sites of rock salt, in a skewed cell."""
    random = np.random.default_rng(seed)
    nodes = np.indices((2, 2, 2)).reshape(3, -1).T
    nodes = nodes[np.argsort(nodes.sum(axis=1) % 2, kind="stable")]
    return [
        ase.Atoms(
            "Mg4O4",
            scaled_positions=nodes / 2 + random.normal(0, 0.03, (8, 3)),
            cell=SKEWED * (1 + breathes * random.normal(0, 0.02, (3, 3))),
            pbc=True,
        )
        for _ in range(count)
    ]


def mean_by_ewald(frames, points=POINTS, charges=CHARGES):
    """Each point keeps the fractional coordinates that it has in the first frame."""
    fractional = points @ np.linalg.inv(frames[0].cell[:])
    return np.mean([ewald({"crystal": crystal_of(each, charges)}, fractional @ each.cell[:]) for each in frames], 0)


def dump_text(frames, columns, origins=None, general=False):
    """With the atoms of each frame in another order."""
    lines = []
    for number, atoms in enumerate(frames):
        cell, low = atoms.cell[:], np.zeros(3) if origins is None else origins[number]
        xy, xz, yz = tilts = cell[1, 0], cell[2, 0], cell[2, 1]
        spread = [(0, xy, xz, xy + xz), (0, yz), (0,)]
        box = [(low[a] + min(spread[a]), low[a] + cell[a, a] + max(spread[a]), tilts[a]) for a in range(3)]
        lines += ["ITEM: TIMESTEP", 100 * number, "ITEM: NUMBER OF ATOMS", len(atoms)]
        lines.append(f"ITEM: BOX BOUNDS {'abc origin' if general else 'xy xz yz'} pp pp pp")
        lines += [" ".join(map(str, row)) for row in (np.column_stack([cell, low]) if general else box)]
        lines.append(f"ITEM: ATOMS {columns}")
        for n in np.random.default_rng(number).permutation(len(atoms)):
            element, at = atoms.symbols[n], atoms.get_scaled_positions(wrap=False)[n]
            known = {"id": n + 1, "type": 1 + (element == "O"), "element": element, "q": CHARGES[element], "vx": 0.5}
            for kind, place in {"": at % 1, "u": at + n}.items():
                known |= zip((axis + kind for axis in "xyz"), low + place @ cell, strict=True)
                known |= zip((axis + "s" + kind for axis in "xyz"), place, strict=True)
            lines.append(" ".join(str(known[name]) for name in columns.split()))
    return "\n".join(map(str, lines)) + "\n"


def smeared_potential(atoms, charges, shape, width=0.25):
    """In volts, with the first axis first. From 1.5 A on, the clouds act as points to 1e-8."""
    reach = [int(np.linalg.norm(vector) / width) + 1 for vector in atoms.cell]
    indices = np.stack(np.meshgrid(*(np.arange(-n, n + 1) for n in reach), indexing="ij"), -1).reshape(-1, 3)
    indices = indices[indices.any(axis=1)]
    squares = ((2 * np.pi * indices @ atoms.cell.reciprocal()[:]) ** 2).sum(axis=1)
    structure = np.exp(-2j * np.pi * indices @ atoms.get_scaled_positions().T) @ charges
    folded = np.zeros(shape, complex)
    np.add.at(folded, tuple((indices % shape).T), structure * np.exp(-squares * width**2 / 2) / squares)
    return VOLT * 4 * np.pi / atoms.get_volume() * np.fft.ifftn(folded).real * np.prod(shape)


def _rows(values, width):
    flat = np.ravel(values)
    return "".join(" ".join(f"{x:.12E}" for x in flat[n : n + width]) + "\n" for n in range(0, len(flat), width))


def write_locpot(name, atoms, potential):
    atoms.write(name, format="vasp", direct=True)
    with open(name, "a") as file:
        file.write("\n" + " ".join(map(str, potential.shape)) + "\n" + _rows(-potential.T, 5))
    return name


def write_cube(name, atoms, values):
    """The values are in volts."""
    lines = ["a calculation", "OUTER LOOP: X", f"{len(atoms)} 0 0 0"]
    for count, vector in zip(values.shape, atoms.cell, strict=True):
        lines.append(f"{count} {_rows(vector / count / BOHR, 3).strip()}")
    lines += [f"{atom.number} 0.0 {_rows(atom.position / BOHR, 3).strip()}" for atom in atoms]
    Path(name).write_text("\n".join(lines) + "\n" + _rows(values / HARTREE, 6))
    return name


def write_xsf(name, atoms, values):
    closed, cell = np.pad(values, (0, 1), mode="wrap"), _rows(atoms.cell[:], 3)
    places = "".join(f"{atom.symbol} {_rows(atom.position, 3)}" for atom in atoms)
    Path(name).write_text(
        f"# by hand\nCRYSTAL\nPRIMVEC\n{cell}PRIMCOORD\n{len(atoms)} 1\n{places}BEGIN_BLOCK_DATAGRID_3D\n 3D\n"
        f" DATAGRID_3D_UNKNOWN\n{' '.join(map(str, closed.shape))}\n0 0 0\n{cell}{_rows(closed.T, 6)}"
        " END_DATAGRID_3D\nEND_BLOCK_DATAGRID_3D\n"
    )
    return name
