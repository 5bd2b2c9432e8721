"""A result as an .xlsx workbook. It opens on the plan, and has a sheet for each station."""

import re
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...data.files import replacing
from ...solvers import Result
from ..noise import operations_frame, own_values
from ..wording import facts, headline, plan_facts, printable
from ..wording.words import decimals

if TYPE_CHECKING:
    import pandas as pd

_DATES = "ddd yyyy-mm-dd hh:mm:ss"


def write_workbook(result: Result, path: Path) -> None:
    import openpyxl
    import pandas as pd

    # Programs read summary, schedule and search, so whatever is newer comes after what they hold.
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.worksheets[0])
    names = ("status", "batches", "flow_time", "lower_bound")
    figures = [(name, getattr(result, name)) for name in names if getattr(result, name) is not None]
    gap, warnings = ("", None), [("Warning", warning) for warning in result.warnings]
    _add_lines(workbook, "summary", [*figures, gap, *facts(result), *warnings])
    operations = operations_frame(result) if result.schedule else None
    if operations is not None:
        _add_table(workbook, "schedule", operations)
    _add_table(workbook, "search", result.search_frame())

    lines = [("Plan", headline(result)), *plan_facts(result), *warnings, gap, *facts(result)]
    workbook.active = _add_lines(workbook, "plan", lines)
    workbook["plan"].sheet_view.tabSelected = True
    for name, values in (("parameters", result.parameters), ("values", own_values(result))):
        if values:
            cells = [
                (key, v if isinstance(v, int | float | None) else str(v))
                for key, v in values.items()
            ]
            _add_table(workbook, name, pd.DataFrame(cells, columns=["name", "value"]))
    if operations is not None:
        machines = result.instance.machines
        for j, machine in enumerate(machines):
            work = _station(operations.iloc[j :: len(machines)], result.instance.time_unit)
            _add_table(workbook, _sheet_name(f"{j + 1} {machine.name}"), work)
    with replacing(path) as draft:
        workbook.save(draft)


def _station(rows: "pd.DataFrame", unit: str | None) -> "pd.DataFrame":
    import pandas as pd

    unit = f" ({unit})" if unit else ""
    columns = {"Order": rows["order"], "Parts": rows["size"]}
    if "start_at" in rows:
        columns |= {"Set-up": rows["setup_at"], "Start": rows["start_at"], "End": rows["end_at"]}
    else:
        setups = (rows["start"] - rows["setup"]).round(decimals(rows["duration"].median(), 7)) + 0
        times = {"Set-up": setups, "Start": rows["start"], "End": rows["end"]}
        columns |= {name + unit: values for name, values in times.items()}
    return pd.DataFrame(columns | {f"Work{unit}": rows["duration"]}).dropna(axis=1, how="all")


def _sheet_name(name: str) -> str:
    """Excel takes 31 UTF-16 units, without some marks. The station's number keeps it unique."""
    allowed = re.sub(r"[\[\]:*?/\\]", " ", printable(name))
    return allowed.encode("utf-16-le")[:62].decode("utf-16-le", "ignore").rstrip("' ")


def _add_lines(workbook: Any, title: str, rows: list[tuple[str, Any]]) -> Any:
    from openpyxl.styles import Alignment, Font, PatternFill

    sheet = _add_sheet(workbook, title, rows)
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 16, 90
    for label, cell in sheet.iter_rows():
        label.alignment = cell.alignment = Alignment("left", "top", wrap_text=True)
        if label.value == "Warning":
            label.fill = cell.fill = PatternFill("solid", fgColor="FDE9C8")
        if label.value in ("Plan", "Warning"):
            label.font = cell.font = Font(bold=True)
    return sheet


def _add_table(workbook: Any, title: str, frame: "pd.DataFrame") -> None:
    from openpyxl.styles import Font

    sheet = _add_sheet(workbook, title, [tuple(frame.columns), *frame.itertuples(index=False)])
    sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
    sheet.print_title_rows, sheet.print_options.gridLines = "1:1", True
    for heading, *cells in sheet.iter_cols():
        heading.font = Font(bold=True)
        dates = [cell for cell in cells if isinstance(cell.value, datetime)]
        texts = [cell.value for cell in (heading, *cells) if isinstance(cell.value, str)]
        width = max(*map(len, texts), len(_DATES) - 2 if dates else 9)
        sheet.column_dimensions[heading.column_letter].width = min(width + 4, 50)
        for cell in dates:
            cell.number_format = _DATES
        fractions = [cell for cell in cells if isinstance(cell.value, float)]
        places = decimals(max((abs(cell.value) for cell in fractions), default=0), 4)
        for cell in fractions:
            cell.number_format = "#,##0." + "0" * min(max(places, 2), 8)


def _add_sheet(workbook: Any, title: str, rows: Iterable[tuple[Any, ...]]) -> Any:
    """A sheet that prints one page wide, under its name."""
    import pandas as pd

    sheet = workbook.create_sheet(title)
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.oddHeader.left.text, sheet.oddHeader.right.text = "&A", "&P / &N"
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, str):
                sheet.cell(row, column, printable(value)).data_type = "s"  # never a formula
            elif not pd.isna(value):
                sheet.cell(row, column, value)
    return sheet
