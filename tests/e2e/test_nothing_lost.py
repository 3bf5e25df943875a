"""No input, point or map is dropped, replaced or passed off as another."""

import json
import os
import signal
import subprocess
from pathlib import Path

import h5py
import pytest
from compounds import caesium_chloride
from helpers import SALT, read, wait_until, write_job, write_problem

CELL = {"name": "m", "cells": [1, 1, 1], "points": 6}


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y,z\ntop #1,0.1,0.2,0.3\nbridge,1,2,3\n",
        "name,x,y,z\ntop;a,0.1,0.2,0.3\nbridge,1,2,3\n",
        'name,x,y,z\n"#1, top",0.1,0.2,0.3\nbridge,1,2,3\n',
        "x\ty\tz\tremark\n0.1\t0.2\t0.3\ta; b\n1\t2\t3\t#2\n",
        "name;x;y;z\nsite #1;0,1;0,2;0,3\nb;1;2;3\n",
        "0.1 0.2 0.3 # first; of two\n1 2 3\n",
    ],
)
def test_no_point_is_dropped(potmap, text):
    Path("points.csv").write_text(text)
    assert potmap.json("probe", "NaCl", "--points", "points.csv")["points"] == [[0.1, 0.2, 0.3], [1, 2, 3]]


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!"])
def test_a_damaged_first_point_is_no_title(potmap, cell):
    Path("points.csv").write_text(f"name,x,y,z\ntop #1,{cell},0.2,0.3\nbridge,1,2,3\n")
    potmap.refuses("probe", "NaCl", "--points", "points.csv", words=["points.csv:2", "for x"])


def test_no_output_replaces_an_input(potmap):
    caesium_chloride("Cs", "Cl", 4.1).write("salt.xyz")
    job = write_problem({"crystal": {"file": "salt.xyz", "charges": {"Cs": 1, "Cl": -1}}})
    Path("site.pc").write_text("0 0 0\n")
    Path("alias.txt").symlink_to("salt.xyz")
    os.link("salt.xyz", "twin.txt")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for command in (
        ["table", job, "-o", "salt.xyz"],
        ["table", job, "-o", "alias.txt"],
        ["table", job, "-o", "twin.txt"],
        ["table", job, "--exclude", "site.pc", "--cap", 4.2, "--tolerance", 1e-3, "-o", "site.inp"],
        ["probe", job, "--points", "site.pc", "-o", "salt.xyz"],
        ["probe", job, "--points", "site.pc", "-o", "./site.pc"],
    ):
        potmap.refuses(*command, "--quiet", words=["is the input itself"])
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_no_text_replaces_a_stored_map(potmap):
    potmap("run", write_job(SALT, CELL))
    for command in (["table", "NaCl"], ["average", "NaCl"], ["init", "NaCl"], ["export", "job/m.h5"]):
        potmap(*command, "-o", "job/m.h5", status=2)
    potmap("check", "job/m.h5")


def test_an_output_that_is_a_link_goes_to_its_target(potmap):
    Path("target.csv").write_text("old")
    Path("link.csv").symlink_to("target.csv")
    potmap("average", "NaCl", "-o", "link.csv")
    assert Path("link.csv").is_symlink()
    assert Path("target.csv").read_text().startswith("height")


def test_a_picture_goes_with_its_map(potmap):
    picture, other = Path("job/m.png"), {"crystal": {"preset": "CsCl"}}
    potmap("run", write_job(SALT, CELL, preview=True))
    first = picture.read_bytes()
    potmap("run", write_job(other, CELL))
    assert not picture.exists()
    picture.write_bytes(first)
    potmap("run", write_job(other, CELL, preview=True), "--resume")
    assert picture.read_bytes() != first


def test_a_damaged_map_is_not_exported_drawn_or_skipped(potmap):
    potmap("run", write_job(SALT, CELL))
    sound = read("job/m.h5")
    with h5py.File("job/m.h5", "r+") as file:
        file["potential"][1, 2, 3] += 1e-9
    for command in (["export", "-o", "m.cube"], ["export", "-o", "m.csv"], ["plot", "-o", "m.png"]):
        done = subprocess.run(potmap.command(*command, "job/m.h5"), capture_output=True, text=True)
        assert done.returncode != 0
        assert "checksum" in done.stderr
        assert not Path(command[2]).exists()
    assert potmap.json("run", "job.yaml", "--resume")["maps"][0]["status"] == "done"
    assert (read("job/m.h5") == sound).all()


def test_a_batch_outlives_the_reader_of_its_messages(potmap):
    job = write_job(SALT, *({**CELL, "name": f"m{n}"} for n in range(4)))
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run(potmap.command("run", job), stdout=writer, stderr=writer)
    os.close(writer)
    assert json.loads(Path("job/potmap-manifest.json").read_text())["summary"]["done"] == 4


def test_an_interrupted_export_leaves_nothing(potmap):
    potmap("run", write_job(SALT, {**CELL, "points": 200}))
    before = set(Path("job").iterdir())
    process = potmap.start("export", "job/m.h5")
    wait_until(lambda: set(Path("job").iterdir()) != before, process)
    process.send_signal(signal.SIGINT)
    assert "interrupted" in process.communicate()[1]
    assert set(Path("job").iterdir()) == before


def test_a_stored_job_keeps_a_name_with_a_byte_order_mark(potmap):
    Path("job.yaml").write_text('crystal: {preset: NaCl}\nmaps: [{name: "x\\uFEFFy", cells: [1, 1, 1], points: 2}]\n')
    potmap("run", "job.yaml")
    Path("again.yaml").write_bytes(read("job/x\ufeffy.h5", "job"))
    potmap("run", "again.yaml")
    assert Path("again/x\ufeffy.h5").exists()


def test_too_wide_a_listing_names_its_option(potmap):
    job = write_problem({**SALT, "defects": [{"remove": [0, 0, 0]}]})
    potmap.refuses("sites", job, "--within", 200, words=["Lower --within"])
