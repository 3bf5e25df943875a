"""The scenes of 'potmap view', as real ParaView holds and draws them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import CONFIGS, SURFACE, above_rock_salt, need, pvpython, read, write_job
from matplotlib.image import imread
from scipy.ndimage import label
from scipy.spatial.distance import cdist

PLANE = {"name": "plane", "above": {"height": 1, "cells": [2, 2]}, "points": 41}
BOX = {"name": "box", "above": {"height": 0.7, "cells": [2, 2], "thickness": 1}, "points": [41, 41, 21]}
SMALL = "--size", 500, 400


@pytest.fixture
def paraview():
    need("paraview", shutil.which("pvpython") and shutil.which("xvfb-run"))


def states(potmap, *views):
    """For each map and its options, what potmap reports and what ParaView finds in the state."""
    files = [Path(f"é {n}.pvsm").resolve() for n in range(len(views))]
    reports = [potmap.json("view", *view, *SMALL, "-o", file) for view, file in zip(views, files, strict=True)]
    pvpython(Path(__file__).with_name("state_probe.py"), "seen.json", *files, screen=True)
    return zip(reports, json.loads(Path("seen.json").read_text()), strict=True)


def test_scenes_over_a_surface(potmap, paraview):
    potmap("run", write_job(SURFACE, PLANE, BOX))
    views = (
        ["job/plane.h5"],
        ["job/box.h5", "--level", "-0.03,0.05"],
        ["job/box.h5", "--scene", "surface", "--level", 1.2],
    )
    (report, relief), (_, isosurfaces), (_, surface) = states(potmap, *views)

    assert (report["scene"], report["limits"]) == ("relief", [-0.07, 0.07])  # the amplitude is 0.066
    points, values = np.array(relief["Relief"]["points"]), np.array(relief["Relief"]["potential"])
    np.testing.assert_allclose(values, above_rock_salt(points * [1, 1, 0] + [0, 0, 1]), rtol=0, atol=1e-6)
    assert np.corrcoef(values, points[:, 2])[0, 1] > 0.9999
    colours = np.reshape(relief["colours"], (-1, 4))
    assert colours[[0, -1], 0].tolist() == report["limits"]
    assert colours[colours[:, 0] == 0].tolist() == [[0, 1, 1, 1]]
    assert (np.sign(colours[:, 1] - colours[:, 3]) == np.sign(colours[:, 0])).all()  # red is positive
    names, legend = relief["legend"]
    jmol = {"Na": [171, 92, 242], "Cl": [31, 240, 31]}
    np.testing.assert_allclose(255 * np.array(legend), np.ravel([jmol[name] for name in names]), rtol=0, atol=0.01)
    atoms = relief["Centres of the atoms"]
    on_cation_site = np.round(np.sum(atoms["points"], axis=1)) % 2 == 0
    assert [names[kind] == "Na" for kind in atoms["species"]] == on_cation_site.tolist()
    ends = np.array(relief["Lines of the bonds"]["points"])
    assert set(np.abs(ends - np.round(ends)).sum(axis=1).round(9)) <= {0, 0.5}

    shown = isosurfaces["Isosurfaces in the free space"]
    assert set(np.round(shown["potential"], 6)) == {-0.03, 0.05}
    np.testing.assert_allclose(above_rock_salt(shown["points"]), shown["potential"], rtol=0, atol=1.5e-3)

    shown = surface["Surface at a clearance of 1.2"]
    top_ions = np.indices((7, 7, 1)).reshape(3, -1).T - [1, 1, 0]
    np.testing.assert_allclose(cdist(shown["points"], top_ions).min(axis=1), 1.2, rtol=0, atol=0.02)
    np.testing.assert_allclose(above_rock_salt(shown["points"]), shown["potential"], rtol=0, atol=5e-4)


def test_without_options_the_holes_and_channels_show(potmap, paraview):
    cell = {"name": "m", "cells": [1, 1, 1], "spacing": 0.15}
    potmap("run", write_job({"crystal": {"preset": "fluorite"}, "tolerance": 1e-4}, cell, name="holes.yaml"))
    olivine = {"crystal": {"file": str(CONFIGS / "lifepo4.cif"), "omit": ["Li"]}, "tolerance": 1e-4}
    potmap("run", write_job(olivine, cell, name="channels.yaml"))
    (report, holes), (_, channels) = states(potmap, ["holes/m.h5"], ["channels/m.h5"])

    at = np.array(holes[f"Surface at a clearance of {report['levels'][0]:g}"]["points"]) / 5.463
    octahedral = np.array([each for each in np.ndindex(3, 3, 3) if sum(each) % 2]) / 2
    assert cdist(at, octahedral).min(axis=1).max() < 0.25  # a fluoride is 0.43 away

    at = np.array(channels["Wall within the level"]["points"]) / [10.332, 6.010, 4.692]
    from_axis = cdist(
        at[:, ::2] * [10.332, 4.692], np.array([[0, 0], [1, 0], [0, 2], [2, 0], [2, 2], [1, 1]]) * [5.166, 2.346]
    )
    assert np.mean(from_axis[:, [0, 2, 3, 4, 5]].min(axis=1) < 2.2) > 0.85
    assert np.histogram(at[from_axis[:, 5] < 1.5, 1], 6, (0, 1))[0].all()  # it runs all along b
    assert channels["legend"][0] == ["Fe", "P", "O", "Li site"]


def test_the_default_level_opens_a_way_through_the_cell(potmap, paraview):
    """In a NASICON the sites are deep pockets, with high passes between them."""
    job = {"crystal": {"file": str(CONFIGS / "recipes" / "ltp.cif"), "omit": ["Li"]}, "radii": "ionic"}
    cell = {"name": "m", "cells": [1, 1, 1], "spacing": 0.2, "quantities": ["clearance"]}
    potmap("run", write_job(job, cell, tolerance=1e-4))
    (level,) = potmap.json("view", "job/m.h5", *SMALL, "-o", "m.png")["levels"]

    def crosses(level):
        regions, _ = label((read("job/m.h5") < level) & (read("job/m.h5", "clearance") > 0.2))
        return any(np.intersect1d(regions.take(0, axis), regions.take(-1, axis)).any() for axis in range(3))

    assert [crosses(level - 2), crosses(level)] == [False, True]


def test_a_batch_draws_scenes_that_fill_their_frame(potmap, paraview):
    flat = {"scene": "plane", "size": [700, 420], "limits": [-0.05, 0.05]}
    potmap("run", write_job(SURFACE, {**PLANE, "view": flat}, {**BOX, "view": {"scene": "slices", "size": [300, 500]}}))
    for name, size in (("plane.plane", (420, 700)), ("box.slices", (500, 300))):
        picture = imread(f"job/{name}.png")[..., :3]
        assert picture.shape[:2] == size
        rows, columns = np.nonzero(np.ptp(picture[:, : int(0.83 * size[1])], axis=2) > 0.05)
        assert max(np.ptp(rows) / size[0], np.ptp(columns) / size[1]) > 0.72
    for end in ([0x0F, 0x33, 0x73], [0x78, 0x0A, 0x21]):  # over each ion the values pass the limits
        assert np.sum(np.abs(255 * imread("job/plane.plane.png")[:, :550, :3] - end).max(axis=2) < 4) > 500

    absent = {"POTMAP_PARAVIEW": "/nowhere"}
    potmap("run", "job.yaml", "--resume", env=absent)  # they are there already
    done = potmap("run", write_job(SURFACE, {**PLANE, "points": 5, "view": "relief"}), status=1, env=absent)
    assert "the map is whole" in done.stderr
    assert not Path("job/plane.plane.png").exists()


def test_refusals(potmap):
    potmap("run", write_job(SURFACE, PLANE, BOX))
    potmap.refuses("view", "job/plane.h5", "--scene", "slices", "-o", "p.png", words=["relief or plane"])
    potmap.refuses("view", "job/box.h5", "--scene", "surface", "--level", 7, "-o", "p.png", words=["from 0.7"])
    potmap.refuses("view", "job/box.h5", "-o", "p.jpg", words=[".pvsm"])
    potmap.refuses("run", write_job(SURFACE, PLANE, view="surface"), words=["job.yaml:", "no scene"])
    Path("job/plane.view.png").write_text("mine")
    potmap.refuses("run", write_job(SURFACE, PLANE, view=True), words=["did not draw it"])
    if not list(Path("/opt").glob("[Pp]ara[Vv]iew*")):
        done = potmap(
            "view", "job/box.h5", "-o", "p.png", status=1, env={"PATH": "", "HOME": ".", "POTMAP_PARAVIEW": ""}
        )
        assert "apt install paraview" in done.stderr


def test_a_volume_without_free_space_reaches_paraview_whose_failure_is_told(potmap):
    broken = Path("pvpython")
    broken.write_text("#!/bin/sh\necho no OpenGL\nexit 1\n")
    broken.chmod(0o755)
    on_the_nuclei = {"name": "m", "cells": [1, 1, 1], "points": 2}
    potmap("run", write_job({"crystal": {"preset": "NaCl"}}, on_the_nuclei))
    done = potmap("view", "job/m.h5", "-o", "p.png", status=1, env={"POTMAP_PARAVIEW": str(Path.cwd())})
    assert "said last: 'no OpenGL'" in done.stderr
