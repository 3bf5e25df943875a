"""Python has what the command line has, and opens stored maps."""

import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import potmap
import pytest
import xarray
from IPython.core.formatters import DisplayFormatter
from potmap import Crystal, Defect, Side
from scipy.spatial.transform import Rotation

ROOT = Path(__file__).resolve().parents[2]
CONFIGS = ROOT / "configs"
pytestmark = pytest.mark.filterwarnings("ignore::potmap.Notice")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*arguments):
    program = Path(sys.executable).with_name("potmap")
    return json.loads(subprocess.check_output([program, *map(str, arguments), "--json", "--quiet"]))


def test_steps_defects_and_parts_are_those_of_a_job():
    points = np.random.default_rng(1).random((5, 3)) + np.array([0, 0, 8])
    step = Crystal.from_file("NaCl", units="reduced").shaped(
        [Side([0, 0, 1], 0)], [[Side([0, 0, -1], 0), Side([-1, 0, 0], -0.5)]], [Defect.remove([-3, 0, 0])]
    )
    example = Crystal.from_file(CONFIGS / "nacl_step_vacancy.yaml")  # the same solid, in other words
    np.testing.assert_allclose(step.potential(points), example.potential(points), rtol=0, atol=2e-12)
    assert "cut along (0 0 1), with 1 carved region and 1 removed ion" in repr(step)

    flat = Crystal.from_file("NaCl", units="reduced").cut([0, 0, 1], at=0)
    changes = [Defect.substitute([0, 0, 0], "Ca", 2), Defect.move([1, 0, 0], [1, 0, 1]), Defect.add([3, 0, 1], "F", -1)]
    inverse = 1 / np.linalg.norm(points[:, None] - [[0, 0, 0], [1, 0, 0], [1, 0, 1], [3, 0, 1]], axis=2)
    change = flat.shaped(defects=changes).potential(points) - flat.potential(points)
    np.testing.assert_allclose(change, inverse @ [1, 1, -1, -1], rtol=0, atol=2e-12)

    base, film = (
        Crystal.from_file("MgO").cut([0, 0, 1], 0),
        Crystal.from_file("NaCl").cut([0, 0, 1], 0).cut([0, 0, -1], 0),
    )
    turn, shift = Rotation.from_euler("z", 7, degrees=True).as_matrix(), [0.3, 0, 6]
    apart = base.potential(points) + film.potential((points - shift) @ turn)
    np.testing.assert_allclose(base.with_part(film, turn, shift).potential(points), apart, rtol=0, atol=3e-11)


def test_analyses_are_the_commands():
    fluorite = Crystal.from_file("fluorite")
    best = fluorite.terminations([1, 1, 1])[0]
    assert (best.tasker, best.layers[0].ions) == (2, "F")
    assert best.at == command("surfaces", "fluorite", "--miller", 1, 1, 1)["terminations"][0]["at"]
    sites = fluorite.sites(gradient=True)
    assert (sites.madelung, sites.space_group) == (pytest.approx(5.038784879849, abs=1e-11), "Fm-3m")
    np.testing.assert_allclose(sites.principal_values, 0, atol=1e-9)  # all sites are cubic
    assert fluorite.zero_field()[0].potential == command("extrema", "fluorite")["zero_field"][0]["potential"]
    lowest = command("extrema", "fluorite", "--clearance", 1.5)["clearance"]["lowest"][0]
    assert fluorite.extrema(clearance=1.5).lowest[0].position == lowest["position"]

    average = fluorite.average([1, 1, 1])
    average.write("ours.csv")
    assert (
        average.potential.tolist() == command("average", "fluorite", "--miller", 1, 1, 1, "-o", "its.csv")["potential"]
    )
    embedding = fluorite.embedding(fluorite.ions_near([0, 0, 0], 2.5), cap=3)
    embedding.write("ours.xyz")
    command("table", "fluorite", "--exclude", "0,0,0,2.5", "--cap", 3, "-o", "its.xyz")
    assert (embedding.cluster_charge, len(embedding.capped)) == (-6, 12)
    for ending in ("csv", "xyz"):
        assert Path(f"ours.{ending}").read_text() == Path(f"its.{ending}").read_text()
    assert potmap.draft_job("fluorite", [1, 1, 1]) == command("init", "fluorite", "--miller", 1, 1, 1)["job"]
    assert potmap.madelung("CsCl") == pytest.approx(1.762674773070988, abs=1e-13)  # OEIS A181152
    (estimate, _) = potmap.estimate(CONFIGS / "nacl_001.yaml")
    assert (estimate.points, estimate.file.exists()) == (1024**2, False)

    for result in (
        fluorite,
        fluorite.conventions,
        best,
        sites,
        average,
        embedding,
        embedding.cluster,
        fluorite.table(),
    ):
        assert " at 0x" not in repr(result)
        assert 10 < len(repr(result)) < 400


def test_devices_are_the_commands():
    found, listed = potmap.devices(), command("devices")
    assert (found.cores, found.instruction_set) == (listed["cpu"]["cores"], listed["cpu"]["instruction_set"])
    assert [gpu.name for gpu in found.gpus] == [gpu["name"] for gpu in listed["gpus"]]
    assert found.no_gpu_because == listed.get("no_gpu_because", "")
    usable = [gpu for gpu in found.gpus if not gpu.unusable_because]
    check = potmap.check_gpus()
    assert (check.passed, len(check.trials)) == (bool(usable), 21 * len(usable))
    with pytest.raises(potmap.InputError, match="no GPU number 99"):
        potmap.check_gpus(potmap.Compute(devices=[99]))


def test_a_notice_points_at_the_callers_line():
    with pytest.warns(potmap.Notice) as heard:
        Crystal.from_file("rutile").cut([1, 1, 0]).average(window=1).write("a.csv")
        Crystal.from_file("MgO").average()
    assert [notice.filename for notice in heard] == [__file__] * 2


@pytest.fixture
def sheared():
    axes = [[1, 0.1, 0], [0.3, 1, 0], [0, 0, 2]]
    keys = {"origin": [0.3, 0.2, 0.4], "axes": axes, "points": [4, 5, 6], "quantities": ["field", "gradient"]}
    return Crystal.from_file("rutile").save_map("out/é m.h5", **keys)


def test_a_stored_map_is_indexed_as_numpy_would(sheared):
    with h5py.File(sheared.path) as file:
        for name in ("potential", "field", "gradient", "coordinates"):
            whole, lazy = file[name][()], getattr(sheared, name)
            for key in np.s_[..., 2, -1], *np.s_[..., -2, ::-2, 9:, [3, 1]], np.s_[1::3, 4, 3:0:-1], np.s_[0, 1, 2]:
                assert np.shape(lazy[key]) == np.shape(whole[key])
                np.testing.assert_allclose(lazy[key], whole[key], rtol=0, atol=1e-15)
        np.testing.assert_array_equal(sheared.ions.positions, file["ions/position"])
    with pytest.raises(IndexError):
        sheared.potential[6]
    assert repr(sheared) == "<Map 'é m' of TiO2: 4 x 5 x 6 points; potential, field, gradient; units volt>"
    assert sheared.check().ok


def test_a_map_of_the_first_release_opens():
    old = potmap.open(ROOT / "tests" / "data" / "version1.h5")
    with h5py.File(old.path) as file:
        np.testing.assert_array_equal(np.ravel(old.potential), np.ravel(file["potential"]))
    with pytest.raises(potmap.InputError, match="not an HDF5 file"):
        potmap.open(ROOT / "README.md")


def test_notebooks_xarray_and_pyvista(sheared):
    shown, _ = DisplayFormatter().format(sheared)
    assert set(shown) == {"text/plain", "image/png"}
    assert sheared.plot("p.png", slice="k=2", contours=[0.0], limits=(-5, 5)).png == Path("p.png").read_bytes()
    crystal, data, grid = Crystal.from_file("rutile"), sheared.to_xarray(), sheared.to_pyvista()
    assert data.potential.dims == ("z", "j", "i")
    one = data.isel(i=1, j=3, z=4)
    field = crystal.field([one.x, one.y, one.z])
    assert one.field.sel(field_component="y") == pytest.approx(field[1], abs=1e-9)
    np.testing.assert_allclose(grid["gradient"], crystal.gradient(grid.points), rtol=1e-10, atol=1e-8)
    assert grid.volume == pytest.approx(2 * 0.97, rel=1e-6)
    with xarray.open_dataset(sheared.path, engine="h5netcdf", phony_dims="sort") as plain:
        np.testing.assert_array_equal(plain.potential, data.potential)

    line = crystal.save_map("line.h5", origin=[0.3, 0.2, 0], axes=[[0, 0, 1]], spacing=0.1)
    assert line.to_xarray().potential.sel(z=0.5) == pytest.approx(crystal.potential([0.3, 0.2, 0.5]), abs=1e-10)
    assert (line.to_pyvista().n_cells, hasattr(line, "field")) == (10, False)
    with pytest.raises(potmap.InputError, match=r"^save_map: .*'spacing'"):
        crystal.save_map("bad.h5", cells=[1, 1, 1], spaceing=1)
    with pytest.warns(potmap.Notice, match="^save_map: the bulk's zero"):
        crystal.cut([1, 1, 0]).save_map("top.h5", above={"height": 2}, points=3)


def test_a_primitive_cell_is_told_its_conventional_indices():
    primitive = Crystal.from_arrays(2.1 * (1 - np.eye(3)), ["Mg", "O"], [[0, 0, 0], [0.5, 0.5, 0.5]], [2, -2])
    for call in (primitive.terminations, primitive.average, primitive.cut):
        with pytest.warns(potmap.Notice, match="conventional one of Fm-3m"):
            call([1, 1, 0])
