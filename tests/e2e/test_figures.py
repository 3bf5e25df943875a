"""Maps by their size and spacing, and the pictures of them."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from helpers import CONFIGS, SALT, SURFACE, above_rock_salt, write_job
from matplotlib.image import imread

SQUARE = {"name": "m", "origin": [0, 0, 1], "axes": [[2, 0, 0], [0, 2, 0]], "points": 81, "quantities": ["field"]}


def grid_of(path):
    with h5py.File(path) as file:
        return file.attrs["origin"], file.attrs["steps"], file["potential"].shape[::-1]


def test_spacing_takes_the_fewest_points(potmap):
    maps = [
        {"name": "cell", "cells": [1, 1, 2], "spacing": 0.3},
        {"name": "exact", "axes": [[0.3, 0, 0], [0, 0, 2.1]], "spacing": [0.1, 0.7]},
        {"name": "coarse", "axes": [[1, 0, 0]], "spacing": 50},
    ]
    potmap("run", write_job(SALT, *maps))
    assert [grid_of(f"job/{each['name']}.h5")[2] for each in maps] == [(7, 7, 14), (4, 4, 1), (2, 1, 1)]
    potmap("check", "job/cell.h5")


def test_a_box_above_a_face_starts_along_its_shortest_period(potmap):
    potmap(
        "run",
        write_job(SURFACE, {"name": "m", "above": {"height": 1, "size": [3, 2], "thickness": 0.5}, "spacing": 0.25}),
    )
    origin, steps, points = grid_of("job/m.h5")
    assert points == (13, 9, 3)
    np.testing.assert_allclose(origin, [0, 0, 1], rtol=0, atol=1e-15)
    diagonal = 0.5**0.5
    np.testing.assert_allclose(
        4 * steps, [[diagonal, diagonal, 0], [-diagonal, diagonal, 0], [0, 0, 1]], rtol=0, atol=1e-15
    )
    with h5py.File("job/m.h5") as file:
        assert file["potential"][2, 3, 5] == pytest.approx(above_rock_salt(origin + [5, 3, 2] @ steps), abs=1e-12)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"above": {"height": 1}, "points": 3, "spacing": 1}, "Keep one"),
        ({"above": {"height": 1, "size": 3, "cells": [1, 1]}, "points": 3}, "Keep one"),
        ({"above": {"height": 1, "thickness": 0}, "points": 3}, "thickness"),
        ({"above": {"height": 1, "thickness": 2}, "points": [3, 3]}, "points"),
        ({"above": {"height": 1}, "spacing": -1}, "spacing"),
        ({"above": {"height": 1, "size": 1e6}, "spacing": 1e-9}, "the limit"),
    ],
)
def test_sizes_that_make_no_sense(potmap, keys, words):
    potmap.refuses("run", write_job(SURFACE, {"name": "m", **keys}), words=["job.yaml:", words])


@pytest.mark.parametrize(
    ("crystal", "face"), [(CONFIGS / "calcite.cif", (1, 0, 4)), ("rutile", (3, 2, 1)), ("wurtzite", (0, 0, 1))]
)
def test_init_gives_a_square_of_square_pixels(potmap, crystal, face):
    potmap("init", crystal, "--miller", *face, "-o", "job.yaml")
    potmap("run", "job.yaml")
    _, steps, points = grid_of("job/above.h5")
    assert points == (501, 501, 1)
    np.testing.assert_allclose(steps[:2] @ steps[:2].T / (steps[0] @ steps[0]), np.eye(2), rtol=0, atol=1e-12)


def words_in(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    return subprocess.check_output(["pdftotext", pdf, "-"], text=True)


def test_axes_are_named_by_their_crystal_directions(potmap):
    potmap("init", CONFIGS / "calcite.cif", "--miller", 1, 0, 4, "-o", "job.yaml")
    potmap("run", "job.yaml")
    potmap("plot", "job/above.h5", "-o", "p.pdf")
    for direction in ("along [0 1 0]", "along [−4 −2 1]"):  # the usual axes of the cleavage face
        assert direction in words_in("p.pdf")
    potmap("average", "job.yaml", "-o", "p.pdf")
    assert "normal to (1 0 4)" in words_in("p.pdf")


def test_limits_contours_and_quantities(potmap):
    potmap("run", write_job(SURFACE, SQUARE))

    def picture(*options):
        potmap("plot", "job/m.h5", "-o", "p.png", *options)
        return imread("p.png")[84:724, 84:724, :3][::-1]  # the square, 320 pixels to a spacing, with y rising

    # Over a cation the potential is 0.066 and the field points up; both vanish at x = 1/2.
    plain, wide = picture(), picture("--limits", -0.66, 0.66)
    assert plain[320, 300, 1] < 0.2 < 0.8 < wide[320, 300, 1]
    assert np.ptp(picture("--quantity", "field_x")[320, 160]) > 0.3 > 0.03 > np.ptp(plain[320, 160])
    rows, columns = np.nonzero((plain - picture("--levels", 0.03)).max(axis=2) > 0.2)
    on_line = above_rock_salt(np.stack([(columns + 0.5) / 320, (rows + 0.5) / 320, np.ones(len(rows))], axis=1))
    assert len(on_line) > 1000
    np.testing.assert_allclose(on_line, 0.03, rtol=0, atol=1e-3)
    assert (picture("--contours", 6) != plain).any()
    potmap.refuses("plot", "job/m.h5", "--quantity", "gradient_zz", words=["holds no gradient"])
    potmap.refuses("plot", "job/m.h5", "--quantity", "feild", words=["'field'"])
    potmap.refuses("plot", "job/m.h5", "--limits", 1, 1, words=["--limits"])
    potmap.refuses("plot", "job/m.h5", "--slice", "k=0", words=["only a volume"])
    potmap.refuses("plot", "job/m.h5", "-o", "p.jpg", words=[".pdf"])


def test_a_slice_is_the_plane_at_its_index(potmap):
    box = {**SQUARE, "name": "box", "origin": [0, 0, 0.5], "axes": [*SQUARE["axes"], [0, 0, 2]], "points": [81, 81, 5]}
    potmap("run", write_job(SURFACE, SQUARE, box))
    potmap("plot", "job/m.h5", "--limits", -0.1, 0.1)
    potmap("plot", "job/box.h5", "--limits", -0.1, 0.1, "--slice", "k=1")
    np.testing.assert_allclose(imread("job/box.png")[84:], imread("job/m.png")[84:], rtol=0, atol=0.01)
    potmap.refuses("plot", "job/box.h5", "--slice", "k=5", words=["k=4"])
    potmap("plot", "job/box.h5", "-o", "box.svg")
    assert len(ElementTree.fromstring(Path("box.svg").read_bytes()).findall(".//{*}image")) >= 3


def test_an_element_has_one_colour_in_all_pictures_of_a_crystal(potmap):
    def square(name, centre, second_axis):
        axes = 3.905 * np.array([[1, 0, 0], second_axis])
        origin = 3.905 * np.array(centre) - axes.sum(axis=0) / 2
        return {"name": name, "origin": origin.tolist(), "axes": axes.tolist(), "points": 41, "preview": True}

    # Each layer of SrTiO3 has one kind of cation. The diagonal plane has both.
    layer, diagonal = [0, 1, 0], [0, 0.5**0.5, 0.5**0.5]
    maps = [square("a", [0, 0, 0], layer), square("b", [0.5] * 3, layer), square("both", [0.5] * 3, diagonal)]
    potmap("run", write_job({"crystal": {"preset": "perovskite"}}, *maps))
    a, b, b_beside_a = (imread(f"job/{each['name']}.png")[404, 404, :3] for each in maps)
    assert np.abs(a - b).max() > 0.2
    np.testing.assert_allclose(b_beside_a, b, rtol=0, atol=0.01)
