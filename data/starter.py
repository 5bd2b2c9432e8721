"""A starter file for a planner's own shop."""

import csv
import io
import json
import re
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

from .errors import InputError
from .files import replacing, write_text


def write_starter(path: Path) -> None:
    """Write the starter in the form that the ending of `path` names. Nothing is overwritten."""
    if path.exists():
        raise InputError(f"{path}: exists already, and is left as it is")
    text = files(__package__).joinpath("starter.toml").read_text(encoding="utf-8")
    fields, ending = tomllib.loads(text), path.suffix.lower()
    if ending == ".toml":
        write_text(path, text)
    elif ending == ".json":
        write_text(path, json.dumps(fields, indent=2, default=str) + "\n")
    elif ending in (".csv", ".tsv", ".txt"):
        table = io.StringIO()
        csv.writer(table, delimiter="," if ending == ".csv" else "\t").writerows(_rows(text))
        write_text(path, table.getvalue())
    elif ending == ".xlsx":
        import openpyxl
        from openpyxl.styles import Alignment

        workbook = openpyxl.Workbook()
        sheet = workbook.worksheets[0]
        for row in _rows(text):
            sheet.append(row)
        for column in "ABCDEFG":
            sheet.column_dimensions[column].width = 26 if column == "B" else 16
        for cell in sheet["B"]:
            cell.alignment = Alignment(horizontal="left")
        with replacing(path) as draft:
            workbook.save(draft)
    else:
        raise InputError(f"{path}: a starter is a .toml, .json, .csv, .tsv, .txt or .xlsx file")


def _rows(text: str) -> list[list[Any]]:
    """The TOML as a table, with its comments: beside each setting, and under the machines."""
    fields = tomllib.loads(text)
    machines = fields.pop("machines")
    comments = dict(re.findall(r"^(\w+) = .*? # (.*)", text, re.MULTILINE))
    rows: list[list[Any]] = []
    for line in text.partition("\n[[machines]]")[0].splitlines():
        name = line.partition(" = ")[0]
        if name not in fields:
            rows.append([line] if line else [])
            continue
        value = fields[name]
        if isinstance(value, dict):
            rows += [[name, days, *spans] for days, spans in value.items()]
            continue
        if isinstance(value, list):
            value = value[0] if len(value) == 1 else ", ".join(map(str, value))
        rows.append([name, value, *([f"# {comments[name]}"] if name in comments else [])])
    columns = list(machines[0])
    rows += [columns, *([machine.get(name) for name in columns] for machine in machines), []]
    return rows + [[f"# {name}: {comments[name]}"] for name in columns if name in comments]
