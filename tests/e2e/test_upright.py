"""The frame of a face, and maps that are placed by a centre, a direction or a lattice plane."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from helpers import CONFIGS, SURFACE, probe, read, write_job, write_problem
from matplotlib.image import imread
from surfaces import CALCITE, assert_within, random_crystal

POINTS = np.array([[0.3, 0.4, 2.0], [-3.1, -2.2, 0.9], [4.5, 3.3, -2.6]])


class Frame:
    """The upright frame, worked out by hand."""

    def __init__(self, crystal, cut, along):
        lattice = np.array(crystal["lattice"])
        normal, x = np.linalg.inv(lattice) @ cut["miller"], along @ lattice
        z = normal / np.linalg.norm(normal)
        self.axes = np.array([x / np.linalg.norm(x), np.cross(z, x) / np.linalg.norm(x), z])
        levels = np.array([ion["at"] for ion in crystal["ions"]]) @ cut["miller"]
        self.origin = (levels + np.floor(cut["at"] - levels)).max() / np.linalg.norm(normal) * z

    def to_cell(self, positions):
        return self.origin + np.array(positions) @ self.axes


def turned_pair(seed):
    """A job with an adatom, upright and in the cell's frame."""
    crystal, cut, along = random_crystal(seed), {"miller": [1, -1, 2], "at": 3.3, "compensate": True}, [2, 0, -1]
    frame = Frame(crystal, cut, along)
    plain = {"crystal": crystal, "shape": {"cuts": [cut]}}
    adatoms = [{"add": at, "element": "Na", "charge": 1} for at in ([1, 2, 3], frame.to_cell([1, 2, 3]).tolist())]
    return frame, plain | {"upright": along, "defects": adatoms[:1]}, plain | {"defects": adatoms[1:]}


@pytest.mark.parametrize("seed", range(3))
def test_an_upright_job_is_the_plain_one_turned_by_hand(potmap, seed):
    frame, upright, plain = turned_pair(seed)
    own, right = probe(potmap, upright, POINTS, "--field")[0], probe(potmap, plain, frame.to_cell(POINTS), "--field")[0]
    assert_within(own["potential"], right["potential"], atol=3e-11)
    assert_within(own["field"], right["field"] @ frame.axes.T, atol=3e-10)
    for command, *options in (["sites"], ["atoms", "--within", 5]):
        own, right = (potmap.json(command, write_problem(job), *options) for job in (upright, plain))
        own, right = (each.get("positions") or [site["position"] for site in each["sites"]] for each in (own, right))
        distances = np.linalg.norm(frame.to_cell(own)[:, None] - right, axis=2)
        assert distances.shape[0] == distances.shape[1]
        assert distances.min(axis=1).max() < 1e-10


def test_parts_share_the_first_ones_frame(potmap):
    frame, upright, plain = turned_pair(0)
    cluster = {"crystal": {"preset": "MgO"}, "shape": {"particle": {"radius": 3}}}
    first = {key: upright[key] for key in ("crystal", "shape", "defects")}
    own = {"upright": upright["upright"], "parts": [first, cluster | {"shift": [0, 0, 40]}]}
    right = {"parts": [plain, cluster | {"shift": (40 * frame.axes[2]).tolist()}]}
    values = probe(potmap, own, POINTS)[0]["potential"]
    assert_within(values, probe(potmap, right, frame.to_cell(POINTS))[0]["potential"], atol=3e-11)
    potmap(
        "run", write_job(own, {"name": "m", "origin": POINTS[0].tolist(), "axes": [[1, 0, 0]], "points": 3}), "-o", "."
    )
    Path("stored.yaml").write_bytes(read("m.h5", "job"))
    assert potmap.json("probe", "stored.yaml", "--at", *POINTS[0])["potential"] == pytest.approx(values[:1], abs=3e-11)


@pytest.mark.parametrize("upright", [True, [4, 8, -1], [-1, 2, -1, 0]])
def test_an_upright_rectangle_runs_along_the_axes_without_coordinates(potmap, upright):
    job = {
        "crystal": CALCITE,
        "upright": upright,
        "shape": {"cuts": [{"miller": [1, 0, 4], "at": 7.2578}]},
        "tolerance": 1e-6,
    }
    above = {"height": 2, "size": [6, 4], "thickness": 3}
    potmap("run", write_job(job, {"name": "m", "above": above, "points": [7, 5, 3]}), "-o", ".")
    stored = yaml.safe_load(read("m.h5", "job"))["maps"][0]
    assert (stored["origin"], stored["axes"]) == ([0, 0, 2], [[6, 0, 0], [0, 4, 0], [0, 0, 3]])
    with h5py.File("m.h5") as file:
        assert "coordinates" not in file
    assert potmap.json("check", "m.h5")["faults"] == []


def test_upright_true_starts_along_the_side_that_size_does(potmap):
    job = {"crystal": {"preset": "rutile"}, "shape": {"cuts": [{"miller": [1, 0, 1]}]}}
    above = {"name": "m", "above": {"height": 2, "size": [6, 4]}, "points": [7, 5]}
    for folder, upright in (("a", False), ("b", True)):
        potmap("run", write_job(job, above, upright=upright), "-o", folder)
    assert_within(read("a/m.h5"), read("b/m.h5"), atol=5e-11)


def test_a_slab_stands_upright_on_its_open_axis(potmap):
    crystal = random_crystal(4) | {"periodic": [False, True, True], "unwrap": False}
    heights = np.array(potmap.json("atoms", write_problem({"crystal": crystal, "upright": True}))["positions"])[:, 2]
    levels = np.array([ion["at"][0] for ion in crystal["ions"]]) / np.linalg.norm(
        np.linalg.inv(crystal["lattice"])[:, 0]
    )
    assert_within(np.unique(heights.round(9)), np.sort(levels - levels.max()), atol=1e-9)


def test_the_surface_energy_and_the_papers_sum_do_not_turn(potmap):
    faces = [
        potmap.json("sites", "rutile", "--miller", 1, 1, 0, *more)["surface_energy"] for more in ([], ["--upright"])
    ]
    assert faces[0] == pytest.approx(faces[1], abs=1e-11)
    paper = SURFACE | {"summation": {"shells": 12}}
    own, right = probe(potmap, paper | {"upright": [0, 1, 0]}, [0.2, 0.1, 1]), probe(potmap, paper, [-0.1, 0.2, 1])
    assert own[0]["potential"] == pytest.approx(right[0]["potential"], abs=1e-12)


def test_the_field_along_the_normal_is_drawn_in_any_frame(potmap):
    job = {"crystal": {"preset": "fluorite"}, "shape": {"cuts": [{"miller": [1, 1, 1]}]}}
    above = {"name": "m", "above": {"height": 2, "size": 8}, "points": 30, "quantities": ["field"]}

    pictures = []
    for upright, quantity in ((False, "field_normal"), (True, "field_z"), (False, "field_z")):
        potmap("run", write_job(job, above, upright=upright), "-o", ".")
        potmap("plot", "m.h5", "--quantity", quantity, "--limits", -1, 1, "-o", "m.png")
        picture = imread("m.png")
        pictures.append(picture[len(picture) // 3 : -len(picture) // 3, picture.shape[1] // 3 : picture.shape[1] // 2])
    assert np.abs(pictures[0] - pictures[1]).mean() < 1e-3 < np.abs(pictures[0] - pictures[2]).mean()
    potmap(
        "run",
        write_job({"crystal": job["crystal"]}, {"name": "m", "cells": [1, 1, 1], "points": 4, "quantities": ["field"]}),
        "-o",
        ".",
    )
    potmap.refuses("plot", "m.h5", "--quantity", "field_normal", words=["no surface"])


def test_a_refusal_speaks_in_the_upright_frame(potmap):
    carve = [[{"miller": [0, 0, -1], "at": 0.5}, {"miller": [-1, 1, 0], "at": 0.25}]]
    shape = {"cuts": [{"miller": [0, 0, 1]}], "carve": carve}
    job = write_problem({"crystal": {"preset": "perovskite"}, "upright": [1, 1, 0], "shape": shape})
    potmap.refuses("sites", job, words=[f"along [{3.905 * np.sqrt(2):.6g}, 0, 0] is charged"])


def test_init_writes_upright_only_if_asked(potmap):
    plain, upright = (potmap("init", "fluorite", "--miller", 1, 1, 1, *more).stdout for more in ([], ["--upright"]))
    assert "upright" not in yaml.safe_load(plain)
    assert "\n# upright: true" in plain
    assert np.dot(yaml.safe_load(upright)["upright"], [1, 1, 1]) == 0
    for key in ("# step:", "# defects:", "#   - {remove"):  # its comments work too
        upright = upright.replace(key, key[2:])
    Path("job.yaml").write_text(upright)
    assert potmap.json("atoms", "job.yaml")["net_charge"] == 1
    potmap.refuses("init", "fluorite", "--upright", words=["--upright", "--miller"])


def test_commands_cut_a_structure_file(potmap):
    structure, face = CONFIGS / "calcite.cif", ("--miller", 1, 0, 4, "--upright", "--tolerance", 1e-6)
    job = {
        "crystal": {"file": str(structure)},
        "upright": True,
        "shape": {"cuts": [{"miller": [1, 0, 4]}]},
        "tolerance": 1e-6,
    }
    for command, *options in (["sites"], ["probe", "--at", -1, 2, 3], ["extrema", "--height", 3], ["average"]):
        assert potmap.json(command, structure, *face, *options) == potmap.json(command, write_problem(job), *options)
    potmap.refuses("sites", "job.yaml", "--miller", 0, 0, 1, words=["--miller", "its own shape"])


def test_probe_takes_points_on_the_command_line(potmap):
    listed = potmap.json("probe", "--at", "0,-1e-1,1/2", "--at", -1, "-0.5", 2, "NaCl")
    assert listed == probe(potmap, {"crystal": {"preset": "NaCl"}}, [[0, -0.1, 0.5], [-1, -0.5, 2]])[0]
    potmap.refuses("probe", "NaCl", "--at", 1, 2, words=["three numbers"])
    potmap.refuses("probe", "NaCl", words=["--points", "--at"])


@pytest.mark.parametrize(
    ("place", "origin", "axes"),
    [
        ({"above": {"height": 1, "size": [4, 2], "center": [5, 6, 7]}}, [3, 5, 1], [[4, 0, 0], [0, 2, 0]]),
        ({"above": {"height": 1, "size": 2, "centre": "feature"}}, [1, 0.5, 1], [[2, 0, 0], [0, 2, 0]]),
        (
            {"above": {"height": 1, "size": 2, "centre": {"element": "Na", "layer": 2, "near": [3.2, 2, 0]}}},
            [2, 1, 1],
            [[2, 0, 0], [0, 2, 0]],
        ),
        (
            {"side": {"along": [0, -1, 0], "through": "feature", "width": 6, "heights": [-2, 3]}},
            [2, 4.5, -2],
            [[0, -6, 0], [0, 0, 5]],
        ),
        ({"plane": {"miller": [0, 0, 1], "through": [1, 1, -3], "size": [4, 6]}}, [-1, -2, -3], [[4, 0, 0], [0, 6, 0]]),
        ({"plane": {"miller": [0, 0, 1], "along": [0, 1, 0], "size": [4, 6]}}, [3, -2, 0], [[0, 4, 0], [-6, 0, 0]]),
    ],
)
def test_maps_are_placed_by_their_middle(potmap, place, origin, axes):
    job = SURFACE | {"upright": [1, 0, 0], "defects": [{"remove": [1, 0, 0]}, {"remove": [3, 3, 0]}]}
    potmap("run", write_job(job, {"name": "m", **place, "points": 3}), "-o", ".")
    stored = yaml.safe_load(read("m.h5", "job"))["maps"][0]
    assert_within([stored["origin"], *stored["axes"]], [origin, *axes], atol=1e-14)


def test_a_plane_lies_in_its_lattice_plane(potmap):
    crystal = random_crystal(2)
    plane = {"name": "m", "plane": {"miller": [1, -2, 1], "through": {"element": "Cl"}, "size": [7, 5]}, "points": 5}
    potmap("run", write_job({"crystal": crystal}, plane), "-o", ".")
    stored = yaml.safe_load(read("m.h5", "job"))["maps"][0]
    axes, to_cell = np.array(stored["axes"]), np.linalg.inv(crystal["lattice"])
    assert_within(axes @ axes.T, [[49, 0], [0, 25]], atol=1e-12)
    assert_within(axes @ to_cell @ [1, -2, 1], 0, atol=1e-13)
    off = (stored["origin"] + axes.sum(axis=0) / 2) @ to_cell - crystal["ions"][2]["at"]
    assert_within(off, off.round(), atol=1e-13)


@pytest.mark.parametrize(
    "more",
    [
        {"defects": [{"remove": {"element": "Cl", "layer": 1, "near": [-9, -9, 0]}}]},
        {"shape": SURFACE["shape"] | {"carve": [[{"miller": [0, 0, -1], "at": 0}, {"miller": [1, 0, 0], "at": -5}]]}},
    ],
)
def test_features_outside_all_maps_get_a_warning(potmap, more):
    def said(**above):
        entry = {"name": "m", "above": {"height": 5, "size": 4, **above}, "points": 2}
        return potmap("run", write_job(SURFACE | more, entry), "--dry-run").stderr

    assert "all lie outside its maps" in said()
    assert "warning" not in said(centre="feature")


@pytest.mark.parametrize(
    ("job", "place", "words"),
    [
        (SURFACE, {"above": {"height": 1, "size": 2, "centre": "feature"}}, ["no step, island"]),
        (SURFACE, {"above": {"height": 1, "size": 2, "centre": "middle"}}, ["'middle'", "'feature'"]),
        (SURFACE, {"side": {"along": [1, 0, 1], "width": 2, "heights": [0, 1]}}, ["does not lie in", "[1, 0, 0]"]),
        (SURFACE, {"side": {"along": [1, 0, 0], "width": 2, "heights": [1, 1]}}, ["a lower and a higher"]),
        (SURFACE | {"shape": {}}, {"side": {"along": [1, 0, 0], "width": 2, "heights": [0, 1]}}, ["needs a surface"]),
        (SURFACE | {"shape": {}, "upright": True}, {"cells": [1, 1, 1]}, ["'upright' needs a surface"]),
        (SURFACE | {"upright": [1, 1, 1]}, {"cells": [1, 1, 1]}, ["does not lie in", "[1, 1, 0]"]),
    ],
)
def test_bad_places_are_refused(potmap, job, place, words):
    potmap.refuses("run", write_job(job, {"name": "m", **place, "points": 2}), words=["job.yaml:", *words])
