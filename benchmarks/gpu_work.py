"""What heavy jobs would hand to a GPU, counted by the stand-in runtime, and the kernels' machine code. No GPU runs."""

from __future__ import annotations

import os
import re
import resource
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import BUILD, Benchmark, output_of, row, table
from jobs import CASES, SURFACE, WITH_VACANCY

FULL_LAUNCH = 256  # thread blocks
QUANTITIES = {"1": "potential", "4": "field", "10": "gradient", None: "any"}


def heavy_jobs(bench: Benchmark) -> Iterator[tuple[str, list[object]]]:
    def run(job: Path, *options: str) -> list[object]:
        return ["run", job, "-o", bench.out, "--force", *options]

    yield "252^3 over 21,952 ions", run(bench.salt_job((14, 14, 14), 252))
    yield "`sites` on 21,952 ions", ["sites", bench.salt_file((14, 14, 14))]
    yield CASES["wide"].title, run(bench.save("wide", CASES["wide"].job()))
    yield "The same with a vacancy", run(bench.save("vacancy", WITH_VACANCY))
    gradient = bench.save("gradient", CASES["step"].job(points=[1024, 1024], quantities=["potential", "gradient"]))
    yield "1024^2 gradients over a step", run(gradient)
    direct = bench.save("direct", CASES["pyrope"].job(points=40, quantities=["potential", "gradient"]))
    yield "40^3 gradients in pyrope, by the direct sum", run(direct, "--method", "direct")
    points = bench.folder / "points.txt"
    np.savetxt(points, np.random.default_rng(1).uniform([-20, -20, 0.5], [20, 20, 4], (10**6, 3)), fmt="%.6f")
    yield "A million listed points above NaCl (001)", ["probe", bench.save("surface", SURFACE), "--points", points]


def user_seconds(command: list[object], log: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    subprocess.run(
        list(map(str, command)), check=True, capture_output=True, env={**os.environ, "EMULATED_LOG": str(log)}
    )
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def launches(bench: Benchmark) -> None:
    table(
        "Job",
        "Launches",
        "Thread blocks",
        f"Terms in launches of {FULL_LAUNCH} or more",
        "Tables sent",
        "MB sent",
        "MB returned",
        "Host seconds",
        "Share of the CPU backend's",
    )
    log = bench.folder / "log"
    for title, arguments in heavy_jobs(bench):
        log.unlink(missing_ok=True)
        emulated = user_seconds([BUILD / "potmap_emulated", *arguments, "--backend", "cuda"], log)
        on_cpu = user_seconds([BUILD / "potmap", *arguments, "--backend", "cpu"], log)
        events = defaultdict(list)
        for name, _, first, second in map(str.split, log.read_text().splitlines()):
            events[name].append((int(first), int(second)))
        totals = defaultdict(int, {name: sum(first for first, _ in each) for name, each in events.items()})
        terms = sum(terms for _, terms in events["launch"])
        full = sum(terms for blocks, terms in events["launch"] if blocks >= FULL_LAUNCH) / terms
        host = emulated - totals["emulating"] / 1e6
        row(
            title,
            f"{len(events['launch']):,}",
            f"{totals['launch']:,}",
            f"{full:.1%}" + ("" if full >= 0.9 else ", MISSED"),
            f"{len(events['table'])}",
            f"{(totals['upload'] + totals['table']) / 1e6:.0f}",
            f"{totals['download'] / 1e6:.0f}",
            f"{host:.2f}",
            f"{host / on_cpu:.0%}",
        )


def busiest_loop(code: str) -> list[str]:
    """The instructions of the innermost loop with the most inverse roots."""
    lines = [(int(place, 16), text) for place, text in re.findall(r"/\*([0-9a-f]{4,})\*/\s+(.*?);", code)]
    jumps = [(int(to[1], 16), place) for place, text in lines if (to := re.search(r"BRA\S* .*?0x(\w+)", text))]
    loops = [(start, end) for start, end in jumps if start < end]
    innermost = [(a, b) for a, b in loops if not any(a <= c and d <= b and (a, b) != (c, d) for c, d in loops)]
    bodies = ([text for place, text in lines if start <= place <= end] for start, end in innermost)
    return max(bodies, key=lambda body: sum("RSQ" in text for text in body))


def kernel_names() -> list[str]:
    """In the order of their enum, as the machine code knows them by number only."""
    header = (BUILD.parent / "kernels" / "cuda" / "launch.h").read_text()
    members = header.partition("enum class Kernel")[2].partition("};")[0]
    return [name.replace("_", " ") for name in re.findall(r"^  (\w+)", members, re.MULTILINE)]


def machine_code(cuobjdump: Path) -> None:
    os.environ["PATH"] += os.pathsep + str(cuobjdump.parent)  # for nvdisasm
    usage = defaultdict(list)
    for name, registers, stack in re.findall(
        r"Function (_ZN6potmap\w+):\s+REG:(\d+) STACK:(\d+)", output_of(cuobjdump, "-res-usage", BUILD / "potmap")
    ):
        usage[name].append((int(registers), int(stack)))
    code = dict(
        re.findall(
            r"Function : (\w+)(.*?)\.{5}", output_of(cuobjdump, "-sass", "-arch", "sm_86", BUILD / "potmap"), re.DOTALL
        )
    )
    table(
        "Kernel", "Quantity", "Most registers", "Most stack", "FP64 instructions a term", "All instructions", "Branches"
    )
    kernels = kernel_names()
    matches = (match for name in usage if (match := re.search(r"_kernelI(?:Li(\d+)E)?LN\w+KernelE(\d+)", name)))
    for match in sorted(matches, key=lambda match: (int(match[2]), int(match[1] or 0))):
        per_term = ["", "", ""]
        if match[2] == "0" and match.string in code:
            loop = busiest_loop(code[match.string])
            terms, *counts = (
                sum(bool(re.search(pattern, text)) for text in loop)
                for pattern in ("RSQ", r"\bD(ADD|MUL|FMA|SETP)", "", "BRA|CALL")
            )
            per_term = [f"{count / terms:.3g}" for count in counts]
        most = np.max(usage[match.string], axis=0)
        row(kernels[int(match[2])], QUANTITIES[match[1]], *map(str, most), *per_term)


def gpu_work(bench: Benchmark) -> None:
    cuobjdump = re.search(r"POTMAP_CUOBJDUMP:FILEPATH=(/.*)", (BUILD / "CMakeCache.txt").read_text())
    if not cuobjdump or not (BUILD / "potmap_emulated").exists():
        print("\nThe work for a GPU is skipped, as the emulator is not built.")
        return
    launches(bench)
    machine_code(Path(cuobjdump[1]))
