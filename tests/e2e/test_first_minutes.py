"""What a new user meets: help, completion, the examples, info, slips of the hand, and narrow terminals."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import BUILD, CONFIGS, DATA, SURFACE, need, read, write_job, write_problem


def test_help_is_in_groups_and_fits_80_columns(potmap):
    overview = potmap().stdout
    assert overview == potmap("help").stdout == potmap("--help").stdout
    assert re.search(r"^Making maps:\n  init ", overview, re.MULTILINE)
    for command in re.findall(r"^  ([a-z][a-z-]+)  ", overview, re.MULTILINE):
        own = potmap("help", command).stdout
        assert own == potmap(command, "--help").stdout
        assert max(map(len, (overview + own.partition("Example:")[0]).splitlines())) <= 80, command
    potmap.refuses("help", "prob", words=["Did you mean 'probe'?"])


@pytest.mark.parametrize(
    "command",
    [
        "sites calcite.cif --field --gradient --quadrupole O=-0.0256",
        "sites ceria_vacancy.yaml --within 3 --tolerance 1e-13",
        "sites twisted_film.yaml",
        "surfaces calcite.cif --miller 1 0 0",
        "surfaces fluorite --miller 1 1 1 --step 1 -1 0",
        "extrema rutile",
        "extrema rutile_110.yaml --height 2",
        "crystal-field lifepo4.cif --site Fe --ion Er3+",
        "fit lif_001.cube --by atom",
        "madelung NaCl --site corner",
        "devices",
    ],
)
def test_tables_fit_80_columns(potmap, command):
    assert 20 < max(map(len, potmap(*command.split(), cwd=CONFIGS).stdout.splitlines())) <= 80


def test_slips_get_the_line_to_write(potmap):
    potmap.refuses("sites", "NaCl", "--miller", "111", words=["--miller 1 1 1"])
    potmap.refuses("init", "--miller=10-14", "wurtzite", words=["--miller 1 0 -1 4"])
    potmap.refuses("surfaces", "MgO", "--miller", 0, 0, 1, "--step", "1-10", words=["--step 1 -1 0"])
    joined = write_problem(SURFACE | {"shape": {"cuts": [{"miller": 110}]}})
    potmap.refuses("sites", joined, words=["job.yaml:", "miller: [1, 1, 0]"])
    potmap.refuses("sites", "flourite", words=["Did you mean 'fluorite'?"])
    for unknown in ("GaN", write_problem({"crystal": {"preset": "GaN"}})):
        potmap.refuses("sites", unknown, words=["'GaN'", "wurtzite", "CIF"])
    potmap.refuses("run", "configs/nacl_001.yaml", words=["potmap examples"])


def test_a_preset_goes_by_its_formula_too(potmap):
    assert potmap.json("sites", "SrTiO3") == potmap.json("sites", "perovskite")
    potmap("init", "CaF2", "-o", "job.yaml")
    assert potmap.json("sites", "job.yaml")["formula"] == "CaF2"


def test_the_examples_replace_no_file(potmap):
    Path("configs").mkdir()
    Path("configs/cscl.yaml").write_text("mine")
    report = potmap.json("examples")
    files = sorted(path.relative_to(CONFIGS) for path in CONFIGS.rglob("*") if path.is_file())
    assert sorted(path.relative_to("configs") for path in Path("configs").rglob("*") if path.is_file()) == files
    assert (report["copied"], report["kept"], Path("configs/cscl.yaml").read_text()) == (len(files) - 1, 1, "mine")


def test_info_describes_a_map_and_gives_its_job(potmap):
    plane = {"name": "m", "above": {"height": 1, "size": [4, 3]}, "points": [9, 7], "quantities": "field"}
    potmap("run", write_job(SURFACE, plane))
    found = potmap.json("info", "job/m.h5")
    assert (found["formula"], found["points"], found["units"]) == ("NaCl", [9, 7, 1], "reduced")
    for name in ("potential", "field"):
        values, said = read("job/m.h5", name), found["quantities"][name]
        assert (said["least"], said["most"]) == (values.min(), values.max())
    Path("again.yaml").write_text(potmap("info", "job/m.h5", "--job").stdout)
    potmap("run", "again.yaml")
    assert (read("again/m.h5") == read("job/m.h5")).all()
    assert "Step 2" in potmap("info", DATA / "version1.h5").stdout
    potmap.refuses("info", "job.yaml", words=["job.yaml"])


COMPLETE = {
    "bash": 'COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _potmap potmap "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"',
    "zsh": 'words=("$@"); CURRENT=$#; compadd() { shift; echo ${(M)@:#${words[-1]}*} }; _files() { :; }; _potmap',
}


@pytest.mark.parametrize("shell", COMPLETE)
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("ex", ["examples", "export", "extrema"]),
        ("run --re", ["--resume"]),
        ("fit --by ", ["atom", "element", "symmetry"]),
        ("help cr", ["crystal-field"]),
        ("run job", []),  # which leaves it to the shell to offer files
    ],
)
def test_completion(potmap, shell, typed, offered):
    need("zsh", shutil.which(shell))
    script = f'eval "$(potmap completion {shell})"; {COMPLETE[shell]}'
    environment = {"PATH": f"{BUILD}:{os.environ['PATH']}", "HOME": os.getcwd()}
    command = shell, "-c", script, shell, "potmap", *typed.split(" ")
    assert sorted(subprocess.check_output(command, text=True, env=environment).split()) == offered
