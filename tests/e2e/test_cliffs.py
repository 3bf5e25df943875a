"""Jobs that have a quick route give the values of the slow one."""

import os
import pty
import signal
import subprocess
from functools import partial

import numpy as np
import pytest
from helpers import CONFIGS, VOLT, Potmap, need, probe, read, write_job, write_problem


def displaced_salt(periodic):
    sites = np.indices((6, 6, 6)).reshape(3, -1).T
    at = (sites + 0.5 + np.random.default_rng(1).normal(0, 0.03, sites.shape)) / 6
    ions = [
        {"element": "Cl" if odd else "Na", "charge": 1 - 2 * odd, "at": place}
        for odd, place in zip((sites.sum(axis=1) % 2).tolist(), at.tolist(), strict=True)
    ]
    return {"lattice": (16.92 * np.eye(3)).tolist(), "ions": ions, "periodic": periodic}


VACANCY = [{"remove": {"element": "Cl", "near": [8, 8, 8]}}, {"add": [5.6, 5.6, 5.6], "element": "Li", "charge": 1}]
SLAB = {"crystal": displaced_salt([True, True, False])}
SOLIDS = {
    "slab": SLAB,
    "wire": {"crystal": displaced_salt([False, True, False])},
    "cluster": {"crystal": displaced_salt([False, False, False])},
    "defects": {"crystal": displaced_salt([True, True, True]), "defects": VACANCY},
    "smeared slab with defects": {**SLAB, "defects": VACANCY, "smearing": 2},
    "slab cut from the bulk": {
        "crystal": {"preset": "wurtzite"},
        "shape": {"cuts": [{"miller": [0, 0, 1], "at": 2.2}, {"miller": [0, 0, -1], "at": -0.2}]},
    },
    "slab over a half crystal": {
        "parts": [
            {"crystal": {"preset": "MgO"}, "shape": {"cuts": [{"miller": [0, 0, 1]}]}},
            {**SLAB, "shift": [0, 0, 2]},
        ]
    },
}


TILTED = [[6, 6, 3], [-3, 6, -6], [-6, 3, 6]]


@pytest.mark.parametrize(
    ("name", "axes"),
    [*((name, (9 * np.eye(3)).tolist()) for name in SOLIDS), *((name, TILTED) for name in ("slab", "wire", "defects"))],
)
def test_the_mesh_against_tables_on_both_backends(potmap, name, axes):
    grid = {
        "name": "m",
        "origin": [1, 2, 3],
        "axes": axes,
        "points": [13, 9, 7],
        "quantities": "field",
    }
    job = write_job(SOLIDS[name], grid, tolerance=1e-8)
    potmap("run", job, "--method", "mesh", "-o", "cpu")
    assert potmap.json("check", "cpu/m.h5", "--samples", 20)["method"] == "direct"
    emulated = Potmap("potmap_emulated")
    need("emulator", emulated.path.exists())
    emulated("run", job, "--method", "mesh", "--backend", "cuda", "-o", "gpu")
    for quantity in ("potential", "field"):
        np.testing.assert_allclose(read("gpu/m.h5", quantity), read("cpu/m.h5", quantity), rtol=1e-11, atol=1e-11)


def test_a_vicinal_face_against_its_fourier_series(potmap):
    """A cation at the origin and an anion beside it in the face, so that their rows along y are charged."""
    up, along = np.array([1, 0, 11]) / np.hypot(1, 11), np.array([11, 0, -1])
    anion = 0.04 * along + [0, 0.3, 0]
    ions = [{"element": "Na", "charge": 1, "at": [0, 0, 0]}, {"element": "Cl", "charge": -1, "at": anion.tolist()}]
    job = {
        "crystal": {"lattice": (4 * np.eye(3)).tolist(), "ions": ions},
        "shape": {"cuts": [{"miller": [1, 0, 11], "at": 0.5}]},
    }
    points = np.random.default_rng(1).normal(0, 6, (3, 3))
    points += np.outer(3 - points @ up, up)

    indices = np.indices((181, 17)).reshape(2, -1).T - [90, 8]
    waves = 2 * np.pi * indices[indices.any(axis=1)] @ [along / (4 * 122), [0, 1 / 4, 0]]
    decay = 1j * waves - np.outer(np.linalg.norm(waves, axis=1), up)
    amplitudes = (1 - np.exp(-decay @ (4 * anion))) / (1 - np.exp(decay @ [4, 0, 0])) / np.linalg.norm(waves, axis=1)
    right = VOLT * 2 * np.pi / (16 * np.sqrt(122)) * (np.exp(points @ decay.T) @ amplitudes).real
    np.testing.assert_allclose(probe(potmap, job, points)[0]["potential"], right, rtol=0, atol=1e-11)


def test_distant_defects_are_searched_each_by_itself(potmap):
    job = {"crystal": {"preset": "NaCl"}, "units": "reduced", "tolerance": 1e-6}
    both = [{"remove": [0, 0, 0]}, {"remove": [400, 401, 400]}]
    found = potmap.json("extrema", write_problem({**job, "defects": both}), "--clearance", 0.8)["clearance"]
    # An anion's vacancy is the mirror image of a cation's.
    lowest, highest = found["lowest"][0], found["highest"][0]
    assert np.linalg.norm(lowest["position"]) < 1 > np.linalg.norm(np.subtract(highest["position"], [400, 401, 400]))
    assert highest["potential"] == pytest.approx(-lowest["potential"], abs=1e-5)


def test_no_listed_extreme_is_a_saddle(potmap):
    """No allowed point close around one of them is more extreme."""
    found = potmap.json("extrema", CONFIGS / "calcite.cif", "--clearance", 1.3, "--tolerance", 1e-9)["clearance"]
    atoms = potmap.json("atoms", CONFIGS / "calcite.cif", "--within", 14)["positions"]
    job = {"crystal": {"file": str(CONFIGS / "calcite.cif")}, "tolerance": 1e-9}
    for name, sign in (("highest", 1), ("lowest", -1)):
        assert found[name]
        for extreme in found[name]:
            near = extreme["position"] + np.random.default_rng(1).normal(0, 0.01, (300, 3))
            offsets = near[:, None] - atoms
            nearest = offsets[range(300), np.linalg.norm(offsets, axis=2).argmin(axis=1)]
            near += nearest * (1.3 / np.linalg.norm(nearest, axis=1, keepdims=True) - 1)
            allowed = near[np.linalg.norm(near[:, None] - atoms, axis=2).min(axis=1) > 1.3 - 1e-12]
            assert (
                max(sign * np.array(probe(potmap, job, allowed)[0]["potential"])) < sign * extreme["potential"] + 1e-7
            )


DEEP_STEP = {
    "crystal": {"file": str(CONFIGS / "calcite.cif")},
    "shape": {
        "cuts": [{"miller": [1, 0, 4], "at": 0, "whole": True}],
        "carve": [[{"miller": [-1, 0, -4], "at": 1000, "whole": True}, {"miller": [-1, 1, 4], "at": 7, "whole": True}]],
    },
}


def test_a_dry_run_says_what_it_leaves_to_the_real_one(potmap):
    job = write_job(DEEP_STEP, {"name": "m", "above": {"height": 2, "size": 30}, "points": 9})
    assert "does not check" in potmap("run", job, "--dry-run").stderr


def test_long_work_shows_on_a_terminal_and_stops(potmap):
    ours, theirs = pty.openpty()
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job starts with it ignored
    with subprocess.Popen(
        potmap.command("sites", write_problem(DEEP_STEP)), stderr=theirs, preexec_fn=heeding
    ) as process:
        os.close(theirs)
        shown = os.read(ours, 200)
        process.send_signal(signal.SIGINT)
    os.close(ours)
    assert b"### " in shown
    assert process.returncode == -signal.SIGINT
