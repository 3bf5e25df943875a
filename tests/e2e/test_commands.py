"""The commands that print or export."""

import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml
from ase.io import read as read_atoms
from ase.io.cube import read_cube
from ase.io.xsf import iread_xsf
from helpers import (
    CONFIGS,
    DATA,
    MADELUNG,
    SALT,
    SURFACE,
    TRICLINIC,
    VOLT,
    above_rock_salt,
    ewald,
    grid_points,
    read,
    write_job,
)
from matplotlib.image import imread

LATTICE = np.array(TRICLINIC["crystal"]["lattice"])
IONS = np.array([ion["at"] for ion in TRICLINIC["crystal"]["ions"]]) @ LATTICE
CHARGES = np.array([2, -1, -1])


def test_without_a_gpu_auto_says_nothing_and_cuda_is_refused(potmap):
    if potmap.json("devices")["gpus"]:
        pytest.skip("there is a GPU")
    assert potmap("sites", "NaCl").stderr == ""
    potmap.refuses("sites", "NaCl", "--backend", "cuda", words=["no usable GPU", "--backend cpu"])


def test_madelung(potmap):
    assert potmap.json("madelung", "nacl")["madelung"] == pytest.approx(MADELUNG, abs=1e-14)
    assert "error estimate" in potmap("madelung", "CsCl").stdout
    sphere = potmap.json("madelung", "NaCl", "--shells", 7, "--growth", "sphere", "--unit", "RU-13")
    assert sphere["madelung"] == pytest.approx(1.747532069730688, abs=2e-14)
    potmap.refuses("madelung", "NaCl", "--unit", "RU-4", words=["RU-5"])


def test_probe_in_every_form(potmap):
    job, points = write_job(SURFACE), np.array([[0.1, 0.2, 1], [0.3, 0, 1.5]])
    np.savetxt("p.csv", points, delimiter=",", header="x,y,z", comments="")
    report = potmap.json("probe", job, "--points", "p.csv", "--field", "--gradient")
    np.testing.assert_allclose(report["potential"], above_rock_salt(points), atol=1e-12, rtol=0)
    assert (np.shape(report["field"]), np.shape(report["gradient"])) == ((2, 3), (2, 6))
    assert "field" not in potmap.json("probe", job, "--points", "p.csv", "--gradient")
    potmap("probe", job, "--points", "p.csv", "--field", "--gradient", "-o", "out.csv")
    table = np.genfromtxt("out.csv", delimiter=",", names=True)
    assert table["gradient_xz"].tolist() == [row[5] for row in report["gradient"]]
    potmap.refuses("probe", job, "--points", "p.csv", "-o", "p.csv", words=["the input itself"])


def test_sites_of_a_crystal(potmap):
    report = potmap.json("sites", write_job(TRICLINIC))
    np.testing.assert_allclose([site["position"] for site in report["sites"]], IONS, rtol=0, atol=1e-14)
    np.testing.assert_allclose(
        [site["potential"] for site in report["sites"]], ewald(TRICLINIC, IONS), atol=2e-11, rtol=0
    )
    assert report["energy"] == pytest.approx(CHARGES @ ewald(TRICLINIC, IONS) / 2, abs=1e-10)
    text = potmap("sites", "fluorite", "--units", "reduced").stdout
    for words in ("-3.276110106778", "5.038784879849", "minus the energy per formula unit", "2.519392439924"):
        assert words in text
    assert "Cs +1, Cl -1" in potmap("sites", DATA / "cscl.POSCAR").stderr


def test_sites_of_shapes(potmap):
    layers = potmap.json("sites", write_job(SURFACE))["sites"]
    assert [(site["element"], site["depth"]) for site in layers[:4]] == [("Na", 0), ("Cl", 0), ("Na", 1), ("Cl", 1)]
    assert [layers[0]["potential"], layers[-1]["potential"]] == pytest.approx([-1.681553610673003, MADELUNG], abs=1e-8)
    edge = write_job(SALT, shape={"cuts": [{"miller": [0, 0, 1], "at": 0}, {"miller": [0, 1, 0], "at": 0}]})
    assert potmap.json("sites", edge)["sites"][0]["potential"] == pytest.approx(-1.591236052294681, abs=1e-12)
    around = potmap.json("sites", write_job(SALT, defects=[{"remove": [1, 0, 0]}]), "--within", 1)["sites"]
    assert [site["potential"] for site in around] == pytest.approx([1 - MADELUNG] * 6, abs=1e-12)


def test_surfaces_lists_cuts_that_a_job_accepts(potmap):
    found = potmap.json("surfaces", "rutile", "--miller", 1, -1, 0)["terminations"]
    assert [cut["tasker"] for cut in found] == [2, 3, 3]
    assert [layer["ions"] for layer in found[0]["layers"]] == ["O", "Ti2O2", "O"]
    for cut in found:
        job = write_job({"crystal": {"preset": "rutile"}}, shape={"cuts": [{"miller": [1, -1, 0], "at": cut["at"]}]})
        potmap("sites", job, status=2 if cut["polar"] else 0)
        assert len(potmap.json("surfaces", job, "--miller", 1, -1, 0)["terminations"]) == 3


def test_points_of_zero_field(potmap):
    found = potmap.json("extrema", write_job(TRICLINIC))["zero_field"]
    # By Morse's count on a torus, the saddles of one kind outnumber the others as the anions do the cations.
    assert sum(1 if point["curvatures"][1] < 0 else -1 for point in found) in (1, -1)
    for point in found:
        step = 1e-5 * np.eye(3)
        slope = (ewald(TRICLINIC, point["position"] + step) - ewald(TRICLINIC, point["position"] - step)) / 2e-5
        assert np.abs(slope).max() < 1e-6
    (line,) = potmap.json("extrema", "NaCl", "--units", "reduced")["zero_field"]
    assert line["degenerate"]
    assert line["distance"] == pytest.approx(3**0.5 / 2, abs=1e-6)  # the field grows as the square of a miss here


def test_an_extreme_between_two_ions_is_listed_only_at_its_top(potmap):
    """There the field is a sum of the directions to the ions that it touches, as Lagrange requires."""
    crystal = CONFIGS / "calcite.cif"
    found = potmap.json("extrema", crystal, "--clearance", 1.7)["clearance"]
    points = np.array([each["position"] for each in found["highest"] + found["lowest"]])
    np.savetxt("points.txt", points)
    fields = np.array(potmap.json("probe", crystal, "--points", "points.txt", "--field")["field"])
    for point, field in zip(points, fields, strict=True):
        sphere = ",".join(map(str, [*point, 1.7 + 1e-5]))
        ions = potmap.json("table", crystal, f"--exclude={sphere}", "--tolerance", 1e-3, "-o", "unused")["excluded"]
        touching = np.transpose([ion["position"] - point for ion in ions])
        np.testing.assert_allclose(touching @ np.linalg.lstsq(touching, field, rcond=None)[0], field, rtol=0, atol=1e-3)


def test_extremes_on_a_plane_and_at_a_clearance(potmap):
    plane = potmap.json("extrema", write_job(SURFACE), "--height", 1)["height"]
    assert [(point["nearest"], point["potential"]) for point in plane["highest"] + plane["lowest"]] == [
        ("Na", pytest.approx(0.066010983960179, abs=1e-11)),
        ("Cl", pytest.approx(-0.066010983960179, abs=1e-11)),
    ]
    found = potmap.json("extrema", write_job(TRICLINIC), "--clearance", 1.6)["clearance"]
    images = (IONS[:, None] + (np.indices((5, 5, 5)).reshape(3, -1).T - 2) @ LATTICE).reshape(-1, 3)
    samples = np.random.default_rng(1).random((600, 3)) @ LATTICE
    free = ewald(TRICLINIC, samples[np.linalg.norm(samples[:, None] - images, axis=2).min(axis=1) >= 1.6])
    for best, sign in ((found["highest"][0], 1), (found["lowest"][0], -1)):
        assert np.linalg.norm(images - best["position"], axis=1).min() == pytest.approx(1.6, abs=1e-9)
        assert best["potential"] == pytest.approx(float(ewald(TRICLINIC, best["position"])), abs=1e-10)
        assert sign * best["potential"] > (sign * free).max()
    potmap.refuses("extrema", "NaCl", "--clearance", 3, words=["no point"])


def summed(table, points):
    return (table[:, 3] / np.linalg.norm(points[:, None] - table[:, :3], axis=2)).sum(axis=1)


def test_the_table_of_a_job(potmap):
    grid = {"origin": [0, 0, 1], "axes": [[2, 0, 0], [0, 2, 0]], "points": [3, 4]}
    potmap("table", write_job(SURFACE, {"name": "m", **grid}), "-o", "table.txt")
    table, points = np.loadtxt("table.txt"), grid_points(**grid).reshape(-1, 3)
    np.testing.assert_allclose(summed(table, points), above_rock_salt(points), atol=1e-12, rtol=0)
    assert len(np.unique(np.round(table[:, :3]), axis=0)) == len(table)
    assert np.abs(table[:, 3]).min() == 2.0**-33  # the end of RU-13's taper, along three axes


@pytest.mark.parametrize("tolerance", [1e-5, 1e-11])
def test_an_embedding_gives_the_rest_of_the_crystal(potmap, tolerance):
    job = write_job(TRICLINIC, tolerance=tolerance)
    np.savetxt("cluster.txt", IONS.round(2))
    report = potmap.json("table", job, "--exclude", "cluster.txt", "-o", "charges.txt")
    potmap("table", job, "--exclude", "cluster.txt", "-o", "charges.pc")
    table, orca = np.loadtxt("charges.txt"), np.loadtxt("charges.pc", skiprows=1)
    assert int(Path("charges.pc").read_text().split()[0]) == len(orca) == report["charges"] < 3000
    np.testing.assert_allclose(orca[:, [1, 2, 3, 0]], table, atol=1e-14, rtol=0)
    directions = np.random.default_rng(2).normal(size=(30, 3))
    points = report["centre"] + report["radius"] * directions / np.linalg.norm(directions, axis=1)[:, None]
    error = VOLT * (summed(table, points) + summed(np.c_[IONS, CHARGES], points)) - ewald(TRICLINIC, points)
    assert np.abs(error).max() <= report["error"] <= tolerance * VOLT * 2 / 2.3


def test_cube_xsf_and_csv_read_back(potmap):
    potmap("run", write_job(TRICLINIC, {"name": "m", "cells": [1, 1, 1], "points": [3, 4, 7]}))
    expected = ewald(TRICLINIC, grid_points([0, 0, 0], LATTICE, [3, 4, 7], endpoint=False)).T
    for ending in ("cube", "xsf", "csv"):
        potmap("export", "job/m.h5", "-o", f"m.{ending}")
    for atoms in (read_atoms("m.cube"), read_atoms("m.xsf")):
        order = np.argsort([[12, 17, 9].index(number) for number in atoms.numbers])
        np.testing.assert_allclose(atoms.cell.array, LATTICE, rtol=0, atol=1e-7)
        np.testing.assert_allclose(atoms.positions[order], IONS, rtol=0, atol=1e-7)
    with open("m.cube") as cube, open("m.xsf") as xsf:
        np.testing.assert_allclose(read_cube(cube)["data"], expected, rtol=0, atol=1e-10)
        periodic, _, span = list(iread_xsf(xsf, read_data=True))[-1]
    np.testing.assert_allclose(periodic, np.pad(expected, (0, 1), "wrap"), rtol=0, atol=1e-10)
    np.testing.assert_allclose(span, LATTICE, rtol=0, atol=1e-11)
    rows = np.loadtxt("m.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(rows[:, 3], ewald(TRICLINIC, rows[:, :3]), rtol=0, atol=1e-10)


def test_a_picture_shows_the_sign_the_right_way_up(potmap):
    # Sodium is under the lower left corner, and the map is twice as wide as it is high.
    potmap(
        "run",
        write_job(SURFACE, {"name": "m", "origin": [0, 0, 1], "axes": [[0.8, 0, 0], [0, 0.4, 0]], "points": [40, 40]}),
    )
    potmap("plot", "job/m.xmf")
    image = imread("job/m.png")[:, :-140]  # without the colour bar
    warmth = image[..., 0] - image[..., 2]
    coloured = np.abs(warmth) > 0.08
    rows, columns = np.flatnonzero(coloured.sum(axis=1) > 200), np.flatnonzero(coloured.sum(axis=0) > 200)
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx(2, abs=0.02)
    assert warmth[rows[-20], columns[20]] > 0
    assert image[rows[-20], columns[20], 1] < image[rows[20], columns[20], 1]
    assert warmth[rows[-20], columns[-20]] < 0
    potmap.refuses("export", "job/m.h5", "-o", "m.cube", words=["volumes"])


def test_init_writes_jobs_that_run(potmap):
    potmap("init", DATA / "mixed_perovskite.cif", "-o", "jobs/bulk.yaml")
    potmap("init", CONFIGS / "calcite.cif", "--miller", 1, 0, 4, "-o", "jobs/face.yaml")
    potmap.refuses("init", "NaCl", "-o", "jobs/face.yaml", words=["--force"])
    potmap("run", "jobs/bulk.yaml", "jobs/face.yaml")
    assert read("face/above.h5").shape == (1, 501, 501)
    assert potmap.json("sites", "jobs/bulk.yaml")["energy"] == pytest.approx(
        potmap.json("sites", "perovskite")["energy"], abs=1e-10
    )
    for job in Path("jobs").iterdir():
        jsonschema.validate(yaml.safe_load(job.read_text()), SCHEMA)


SCHEMA = json.loads((CONFIGS / "job.schema.json").read_text())


@pytest.mark.parametrize("job", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_example_jobs_fit_the_schema_and_run(potmap, job):
    jsonschema.validate(yaml.safe_load(job.read_text()), SCHEMA)
    for entry in potmap.json("run", job)["maps"]:
        assert potmap.json("check", entry["file"], "--samples", 30)["ok"]
        jsonschema.validate(yaml.safe_load(read(entry["file"], "job")), SCHEMA)


def test_the_schema_knows_the_programs_keys(potmap):
    top = SCHEMA["properties"]
    unknown = {"zzzzzz": 1}
    for schema, job in (
        (SCHEMA, unknown),
        (top["crystal"], {"crystal": unknown}),
        (top["parts"]["items"], {"parts": [unknown]}),
        (SCHEMA["$defs"]["halfSpace"], {**SALT, "shape": {"cuts": [unknown]}}),
        (top["shape"], {**SALT, "shape": unknown}),
        (top["summation"], {**SALT, "summation": unknown}),
        (top["defects"]["items"], {**SALT, "defects": [unknown]}),
        (top["maps"]["items"], {**SALT, "maps": [unknown]}),
    ):
        Path("job.yaml").write_text(json.dumps(job))
        listed = potmap("run", "job.yaml", status=2).stderr.split("Use ")[1].strip(".\n").replace(" or ", ", ")
        assert set(listed.split(", ")) == schema["properties"].keys()
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(job, SCHEMA)
