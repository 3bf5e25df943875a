"""potmap says what it has built, and builds what was meant: particles, slabs, voids, films and steps."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from ase.build import molecule
from compounds import AMMONIUM, brucite, build, calcite, perovskite, rock_salt, spinel, with_ion, wurtzite
from helpers import SURFACE, TRICLINIC, VOLT, ewald, probe, read, write_job, write_problem
from minerals import write_mineral

MAGNESIA = {"crystal": {"preset": "MgO"}, "shape": {"cuts": [{"miller": [0, 0, 1], "at": 0}]}}


def box(low, high):
    axes = np.eye(3, dtype=int)
    return [
        {"miller": (sign * axes[n]).tolist(), "at": sign * end[n]}
        for n in range(3)
        for sign, end in ((1, high), (-1, low))
    ]


@pytest.mark.parametrize(("half", "formula", "charge"), [(0.6, "Mg13O14", -2), (1.1, "Mg63O62", 2)])
def test_a_particle_reports_its_formula_and_charge(potmap, half, formula, charge):
    job = write_problem({"crystal": {"preset": "MgO"}, "shape": {"cuts": box([-half] * 3, [half] * 3)}})
    assert f"{formula}, with a net charge of {charge:+} e" in potmap("sites", job).stderr
    sites = potmap.json("sites", job)
    assert (sites["formula"], sites["net_charge"]) == (formula, charge)


def test_a_pit_and_an_island_report_theirs(potmap):
    pit = {"cuts": [{"miller": [0, 0, 1], "at": 0}], "carve": [box([-0.6, -0.6, -0.1], [0.6, 0.6, 1])]}
    job = write_problem({**SURFACE, "shape": pit})
    assert re.search(r"takes away Na5Cl4, .* -1 e", potmap("sites", job).stderr)
    assert potmap.json("sites", job)["net_charge"] == -1

    top = {"miller": [0, 0, -1], "at": 0.1}
    around = [[top, {"miller": side, "at": -0.6}] for side in ([1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0])]
    job = write_problem({**SURFACE, "shape": {**pit, "carve": around}})
    assert re.search(r"Na5Cl4, .* \+1 e", potmap("sites", job).stderr)
    assert "net_charge" not in potmap.json("sites", write_problem(SURFACE))


def test_a_cell_with_vacuum_is_told_how_to_open_it(potmap):
    slab = rock_salt("Na", "Cl", 5.64)
    slab.center(vacuum=7, axis=1)
    slab.write("POSCAR", sort=True)
    line = re.search(r"warning: .*vacuum.*'(periodic: \[.*\])'", potmap("sites", "POSCAR", "--quiet").stderr)[1]
    assert line == "periodic: [true, false, true]"
    for periodic in (line, "periodic: [true, true, true]"):
        Path("job.yaml").write_text(f"crystal: {{file: POSCAR, {periodic}}}\n")
        assert potmap("sites", "job.yaml", "--quiet").stderr == ""

    potmap("init", "POSCAR", "-o", "slab.yaml")
    job = yaml.safe_load(Path("slab.yaml").read_text())
    assert job["crystal"]["periodic"] == [True, False, True]
    assert "shape" not in job
    assert "warning" not in potmap("run", "slab.yaml").stderr


def test_molecules_have_vacuum_and_layered_crystals_do_not(potmap):
    water = molecule("H2O", vacuum=5, pbc=True)
    water.write("water.vasp")
    assert "periodic: [false, false, false]" in potmap("sites", "water.vasp").stderr
    brucite("Mg", "O", "H", 3.15, 4.77, 0.22).write("brucite.vasp")
    for file in ("brucite.vasp", write_mineral("clinochlore")):
        assert "vacuum" not in potmap("sites", file).stderr


def test_a_plane_that_meets_an_adatom_or_a_film_gets_a_warning(potmap):
    adatom = {**MAGNESIA, "defects": [{"add": [2.1056, 0, 1.9], "element": "Li", "charge": 1}]}
    film = {"crystal": {"preset": "NaCl"}, "shape": {"cuts": box([0, 0, 0], [0, 0, 0.5])[4:]}, "shift": [0, 0, 3]}
    for job, low in ((adatom, 1.9), ({"parts": [MAGNESIA, film]}, 2.5)):
        for height, warned in ((low, True), (9, False)):
            file = write_job(job, {"name": "m", "above": {"height": height}, "points": 4})
            assert ("in or above the plane" in potmap("run", file, "--dry-run", "--quiet").stderr) == warned


def test_a_locpot_says_that_its_grid_is_not_used(potmap):
    potmap("run", write_job({"crystal": {"preset": "CsCl"}}, {"name": "m", "cells": [1, 1, 1], "points": 4}))
    potmap("export", "job/m.h5", "-o", "LOCPOT")
    assert re.search("warning: .*grid .* not used", potmap("sites", "LOCPOT", "--quiet").stderr)


@pytest.mark.parametrize(
    ("atoms", "formula"),
    [
        (perovskite("Sr", "Ti", "O", 3.905), "SrTiO3"),
        (calcite("Ca", "C", "O", 4.99, 17.06, 1.28), "CaCO3"),
        (spinel("Mg", "Al", "O", 8.08, 0.263), "MgAl2O4"),
        (brucite("Mg", "O", "H", 3.15, 4.77, 0.22), "Mg(OH)2"),
        (with_ion(build(221, 3.88, ("Cl", (0.5, 0.5, 0.5))), *AMMONIUM), "NH4Cl"),
    ],
)
def test_formulas_read_as_chemists_write_them(potmap, atoms, formula):
    for order in (1, -1):
        atoms[::order].write("atoms.xyz")
        assert potmap("sites", "atoms.xyz").stdout.startswith(formula + ":")


def test_a_formula_counts_each_occupant_of_a_mixed_site(potmap):
    potmap(
        "run",
        write_job({"crystal": {"file": write_mineral("orthoclase")}}, {"name": "m", "cells": [1, 1, 1], "points": 4}),
    )
    potmap("export", "job/m.h5", "-o", "LOCPOT")
    assert Path("LOCPOT").read_text().startswith("KAlSi3O8 ")
    job = write_problem({"crystal": {"preset": "NaCl", "formula": "Na\nCl"}})
    potmap.refuses("sites", job, words=["letters, digits"])


def test_a_closed_void_is_only_its_missing_ions(potmap):
    atoms = wurtzite("Zn", "S", 3.82, 3.82 * np.sqrt(8 / 3))
    atoms.write("POSCAR", sort=True)
    low, high = np.array([-0.2, -0.2, -3.2]), np.array([1.8, 1.8, -2.2])
    face = {"crystal": {"file": "POSCAR"}, "shape": {"cuts": [{"miller": [0, 0, 1], "at": 0.6, "compensate": True}]}}
    points = np.array([[0.4, 0.3, 6], [5, -2, 9], [1.1, 2.3, -17]])
    whole = probe(potmap, face, points)[0]["potential"]
    hollow = probe(potmap, {**face, "shape": {**face["shape"], "carve": [box(low, high)]}}, points)[0]["potential"]

    places = (np.indices((9, 9, 9)).reshape(3, -1, 1).transpose(1, 2, 0) - 5) + atoms.get_scaled_positions()
    inside = ((places > low) & (places < high)).all(axis=2)
    charges = np.broadcast_to(np.where(atoms.symbols == "Zn", 2, -2), inside.shape)[inside]
    missing = VOLT / np.linalg.norm(points[:, None] - places[inside] @ atoms.cell, axis=2) @ charges
    np.testing.assert_allclose(hollow, whole - missing, rtol=0, atol=1e-10)


def test_a_polar_slab_has_no_surface_energy(potmap):
    def slab(miller, top, bottom):
        cuts = [{"miller": miller, "at": top}, {"miller": [-index for index in miller], "at": bottom}]
        return write_problem({**MAGNESIA, "shape": {"cuts": cuts}})

    assert potmap.json("sites", slab([0, 0, 1], 0.1, 2.9))["surface_energy"] > 0
    assert "surface_energy" not in potmap.json("sites", slab([1, 1, 1], 0.1, 2.9))
    assert "polar" in potmap("sites", "job.yaml").stderr


def test_principal_values_in_a_background_are_traceless(potmap):
    lattice = np.diag([3.6, 3.9, 4.4])
    job = {"crystal": {"lattice": lattice.tolist(), "ions": [{"element": "Na", "charge": 1, "at": [0, 0, 0]}]}}
    step = 2e-3
    own = ewald(job, np.zeros(3))
    curvatures = 2 * (ewald(job, step * np.eye(3)) - VOLT / step - own) / step**2
    traceless = sorted(curvatures - curvatures.mean(), key=abs)
    (site,) = potmap.json("sites", write_problem(job), "--background", "--gradient")["sites"]
    np.testing.assert_allclose(site["gradient"][:3], curvatures, rtol=0, atol=1e-4)
    np.testing.assert_allclose(site["principal_values"], traceless, rtol=0, atol=1e-4)
    assert site["asymmetry"] == pytest.approx((traceless[0] - traceless[1]) / traceless[2], abs=1e-3)


def test_a_film_that_faces_down_reports_the_vacuum_level(potmap):
    ions = [{"element": "C", "charge": 0.2, "at": [0, 0, 0]}, {"element": "O", "charge": -0.2, "at": [0, 0, 0.1]}]
    layer = {"lattice": np.diag([4.2112, 4.2112, 11]).tolist(), "ions": ions, "periodic": [True, True, False]}
    film = {"crystal": layer, "rotate": {"axis": [0, 1, 0], "degrees": 180}, "shift": [0, 0, 4]}
    level = 4 * np.pi * VOLT * 0.2 * 1.1 / 4.2112**2
    values = probe(potmap, {"parts": [MAGNESIA, film]}, [0, 0, 60])[0]
    assert [values["vacuum_level"], *values["potential"]] == pytest.approx([level, level], abs=1e-10)


def step_on(crystal, miller, top, riser, **flags):
    floor = {"miller": [-index for index in miller], "at": 1 - top - 1e-3, **flags}
    return {**crystal, "shape": {"cuts": [{"miller": miller, "at": top, **flags}], "carve": [[floor, riser]]}}


def test_a_charged_step_is_told_where_its_riser_may_lie(potmap):
    job = step_on({"crystal": {"preset": "rutile"}}, [1, 1, 0], 0.45, {"miller": [-1, 1, 0], "at": 0.1})
    message = potmap("sites", write_problem(job), status=2).stderr
    job["shape"]["carve"][0][1] = yaml.safe_load(re.search(r"\{miller.*?\}", message)[0])
    assert potmap.json("sites", write_problem(job))["sites"]


@pytest.mark.parametrize("at", [0.07, 0.3, 0.52])
def test_a_step_that_the_named_row_cures_runs_at_the_default_tolerance(potmap, at):
    job = step_on(TRICLINIC, [0, 0, 1], 0.9, {"miller": [1, 0, 0], "at": at})
    job["shape"]["cuts"][0]["compensate"] = True
    message = potmap("sites", write_problem(job), status=2).stderr
    job["defects"] = [yaml.safe_load(re.search(r"\{(add|remove|substitute).*?\}", message)[0])]
    line = {"name": "m", "origin": [-9, 0.4, 8], "axes": [[18, 0, 0]], "points": 7}
    potmap("run", write_job(job, line))
    exact = read("job/m.h5")
    potmap("run", write_job(job, line, tolerance=1e-8))
    np.testing.assert_allclose(read("job/m.h5"), exact, rtol=0, atol=2e-7)
