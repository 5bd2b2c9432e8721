"""The one exception that flowbatch raises for input that it cannot use."""

__all__ = ["InputError"]


class InputError(ValueError):
    """Bad input or usage. The message names the file, the field and the cause."""
