"""Write a machine table: afresh, or as a copy of one with some cells changed."""

import csv
import io
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..by_item import ALL
from ..changes import Changes
from ..files import WORKBOOK_ENDINGS, as_typed, never_a_formula, write_csv
from ..settling import BY_ITEM_KEYS
from ..tables.cells import Cell, filled
from ..text import read_text
from ..units import Time, convert
from .reading import ShopTable

Edits = dict[tuple[int, int], Any]  # by row and column, counted from 1
Gap = tuple[int, int]  # the column before which new ones go, and their number


def write_table(fields: dict[str, Any], items: list[str], target: Path) -> None:
    """The settings, and under them the machines and any orders."""
    rows = [
        [key, *(value if isinstance(value, list) else [value])]
        for key, value in fields.items()
        if key not in ("machines", "orders") and value != [] and not isinstance(value, dict)
    ]
    rows += [[], *machine_table(fields, items)]
    if "orders" in fields:
        rows += [[], *order_table(fields["orders"])]
    if target.suffix.lower() in WORKBOOK_ENDINGS:
        import openpyxl

        workbook = openpyxl.Workbook()
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                _set(workbook.worksheets[0].cell(number, column), value)
        workbook.save(target)
    else:
        save_text(rows, target)


def machine_table(fields: dict[str, Any], items: list[str]) -> list[list[Any]]:
    """A row for each machine, or for each of its `items` if they differ on it.

    The rows of the first machine also hold the settings that are by item.
    """
    first, *others = fields["machines"]
    first = first | {key: fields[key] for key in BY_ITEM_KEYS if isinstance(fields.get(key), dict)}
    records = []
    for number, machine in enumerate([first, *others], 1):
        own_items = items if any(isinstance(value, dict) for value in machine.values()) else [None]
        for item in own_items:
            head = {"name": f"M{number}", "item": item} if items else {}
            values = {key: v.get(item) if isinstance(v, dict) else v for key, v in machine.items()}
            records.append(head | values)
    return _with_header(records)


def order_table(orders: list[dict[str, Any]]) -> list[list[Any]]:
    numbered = [{"name": number} | order for number, order in enumerate(orders, 1)]
    header, *rows = _with_header(numbered)
    return [["order", *header[1:]], *rows]


def _with_header(records: list[dict[str, Any]]) -> list[list[Any]]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    keys = [key for key in keys if any(record.get(key) is not None for record in records)]
    return [keys, *([record.get(key) for key in keys] for record in records)]


def rewrite_table(
    source: Path, shop: ShopTable, changes: Changes, bare: bool, target: Path
) -> list[str]:
    """Copy the table under `changes`, and return what the copy has lost.

    A change for an item that has no row of its own is not made.
    """
    edits, gap = _edits(shop, changes, bare)
    sheet = shop.machines.table.layout.sheet
    if sheet.name:
        return _rewrite_workbook(source, sheet.name, edits, gap, target)
    separator = sheet.separator
    mark = shop.machines.mark or ("," if separator == ";" else ".")
    text = io.StringIO(read_text(source))
    rows = list(csv.reader(text, delimiter=separator, skipinitialspace=True))
    for row in rows:
        if any(row[gap[0] - 1 :]):
            row[gap[0] - 1 : gap[0] - 1] = [""] * gap[1]
    for (number, column), value in edits.items():
        rows += [[] for _ in range(number - len(rows))]
        row = rows[number - 1]
        row += [""] * (column - len(row))
        row[column - 1] = _as_text(value, mark)
    save_text(rows, target, separator)
    return []


def _edits(shop: ShopTable, changes: Changes, bare: bool) -> tuple[Edits, Gap]:
    """The cells to write once the gap is made. New headings go after the last, or at the foot."""
    table, layout, edits = shop.machines, shop.machines.table.layout, Edits()
    new = {
        key: value
        for values in changes.machines.values()
        for key, value in values.items()
        if key not in table.headings and value is not None
    }
    labels = [
        *filled([layout.header, *layout.under][-1]),
        *(heading.cell for heading in table.headings.values()),
    ]
    label = table.headings["unit_time"].cell
    foot = max(line[0].row for line in layout.sheet.rows if filled(line)) + 1
    edge = max(cell.column for cell in labels) + 1
    beside = layout.sheet.rows[label.row - 1 : table.rows[-1].line[0].row]
    is_in_the_way = not layout.transposed and any(filled(row[edge - 1 :]) for row in beside)
    gap = (edge, len(new) if is_in_the_way else 0)
    lines = {key: (foot if layout.transposed else edge) + n for n, key in enumerate(new)}
    for key, line in lines.items():
        unit = f" ({new[key].unit})" if isinstance(new[key], Time) else ""
        edits[(line, label.column) if layout.transposed else (label.row, line)] = key + unit
    for cells, values in _changed_rows(shop, changes):
        for key, value in values.items():
            if isinstance(value, Time) and bare:
                with suppress(ValueError):
                    stated = table.headings[key].measure.unit if key in cells else None
                    value = convert(value, stated or value.unit)
            if key in cells:
                edits[cells[key].row, cells[key].column] = value
            elif value is not None:
                row, column = cells["unit_time"].row, cells["unit_time"].column
                edits[(lines[key], column) if layout.transposed else (row, lines[key])] = value
    row = foot + len(new) * layout.transposed
    for key, value in changes.settings.items():
        text = str(value).lower()
        if key in shop.settings:
            cell = shop.settings[key][0]
            whole = layout.sheet.rows[cell.row - 1][cell.column - 1].text  # perhaps with its label
            column = cell.column + gap[1] * (cell.column >= edge)
            edits[cell.row, column] = whole.replace(cell.text, text)
        else:
            row, column = row + 1, min(cell.column for cell in labels)
            edits |= {(row, column): key, (row, column + 1): text}
    return edits, gap


def _changed_rows(
    shop: ShopTable, changes: Changes
) -> Iterator[tuple[dict[str, Cell], dict[str, Any]]]:
    """The cells of each row that changes, and its new values."""
    for (place, item), values in changes.machines.items():
        for own_item, row in shop.rows[place].items():
            if item in (ALL, own_item):
                yield row.cells, values


def _as_text(value: Any, mark: str) -> str:
    """A cell of delimited text. 1.234 gets a further 0, lest it be taken for thousands."""
    if isinstance(value, str) and not value.endswith("%"):
        return value
    if value is None:
        return ""
    number = float(str(value)[:-1] if isinstance(value, str) else value)
    figures = f"{number:.6g}" if number < 1e5 else f"{number:.0f}"
    figures += "0" * (figures[-4:-3] == "." and "e" not in figures)
    words = "%" if isinstance(value, str) else f" {value.unit}" if isinstance(value, Time) else ""
    return figures.replace(".", mark) + words


def save_text(rows: list[list[Any]], target: Path, separator: str = "") -> None:
    separator = separator or ("," if target.suffix.lower() == ".csv" else "\t")
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(_as_safe_text, row) for row in rows)
    write_csv(target, text.getvalue())


def _as_safe_text(value: Any) -> Any:
    """A name such as =1+1 stays text. A number or a dash stays as it is."""
    if not isinstance(value, str) or Cell(value).is_figure or Cell(value).blank:
        return value
    return never_a_formula(as_typed(value))


def _rewrite_workbook(source: Path, name: str, edits: Edits, gap: Gap, target: Path) -> list[str]:
    import openpyxl

    macros = source.suffix.lower() == ".xlsm"
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        workbook = openpyxl.load_workbook(source, keep_vba=macros)
        saved = openpyxl.load_workbook(source, data_only=True)[name]
    sheet = workbook[name]
    # A formula would be saved with no value, which only a spreadsheet program can restore.
    formulas = [cell for cell in sheet._cells.values() if cell.data_type == "f"]
    for cell in formulas:
        cell.value = saved[cell.coordinate].value
    edge, count = gap
    if count:
        sheet.insert_cols(edge, count)
    for area in list(sheet.merged_cells.ranges):
        if area.min_col >= edge:
            area.shift(col_shift=count)
        if any(place in edits for place in area.cells):
            first = sheet.cell(area.min_row, area.min_col)
            sheet.unmerge_cells(area.coord)
            for row in range(area.min_row + 1, area.max_row + 1):
                below = sheet.cell(row, area.min_col, first.value)
                below.number_format = first.number_format
    for place, value in edits.items():
        _set(sheet.cell(*place), value)
    workbook.save(target)
    names = ", ".join(cell.coordinate for cell in formulas[:5]) + ", …" * (len(formulas) > 5)
    return [f"the formulas on {name!r} ({names}) are replaced by their values."] * bool(formulas)


def _set(cell: Any, value: Any) -> None:
    """Put `value` in a workbook's cell, under a format that adds nothing to its meaning."""
    cell.number_format = "General"
    if isinstance(value, Time):
        value, cell.number_format = float(value), f'General" {value.unit}"'
    elif isinstance(value, str) and value.endswith("%"):
        with suppress(ValueError):
            value, cell.number_format = float(value[:-1]) / 100, "0.0%"
    cell.value = value
    if isinstance(value, str):
        cell.data_type = "s"  # never a formula
