"""An edit's own parameters: the arguments of `extend` after the model."""

import ast
import inspect
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import NamedTuple

from pydantic_core import to_jsonable_python

from ...data import InputError

Values = Mapping[str, object]
REQUIRED = inspect.Parameter.empty
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


class Signature(NamedTuple):
    """Each parameter's default or `REQUIRED`, and whether any other name is taken too."""

    defaults: dict[str, object]
    takes_any: bool


def signature_of(function: Callable[..., object], place: str) -> Signature:
    try:
        signature = inspect.signature(function)
        signature.bind_partial("model")
    except ValueError:  # a built-in does not tell
        return Signature({}, False)
    except TypeError:
        raise InputError(f"{place}: its first argument must be the model") from None
    rest = list(signature.parameters.values())[1:]
    named = [p for p in rest if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    takes_any = any(p.kind is p.VAR_KEYWORD for p in rest)
    return Signature({p.name: p.default for p in named}, takes_any)


def like_default(name: str, value: object, default: object) -> object:
    """`value` as the kind of thing that its default is, since a command line gives only text."""
    if isinstance(value, float) and math.isnan(value):
        raise InputError(f"{name}: is NaN")
    if isinstance(default, str):
        return str(value) if isinstance(value, Real) else value
    if not isinstance(value, str) or not isinstance(default, Real | list | tuple | dict):
        return value
    if isinstance(default, bool) and value.lower() in _TRUTHS:
        return _TRUTHS[value.lower()]
    try:
        read = ast.literal_eval(value)
    except (ValueError, SyntaxError):
        read = value
    if not isinstance(read, Real if isinstance(default, Real) else list | tuple | dict):
        raise InputError(f"{name}: must be like its default, {default!r:.40} (got {value!r:.40})")
    return read


def as_saved(value: object) -> object:
    """`value` as JSON holds it. What JSON cannot hold is saved as its kind, such as "<ndarray>"."""
    if isinstance(value, Real) and not isinstance(value, int):
        return float(value) if math.isfinite(value) else f"<{value}>"
    if not isinstance(value, int | str | list | tuple | dict | None):
        return f"<{type(value).__name__}>"
    return to_jsonable_python(value, fallback=as_saved, inf_nan_mode="strings")


def recalled(saved: Values, defaults: Values) -> dict[str, object]:
    """Those of the `saved` values that differ from the `defaults`, and that JSON held whole."""
    return {
        name: value
        for name, value in saved.items()
        if value != as_saved(defaults.get(name, REQUIRED))
        and not (isinstance(value, dict) or "'<" in repr(value))
    }
