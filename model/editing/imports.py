"""The user's own modules that an edit imports: find their text, and import them from that text.

A module is the user's own unless it is installed: part of Python, or of a package from pip.
"""

import ast
import importlib
import sys
import sysconfig
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from pathlib import Path
from types import ModuleType

from ...data.text import read_bytes

_ALWAYS_INSTALLED = {"flowbatch", "pyomo", "__main__", *sys.stdlib_module_names}


@dataclass(frozen=True)
class Module:
    """The text of a module. `path` is its file, or the folder of a package with no __init__.py."""

    path: str
    text: bytes
    folder: str | None = None  # of a package


def own_modules(path: str, text: bytes) -> dict[str, Module]:
    """By name, what the file at `path` imports, directly or not. A package is taken whole."""
    importlib.invalidate_caches()
    folder = Path(path).resolve().parent
    found: dict[str, Module] = {}
    waiting, seen = deque(_imported_by(text)), set()
    while waiting:
        if (name := waiting.popleft()) not in seen:
            seen.add(name)
            modules = _read(name, _own_places(name, folder))
            found |= modules
            waiting += (each for module in modules.values() for each in _imported_by(module.text))
    return found


@contextmanager
def importing(modules: Mapping[str, Module]) -> Iterator[list[str]]:
    """For a while, these names mean these texts, whatever is on disk or was imported before.

    Afterwards the user's own modules are forgotten. The list that is yielded then names those
    that were imported from disk, since they are not among `modules`.
    """
    names = {_top(name) for name in modules}
    displaced = {name: sys.modules.pop(name) for name in list(sys.modules) if _top(name) in names}
    before, finder, others = set(sys.modules), _FromText(modules), list[str]()
    sys.meta_path.insert(0, finder)
    try:
        yield others
    finally:
        sys.meta_path.remove(finder)
        new = set(sys.modules) - before
        specs = {name: getattr(sys.modules[name], "__spec__", None) for name in new - names}
        others += sorted(n for n, spec in specs.items() if "." not in n and _is_own(n, spec))
        for name in new:
            if _top(name) in names or _top(name) in others:
                del sys.modules[name]
        sys.modules.update(displaced)


class _FromText(MetaPathFinder, Loader):
    def __init__(self, modules: Mapping[str, Module]) -> None:
        self.modules = modules

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if (module := self.modules.get(name)) is None:
            return None
        spec = ModuleSpec(name, self, origin=module.path)
        spec.has_location = True  # which gives it a __file__, to find its data by
        spec.submodule_search_locations = [module.folder] if module.folder else None
        return spec

    def exec_module(self, module: ModuleType) -> None:
        own = self.modules[module.__name__]
        exec(compile(own.text, own.path, "exec"), vars(module))


def _imported_by(text: bytes) -> list[str]:
    """The top-level names in the import statements of `text`, those inside functions too."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # which is reported if the module is ever imported
        return []
    names: list[str] = []
    for node in ast.walk(tree):
        match node:
            case ast.Import(aliases):
                names += (alias.name for alias in aliases)
            case ast.ImportFrom(str(name), level=0):
                names.append(name)
            case ast.Call(
                ast.Attribute(attr="import_module") | ast.Name("import_module" | "__import__"),
                [ast.Constant(str(name)), *_],
            ):
                names.append(name)
    return [_top(name) for name in names if _top(name).isidentifier()]


def _own_places(name: str, folder: Path) -> list[Path]:
    """Where an edit in `folder` would import `name` from, unless it is installed or missing."""
    if name in _ALWAYS_INSTALLED:
        return []
    finders = [finder for finder in sys.meta_path if not isinstance(finder, _FromText)]
    sys.path.append(str(folder))
    try:
        spec = next(filter(None, (finder.find_spec(name, None) for finder in finders)), None)
        return _places(spec) if _is_own(name, spec) else []
    finally:
        sys.path.pop()


def _places(spec: ModuleSpec | None) -> list[Path]:
    """The file of a module, or the folders of a package."""
    if spec is None:
        return []
    if spec.submodule_search_locations:
        return [Path(folder).absolute() for folder in spec.submodule_search_locations]
    return [Path(spec.origin).absolute()] if spec.has_location and spec.origin else []


def _is_own(name: str, spec: ModuleSpec | None) -> bool:
    places = [] if name in _ALWAYS_INSTALLED else _places(spec)
    return bool(places) and not any(map(_is_installed, places))


def _is_installed(place: Path) -> bool:
    """Compiled code counts as installed, since it can be neither sent nor imported twice."""
    if not place.exists() or place.is_relative_to(sysconfig.get_path("stdlib")):
        return True
    if place.parent.name.endswith("-packages") or any(place.parent.glob("*.dist-info")):
        return True
    files = place.rglob("*") if place.is_dir() else [place]
    return any(file.name.endswith(tuple(EXTENSION_SUFFIXES)) for file in files)


def _read(name: str, places: list[Path]) -> dict[str, Module]:
    found: dict[str, Module] = {}
    for place in reversed(places):  # so that the first place has the last word
        if place.is_file():
            found[name] = Module(str(place), read_bytes(place))
            continue
        first = place / "__init__.py"
        text = read_bytes(first) if first.is_file() else b""
        found[name] = Module(str(first if first.is_file() else place), text, str(place))
        for entry in sorted(place.iterdir()):
            is_code = entry.suffix == ".py" or (entry.is_dir() and any(entry.rglob("*.py")))
            if is_code and entry.stem.isidentifier() and entry != first:
                found |= _read(f"{name}.{entry.stem}", [entry])
    return found


def _top(name: str) -> str:
    return name.partition(".")[0]
