import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.special import erfc

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("POTMAP_BUILD", ROOT / "build"))
CONFIGS, DATA = ROOT / "configs", ROOT / "tests" / "data"
VOLT = 14.399645468667815
MADELUNG = 1.747564594633182191  # OEIS A085469

REQUIRABLE = {"gpu", "emulator", "paraview", "mpi", "mount", "reference", "zsh"}

SALT = {"crystal": {"preset": "NaCl"}, "units": "reduced"}
SURFACE = {**SALT, "shape": {"cuts": [{"miller": [0, 0, 1], "at": 0}]}}
TRICLINIC = {
    "crystal": {
        "lattice": [[4.1, 0.3, -0.2], [0.9, 4.7, 0.1], [-0.6, 1.1, 5.3]],
        "ions": [
            {"element": "Mg", "charge": 2, "at": [0.1, 0.15, 0.2]},
            {"element": "Cl", "charge": -1, "at": [0.6, 0.3, 0.45]},
            {"element": "F", "charge": -1, "at": [0.35, 0.7, 0.8]},
        ],
    }
}


class Potmap:
    def __init__(self, name):
        self.path = BUILD / name

    def command(self, *arguments):
        return [str(self.path), *map(str, arguments)]

    def __call__(self, *arguments, status=0, env=None, **options):
        done = subprocess.run(
            self.command(*arguments),
            capture_output=True,
            text=True,
            timeout=300,
            env={**os.environ, **(env or {})},
            **options,
        )
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def start(self, *arguments, env=None):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(self.command(*arguments), text=True, env={**os.environ, **(env or {})}, **pipes)

    def refuses(self, *arguments, words, **options):
        """Exit status 2, no result, and one message with these words."""
        done = self(*arguments, status=2, **options)
        assert done.stdout == ""
        assert len(done.stderr.splitlines()) == 1, done.stderr
        for word in words:
            assert word in done.stderr


def need(what, present):
    """Skips without it, or fails if POTMAP_REQUIRE names it. Names are single words, apart by spaces or commas."""
    assert what in REQUIRABLE
    required = os.environ.get("POTMAP_REQUIRE", "").replace(",", " ").lower().split()
    assert set(required) <= REQUIRABLE, f"POTMAP_REQUIRE may name {sorted(REQUIRABLE)}"
    if not present:
        (pytest.fail if what in required else pytest.skip)(f"needs {what}")


def failing(*words):
    """The environment in which a system call fails; see tests/support/failing_calls.cpp."""
    return {"LD_PRELOAD": str(BUILD / "tests" / "libfailing_calls.so"), "FAILING_CALL": " ".join(map(str, words))}


def pvpython(*arguments, screen=False):
    need("paraview", shutil.which("pvpython") and (not screen or shutil.which("xvfb-run")))
    # Debian's pvpython takes its modules from whichever python3 comes first.
    environment = {**os.environ, "PATH": "/usr/bin:" + os.environ["PATH"]}
    virtual_screen = ["xvfb-run", "-n", str(100 + os.getpid() % 900), "-a", "-s", "-screen 0 1280x800x24 -noreset"]
    command = (virtual_screen if screen else []) + [shutil.which("pvpython"), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=environment)
    assert done.returncode == 0, done.stderr
    return done


def write_job(base, *maps, name="job.yaml", **more):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(json.dumps({**base, **more, "maps": list(maps)}, indent=1, ensure_ascii=False))
    return name


def write_problem(job, name="job.yaml"):
    """A job that needs no maps."""
    Path(name).write_text(json.dumps(job, indent=1))
    return name


def read(path, name="potential"):
    with h5py.File(path) as file:
        return file[name][()]


def grid_points(origin, axes, points, endpoint=True):
    """Of shape (nz, ny, nx, 3)."""
    counts = [*points, 1, 1][:3]
    steps = np.zeros((3, 3))
    steps[: len(axes)] = np.array(axes) / np.maximum(np.array(points) - endpoint, 1)[:, None]
    return np.array(origin) + np.indices(counts[::-1])[::-1].transpose(1, 2, 3, 0) @ steps


def lasting(potmap, base, plane, seconds):
    """The plane with as many points as one of this machine's cores sums directly in about that time."""
    job = write_job(base, {"name": "m", **plane, "points": [1001, 1001]}, name="trial.yaml")
    options = "--dry-run", "--method", "direct", "--threads", 1, "--backend", "cpu"
    estimate = min(potmap.json("run", job, *options)["maps"][0]["seconds"] for _ in range(3))
    return {**plane, "points": [int(1001 * seconds / estimate) | 1, 1001]}


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, "the program ended first"
        assert time.monotonic() < deadline
        time.sleep(0.005)


def ewald(job, points):
    """The bulk potential in volts by Ewald's sum, for a job with its lattice and ions written out."""
    lattice = np.array(job["crystal"]["lattice"], float)
    ions = np.array([ion["at"] for ion in job["crystal"]["ions"]]) @ lattice
    charges = np.array([ion["charge"] for ion in job["crystal"]["ions"]])
    volume = abs(np.linalg.det(lattice))
    alpha = 2.0 / volume ** (1 / 3)
    indices = np.indices((13, 13, 13)).reshape(3, -1).T - 6
    waves = 2 * np.pi * indices[indices.any(axis=1)] @ np.linalg.inv(lattice).T
    squares = (waves**2).sum(axis=1)
    amplitudes = (
        4 * np.pi / volume * np.exp(-squares / (4 * alpha**2)) / squares * (np.exp(-1j * waves @ ions.T) @ charges)
    )
    values = []
    for point in np.reshape(points, (-1, 3)):
        offsets = point - ions
        offsets -= np.round(offsets @ np.linalg.inv(lattice)) @ lattice
        r = np.linalg.norm(offsets[:, None] + indices @ lattice, axis=2)
        near = np.where(r < 1e-9, -2 * alpha / np.sqrt(np.pi), erfc(alpha * r) / np.maximum(r, 1e-9))
        values.append(charges @ near.sum(axis=1) + (amplitudes * np.exp(1j * waves @ point)).real.sum())
    return VOLT * np.reshape(values, np.shape(points)[:-1])


def above_rock_salt(points):
    """The potential over (001) in reduced units, as a Fourier series. Good from about half a spacing up."""
    x, y, z = np.moveaxis(np.asarray(points, float), -1, 0)
    total = 0
    for m in range(1, 25, 2):
        for n in range(1, 25, 2):
            k = np.pi * np.hypot(m, n)
            total = total + 8 * np.pi / k * np.cos(m * np.pi * x) * np.cos(n * np.pi * y) * np.exp(-k * z) / (
                1 + np.exp(-k)
            )
    return total


def crystal_of(atoms, charges):
    """A job's crystal, from ASE's atoms and a charge for each element."""
    places = atoms.get_scaled_positions(wrap=False).tolist()
    ions = [{"element": e, "charge": charges[e], "at": at} for e, at in zip(atoms.symbols, places, strict=True)]
    return {"lattice": atoms.cell[:].tolist(), "ions": ions}


def probe(potmap, job, points, *options):
    """The JSON of 'probe', and what it said on standard error."""
    np.savetxt("points.txt", np.reshape(points, (-1, 3)))
    done = potmap("probe", write_problem(job), "--points", "points.txt", "--json", *options)
    return json.loads(done.stdout), done.stderr


def above_sheets(periods, positions, charges, points):
    """In volts and from the far vacuum, over neutral ions that repeat along two vectors in the xy plane.

    A Fourier series, good to 1e-12 from 1.5 A over the highest ion.
    """
    periods = np.array(periods)[:, :2]
    reach = int(4 * np.linalg.norm(periods, axis=1).max()) + 1
    indices = np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach
    waves = 2 * np.pi * indices[indices.any(axis=1)] @ np.linalg.inv(periods).T
    k = np.linalg.norm(waves, axis=1)
    offsets = np.reshape(points, (-1, 1, 3)) - positions
    terms = np.cos(offsets[..., :2] @ waves.T) * np.exp(-offsets[..., 2:] * k) / k
    return VOLT * 2 * np.pi / abs(np.linalg.det(periods)) * terms.sum(axis=2) @ charges
