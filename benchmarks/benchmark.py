"""potmap's speed and memory, as ratios of medians taken side by side in one run. Prints Markdown tables."""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from calls import calls, extrema, kernels
from cliffs import cluster_sites, distant_defects, open_maps, open_sites, pores, shapes, terminations
from gpu_work import gpu_work
from harness import BUILD, Benchmark, output_of, table
from large_cells import clearance, forces, large, mesh, sites
from many_cores import cores
from maps import interrupts, maps, parts, scaling
from peers import fft, peers
from releases import before
from simulations import fit, frames
from sweep import sweep


def costs(bench: Benchmark) -> None:
    print("\n" + output_of(BUILD / "measure_costs", bench.folder, BUILD / "potmap"), end="")


Parts = dict[str, Callable[[Benchmark], None]]
WITH_OWN_TABLES: Parts = {"maps": maps, "cores": cores, "gpu": gpu_work, "costs": costs, "sweep": sweep}
COMPARISONS: Parts = {
    part.__name__: part
    for part in (
        parts,
        calls,
        extrema,
        kernels,
        scaling,
        interrupts,
        sites,
        large,
        shapes,
        open_sites,
        open_maps,
        cluster_sites,
        terminations,
        distant_defects,
        clearance,
        forces,
        frames,
        fit,
        peers,
    )
}


def main() -> None:
    names = [*WITH_OWN_TABLES, *COMPARISONS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=names, default=names)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--backend", choices=["cpu", "cuda"], default="cpu")
    parser.add_argument("--folder", type=Path, default=BUILD, help="on the disk to be measured; it needs 2 GB")
    parser.add_argument("--fft", type=Path, help="an FFT Ewald program: 'PROGRAM fft FILE' prints JSON with compute_s")
    parser.add_argument("--mesh", type=Path, help="a mesh Ewald program: 'PROGRAM map|sites XYZ TOLERANCE N [OUT]'")
    parser.add_argument("--before", type=Path, help="another build of potmap, to time the same jobs with")
    parser.add_argument("--framework", type=Path, help="the structure file of a porous crystal, such as Cu-BTC")
    arguments = parser.parse_args()
    print(output_of(BUILD / "potmap", "devices"), end="")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        benchmark = Benchmark(Path(folder), arguments.rounds, arguments.backend)
        for name, part in WITH_OWN_TABLES.items():
            if name in arguments.only:
                part(benchmark)
        given = arguments.fft, arguments.mesh, arguments.before, arguments.framework
        if any(given) or COMPARISONS.keys() & arguments.only:
            table("Comparison", "Figures", "Ratio", "Target", "")
        if arguments.before:
            before(benchmark, arguments.before.resolve())
        if arguments.fft:
            fft(benchmark, arguments.fft.resolve())
        if arguments.framework:
            pores(benchmark, arguments.framework.resolve())
        if arguments.mesh:
            mesh(benchmark, arguments.mesh.resolve())
        for name, part in COMPARISONS.items():
            if name in arguments.only:
                part(benchmark)


if __name__ == "__main__":
    main()
