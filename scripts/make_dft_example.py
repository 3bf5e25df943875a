#!/usr/bin/env python3
"""Computes configs/lif_001.cube with PySCF: an electron's electrostatic energy in and above three layers of LiF (001).

It takes a few minutes, and needs 'pip install pyscf'.
"""

import importlib
from pathlib import Path
from typing import Any

import numpy as np

BOHR = 0.529177210544
SPACING, HEIGHT = 2.01, 18.0  # in angstrom
MESH, KEPT_EVERY = (48, 48, 288), 4


def main() -> None:
    gto, dft, tools = (importlib.import_module(f"pyscf.pbc.{name}") for name in ("gto", "dft", "tools"))
    side = SPACING * np.sqrt(2)
    atoms = [
        (element, (shift, shift, HEIGHT / 2 + (layer - 1) * SPACING))
        for layer in range(3)
        for element, shift in zip(("Li", "F"), np.roll([0, side / 2], layer), strict=True)
    ]
    cell: Any = gto.M(a=np.diag([side, side, HEIGHT]), atom=atoms, basis="gth-dzvp", pseudo="gth-pade", mesh=MESH)
    cell.exp_to_discard, cell.precision = 0.1, 1e-7
    cell.build()
    solver = dft.KRKS(cell, cell.make_kpts([2, 2, 1], with_gamma_point=False), xc="lda,vwn")
    solver.conv_tol = 1e-6
    solver.kernel()
    if not solver.converged:
        raise RuntimeError("the calculation did not converge")

    # The Hartree energy of the valence electrons, and the local part of the pseudopotentials.
    hartree = tools.fft(solver.get_rho(), MESH) * tools.get_coulG(cell, mesh=MESH)
    local = -(cell.get_SI() * gto.pseudo.get_vlocG(cell)).sum(axis=0) * np.prod(MESH) / cell.vol
    energy = tools.ifft(hartree + local, MESH).real.reshape(MESH)[::KEPT_EVERY, ::KEPT_EVERY, ::KEPT_EVERY]

    lines = ["Three layers of LiF (001), by PySCF with LDA, gth-dzvp and 2 x 2 k-points", "See make_dft_example.py"]
    lines.append(f"{len(atoms)} 0 0 0")
    for count, vector in zip(energy.shape, cell.lattice_vectors(), strict=True):
        lines.append(f"{count} " + " ".join(f"{x / count:.10f}" for x in vector))
    for element, position in atoms:
        lines.append(f"{3 if element == 'Li' else 9} 0 " + " ".join(f"{x / BOHR:.10f}" for x in position))
    lines += [" ".join(f"{value:.6f}" for value in row) for row in energy.reshape(-1, 6)]
    (Path(__file__).resolve().parent.parent / "configs" / "lif_001.cube").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
