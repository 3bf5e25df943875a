"""The mesh method, backgrounds and smearing, through the commands."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from helpers import CONFIGS, SURFACE, TRICLINIC, VOLT, ewald, grid_points, read, write_job


def disordered_salt():
    sites = np.indices((4, 4, 4)).reshape(3, -1).T
    at = (sites + np.random.default_rng(1).normal(0, 0.04, sites.shape)) / 4
    ions = [
        {"element": "Cl" if odd else "Na", "charge": -1 if odd else 1, "at": place.tolist()}
        for place, odd in zip(at, sites.sum(axis=1) % 2, strict=True)
    ]
    return {"crystal": {"lattice": [[11.3, 0, 0], [0.4, 11.2, 0], [0, 0.7, 11.4]], "ions": ions}}


def test_a_large_cell_takes_the_mesh_and_each_method_checks_the_other(potmap):
    cell, points = disordered_salt(), [61, 47, 53]
    job = write_job(cell, {"name": "m", "cells": [1, 1, 1], "points": points})
    assert potmap.json("run", job)["maps"][0]["method"] == "mesh"
    sample = np.s_[3::25, 5::20, 7::26]
    where = grid_points([0, 0, 0], cell["crystal"]["lattice"], points, endpoint=False)[sample]
    assert read("job/m.h5")[sample] == pytest.approx(ewald(cell, where), abs=2e-11)
    report = potmap.json("check", "job/m.h5")
    assert (report["ok"], report["method"]) == (True, "direct")

    potmap("run", job, "--method", "tiled")
    report = potmap.json("check", "job/m.h5")
    assert (report["ok"], report["method"]) == (True, "mesh")
    with h5py.File("job/m.h5", "r+") as file:  # the values and their checksum stay, so only the sum can tell
        text = file["job"][()].replace(b"11.3,", b"11.3000001,").replace(b"axes: [[11.3000001", b"axes: [[11.3")
        del file["job"]
        file["job"] = text.decode()
    report = potmap.json("check", "job/m.h5", status=1)
    assert (report["checksum_ok"], report["method"]) == (True, "mesh")


def test_the_mesh_is_refused_for_a_surface(potmap):
    job = write_job(SURFACE, {"name": "m", "above": {"height": 1}, "points": 8})
    potmap.refuses("run", job, "--method", "mesh", words=["--method", "bulk"])


def test_one_charge_in_a_background(potmap):
    Path("one.xyz").write_text('1\nLattice="4 0 0 0 4 0 0 0 4" Properties=species:S:1:pos:R:3:charge:R:1\nH 0 0 0 1\n')
    potmap.refuses("sites", "one.xyz", words=["net charge", "--background"])
    for method in ("mesh", "direct"):
        sites = potmap.json("sites", "one.xyz", "--background", "--method", method)
        assert sites["sites"][0]["potential"] == pytest.approx(-2.837297479 * VOLT / 4, abs=1e-8)  # Wigner's lattice
        assert sites["shortest_distance"] == 4
    potmap.refuses("table", "one.xyz", "--background", "-o", "table.txt", words=["background"])
    potmap.refuses("sites", "one.xyz", "--background", "--neutralize", words=["Keep one"])
    potmap("init", "one.xyz", "--background", "--smearing", 0.5, "-o", "one.yaml")
    job = yaml.safe_load(Path("one.yaml").read_text())
    assert (job["crystal"]["background"], job["smearing"]) == (True, 0.5)
    potmap("run", "one.yaml", "--dry-run")


def test_a_framework_has_its_lowest_potential_by_its_oxygen(potmap):
    framework = {"crystal": yaml.safe_load((CONFIGS / "sodalite_framework.yaml").read_text())["crystal"]}
    lowest = potmap.json("extrema", write_job(framework), "--clearance", 2.3, "--tolerance", 1e-6)["clearance"][
        "lowest"
    ]
    assert lowest[0]["nearest"] == "O"


@pytest.mark.parametrize("method", ["direct", "tiled", "mesh"])
def test_a_smeared_map_has_no_special_points_and_averages_to_zero(potmap, method):
    volume = {"name": "m", "origin": (np.array([0.1, 0.15, 0.2]) @ TRICLINIC["crystal"]["lattice"]).tolist()}
    job = write_job(TRICLINIC, {**volume, "cells": [1, 1, 1], "points": 23}, smearing={"Mg": 0.5, "Cl": 0.9, "F": 0.7})
    potmap("run", job, "--method", method)
    assert len(read("job/m.h5", "on_ion")) == 0
    assert read("job/m.h5").mean() == pytest.approx(0, abs=1e-11)  # the grid holds every wave that such clouds have
    assert potmap.json("check", "job/m.h5")["ok"]
    np.savetxt("points.txt", [volume["origin"]])
    probed = potmap.json("probe", write_job(TRICLINIC), "--points", "points.txt", "--smearing", "Mg=0.5,Cl=0.9,F=0.7")
    assert probed["potential"] == pytest.approx([read("job/m.h5")[0, 0, 0]], abs=1e-10)


def test_commands_that_need_point_charges_say_so(potmap):
    for command in (["sites"], ["extrema"], ["table", "-o", "table.txt"]):
        potmap.refuses(command[0], "NaCl", "--smearing", 0.7, *command[1:], words=["point charges"])
