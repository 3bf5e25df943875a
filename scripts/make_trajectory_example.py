#!/usr/bin/env python3
"""Computes configs/recipes/ltp.lammpstrj.gz: 50 ps of LiTi2(PO4)3 at 1400 K. It needs ASE, and LAMMPS as 'lmp'.

The force field is that of A. Pedone and others, J. Phys. Chem. B 110, 11780 (2006): partial charges, a Morse term and a
repulsion C/r^12.
"""

import gzip
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from ase import data, io

FOLDER = Path(__file__).resolve().parent.parent / "configs" / "recipes"
# The charge, and D, a, r0 and C for the pair with oxygen, in eV and angstrom.
IONS = {
    "Li": (0.6, 0.001114, 3.429506, 2.681360, 1.0),
    "Ti": (2.4, 0.024235, 2.254703, 2.708943, 1.0),
    "P": (3.0, 0.831326, 2.585833, 1.800790, 1.0),
    "O": (-1.2, 0.042395, 1.379316, 3.618701, 22.0),
}
START = """\
units metal
atom_style charge
read_data start.data
pair_style hybrid/overlay coul/long 8 morse 5.5 lj/cut 5.5
pair_coeff * * coul/long
kspace_style ewald 1e-4
"""
DYNAMICS = """\
timestep 0.002
velocity all create 2800 1 mom yes
fix heat all nvt temp 1400 1400 0.1
run 2500
reset_timestep 0
dump frames all custom 400 ltp.lammpstrj id type x y z
dump_modify frames sort id format float %.2f
run 25000
"""


def main() -> None:
    atoms: Any = io.read(FOLDER / "ltp.cif")
    commands = START
    for kind, (element, (charge, depth, stiffness, length, repulsion)) in enumerate(IONS.items(), 1):
        sigma = 10  # with so large a sigma, Lennard-Jones's attraction is nothing beside its repulsion
        commands += f"set type {kind} charge {charge}\nmass {kind} {data.atomic_masses[data.atomic_numbers[element]]}\n"
        commands += f"pair_coeff {kind} 4 morse {depth} {stiffness} {length}\n"
        commands += f"pair_coeff {kind} 4 lj/cut {repulsion / 4 / sigma**12} {sigma}\n"
    with tempfile.TemporaryDirectory() as work:
        io.write(Path(work, "start.data"), atoms, "lammps-data", atom_style="charge", specorder=[*IONS])
        subprocess.run(["lmp", "-screen", "none"], input=commands + DYNAMICS, cwd=work, text=True, check=True)
        packed = gzip.compress(Path(work, "ltp.lammpstrj").read_bytes(), mtime=0)
    (FOLDER / "ltp.lammpstrj.gz").write_bytes(packed)


if __name__ == "__main__":
    main()
