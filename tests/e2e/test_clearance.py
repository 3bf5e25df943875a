"""The clearance against a plain search, and crystals with ions left out."""

import json
from pathlib import Path

import numpy as np
import pytest
from ase.io.cube import read_cube
from helpers import CONFIGS, SALT, TRICLINIC, VOLT, ewald, grid_points, probe, read, write_job, write_problem
from scipy.spatial.distance import cdist

RADII = {"Mg": 0.7, "Cl": 1.8, "F": 1.3}
LATTICE = np.array(TRICLINIC["crystal"]["lattice"])
BOTH = {"name": "m", "quantities": ["potential", "clearance"]}


def triclinic_ions(keep=lambda fractional: True, reach=6):
    cells = np.indices((2 * reach + 1,) * 3).reshape(3, -1).T - reach
    ions = [(ion["element"], cell + ion["at"]) for ion in TRICLINIC["crystal"]["ions"] for cell in cells]
    kept = [(element, at @ LATTICE) for element, at in ions if keep(at)]
    return [element for element, _ in kept], np.array([position for _, position in kept])


def plain_search(points, elements, positions, radii):
    gaps = cdist(np.reshape(points, (-1, 3)), positions) - [radii[element] for element in elements]
    return np.minimum(gaps.min(axis=1), 10).reshape(np.shape(points)[:-1])


GRIDS = {
    "a point": {"origin": [1, 2, 3], "axes": [[1, 0, 0]], "points": [1]},
    "a line": {"origin": [-3, 1, 0], "axes": [[7, 2, 3]], "points": [131]},
    "a flat first axis": {"origin": [0, 0, 0], "axes": [[1, 0, 0], [0, 6, 1], [0, -1, 5]], "points": [1, 37, 19]},
    "a sheared volume": {"origin": [-2, -1, -3], "axes": [[6, 1, 0], [2, 5, 1], [-1, 1, 7]], "points": [35, 17, 13]},
    "sparse points": {"origin": [-11, -12, -13], "axes": [[22, 0, 0], [0, 24, 0], [0, 0, 26]], "points": [3, 2, 4]},
}


@pytest.mark.parametrize("name", GRIDS)
def test_in_the_bulk(potmap, name):
    grid = GRIDS[name]
    potmap("run", write_job(TRICLINIC, {**BOTH, **grid, "compression": len(name) % 2}, radii=RADII, tolerance=1e-5))
    right = plain_search(grid_points(**grid), *triclinic_ions(), RADII)
    np.testing.assert_allclose(read("job/m.h5", "clearance"), right, rtol=0, atol=1e-12)
    assert potmap.json("check", "job/m.h5")["ok"]


def test_above_a_surface_with_defects_up_to_the_cap(potmap):
    gone, added = np.array([0.35, 0.7, -0.2]) @ LATTICE, [1, 1, 4]
    job = {
        **TRICLINIC,
        "shape": {"cuts": [{"miller": [0, 0, 1], "at": 0, "compensate": True}]},
        "defects": [{"remove": gone.tolist()}, {"add": added, "element": "Cl", "charge": -1}],
    }
    grid = {"origin": [-4, -3, -4], "axes": [[9, 0, 0], [0, 8, 0], [0, 0, 24]], "points": [19, 11, 31]}
    potmap("run", write_job(job, {**BOTH, **grid, "precision": "float32"}, radii=RADII, tolerance=1e-4))
    elements, positions = triclinic_ions(lambda at: at[2] <= 0 and np.linalg.norm(at @ LATTICE - gone) > 0.1)
    right = plain_search(grid_points(**grid), [*elements, "Cl"], [*positions, added], RADII)
    assert (right == 10).any()
    np.testing.assert_allclose(read("job/m.h5", "clearance"), right, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("radii", "sodium", "chlorine"), [(None, 0, 0), ("ionic", 1.02, 1.81), ("vdw", 2.27, 1.75)]
)  # Shannon's and Bondi's
def test_tables_in_reduced_units(potmap, radii, sodium, chlorine):
    grid = {"origin": [0, 0, 0], "axes": [[1, 1, 1]], "points": [29]}
    potmap("run", write_job(SALT, {**BOTH, **grid}, **({"radii": radii} if radii else {})))
    ions = np.indices((5, 5, 5)).reshape(3, -1).T - 2
    spacing = potmap.json("sites", "NaCl")["shortest_distance"]
    right = plain_search(grid_points(**grid), ions.sum(axis=1) % 2, ions, np.array([sodium, chlorine]) / spacing)
    np.testing.assert_allclose(read("job/m.h5", "clearance"), right, rtol=0, atol=1e-12)


def test_exports_and_damage(potmap):
    potmap("run", write_job(TRICLINIC, {**BOTH, "cells": [1, 1, 1], "points": [5, 6, 7]}, radii="ionic"))
    stored = read("job/m.h5", "clearance")
    potmap("export", "job/m.h5", "-o", "c.cube", "--quantity", "clearance")
    with open("c.cube") as file:
        np.testing.assert_allclose(read_cube(file)["data"].T, stored, rtol=0, atol=1e-13)
    potmap("export", "job/m.h5", "-o", "c.csv")
    np.testing.assert_array_equal(np.genfromtxt("c.csv", delimiter=",", names=True)["clearance"], stored.ravel())
    potmap.refuses("export", "job/m.h5", "-o", "LOCPOT", "--quantity", "clearance", words=["cube, XSF or OpenDX"])

    data = bytearray(Path("job/m.h5").read_bytes())
    data[data.index(stored.tobytes())] ^= 1
    Path("job/m.h5").write_bytes(data)
    assert "/clearance is damaged" in potmap.json("check", "job/m.h5", status=1)["faults"][0]


def test_extrema_keep_clear_of_the_radii(potmap):
    found = potmap.json("extrema", write_problem({**TRICLINIC, "radii": RADII}), "--clearance", 0.2)["clearance"]
    ions = triclinic_ions(reach=3)
    places = [point["position"] for point in found["highest"] + found["lowest"]]
    np.testing.assert_allclose(plain_search(places, *ions, RADII), 0.2, rtol=0, atol=1e-6)
    trials = np.random.default_rng(1).random((3000, 3)) @ LATTICE
    values = probe(potmap, TRICLINIC, trials[plain_search(trials, *ions, RADII) >= 0.2])[0]["potential"]
    assert found["lowest"][0]["potential"] <= min(values) < max(values) <= found["highest"][0]["potential"]


def test_radii_that_make_no_sense(potmap):
    potmap.refuses("sites", write_problem({**SALT, "radii": "ionik"}), words=["job.yaml:", "'ionic'"])
    potmap.refuses("sites", write_problem({**SALT, "radii": {"Na": -1}}), words=["job.yaml:"])
    potmap.refuses("extrema", "NaCl", "--radii", "Na1=1", words=["not an element"])
    potmap.refuses("extrema", "NaCl", "--clearance", 0, words=["pole"])
    assert "no radius is given for Cl" in potmap("sites", "NaCl", "--radii", "Na=1").stderr


def test_omit_leaves_the_others_in_a_background(potmap):
    points = np.random.default_rng(2).random((5, 3)) @ LATTICE
    found, said = probe(potmap, TRICLINIC, points, "--omit", "F")
    assert "+1 e" in said
    rest = {"crystal": {**TRICLINIC["crystal"], "ions": TRICLINIC["crystal"]["ions"][:2]}}
    volume = abs(np.linalg.det(LATTICE))
    background = -VOLT * np.pi / (volume * 4 / volume ** (2 / 3))  # -pi Q / (V alpha^2), with the alpha of ewald
    np.testing.assert_allclose(found["potential"], ewald(rest, points) + background, rtol=0, atol=1e-10)


def test_charges_are_found_with_the_omitted_ions_in_place(potmap):
    crystal = {"file": str(CONFIGS / "lifepo4.cif"), "omit": "li"}
    potmap("run", write_job({"crystal": crystal, "tolerance": 1e-5}, {**BOTH, "cells": [1, 1, 1], "points": 4}))
    charges = dict(zip(read("job/m.h5", "ions/atomic_number"), read("job/m.h5", "ions/charge"), strict=True))
    assert charges == {26: 2, 15: 5, 8: -2}
    assert read("job/m.h5", "clearance")[0, 0, 0] == pytest.approx(2.09, abs=0.01)  # the shortest Li-O bond
    Path("again.yaml").write_bytes(read("job/m.h5", "job"))
    potmap("run", "again.yaml")
    assert read("again/m.h5", "job") == read("job/m.h5", "job")
    np.testing.assert_array_equal(read("again/m.h5"), read("job/m.h5"))

    potmap("init", CONFIGS / "lifepo4.cif", "--omit", "Li", "--radii", "vdw", "-o", "drafted.yaml")
    assert {site["element"] for site in potmap.json("sites", "drafted.yaml")["sites"]} == {"Fe", "P", "O"}
    potmap.refuses("sites", CONFIGS / "lifepo4.cif", "--omit", "O4", words=["'O4'"])
    potmap.refuses("sites", CONFIGS / "lifepo4.cif", "--omit", "Li", "--miller", 0, 1, 0, words=["'omit'", "bulk"])
    potmap.refuses("sites", "NaCl", "--omit", "Na,Cl", words=["no ions"])


def test_omit_takes_only_its_share_of_a_mixed_site(potmap):
    Path("mixed.cif").write_text(
        "data_m\n"
        + "".join(f"_cell_length_{axis} 4\n" for axis in "abc")
        + "".join(f"_cell_angle_{angle} 90\n" for angle in ("alpha", "beta", "gamma"))
        + "loop_\n_atom_site_label\n_atom_site_fract_x\n_atom_site_fract_y\n_atom_site_fract_z\n_atom_site_occupancy\n"
        + "Li 0 0 0 0.5\nFe 0 0 0 0.5\nO .5 .5 .5 1\n"
    )
    sites = potmap.json("sites", "mixed.cif", "--charges", "Li=1,Fe=3,O=-2", "--omit", "Li")["sites"]
    assert {site["element"]: site["charge"] for site in sites} == {"Fe": 1.5, "O": -2}


def test_a_sweep_goes_on_past_bad_files(potmap):
    good = (CONFIGS / "lifepo4.cif").read_text()
    for name, text in {
        "a": good,
        "b": "data_b\n_cell_length_a x\n",
        "c": good.replace("O2 ", "F2 ").replace("P 0.09", "Xe 0.09"),
        "d": good,
    }.items():
        Path(f"{name}.cif").write_text(text)
    job = write_job({"crystal": {"file": "*.cif"}, "tolerance": 1e-3}, {"name": "m", "cells": [1, 1, 1], "points": 3})
    potmap.refuses("run", job, words=["b.cif"])
    Path("bad.yaml").write_text("crystal: {preset: none}")
    done = potmap("run", job, "bad.yaml", "--keep-going", "--json", "-o", "out", status=1)
    report = json.loads(done.stdout)
    assert [each["name"] for each in report["maps"] if each["status"] == "done"] == ["m-a", "m-d"]
    assert [each["file"] for each in report["skipped_inputs"]] == ["b.cif", "c.cif", "bad.yaml"]
    assert sum(line.startswith("skipped ") for line in done.stderr.splitlines()) == 3
    for name in "ad":
        assert f"{name}.cif: using the oxidation states" in done.stderr
    potmap.refuses("run", "bad.yaml", "b.cif", "--keep-going", words=["no input is left"])
