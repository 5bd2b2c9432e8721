"""A starter file for a planner's own shop."""

import csv
import io
import json
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

from .errors import InputError
from .files import replacing, write_text

_COLUMNS = ("name", "setup", "unit_time", "learning_rate", "forgetting_time")
_NOTES = (
    "# A shop for flowbatch: one row for each machine in routing order. All times in one unit.",
    "# learning_rate 0.9 is a 90% curve. A break of forgetting_time loses all experience.",
)


def write_starter(path: Path) -> None:
    """Write the starter in the form that the ending of `path` names. Nothing is overwritten."""
    if path.exists():
        raise InputError(f"{path}: exists already, and is left as it is")
    text = files(__package__).joinpath("starter.toml").read_text(encoding="utf-8")
    fields, ending = tomllib.loads(text), path.suffix.lower()
    if ending == ".toml":
        write_text(path, text)
    elif ending == ".json":
        write_text(path, json.dumps(fields, indent=2) + "\n")
    elif ending in (".csv", ".tsv", ".txt"):
        table = io.StringIO()
        csv.writer(table, delimiter="," if ending == ".csv" else "\t").writerows(_rows(fields))
        write_text(path, table.getvalue())
    elif ending == ".xlsx":
        import openpyxl

        workbook = openpyxl.Workbook()
        sheet = workbook.worksheets[0]
        for row in _rows(fields):
            sheet.append(row)
        for column in "ABCDE":
            sheet.column_dimensions[column].width = 16
        with replacing(path) as draft:
            workbook.save(draft)
    else:
        raise InputError(f"{path}: a starter is a .toml, .json, .csv, .tsv, .txt or .xlsx file")


def _rows(fields: dict[str, Any]) -> list[list[Any]]:
    settings = [[name, value] for name, value in fields.items() if name != "machines"]
    machines = [[machine.get(name) for name in _COLUMNS] for machine in fields["machines"]]
    return [*([note] for note in _NOTES), *settings, [], list(_COLUMNS), *machines]
