"""potmap's speed and memory, as ratios of medians taken side by side in one run. Prints Markdown tables."""

from __future__ import annotations

import argparse
import importlib.util
import json
import shutil
import signal
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import h5py
import numpy as np
from jobs import (
    CASES,
    MOIRE,
    RUTILE_STEP,
    RUTILE_TERRACE,
    SURFACE,
    VOLT,
    WITH_VACANCY,
    Json,
    displaced_salt,
    reference_terms,
)

BUILD = Path(__file__).resolve().parent.parent / "build"


def output_of(*command: object, given: str | None = None) -> str:
    return subprocess.run(list(map(str, command)), input=given, text=True, check=True, capture_output=True).stdout


def seconds_of(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def installed(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except ModuleNotFoundError:  # its package is missing
        return False


def table(*headings: str) -> None:
    print("\n| " + " | ".join(headings) + " |\n" + "| --- " * len(headings) + "|")


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def ratio_row(what: str, figures: str, ratio: float, target: float, at_most: bool) -> None:
    met = ratio <= target if at_most else ratio >= target
    shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.2f}"
    row(what, figures, shown, f"{'at most' if at_most else 'at least'} {target:,g}", "met" if met else "MISSED")


class Benchmark:
    def __init__(self, folder: Path, rounds: int, backend: str) -> None:
        self.folder, self.rounds, self.backend = folder, rounds, backend
        self.out = folder / "out"

    def save(self, name: str, job: Json) -> Path:
        path = self.folder / f"{name}.yaml"
        path.write_text(json.dumps(job))
        return path

    def timed(self, *command: object) -> tuple[float, float]:
        """The seconds and peak megabytes of a whole process, started on an idle disk."""
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir()
        output_of("sync")
        memory = self.folder / "memory"
        seconds = seconds_of(lambda: output_of("/usr/bin/time", "-f", "%M", "-o", memory, *command))
        return seconds, int(memory.read_text()) * 1024 / 1e6

    def run(self, job: Path) -> tuple[float, float]:
        return self.timed(BUILD / "potmap", "run", job, "-o", self.out, "--backend", self.backend)

    def floor(self, maps: int = 1) -> tuple[float, float]:
        return self.timed(BUILD / "write_floor", self.out / "f.h5", maps)

    def compute(self, job: Path) -> float:
        return float(output_of(BUILD / "compute_only", job, self.backend))

    def estimate(self, job: Path) -> float:
        report = output_of(
            BUILD / "potmap", "run", job, "-o", self.out, "--backend", self.backend, "--dry-run", "--json", "--force"
        )
        return float(sum(entry["seconds"] for entry in json.loads(report)["maps"]))

    def estimate_row(self, job: Path, seconds: float) -> None:
        estimate = median(self.estimate(job) for _ in range(3))
        factor = max(estimate / seconds, seconds / estimate)
        ratio_row(
            "  the factor by which its dry run is off", f"{estimate:.2f} against {seconds:.2f} s", factor, 2, True
        )

    def side_by_side(self, *measures: Callable[[], Any], rounds: int | None = None) -> list[Any]:
        results = np.array([[measure() for measure in measures] for _ in range(rounds or self.rounds)])
        return list(np.median(results, axis=0))

    def error(self, name: str) -> float:
        """The worst error of the map just made, at its corners and seeded points, on the scale of the tolerance."""
        with h5py.File(self.out / "m.h5") as file:
            shape = np.array(file["potential"].shape[::-1])
            indices = np.r_[[0 * shape, shape - 1], np.random.default_rng(1).integers(0, shape, (30, 3))]
            indices = indices[[not (file["on_ion"][()] == index).all(axis=1).any() for index in indices]]
            points = (file.attrs["origin"] + indices @ file.attrs["steps"]).tolist()
            values = np.array([file["potential"][k, j, i] for i, j, k in indices])
            right = sum(
                weight
                * np.array(
                    json.loads(output_of(BUILD / "ewald_points", given=json.dumps({**request, "points": points})))
                )
                for weight, request in reference_terms(name, file["job"][()])
            )
        sites = json.loads(output_of(BUILD / "potmap", "sites", self.folder / f"{name}.yaml", "--json"))
        scale = max(abs(site["charge"]) for site in sites["sites"]) / sites["shortest_distance"]
        return float(
            np.max(
                np.abs(values - right) / np.maximum(np.abs(right), scale * (VOLT if sites["units"] == "volt" else 1))
            )
        )

    def maps(self) -> None:
        table("Map", "Seconds", "Floor", "Ratio", "Target", "", "Computing alone", "Dry run", "Peak MB", "Error")
        for name, case in CASES.items():
            job = self.save(name, case.job())
            floor, (seconds, memory) = self.side_by_side(self.floor, partial(self.run, job))
            estimate = median(self.estimate(job) for _ in range(self.rounds))
            error, alone = self.error(name), median(self.compute(job) for _ in range(self.rounds))
            verdict = "WRONG" if error > 1e-12 else "met" if seconds <= case.target * floor[0] else "MISSED"
            figures = f"{seconds:.2f}", f"{floor[0]:.2f}", f"{seconds / floor[0]:.2f}", f"{case.target:g}"
            row(case.title, *figures, verdict, f"{alone:.3f}", f"{estimate:.2f}", f"{memory:.0f}", f"{error:.0e}")

    def parts(self) -> None:
        for what, with_part, without, target in (
            ("The 200 x 200 spacings with a vacancy, against without", WITH_VACANCY, CASES["wide"].job(), 1.5),
            ("1,000 A across a step on rutile (110), against no step", RUTILE_STEP, RUTILE_TERRACE, 20),
        ):
            jobs = self.save("with", with_part), self.save("without", without)
            (more, _), (less, _) = self.side_by_side(*(partial(self.run, job) for job in jobs))
            estimates = " and ".join(f"{self.estimate(job):.2f}" for job in jobs)
            ratio_row(what, f"{more:.2f} and {less:.2f} s; dry run {estimates} s", more / less, target, True)

        jobs_of_film = [self.save(f"part{n}", {**MOIRE, "parts": [part]}) for n, part in enumerate(MOIRE["parts"])]
        jobs_of_film.append(self.save("moire", MOIRE))
        (substrate, _), (film, _), (both, _) = self.side_by_side(*(partial(self.run, job) for job in jobs_of_film))
        figures = f"{both:.2f}, {substrate:.2f} and {film:.2f} s; dry run {self.estimate(jobs_of_film[2]):.2f} s"
        what = "4096^2 over 500 A of the twisted film, against its two parts' maps together"
        ratio_row(what, figures, both / (substrate + film), 1.3, True)

    def calls(self) -> None:
        if not installed("potmap._core"):
            row("1,000 Python calls", "skipped, as the module is not installed", "", "", "")
            return
        module: Any = importlib.import_module("potmap")
        warnings.simplefilter("ignore", module.Notice)
        compute = module.Compute(backend=self.backend)

        def first_and_next() -> tuple[float, float]:
            crystal = module.Crystal.from_file(BUILD.parent / "configs" / "calcite.cif").cut([1, 0, 4])
            normal = np.linalg.inv(crystal.lattice) @ [1, 0, 4]
            top = max(crystal.sites(compute).positions, key=lambda position: position @ normal)
            points = top + 3 * normal / np.linalg.norm(normal) + np.random.default_rng(1).uniform(-1, 1, (1001, 3))
            fresh = module.Crystal.from_file(BUILD.parent / "configs" / "calcite.cif").cut([1, 0, 4])
            first = seconds_of(lambda: fresh.potential(points[0], compute))
            return first, seconds_of(lambda: [fresh.potential(point, compute) for point in points[1:]])

        first, following = self.side_by_side(first_and_next)[0]
        what = "1,000 Python calls of one point above calcite (104), against the first"
        ratio_row(what, f"{following:.3f} and {first:.3f} s", following / first, 20, True)

    def extrema(self) -> None:
        command = BUILD / "potmap", "extrema", self.salt_file((2, 4, 5)), "--backend", self.backend
        (clear, _), (plain, _) = self.side_by_side(
            partial(self.timed, *command, "--clearance", 2), partial(self.timed, *command), rounds=3
        )
        ratio_row(
            "`extrema --clearance 2` on 320 ions, against `extrema`",
            f"{clear:.1f} and {plain:.1f} s",
            clear / plain,
            2,
            True,
        )

    def kernels(self) -> None:
        options = [
            f"--benchmark_repetitions={3 * self.rounds}",
            "--benchmark_enable_random_interleaving=true",
            "--benchmark_min_time=0.2",
        ]
        report = json.loads(output_of(BUILD / "benchmark_kernels", *options, "--benchmark_format=json"))
        rates = {
            entry["run_name"]: entry["items_per_second"]
            for entry in report["benchmarks"]
            if entry.get("aggregate_name") == "median"
        }
        scalar, one, two = (rates[f"{name}/real_time"] for name in ("scalar_loop", "direct_sum/1", "direct_sum/2"))
        ratio_row(
            "Direct sum on one core, against a scalar loop",
            f"{one:.2e} and {scalar:.2e} terms/s",
            one / scalar,
            5,
            False,
        )
        ratio_row("Direct sum on two cores, against one", f"{two:.2e} terms/s", two / one, 1.8, False)
        if gpu := rates.get("direct_sum_on_gpu/real_time"):
            row("Direct sum on the GPU, against two cores", f"{gpu:.2e} terms/s", f"{gpu / two:.1f}", "", "")

    def scaling(self) -> None:
        for name, larger in (("above", [12953, 12953]), ("cell", [552, 551, 552])):
            jobs = self.save(name, CASES[name].job()), self.save("larger", CASES[name].job(points=larger))
            small, large = self.side_by_side(*(partial(self.run, job) for job in jobs), rounds=3)
            ratio_row(
                f"Ten times the points: {CASES[name].title}",
                f"{large[0]:.2f} and {small[0]:.2f} s",
                large[0] / small[0],
                11,
                True,
            )
            ratio_row("  its peak memory in MB", f"{small[1]:.0f} MB before", large[1], 256, True)
            self.estimate_row(jobs[1], large[0])

        small, large = self.side_by_side(self.floor, partial(self.floor, 10), rounds=3)
        row(
            "Ten times the bytes: the floor itself",
            f"{large[0]:.2f} and {small[0]:.2f} s",
            f"{large[0] / small[0]:.2f}",
            "",
            "",
        )

        def batch(count: int) -> Path:
            heights = np.linspace(1, 3, count).tolist()
            return self.save(
                f"batch{count}", {**SURFACE, "maps": [{"name": "m", "above": {"height": heights}, "points": 64}]}
            )

        few, many = self.side_by_side(partial(self.run, batch(100)), partial(self.run, batch(1000)), rounds=3)
        ratio_row("1,000 small maps, against 100", f"{many[0]:.2f} and {few[0]:.2f} s", many[0] / few[0], 11, True)
        row("  their peak memory", f"{many[1]:.1f} and {few[1]:.1f} MB", f"{many[1] / few[1]:.2f}", "no more", "")
        self.estimate_row(batch(1000), many[0])

    def interrupts(self) -> None:
        """The longest wait after SIGINT, at several moments of a map that keeps the disk busy."""
        job, waits = self.save("larger", CASES["above"].job(points=[12953, 12953])), []
        for moment in (0.05, 0.3, 0.7, 1.1, 1.5):
            command = [str(word) for word in (BUILD / "potmap", "run", job, "-o", self.out, "--backend", self.backend)]
            with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
                time.sleep(moment)
                process.send_signal(signal.SIGINT)
                waits.append(seconds_of(process.wait))
        ratio_row("Seconds to stop after SIGINT", "the worst of five", max(waits), 1, True)

    def salt_file(self, repeats: tuple[int, int, int]) -> Path:
        lattice, at, charges = displaced_salt(repeats)
        cell = " ".join(map(str, lattice.ravel()))
        rows = (
            f"{'Na' if q > 0 else 'Cl'} {x} {y} {z} {q}\n" for (x, y, z), q in zip(at @ lattice, charges, strict=True)
        )
        path = self.folder / f"salt{len(at)}.xyz"
        path.write_text(f'{len(at)}\nLattice="{cell}" Properties=species:S:1:pos:R:3:charge:R:1\n' + "".join(rows))
        return path

    def sites(self) -> None:
        files = [self.salt_file(repeats) for repeats in ((3, 3, 3), (6, 6, 7), (13, 14, 14))]
        command = BUILD / "potmap", "sites", "--backend", self.backend, "--json"
        small, middle, large = self.side_by_side(*(partial(self.timed, *command, file) for file in files), rounds=3)
        ratio_row(
            "`sites` on 2,016 ions, against 216",
            f"{middle[0]:.2f} and {small[0]:.2f} s",
            middle[0] / small[0],
            15,
            True,
        )
        ratio_row("`sites` on 20,384 ions, against 2,016", f"{large[0]:.2f} s", large[0] / middle[0], 15, True)
        ratio_row("  peak memory in MB on 2,016 ions", f"{large[1]:.0f} MB on 20,384", middle[1], 1000, True)
        if not installed("pymatgen"):
            return
        ewald: Any = importlib.import_module("pymatgen.analysis.ewald")
        core: Any = importlib.import_module("pymatgen.core")

        lattice, at, charges = displaced_salt((6, 6, 7))
        structure = core.Structure(lattice, ["Na+" if q > 0 else "Cl-" for q in charges], at)
        start = time.perf_counter()
        energy = ewald.EwaldSummation(structure).total_energy
        theirs = time.perf_counter() - start
        difference = abs(json.loads(output_of(*command, files[1]))["energy"] / energy - 1)
        ratio_row(
            "pymatgen's EwaldSummation on 2,016 ions, against `sites`",
            f"{theirs:.0f} s; energies differ by {difference:.0e}",
            theirs / middle[0],
            20,
            False,
        )

    def salt_job(self, cells: tuple[int, int, int], points: int | list[int], tolerance: float = 1e-12) -> Path:
        volume = {"name": "m", "cells": [1, 1, 1], "points": points}
        job = {"crystal": {"file": str(self.salt_file(cells))}, "tolerance": tolerance, "maps": [volume]}
        return self.save(f"salt-{np.prod(cells)}-{np.prod(points)}-{tolerance}", job)

    def mesh(self, program: Path) -> None:
        """Whole processes. The other program writes raw doubles, and does not wait for the disk."""
        for tolerance in (1e-12, 1e-6):
            for cells, points in ((6, 168), (14, 252)):
                job, file = (
                    self.salt_job((cells, cells, cells), points, tolerance),
                    self.salt_file((cells, cells, cells)),
                )
                other = partial(self.timed, program, "map", file, tolerance, points, self.folder / "raw")
                (theirs, _), (ours, memory) = self.side_by_side(other, partial(self.run, job))
                apart = np.abs(self.stored() / VOLT - np.fromfile(self.folder / "raw").reshape((points,) * 3).T)
                if not np.quantile(apart, 0.99) < 10 * tolerance:
                    raise RuntimeError("the two programs do not give the same map")
                what = f"{points}^3 over {8 * cells**3:,} ions at {tolerance:g}, against mesh Ewald"
                figures = f"{ours:.2f} and {theirs:.2f} s; {memory:.0f} MB; dry run {self.estimate(job):.2f} s"
                ratio_row(what, figures, ours / theirs, 0.5, True)
            sites = [partial(self.timed, program, "sites", file, tolerance, mesh) for mesh in (48, 64, 80, 96, 120)]
            command = BUILD / "potmap", "sites", file, "--tolerance", tolerance, "--backend", self.backend, "--json"
            (ours, _), *others = self.side_by_side(partial(self.timed, *command), *sites)
            theirs = min(seconds for seconds, _ in others)
            what = f"`sites` on 21,952 ions at {tolerance:g}, against mesh Ewald at its best mesh"
            ratio_row(what, f"{ours:.2f} and {theirs:.2f} s", ours / theirs, 1, True)

    def stored(self) -> Any:
        with h5py.File(self.out / "m.h5") as file:
            return file["potential"][()]

    def large(self) -> None:
        jobs = (
            self.salt_job((6, 6, 6), 168),
            self.salt_job((12, 12, 15), [336, 336, 420]),
            self.salt_job((6, 6, 6), 362),
        )
        small, *larger = self.side_by_side(*(partial(self.run, job) for job in jobs), rounds=3)
        for what, (seconds, memory), target in zip(
            ("ions at the same spacing", "points"), larger, (12, 11), strict=True
        ):
            figures = f"{seconds:.2f} and {small[0]:.2f} s; {memory:.0f} MB"
            ratio_row(f"Ten times the {what}, from 168^3 over 1,728 ions", figures, seconds / small[0], target, True)
        seconds, memory = self.run(self.salt_job((29, 29, 29), 400))
        ratio_row("Peak MB for 400^3 over 195,112 ions", f"{seconds:.1f} s", memory, 2000, True)

    def forces(self) -> None:
        what = "Forces on 21,952 ions at 1e-5 from Python, against a step of OpenMM's CPU PME"
        if not (installed("potmap._core") and installed("openmm")):
            row(what, "skipped, as a module is not installed", "", "", "")
            return
        module: Any = importlib.import_module("potmap")
        openmm: Any = importlib.import_module("openmm")
        lattice, at, charges = displaced_salt((14, 14, 14))
        system, coulomb = openmm.System(), openmm.NonbondedForce()
        system.setDefaultPeriodicBoxVectors(*(lattice / 10))
        coulomb.setNonbondedMethod(openmm.NonbondedForce.PME)
        coulomb.setEwaldErrorTolerance(1e-5)
        for charge in charges:
            system.addParticle(1)
            coulomb.addParticle(float(charge), 1, 0)
        system.addForce(coulomb)
        contexts = []
        for cutoff in (1.0, 1.4, 1.8):  # nm; the quickest counts
            coulomb.setCutoffDistance(cutoff)
            platform = openmm.Platform.getPlatformByName("CPU")
            contexts.append(openmm.Context(system, openmm.VerletIntegrator(1e-6), platform))
            contexts[-1].setPositions(at @ lattice / 10)
        elements, compute = ["Na" if q > 0 else "Cl" for q in charges], module.Compute(backend=self.backend)

        def make_and_sum() -> tuple[float, float]:
            start = time.perf_counter()
            crystal = module.Crystal.from_arrays(lattice, elements, at, charges, tolerance=1e-5)
            return time.perf_counter() - start, seconds_of(lambda: crystal.sites(compute, forces=True))

        def step() -> tuple[float, float]:
            return 0, min(seconds_of(partial(context.getIntegrator().step, 1)) for context in contexts)

        step()
        (making, ours), (_, theirs) = self.side_by_side(make_and_sum, step)
        figures = f"{ours:.3f} and {theirs:.3f} s; making the crystal takes {making:.3f} s more"
        ratio_row(what, figures, ours / theirs, 1, True)

    def fft(self, program: Path) -> None:
        job = self.save("cell", CASES["cell"].job())
        theirs, ours = self.side_by_side(
            lambda: json.loads(output_of(program, "fft", self.folder / "fft.h5"))["compute_s"],
            partial(self.compute, job),
            rounds=3 * self.rounds,
        )
        ratio_row(
            "FFT Ewald on the 256^3 cell, computing alone", f"{theirs:.3f} and {ours:.3f} s", theirs / ours, 4, False
        )

    def fmm(self, name: str) -> None:
        """FMM3D gets the table that 'potmap table' writes, on 2^18 and 2^19 points. The slope is scaled up to 2^24."""
        import fmm3dpy

        job = self.save(name, CASES[name].job())
        output_of(BUILD / "potmap", "table", job, "-o", self.folder / "table.txt")
        charges = np.loadtxt(self.folder / "table.txt")

        def theirs(points: list[int]) -> float:
            self.run(self.save("small", CASES[name].job(points=points)))
            with h5py.File(self.out / "m.h5") as file:
                values, (origin, steps) = file["potential"][()], (file.attrs["origin"], file.attrs["steps"])
            targets = (origin + np.indices(values.shape)[::-1].reshape(3, -1).T @ steps).T.copy()
            start = time.perf_counter()
            result = fmm3dpy.lfmm3d(
                eps=1e-12, sources=charges[:, :3].T.copy(), charges=charges[:, 3].copy(), targets=targets, pgt=1
            )
            seconds = time.perf_counter() - start
            if not np.median(np.abs(4 * np.pi * result.pottarg - values.ravel())) < 1e-9:
                raise RuntimeError("FMM3D and potmap do not give the same map")
            return seconds

        half, whole = map(theirs, ([64, 64, 64], [128, 64, 64]) if name == "cell" else ([512, 512], [1024, 512]))
        scaled, ours = whole + 62 * max(whole - half, 0), median(self.compute(job) for _ in range(self.rounds))
        ratio_row(f"FMM3D, scaled: {CASES[name].title}", f"{scaled:.0f} and {ours:.3f} s", scaled / ours, 1000, False)

    def epstein(self) -> None:
        from epsteinlib import epstein_zeta

        points, basis, signs = np.random.default_rng(1).random((2000, 3)), np.eye(3), np.full(3, 0.5)
        rate = len(points) / seconds_of(lambda: [epstein_zeta(1.0, basis, point, signs) for point in points])
        ours = 2**24 / self.compute(self.save("cell", CASES["cell"].job()))
        row(
            "epsteinlib on one core, against the 256^3 cell",
            f"{rate:.1e} and {ours:.1e} points/s",
            f"{ours / rate:,.0f}",
            "",
            "",
        )

    def peers(self) -> None:
        for name in ("above", "interior", "cell") if installed("fmm3dpy") else ():
            self.fmm(name)
        if installed("epsteinlib"):
            self.epstein()


def main() -> None:
    parts = [
        "maps",
        "parts",
        "calls",
        "extrema",
        "kernels",
        "scaling",
        "interrupts",
        "sites",
        "large",
        "forces",
        "peers",
    ]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--backend", choices=["cpu", "cuda"], default="cpu")
    parser.add_argument("--folder", type=Path, default=BUILD, help="on the disk to be measured; it needs 2 GB")
    parser.add_argument("--fft", type=Path, help="an FFT Ewald program: 'PROGRAM fft FILE' prints JSON with compute_s")
    parser.add_argument("--mesh", type=Path, help="a mesh Ewald program: 'PROGRAM map|sites XYZ TOLERANCE N [OUT]'")
    arguments = parser.parse_args()
    print(output_of(BUILD / "potmap", "devices"), end="")
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        benchmark = Benchmark(Path(folder), arguments.rounds, arguments.backend)
        if "maps" in arguments.only:
            benchmark.maps()
        table("Comparison", "Figures", "Ratio", "Target", "")
        if arguments.fft:
            benchmark.fft(arguments.fft.resolve())
        if arguments.mesh:
            benchmark.mesh(arguments.mesh.resolve())
        for part in parts[1:]:
            if part in arguments.only:
                getattr(benchmark, part)()


if __name__ == "__main__":
    main()
