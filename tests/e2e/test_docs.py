"""The commands and jobs in the manual and in --help run as they stand."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from helpers import BUILD, CONFIGS, ROOT, need
from matplotlib.image import imread
from PIL import Image

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "benchmarks" / "README.md", *sorted(DOCS.glob("*.md"))]
RECIPES = (DOCS / "recipes.md").read_text().split("\n## ")[1:]


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def shell(line):
    if line.startswith("potmap view") and not shutil.which("pvpython"):
        return ""  # test_scenes.py reports the skip
    done = subprocess.run(
        line, shell=True, capture_output=True, text=True, env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    )
    assert done.returncode == 0, f"{line}\n{done.stderr}"
    return done.stderr + done.stdout


def run_session(block):
    """Each command follows a dollar sign, and must print the lines under it in their order. Dots stand for others."""
    for command, *shown in (part.splitlines() for part in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]):
        printed = iter(line.rstrip() for line in shell(command).splitlines())
        for line in shown:
            assert line == "..." or line in printed, f"{command}: {line}"


@pytest.mark.parametrize("page", [page for page in PAGES if page.name != "recipes.md"], ids=lambda path: path.name)
def test_page(potmap, page):
    shutil.copytree(CONFIGS, "configs")
    for block in blocks(page.read_text(), "yaml"):
        Path("job.yaml").write_text(block)
        shell("potmap run job.yaml" if "maps:" in block else "potmap sites job.yaml")
    for block in re.finditer(r"^```(sh|console)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if block[1] == "console":
            run_session(block[2])
        for line in re.findall(r"^potmap .*", block[2], re.MULTILINE) if block[1] == "sh" else []:
            shell(line)


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda text: text.partition("\n")[0])
def test_recipe(potmap, recipe):
    """A job's first line names its file. The picture recipes/A-B is the file A/B that the recipe makes."""
    jobs, sessions = blocks(recipe, "yaml"), blocks(recipe, "console")
    if re.search(r"view:|potmap view", "".join(jobs + sessions)):
        need("paraview", shutil.which("pvpython") and shutil.which("xvfb-run"))
    assert sum(job.count("\n") - 1 for job in jobs) + sum(each.count("$ ") for each in sessions) <= 12
    potmap("examples")
    for job in jobs:
        Path(job.split()[1]).write_text(job)
    for session in sessions:
        run_session(session)
    pictures = re.findall(r"\]\(recipes/([^)]*)", recipe)
    assert pictures
    for name in pictures:
        kept = Image.open(DOCS / "recipes" / name).convert("RGB")
        made = Image.open(name.replace("-", "/", 1)).convert("RGB").resize(kept.size, Image.Resampling.LANCZOS)
        assert np.abs(np.subtract(made, kept, dtype=float)).mean() < 0.02 * 255, name


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links(page):
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text()):
        target = page.parent / (link or page.name)
        assert target.exists(), link
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (link, anchor)


def test_every_command_has_an_example_that_runs(potmap):
    shutil.copytree(CONFIGS, "configs")
    commands = re.findall(r"^  ([a-z][a-z-]+)  ", potmap("--help").stdout, re.MULTILINE)
    assert len(commands) == 21
    shell("potmap run configs/nacl_volume.yaml -o out")
    for command in commands:
        shell(re.search(rf"Example:\s+(potmap {command}\b.*)", potmap(command, "--help").stdout)[1])


def test_the_papers_figures_and_tables(potmap):
    subprocess.run([sys.executable, ROOT / "scripts" / "paper_figures.py", "--potmap", potmap.path], check=True)
    tables = Path("paper/tables.md").read_text()
    for words in ("1.74756459463318", "1.6155426648123", "1.96555704458528", "1.76267477298473", "falls by 89%"):
        assert words in tables
    assert len(list(Path("paper").glob("*.png"))) == 4


def test_the_gallery_is_what_its_script_draws(potmap):
    script = ROOT / "scripts" / "draw_manual.py"
    subprocess.run([sys.executable, script, "--potmap", potmap.path, "--docs", "docs"], check=True)
    assert Path("docs/gallery.md").read_text() == (ROOT / "docs" / "gallery.md").read_text()
    for picture in Path("docs/gallery").iterdir():
        kept = ROOT / "docs" / "gallery" / picture.name
        assert kept.stat().st_size < 150_000
        assert np.abs(imread(picture) - imread(kept)).mean() < 0.02, picture.name  # fonts are smoothed in several ways


def test_the_benchmark_measures_every_cost_of_the_cpu():
    of_cpu = (ROOT / "kernels" / "costs.h").read_text().split("namespace potmap::cost")[1].split("---- A GPU")[0]
    declarations = "".join(line.split("///")[0] for line in of_cpu.splitlines() if line.startswith("inline"))
    names = set(re.findall(r"(\w+)(?: = |\{)", declarations))
    measured = set(
        re.findall(r"\w+", " ".join(re.findall(r'"[^"]*"', (ROOT / "benchmarks" / "costs.cpp").read_text())))
    )
    assert len(names) > 25
    assert names - measured == set()


def test_every_source_file_opens_with_what_it_is():
    sources = [path for folder in ("host", "kernels", "include", "python") for path in (ROOT / folder).rglob("*")]
    sources = [path for path in sources if path.suffix in (".h", ".cpp", ".cu", ".cuh", ".inl", ".py")]
    assert len(sources) > 300
    assert [path.name for path in sources if not path.read_text().startswith(("// ", '"""'))] == []


def test_no_two_headers_define_one_type():
    """The linker would silently take the functions of one for the other."""
    names = Counter()
    for header in (each for folder in ("host", "include", "kernels") for each in (ROOT / folder).rglob("*.h")):
        space = re.search(r"^namespace ([\w:]+)", header.read_text(), re.MULTILINE)
        defined = re.findall(
            r"^(?:struct|class|enum class) (\w+)(?: final)? (?:\{|:)", header.read_text(), re.MULTILINE
        )
        names.update((space and space[1], name) for name in defined)
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
