"""Notes and warnings, as Python's warnings."""

import contextlib
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path

from ._core import InputError

_reword: ContextVar[Callable[[str], str]] = ContextVar("reword", default=str)


class Notice(UserWarning):
    """A choice that potmap made for you, such as the charges or a termination."""

    __module__ = "potmap"


def tell(text: str) -> None:
    """The warning points at the first caller outside potmap."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(_reword.get()(text), Notice, stacklevel=level)


@contextlib.contextmanager
def known_as(name: str, file: Path) -> Iterator[None]:
    """Notices and errors give this name in place of a file that the user never saw."""

    def reword(text: str) -> str:
        return re.sub(rf"{re.escape(str(file))}(:\d+)?", name, text)

    before = _reword.set(reword)
    try:
        yield
    except InputError as error:
        raise InputError(reword(str(error))) from None
    finally:
        _reword.reset(before)
