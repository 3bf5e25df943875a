"""Charges that are fitted to grids of known charges, and to a real DFT potential."""

from pathlib import Path

import ase
import numpy as np
import pytest
from helpers import CONFIGS, VOLT
from simulations import SKEWED, smeared_potential, write_cube, write_locpot, write_xsf

BULK = ase.Atoms(
    "MgAlFO2",
    scaled_positions=[[0, 0, 0], [0.5, 0.5, 0.1], [0.3, 0.1, 0.2], [0.5, 0.2, 0.6], [0.1, 0.6, 0.9]],
    cell=SKEWED,
    pbc=True,
)
BY_ELEMENT, BY_ATOM = np.array([1.4, 1.8, -0.7, -1.25, -1.25]), np.array([1.4, 1.8, -0.7, -1.1, -1.4])
SHAPE, RADII = (19, 22, 25), ("--radii", "Mg=1.6,Al=1.6,F=1.6,O=1.6")
SLAB = ase.Atoms("Mg2O2", [[0, 0, 0], [1.5, 1.5, 2.1], [1.5, 1.5, 0.2], [0, 0, 2.3]], cell=[3, 3, 20], pbc=True)
SLAB_CHARGES = np.array([1.5, 1.2, -1.4, -1.3])


@pytest.mark.parametrize(
    ("write", "sign"), [(write_locpot, 1), (write_cube, 1), (write_cube, -1), (write_xsf, 1), (write_xsf, -1)]
)
def test_known_charges_in_each_format_and_sign(potmap, write, sign):
    potential = smeared_potential(BULK, BY_ELEMENT, SHAPE) + 3
    found = potmap.json("fit", write("grid", BULK, sign * potential), *RADII, "-o", "fitted.xyz")
    assert found["charges"] == pytest.approx(BY_ELEMENT, abs=1e-6)
    assert found["as"] == ("potential" if sign > 0 and write is not write_locpot else "electron-energy")

    points = np.indices(SHAPE).reshape(3, -1).T / SHAPE @ SKEWED
    _, distances = ase.geometry.get_distances(points, BULK.positions, SKEWED, True)
    outside = potential.ravel()[distances.min(axis=1) > 1.6]
    formal = smeared_potential(BULK, [2, 3, -1, -2, -2], SHAPE).ravel()[distances.min(axis=1) > 1.6]
    assert (found["points"], found["spread"], found["rms"]) == pytest.approx((len(outside), outside.std(), 0), abs=1e-6)
    assert found["rms_formal"] == pytest.approx((outside - formal).std(), abs=1e-6)
    assert [site["charge"] for site in potmap.json("sites", "fitted.xyz")["sites"]] == pytest.approx(
        BY_ELEMENT, abs=1e-6
    )


def test_an_xsf_file_with_the_spans_that_ase_writes(potmap):
    BULK.write("ase.xsf", data=smeared_potential(BULK, BY_ELEMENT, SHAPE))
    assert potmap.json("fit", "ase.xsf", *RADII)["charges"] == pytest.approx(BY_ELEMENT, abs=1e-5)


@pytest.mark.parametrize("periodic", [False, True])
def test_a_molecule_alone_or_in_a_periodic_box(potmap, periodic):
    water = ase.Atoms("OH2", [[4.1, 4.2, 4.3], [4.1, 4.96, 3.7], [4.1, 3.44, 3.7]], cell=[8, 9, 8.5], pbc=True)
    charges, shape = np.array([-0.8, 0.4, 0.4]), (17, 18, 19)
    points = np.indices(shape).transpose(1, 2, 3, 0) / shape @ water.cell[:]
    alone = VOLT * (1 / np.linalg.norm(points[..., None, :] - water.positions, axis=-1)) @ charges
    found = potmap.json(
        "fit", write_cube("w.cube", water, smeared_potential(water, charges, shape) if periodic else alone)
    )
    assert (found["charges"], found["periodic"]) == (pytest.approx(charges, abs=1e-6), [periodic] * 3)


def test_the_errors_are_the_scatter_under_noise(potmap):
    potential, random = smeared_potential(BULK, BY_ATOM, SHAPE), np.random.default_rng(1)
    grids = (write_locpot("LOCPOT", BULK, potential + random.normal(0, 0.5, SHAPE)) for _ in range(20))
    fits = [potmap.json("fit", grid, "--by", "atom", *RADII) for grid in grids]
    scores = np.array([(each["charges"] - BY_ATOM) / each["errors"] for each in fits])
    assert np.sqrt((scores**2).mean()) == pytest.approx(1, abs=0.3)
    assert np.abs(scores).max() < 4


@pytest.mark.parametrize("lift", [0, -1, 8])
@pytest.mark.parametrize("jump_width", [None, 0, 0.8])
def test_a_polar_slab_with_and_without_a_dipole_correction(potmap, lift, jump_width):
    slab = ase.Atoms(SLAB.symbols, SLAB.positions + np.array([0, 0, lift]), cell=SLAB.cell, pbc=True)
    slab.wrap()
    potential = smeared_potential(slab, SLAB_CHARGES, (9, 9, 101))
    if jump_width is not None:
        step = 4 * np.pi * VOLT * SLAB_CHARGES @ SLAB.positions[:, 2] / 9
        past_jump = (np.arange(101) * 20 / 101 - lift - 11) % 20
        potential += step * (past_jump / 20 - np.clip(past_jump / (jump_width + 1e-9), 0, 1))
    found = potmap.json(
        "fit", write_locpot("LOCPOT", slab, potential), "--by", "atom", "--radii", "Mg=1.55,O=1.55", "-o", "slab.xyz"
    )
    assert found["charges"] == pytest.approx(SLAB_CHARGES, abs=1e-5)
    assert found["periodic"] == [True, True, jump_width is None]
    said = potmap("average", "slab.xyz", "--periodic", "x,y", "--grid", "LOCPOT", "--window", 2.1).stderr
    assert ("vacuum has a field" in said) == (jump_width is None)
    if jump_width is not None:
        mean = potmap.json("average", "slab.xyz", "--grid", "LOCPOT", "--window", 2.1, "--points", 41)
        beyond = np.abs(np.array(mean["height"]) - np.mean(mean["height"]))
        in_vacuum = (beyond > 3.5) & (beyond < 7)
        for name in ("potential", "macroscopic"):
            assert np.array(mean["grid_" + name])[in_vacuum] == pytest.approx(np.array(mean[name])[in_vacuum], abs=1e-3)


def test_buried_atoms_get_a_warning(potmap):
    layers = [
        (element, [shift, shift, 6 + 2.1 * n])
        for n in range(9)
        for element, shift in zip(("Mg", "O"), np.roll([0, 1.5], n), strict=True)
    ]
    slab = ase.Atoms([each[0] for each in layers], [each[1] for each in layers], cell=[3, 3, 30], pbc=True)[
        np.r_[0:18:2, 1:18:2]
    ]
    potential = smeared_potential(slab, np.repeat([1.5, -1.5], 9), (9, 9, 90)) + np.random.default_rng(1).normal(
        0, 1e-3, (9, 9, 90)
    )
    grid = write_locpot("LOCPOT", slab, potential), "--radii", "Mg=2.2,O=2.2"
    assert "cannot tell the charges" in potmap("fit", *grid, "--by", "atom").stderr
    assert "warning" not in potmap("fit", *grid).stderr
    assert potmap.json("fit", *grid, "--by", "symmetry")["groups"][:9] == [0, 1, 2, 3, 4, 3, 2, 1, 0]


def test_a_real_potential_from_pyscf(potmap):
    """LiF is nearly ionic. The cube holds an electron's energy, which its comment does not say."""
    found = potmap.json("fit", CONFIGS / "lif_001.cube", "--radii", "Li=1.8,F=2.2")
    assert found["as"] == "electron-energy"
    assert 0.7 < found["charges"][0] < 1.1
    assert found["rms"] < min(found["rms_formal"], found["spread"] / 2)
    potmap("fit", CONFIGS / "lif_001.cube", "-o", "slab.xyz")
    mean = potmap.json("average", "slab.xyz", "--periodic", "x,y", "--grid", CONFIGS / "lif_001.cube")
    assert 5 < max(mean["grid_macroscopic"]) < 30  # a solid's mean inner potential is positive


def test_grids_that_cannot_be_fitted(potmap):
    potential, random = smeared_potential(BULK, BY_ELEMENT, SHAPE), np.random.default_rng(1)
    write_locpot("LOCPOT", BULK, potential)
    potmap.refuses("fit", "LOCPOT", "--radii", "Mg=5,Al=5,F=5,O=5", words=["--radii", "leave no points"])
    potmap.refuses("fit", "LOCPOT", "-o", "LOCPOT", words=["LOCPOT"])
    potmap.refuses("fit", write_cube("noise.cube", BULK, random.normal(size=SHAPE)), words=["do not settle", "--as"])
    assert potmap.json("fit", "noise.cube", "--as", "potential")["as"] == "potential"
    _, distances = ase.geometry.get_distances(
        np.indices(SHAPE).reshape(3, -1).T / SHAPE @ SKEWED, BULK.positions, SKEWED, True
    )
    density = (np.exp(-2.5 * distances) @ [2, 3, 14, 12, 12]).reshape(SHAPE)
    for grid in (
        write_cube("rho.cube", BULK, density),
        write_locpot("rho", BULK, -density),
        write_locpot("CHGCAR", BULK, potential),
    ):
        potmap.refuses("fit", grid, words=["is a density"])
    Path("short").write_text(Path("LOCPOT").read_text()[:-500])
    potmap.refuses("fit", "short", words=["truncated"])
    potmap.refuses("fit", CONFIGS / "ceria.cif", words=["not a LOCPOT"])
    assert "--unit" in potmap("fit", write_cube("volts.cube", BULK, 27.2 * potential), *RADII).stderr


def test_a_relaxed_slab_from_plane_waves_with_its_bader_charges(potmap):
    """The fit knows nothing of Bader's analysis, yet for so ionic a crystal they agree."""
    folder = CONFIGS / "recipes" / "cao_001"
    bader = 10 - np.loadtxt(folder / "ACF.dat", skiprows=2, max_rows=5)[:, 4]
    assert potmap.json("fit", folder / "LOCPOT")["charges"][0] == pytest.approx(bader.mean(), abs=0.05)

    slab = folder / "CONTCAR", "--periodic", "x,y", "--charges", folder / "ACF.dat", "--valence", "Ca=10,O=6"
    found = potmap.json("average", *slab, "--grid", folder / "LOCPOT", "--window", 2.5)
    energy = np.loadtxt(folder / "LOCPOT", skiprows=20).reshape(144, -1).mean(axis=1)  # a plane every 1/6 A
    assert found["grid_vacuum_step"] == pytest.approx(energy[131] - energy[65:80].mean(), abs=2e-3)
