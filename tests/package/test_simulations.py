"""Frames, charges, grids and spectroscopy, as Python hands them over."""

import pickle
import sys
from pathlib import Path

import numpy as np
import potmap
import pytest
from potmap import Crystal
from pymatgen.core import Lattice, Structure
from pymatgen.core.surface import SlabGenerator

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from simulations import CHARGES, POINTS, mean_by_ewald, smeared_potential, trajectory, write_locpot

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
pytestmark = pytest.mark.filterwarnings("ignore::potmap.Notice")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("breathes", [False, True])
def test_the_mean_of_frames_from_arrays_and_from_ase(breathes):
    frames = trajectory(5, breathes)
    lattice = [each.cell[:] for each in frames] if breathes else frames[0].cell[:]
    arrays = lattice, frames[0].get_chemical_symbols(), [each.get_scaled_positions() for each in frames]
    whole = Crystal.from_arrays(*arrays, CHARGES)
    for crystal in (whole, Crystal.from_ase(frames, CHARGES), pickle.loads(pickle.dumps(whole))):
        assert crystal.potential(POINTS) == pytest.approx(mean_by_ewald(frames), abs=1e-10)
    some = Crystal.from_arrays(*arrays, CHARGES, frames={"from": 2, "step": 2})
    assert some.potential(POINTS) == pytest.approx(mean_by_ewald(frames[1::2]), abs=1e-10)
    stored = whole.save_map("mean.h5", origin=POINTS[0], axes=[POINTS[1] - POINTS[0]], points=[2])
    assert stored.potential[...].ravel() == pytest.approx(mean_by_ewald(frames)[:2], abs=1e-10)
    with pytest.raises(potmap.InputError, match="frames"):
        stored.check()


def test_a_frame_with_other_atoms_is_refused_by_number():
    frames = trajectory(3)
    frames[2].symbols[0] = "Ca"
    with pytest.raises(potmap.InputError, match="frame 3"):
        Crystal.from_ase(frames, CHARGES)


def test_charges_for_each_atom_in_every_constructor():
    (atoms,), charges = trajectory(1), [1.5, 1.7, 1.9, 2.1, -1.6, -1.7, -1.9, -2.0]
    atoms.write("POSCAR")
    np.savetxt("charges.txt", charges)
    structure = Structure(atoms.cell[:], atoms.get_chemical_symbols(), atoms.get_scaled_positions())
    for given in (charges, np.array(charges), "charges.txt", Path("charges.txt")):
        made = (
            Crystal.from_file("POSCAR", given),
            Crystal.from_ase(atoms, given),
            Crystal.from_pymatgen(structure, given),
        )
        for crystal in made:
            assert crystal.sites().charges == pytest.approx(charges, abs=1e-14)
    with pytest.raises(potmap.InputError, match=r"7.*8|8.*7"):
        Crystal.from_file("POSCAR", charges[1:])


def test_a_slab_is_open_however_it_comes():
    """Far from a slab the potential is zero, and with periodic images it is not."""
    bulk = Structure.from_spacegroup("Fm-3m", Lattice.cubic(5.46), ["Ca", "F"], [[0, 0, 0], [0.25, 0.25, 0.25]])
    slabs = SlabGenerator(bulk, (1, 1, 1), 9, 10).get_slabs()
    slab = next(each for each in slabs if each.is_symmetric())
    plain = Structure(slab.lattice, slab.species, slab.frac_coords)
    plain.to("POSCAR")
    far = [[0, 0, 0]] + 80 * slab.normal
    for crystal in (
        Crystal.from_pymatgen(slab),
        Crystal.from_pymatgen(plain, periodic="x,y"),
        Crystal.from_ase(plain.to_ase_atoms(), periodic=[True, True, False]),
        Crystal.from_file("POSCAR", periodic="x,y"),
        Crystal.from_arrays(slab.lattice.matrix, [s.symbol for s in slab.species], slab.frac_coords, periodic="x,y"),
    ):
        assert crystal.potential(far) == pytest.approx([0], abs=1e-9)
    assert abs(Crystal.from_pymatgen(slab, periodic="x,y,z").potential(far)[0]) > 0.1


def test_a_fit_and_the_grids_own_mean():
    (atoms,), charges = trajectory(1), np.repeat([1.6, -1.6], 4)
    write_locpot("LOCPOT", atoms, smeared_potential(atoms, charges, (24, 25, 26)))
    found = potmap.fit("LOCPOT", radii={"Mg": 1.5, "O": 1.5}, output="fitted.xyz")
    assert found.charges == pytest.approx(charges, abs=1e-6)
    assert found.holds == "electron-energy"
    mean = Crystal.from_file("fitted.xyz", smearing=0.25).average(grid="LOCPOT", points=27)
    assert mean.grid_potential == pytest.approx(mean.potential, abs=1e-4)
    mean.write("mean.csv")
    assert "grid_potential" in Path("mean.csv").read_text()


def test_a_cubic_crystal_field_has_stevens_ratios():
    field = Crystal.from_file("fluorite").crystal_field("Ca", ion="Er3+")
    assert field.symmetry == "m-3m (Oh)"
    assert field.stevens[4, 4] / field.stevens[4, 0] == pytest.approx(5, rel=1e-9)
    assert field.stevens[6, 4] / field.stevens[6, 0] == pytest.approx(-21, rel=1e-9)
    assert sum(share[4, 0] for share in field.shares.values()) == pytest.approx(field.coefficients[4, 0], rel=1e-9)
    assert pickle.loads(pickle.dumps(field)).wybourne == field.wybourne


def test_the_quadrupole_coupling():
    """e Q V / h is 2.41799 MHz for one barn and one volt per square angstrom."""
    sites = Crystal.from_file("rutile").sites(quadrupole={"Ti": 0.247}, sternheimer=-9)
    assert sites.quadrupole_couplings[0] == pytest.approx(2.41799 * 0.247 * 10 * sites.principal_values[0, 2], rel=1e-5)
    assert np.isnan(sites.quadrupole_couplings[-1])
    assert np.abs(sites.principal_axes[0] @ [0, 0, 1]).max() == pytest.approx(1, abs=1e-9)
