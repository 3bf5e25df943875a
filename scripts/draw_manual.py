"""Draws the manual's pictures, and writes its gallery. Needs matplotlib and SciPy, which scripts/test.sh installs."""

import argparse
import io
import json
import os
import re
import shutil
import subprocess
import tempfile
from itertools import takewhile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy.interpolate import CubicSpline

ROOT = Path(__file__).resolve().parents[1]
OPTIONS = {"lifepo4_channels": ["--slice", "c=0.5"]}
INTRODUCTION = """\
# Gallery

The first map of each example job, as `potmap plot` draws it. `potmap run configs/NAME.yaml` computes one.
[Pictures](pictures.md#scenes-in-paraview) has scenes in ParaView.

| Job | Map |
| --- | --- |
"""


def save_small(picture: Path | io.BytesIO, file: Path, width: int) -> None:
    """With a palette, which takes a third of the bytes."""
    image = Image.open(picture).convert("RGB")
    smaller = image.resize((width, round(width * image.height / image.width)), Image.Resampling.LANCZOS)
    smaller.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=4, dither=Image.Dither.NONE).save(file, optimize=True)


def draw_job(potmap: Path, job: Path, file: Path, width: int, *options: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        report = subprocess.check_output([potmap, "run", job, "-o", folder, "--json", "--quiet"])
        picture = Path(folder, "picture.png")
        first_map = json.loads(report)["maps"][0]["file"]
        subprocess.run([potmap, "plot", first_map, "-o", picture, "--quiet", *options], check=True)
        save_small(picture, file, width)


def draw_tutorial(potmap: Path, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        job = Path(work, "terrace.yaml")
        structure = ROOT / "configs" / "calcite.cif"
        face = "--miller", "1", "0", "4", "--upright"
        subprocess.run([potmap, "init", structure, *face, "-o", job, "--quiet"], check=True)
        draw_job(potmap, job, folder / "terrace.png", 620)
    step = ROOT / "configs" / "calcite_step.yaml"
    draw_job(potmap, step, folder / "step.png", 620, "--limits", "-3", "3", "--contours", "6")


def draw_scenes(potmap: Path, folder: Path) -> None:
    """Each of a map in its example's solid."""
    scenes = {
        "relief": ("nacl_001", "{above: {height: 1, cells: [3, 3]}, points: 241}"),
        "channels": ("lifepo4_channels", "{cells: [1, 2, 1], spacing: 0.08}"),
        "step": ("calcite_step", "{above: {height: -5, thickness: 10, size: [30, 24], centre: feature}, spacing: 0.2}"),
        "pores": ("sodalite_framework", "{cells: [1, 1, 1], spacing: 0.1}"),
    }
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as work:
        shutil.copytree(ROOT / "configs", work, dirs_exist_ok=True)
        for name, (example, keys) in scenes.items():
            job = Path(work, f"{example}.yaml")
            solid = job.read_text().partition("\nmaps:")[0]
            job.write_text(f"{solid}\nview: true\nmaps: [{{name: {name}, {keys[1:]}]\n")
            subprocess.run([potmap, "run", job, "-o", work, "--quiet"], check=True)
            save_small(Path(work, f"{name}.view.png"), folder / f"{name}.png", 720)


def draw_recipes(potmap: Path, folder: Path) -> None:
    """A job's first line names its file. The picture recipes/A-B is the file A/B that the recipe makes."""
    page = (ROOT / "docs" / "recipes.md").read_text()
    folder.mkdir(exist_ok=True)
    environment = os.environ | {"PATH": f"{potmap.resolve().parent}{os.pathsep}{os.environ['PATH']}"}
    with tempfile.TemporaryDirectory() as work:
        for job in re.findall(r"^```yaml\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
            Path(work, job.split()[1]).write_text(job)
        for command in ["potmap examples", *re.findall(r"^\$ (.*)", page, re.MULTILINE)]:
            subprocess.run(command, shell=True, check=True, cwd=work, env=environment)
        for name in re.findall(r"\]\(recipes/([^)]*)", page):
            save_small(Path(work, name.replace("-", "/", 1)), folder / name, 720)


def draw_taper(file: Path) -> None:
    """Rock salt in reduced units: the weight, and the error at an ion with it and with a sharp sphere."""
    madelung, beta, start = 1.747564594633182, 28, 1.5
    t = np.linspace(0, 1, 20_001)
    rise = CubicSpline(t, np.i0(beta * np.sqrt(1 - (2 * t - 1) ** 2))).antiderivative()
    ions = np.indices((41, 41, 41)).reshape(3, -1) - 20
    squares, counts = np.unique((ions**2).sum(axis=0), return_counts=True)
    radii = np.sqrt(squares[1:])
    terms = (-1.0) ** squares[1:] * counts[1:] / radii

    def weight(radius: np.ndarray, end: float) -> np.ndarray:
        return np.asarray(1 - rise(np.clip((radius - start) / (end - start), 0, 1)) / rise(1))

    figure = Figure(figsize=(9, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    distances, ends = np.linspace(0, 14, 300), np.linspace(3, 14, 221)
    left.plot(distances, weight(distances, 13))
    left.plot(radii[radii < 14], weight(radii[radii < 14], 13), "o", markersize=3, color="C0")
    left.set(xlabel="distance from the centre (d)", ylabel="weight w of each shell of ions")
    right.semilogy(ends, [abs(terms[radii <= end].sum() + madelung) for end in ends], "C3", label="sharp sphere")
    right.semilogy(ends, [abs(terms @ weight(radii, end) + madelung) for end in ends], "C0", label="taper")
    right.set(xlabel="radius at which the sum ends (d)", ylabel="error of the Madelung constant", ylim=(1e-14, 1e2))
    right.legend(frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, dpi=150)
    save_small(picture, file, 800)


def first_sentence(job: Path) -> str:
    comment = " ".join(line[2:] for line in takewhile(lambda line: line.startswith("#"), job.read_text().splitlines()))
    return re.split(r"(?<=\.) ", comment)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--potmap", type=Path, default=ROOT / "build" / "potmap")
    parser.add_argument("--docs", type=Path, default=ROOT / "docs", help="the folder to write to")
    parser.add_argument("--scenes", action="store_true", help="also the scenes and recipes, which need ParaView")
    arguments = parser.parse_args()
    folder = arguments.docs / "gallery"
    folder.mkdir(parents=True, exist_ok=True)

    page = INTRODUCTION
    for job in sorted((ROOT / "configs").glob("*.yaml")):
        draw_job(arguments.potmap, job, folder / f"{job.stem}.png", 480, *OPTIONS.get(job.stem, []))
        page += (
            f"| [{job.stem}](../configs/{job.name}): {first_sentence(job)} | ![{job.stem}](gallery/{job.stem}.png) |\n"
        )
    (arguments.docs / "gallery.md").write_text(page)
    draw_tutorial(arguments.potmap, folder)
    draw_taper(folder / "taper.png")
    if arguments.scenes:
        draw_scenes(arguments.potmap, arguments.docs / "scenes")
        draw_recipes(arguments.potmap, arguments.docs / "recipes")


if __name__ == "__main__":
    main()
