#!/usr/bin/env python3
"""Redraws the figures and tables of Calara and Miller's paper from potmap's output. Needs h5py and matplotlib."""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent


class Paper:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = program, folder

    def potmap(self, *arguments: object) -> Any:
        command = [str(self.program), *map(str, arguments), "--json", "--quiet"]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)

    def madelung(self, crystal: str = "NaCl", **options: object) -> float:
        flags = [word for name, value in options.items() for word in (f"--{name}", value)]
        return float(self.potmap("madelung", crystal, *flags)["madelung"])

    def table(self, title: str, shells: list[int], columns: dict[str, dict[str, Any]]) -> str:
        lines = [f"## {title}", "", "| Shells | " + " | ".join(columns) + " |", "| --- " * (len(columns) + 1) + "|"]
        for count in [*shells, None]:
            size: dict[str, Any] = {} if count is None else {"shells": count}
            values = (f"{self.madelung(**options, **size):.15f}" for options in columns.values())
            lines.append(f"| {count or 'limit'} | " + " | ".join(values) + " |")
        return "\n".join(lines) + "\n"

    def tables(self) -> list[str]:
        return [
            self.table(
                "1D NaCl", [4, 10, 20, 40, 100, 1000], {f"RU-{p}": {"dimension": 1, "unit": p} for p in (5, 13)}
            ),
            self.table("3D NaCl", [3, 7, 10, 20, 30, 40], {shape: {"growth": shape} for shape in ("cube", "sphere")}),
            self.table(
                "Planar NaCl", [10, 20, 30], {"centre": {"dimension": 2}, "edge": {"dimension": 2, "site": "surface"}}
            ),
            self.table("3D NaCl at cuts", [40], {site: {"site": site} for site in ("surface", "edge")}),
            self.table("Hypercubic NaCl", [30], {f"{d}D": {"dimension": d} for d in (4, 5, 6)}),
            self.table("CsCl", [5, 10, 20, 30], {"RU-13": {"crystal": "CsCl"}}),
        ]

    def convergence(self, dimension: int, units: list[int]) -> None:
        shells, limit = [2, 4, 6, 10, 14, 20, 30, 40], self.madelung(dimension=dimension)
        figure = Figure(figsize=(6, 4.2), layout="constrained")
        axes = figure.subplots()
        if dimension == 1:
            plain = [2 * sum((-1) ** (k + 1) / k for k in range(1, n + 1)) for n in shells]
            axes.loglog(shells, np.abs(np.array(plain) - limit), "k.--", label="alternating harmonic series")
        for unit in units:
            sums = np.array([self.madelung(dimension=dimension, unit=unit, shells=n) for n in shells])
            axes.loglog(shells, np.maximum(np.abs(sums - limit), 1e-16), ".-", label=f"RU-{unit}")
        axes.set(xlabel="shells", ylabel="error of the Madelung constant", title=f"NaCl in {dimension}D")
        axes.legend()
        figure.savefig(self.folder / f"convergence_{dimension}d.png", dpi=130)

    def planes(self, job: str) -> list[NDArray[np.float64]]:
        values = []
        for entry in self.potmap("run", ROOT / "configs" / job, "-o", self.folder / "maps")["maps"]:
            with h5py.File(entry["file"]) as file:
                values.append(file["potential"][0])
        return values

    def reliefs(self, name: str, planes: dict[str, NDArray[np.float64]], limit: float) -> None:
        figure = Figure(figsize=(6 * len(planes), 5.2), layout="constrained")
        for index, (title, values) in enumerate(planes.items()):
            axes: Any = figure.add_subplot(1, len(planes), index + 1, projection="3d")
            x, y = np.meshgrid(*[np.linspace(0, 6, len(values))] * 2)
            z = np.clip(values, -limit, limit)
            axes.plot_surface(x, y, z, cmap="RdBu_r", vmin=-limit, vmax=limit, rcount=120, ccount=120)
            axes.contour(x, y, z, levels=8, cmap="RdBu_r", offset=-2.5 * limit, linewidths=0.7)
            axes.set(xlabel="x", ylabel="y", zlabel="potential", zlim=(-2.5 * limit, 1.1 * limit), title=title)
        figure.savefig(self.folder / f"{name}.png", dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=Path("paper"), help="folder for the results")
    parser.add_argument("--potmap", type=Path, default=ROOT / "build" / "potmap")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    paper = Paper(arguments.potmap, arguments.output)

    paper.convergence(1, [5, 9, 13])
    paper.convergence(3, [5, 7, 9, 13])
    low, high = paper.planes("nacl_001.yaml")
    paper.reliefs("above", {"1 spacing above (001)": low, "1.5 spacings above (001)": high}, float(low.max()))
    paper.reliefs("interior", {"the interior (001) plane": paper.planes("nacl_interior.yaml")[0]}, 5)
    fall = f"The amplitude falls by {1 - np.ptp(high) / np.ptp(low):.0%} from 1 to 1.5 spacings.\n"
    (arguments.output / "tables.md").write_text("\n".join([*paper.tables(), fall]))
    print(fall, f"The figures and tables.md are in {arguments.output}.", sep="")


if __name__ == "__main__":
    main()
