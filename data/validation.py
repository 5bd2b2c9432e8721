"""Turn pydantic's findings into short messages."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from .errors import InputError

Record = TypeVar("Record", bound=BaseModel)


def validated(kind: type[Record], fields: Any, source: str = "") -> Record:
    """Build `kind` from `fields`, or raise an InputError that names source, field and cause."""
    try:
        return kind.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"])
        raise InputError(": ".join(filter(None, [source, place, first["msg"]]))) from None
