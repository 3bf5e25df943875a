"""The jobs that are timed, each with an independent way to its right values."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

Json = dict[str, Any]
CONFIGS = Path(__file__).resolve().parent.parent / "configs"
VOLT = 14.399645468667815
ENDLESS = 1e9

SALT: Json = {"crystal": {"preset": "NaCl"}, "units": "reduced"}
TOP: Json = {"miller": [0, 0, 1], "at": 0}
SURFACE: Json = {**SALT, "shape": {"cuts": [TOP]}}
STEP: Json = {
    **SALT,
    "shape": {"cuts": [TOP], "carve": [[{"miller": [0, 0, -1], "at": 0}, {"miller": [-1, 0, 0], "at": -0.5}]]},
}
PLANE, VOLUME = [4096, 4096], [256, 256, 256]


def example(name: str) -> Json:
    job = yaml.safe_load((CONFIGS / f"{name}.yaml").read_text())
    return {key: value for key, value in job.items() if key not in ("maps", "preview", "upright")}


@dataclass(frozen=True)
class Case:
    title: str
    solid: Json
    map: Json
    target: float  # times the write floor

    def job(self, **changes: Any) -> Json:
        return {**self.solid, "maps": [{"name": "m", **self.map, **changes}]}


CASES = {
    "above": Case(
        "4096^2 above NaCl (001), 3 x 3 cells", SURFACE, {"above": {"height": 1, "cells": [3, 3]}, "points": PLANE}, 1.3
    ),
    "odd": Case(
        "4099 x 4093 of the same", SURFACE, {"above": {"height": 1, "cells": [3, 3]}, "points": [4099, 4093]}, 1.2
    ),
    "long": Case(
        "16384 x 1024 of the same", SURFACE, {"above": {"height": 1, "cells": [3, 3]}, "points": [16384, 1024]}, 1.2
    ),
    "interior": Case("4096^2 interior (001) plane", SALT, {"axes": [[6, 0, 0], [0, 6, 0]], "points": PLANE}, 1.3),
    "cell": Case("256^3 cell of NaCl", SALT, {"cells": [1, 1, 1], "points": VOLUME}, 1.5),
    "wide": Case(
        "4096^2 above (001), 200 x 200 spacings",
        SURFACE,
        {"above": {"height": 1, "cells": [100, 100]}, "points": PLANE},
        10,
    ),
    "pyrope": Case(
        "256^3 cell of pyrope",
        {"crystal": {"file": str(Path(__file__).resolve().with_name("pyrope.cif"))}},
        {"cells": [1, 1, 1], "points": VOLUME},
        5,
    ),
    "rutile": Case(
        "4096^2 above rutile (110), 3 x 3 cells",
        {"crystal": {"preset": "rutile"}, "shape": {"cuts": [{"miller": [1, 1, 0], "at": 0.5}]}},
        {"above": {"height": 2, "cells": [3, 3]}, "points": PLANE},
        2,
    ),
    "zno": Case(
        "4096^2 above compensated ZnO (0001), 3 x 3 cells",
        example("zno_0001"),
        {"above": {"height": 2, "cells": [3, 3]}, "points": PLANE},
        1.5,
    ),
    "calcite": Case(
        "4096^2 above upright calcite (104), 24 x 24 A",
        {
            "crystal": {"file": str(Path(__file__).resolve().parents[1] / "configs" / "calcite.cif")},
            "upright": True,
            "shape": {"cuts": [{"miller": [1, 0, 4]}]},
        },
        {"above": {"height": 2, "size": 24}, "points": PLANE},
        1.2,
    ),
    "step": Case(
        "4096^2 over a step, 40 spacings wide",
        STEP,
        {"origin": [-20, -20, 1], "axes": [[40, 0, 0], [0, 40, 0]], "points": PLANE},
        4,
    ),
}


# Pairs of jobs that differ by one part of the solid.
WITH_VACANCY: Json = {**CASES["wide"].job(), "defects": [{"remove": [100, 101, 0]}]}
RUTILE_TERRACE: Json = {
    "crystal": {"preset": "rutile"},
    "shape": {"cuts": [{"miller": [1, 1, 0], "at": 0.45}]},
    "maps": [
        {
            "name": "m",
            "origin": [2.5 - 500 / 2**0.5, 2.5 + 500 / 2**0.5, 0],
            "axes": [[1000 / 2**0.5, -1000 / 2**0.5, 0], [0, 0, 100]],
            "points": [1000, 100],
        }
    ],
}
RUTILE_STEP: Json = {
    **RUTILE_TERRACE,
    "shape": {
        **RUTILE_TERRACE["shape"],
        "carve": [[{"miller": [-1, -1, 0], "at": 0.55}, {"miller": [1, -1, 0], "at": 0.45}]],
    },
}
MOIRE: Json = {
    **example("twisted_film"),
    "maps": [{"name": "m", "origin": [-250, -250, 1.6], "axes": [[500, 0, 0], [0, 500, 0]], "points": PLANE}],
}


def reference_terms(name: str, stored_job: bytes) -> list[tuple[float, Json]]:
    """Requests for ewald_points whose weighted sum is the map's potential."""
    crystal = yaml.safe_load(stored_job)["crystal"]
    lattice = np.array(crystal["lattice"], float)
    at, charges = np.array([ion["at"] for ion in crystal["ions"]]), np.array([ion["charge"] for ion in crystal["ions"]])
    everywhere = [-ENDLESS, ENDLESS]
    if name == "step":
        return [
            (1, {"limits": [everywhere, everywhere, [-ENDLESS, -1]]}),
            (1, {"limits": [[-ENDLESS, 0], everywhere, [0, 0]]}),
        ]
    scale = VOLT
    if CASES[name].solid.get("units") == "reduced":
        lattice, scale = 2 * np.eye(3), 1
    if "shape" not in CASES[name].solid:
        return [(scale, {"lattice": lattice.tolist(), "ions": np.c_[at @ lattice, charges].tolist()})]
    # A slab so thick that its underside no longer matters.
    cut = yaml.safe_load(stored_job)["shape"]["cuts"][0]
    cells = {"rutile": [[0, 0, 1], [1, -1, 0], [-1, 0, 0]], "calcite": [[0, 1, 0], [4, 0, -1], [-1, 0, 0]]}
    plane, (down,) = np.split(np.array(cells.get(name, np.diag([1, 1, -1]))), [2])
    if along := yaml.safe_load(stored_job).get("upright"):
        x, z = (each / np.linalg.norm(each) for each in (along @ lattice, np.linalg.inv(lattice) @ cut["miller"]))
        lattice = lattice @ np.array([x, np.cross(z, x), z]).T
    top = at + np.ceil(at @ cut["miller"] - cut["at"] - 1e-9)[:, None] * down
    ions = np.concatenate([np.c_[(top + n * down) @ lattice, charges] for n in range(12)])
    if along:
        ions[:, 2] -= ions[:, 2].max()
    if cut.get("compensate"):  # along z, with one ion in each layer
        bound = charges @ top[:, 2]
        ions[np.argmax(ions[:, 2]), 3] -= bound
        ions[np.argmin(ions[:, 2]), 3] += bound
    return [(scale, {"lattice": (plane @ lattice).tolist(), "ions": ions.tolist()})]


def displaced_salt(repeats: tuple[int, int, int]) -> tuple[Any, Any, Any]:
    """A supercell of 8 ions a cell, each moved at random by about 0.1 A: lattice, fractional positions, charges."""
    shape = 2 * np.array(repeats)
    sites = np.indices(shape).reshape(3, -1).T
    shifts = np.random.default_rng(1).normal(0, 0.1 / 2.82, sites.shape)
    return np.diag(2.82 * shape), (sites + shifts) / shape, 1 - 2 * (sites.sum(axis=1) % 2)
