"""What flowbatch raises, and warns with, about its input."""

import warnings

__all__ = ["InputError", "InputWarning"]


class InputError(ValueError):
    """Bad input or usage. The message names the file, the field and the cause."""


class InputWarning(UserWarning):
    """A file was read, but on an assumption that its owner should hear of."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
