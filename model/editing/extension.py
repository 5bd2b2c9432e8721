"""A user's functions and files as one edit, which points to their line when one fails."""

import copy
import hashlib
import sys
import traceback
import types
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pyomo.environ as pyo

from ...data import InputError
from ...data.text import read_bytes
from ..equations.declare import Model
from .imports import own_modules
from .parameters import REQUIRED, Signature, Values, as_saved, like_default, recalled, signature_of
from .residuals import errors_unlogged

Extend = Callable[..., object]  # takes the model, and any parameters of its own
Edits = Extend | str | Path | Sequence[Extend | str | Path]  # a path stands for its file's `extend`


class _Step(NamedTuple):
    """One of the user's functions.

    Attributes:
        place: What a message calls it: its file's path, or else "extend".
        folder: That of its file, whose modules it may import.
    """

    function: Extend
    signature: Signature
    place: str
    folder: Path | None

    @classmethod
    def of(cls, edit: Extend) -> "_Step":
        if isinstance(edit, ExtensionFile):
            signature = signature_of(edit.function, edit.path)
            return cls(edit.function, signature, edit.path, edit.folder)
        return cls(edit, signature_of(edit, "extend"), "extend", None)

    def takes(self, name: str) -> bool:
        return self.signature.takes_any or name in self.signature.defaults

    def apply(self, m: Model, values: Values) -> None:
        own = {name: value for name, value in values.items() if self.takes(name)}
        code = getattr(self.function, "__code__", None)
        file = code.co_filename if code and self.folder is None else self.place
        with _users_code(self.place, file, self.folder, f" (with N = {len(m.batches)})"):
            returned = self.function(m, **own)
        if isinstance(returned, pyo.ConcreteModel) and returned is not m:
            raise InputError(f"{self.place}: returns another model; edit the one that is passed in")
        if isinstance(returned, types.GeneratorType | types.CoroutineType):
            returned.close()
            raise InputError(f"{self.place}: must be a plain function, with no yield")


class Extension:
    """Several edits in order, with the values `given` to their parameters.

    `digest` changes when their files or those files' neighbours do; it is None for a function.
    """

    def __init__(self, edits: Iterable[Extend], given: Values | None = None) -> None:
        self.edits = list(edits)
        self.given = dict(given or {})
        self._steps = [_Step.of(edit) for edit in self.edits]
        files = [edit for edit in self.edits if isinstance(edit, ExtensionFile)]
        texts = [text for file in files for text in (file.source, *file.neighbours())]
        self.digest = hashlib.sha256(b"\0".join(texts)).hexdigest() if files else None

    @property
    def defaults(self) -> dict[str, object]:
        """Each parameter with its default, which is `REQUIRED` if it has none."""
        return {name: v for step in self._steps for name, v in step.signature.defaults.items()}

    @property
    def parameters(self) -> dict[str, object]:
        """The values in force, as a result saves them."""
        return {name: as_saved(value) for name, value in (self.defaults | self.given).items()}

    def setting(self, values: Values, saved: Values | None = None) -> "Extension":
        """This edit with `values` too. Each must be known, and none may be left open."""
        defaults = self.defaults
        earlier = recalled(saved or {}, defaults)
        given = {name: value for name, value in earlier.items() if self._takes(name)} | self.given
        for name, value in values.items():
            if not self._takes(name):
                known = f"it has {', '.join(defaults)}" if defaults else "it has none"
                raise InputError(f"{name}: is not a parameter of the edit; {known}")
            given[name] = like_default(name, value, defaults.get(name))
        self._require_one_default(unless=given)
        bound = copy.copy(self)  # its digest stays that of the texts as they were first read
        bound.given = given
        return bound

    def _takes(self, name: str) -> bool:
        return any(step.takes(name) for step in self._steps)

    def _require_one_default(self, unless: Values) -> None:
        for step in self._steps:
            for name, default in step.signature.defaults.items():
                if name in unless:
                    continue
                if default is REQUIRED:
                    raise InputError(f"{step.place}: {name} has no default; --set {name}=VALUE")
                if as_saved(default) != as_saved(self.defaults[name]):
                    raise InputError(f"{name}: has another default in each edit; set it for all")

    def __call__(self, m: Model) -> None:
        for step in self._steps:
            step.apply(m, self.given)

    def __reduce__(self) -> tuple[type, tuple[list[Extend], dict[str, object]]]:
        return Extension, (self.edits, self.given)


class ExtensionFiles(Extension):
    """The edit of several files."""

    def __init__(self, paths: Iterable[Path]) -> None:
        super().__init__(ExtensionFile(path) for path in paths)


def bind(
    extend: Edits | None, parameters: Values | None = None, saved: Values | None = None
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
        edits = extend if isinstance(extend, list | tuple) else [extend]
        extend = Extension(map(_as_function, edits))
    return extend.setting(parameters or {}, saved)


def _as_function(edit: object) -> Extend:
    if isinstance(edit, str | Path):
        return ExtensionFile(edit)
    if not callable(edit):
        raise InputError("extend: must be a function that takes the model, or a file of one")
    return edit


class ExtensionFile:
    """The `extend(model)` of a Python file. It travels to other processes as its source text."""

    def __init__(self, path: str | Path, source: bytes | None = None) -> None:
        self.path = str(path)
        self.folder = Path(path).resolve().parent
        self.source = read_bytes(Path(path)) if source is None else source
        module = types.ModuleType("flowbatch_extension")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses look their module up there
        with _users_code(self.path, self.path, self.folder):
            exec(compile(self.source, self.path, "exec"), module.__dict__)
        if not callable(getattr(module, "extend", None)):
            raise InputError(f"{path}: defines no function extend(model)")
        self.function = module.extend

    def __call__(self, m: Model) -> None:
        _Step.of(self).apply(m, {})

    def neighbours(self) -> list[bytes]:
        """The text of each of the user's own modules that this file imports."""
        return [module.text for module in own_modules(self.path, self.source).values()]

    def __reduce__(self) -> tuple[type, tuple[str, bytes]]:
        return type(self), (self.path, self.source)


@contextmanager
def _users_code(place: str, file: str, folder: Path | None, context: str = "") -> Iterator[None]:
    """Let the code within import from `folder`. An error names `place`, and the line in `file`."""
    if folder:
        sys.path.append(str(folder))
    try:
        with errors_unlogged():
            yield
    except (Exception, SystemExit) as error:  # the user's code may raise anything
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == file]
        cause = " ".join(str(error).split())[:300]
        if isinstance(error, SyntaxError) and error.filename == file:
            lines, cause = [error.lineno], error.msg
        where = f"{place}, line {lines[-1]}" if lines else place
        raise InputError(f"{where}: {type(error).__name__}: {cause}{context}") from error
    finally:
        if folder:
            sys.path.remove(str(folder))
