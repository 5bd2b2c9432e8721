"""Turn pydantic's findings into short messages."""

import difflib
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from .errors import InputError

Record = TypeVar("Record", bound=BaseModel)
Location = tuple[int | str, ...]

_CAUSES = {
    "greater_than_equal": "must be {ge:g} or more",
    "greater_than": "must be over {gt:g}",
    "less_than_equal": "must not be over the limit of {le:,.15g}",
    "less_than": "must be under {lt:g}",
    "finite_number": "must be a finite number",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "literal_error": "must be {expected}",
    "model_type": "must be a table of keys and values",
    "tuple_type": "must be a list",
}
_COUNTS = {
    "missing": "is missing",
    "too_short": "none are given",
    "too_long": "{actual_length} are over the limit of {max_length}",
}


class FieldError(ValueError):
    """A fault that shows only beside other fields, and the field that it is laid to."""

    def __init__(self, location: Location, cause: str) -> None:
        super().__init__(f"{in_words('', location)}: {cause}")
        self.location, self.cause = location, cause


def validated(
    kind: type[Record], fields: Any, place: Callable[[Location], str] | str = ""
) -> Record:
    """Build `kind` from `fields`, or raise an InputError that names place, field and cause.

    `place` is the file, or a function that words a location within `fields`.
    """
    try:
        return kind.model_validate(fields)
    except ValidationError as error:
        location, cause = first_fault(error, kind)
    where = place(location) if callable(place) else in_words(place, location, fields)
    raise InputError(": ".join(filter(None, [where, cause])))


def first_fault(error: ValidationError, kind: type[BaseModel]) -> tuple[Location, str]:
    """Where the fault that says most lies, and its cause in words."""
    # A misspelt key also shows as a missing one, and the misspelling says more.
    first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    if isinstance(fault := first.get("ctx", {}).get("error"), FieldError):
        return first["loc"] + fault.location, fault.cause
    return first["loc"], _cause(first, kind)


def in_words(source: str, location: Location, fields: Any = None) -> str:
    """("machines", 1, "setup") as "shop.toml: machine 2: setup". `fields` name the orders."""
    words = [source] if source else []
    for part in location:
        if isinstance(part, str):
            words.append(part[:60])
        elif words[-1] == "machines":
            words[-1] = f"machine {part + 1}"
        elif words[-1] == "orders":
            words[-1] = f"order {_order_name(fields, part)!s:.60}"
        else:
            words[-1] = f"{words[-1]}[{part}]"
    return ": ".join(words)


def _order_name(fields: Any, place: int) -> Any:
    """The name in the raw `fields`, which may have any shape, or else the order's place."""
    try:
        order = fields["orders"][place]
        name = order["name"] if isinstance(order, dict) else order.name
    except (AttributeError, LookupError, TypeError):
        name = None
    return name or place + 1


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` is most likely a misspelling of."""
    return next(iter(difflib.get_close_matches(word.lower(), list(known), 1, cutoff)), None)


def _cause(error: ErrorDetails, kind: type[BaseModel]) -> str:
    context, name = error.get("ctx", {}), error["type"]
    if name == "extra_forbidden":
        known = _keys(kind, error["loc"][:-1])
        guess = nearest(str(error["loc"][-1]), known)
        return (
            f"unknown key; did you mean {guess}?"
            if guess
            else f"unknown key; use {', '.join(known)}"
        )
    if name == "value_error":
        return str(context["error"])
    if name in _COUNTS:
        return _COUNTS[name].format(**context)
    cause = _CAUSES[name].format(**context) if name in _CAUSES else error["msg"]
    return f"{cause} (got {repr(error['input'])[:40]})"


def _keys(kind: Any, location: Location) -> list[str]:
    for part in location:
        kind = kind.model_fields[part].annotation if isinstance(part, str) else kind.__args__[0]
    return [*kind.model_fields, *getattr(kind, "OTHER_KEYS", ())]
