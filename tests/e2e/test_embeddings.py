"""Embeddings with their cluster, capped cations and elements."""

from pathlib import Path

import ase.io
import numpy as np
import pytest
from helpers import CONFIGS, MADELUNG, VOLT, write_problem

SPACING = 2.1056  # of the MgO preset
MG_O6 = "table", "MgO", "--exclude", "0,0,0,2.2"


@pytest.mark.parametrize("tolerance", [1e-5, 1e-12])
def test_a_capped_cluster_is_neutral_and_has_the_bulks_potential(potmap, tolerance):
    report = potmap.json(*MG_O6, "--cap", 3, "--tolerance", tolerance, "-o", "e.xyz")
    atoms = ase.io.read("e.xyz")
    region, charges, r = atoms.arrays["region"], atoms.get_initial_charges(), np.linalg.norm(atoms.positions, axis=1)
    assert report["cluster_charge"] == atoms.info["cluster_charge"] == charges[region == "cluster"].sum() == -10
    assert atoms[region == "cap"].get_chemical_formula() == "Mg18"  # the six oxygens' other neighbours
    assert len(report["capped"]) == 18
    assert abs(charges.astype(np.longdouble).sum()) < 1e-14
    at_centre = np.sum(charges[1:].astype(np.longdouble) / r[1:])
    assert at_centre == pytest.approx(-2 * MADELUNG / SPACING, abs=tolerance * 2 / SPACING)
    ions = atoms[atoms.numbers > 0]
    assert len(ions) > 100
    odd = np.round(ions.positions.sum(axis=1) / SPACING) % 2
    np.testing.assert_array_equal(ions.numbers, np.where(odd, 8, 12))
    np.testing.assert_array_equal(ions.get_initial_charges(), np.where(odd, -2, 2))


def test_orcas_input_and_its_charges_make_up_the_whole(potmap):
    job = CONFIGS / "rutile_110.yaml"
    top = potmap.json("sites", job)["sites"][0]["position"]
    cluster = "--exclude", ",".join(map(str, [*top, 2.1])), "--cap", 4
    assert "The cluster's charge is +6" in potmap("table", job, *cluster, "-o", "out/Ti2O.inp").stdout
    lines = Path("out/Ti2O.inp").read_text().splitlines()
    assert (lines[2], lines[3], lines[-1]) == ('%pointcharges "Ti2O.pc"', "* xyz 6 1", "*")
    rows = [line.split() for line in lines[4:-1]]
    assert [row[0] for row in rows[:3]] == ["O", "Ti", "Ti"]
    assert {(row[0], *row[5:]) for row in rows[3:]} == {("Ti>", "NewECP", '"SDD"', "end")}
    neighbours = [[4, *row[1:]] for row in rows[1:3]]
    others = np.vstack(
        [np.array(neighbours + [row[1:5] for row in rows[3:]], float), np.loadtxt("out/Ti2O.pc", skiprows=1)]
    )
    assert others[:, 0].sum() == pytest.approx(2, abs=1e-12)
    Path("top.txt").write_text(" ".join(map(repr, top)))
    assert VOLT * np.sum(others[:, 0] / np.linalg.norm(others[:, 1:] - top, axis=1)) == pytest.approx(
        potmap.json("probe", job, "--points", "top.txt")["potential"][0], abs=1e-10
    )


def test_the_plain_formats_stay_and_say_what_they_lack(potmap):
    assert "only 'x y z q'" in potmap(*MG_O6, "-o", "plain.xyz").stderr
    potmap(*MG_O6, "-o", "full.extxyz")
    assert len(np.loadtxt("plain.xyz")) == len(ase.io.read("full.extxyz")) - 7
    potmap(*MG_O6, "--cap", 3, "-o", "capped.txt")
    assert np.loadtxt("capped.txt")[:, 3].sum() == pytest.approx(10, abs=1e-12)
    assert "18 capped cations are not in" in potmap(*MG_O6, "--cap", 3, "-o", "e.pc", "-q").stderr
    potmap.refuses("table", "MgO", "--cap", 3, "-o", "e.xyz", words=["--exclude"])
    potmap.refuses("table", "MgO", "--format", "orca-input", "-o", "e.inp", words=["--exclude"])
    potmap.refuses(*MG_O6, "--charges", "Mg=1.7,O=-1.7", "--cap", 3, "-o", "part.inp", words=["-8.5", "whole number"])
    assert not list(Path().glob("part.*"))


def test_the_radii_that_are_offered_are_all_the_stoichiometric_ones(potmap):
    perfect = {"crystal": {"preset": "rutile"}, "upright": True, "shape": {"cuts": [{"miller": [1, 1, 0]}]}}
    job = write_problem(perfect | {"defects": [{"remove": {"element": "O", "layer": 2}}]}, "vacancy.yaml")
    command = "table", job, "--tolerance", 1e-4, "-o", "e.xyz", "--exclude"
    offered = potmap.json(*command, "feature,2.2")["stoichiometric_radii"]

    whole, holed = (potmap.json("atoms", each, "--within", 14) for each in (write_problem(perfect), job))
    gaps = np.linalg.norm(np.array(whole["positions"])[:, None] - holed["positions"], axis=2).min(axis=1)
    vacancy = min(np.array(whole["positions"])[gaps > 1], key=np.linalg.norm)
    distances = np.linalg.norm(whole["positions"] - vacancy, axis=1)
    charges = np.array(whole["charges"])
    reach = 2.2 + 3 * 1.948
    right = {
        (distances < r + 1e-4).sum() for r in distances[distances < reach] if not charges[distances < r + 1e-4].sum()
    }
    assert [(distances < radius).sum() for radius in offered] == sorted(right) != []

    assert f"These radii give one: {offered[0]} (Ti" in potmap(*command, "feature,2.2").stderr
    assert "stoichiometric" not in potmap(*command, f"feature,{offered[0]}").stderr
    potmap.refuses("table", "MgO", "--exclude", "feature,3", "-o", "e.xyz", words=["'feature'", "position"])
