import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]
_Values = tuple[_Array, _Array, _Array]
_Compute = tuple[str, str, int]
_Settings = tuple[
    dict[str, float],
    bool,
    bool,
    float | None,
    str,
    str,
    float | None,
    bool | None,
    bool,
    float | None,
    dict[str, float],
]
_Path = str | os.PathLike[str]

class InputError(ValueError): ...

class Crystal:
    @staticmethod
    def load(file: _Path, settings: _Settings, /) -> Crystal: ...
    @staticmethod
    def from_atoms(
        lattice: Sequence[Sequence[float]],
        atoms: Sequence[tuple[str, Sequence[float], float | None, float]],
        periodic: Sequence[bool],
        settings: _Settings,
        /,
    ) -> Crystal: ...
    def cut(self, miller: Sequence[int], at: float | None, compensate: bool, whole: bool) -> Crystal: ...
    def at(self, points: _Array, derivatives: int, compute: _Compute, /) -> _Values: ...
    def map(
        self,
        origin: Sequence[float],
        axes: Sequence[Sequence[float]],
        points: Sequence[int],
        endpoint: bool,
        derivatives: int,
        compute: _Compute,
        /,
    ) -> _Values: ...
    def sites(
        self, derivatives: int, compute: _Compute, /
    ) -> tuple[list[str], _Array, _Array, _Values, float, float | None, list[str]]: ...
    def lattice(self) -> list[list[float]]: ...
    def notices(self) -> list[str]: ...
    def job(self) -> str: ...

def run(
    jobs: Sequence[_Path], folder: _Path | None, force: bool, resume: bool, compute: _Compute, notices: list[str]
) -> list[Path]: ...
def version() -> str: ...
