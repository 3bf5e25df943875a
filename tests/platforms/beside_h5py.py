"""Imports two modules in the order given. potmap and h5py each bring an HDF5 of their own, and both must work."""

import importlib
import sys
import tempfile
from pathlib import Path

modules = {name: importlib.import_module(name) for name in sys.argv[1:]}
with tempfile.TemporaryDirectory() as folder:
    for _ in range(2):
        first, _ = modules["potmap"].run(Path(sys.prefix, "share/potmap/configs/nacl_001.yaml"), folder)
        with modules["h5py"].File(first) as file:
            assert abs(file["potential"][0, 0, 0] - 0.066010983960179) < 1e-12  # by a Fourier series
    assert first.with_suffix(".png").is_file()
