"""Means over planes, against closed forms and against the means of maps, which are summed in another way."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import CONFIGS, TRICLINIC, VOLT, read, write_job
from scipy.integrate import simpson

MGO_111 = {"crystal": {"preset": "MgO"}, "shape": {"cuts": [{"miller": [1, 1, 1], "at": 0, "compensate": True}]}}


def example(name):
    return {key: value for key, value in yaml.safe_load((CONFIGS / name).read_text()).items() if key != "maps"}


def test_rock_salts_polar_planes_give_a_zigzag(potmap):
    found = potmap.json("average", "NaCl", "--miller", 1, 1, 1, "--units", "reduced")
    repeat, area = 2 / 3**0.5, 3**0.5
    height = np.array(found["height"])
    assert (height[0], height[-1], found["window"]) == pytest.approx((0, repeat, repeat), abs=1e-14)
    zigzag = 2 * np.pi / area * (np.abs(height - repeat / 2) - repeat / 4)
    np.testing.assert_allclose(found["potential"], zigzag, rtol=0, atol=1e-14)
    np.testing.assert_allclose(found["macroscopic"], 0, rtol=0, atol=1e-14)


def test_a_background_gives_a_parabola(potmap):
    cube = {"lattice": (2 * np.eye(3)).tolist(), "ions": [{"element": "H", "charge": 1, "at": [0, 0, 0]}]}
    found = potmap.json("average", write_job({"crystal": {**cube, "background": True}}))
    x = np.array(found["height"]) / 2
    np.testing.assert_allclose(found["potential"], VOLT * np.pi * (x**2 - x + 1 / 6), rtol=0, atol=1e-13)
    np.testing.assert_allclose(found["macroscopic"], 0, rtol=0, atol=1e-13)


def test_a_compensated_face_levels_off_at_the_bulks_offset(potmap):
    found = potmap.json("average", write_job(MGO_111))
    # Under half a sheet of cations the potential zigzags between 0 and -2 pi sigma t / 2.
    a = 4.2112
    offset = -VOLT * 2 * np.pi * 2 / (3**0.5 / 4 * a**2) * (a / 3**0.5) / 4
    assert (found["macroscopic"][0], found["bulk_offset"]) == pytest.approx((offset, offset), abs=1e-11)
    assert found["potential"][-1] == found["macroscopic"][-1] == 0
    for miller in ([1, 1, 1], [-1, -1, -1]):
        assert potmap.json("average", "job.yaml", "--miller", *miller)["vacuum_step"] == pytest.approx(
            offset, abs=1e-11
        )


SMEARED = {
    "bulk": ({**TRICLINIC, "smearing": {"Mg": 0.6, "Cl": 0.9, "F": 0.7}}, ["--miller", 0, 0, 1]),
    "compensated": ({**MGO_111, "smearing": {"Mg": 0.6, "O": 0.9}}, []),
    "seen from inside": ({**MGO_111, "smearing": {"Mg": 0.6, "O": 0.9}}, ["--miller", -1, -1, -1]),
    "reconstructed": ({**example("mgo_111_octopolar.yaml"), "smearing": {"Mg": 0.6, "O": 0.9}}, []),
    "polar slab": (
        {
            **TRICLINIC,
            "shape": {"cuts": [{"miller": [0, 0, 1], "at": 0.9}, {"miller": [0, 0, -1], "at": 1}]},
            "smearing": 0.7,
        },
        [],
    ),
    "gap": (
        {
            "crystal": {"preset": "fluorite"},
            "shape": {"carve": [[{"miller": [1, 1, 1], "at": 0.5}, {"miller": [-1, -1, -1], "at": 0.5}]]},
            "smearing": {"Ca": 0.6, "F": 0.9},
        },
        [],
    ),
    "defects in the bulk": (
        {
            **TRICLINIC,
            "defects": [
                {"add": [2, 2, z], "element": "F", "charge": charge, "repeat": [[2, 0, 0], [0, 1, 0]]}
                for z, charge in ((0, 1), (1.1, -1))
            ],
            "smearing": {"Mg": 0.6, "Cl": 0.9, "F": 0.7},
        },
        [],
    ),
    "turned and shifted": (
        {
            "parts": [{**MGO_111, "rotate": {"axis": [1, 2, 0], "degrees": 50}, "shift": [0.3, 1, 2]}],
            "smearing": {"Mg": 0.6, "O": 0.9},
        },
        [],
    ),
}


@pytest.mark.parametrize(("job", "options"), SMEARED.values(), ids=SMEARED)
def test_it_is_the_mean_of_a_map(potmap, job, options):
    found = potmap.json("average", write_job(job), *options, "--range", -7, 6, "--points", 9)
    if "parts" in job or "cuts" in job.get("shape", {}):
        potmap("run", write_job(job, {"name": "cell", "above": {"height": 0, "cells": [2, 2]}, "points": 2}))
        sides = yaml.safe_load(read("job/cell.h5", "job"))["maps"][0]["axes"]
    elif "lattice" in job["crystal"]:
        sides = (2 * np.array(job["crystal"]["lattice"][:2])).tolist()
    else:
        sides = [[5.463, -5.463, 0], [0, 5.463, -5.463]]
    normal = np.array(found["normal"])
    volume = {"origin": (-7 * normal).tolist(), "axes": [*sides, (13 * 9 / 8 * normal).tolist()], "endpoint": False}
    potmap("run", write_job(job, {"name": "m", **volume, "points": [53, 47, 9]}))
    np.testing.assert_allclose(found["potential"], read("job/m.h5").mean(axis=(1, 2)), rtol=0, atol=1e-10)


@pytest.mark.parametrize(("job", "options"), SMEARED.values(), ids=SMEARED)
def test_the_running_mean_is_the_integral_over_its_window(potmap, job, options):
    found = potmap.json("average", write_job(job), *options, "--range", -1.5, 1.7, "--points", 2001, "--window", 3.2)
    integral = simpson(found["potential"], x=found["height"])
    assert found["macroscopic"][1000] == pytest.approx(integral / 3.2, abs=1e-10)


def test_a_slab_from_a_file_finds_the_repeat_of_its_layers(potmap):
    layers = [("F", -1, -0.8), ("Ca", 2, 0), ("F", -1, 0.8)]
    ions = [
        {"element": element, "charge": charge, "at": [n / 3 + z / 2.4, n / 3 + z / 2.4, (5 + 3.15 * n + z) / 40]}
        for n in range(5)
        for element, charge, z in layers
    ]
    lattice = [[3.86, 0, 0], [1.93, 3.343, 0], [0, 0, 40]]
    found = potmap.json(
        "average", write_job({"crystal": {"lattice": lattice, "ions": ions, "periodic": [True, True, False]}})
    )
    assert found["window"] == pytest.approx(3.15, abs=1e-12)
    second_moment = -2 * 0.8**2 / (3.86 * 3.343 * 3.15)
    assert np.interp(11.3, found["height"], found["macroscopic"]) == pytest.approx(
        -2 * np.pi * VOLT * second_moment, abs=1e-11
    )
    assert found["vacuum_step"] == pytest.approx(-2 * np.pi * VOLT * second_moment, abs=1e-11)


def test_files_and_refusals(potmap):
    job = write_job(MGO_111)
    potmap("average", job, "-o", "a.csv")
    assert Path("a.csv").read_text() == potmap("average", job).stdout
    table, found = np.genfromtxt("a.csv", delimiter=",", names=True), potmap.json("average", job, "-o", "a.png")
    for name in ("height", "potential", "macroscopic"):
        np.testing.assert_array_equal(table[name], found[name])
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    potmap.refuses("average", job, "--miller", 0, 0, 1, words=["no mean over those planes"])
    potmap.refuses("average", "MgO", "--miller", 0, 0, 0, words=["all zero"])
    potmap.refuses("average", job, "--range", 2, 1, words=["--range"])
    potmap.refuses("average", job, "-o", "a.txt", words=[".csv"])
    potmap.refuses("average", CONFIGS / "nacl_step_vacancy.yaml", words=["flat surfaces"])
    assert "no weight" in potmap("average", write_job(MGO_111, defects=[{"remove": [0, 0, 0]}]), "-q").stderr


def test_a_slab_in_a_periodic_cell_is_told_of_its_vacuum(potmap):
    ions = [("Na", 1, [0, 0, 0]), ("Cl", -1, [0.5, 0.5, 0]), ("Cl", -1, [0, 0, 0.875]), ("Na", 1, [0.5, 0.5, 0.875])]
    crystal = {
        "lattice": [[4, 0, 0], [0, 4, 0], [0, 0, 24]],
        "ions": [{"element": element, "charge": charge, "at": at} for element, charge, at in ions],
    }
    job = write_job({"crystal": crystal})
    assert "21 A of vacuum" in potmap("average", job).stderr
    assert "of vacuum" not in potmap("average", job, "--window", 3).stderr
    assert "of vacuum" not in potmap("average", CONFIGS / "calcite.cif").stderr
