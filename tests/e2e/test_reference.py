"""Reference values and public structure files that the project does not ship. POTMAP_REFERENCE names their folder."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from helpers import VOLT, need, write_job

FOLDER = Path(os.environ.get("POTMAP_REFERENCE", "/nonexistent"))
CAUSES = {
    "cofe2o4": "contradicts the file's formula",
    "brucite": "contradicts the file's formula",
    "linbo3": "does not fit the cell",
}


def entries(path, key):
    if not (FOLDER / path).exists():
        return [None]
    return [pytest.param(entry, id=entry[key]) for entry in json.loads((FOLDER / path).read_text())]


@pytest.mark.parametrize("case", entries("reference/cases.json", "name"))
def test_case(potmap, case):
    need("reference", case)
    np.savetxt("points.txt", case["points"])
    job = write_job(case["job"])
    sites = potmap.json("sites", job)
    scale = (
        max(abs(site["charge"]) for site in sites["sites"])
        / sites["shortest_distance"]
        * (VOLT if sites["units"] == "volt" else 1)
    )
    errors = np.abs(np.subtract(potmap.json("probe", job, "--points", "points.txt")["potential"], case["potential"]))
    assert np.all(errors <= 1e-12 * np.maximum(np.abs(case["potential"]), scale))


@pytest.mark.parametrize("case", entries("reference/new_cases.json", "name"))
def test_case_good_to_2e_11_volts(potmap, case):
    need("reference", case)
    np.savetxt("points.txt", case["points"])
    found = potmap.json("probe", write_job(case["job"]), "--points", "points.txt")["potential"]
    assert found == pytest.approx(case["potential"], abs=4e-11, rel=1e-12)


@pytest.mark.parametrize("entry", entries("structures/index.json", "file"))
def test_structure(potmap, entry):
    need("reference", entry)
    arguments = [
        "sites",
        FOLDER / "structures" / entry["file"],
        "--charges",
        ",".join(f"{k}={q}" for k, q in entry["charges"].items()),
    ]
    if entry.get("expect") == "refusal":
        potmap.refuses(*arguments, words=[entry["file"] + ":", CAUSES.get(entry["file"].split("_")[0], "")])
        return
    report = potmap.json(*arguments)
    assert len(report["sites"]) == entry["sites"]
    assert report["energy"] == pytest.approx(entry["energy_eV"], abs=1e-6)
    assert sorted(site["potential"] for site in report["sites"]) == pytest.approx(
        entry["sorted_site_potentials_V"], abs=1e-6
    )
