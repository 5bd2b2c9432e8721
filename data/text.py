"""Read bytes and text as people save them. This is the one place where input is decoded."""

import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from .errors import InputError, warn

MAX_BYTES = 5_000_000  # a shop of 200 machines takes 20 kB


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    if len(content) > limit:
        raise InputError(f"{path}: larger than the limit of {limit / 1e6:g} MB")
    return content


def read_text(path: Path, limit: int = MAX_BYTES, encoding: str | None = None) -> str:
    """The file's text with plain line ends. Without a mark it is UTF-8, or else Windows-1252."""
    content = read_bytes(path, limit)
    text = None
    for name in [encoding] if encoding else _likely_encodings(content):
        try:
            text = content.decode(name)
            break
        except UnicodeError:
            continue
        except LookupError:
            raise InputError(f"encoding: {encoding} is not known") from None
    if text is None or "\0" in text:
        raise InputError(f"{path}: not text in {encoding or 'a known encoding'}; save it as UTF-8")
    if not encoding and name in ("cp1252", "latin-1"):
        warn(
            f"{path} is not UTF-8, and was read as Western European text. If a name looks wrong, "
            "give the encoding or save the file as UTF-8."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a")
    text = re.sub(r"\r*\n|\r", "\n", text)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text


def read_document(path: Path, encoding: str | None = None) -> Any:
    """The content of a TOML or a JSON file."""
    if path.suffix.lower() != ".toml":
        return read_json(path, encoding=encoding)
    text = read_text(path, encoding=encoding)
    try:
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        return tomllib.loads(text.replace("\xa0", " "))  # as pasted from a web page
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {str(error)[:200]}") from None


def read_json(path: Path, limit: int = MAX_BYTES, encoding: str | None = None) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for key, value in pairs:
            if key in content:
                raise ValueError(f"the key {key!r} is given twice")
            content[key] = value
        return content

    text = read_text(path, limit, encoding)
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {str(error)[:200]}") from None


def _likely_encodings(content: bytes) -> list[str]:
    marked = json.detect_encoding(content)  # of any text; these two names mean a byte order mark
    if marked in ("utf-16", "utf-32"):
        return [marked]
    head = content[:400]
    if head.count(0) > len(head) / 4:  # UTF-16 with no mark
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252", "latin-1"]
