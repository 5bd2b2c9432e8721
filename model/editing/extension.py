"""A user's functions and files as one edit, which points to their line when one fails."""

import hashlib
import re
import sys
import traceback
import types
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from ...data import InputError
from ...data.text import read_bytes
from ..equations.declare import Model
from .parameters import REQUIRED, Values, as_saved, like_default, recalled, signature_of
from .residuals import errors_unlogged

Extend = Callable[..., object]  # takes the model, and any parameters of its own


class Extension:
    """Several edits in order, with the values `given` to their parameters.

    `digest` changes when their files or those files' neighbours do; it is None for a function.
    """

    def __init__(self, steps: Iterable[Extend], given: Values | None = None) -> None:
        self.steps, self.given = list(steps), dict(given or {})
        self._signatures = [signature_of(_function(step), _place(step)) for step in self.steps]
        files = [step for step in self.steps if isinstance(step, ExtensionFile)]
        texts = [text for file in files for text in (file.source, *file.neighbours())]
        self.digest = hashlib.sha256(b"\0".join(texts)).hexdigest() if files else None

    @property
    def defaults(self) -> dict[str, Any]:
        """Each parameter with its default, which is `REQUIRED` if it has none."""
        return {name: v for named, _ in self._signatures for name, v in named.items()}

    @property
    def parameters(self) -> dict[str, Any]:
        """The values in force, as a result saves them."""
        return {name: as_saved(value) for name, value in (self.defaults | self.given).items()}

    def setting(self, values: Values, saved: Values | None = None) -> "Extension":
        """This edit with `values` too. Each must be known, and none may be left open."""
        defaults, takes_any = self.defaults, any(any_name for _, any_name in self._signatures)
        given = {
            n: v for n, v in recalled(saved or {}, defaults).items() if takes_any or n in defaults
        }
        given |= self.given
        for name, value in values.items():
            if name not in defaults and not takes_any:
                known = f"it has {', '.join(defaults)}" if defaults else "it has none"
                raise InputError(f"{name}: is not a parameter of the edit; {known}")
            given[name] = like_default(name, value, defaults.get(name))
        for step, (named, _) in zip(self.steps, self._signatures, strict=True):
            for name in (name for name in named if name not in given):
                if named[name] is REQUIRED:
                    raise InputError(f"{_place(step)}: {name} has no default; --set {name}=VALUE")
                if as_saved(named[name]) != as_saved(defaults[name]):
                    raise InputError(f"{name}: has another default in each edit; set it for all")
        bound = Extension.__new__(Extension)
        bound.__dict__ = self.__dict__ | {"given": given}
        return bound

    def __call__(self, m: Model) -> None:
        context = f" (with N = {len(m.batches)})"
        for step, (named, takes_any) in zip(self.steps, self._signatures, strict=True):
            own = {name: v for name, v in self.given.items() if takes_any or name in named}
            with _blaming(step, context):
                returned = _function(step)(m, **own)
            if isinstance(returned, pyo.ConcreteModel) and returned is not m:
                raise InputError(
                    f"{_place(step)}: returns another model; edit the one that is passed in"
                )
            if isinstance(returned, types.GeneratorType | types.CoroutineType):
                returned.close()
                raise InputError(f"{_place(step)}: must be a plain function, with no yield")

    def __reduce__(self) -> tuple[type, tuple[list[Extend], dict[str, Any]]]:
        return Extension, (self.steps, self.given)


class ExtensionFiles(Extension):
    """The edit of several files."""

    def __init__(self, paths: Iterable[Path]) -> None:
        super().__init__(ExtensionFile(path) for path in paths)


def bind(
    extend: Any, parameters: Values | None = None, saved: Values | None = None
) -> Extension | None:
    """The edit of a function, a file's path or a list of them, with its `parameters` set.

    The values `saved` from an earlier run take the place of its defaults.
    """
    if not isinstance(parameters, Mapping | None):
        raise InputError('parameters: must map names to values, as in {"share": 0.3}')
    if extend is None:
        if parameters:
            raise InputError(f"{next(iter(parameters))}: is set, but there is no edit to take it")
        return None
    if not isinstance(extend, Extension):
        steps = extend if isinstance(extend, list | tuple) else [extend]
        steps = [ExtensionFile(step) if isinstance(step, str | Path) else step for step in steps]
        if not all(map(callable, steps)):
            raise InputError("extend: must be a function that takes the model, or a file of one")
        extend = Extension(steps)
    return extend.setting(parameters or {}, saved)


class ExtensionFile:
    """The `extend(model)` of a Python file. It travels to other processes as its source text."""

    def __init__(self, path: str | Path, source: bytes | None = None) -> None:
        self.path = str(path)
        self.source = read_bytes(Path(path)) if source is None else source
        module = types.ModuleType("flowbatch_extension")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses look their module up there
        with _blaming(self, ""):
            exec(compile(self.source, self.path, "exec"), module.__dict__)
        if not callable(getattr(module, "extend", None)):
            raise InputError(f"{path}: defines no function extend(model)")
        self.function = module.extend

    def __call__(self, m: Model) -> None:
        Extension([self])(m)

    def neighbours(self) -> list[bytes]:
        """The text of each module beside this file that it imports by name."""
        names = re.findall(rb"^\s*(?:from|import) +(\w+)", self.source, re.MULTILINE)
        paths = (Path(self.path).with_name(f"{name.decode()}.py") for name in names)
        return [read_bytes(path) for path in paths if path.is_file()]

    def __reduce__(self) -> tuple[type, tuple[str, bytes]]:
        return type(self), (self.path, self.source)


def _function(step: Extend) -> Extend:
    return step.function if isinstance(step, ExtensionFile) else step


def _place(step: Extend) -> str:
    return step.path if isinstance(step, ExtensionFile) else "extend"


@contextmanager
def _blaming(step: Extend, context: str) -> Iterator[None]:
    """Run the user's code with a file's neighbours importable, and name its line if it fails."""
    place = _place(step)
    folders = [str(Path(place).resolve().parent)] if isinstance(step, ExtensionFile) else []
    code = getattr(step, "__code__", None)
    file = code.co_filename if code else place
    sys.path += folders
    try:
        with errors_unlogged():
            yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == file]
        cause = " ".join(str(error).split())[:300]
        if isinstance(error, SyntaxError) and error.filename == file:
            lines, cause = [error.lineno], error.msg
        place += f", line {lines[-1]}" if lines else ""
        raise InputError(f"{place}: {type(error).__name__}: {cause}{context}") from error
    finally:
        for folder in folders:
            sys.path.remove(folder)
