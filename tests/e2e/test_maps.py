"""What 'run' writes, and what 'check' makes of it."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from helpers import (
    CONFIGS,
    DATA,
    MADELUNG,
    SALT,
    SURFACE,
    TRICLINIC,
    above_rock_salt,
    ewald,
    grid_points,
    read,
    write_job,
)

SHEARED = {"origin": [0.3, -0.2, 0.1], "axes": [[2, 0.5, 0], [0.4, 3, 0.2], [-0.3, 0.6, 2.5]], "points": [3, 4, 5]}


def test_the_papers_planes(potmap):
    report = potmap.json("run", CONFIGS / "nacl_001.yaml")
    assert [entry["file"] for entry in report["maps"]] == ["nacl_001/above-1.h5", "nacl_001/above-2.h5"]
    assert {"name", "file", "points", "charges", "backend", "method", "seconds"} <= report["maps"][0].keys()
    low, high = read("nacl_001/above-1.h5"), read("nacl_001/above-2.h5")
    points = grid_points([0, 0, 1], [[6, 0, 0], [0, 6, 0]], [1024, 1024])
    np.testing.assert_allclose(low[:, ::11, ::11], above_rock_salt(points[:, ::11, ::11]), rtol=0, atol=1e-12)
    assert round(100 * (1 - np.ptp(high) / np.ptp(low))) == 89
    assert Path("nacl_001/above-1.png").read_bytes().startswith(b"\x89PNG")
    assert not list(Path("nacl_001").glob(".*"))


def test_layout_and_attributes(potmap):
    potmap("run", write_job(TRICLINIC, {"name": "v", **SHEARED, "quantities": ["potential", "field", "gradient"]}))
    points = grid_points(**SHEARED)
    with h5py.File("job/v.h5") as file:
        assert [file[name].shape for name in ("field", "gradient", "on_ion")] == [(5, 4, 3, 3), (5, 4, 3, 6), (0, 3)]
        assert (file.attrs["format_version"], file.attrs["tolerance"], file["potential"].attrs["units"]) == (
            1,
            1e-12,
            "V",
        )
        assert "cell average" in file.attrs["zero_of_potential"]
        np.testing.assert_allclose(
            file.attrs["origin"] + [2, 3, 4] @ file.attrs["steps"], points[4, 3, 2], rtol=0, atol=1e-15
        )
        np.testing.assert_allclose(file["coordinates"][()], points, rtol=0, atol=1e-15)
        np.testing.assert_allclose(file["potential"][()], ewald(TRICLINIC, points), rtol=1e-12, atol=1e-11)
        step = 1e-5 * np.eye(3)
        slope = (ewald(TRICLINIC, points[4, 3, 2] + step) - ewald(TRICLINIC, points[4, 3, 2] - step)) / 2e-5
        np.testing.assert_allclose(file["field"][4, 3, 2], -slope, rtol=0, atol=1e-7)
        assert set(zip(file["ions/atomic_number"], file["ions/charge"], strict=True)) == {(12, 2), (17, -1), (9, -1)}
        Path("again.yaml").write_bytes(file["job"][()])
    potmap("run", "again.yaml")
    np.testing.assert_array_equal(read("again/v.h5", "gradient"), read("job/v.h5", "gradient"))


@pytest.mark.parametrize("method", ["direct", "tiled"])
def test_points_on_ions_show_their_sign_and_are_listed(potmap, method):
    potmap(
        "run", write_job(SALT, {"name": "m", "axes": [[2, 0, 0], [0, 1, 0]], "points": [41, 51]}), "--method", method
    )
    values = read("job/m.h5")[0]
    assert sorted(map(tuple, read("job/m.h5", "on_ion"))) == [(i, j, 0) for i in (0, 20, 40) for j in (0, 50)]
    np.testing.assert_allclose([values[0, 0], values[0, 20]], [100 - MADELUNG, MADELUNG - 100], rtol=1e-14)
    assert np.isfinite(values).all()


def test_storage_changes_no_value(potmap):
    base = {"axes": [[3, 0, 0], [0, 3, 0], [0, 0, 2]], "points": [101, 77, 69], "quantities": ["field"]}
    variants = {"plain": {}, "packed": {"compression": 1}, "single": {"precision": "float32", "compression": 3}}
    potmap(
        "run", write_job(SURFACE, *({"name": name, **base, **more} for name, more in variants.items()), tolerance=1e-6)
    )
    for quantity in ("potential", "field"):
        plain = read("job/plain.h5", quantity)
        np.testing.assert_array_equal(read("job/packed.h5", quantity), plain)
        np.testing.assert_array_equal(read("job/single.h5", quantity), plain.astype(np.float32))
    assert Path("job/packed.h5").stat().st_size < Path("job/plain.h5").stat().st_size
    for name in variants:
        assert potmap.json("check", f"job/{name}.h5")["ok"]


def test_a_long_line_and_a_single_point(potmap):
    line = {"origin": [0, 0, 0.7], "axes": [[900, 700, 1]], "points": [1_200_001]}
    potmap("run", write_job(SURFACE, {"name": "line", **line}, {"name": "point", **line, "points": [1]}, preview=True))
    expected = above_rock_salt(grid_points(**line)[..., ::997, :])
    np.testing.assert_allclose(read("job/line.h5")[..., ::997], expected, rtol=0, atol=2e-12)
    np.testing.assert_allclose(read("job/point.h5"), expected[..., :1], rtol=0, atol=1e-12)


def test_a_map_equals_probes_at_its_nodes(potmap):
    grid = {"origin": [0.1, 0.2, -0.3], "axes": [[4, 0, 1], [0, 3, 0]], "points": [40, 25]}
    job = write_job(SURFACE, {"name": "m", **grid})
    potmap("run", job, "--method", "tiled")
    np.savetxt("points.txt", grid_points(**grid).reshape(-1, 3))
    probes = potmap.json("probe", job, "--points", "points.txt")["potential"]
    np.testing.assert_allclose(read("job/m.h5").ravel(), probes, rtol=1e-12, atol=1e-12)


def test_a_dry_run_estimates_and_writes_nothing(potmap):
    job = write_job(SURFACE, {"name": "m", "above": {"height": 1}, "points": [1000, 500]})
    planned = potmap.json("run", job, "--dry-run")["maps"][0]
    assert [path.name for path in Path().iterdir()] == ["job.yaml"]
    done = potmap.json("run", job)["maps"][0]
    assert planned["seconds"] > 0
    assert planned["bytes"] == pytest.approx(Path("job/m.h5").stat().st_size, rel=0.02)
    assert planned["charges"] == pytest.approx(done["charges"], rel=0.3)


def test_check_finds_one_damaged_bit_and_a_wrong_job(potmap):
    potmap("run", write_job(SALT, {"name": "m", "cells": [1, 1, 1], "points": [50, 60, 70]}))
    assert potmap.json("check", "job/m.h5")["worst_error"] < 1e-12
    for name in ("bit.h5", "job.h5"):
        shutil.copy("job/m.h5", name)
    with h5py.File("bit.h5", "r+") as file:
        file["potential"][33, 17, 5] = np.nextafter(file["potential"][33, 17, 5], 9)
    assert not potmap.json("check", "bit.h5", status=1)["checksum_ok"]
    with h5py.File("job.h5", "r+") as file:
        file["job"][()] = (
            file["job"][()].replace(b"charge: 1,", b"charge: 1.001,").replace(b"charge: -1,", b"charge: -1.001,")
        )
    report = potmap.json("check", "job.h5", status=1)
    assert report["checksum_ok"]
    assert report["worst_error"] == pytest.approx(1e-3, rel=0.01)
    with h5py.File("job.h5", "r+") as file:
        file.attrs["format_version"] = 99
    potmap.refuses("check", "job.h5", words=["version 99"])
    potmap.refuses("check", "job.yaml", words=["not an HDF5 file"])


def test_files_of_version_1_still_open(potmap):
    stored = DATA / "version1.h5"
    assert potmap.json("check", stored)["ok"]
    potmap("plot", stored, "-o", "picture.png")
    potmap("export", stored, "-o", "values.csv")
    np.testing.assert_array_equal(np.loadtxt("values.csv", delimiter=",", skiprows=1)[:, 3], read(stored).ravel())
    potmap("run", DATA / "version1.yaml")
    for name in ("potential", "field", "gradient", "on_ion", "ions/position"):
        np.testing.assert_allclose(read("version1/version1.h5", name), read(stored, name), rtol=1e-10, atol=1e-10)


def test_only_a_job_of_the_same_name_replaces_a_map(potmap):
    line = {"name": "m", "axes": [[1, 0, 0]]}
    potmap("run", write_job(SALT, {**line, "points": [3]}), "-o", "out")
    potmap("run", write_job(SALT, {**line, "points": [4]}), "-o", "out")
    other = write_job(SALT, {**line, "points": [5]}, name="other.yaml")
    potmap.refuses("run", other, "-o", "out", words=["other.yaml:", "made by the job job.yaml", "--force"])
    potmap.refuses("run", "job.yaml", other, "-o", "fresh", words=["a second map"])
    assert read("out/m.h5").shape == (1, 1, 4)
    assert not Path("fresh").exists()
    potmap("run", other, "-o", "out", "--force")
    assert read("out/m.h5").shape == (1, 1, 5)
    for foreign in ("m.h5", "m.xmf"):
        Path(foreign).write_text("mine")
        potmap.refuses("run", other, "-o", ".", words=[foreign, "--force"])
        assert Path(foreign).read_text() == "mine"
        Path(foreign).unlink()


def test_bad_input_stops_everything_before_it_starts(potmap):
    good = write_job(SALT, {"name": "m", "cells": [1, 1, 1], "points": 4})
    Path("bad.yaml").write_text("crystal: {preset: NaCl}\nmaps:\n  - name: m\n    cells: [1, 1, 1]\n    ponts: 4\n")
    potmap.refuses("run", good, "bad.yaml", words=["bad.yaml:5", "Did you mean 'points'?"])
    potmap.refuses("run", good, "absent.yaml", words=["absent.yaml", "No such file"])
    potmap.refuses("run", good, "-o", "bad.yaml/out", words=["not a folder", "-o"])
    potmap.refuses("run", good, "-o", "/proc/potmap", words=["cannot write to the folder"])
    potmap.refuses("run", good, "--method", "tield", words=["Did you mean 'tiled'?"])
    potmap.refuses("rum", good, words=["Did you mean 'run'?"])
    assert sorted(path.name for path in Path().iterdir()) == ["bad.yaml", "job.yaml"]


def test_names_stay_text(potmap):
    name = 'Å & <b> "c", 100%'
    report = potmap.json("run", write_job(SALT, {"name": name, "axes": [[1, 0, 0]], "points": [3]}, preview=True))
    assert report["maps"][0]["name"] == name
    assert json.loads(Path("job/potmap-manifest.json").read_text())["maps"][0]["name"] == name
    assert potmap.json("check", f"job/{name}.h5")["ok"]
