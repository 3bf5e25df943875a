"""What potmap writes, in the programs that it is meant for."""

import subprocess
import sys
from pathlib import Path

import ase.io
import gridData
import numpy as np
import potmap
import pytest
from ppafm import fieldFFT, io
from pymatgen.io.vasp import Locpot
from pyscf import gto, qmmm, scf
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

pytestmark = pytest.mark.filterwarnings("ignore::potmap.Notice")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("endpoint", "units"), [(False, "volt"), (True, "reduced")])
def test_pymatgen_reads_a_locpot(endpoint, units):
    crystal, in_volts = (potmap.Crystal.from_file("wurtzite", units=each) for each in (units, "volt"))
    shift = np.array([0.11, 0.07, 0.03])
    points = [7 + endpoint, 9 + endpoint, 11 + endpoint]
    stored = crystal.save_map("m.h5", cells=[1, 1, 1], origin=shift @ crystal.lattice, points=points, endpoint=endpoint)
    locpot = Locpot.from_file(stored.export("LOCPOT_ZnS"))
    assert locpot.structure.formula == "Zn2 S2"
    np.testing.assert_allclose(locpot.structure.lattice.matrix, in_volts.lattice, rtol=0, atol=1e-11)
    for site in locpot.structure:
        assert in_volts.ions_near(site.coords + shift @ in_volts.lattice, 1e-9).elements == [site.specie.symbol]
    nodes = (np.moveaxis(np.indices((7, 9, 11)), 0, -1) / [7, 9, 11] + shift) @ in_volts.lattice
    np.testing.assert_allclose(locpot.data["total"], -in_volts.potential(nodes), rtol=1e-10, atol=1e-10)
    with pytest.raises(potmap.InputError, match="always holds"):
        stored.export("LOCPOT", unit="hartree")


def ppafm_force(file):
    """On a Gaussian tip of unit charge; with the grid's origin and edges, and the atoms' positions."""
    if file.endswith(".cube"):
        # The program of ppafm 0.4.1 reverses a cube's axes, so this takes its steps through the library.
        energy, cell, points, _ = io.loadCUBE(file, xyz_order=True)
        *force, _ = fieldFFT.potential2forces_mem(-energy, cell, points, sigma=0.4, multipole={"s": 1})
        return np.stack(force, axis=-1), cell, np.transpose(io.loadAtomsCUBE(file)[1:4])
    Path("params.ini").write_text("sigma 0.4\n")
    program = Path(sys.executable).with_name("ppafm-generate-elff")
    subprocess.run([program, "-i", file, "-t", "s", "-f", "npy"], check=True, capture_output=True)
    force, cell, _, (atoms, _) = io.load_vec_field("FFel", data_format="npy")
    return force, cell, np.transpose(atoms[1:4])


@pytest.mark.parametrize(
    ("source", "face", "cells", "file", "unit"),
    [
        ("NaCl", [0, 0, 1], [2, 2], "v.xsf", "volt"),
        ("NaCl", [0, 0, 1], [2, 2], "v.cube", "hartree"),
        ("rutile", [1, 1, 0], [3, 1], "v.cube", "hartree"),
        ("wurtzite", [1, 0, 0], [2, 2], "v.xsf", "volt"),
        ("fluorite", [1, 1, 1], [2, 2], "v.xsf", "volt"),
    ],
)
def test_ppafm_gets_the_force_on_a_charged_tip(source, face, cells, file, unit):
    surface = potmap.Crystal.from_file(source).cut(face)
    stored = surface.save_map("m.h5", above={"height": 0.5, "thickness": 8, "cells": cells}, spacing=0.15)
    stored.export(file, as_="electron-energy", unit=unit, upright=True)
    force, cell, positions = ppafm_force(file)

    # A spherical tip in a harmonic potential feels the field at its centre.
    # Points within 7 sigma of the ends are left out.
    first, _, up = stored.steps / np.linalg.norm(stored.steps, axis=1)[:, None]
    frame = np.array([first, np.cross(up, first), up])
    indices = np.moveaxis(np.indices(force.shape[:3]), 0, -1)[::3, ::3, 19:24]
    field = surface.field((cell[0] + indices / force.shape[:3] @ cell[1:]) @ frame) @ frame.T
    assert np.abs(field).max() > 0.01
    np.testing.assert_allclose(force[::3, ::3, 19:24], field, rtol=0, atol=1e-3 * np.abs(field).max())
    assert positions[:, 2].max() == pytest.approx(cell[0, 2] - 0.5, abs=1e-6)
    assert np.ptp(positions[:, 2]) > 5
    assert all(len(surface.ions_near(position @ frame, 1e-5)) == 1 for position in positions)


@pytest.mark.parametrize("axes", [np.eye(3), [[1, 0.1, 0], [0.3, 1, 0.2]], [[0, 1, 0], [0, 0, 1]], [[1, 2, 3]]])
def test_the_newest_vtk_reads_the_gradient(axes):
    crystal = potmap.Crystal.from_file("rutile")
    crystal.save_map("m.h5", origin=[0.3, 0.2, 0.4], axes=axes, points=[4, 5, 6][: len(axes)], quantities=["gradient"])
    reader = vtkXdmfReader()
    reader.SetFileName(str(Path("m.xmf").resolve()))
    reader.Update()
    grid = reader.GetOutputDataObject(0)
    points = [grid.GetPoint(n) for n in range(grid.GetNumberOfPoints())]
    seen = vtk_to_numpy(grid.GetPointData().GetArray("gradient"))
    np.testing.assert_allclose(seen, crystal.gradient(points), rtol=1e-10, atol=1e-8)


def embedded_energy(tolerance):
    """Of Mg2O2 by Hartree-Fock, in hartree, from the file alone."""
    crystal = potmap.Crystal.from_file("MgO", tolerance=tolerance)
    square = crystal.lattice[0, 0] / 2 * np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    crystal.embedding(square, cap=2.5, margin=4).write("e.xyz")
    atoms = ase.io.read("e.xyz")
    cluster, caps, charges = (atoms[atoms.arrays["region"] == name] for name in ("cluster", "cap", "charge"))
    molecule = gto.M(
        atom=[(atom.symbol.replace("Mg", "Mg0"), atom.position) for atom in cluster]
        + [("Mg1", atom.position) for atom in caps],
        basis={"Mg0": "sto-3g", "O": "6-31g"},
        ecp={"Mg1": gto.basis.load_ecp("lanl2dz", "Mg")},
        charge=int(atoms.info["cluster_charge"] + caps.get_initial_charges().sum()),
        verbose=0,
    )
    field = qmmm.mm_charge(scf.RHF(molecule).set(init_guess="1e"), charges.positions, charges.get_initial_charges())
    field.conv_tol = 1e-11
    energy = field.kernel()
    assert field.converged
    return energy, field.mulliken_pop(verbose=0)[1][:4]


def test_pyscfs_energy_settles_as_the_tolerance_tightens():
    (coarse, _), (fine, _), (finest, charges) = map(embedded_energy, (1e-4, 1e-7, 1e-10))
    # The caps' charge of +20 feels the error too: 20 q/d is about 10 hartree.
    assert abs(coarse - finest) < 10 * 1e-4
    assert abs(fine - finest) < 10 * 1e-7
    assert np.all(charges * [1, -1, 1, -1] > 1.4)  # the embedding keeps the cluster ionic


@pytest.mark.parametrize("units", ["volt", "reduced"])
def test_griddataformats_reads_opendx(units):
    crystal, in_volts = (potmap.Crystal.from_file("rutile", units=each) for each in (units, "volt"))
    stored = crystal.save_map("m.h5", origin=[0.11, -0.2, 0.3], axes=np.diag([1, 1.5, 2]), points=[5, 7, 4])
    grid = gridData.Grid(str(stored.export("m.dx", unit="volt")))
    assert grid.grid.shape == (5, 7, 4)
    nodes = np.array(list(grid.centers()))
    np.testing.assert_allclose(nodes[0], np.array([0.11, -0.2, 0.3]) * in_volts.lattice[0, 0] / crystal.lattice[0, 0])
    np.testing.assert_allclose(grid.grid.ravel(), in_volts.potential(nodes), rtol=1e-8, atol=1e-8)
