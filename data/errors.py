"""What flowbatch raises, and warns with, about its input."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = ["InputError", "InputWarning"]

_HEARD: ContextVar[list[str]] = ContextVar("heard")


class InputError(ValueError):
    """Bad input or usage. The message names the file, the field and the cause."""


class InputWarning(UserWarning):
    """A file was read, but on an assumption that its owner should hear of."""


class TwoReadings(ValueError):
    """A value that could be meant in several ways. A heading with one of `measures` would say."""

    def __init__(self, message: str, *measures: str) -> None:
        super().__init__(message)
        self.measures = measures


def warn(message: str) -> None:
    _HEARD.get([]).append(message)
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Yield a list that gathers the messages of `warn`, whatever filters the user has set."""
    token = _HEARD.set([])
    try:
        yield _HEARD.get()
    finally:
        _HEARD.reset(token)
