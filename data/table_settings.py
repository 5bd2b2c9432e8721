"""The settings that stand beside a machine table, such as `parts, 60`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import get_args

from .cells import Cell, Sheet
from .errors import InputError, warn
from .fields import Formulation
from .headings import is_figure, key, stated_unit, time_unit
from .instance import Instance
from .validation import nearest

SETTINGS = {key(name): name for name in Instance.model_fields if name != "machines"}
_WORDS = ("true", "false", "yes", "no", *map(key, get_args(Formulation)))


@dataclass(frozen=True)
class Setting:
    row: int
    value: Cell
    unit: str | None


def read_settings(path: Path, rows: Mapping[int, list[Cell]]) -> dict[str, Setting]:
    """The settings in these numbered rows. A title is passed over, but not a misspelt name."""
    settings = {}
    for number, row in rows.items():
        cells = _cells(row)
        places = [
            place
            for place, (label, value) in enumerate(pairwise(cells))
            if key(label) in SETTINGS and (place == 0 or _is_value(value))
        ]
        for place in places:
            label, value, after = [*cells[place:], ""][:3]
            name = SETTINGS[key(label)]
            if name in settings or str(after).isdigit():
                raise InputError(f"{path}: row {number}: {name}: has more than one value")
            settings[name] = Setting(number, value, stated_unit(label) or time_unit(after))
        if places or len(cells) < 2:
            continue
        if guess := nearest(key(cells[0]), SETTINGS, cutoff=0.8):
            advice = f"did you mean {SETTINGS[guess]}?"
            raise InputError(f"{path}: row {number}: unknown setting {cells[0]!r}; {advice}")
        if len(cells) == 2 and _is_value(cells[1]):
            warn(f"{path}: row {number}: {cells[0]!r} is not a setting, and is left out.")
    return settings


def is_setting(row: list[Cell]) -> bool:
    """Whether `row` is a name with a value and perhaps a unit, and so cannot be a machine."""
    cells = _cells(row)
    named = len(cells) > 1 and key(cells[0]) in SETTINGS and _is_value(cells[1])
    return named and all(map(time_unit, cells[2:]))


def remark_on_other_sheet(path: Path, sheet: Sheet) -> None:
    if names := [SETTINGS[key(_cells(row)[0])] for row in sheet.rows if is_setting(row)]:
        warn(
            f"{path}: {', '.join(dict.fromkeys(names))} on the sheet {sheet.name!r} is left out; "
            "settings belong on the sheet of the machines."
        )


def _cells(row: list[Cell]) -> list[Cell]:
    """The cells that say something, each name before its value. `parts = 60` becomes two."""
    cells: list[Cell] = []
    for cell in filter(lambda cell: cell != "", row):
        label, value = [*re.split("[:=]", str(cell), maxsplit=1), ""][:2]
        joined = key(label) in SETTINGS and _is_value(value.strip()) and label[0] != "#"
        cells += [label, value.strip()] if joined else [cell]
    if cells and str(cells[0]).startswith("#"):
        return []
    return cells[::-1] if len(cells) == 2 and key(cells[1]) in SETTINGS else cells


def _is_value(cell: Cell) -> bool:
    return is_figure(cell) or key(cell) in _WORDS
