"""Load a user's files of edits, and point to their line when one fails."""

import hashlib
import logging
import re
import sys
import traceback
import types
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...data import InputError
from ...data.text import read_bytes
from ..equations.declare import Model
from .edits import require_edit_in_place


class ExtensionFiles:
    """Several files as one edit, in order. `digest` changes when they or their neighbours do."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.files = [ExtensionFile(path) for path in paths]
        texts = [text for file in self.files for text in (file.source, *file.neighbours())]
        self.digest = hashlib.sha256(b"\0".join(texts)).hexdigest()

    def __call__(self, m: Model) -> None:
        for file in self.files:
            file(m)


class ExtensionFile:
    """The `extend(model)` of a Python file. It travels to other processes as its source text."""

    def __init__(self, path: str | Path, source: bytes | None = None) -> None:
        self.path = str(path)
        self.source = read_bytes(Path(path)) if source is None else source
        module = types.ModuleType("flowbatch_extension")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses look their module up there
        with self._blaming(""):
            exec(compile(self.source, self.path, "exec"), module.__dict__)
        if not callable(getattr(module, "extend", None)):
            raise InputError(f"{path}: defines no function extend(model)")
        self._extend = module.extend

    def __call__(self, m: Model) -> None:
        with self._blaming(f" (with N = {len(m.batches)})"):
            returned = self._extend(m)
        require_edit_in_place(m, returned, self.path)

    def neighbours(self) -> list[bytes]:
        """The text of each module beside this file that it imports by name."""
        names = re.findall(rb"^\s*(?:from|import) +(\w+)", self.source, re.MULTILINE)
        paths = (Path(self.path).with_name(f"{name.decode()}.py") for name in names)
        return [read_bytes(path) for path in paths if path.is_file()]

    def __reduce__(self) -> tuple[type, tuple[str, bytes]]:
        return type(self), (self.path, self.source)

    @contextmanager
    def _blaming(self, context: str) -> Iterator[None]:
        """Run the user's code with its neighbours importable, and name its line if it fails."""
        logger, folder = logging.getLogger("pyomo.core"), str(Path(self.path).resolve().parent)

        def below_error(record: logging.LogRecord) -> bool:
            return record.levelno < logging.ERROR  # Pyomo logs each error that it also raises

        logger.addFilter(below_error)
        sys.path.append(folder)
        try:
            yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == self.path]
            cause = " ".join(str(error).split())[:300]
            if isinstance(error, SyntaxError) and error.filename == self.path:
                lines, cause = [error.lineno], error.msg
            place = f"{self.path}, line {lines[-1]}" if lines else self.path
            raise InputError(f"{place}: {type(error).__name__}: {cause}{context}") from error
        finally:
            sys.path.remove(folder)
            logger.removeFilter(below_error)
