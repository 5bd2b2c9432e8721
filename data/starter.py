"""A starter file for a planner's own shop."""

import json
import re
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

from .errors import InputError
from .files import replacing, write_text
from .shops.rewriting import machine_table, order_table, save_text


def write_starter(path: Path, with_orders: bool = False) -> None:
    """Write the starter in the form that the ending of `path` names. Nothing is overwritten."""
    if path.exists():
        raise InputError(f"{path}: exists already, and is left as it is")
    name = "starter_orders.toml" if with_orders else "starter.toml"
    text = files(__package__).joinpath(name).read_text(encoding="utf-8")
    fields, ending = tomllib.loads(text), path.suffix.lower()
    if ending == ".toml":
        write_text(path, text)
    elif ending == ".json":
        write_text(path, json.dumps(fields, indent=2, default=str) + "\n")
    elif ending in (".csv", ".tsv", ".txt"):
        save_text(_rows(text), path)
    elif ending == ".xlsx":
        import openpyxl
        from openpyxl.styles import Alignment

        workbook = openpyxl.Workbook()
        sheet = workbook.worksheets[0]
        for row in _rows(text):
            sheet.append(row)
        for column in "ABCDEFGHIJ":
            sheet.column_dimensions[column].width = 26 if column == "B" else 20
        for cell in sheet["B"]:
            cell.alignment = Alignment(horizontal="left")
        with replacing(path) as draft:
            workbook.save(draft)
    else:
        raise InputError(f"{path}: a starter is a .toml, .json, .csv, .tsv, .txt or .xlsx file")


def _rows(text: str) -> list[list[Any]]:
    """The TOML as a table, with its comments: beside each setting, and under each table."""
    fields = tomllib.loads(text)
    comments = dict(re.findall(r"^(\w+) = .*? # (.*)", text, re.MULTILINE))
    rows: list[list[Any]] = []
    for line in text.partition("\n[[machines]]")[0].splitlines():
        name = line.partition(" = ")[0]
        if name not in fields:
            rows.append([line] if line else [])
            continue
        value = fields[name]
        if isinstance(value, dict):  # shifts by day; or by item, which the machines' table holds
            rows += [[name, days, *spans] for days, spans in value.items() if name == "shifts"]
            continue
        if isinstance(value, list):
            value = value[0] if len(value) == 1 else ", ".join(map(str, value))
        rows.append([name, value, *([f"# {comments[name]}"] if name in comments else [])])
    orders = fields.get("orders", [])
    items = list(dict.fromkeys(order["item"] for order in orders))
    for table in [machine_table(fields, items), *([order_table(orders)] if orders else [])]:
        notes = [[f"# {name}: {comments[name]}"] for name in table[0] if name in comments]
        rows += [*table, [], *notes, []]
    return rows[:-1]
