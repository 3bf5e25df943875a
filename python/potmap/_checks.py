"""Arguments as the plain values that the core takes. One of a wrong kind is a TypeError, and says what would do."""

from __future__ import annotations

import operator
import os
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._core import InputError

Array = NDArray[np.float64]
_Kind = TypeVar("_Kind")


def wrong_kind(value: object, name: str, wanted: str) -> TypeError:
    return TypeError(f"{name}: found {reprlib.repr(value)}. Give {wanted}.")


def instance(value: object, kind: type[_Kind], name: str) -> _Kind:
    if not isinstance(value, kind):
        raise wrong_kind(value, name, f"a potmap.{kind.__name__}")
    return value


def real(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise wrong_kind(value, name, "a number") from None


def real_or_none(value: Any, name: str) -> float | None:
    return None if value is None else real(value, name)


def whole(value: Any, name: str) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise wrong_kind(value, name, "a whole number") from None
    if abs(number) >= 2**31:
        raise InputError(f"{name}: found {reprlib.repr(number)}. Give a smaller number.")
    return number


def flag(value: Any, name: str) -> bool:
    if isinstance(value, str | bytes | list | tuple) or getattr(value, "ndim", 0) > 0:
        raise wrong_kind(value, name, "True or False")
    return bool(value)


def text(value: object, name: str) -> str:
    if not isinstance(value, str) or any(0xD800 <= ord(letter) <= 0xDFFF for letter in value):
        raise wrong_kind(value, name, "a string of valid text")
    return value


def path(value: Any, name: str) -> str:
    try:
        spelled = os.fsdecode(value)
        os.fsencode(spelled)
    except (TypeError, UnicodeError):
        raise wrong_kind(value, name, "a file's name, as a string or a Path") from None
    if "\0" in spelled:
        raise InputError(f"{name}: no file's name holds a null character. Remove it.")
    return spelled


def items(values: object, name: str, wanted: str) -> list[Any]:
    is_scalar = isinstance(values, np.ndarray) and values.ndim == 0
    if isinstance(values, str | bytes) or is_scalar or not isinstance(values, Iterable):
        raise wrong_kind(values, name, f"a list of {wanted}")
    return list(values)


def indices(values: object, name: str) -> list[int]:
    return [whole(index, name) for index in items(values, name, "whole numbers")]


def pixels(values: object, name: str) -> list[int]:
    sides = indices(values, name)
    if len(sides) != 2:
        raise InputError(f"{name}: found {len(sides)} numbers. Give a width and a height.")
    return sides


def names(values: object, name: str) -> list[str]:
    listed = [values] if isinstance(values, str) else items(values, name, "elements or site labels")
    return [text(each, name) for each in listed]


def by_name(values: object, name: str) -> dict[str, float]:
    if values is not None and not isinstance(values, Mapping):
        raise wrong_kind(values, name, "a dict of numbers by element or site label")
    return {text(str(key), name): real(value, name) for key, value in (values or {}).items()}


def array(values: Any, name: str) -> Array:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: found {reprlib.repr(values)}. Give numbers, in rows of one length.") from None


def numbers(values: Any, name: str, shape: tuple[int, ...]) -> Array:
    found = array(values, name)
    if found.shape != shape:
        raise InputError(f"{name}: found the shape {found.shape}. Give an array of shape {shape}.")
    return found


def triple(values: Any, name: str) -> list[float]:
    return [float(value) for value in numbers(values, name, (3,))]


def triples(values: Any, name: str) -> list[list[float]]:
    """A single one counts as a list of one."""
    rows = array(values, name)
    return list(numbers(np.atleast_2d(rows), name, (len(np.atleast_2d(rows)), 3)).tolist()) if rows.size else []


def reals(values: Any, name: str) -> list[float]:
    return [real(value, name) for value in items(values, name, "numbers")]


def interval(values: Any, name: str) -> list[float]:
    return [float(value) for value in numbers(values, name, (2,))]
