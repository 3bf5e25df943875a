"""Packages that only some calls need."""

import importlib
from typing import Any


def optional_package(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        raise ModuleNotFoundError(f"this needs {package}. Install it with 'pip install {package}'.") from error
