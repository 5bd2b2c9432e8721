"""What every command goes through: flag groups, short errors and exit codes."""

import ctypes
import functools
import inspect
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import fields, is_dataclass
from typing import Any

import typer

FOUND, NONE_FOUND, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
_warned: set[str] = set()  # on stderr, by the command that is running


def command(function: Callable[..., int]) -> Callable[..., None]:
    """Make a Typer callback of `function`, which returns its exit code.

    A parameter whose type is a dataclass stands for that class's fields, each of them a flag.
    """
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(function).parameters.values():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(function)
    def run(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        raise typer.Exit(_guarded(function, given))

    flat = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    run.__dict__["__signature__"] = inspect.Signature(flat)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def say(message: str) -> None:
    """One line on stderr, with nothing in it that could steer a terminal."""
    print("".join(c if c.isprintable() else " " for c in message), file=sys.stderr, flush=True)


def warn_once(warning: str) -> None:
    if warning not in _warned:
        _warned.add(warning)
        say(f"Warning: {warning}")


def unseen(warnings: Iterable[str]) -> tuple[str, ...]:
    """The warnings for a report on stdout: all, unless stderr has taken some to the same place."""
    with suppress(OSError):
        out, err = (os.fstat(stream.fileno()) for stream in (sys.stdout, sys.stderr))
        is_one_file = out.st_ino != 0 and os.path.samestat(out, err)  # Windows numbers no pipe
        if is_one_file or (sys.stdout.isatty() and sys.stderr.isatty()):
            return tuple(warning for warning in warnings if warning not in _warned)
    return tuple(warnings)


@contextmanager
def keeping_stdout_clean() -> Iterator[None]:
    """Send a solver's log, and whatever an edit prints, to stderr. So too for native code."""
    sys.stdout.flush()
    real = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        c_library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
        c_library.fflush(None)  # or its buffer would reach stdout at exit
        os.dup2(real, 1)
        os.close(real)


def _guarded(function: Callable[..., int], given: dict[str, Any]) -> int:
    _warned.clear()
    try:
        from ..data import InputError, InputWarning

        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
            try:
                return function(**given)
            except InputError as error:
                say(f"Error: {error}")
                return BAD_INPUT
    except KeyboardInterrupt:
        say("Interrupted.")
        return INTERRUPTED
