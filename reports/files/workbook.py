"""A result as an .xlsx workbook. It opens on the plan, and has a sheet for each station."""

import re
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...data.files import replacing
from ...model import Schedule
from ...solvers import Result
from ..noise import operations_frame, own_values
from ..orders import order_times, orders_table
from ..stations import bundles
from ..wording import facts, headline, plan_facts, printable
from ..wording.due_dates import due_flags
from ..wording.times import Times
from ..wording.words import Facts, decimals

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

    plan = [("Plan", headline(result)), *_order_lines(result), *plan_facts(result)]
    lines = [*plan, *warnings, gap, *facts(result)]
    workbook.active = _add_lines(workbook, "plan", lines)
    workbook["plan"].sheet_view.tabSelected = True
    if result.schedule and result.instance.orders:
        _add_table(workbook, "orders", _orders(result.schedule))
    for name, values in (("parameters", result.parameters), ("values", own_values(result))):
        if values:
            cells = [
                (key, v if isinstance(v, int | float | None) else str(v))
                for key, v in values.items()
            ]
            _add_table(workbook, name, pd.DataFrame(cells, columns=["name", "value"]))
    if result.schedule and operations is not None:
        machines = result.instance.machines
        for j, machine in enumerate(machines):
            work = _station(result.schedule, j, operations.iloc[j :: len(machines)])
            sheet = _add_table(workbook, _sheet_name(f"{j + 1} {machine.name}"), work)
            if result.instance.orders:
                _add_totals(sheet, work)
    with replacing(path) as draft:
        workbook.save(draft)


def write_table(path: Path, title: str, frame: "pd.DataFrame") -> None:
    """A workbook of one sheet."""
    import openpyxl

    workbook = openpyxl.Workbook()
    workbook.remove(workbook.worksheets[0])
    _add_table(workbook, title, frame)
    with replacing(path) as draft:
        workbook.save(draft)


def _order_lines(result: Result) -> Facts:
    """The table of orders as labelled lines; or, with no schedule, the flags for later dates."""
    if result.schedule is None:
        return [("Run again with", flags)] if (flags := due_flags(result)) else []
    table, lines = orders_table(result.schedule), []
    for name, *cells in table.rows:
        pairs = zip(table.headings[1:], cells, strict=True)
        lines.append((f"Order {name}", "; ".join(f"{h.lower()} {c}" for h, c in pairs if c)))
    return lines


def _orders(schedule: Schedule) -> "pd.DataFrame":
    import pandas as pd

    calendar, records = schedule.instance.calendar, []
    places = decimals(float(schedule.duration.mean()), 7)
    for order, batches, start, material, done in order_times(schedule):
        record = {"Order": order.name, "Item": order.item, "Parts": order.parts, "Batches": batches}
        times = {"Starts": start, "Material by": material, "Done": done, "Due": order.due_date}
        for name, time in times.items():
            if calendar is None:
                record[Times(schedule).heading(name)] = round(time, places) + 0
            else:
                record[name] = (calendar.end_at if name in ("Done", "Due") else calendar.start_at)(
                    time
                )
        records.append(record)
    return pd.DataFrame(records)


def _station(schedule: Schedule, machine: int, rows: "pd.DataFrame") -> "pd.DataFrame":
    """One machine's `rows` under headings for people. Its last column is the work."""
    import pandas as pd

    heading, stations = Times(schedule).heading, schedule.formulation.stations
    names = {"No.": "order", "Order": "order_name", "Item": "item", "Parts": "size"}
    columns: dict[str, object] = {
        title: rows[name] for title, name in names.items() if name in rows
    }
    if schedule.instance.bundle:
        columns["Bundles"] = bundles(schedule)
    if stations.operators[machine].max() > 1:
        columns["Operators"] = stations.operators[machine, ::-1].astype(int)
    if "start_at" in rows:
        columns |= {"Set-up": rows["setup_at"], "Start": rows["start_at"], "End": rows["end_at"]}
    else:
        setups = (rows["start"] - rows["setup"]).round(decimals(rows["duration"].median(), 7)) + 0
        times = {"Set-up": setups, "Start": rows["start"], "End": rows["end"]}
        columns |= {heading(name): values for name, values in times.items()}
    if stations.transfer_time[machine].any():
        columns[heading("Transfer")] = stations.transfer_time[machine, ::-1]
    return pd.DataFrame(columns | {heading("Work"): rows["duration"]}).dropna(axis=1, how="all")


def _add_totals(sheet: Any, station: "pd.DataFrame") -> None:
    """The parts and the work of each order and of all, below the rows that the filter covers."""
    from openpyxl.styles import Font

    work = station.columns[-1]
    sums = station.groupby(["Order", "Item"], sort=False)[["Parts", work]].sum().reset_index()
    totals = [*sums.to_dict("records"), {"Order": "all", **sums[["Parts", work]].sum()}]
    last_row = sheet[sheet.max_row]
    for row, total in enumerate(totals, sheet.max_row + 2):
        _write_row(sheet, row, ["Total", *map(total.get, station.columns[1:])])
        for cell, above in zip(sheet[row], last_row, strict=True):
            cell.font, cell.number_format = Font(bold=True), above.number_format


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


def _add_table(workbook: Any, title: str, frame: "pd.DataFrame") -> Any:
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
    return sheet


def _add_sheet(workbook: Any, title: str, rows: Iterable[tuple[Any, ...]]) -> Any:
    """A sheet that prints one page wide, under its name."""
    sheet = workbook.create_sheet(title)
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.oddHeader.left.text, sheet.oddHeader.right.text = "&A", "&P / &N"
    for row, values in enumerate(rows, 1):
        _write_row(sheet, row, values)
    return sheet


def _write_row(sheet: Any, row: int, values: Iterable[Any]) -> None:
    import pandas as pd

    for column, value in enumerate(values, 1):
        if isinstance(value, str):
            sheet.cell(row, column, printable(value)).data_type = "s"  # never a formula
        elif not pd.isna(value):
            sheet.cell(row, column, value)
