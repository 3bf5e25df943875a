"""The crystal field at a site."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._checks import Array
from ._results import Brief, made

Terms = dict[tuple[int, int], float]


@dataclass(frozen=True, repr=False, eq=False)
class CrystalField(Brief):
    """Each mapping goes by (l, m), where m < 0 stands for the sine. The coefficients are in V/A^l.

    shares has them for each element. stevens and wybourne are in meV, and empty without an ion. axes has x, y and z as
    its rows.
    """

    position: list[float]
    site: str
    symmetry: str
    axes: Array
    coefficients: Terms = field(repr=False)
    errors: Terms = field(repr=False)
    shares: dict[str, Terms] = field(repr=False)
    shared_within: float | None
    stevens: Terms = field(repr=False)
    wybourne: Terms = field(repr=False)
    radial: list[float] | None
    radial_source: str


def crystal_field_of(found: dict[str, Any]) -> CrystalField:
    def by_term(name: str, key: str = "value") -> dict[tuple[int, int], Any]:
        return {(term["l"], term["m"]): term[key] for term in found[name]}

    shares = by_term("coefficients", "shares")
    return made(
        CrystalField,
        found | {name: by_term(name) for name in ("coefficients", "stevens", "wybourne")},
        axes=np.array(found["axes"]),
        errors=by_term("coefficients", "error"),
        shares={name: {term: each[name] for term, each in shares.items()} for name in shares[0, 0]},
    )
