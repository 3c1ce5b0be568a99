"""Compile kernels with numba: on first use, cached on disk, and free of the GIL."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.types import unliteral

from .control import Control
from .kernel_cache import KernelCache, source_digest

Function = TypeVar("Function", bound=Callable[..., Any])
First = TypeVar("First")
Second = TypeVar("Second")

_LEAST_WORK_FOR_A_THREAD = 200_000


def kernel(function: Function) -> Function:
    """Compile a function that Python or another kernel calls."""
    return _compiled(function)


def inner(function: Function) -> Function:
    """Compile a step of a hot loop, which only kernels call and which allocates nothing.

    It is compiled without numba's reference counting, which would cost more than the step.
    """
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def inlined(function: Function) -> Function:
    """Inline a one-line accessor into the kernels that call it."""
    return _compiled(function, inline="always")


def in_parallel(
    size: int, first: Callable[[], First], second: Callable[[], Second]
) -> tuple[First, Second]:
    """Call two kernels, on two cores if the work is large, and return both results.

    `size` is roughly the number of items that each works through.
    """
    if size < _LEAST_WORK_FOR_A_THREAD:
        return first(), second()
    with ThreadPoolExecutor(1) as thread:
        later = thread.submit(second)
        return first(), later.result()


def _compiled(function: Function, **options: bool | str) -> Function:
    compile = cast(Any, numba.njit)
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    compiled = compile(error_model="numpy", **options)(function)
    # A constant argument would have the function compiled once more, for that one value.
    typed = compiled.get_call_template
    compiled.get_call_template = lambda types, named: typed(tuple(map(unliteral, types)), named)
    # With no source to read or no folder to write to, each process compiles for itself.
    with suppress(OSError, RuntimeError, ValueError):
        # numba names cached code after its function. A kernel contains code from the files that
        # it imports, so their digest goes into the name, and editing one of them renews the cache.
        function.__qualname__ += f"_{source_digest(function.__code__.co_filename)}"
        if not options.get("no_cpython_wrapper"):  # an inner step is cached as part of its callers
            compiled._cache = KernelCache(function)
    return compiled


class _Span(event.Listener):
    """Calls back when the first of some nested or concurrent events starts, and the last ends."""

    def __init__(self, changed: Callable[[bool], None]) -> None:
        self._changed, self._open, self._lock = changed, 0, threading.Lock()

    def on_start(self, event: event.Event) -> None:
        with self._lock:
            self._open += 1
            if self._open == 1:
                self._changed(True)

    def on_end(self, event: event.Event) -> None:
        with self._lock:
            if self._open == 1:
                self._changed(False)
            self._open = max(0, self._open - 1)


@contextmanager
def timed_compiling(control: Control) -> Iterator[None]:
    """Tell `control` when kernels are being compiled, and how long loading and compiling took."""
    since = 0.0

    def loading(began: bool) -> None:
        nonlocal since
        if began:
            since = time.perf_counter()
        else:
            control.compile_seconds += time.perf_counter() - since

    def compiling(began: bool) -> None:
        control.compiling = began

    with (
        event.install_listener("numba:compiler_lock", _Span(loading)),
        event.install_listener("numba:compile", _Span(compiling)),
    ):
        yield
