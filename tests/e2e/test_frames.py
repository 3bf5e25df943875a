"""The mean over a trajectory's frames, against Ewald's sum of each."""

import gzip
import os
from pathlib import Path

import ase.io
import h5py
import numpy as np
import pytest
from helpers import Potmap, crystal_of, grid_points, need, probe, read, write_job, write_problem
from simulations import CHARGES, POINTS, dump_text, mean_by_ewald, trajectory

VOLUME = {"name": "m", "origin": [0.3, 0.2, 0.1], "axes": [[5, 1, 0], [0, 4, 0], [0, 1, 3]], "points": [5, 3, 2]}


def of_file(name, frames="all", **keys):
    return {"crystal": {"file": name, "frames": frames, **keys}}


def written(frames, name="t.xyz"):
    if name == "t.xyz":
        ase.io.write(name, frames)
        return name, ase.io.read(name, ":")
    parts = [frames] if np.ptp([each.get_volume() for each in frames]) == 0 else [[each] for each in frames]
    text = ""
    for part in parts:  # the header is repeated where the cell changes
        ase.io.write(name, part, format="vasp-xdatcar")
        text += Path(name).read_text()
    Path(name).write_text(text)
    return name, ase.io.read(name, ":")


@pytest.mark.parametrize("breathes", [False, True])
@pytest.mark.parametrize("name", ["t.xyz", "XDATCAR"])
def test_points_and_maps(potmap, name, breathes):
    name, frames = written(trajectory(7, breathes), name)
    job, chosen = of_file(name, {"from": 2, "to": 7, "step": 2}), frames[1::2]
    np.testing.assert_allclose(probe(potmap, job, POINTS)[0]["potential"], mean_by_ewald(chosen), atol=1e-10)
    potmap("run", write_job(job, VOLUME), "-o", ".")
    points = grid_points(VOLUME["origin"], VOLUME["axes"], VOLUME["points"])
    np.testing.assert_allclose(read("m.h5"), mean_by_ewald(chosen, points), atol=1e-10)
    with h5py.File("m.h5") as file:
        assert list(file.attrs["frames"]) == [2, 6, 2]
    assert potmap.json("check", "m.h5")["ok"]
    flagged = potmap.json("probe", name, "--frames", "2:7:2", "--at", *POINTS[0])
    assert flagged["potential"] == pytest.approx(mean_by_ewald(chosen)[:1], abs=1e-10)


@pytest.mark.parametrize(
    "columns", ["id type x y z", "xs ys zs q type id", "id element xu yu zu vx", "id type xsu ysu zsu"]
)
@pytest.mark.parametrize("general", [False, True])
def test_a_dump_whose_box_breathes_about_its_middle(potmap, columns, general):
    frames = trajectory(3, breathes=True)
    origins = [-each.cell[:].sum(axis=0) / 2 for each in frames]
    Path("t.lammpstrj").write_text(dump_text(frames, columns, origins, general))
    found, _ = probe(potmap, of_file("t.lammpstrj", types={1: "Mg", 2: "O"}), POINTS + origins[0])
    np.testing.assert_allclose(found["potential"], mean_by_ewald(frames), atol=1e-10)


@pytest.mark.parametrize(
    "save",
    [gzip.compress, lambda raw: raw.replace(b"\n", b"\r\n"), lambda raw: raw.decode().encode("utf-16"), bytes.rstrip],
)
def test_however_it_was_saved(potmap, save):
    name, frames = written(trajectory(3))
    Path(name).write_bytes(save(Path(name).read_bytes()))
    found, said = probe(potmap, of_file(name), POINTS)
    np.testing.assert_allclose(found["potential"], mean_by_ewald(frames), atol=1e-10)
    assert "warning" not in said


@pytest.mark.parametrize("cut", [4, 30, 200])
@pytest.mark.parametrize("name", ["t.xyz", "XDATCAR", "t.dump"])
def test_a_truncated_last_frame_is_left_out(potmap, name, cut):
    frames = trajectory(3)
    if name == "t.dump":
        Path(name).write_text(dump_text(frames, "id element x y z vx"))
    else:
        _, frames = written(frames, name)
    Path(name).write_text(Path(name).read_text()[:-cut])
    found, said = probe(potmap, of_file(name), POINTS)
    np.testing.assert_allclose(found["potential"], mean_by_ewald(frames[:2]), atol=1e-10)
    assert "warning: frame 3 is cut short" in said


def test_frames_that_cannot_be_averaged(potmap):
    frames = trajectory(4)
    frames[2].symbols[1] = "Ca"
    del frames[3][0]
    name, _ = written(frames)
    at = "--at", 0, 0, 1
    potmap.refuses("probe", name, "--frames", "all", *at, words=["t.xyz:21", "frame 3", "atom 2 is 'Ca'"])
    potmap.refuses("probe", name, "--frames", "2:4:2", *at, words=["frame 4", "7, not 8"])
    potmap.refuses("probe", name, "--frames", "5:9", *at, words=["4 whole frames"])
    potmap.refuses("probe", name, "--frames", "0:2", *at, words=["counted from 1"])
    potmap.refuses("probe", name, "--frames", "1:2", "--miller", 0, 0, 1, *at, words=["no shape"])
    potmap.refuses("probe", "NaCl", "--frames", "all", *at, words=["trajectory"])
    for command in (["sites"], ["extrema"], ["atoms"], ["crystal-field", "--site", "O"], ["table", "-o", "t.pc"]):
        potmap.refuses(*command, name, "--frames", "1:2", words=["one structure", "--frame N"])


def test_check_and_resume_when_the_trajectory_changes(potmap):
    name, _ = written(trajectory(3))
    job = write_job(of_file(name), VOLUME)
    status = lambda: potmap.json("run", job, "--resume")["maps"][0]["status"]  # noqa: E731
    assert [status(), status()] == ["done", "skipped"]
    written(trajectory(4))
    assert potmap.json("check", "job/m.h5")["ok"]
    assert status() == "done"
    written([*trajectory(3), *trajectory(1, seed=2)])
    potmap.refuses("check", "job/m.h5", words=["checksums match", "has changed"])
    assert status() == "done"
    os.rename(name, "job/t.xyz")
    assert potmap.json("check", "job/m.h5")["ok"]
    os.remove("job/t.xyz")
    potmap.refuses("check", "job/m.h5", words=["is gone"])
    potmap.refuses("run", job, "--resume", words=["cannot read"])
    potmap("plot", "job/m.h5")


def mean_of_single_frames(potmap, name, count, command, key, crystal, **keys):
    jobs = ({"crystal": {"file": name, "block": n + 1, **crystal}, **keys} for n in range(count))
    return np.mean([potmap.json(*command, write_problem(job))[key] for job in jobs], axis=0)


@pytest.mark.parametrize(
    ("crystal", "keys"), [({"omit": ["Mg"]}, {}), ({}, {"smearing": 1}), ({"periodic": "x,y"}, {})]
)
def test_fields_and_averages_are_the_means_of_each_frames(potmap, crystal, keys):
    name, _ = written(trajectory(3))
    for command, key in (
        (["probe", "--at", 1, 1, 1, "--field"], "field"),
        (["average", "--range", -3, 9, "--window", 2], "macroscopic"),
    ):
        if key == "macroscopic":
            command += ["--points", 50]
        found = potmap.json(*command, write_problem(of_file(name, **crystal) | keys))[key]
        np.testing.assert_allclose(
            found, mean_of_single_frames(potmap, name, 3, command, key, crystal, **keys), atol=1e-10
        )


def test_an_upright_slab_that_crosses_its_cells_border(potmap):
    frames = trajectory(3)
    for each, lift in zip(frames, (-1.2, -1.9, -0.3), strict=True):
        each.set_cell([each.cell[0], each.cell[1], [0, 0, 20]])
        each.translate([0, 0, lift])
    ase.io.write("whole.xyz", frames)
    frames = ase.io.read("whole.xyz", ":")
    ase.io.write(
        "t.xyz", [ase.Atoms(each.symbols, each.get_positions(wrap=True), cell=each.cell, pbc=True) for each in frames]
    )
    top = frames[0].positions[:, 2].max()
    slabs = [{"crystal": crystal_of(each, CHARGES) | {"periodic": [True, True, False]}} for each in frames]
    right = np.mean([probe(potmap, slab, [0, 0, top + 2])[0]["potential"] for slab in slabs])
    found, _ = probe(potmap, of_file("t.xyz", periodic="x,y") | {"upright": True}, [0, 0, 2])
    assert found["potential"] == pytest.approx([right], abs=1e-6)  # the file's eight decimals
    assert "vacuum_level_below" not in found


def test_a_trajectory_past_the_limit_of_a_structure_file(potmap):
    name, frames = written(trajectory(2))
    lines = Path(name).read_text().splitlines()
    lines[1] += " note=" + "x" * 200_000
    Path(name).write_text(("\n".join(lines) + "\n") * 350)
    assert Path(name).stat().st_size > 64 << 20
    for keys, chosen in (({"frames": "all"}, frames), ({"block": 700}, frames[1:])):
        found, _ = probe(potmap, {"crystal": {"file": name, **keys}}, POINTS)
        np.testing.assert_allclose(found["potential"], mean_by_ewald(chosen), atol=1e-10)


def test_the_emulated_gpu_and_points_on_ions(potmap):
    frames = trajectory(3)
    frames[1].positions[0] = VOLUME["origin"]
    job = write_job(of_file(written(frames)[0]), VOLUME | {"quantities": "field"})
    emulated = Potmap("potmap_emulated")
    need("emulator", emulated.path.exists())
    emulated("run", job, "--backend", "cuda")
    assert read("job/m.h5", "on_ion").tolist() == [[0, 0, 0]]
    assert potmap.json("check", "job/m.h5")["ok"]
