"""A result as an .xlsx workbook: summary, schedule and search."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..data.files import replacing
from ..solvers import Result
from .wording import decimals, facts, printable


def write_workbook(result: Result, path: Path) -> None:
    import openpyxl
    from openpyxl.styles import Alignment

    workbook = openpyxl.Workbook()
    summary = workbook.worksheets[0]
    summary.title = "summary"
    figures = ("status", "batches", "flow_time", "lower_bound")
    rows = [(name, getattr(result, name)) for name in figures if getattr(result, name) is not None]
    rows += [("", None), *facts(result), *(("Warning", warning) for warning in result.warnings)]
    _fill(summary, rows)
    summary.column_dimensions["A"].width, summary.column_dimensions["B"].width = 16, 90
    for cell in summary["B"]:
        cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)

    frames = {"schedule": result.schedule_frame()} if result.schedule else {}
    for title, frame in (frames | {"search": result.search_frame()}).items():
        sheet = workbook.create_sheet(title)
        _fill(sheet, [tuple(frame.columns), *frame.itertuples(index=False)])
        _format_table(sheet)
    with replacing(path) as draft:
        workbook.save(draft)


def _fill(sheet: Any, rows: Iterable[tuple[Any, ...]]) -> None:
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, str):
                sheet.cell(row, column, printable(value)).data_type = "s"  # never a formula
            elif value is not None and not math.isnan(value):
                sheet.cell(row, column, value)


def _format_table(sheet: Any) -> None:
    from openpyxl.styles import Font

    sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
    for heading, *cells in sheet.iter_cols():
        heading.font = Font(bold=True)
        texts = [cell.value for cell in (heading, *cells) if isinstance(cell.value, str)]
        sheet.column_dimensions[heading.column_letter].width = min(max(*map(len, texts), 9) + 4, 50)
        fractions = [cell for cell in cells if isinstance(cell.value, float)]
        places = decimals(max((abs(cell.value) for cell in fractions), default=0), 4)
        for cell in fractions:
            cell.number_format = "#,##0." + "0" * min(max(places, 2), 8)
