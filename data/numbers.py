"""Numbers as spreadsheets write them: with either decimal mark, and perhaps digit groups."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from .errors import TwoReadings

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1.234 or 1,234: it could be either


def decimal_mark(cells: Iterable[str | float], separator: str) -> str | None:
    """The mark that a table's numbers use, if its unambiguous ones agree on one."""
    marks = {_own_mark(_plain(cell)) for cell in cells if isinstance(cell, str)} - {None}
    if marks:
        return marks.pop() if len(marks) == 1 else None
    return None if separator == ";" else ""  # no sign either way: 1.234 is as it looks


def parse_number(cell: str | float, mark: str | None) -> float:
    """The number in `cell`. A ValueError says why there is none."""
    if not isinstance(cell, str):
        return cell
    text = _plain(cell)
    if grouped := _GROUPED.fullmatch(text):
        if mark is None or (mark == "" and grouped[1] == ","):
            whole = text.replace(grouped[1], "")
            cause = f"{cell!r} is ambiguous; write {whole}, or {text}0 for the decimal"
            raise TwoReadings(cause, "decimal comma", "decimal point")
        own = mark or "."
    else:
        own = _own_mark(text) or "."
    group = re.escape("," if own == "." else ".")
    pattern = rf"[+-]?(\d*|[1-9]\d{{0,2}}({group}\d{{3}})+)({re.escape(own)}\d*)?([eE][+-]?\d+)?"
    if re.fullmatch(pattern, text):
        with suppress(ValueError):  # a sign or a mark alone fits the pattern
            return float(re.sub(group, "", text).replace(",", "."))
    raise ValueError(f"must be a number (got {cell[:60]!r})")


def _plain(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").strip().lstrip("'").rstrip("% ")
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text)


def _own_mark(text: str) -> str | None:
    """The decimal mark that this number shows by itself."""
    marks = re.findall("[.,]", text)
    if (
        not marks
        or _GROUPED.fullmatch(text)
        or not re.fullmatch(r"[+-]?[\d.,]*\d[.,]?([eE][+-]?\d+)?", text)
    ):
        return None
    if marks.count(marks[-1]) > 1:  # only digit groups repeat
        return "," if marks[-1] == "." else "."
    return marks[-1]
