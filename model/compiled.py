"""Compile the simulator and the local search with numba, on first use, and cache them on disk.

What is marked here stays plain Python. With NUMBA_DISABLE_JIT=1 it runs as such, for a debugger.
"""

import functools
import hashlib
import logging
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)
_marked: list[Callable[..., Any]] = []
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}  # a division by zero gives inf, as in arrays


def compilable(function: Function) -> Function:
    """Let a `compiled` function call this one. From Python, it is called as it is.

    It cannot make a new array: counting the references to arrays would take most of the time.
    """
    _marked.append(function)
    return function


def compiled(function: Function) -> Function:
    """Run `function` as machine code. It may call what is marked `compilable` above it.

    A random generator must be its first argument. Among the others, it would make numba work out
    all their types anew, which takes a millisecond for each call.

    Give the result a name of its own. numba's cache knows a function by its pickle, which changes
    from run to run if a decorator has taken the function's name.
    """
    functions = (*_marked, function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        code = _machine_code(functions)
        with _holding_ctrl_c():
            return code(*arguments)

    return cast(Function, call)


@contextmanager
def _holding_ctrl_c() -> Iterator[None]:
    """Put Ctrl-C off until the block ends, unless numba is still compiling.

    numba runs Python to hand its results back, and crashes if that raises KeyboardInterrupt.
    """
    handler, held = signal.getsignal(signal.SIGINT), []
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def hold(number: int, frame: FrameType | None) -> None:
        from numba.core.compiler_lock import global_compiler_lock

        held.append(frame)
        if global_compiler_lock.is_locked():
            handler(number, frame)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if held:
        handler(signal.SIGINT, held[0])


@functools.cache
def _machine_code(functions: tuple[Callable[..., Any], ...]) -> Callable[..., Any]:
    _import_bare_scipy()
    import numba  # here, since it takes a third of a second

    _announce_compiling()
    for callee in functions:
        _register(callee)
    function = functions[-1]
    files = sorted({callee.__code__.co_filename for callee in functions})
    version = hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()

    def entry(first: Any, *others: Any) -> Any:
        # numba's cache watches only this file, and what this function holds on to. So it holds on
        # to a digest of the others, and a change in any of them is compiled anew.
        _ = version
        return function(first, *others)

    entry.__qualname__ = function.__name__
    try:
        with _cached_outside_the_package():
            return numba.njit(entry, cache=True, **_OPTIONS)
    except RuntimeError as error:
        log.info("Compiled code cannot be kept for the next run: %s", error)
        return numba.njit(entry, **_OPTIONS)


@contextmanager
def _cached_outside_the_package() -> Iterator[None]:
    """Keep machine code in the user's cache folder, unless NUMBA_CACHE_DIR names another.

    Beside the source it would outlast an uninstall, and its folders would hide an editable install.
    """
    from numba import config
    from platformdirs import user_cache_dir

    given = config.CACHE_DIR
    config.CACHE_DIR = given or user_cache_dir("flowbatch", appauthor=False)
    try:
        yield
    finally:
        config.CACHE_DIR = given


@functools.cache
def _announce_compiling() -> None:
    """Log once that this module's code is being compiled, if numba's cache does not have it."""
    from numba.core import event

    class Notice(event.Listener):
        is_given = False

        def on_start(self, compiling: event.Event) -> None:
            if compiling.data["dispatcher"].py_func.__module__ == __name__ and not self.is_given:
                self.is_given = True
                log.info("Compiling the simulator for this computer. Later runs start at once.")

        def on_end(self, compiling: event.Event) -> None:
            """Required of a listener."""

    event.register("numba:compile", Notice())


def _import_bare_scipy() -> None:
    """numba imports SciPy, upon which a hook of Pyomo's would spend a second on scipy.stats."""
    finders = list(sys.meta_path)
    sys.meta_path[:] = [f for f in finders if not type(f).__module__.startswith("pyomo.")]
    try:
        import scipy  # noqa: F401
    finally:
        sys.meta_path[:] = finders


@functools.cache
def _register(function: Callable[..., Any]) -> None:
    from numba.extending import register_jitable

    register_jitable(_nrt=False, no_cfunc_wrapper=True, **_OPTIONS)(function)
