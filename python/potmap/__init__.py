"""The electrostatic potential in and above ionic crystals.

Lengths are in angstrom and potentials in volts, unless a crystal is made with units="reduced".
Every computing call releases the GIL and can be interrupted with Ctrl-C.
"""

from . import _core
from ._arguments import Compute, Defect, Side
from ._core import InputError
from ._crystal import Crystal
from ._devices import Devices, Gpu, GpuCheck, GpuTrial, check_gpus, devices
from ._jobs import draft_job, estimate, madelung, run
from ._notices import Notice
from ._results import (
    Average,
    Check,
    Conventions,
    Estimate,
    Extremes,
    Ions,
    Layer,
    PointCharges,
    Sites,
    SpecialPoint,
    StepEdge,
    Termination,
)
from ._simulations import Fit, fit
from ._spectroscopy import CrystalField
from ._stored import LazyArray, Map, Picture
from ._stored import open as open

# 'open' is left out, so that 'from potmap import *' does not hide Python's own.
__all__ = [
    "Average",
    "Check",
    "Compute",
    "Conventions",
    "Crystal",
    "CrystalField",
    "Defect",
    "Devices",
    "Estimate",
    "Extremes",
    "Fit",
    "Gpu",
    "GpuCheck",
    "GpuTrial",
    "InputError",
    "Ions",
    "Layer",
    "LazyArray",
    "Map",
    "Notice",
    "Picture",
    "PointCharges",
    "Side",
    "Sites",
    "SpecialPoint",
    "StepEdge",
    "Termination",
    "check_gpus",
    "devices",
    "draft_job",
    "estimate",
    "fit",
    "madelung",
    "run",
]
__version__ = _core.version()
