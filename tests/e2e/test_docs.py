"""The commands and jobs in the manual and in --help run as they stand."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import BUILD, CONFIGS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def shell(line):
    done = subprocess.run(
        line, shell=True, capture_output=True, text=True, env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    )
    assert done.returncode == 0, f"{line}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_page(potmap, page):
    shutil.copytree(CONFIGS, "configs")
    for block in blocks(page, "yaml"):
        Path("job.yaml").write_text(block)
        shell("potmap run job.yaml" if "maps:" in block else "potmap sites job.yaml")
    for block in blocks(page, "sh"):
        for line in block.splitlines():
            if line.startswith("potmap "):
                shell(line)
    for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
        assert (page.parent / link).exists(), link


def test_every_command_has_an_example_that_runs(potmap):
    shutil.copytree(CONFIGS, "configs")
    commands = re.findall(r"^  ([a-z]+)  ", potmap("--help").stdout, re.MULTILINE)
    assert len(commands) == 13
    for command in commands:
        shell(re.search(rf"Example:\s+(potmap {command}\b.*)", potmap(command, "--help").stdout)[1])


def test_the_papers_figures_and_tables(potmap):
    subprocess.run([sys.executable, ROOT / "scripts" / "paper_figures.py", "--potmap", potmap.path], check=True)
    tables = Path("paper/tables.md").read_text()
    for words in ("1.74756459463318", "1.6155426648123", "1.96555704458528", "1.76267477298473", "falls by 89%"):
        assert words in tables
    assert len(list(Path("paper").glob("*.png"))) == 4
