"""Miller indices in cells other than the conventional one. The spacings of the layers come from the cells' lengths."""

import numpy as np
import pytest
from ase.build import bulk
from ase.spacegroup import crystal
from helpers import CONFIGS, read, write_job

A, C = 4.989, 17.062  # calcite's hexagonal axes
ABOVE = {"name": "m", "above": {"height": 2}, "points": 5}


def hexagonal_spacing(h, k, ell):
    return (4 / 3 * (h * h + h * k + k * k) / A**2 + (ell / C) ** 2) ** -0.5


@pytest.fixture
def rhombohedral_calcite(potmap):
    length = np.sqrt(A**2 / 3 + C**2 / 9)
    angle = np.degrees(2 * np.arcsin(A / 2 / length))
    sites = [(0, 0, 0), (0.25, 0.25, 0.25), (0.507, -0.007, 0.25)]
    crystal(["Ca", "C", "O"], sites, spacegroup=167, setting=2, cellpar=[length] * 3 + [angle] * 3).write("r.vasp")
    return "r.vasp"


@pytest.mark.parametrize(
    ("four", "three", "reflection"),
    [
        ((1, 0, -1, 4), [2, 1, 1], (1, 0, 4)),
        ((0, 1, -1, 2), [1, 1, 0], (0, 1, 2)),
        ((1, 1, -2, 0), [1, 0, -1], (1, 1, 0)),
        ((0, 0, 0, 1), [1, 1, 1], (0, 0, 3)),
        ((1, 0, -1, 0), [2, -1, -1], (3, 0, 0)),
    ],
)
def test_four_indices_on_rhombohedral_axes(potmap, rhombohedral_calcite, four, three, reflection):
    face = potmap.json("surfaces", rhombohedral_calcite, "--miller", *four)
    assert face["miller"] == three
    assert face["spacing"] == pytest.approx(hexagonal_spacing(*reflection), abs=1e-9)


def test_every_command_converts_them(potmap, rhombohedral_calcite):
    said = potmap("init", rhombohedral_calcite, "--miller", 1, 0, -1, 4)
    assert "miller: [2, 1, 1]" in said.stdout
    assert "(2 1 1) here is (1 0 4) there" in said.stdout
    window = potmap.json("average", rhombohedral_calcite, "--miller", 1, 0, -1, 4)["window"]
    assert window == pytest.approx(hexagonal_spacing(1, 0, 4), abs=1e-9)
    maps = []
    for miller in ([1, 0, -1, 4], [2, 1, 1]):
        job = {"crystal": {"file": rhombohedral_calcite}, "shape": {"cuts": [{"miller": miller}]}}
        potmap("run", write_job(job, ABOVE))
        maps.append(read("job/m.h5"))
    np.testing.assert_array_equal(*maps)


def test_four_indices_on_other_axes_get_a_warning(potmap):
    bulk("ZnO", "wurtzite", a=3.25, c=5.2, orthorhombic=True).write("o.vasp")
    assert "taken as (1 1 0)" in potmap("surfaces", "o.vasp", "--miller", 1, 1, -2, 0, "--quiet").stderr
    assert potmap("surfaces", "o.vasp", "--miller", 0, 0, 0, 1, "--quiet").stderr == ""
    assert potmap("surfaces", CONFIGS / "calcite.cif", "--miller", 1, 1, -2, 0, "--quiet").stderr == ""


def test_a_primitive_cell_gets_its_conventional_indices(potmap):
    bulk("MgO", "rocksalt", a=4.2).write("p.vasp")
    said = potmap("surfaces", "p.vasp", "--miller", 0, 0, 1).stderr
    there, here = (
        part.split("(")[1].split(")")[0].split() for part in (said.split("here is")[1], said.split("give")[-1])
    )
    assert np.abs(np.int64(there)).tolist() == [1, 1, 1]
    assert potmap.json("surfaces", "p.vasp", "--miller", *here)["spacing"] == pytest.approx(2.1, abs=1e-12)
    assert "Fm-3m" in potmap("average", "p.vasp").stderr
    job = {"crystal": {"file": "p.vasp"}, "shape": {"cuts": [{"miller": [0, 0, 1]}]}}
    potmap.refuses("run", write_job(job, ABOVE), words=["is polar", "conventional"])
    assert "conventional" not in potmap("surfaces", "MgO", "--miller", 1, 1, 1).stderr


def test_indices_may_stand_between_commas(potmap):
    assert potmap.json("surfaces", "MgO", "--miller", "-1,1,0")["miller"] == [-1, 1, 0]
