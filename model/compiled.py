"""Compile the simulator and the local search with numba, on first use, and cache them on disk.

What is marked here stays plain Python. With NUMBA_DISABLE_JIT=1 it runs as such, for a debugger.
"""

import functools
import hashlib
import logging
import sys
from collections.abc import Callable
from pathlib import Path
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
    """Run `function` as machine code. It may call what is marked `compilable` above it."""
    functions = (*_marked, function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return _machine_code(functions)(*arguments)

    return cast(Function, call)


@functools.cache
def _machine_code(functions: tuple[Callable[..., Any], ...]) -> Callable[..., Any]:
    _import_bare_scipy()
    import numba  # here, since it takes a third of a second

    for callee in functions:
        _register(callee)
    function = functions[-1]
    files = sorted({callee.__code__.co_filename for callee in functions})
    version = hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()

    def entry(*arguments: Any) -> Any:
        # numba's cache watches only this file, and what this function holds on to. So it holds on
        # to a digest of the others, and a change in any of them is compiled anew.
        _ = version
        return function(*arguments)

    entry.__qualname__ = function.__name__
    try:
        return numba.njit(entry, cache=True, **_OPTIONS)
    except RuntimeError as error:
        log.info("Compiled code cannot be kept for the next run: %s", error)
        return numba.njit(entry, **_OPTIONS)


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
