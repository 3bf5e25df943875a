#!/usr/bin/env python3
"""Computes configs/recipes/cao_001: five layers of CaO (001), relaxed with PBE, and their Bader charges.

It needs ASE, Quantum ESPRESSO's pw.x and pp.x, the Henkelman group's bader, and the SSSP efficiency pseudopotentials;
conda-forge has the last three as qe, bader and sssp. The results are written in VASP's formats.
"""

import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from ase import Atoms, io, units

SPACING, HEIGHT, LAYERS = 2.415, 24.0, 5  # in angstrom
PSEUDOPOTENTIALS = {"Ca": "Ca_pbe_v1.uspp.F.UPF", "O": "O.pbe-n-kjpaw_psl.0.1.UPF"}
GRID, KEPT_EVERY = (40, 40, 288), (4, 4, 2)


def slab() -> Any:
    side = SPACING * np.sqrt(2)
    positions = [
        (shift, shift, HEIGHT / 2 + (layer - LAYERS // 2) * SPACING)
        for kind in (0, 1)
        for layer in range(LAYERS)
        for shift in [(layer + kind) % 2 * side / 2]
    ]
    return Atoms(f"Ca{LAYERS}O{LAYERS}", positions, cell=[side, side, HEIGHT], pbc=True)


def run(work: Path, *command: str, given: str = "") -> str:
    return subprocess.run(command, input=given, cwd=work, check=True, text=True, capture_output=True).stdout


def write_cube(work: Path, name: str, plot: int) -> None:
    given = f"&inputpp plot_num={plot} /\n&plot iflag=3, output_format=6, fileout='{name}' /\n"
    run(work, "pp.x", given=given)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pseudopotentials", type=Path, help="their folder")
    parser.add_argument("--work", type=Path, help="a folder in which to keep the programs' own files")
    arguments = parser.parse_args()
    folder = Path(__file__).resolve().parent.parent / "configs" / "recipes" / "cao_001"
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        work = arguments.work or Path(temporary)
        settings = {"calculation": "relax", "pseudo_dir": str(arguments.pseudopotentials), "conv_thr": 1e-7}
        settings |= {"ecutwfc": 45, "ecutrho": 360, "nr1": GRID[0], "nr2": GRID[1], "nr3": GRID[2]}
        keys: dict[str, Any] = {"pseudopotentials": PSEUDOPOTENTIALS, "kpts": (4, 4, 1), "koffset": (1, 1, 0)}
        io.write(work / "pw.in", slab(), "espresso-in", input_data=settings, **keys)
        (work / "pw.out").write_text(run(work, "pw.x", "-in", "pw.in"))
        write_cube(work, "density.cube", 0)
        write_cube(work, "potential.cube", 11)  # an electron's energy in the ions' and Hartree's potential
        run(work, "bader", "density.cube")
        shutil.copy(work / "ACF.dat", folder)
        cube: Any = io.read(work / "potential.cube", read_data=True, full_output=True)

    io.write(folder / "CONTCAR", cube["atoms"], "vasp", direct=True)
    energy = units.Rydberg * cube["data"][:: KEPT_EVERY[0], :: KEPT_EVERY[1], :: KEPT_EVERY[2]]
    rows = (" ".join(f"{value:.5f}" for value in row) + "\n" for row in energy.T.reshape(-1, 5))
    counts = " ".join(map(str, energy.shape))
    (folder / "LOCPOT").write_text(f"{(folder / 'CONTCAR').read_text()}\n{counts}\n{''.join(rows)}")


if __name__ == "__main__":
    main()
