"""The method that each kind of job is summed by is pinned, and its values stay those of release a7f8ed8.

A change of method is a change of speed: measure it in the benchmark before changing tests/data/pinned.json.
"""

import json

import h5py
import numpy as np
import pytest
from helpers import CONFIGS, DATA, SALT, TRICLINIC, write_job


def displaced_salt(cells, **keys):
    """Rock salt with each ion off its site, so that the cell does not reduce."""
    nodes = np.indices([2 * cells] * 3).reshape(3, -1).T
    places = (nodes + 0.3 + 0.04 * np.sin(1.7 * np.arange(nodes.size) ** 2).reshape(-1, 3)) / (2 * cells)
    ions = [
        {"element": "Cl" if odd else "Na", "charge": -1 if odd else 1, "at": at}
        for odd, at in zip(nodes.sum(axis=1) % 2, places.round(6).tolist(), strict=True)
    ]
    return {"crystal": {"lattice": (5.64 * cells * np.eye(3)).tolist(), "ions": ions, **keys}}


def cut(preset, *sides, **shape):
    return {"crystal": {"preset": preset}, "shape": {"cuts": list(sides), **shape}}


def side(miller, at, **flags):
    return {"miller": miller, "at": at, **flags}


MAGNESIA = cut("MgO", side([0, 0, 1], 0))
FILM = {**cut("NaCl", side([0, 0, 1], 0.5), side([0, 0, -1], 0)), "rotate": {"axis": [0, 0, 1], "degrees": 9}}
SOLIDS = {
    "rock salt": SALT,
    "the paper's table": {**SALT, "summation": {"shells": 24}},
    "triclinic": TRICLINIC,
    "calcite": {"crystal": {"file": str(CONFIGS / "calcite.cif")}},
    "large cell": displaced_salt(3),
    "smeared": {**displaced_salt(2), "smearing": 0.7},
    "background": {"crystal": {"preset": "MgO", "charges": {"Mg": 2, "O": -1.5}, "background": True}},
    "vacancy": {"crystal": {"preset": "MgO"}, "defects": [{"remove": [0, 0, 0]}]},
    "surface": cut("rutile", side([1, 1, 0], 0.4)),
    "polar surface": cut("wurtzite", side([0, 0, 1], 0.1, compensate=True)),
    "overlayer": {**MAGNESIA, "defects": [{"move": [0, 0, 0], "to": [0, 0, 0.1], "repeat": [[2, 0, 0], [0, 1, 0]]}]},
    "step": cut("MgO", side([0, 0, 1], 0), carve=[[side([0, 0, -1], 0), side([-1, 0, 0], -0.5)]]),
    "corner": cut("NaCl", side([1, 0, 0], 0), side([0, 1, 0], 0), side([0, 0, 1], 0)),
    "slab": displaced_salt(2, periodic=[True, True, False]),
    "wire": displaced_salt(2, periodic=[True, False, False]),
    "cluster": displaced_salt(3, periodic=[False] * 3),
    "twisted film": {"parts": [MAGNESIA, {**FILM, "shift": [0, 0, 3]}]},
}
GRIDS = {
    "line": {"axes": [[5, 3, 1]], "points": [40]},
    "plane": {"axes": [[6, 0, 0], [0, 5, 0]], "points": [301, 250]},
    "tilted": {"axes": [[4, 1, 0.5], [-1, 3, 1], [0.5, -1, 3]], "points": [31, 37, 29]},
    "volume": {"axes": [[6, 0, 0], [0, 6, 0], [0, 0, 6]], "points": 48, "quantities": ["potential", "field"]},
}
TOLERANCES = [1e-12, 1e-6]


def observed(potmap, solid, tolerance):
    """For each grid, the method and the potential at the first, a middle and the last point."""
    maps = [{"name": name, "origin": [-1.3, -0.7, -0.9], **grid} for name, grid in GRIDS.items()]
    found = {}
    for each in potmap.json("run", write_job(SOLIDS[solid], *maps, tolerance=tolerance), "--backend", "cpu")["maps"]:
        with h5py.File(each["file"]) as file:
            values = file["potential"][()].ravel()
        found[each["name"]] = [each["method"], *values[[0, len(values) // 3, -1]].tolist()]
    return found


@pytest.mark.parametrize("tolerance", TOLERANCES)
@pytest.mark.parametrize("solid", SOLIDS)
def test_method_and_values(potmap, solid, tolerance):
    pinned = json.loads((DATA / "pinned.json").read_text())[solid]
    largest_scale = 45  # q/d in volts: that of the carbon in calcite
    for grid, (method, *values) in observed(potmap, solid, tolerance).items():
        assert method == pinned[grid]["methods"][TOLERANCES.index(tolerance)], grid
        assert values == pytest.approx(pinned[grid]["values"], rel=2 * tolerance, abs=2 * tolerance * largest_scale), (
            grid
        )
