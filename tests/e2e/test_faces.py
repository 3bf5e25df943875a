"""Polar faces, whole groups, repeated defects and parts, through every command."""

import itertools
import math
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from helpers import CONFIGS, VOLT, above_rock_salt, grid_points, need, read, write_job
from helpers import Potmap as Program

EXAMPLES = ["zno_0001", "mgo_111_octopolar", "twisted_film"]
SPACING = 5.6402 / 2
BARITE = """data_barite
_cell_length_a 8.884
_cell_length_b 5.458
_cell_length_c 7.153
_cell_angle_alpha 90
_cell_angle_beta 90
_cell_angle_gamma 90
_symmetry_space_group_name_H-M 'P n m a'
loop_
_atom_site_label
_atom_site_fract_x
_atom_site_fract_y
_atom_site_fract_z
Ba 0.1846 0.25 0.1581
S 0.0630 0.25 0.6914
O1 0.9122 0.25 0.6063
O2 0.1814 0.25 0.5387
O3 0.0811 0.0298 0.8113
"""


def example(name):
    job = yaml.safe_load((CONFIGS / f"{name}.yaml").read_text())
    return {key: value for key, value in job.items() if key not in ("maps", "preview")}


def twisted_film(points):
    """In volts. A lone sheet is a half crystal plus the same with its signs changed, one spacing farther away."""
    turn = np.radians(4)
    x, y, z = np.moveaxis(points / SPACING, -1, 0)
    own = np.stack([x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn), 3.2 / SPACING - z], -1)
    return (
        VOLT
        / SPACING
        * (above_rock_salt(points / SPACING) + above_rock_salt(own) + above_rock_salt(own + np.eye(3)[2]))
    )


def test_barite_keeps_its_sulfate_whole(potmap):
    Path("barite.cif").write_text(BARITE)
    crystal, above = {"file": "barite.cif"}, {"name": "m", "above": {"height": 2.5}, "points": 64}
    done = potmap("run", write_job({"crystal": crystal, "shape": {"cuts": [{"miller": [0, 0, 1]}]}}, above))
    assert "cut at -0.0387" in done.stderr
    assert "warning" not in done.stderr
    assert [read("job/m.h5").min(), read("job/m.h5").max()] == pytest.approx([-0.735, 1.095], abs=1e-3)

    cuts = potmap.json("surfaces", "barite.cif", "--miller", 0, 0, 1)["terminations"]
    assert (cuts[0]["at"], cuts[0]["bonds_broken"]) == (-0.0387, 0)
    broken = next(cut for cut in cuts if cut["breaks_groups"] and not cut["polar"])
    given = write_job({"crystal": crystal, "shape": {"cuts": [{"miller": [0, 0, 1], "at": broken["at"]}]}}, above)
    assert f"breaks {broken['bonds_broken']} S-O bonds" in potmap("run", given, "--quiet").stderr


def test_surfaces_lists_what_a_face_needs(potmap):
    for cut in potmap.json("surfaces", "MgO", "--miller", 1, 1, 1)["terminations"]:
        assert cut["compensation"] == pytest.approx(-cut["layers"][0]["charge"] / 2, abs=1e-12)
        assert cut["coverage"] == pytest.approx(0.5, abs=1e-12)
    face = potmap.json("surfaces", CONFIGS / "calcite.cif", "--miller", 1, 0, 0)
    assert all(cut["breaks_groups"] for cut in face["terminations"])
    assert [(cut["bonds_broken"], cut["polar"]) for cut in face["whole_terminations"]] == [(0, False)]


def test_the_line_in_a_refusal_works(potmap):
    polar = {"crystal": {"preset": "fluorite"}, "shape": {"cuts": [{"miller": [1, 0, 0]}]}}
    message = potmap("sites", write_job(polar), status=2).stderr
    polar["shape"]["cuts"] = [yaml.safe_load(message[message.index("{") : message.index("}") + 1])]
    sites = potmap.json("sites", write_job(polar))
    assert (sites["sites"][0]["element"], sites["sites"][0]["charge"]) == ("Ca", pytest.approx(1, abs=1e-12))
    assert "surface_energy" not in sites


@pytest.mark.parametrize("preset", ["MgO", "wurtzite", "fluorite", "perovskite", "cuprite", "rutile"])
def test_every_low_face_has_no_field_in_the_vacuum(potmap, preset):
    faces = [list(m) for m in itertools.product(range(3), range(-1, 2), range(-1, 3)) if math.gcd(*m) == 1]
    job = {
        "crystal": {"preset": preset},
        "tolerance": 1e-4,
        "shape": {"cuts": [{"miller": faces[::2], "compensate": True}]},
    }
    for entry in potmap.json("run", write_job(job, {"name": "m", "above": {"height": 60}, "points": 2}))["maps"]:
        assert np.abs(read(entry["file"])).max() < 1e-4 * VOLT, entry["name"]


@pytest.mark.parametrize(
    ("crystal", "miller", "words"),
    [("wurtzite", [0, 0, 0, 1], "coverage of 0.25"), (CONFIGS / "calcite.cif", [1, 0, 0], "whole: true}")],
)
def test_init_says_what_it_chose(potmap, crystal, miller, words):
    potmap("init", crystal, "--miller", *miller, "-o", "face.yaml")
    assert words in Path("face.yaml").read_text()
    assert "warning" not in potmap("run", "face.yaml").stderr


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_commands_agree(potmap, name):
    grid = {"origin": [0.3, 0.2, -1.1], "axes": [[3, 0, 0.5], [0, 2.5, 0], [0, 0.4, 3]], "points": [7, 5, 3]}
    job = write_job(example(name), {"name": "m", **grid, "quantities": ["field", "gradient"]})
    potmap("run", job)
    points = grid_points(**grid).reshape(-1, 3)
    np.savetxt("points.txt", points)
    probed = potmap.json("probe", job, "--points", "points.txt", "--field", "--gradient", "--method", "direct")
    for quantity, error in (("potential", 1e-10), ("field", 1e-9), ("gradient", 1e-8)):
        assert read("job/m.h5", quantity).ravel() == pytest.approx(np.ravel(probed[quantity]), abs=error, rel=error)

    potmap("table", job, "-o", "table.txt")
    table = np.loadtxt("table.txt")
    summed = VOLT * (table[:, 3] / np.linalg.norm(points[:, None] - table[:, :3], axis=2)).sum(axis=1)
    assert summed == pytest.approx(probed["potential"], abs=1e-9)

    assert potmap.json("run", job, "--resume")["summary"]["skipped"] == 1
    Path("stored.yaml").write_bytes(read("job/m.h5", "job"))
    potmap("run", "stored.yaml")
    assert np.array_equal(read("stored/m.h5"), read("job/m.h5"))
    potmap("export", "job/m.h5", "-o", "m.cube")
    potmap("plot", "job/m.h5")

    need("emulator", Program("potmap_emulated").path.exists())
    Program("potmap_emulated")("run", job, "-o", "emulated", "--backend", "cuda")
    assert read("emulated/m.h5", "field") == pytest.approx(read("job/m.h5", "field"), abs=1e-9, rel=1e-9)


def test_a_moire_map_is_the_sum_of_two_fourier_series(potmap):
    grid = {"origin": [-150, -140, 1.6], "axes": [[300, 0, 0], [0, 290, 0]], "points": [701, 333]}
    potmap("run", write_job(example("twisted_film"), {"name": "m", **grid}))
    assert read("job/m.h5")[:, ::9, ::11] == pytest.approx(twisted_film(grid_points(**grid)[:, ::9, ::11]), abs=1e-11)


def test_sites_and_extrema_see_all_parts(potmap):
    job = write_job(example("twisted_film"))
    sites = potmap.json("sites", job)["sites"]
    assert [site["position"][2] for site in sites if site["part"] == 2] == [3.2, 3.2]
    best = potmap.json("extrema", job, "--height", 1.6)["height"]["highest"][0]
    assert best["position"] == pytest.approx([0, 0, 1.6], abs=1e-5)  # the one place where two cations face each other
    assert best["potential"] == pytest.approx(twisted_film(np.array([0, 0, 1.6])), abs=1e-9)


def test_sites_and_extrema_of_a_reconstruction(potmap):
    job = write_job(example("mgo_111_octopolar"))
    depths = [round(site["depth"], 2) for site in potmap.json("sites", job)["sites"]]
    assert [depths.count(depth) for depth in (0, 1.22, 2.43)] == [1, 3, 4]
    (apex,) = potmap.json("extrema", job, "--height", 2)["height"]["highest"][:1]
    assert (apex["nearest"], apex["distance"]) == ("Mg", pytest.approx(2, abs=1e-6))


def test_a_cluster_on_a_surface(potmap):
    pair = {
        "lattice": (10 * np.eye(3)).tolist(),
        "periodic": [False] * 3,
        "ions": [{"element": "K", "charge": 1, "at": [0, 0, 0]}, {"element": "F", "charge": -1, "at": [0.22, 0, 0]}],
    }
    surface = example("twisted_film")["parts"][0]
    placed = {"crystal": pair, "rotate": {"axis": [0, 1, 0], "degrees": -90}, "shift": [SPACING, 0, 3]}
    np.savetxt("points.txt", [point := np.array([1, 1, 4.0])])
    found = potmap.json("probe", write_job({"parts": [surface, placed]}), "--points", "points.txt")["potential"]
    distances = np.linalg.norm(point - [[SPACING, 0, 3], [SPACING, 0, 5.2]], axis=1)
    assert found == pytest.approx(
        [VOLT * (above_rock_salt(point / SPACING) / SPACING + [1, -1] @ (1 / distances))], abs=1e-11
    )

    sunk = write_job({"parts": [surface, {"crystal": pair}]}, {"name": "m", "above": {"height": 3}, "points": 8})
    for command in (["run"], ["sites"], ["extrema"], ["probe", "--points", "points.txt"], ["table", "-o", "t.txt"]):
        potmap.refuses(command[0], sunk, *command[1:], words=["overlap", "K of part 2"])


@pytest.mark.parametrize("name", EXAMPLES[:2])
def test_the_coordinates_of_a_hexagonal_map_take_little_room(potmap, name):
    potmap("run", write_job(example(name), {"name": "m", "above": {"height": 2, "cells": [3, 3]}, "points": 701}))
    with h5py.File("job/m.h5") as file:
        points = grid_points(file.attrs["origin"], 700 * file.attrs["steps"][:2], [701, 701])
        assert np.abs(file["coordinates"][()] - points).max() < 2e-14
        assert file["coordinates"].id.get_storage_size() < 0.25 * file["potential"].nbytes


def test_a_step_has_the_charge_of_its_layers_dipole(potmap):
    def step(height):
        top, floor = {"miller": [0, 0, 1], "at": height}, {"miller": [0, 0, -1], "at": 0}
        sides = [{**side, "whole": True} for side in (top, floor, {"miller": [-2, -1, 0], "at": -3})]
        shape = {"cuts": sides[:1], "carve": [sides[1:]]}
        line = {"name": "m", "origin": [0, 0, 12], "axes": [[5, 0, 0]], "points": 3}
        return write_job({"crystal": {"file": "barite.cif"}, "shape": shape, "tolerance": 1e-6}, line)

    Path("barite.cif").write_text(BARITE)
    # Half a cell holds two BaSO4, each with this sum of q x. The step's period, [-1 2 0], crosses two rows of cells.
    dipole = 2 * 0.1846 - (6 * 0.0630 - 2 * (0.9122 - 1 + 0.1814 + 2 * 0.0811))
    potmap.refuses("run", step(0.5), words=[f"{2 * 2 * dipole - 2:+.4g} e", "twice the height"])
    potmap("run", step(1))
