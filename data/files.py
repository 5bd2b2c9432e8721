"""Write files whole or not at all."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError

WORKBOOK_ENDINGS = (".xlsx", ".xlsm")
DOCUMENT_ENDINGS = (".toml", ".json")
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".tab", *WORKBOOK_ENDINGS)
_FORMULA = re.compile(r"'*\s*[=+@-]")  # with apostrophes too, so that `as_typed` can undo them


def require_writable(path: Path) -> None:
    """Refuse a destination that cannot be written, before work is spent on its content."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: cannot write: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"{path}: cannot write: the folder {path.parent} does not exist")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{path}: cannot write: permission denied")
        if path.is_file():  # Windows locks a file that Excel has open, and `access` does not tell
            path.open("ab").close()
    except OSError as error:
        raise _cannot_write(path, error) from error


def is_same_file(path: Path, other: str | Path) -> bool:
    """Also under another spelling: Windows and macOS take Shop.csv and shop.csv for one file."""
    return path.exists() and Path(other).exists() and path.samefile(other)


def _cannot_write(path: Path, error: OSError) -> InputError:
    may_be_locked = isinstance(error, PermissionError) and os.path.isfile(path)  # noqa: PTH113
    advice = "; if another program has it open, close it there" if may_be_locked else ""
    return InputError(f"{path}: cannot write: {error.strerror or error}{advice}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft path with the same name, and move it onto `path` if all goes well."""
    require_writable(path)
    target = path.resolve()
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot write: it is not a regular file")
        # Not tempfile's folder: on Windows, a file moved out of that stays private to its owner.
        folder = target.with_name(f".flowbatch-{uuid.uuid4().hex[:8]}")
        folder.mkdir()
        try:
            draft = folder / path.name
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        raise _cannot_write(path, error) from error


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    """Write `text` to `path`, whole or not at all."""
    with replacing(path) as draft:
        draft.write_text(text, encoding=encoding, newline="")


def write_csv(path: Path, text: str) -> None:
    """Excel takes a file for UTF-8 only by its mark, which plain ASCII does not need."""
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")


def never_a_formula(text: str) -> str:
    """`text` for a CSV cell, behind an apostrophe if a spreadsheet would calculate it."""
    return f"'{text}" if _FORMULA.match(text) else text


def as_typed(text: str) -> str:
    """The text of a CSV cell, without the apostrophe of `never_a_formula`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
