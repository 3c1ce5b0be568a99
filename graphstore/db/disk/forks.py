"""Delay `fork` until no other thread holds a lock that the child would need.

A child has its parent's locks, but only the thread that forked. It would wait for ever on whatever
another thread was using: an open database, a module half imported or a kernel half compiled.
"""

import importlib
import os
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property

# The most seconds that a thread waits for a pending fork before it enters `no_fork` anyway. The
# limit prevents a deadlock: the fork may be waiting for another thread that waits for this one.
_GIVE_WAY = 1.0


class _Gate:
    """A readers-writer lock: threads that use a database share it, and a fork takes it alone."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._inside = Counter[int]()
        self._forks = 0
        self._held = threading.local()

    @contextmanager
    def passed(self) -> Iterator[None]:
        """Hold the lock as a reader, so that other threads' forks wait until the block ends."""
        thread = threading.get_ident()
        with self._changed:
            self._changed.wait_for(lambda: self._inside[thread] or not self._forks, _GIVE_WAY)
            self._inside[thread] += 1
        try:
            yield
        finally:
            with self._changed:
                self._inside -= Counter([thread])
                self._changed.notify_all()

    def close(self) -> None:
        """Wait for other threads' imports, compiles and `no_fork` blocks, then take the lock."""
        self._held.locks = locks = ExitStack()
        _await_imports()
        if numba := sys.modules.get("numba.core.compiler_lock"):
            # Take the underlying lock, since its wrapper would call Numba's event listeners.
            locks.enter_context(numba.global_compiler_lock._lock)
        locks.enter_context(self._changed)
        self._forks += 1
        try:
            self._changed.wait_for(lambda: self._inside.keys() <= {threading.get_ident()})
        finally:
            self._forks -= 1

    def open(self) -> None:
        self._changed.notify_all()
        self._held.locks.close()

    def open_in_child(self) -> None:
        self._held.locks.close()
        self._changed, self._forks = threading.Condition(), 0
        _free_cached_properties()


def _await_imports() -> None:
    """Wait for the imports that other threads have begun, by importing the same modules."""
    awaited = set[str]()
    while unfinished := _being_imported() - awaited:
        for name in unfinished:
            with suppress(Exception):
                importlib.import_module(name)
        awaited |= unfinished


def _being_imported() -> set[str]:
    modules = [(name, each) for name, each in sys.modules.copy().items() if type(each) is type(os)]
    return {name for name, each in modules if getattr(each.__spec__, "_initializing", False)}


def _free_cached_properties() -> None:
    """Give each `cached_property` a new lock. Before Python 3.12, another thread may hold it."""
    ours = [each for name, each in sys.modules.copy().items() if name.startswith("densegraph.")]
    for kind in (each for module in ours for each in vars(module).values() if type(each) is type):
        for member in vars(kind).values():
            if isinstance(member, cached_property) and "lock" in vars(member):
                vars(member)["lock"] = threading.RLock()


_gate = _Gate()
no_fork = _gate.passed  # another thread's fork waits for the end of this block

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_gate.close, after_in_parent=_gate.open, after_in_child=_gate.open_in_child
    )
