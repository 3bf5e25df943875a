"""Maps by their size and spacing, and the pictures of them."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from helpers import CONFIGS, SALT, SURFACE, above_rock_salt, read, write_job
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


def native(potmap, file, *options):
    """One pixel for each point, with y rising."""
    potmap("plot", file, "--native", "-o", "p.png", *options)
    return np.round(255 * imread("p.png")[::-1, :, :3])


def test_zero_is_white_whatever_the_limits(potmap):
    potmap("run", write_job(SURFACE, {**SQUARE, "points": [81, 37]}))
    values = read("job/m.h5")[0]
    for limits in ([], ["--limits", -0.01, 0.07]):
        picture = native(potmap, "job/m.h5", *limits)
        assert picture.shape[:2] == (37, 81)
        assert (picture[np.abs(values) < 1e-9] == 255).all()
        clear = np.abs(values) > 0.002
        np.testing.assert_array_equal(np.sign(picture[..., 0] - picture[..., 2])[clear], np.sign(values[clear]))
    grey = native(potmap, "job/m.h5", "--colormap", "gray_r", "--limits", -0.1, 0.1)
    np.testing.assert_allclose(grey[..., 0], 255 * (0.1 - values) / 0.2, rtol=0, atol=0.51)
    potmap.refuses("plot", "job/m.h5", "--colormap", "virids", words=["'viridis'"])
    for size in ((333, 777), (2001, 900)):
        potmap("plot", "job/m.h5", "--size", *size, "--title", "<a> $1 é", "-o", "p.png")
        assert imread("p.png").shape[1::-1] == size


def test_colours_come_from_the_free_space_and_cores_are_discs(potmap):
    potmap("run", write_job({"crystal": {"preset": "fluorite"}}, {"name": "m", "cells": [1, 1, 1], "points": 40}))
    hole = native(potmap, "job/m.h5", "--slice", "c=0.5")[20, 20]
    assert hole[2] - hole[0] > 0.2 * 255  # it lies at -1.4 V, which a scale of the poles would leave white
    np.testing.assert_array_equal(
        native(potmap, "job/m.h5", "--slice", "z=2.73"), native(potmap, "job/m.h5", "--slice", "k=20")
    )
    potmap.refuses("plot", "job/m.h5", "--slice", "z=9", words=["z=0 to z=5.3"])

    y, x = np.indices((40, 40)) * 5.463 / 40
    from_calcium = np.min(
        [np.hypot(x - a, y - b) for a, b in 5.463 / 2 * np.array([[1, 0], [0, 1], [2, 1], [1, 2]])], axis=0
    )
    masked = (native(potmap, "job/m.h5", "--slice", "k=20", "--mask", 1.2) == [158, 158, 163]).all(axis=2)
    np.testing.assert_array_equal(masked, from_calcium < 1.2)
    red, green, blue = np.moveaxis(native(potmap, "job/m.h5", "--slice", "k=20", "--ions"), -1, 0)
    assert ((green > red + 50) & (green > blue + 50))[
        (from_calcium < 0.55) & (np.minimum(x, y) > 0) & (np.maximum(x, y) < 5.3)
    ].all()


def test_titles_and_marks(potmap):
    defects = [
        {"remove": {"element": "O", "layer": 1, "near": [0, 8, 0]}},
        {"substitute": {"element": "Mg", "layer": 1, "near": [6, 8, 0]}, "element": "Li", "charge": 1},
        {"add": [-6, 6, 1.5], "element": "K", "charge": 1},
    ]
    shape = {"cuts": [{"miller": [0, 0, 1]}], "step": {"along": [1, 0, 0], "layers": 3}}
    job = {"crystal": {"preset": "MgO"}, "upright": [1, 0, 0], "shape": shape, "defects": defects, "tolerance": 1e-3}
    potmap("run", write_job(job, {"name": "m", "above": {"height": 3, "size": 24, "centre": [0, 0, 0]}, "points": 601}))
    # Every column of ions is topped by one in its full colour, on both terraces.
    picture = native(potmap, "job/m.h5", "--ions", "top")
    for y in (-8.42, 4.21):
        row = picture[round(25 * (y + 12)), [round(25 * (12 + 2.106 * n)) for n in range(-1, 5)]].tolist()
        assert {tuple(colour) for colour in row} == {(255, 13, 13), (138, 255, 0)}, y
    potmap("plot", "job/m.h5", "-o", "p.pdf")
    for words in ("MgO (0 0 1), 3 Å above the surface", "O vacancy", "Li dopant", "K adatom"):
        assert words in words_in("p.pdf")


def test_buried_ions_are_fainter(potmap):
    job = {
        "crystal": {"preset": "fluorite"},
        "upright": True,
        "shape": {"cuts": [{"miller": [1, 1, 1]}]},
        "tolerance": 1e-3,
    }
    potmap("run", write_job(job, {"name": "m", "above": {"height": 3, "size": 10}, "points": 401}))
    picture = native(potmap, "job/m.h5", "--ions", "--limits", -1e3, 1e3)
    ions = read("job/m.h5", "ions/position")
    top = ions[(np.abs(ions[:, 2]) < 0.01) & (np.abs(ions[:, :2] - 5).max(axis=1) < 3)][0]
    calcium = ions[np.argmin(np.linalg.norm(ions - top + [0, 0, 0.79], axis=1) + 9 * (ions[:, 2] > -0.1))]
    lower_fluoride = 2 * top - calcium
    darkness = [255 - picture[round(40 * y), round(40 * x)].min() for x, y, _ in (top, lower_fluoride)]
    assert 20 < darkness[1] < darkness[0] / 2


def test_dense_contours_are_thinned(potmap):
    potmap(
        "run",
        write_job(
            SURFACE,
            {**SQUARE, "axes": [[400, 0, 0], [0, 400, 0]], "points": 1001, "quantities": "potential"},
            tolerance=1e-3,
        ),
    )
    assert "too dense" in potmap("plot", "job/m.h5", "--contours", 20, "-o", "c.pdf").stderr
    assert Path("c.pdf").stat().st_size < 10e6
