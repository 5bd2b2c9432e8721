"""A sweep's edit as text, with all that it imports. A row's key and its worker see the same."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..data.text import read_bytes
from ..model.editing.extension import Extension, ExtensionFile
from ..model.editing.imports import Module, importing, own_modules


@dataclass(frozen=True)
class EditText:
    """The path and text of each --extend file, and the user's own modules that they import."""

    files: tuple[tuple[str, bytes], ...]
    modules: dict[str, Module]

    @classmethod
    def read(cls, paths: Iterable[Path]) -> "EditText":
        files = tuple((str(path), read_bytes(path)) for path in paths)
        modules: dict[str, Module] = {}
        for path, text in files:
            modules = own_modules(path, text) | modules
        return cls(files, modules)

    @property
    def digest(self) -> str:
        """It depends on the texts alone, so that a study can move to another folder."""
        texts = [text for _, text in self.files]
        modules = sorted((name, module.text) for name, module in self.modules.items())
        return hashlib.sha256(repr((texts, modules)).encode()).hexdigest()

    @contextmanager
    def loaded(self) -> Iterator[tuple[Extension, list[str]]]:
        """The edit, and a list that afterwards names the modules which it took from elsewhere."""
        with importing(self.modules) as others:
            yield Extension(ExtensionFile(path, text) for path, text in self.files), others
