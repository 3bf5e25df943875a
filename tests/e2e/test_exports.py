"""Exports, as ASE reads them."""

from pathlib import Path

import ase.io
import numpy as np
import pytest
from ase.io.cube import read_cube_data
from compounds import brucite
from helpers import CONFIGS, MADELUNG, VOLT, read, write_job

SALT = {"crystal": {"preset": "NaCl"}}
FACE = {**SALT, "shape": {"cuts": [{"miller": [0, 0, 1], "at": 0}]}}


@pytest.mark.parametrize("ending", ["xsf", "cube"])
def test_a_volume_without_ions_lists_the_nearest(potmap, ending):
    potmap("run", write_job(SALT, {"name": "m", "origin": [0.5] * 3, "axes": np.eye(3).tolist(), "points": 4}))
    assert "no ion" in potmap("export", "job/m.h5", "-o", f"m.{ending}").stderr
    assert set(ase.io.read(f"m.{ending}").symbols) == {"Na", "Cl"}


def test_a_cube_of_whole_cells_is_as_long_as_they_are(potmap):
    potmap("run", write_job(SALT, {"name": "m", "cells": [1, 2, 1], "points": [5, 7, 9], "endpoint": True}))
    potmap("export", "job/m.h5", "-o", "m.cube")
    values, atoms = read_cube_data("m.cube")
    np.testing.assert_allclose(atoms.cell.lengths(), [5.6402, 11.2804, 5.6402], rtol=0, atol=1e-4)
    np.testing.assert_allclose(values, read("job/m.h5").T[:-1, :-1, :-1], rtol=1e-5, atol=1e-9)
    assert atoms.get_chemical_formula() == "Cl8Na8"


@pytest.mark.parametrize(("name", "read_as"), [("m.xsf", "xsf"), ("m.cube", "cube"), ("LOCPOT", "vasp")])
def test_a_substrate_is_not_wrapped_in_silence(potmap, name, read_as):
    potmap("run", write_job(FACE, {"name": "m", "above": {"height": 1, "thickness": 5.6402}, "points": 6}))
    assert "wraps them into the vacuum" in potmap("export", "job/m.h5", "-o", name, "--quiet").stderr
    if read_as == "vasp":
        Path(name).write_text(Path(name).read_text().split("\n\n")[0] + "\n")
    atoms = ase.io.read(name, format=read_as)
    np.testing.assert_allclose(atoms.cell.lengths()[:2], 5.6402, rtol=0, atol=1e-4)
    if read_as != "cube":  # which cannot say that an axis is open
        assert atoms.get_all_distances(mic=True)[np.triu_indices(len(atoms), 1)].min() > 2.8


def test_hydrogen_gets_no_pseudopotential(potmap):
    brucite("Mg", "O", "H", 3.15, 4.77, 0.22).write("POSCAR")
    potmap("table", "POSCAR", "--exclude", "0,0,0,2.8", "--cap", 2.6, "--tolerance", 1e-4, "-o", "b.extxyz")
    atoms = ase.io.read("b.extxyz")
    assert set(atoms.symbols[atoms.arrays["region"] == "cap"]) == {"Mg"}
    assert "H" in atoms.symbols[atoms.arrays["region"] == "charge"]


def test_a_cluster_that_tears_a_group_gets_a_warning(potmap):
    arguments = "--exclude", "0,0,0,2.5", "--tolerance", 1e-3, "-o", "c.extxyz", "--quiet"
    assert "C-O" in potmap("table", CONFIGS / "calcite.cif", *arguments).stderr
    assert potmap("table", "MgO", *arguments).stderr == ""


def test_a_plain_table_as_extended_xyz(potmap):
    potmap("table", "NaCl", "-o", "t.extxyz")
    atoms = ase.io.read("t.extxyz")
    distances = np.linalg.norm(atoms.positions, axis=1)
    others = distances > 1e-6
    potential = VOLT * (atoms.get_initial_charges()[others] / distances[others]).sum()
    assert potential == pytest.approx(-MADELUNG * VOLT / 2.8201, abs=1e-9)
