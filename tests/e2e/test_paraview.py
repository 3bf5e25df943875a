"""Real ParaView opens what potmap writes."""

import json
from pathlib import Path

import numpy as np
from helpers import ROOT, SURFACE, above_rock_salt, grid_points, pvpython, read, write_job
from matplotlib.image import imread

GRIDS = {
    "line along y": {"axes": [[0, 1.3, 0]], "points": [41]},
    "tilted line": {"axes": [[1.3, 0.2, 0.3]], "points": [43]},
    "normal to x": {"axes": [[0, 1.3, 0], [0, 0, 0.5]], "points": [41, 23]},
    "normal to y": {"axes": [[1.2, 0, 0], [0, 0, 0.5]], "points": [37, 21]},
    "normal to z": {"axes": [[1.2, 0, 0], [0, 0.9, 0]], "points": [37, 29]},
    "swapped and reversed": {"axes": [[0, 0.9, 0], [-1.2, 0, 0]], "points": [29, 37]},
    "é & tilted <plane> 5%": {"axes": [[1.1, 0.2, 0.3], [-0.2, 0.9, 0.1]], "points": [37, 29]},
    "box": {"axes": [[0.9, 0, 0], [0, 0.6, 0], [0, 0, 0.4]], "points": [27, 19, 13]},
    "sheared": {"axes": [[0.9, 0.1, 0], [0.3, 0.6, 0.1], [0.1, -0.1, 0.4]], "points": [27, 19, 13]},
}
ORIGIN = [0.1, 0.05, 0.7]
FOLDER = "ö & 12:30"


def test_coordinates_values_and_contours(potmap):
    everything = {"origin": ORIGIN, "quantities": ["potential", "field", "gradient", "clearance"]}
    maps = [{"name": name, **grid, **everything, "compression": n % 2} for n, (name, grid) in enumerate(GRIDS.items())]
    potmap("run", write_job(SURFACE, *maps), "-o", FOLDER)
    files = [Path(FOLDER, name + ".xmf").resolve() for name in GRIDS] + [Path(FOLDER, "box.ions.xdmf").resolve()]
    pvpython(Path(__file__).with_name("paraview_probe.py"), "seen.json", *files)
    *grids, ions = json.loads(Path("seen.json").read_text())

    for (name, grid), readers in zip(GRIDS.items(), grids, strict=True):
        for seen in readers:
            np.testing.assert_allclose(
                seen["points"], grid_points(ORIGIN, **grid).reshape(-1, 3), rtol=0, atol=1e-14, err_msg=name
            )
            np.testing.assert_allclose(
                np.ravel(seen["potential"]), above_rock_salt(seen["points"]), rtol=0, atol=1e-12, err_msg=name
            )
            for quantity in ("field", "gradient", "clearance"):
                np.testing.assert_array_equal(
                    np.ravel(seen[quantity]), read(f"{FOLDER}/{name}.h5", quantity).ravel(), name
                )
            assert seen["contour"], name
            np.testing.assert_allclose(above_rock_salt(seen["contour"]), 0.01, rtol=0, atol=3e-4, err_msg=name)
    for seen in ions:
        assert seen["cells"] > 0
        np.testing.assert_array_equal(seen["points"], read(f"{FOLDER}/box.h5", "ions/position"))
        np.testing.assert_array_equal(np.ravel(seen["charge"]), (-1) ** np.round(np.sum(seen["points"], axis=1)))


def test_the_viewing_script_draws_the_map_and_its_ions(potmap):
    potmap("run", write_job(SURFACE, {"name": "m", "origin": ORIGIN, **GRIDS["sheared"]}))
    done = pvpython(ROOT / "scripts" / "paraview_view.py", "job/m.xmf", "--screenshot", "view.png", screen=True)
    assert "ERR" not in done.stderr
    red, green, blue = np.moveaxis(imread("view.png")[:, 150:-200, :3], -1, 0)  # between the axes and the colour bar
    assert np.sum((green > red + 0.15) & (green > blue + 0.15)) > 100  # anions
    assert np.sum(blue > red + 0.1) > 100  # negative potential
