"""Every call of the compiled core goes through here, so that the process never forks or ends in the middle of one."""

from __future__ import annotations

import atexit
import copyreg
import os
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from . import _core

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class _Gate:
    """Counts the calls that are under way. Those hold locks, which a forked child would wait on for ever."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._changed = threading.Condition()
        self._calls: dict[object, int] = {}  # each with its thread
        self._forks = 0
        self._exiting_thread: int | None = None
        _core.stop_other_threads(False)

    def enter(self, ticket: object) -> None:
        thread = threading.get_ident()
        with self._changed:
            while self._forks and thread not in self._calls.values():
                self._changed.wait()
            if self._exiting_thread not in (None, thread):
                raise SystemExit  # which ends a daemon thread in silence
            self._calls[ticket] = thread

    def leave(self, ticket: object) -> None:
        with self._changed:
            self._calls.pop(ticket, None)
            self._changed.notify_all()

    def before_fork(self) -> None:
        self._changed.acquire()
        self._forks += 1
        self._wait_for_other_threads()

    def after_fork_in_parent(self) -> None:
        self._forks -= 1
        self._changed.notify_all()
        self._changed.release()

    def before_exit(self) -> None:
        with self._changed:
            self._exiting_thread = threading.get_ident()
            _core.stop_other_threads(True)
            self._wait_for_other_threads()

    def _wait_for_other_threads(self) -> None:
        self._changed.wait_for(lambda: set(self._calls.values()) <= {threading.get_ident()})


_gate = _Gate()
os.register_at_fork(before=_gate.before_fork, after_in_parent=_gate.after_fork_in_parent, after_in_child=_gate.reset)
atexit.register(_gate.before_exit)


def call(function: Callable[_Arguments, _Result], *arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
    ticket = object()
    try:
        _gate.enter(ticket)
        return function(*arguments, **named)
    finally:
        _gate.leave(ticket)


def restored(job: str, notices: list[str], inputs: list[Path], frames: Sequence[dict[str, Any]] = ()) -> _core.Crystal:
    return call(_core.Crystal.restored, job, [os.fsencode(notice) for notice in notices], inputs, list(frames))


def _pickled(crystal: _core.Crystal) -> tuple[Any, ...]:
    return restored, call(crystal.saved)


copyreg.pickle(_core.Crystal, _pickled)
