"""From the settings that a sheet holds to the fields of an instance."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..dates import WEEK, parse_workdays, with_settled_dates
from ..orders import ORDER_KEYS
from ..shifts import shifts_by_day
from ..tables import IGNORE
from ..tables.cells import Line, area
from ..tables.choices import flag
from ..tables.ledger import Ledger
from ..tables.measures import Measure, measure_of
from ..tables.values import heading_doubt, value_of
from . import hours
from .settings import Setting


def by_name(ledger: Ledger, settings: list[Setting]) -> dict[str, list[Setting]]:
    """All the rows of each list; and of several for one value, that with the best label."""
    found: dict[str, list[Setting]] = {}
    for setting in settings:
        if hours.as_text(setting.cells):
            found.setdefault(setting.name, []).append(setting)
        elif all(cell.blank for cell in setting.cells):  # it says that there is none
            ledger.apply(setting.with_label)
    for name, rivals in found.items():
        rivals.sort(key=lambda setting: setting.heading.rank)
        best, *others = rivals
        if not others or best.heading.column.kind == "list":
            continue
        if others[0].heading.rank == best.heading.rank:
            label = others[0].heading.cell
            raise ledger.error(
                f"row {label.row}: {name}: has more than one value. To leave this one out, "
                f"give {flag(IGNORE, label.emptied())}"
            )
        for other in others:
            cells = other.with_label
            message = f"{area(cells)}: {other.heading.text!r} is left out, since {name} is given."
            ledger.leave_out(cells, message)
        found[name] = [best]
    return found


def read_settings(
    ledger: Ledger, settings: dict[str, list[Setting]], mark: str | None
) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, group in settings.items():
        for setting in group:
            where, doubts = f"row {setting.cells[0].row}: {name}", list[str]()
            try:
                if setting.heading.column.kind == "list":
                    fields[name] = fields.get(name, []) + _list(setting)
                else:
                    fields[name] = _value(setting, mark, doubts)
            except ValueError as error:
                raise ledger.error(f"{where}: {error}") from None
            ledger.apply(setting.with_label + _heads_in_use(setting))
            if doubt := heading_doubt(setting.heading):
                ledger.warn(f"{where}: {doubt}")
            for doubt in doubts:
                ledger.warn(f"{where}: {doubt}.")
    return with_settled_dates(fields)


def settle_workdays(ledger: Ledger, fields: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """Take `days_off` from `workdays`, and refuse hours for a day that is then not worked."""
    try:
        off = parse_workdays(fields.pop("days_off")) if "days_off" in fields else ()
    except ValueError as error:
        raise ledger.error(f"days_off: {error}") from None
    try:
        workdays = [day for day in parse_workdays(fields.get("workdays", WEEK)) if day not in off]
        if off:
            fields["workdays"] = workdays
        by_day = shifts_by_day(fields.get("shifts", []))
    except ValueError:
        return  # validation says what is amiss, unless a flag replaces it
    unworked = [day for day in WEEK if by_day.get(day) and day not in workdays]
    if unworked and not overrides.keys() & {"shifts", "workdays"}:
        with_them = ",".join(day for day in WEEK if day in workdays + unworked)
        raise ledger.error(
            f"{', '.join(unworked)} has hours of its own, but is no workday. Give "
            f"--workdays {with_them} if it is worked, or --workdays {','.join(workdays)} if not"
        )


def _heads_in_use(setting: Setting) -> Line:
    columns = {cell.column for cell in setting.cells}
    return [head for head in setting.range_heads if head.column in columns]


def _list(setting: Setting) -> list[str]:
    """A text for each row. A row that begins further right goes on with the one above it."""
    texts: list[str] = []
    margin = 0
    for row in filter(None, setting.rows):
        text = hours.as_text(row, setting.range_heads)
        if texts and row[0].column > margin:
            texts[-1] += f"; {text}"
        else:
            texts.append(text)
            margin = row[0].column
    return texts


def _value(setting: Setting, mark: str | None, doubts: list[str]) -> Any:
    heading, (cell, *rest) = setting.heading, setting.cells
    if cell.is_date and heading.column.kind in ("date", "moment"):
        return f"{cell.day} {hours.clock_text(rest[0])}" if rest else cell.value
    if heading.column.kind == "date":
        return cell.value
    if not rest and setting.following.text.isdigit():
        advice = "; for several orders, give a table with a row for each, not a column"
        raise ValueError("has more than one value" + advice * (setting.name in ORDER_KEYS))
    if rest:
        measure = measure_of(rest[0].text)
        if heading.measure not in (Measure(), measure):
            raise ValueError(f"{heading.text!r} and {rest[0].text!r} disagree")
        heading = replace(heading, measure=measure, text=rest[0].text)
    return value_of(cell, heading, mark, doubts)
