"""A layer has a thickness: where a face is cut, and what is compensated, with and without noise."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from compounds import build, corundum, fluorite, perovskite, rock_salt, rutile, wurtzite, zinc_blende
from helpers import VOLT, above_sheets, crystal_of, probe, read, write_problem
from minerals import write_mineral

ZINC_OXIDE = wurtzite("Zn", "O", 3.25, 5.207), {"Zn": 2, "O": -2}
FACES = {
    "MgO 001": (rock_salt("Mg", "O", 4.21), {"Mg": 2, "O": -2}, [0, 0, 1]),
    "MgO 111": (rock_salt("Mg", "O", 4.21), {"Mg": 2, "O": -2}, [1, 1, 1]),
    "CaF2 001": (fluorite("Ca", "F", 5.46), {"Ca": 2, "F": -1}, [0, 0, 1]),
    "CaF2 111": (fluorite("Ca", "F", 5.46), {"Ca": 2, "F": -1}, [1, 1, 1]),
    "ZnS 001": (zinc_blende("Zn", "S", 5.41), {"Zn": 2, "S": -2}, [0, 0, 1]),
    "ZnO 001": (ZINC_OXIDE[0].repeat((2, 2, 1)), ZINC_OXIDE[1], [0, 0, 1]),
    "TiO2 110": (rutile("Ti", "O", 4.594, 2.959), {"Ti": 4, "O": -2}, [1, 1, 0]),
    "SrTiO3 110": (perovskite("Sr", "Ti", "O", 3.905).repeat((2, 1, 1)), {"Sr": 2, "Ti": 4, "O": -2}, [2, 1, 0]),
    "Al2O3 001": (corundum("Al", "O", 4.76, 12.99), {"Al": 3, "O": -2}, [0, 0, 1]),
}


def cut_at(notes):
    return float(re.search(r"is cut at (\S+?),? ", notes)[1])


def face_job(atoms, charges, cut, **shape):
    return {"crystal": crystal_of(atoms, charges), "shape": {"cuts": [cut], **shape}}


@pytest.mark.parametrize("name", FACES)
def test_a_face_follows_small_noise_smoothly(potmap, name):
    """The potential 2 A up has gradients of a few V/A by each ion's place. Another termination differs by volts."""
    atoms, charges, miller = FACES[name]
    cut = {"miller": miller, "compensate": True}
    across = np.array(miller) @ atoms.cell.reciprocal()
    spacing, normal = 1 / np.linalg.norm(across), across / np.linalg.norm(across)
    clean_at = cut_at(probe(potmap, face_job(atoms, charges, cut), [0, 0, 0.3])[1])
    random = np.random.default_rng(5)
    points = random.uniform(-4, 4, (6, 3))
    points += np.outer(clean_at * spacing + 2 - points @ normal, normal)
    clean = probe(potmap, face_job(atoms, charges, cut), points, "--tolerance", 1e-6)[0]["potential"]
    for noise in (1e-5, 1e-3, 5e-3, 2e-2):
        for _ in range(2):
            noisy = atoms.copy()
            noisy.positions += random.uniform(-noise, noise, (len(atoms), 3)) / np.sqrt(3)
            values, notes = probe(potmap, face_job(noisy, charges, cut), points, "--tolerance", 1e-6)
            assert abs(cut_at(notes) - clean_at) * spacing <= noise + 1e-5
            np.testing.assert_allclose(values["potential"], clean, rtol=0, atol=10 * noise)
            assert "warning" not in notes


def test_noise_makes_no_polar_face_non_polar(potmap):
    atoms = fluorite("Ca", "F", 5.46)
    atoms.positions[np.flatnonzero((atoms.symbols == "Ca") & (atoms.positions[:, 2] < 1)), 2] += [0.002, -0.002]
    job = write_problem(face_job(atoms, {"Ca": 2, "F": -1}, {"miller": [0, 0, 1]}))
    assert {each["tasker"] for each in potmap.json("surfaces", job, "--miller", 0, 0, 1)["terminations"]} == {3}
    potmap.refuses("sites", job, words=["compensate: true"])


@pytest.mark.parametrize(("layer_gap", "depth"), [({}, 0.05), ({"layer_gap": 0.0004}, 1e-4)])
def test_the_whole_layer_takes_the_compensation(potmap, layer_gap, depth):
    """One zinc of four is 0.003 A higher. The thinnest layers give it all, as the earlier releases did."""
    atoms = ZINC_OXIDE[0].repeat((2, 2, 1))
    heights = atoms.positions[:, 2]
    heights[np.flatnonzero(np.isclose(heights, 5.207 / 2))[0]] += 0.003
    points = [[0.3, 0.2, 4.6], [2.5, 1.9, 4.3], [-1, 4, 5]]
    job = face_job(atoms, ZINC_OXIDE[1], {"miller": [0, 0, 1], "at": 0.6, "compensate": True}, **layer_gap)

    repeat = atoms.positions - np.outer(heights > 0.6 * 5.207, [0, 0, 5.207])
    formal = np.where(atoms.symbols == "Zn", 2.0, -2.0)
    on_top = repeat[:, 2] > repeat[:, 2].max() - depth
    charges = np.tile(formal, 6)
    charges[: len(atoms)] -= on_top * (formal @ repeat[:, 2]) / 5.207 / on_top.sum()
    positions = np.concatenate([repeat - [0, 0, 5.207 * n] for n in range(6)])
    right = above_sheets(atoms.cell[:2], positions, charges, points)
    np.testing.assert_allclose(probe(potmap, job, points)[0]["potential"], right, rtol=0, atol=1e-10)


def test_a_coverage_over_one_gets_a_warning(potmap):
    def notes(at):
        job = face_job(*ZINC_OXIDE, {"miller": [0, 0, 1], "at": at, "compensate": True})
        job["crystal"]["ions"] += [
            {"element": "H", "charge": 0.1, "at": [0, 0, 0.62]},
            {"element": "H", "charge": -0.1, "at": [0, 0, 0.7]},
        ]
        return probe(potmap, job, [0, 0, 9], "--quiet")[1]

    assert re.search("warning: .*coverage", notes(0.65))
    assert notes(0.55) == ""


@pytest.mark.parametrize(
    ("mineral", "options", "miller", "level", "compensated"),
    [
        ("muscovite", ["--charges", "K=1,Si=4,Al=3,O=-2,O6=-1"], [0, 0, 1], 0.25, True),  # at the potassium
        ("phlogopite", [], [0, 0, 1], 0, True),
        ("clinochlore", [], [0, 0, 1], 0.234, True),  # between the silicate and the hydroxide sheet
        ("forsterite", [], [0, 1, 0], 0.2226, False),  # between the M2 sites, with whole tetrahedra
    ],
)
def test_minerals_part_at_their_cleavage(potmap, mineral, options, miller, level, compensated):
    job = yaml.safe_load(potmap("init", write_mineral(mineral), "--miller", *miller, *options).stdout)
    (cut,) = job["shape"]["cuts"]
    assert abs(cut["at"]) == pytest.approx(level, abs=1e-4)
    assert cut.get("compensate", False) == compensated


def test_mica_keeps_half_its_potassium_and_a_weak_potential(potmap):
    charges = "K=1,Si=4,Al=3,O=-2,O6=-1"
    done = potmap("init", write_mineral("muscovite"), "--miller", 0, 0, 1, "--charges", charges, "-o", "mica.yaml")
    assert re.search(r"outermost layer, K, gets -0\.5 e", done.stderr)
    assert "KAl3Si3O12" in Path("mica.yaml").read_text()
    potmap("run", "mica.yaml")
    assert abs(read("mica/above.h5")).max() < 1  # volts; a cut through the aluminium sheet gives over 3


def test_a_pyroxene_parts_between_its_chains(potmap):
    best = potmap.json("surfaces", write_mineral("diopside"), "--miller", 1, 1, 0)["terminations"][0]
    assert (best["bonds_broken"], best["tasker"]) == (0, 2)


def test_terminations_have_their_coulomb_energy(potmap):
    """Rock salt (001) has 0.06525 e^2 / (4 pi eps0 d) for each pair of ions in the surface, and (111) is polar."""
    d = 5.6402 / 2
    sheet, bulk = 1.6155426267128247, 1.747564594633182  # the Madelung constants in two and three dimensions
    m, n = np.meshgrid(*[np.arange(-15, 16, 2)] * 2)
    k = np.pi * np.hypot(m, n)
    assert (2 * np.pi / k * 2 / (np.exp(k) + 1)).sum() == pytest.approx(bulk - sheet, abs=1e-12)
    across_the_cut = (2 * np.pi / k * np.exp(k) / (np.exp(k) + 1) ** 2).sum()  # for each column of ions
    (flat,) = potmap.json("surfaces", "NaCl", "--miller", 0, 0, 1)["terminations"]
    assert flat["surface_energy"] == pytest.approx(VOLT * across_the_cut / (2 * d**3), rel=1e-5)
    assert {
        each["surface_energy"] for each in potmap.json("surfaces", "NaCl", "--miller", 1, 1, 1)["terminations"]
    } == {None}


def test_a_clearly_lower_termination_is_named(potmap):
    """Baddeleyite, with model-labelled parameters. Its widest gap on (001) is not its cheapest."""
    atoms = build(14, (5.1505, 5.2116, 5.3173), ("Zr", (0.2754, 0.0395, 0.2083)), ("O", (0.07, 0.3317, 0.3447)),
                  ("O", (0.4496, 0.7569, 0.4792)))  # fmt: skip
    atoms.set_cell([5.1505, 5.2116, 5.3173, 90, 99.23, 90], scale_atoms=True)

    def energy_and_notes(cut):
        job = write_problem(face_job(atoms, {"Zr": 4, "O": -2}, cut), "zirconia.yaml")
        return potmap.json("sites", job)["surface_energy"], potmap("sites", job).stderr

    usual, notes = energy_and_notes({"miller": [0, 0, 1]})
    lower, notes = energy_and_notes(yaml.safe_load(re.search(r"clearly lower.*(\{.*\})", notes)[1]))
    assert lower < 0.7 * usual
    assert "lower" not in notes
