"""The cells of a shop that nothing has read. Most get a warning; some are too likely to matter."""

import re
from collections.abc import Collection

from ..dates import plain_text
from ..machine import Machine
from ..tables import IGNORE
from ..tables.cells import Line, Sheet, area, filled, has_figure, quoted
from ..tables.choices import flag
from ..tables.ledger import Ledger
from ..tables.values import time_of_day
from . import hours
from .items import refuse_items_among
from .settings import SETTINGS, Setting, find_settings, fits

MISSPELT_LABEL = 0.8  # labels are short, and one wrong letter in five is a slip
_CLOSING = (
    r"\b(clos(es|ed|ures?|ing)|opens|shift (start|end)s?|shut ?downs?|holidays?|over ?time|lunch|"
    r"breaks?|stock ?tak(e|ing)|half[ -]days?|days? off|off days?|no (work|production|shifts?))\b"
)
_AMOUNTS = {
    "shifts": r"\b(hours|hrs|shifts) ?(per|a|/) ?(day|shift|week)\b|\bshift length\b",
    "workdays": r"days ?(per|a|/) ?week\b",
}
_EXCEPTING = r"\b(off|only|except|not?|works?|working|open|until|short|early|half|hours|shifts?)\b"


def rows_of_settings(rows: list[Line]) -> set[int]:
    """The numbers of the rows that cannot be machines, since they are settings or seem to be."""
    settings = filter(_has_a_fitting_value, find_settings(rows))
    taken = {cell.position for setting in settings for cell in setting.with_label}
    found = set()
    for cells in filter(None, map(filled, rows)):
        rest = [cell for cell in cells if cell.position not in taken and not cell.merged]
        is_setting = cells[0].position in taken and not has_figure(rest)
        label = plain_text(cells[0].text)
        may_be_hours = not has_figure(cells) or re.fullmatch(f"{_CLOSING}|{hours.WEEKDAY}", label)
        if is_setting or (may_be_hours and hours.has_span(hours.as_text(cells))):
            found.add(cells[0].row)
    return found


def explain(ledger: Ledger, given: Collection[str], ordered: list[str], cells: Line) -> str:
    """Advice on the unread `cells` of one row, in a shop for which the keys `given` are known."""
    refuse_items_among(ledger, cells, ordered)
    label, where = cells[0], f"{area(cells)} ({quoted(cells)})"
    sheet = next(sheet for sheet in ledger.sheets if sheet.name == label.sheet)
    heading = SETTINGS.heading(label)
    name = heading.column.name if heading else ""
    meant = name or _counted_by(label.text)
    lacks_hours = meant in ("shifts", "workdays") and meant not in given and len(cells) > 1
    if "start_date" in given and (lacks_hours or _would_change_calendar(cells, sheet)):
        raise ledger.error(
            f"{where} seems to belong to the calendar, and is not understood. Write it as in "
            "'shifts, 06:00-14:00', 'breaks, 12:00-12:30', 'workdays, mon-fri', "
            "'holidays, 2027-03-26' or, for all the hours of one day, 'shifts, sat, 08:00-11:00'. "
            + _flags(cells)
        )
    if heading:
        advice = " Give the hours, as in 12:00-12:30." if name in ("shifts", "breaks") else ""
        return f"It has no value that {name} takes.{advice}"
    if label.text in Machine.model_fields:
        return "It is a key of each machine, so make it a column of their table."
    guess = SETTINGS.likely_meant(label.text, MISSPELT_LABEL, keys_only=True)
    if guess is None or len(cells) < 2 or SETTINGS.is_word(label.text):
        return ""
    is_another_word = guess.name == "bundle"  # as Bundles is, which counts them
    if (fits(guess, cells[1]) and not is_another_word) or "_" in label.text:
        raise ledger.error(
            f"row {label.row}: unknown setting {label.text!r}; did you mean {guess.name}? "
            f"Give {flag(guess.name, label)} or {flag(IGNORE, label)}"
        )
    return f"Did you mean {guess.name}?"


def name_settings_elsewhere(ledger: Ledger, sheet_in_use: Sheet) -> None:
    for sheet in ledger.sheets:
        if sheet.name == sheet_in_use.name or sheet.hidden:
            continue
        settings = [each for each in find_settings(ledger.unread(sheet).rows) if each.cells]
        if names := ", ".join(dict.fromkeys(setting.name for setting in settings)):
            ledger.leave_out(
                [cell for each in settings for cell in each.with_label],
                f"{names} on the sheet {sheet.name!r} is left out; "
                "settings belong on the sheet of the machines.",
            )


def _counted_by(label: str) -> str:
    """The key of which a label such as "Hours per day" gives only an amount, if there is one."""
    return next((key for key, form in _AMOUNTS.items() if re.search(form, plain_text(label))), "")


def _has_a_fitting_value(setting: Setting) -> bool:
    """Or no value at all. A machine that is called Parts has neither."""
    column = setting.heading.column
    return column.kind == "list" or all(c.blank or fits(column, c) for c in setting.cells[:1])


def _would_change_calendar(cells: Line, sheet: Sheet) -> bool:
    """Whether there is a span of hours, a weekday by itself, or a day that is said to differ."""
    text = _text(cells)
    row, *next_rows = [filled(row) for row in sheet.rows if 0 <= row[0].row - cells[0].row <= 2]
    row_has_date = any(cell.is_date for cell in row)
    if hours.has_span(text):
        return True
    if re.search(_CLOSING, text):
        has_moment = any(cell.is_date or time_of_day(cell) for cell in cells)
        has_weekday = re.search(hours.WEEKDAY, _text(row)) and not row_has_date
        # A label such as Overtime tells what the hours beside it or under it are.
        labelled = row[1:] or [cell for line in next_rows for cell in line]
        labels_hours = cells == row[:1] and hours.has_span(_text(labelled))
        return has_moment or bool(has_weekday) or labels_hours
    only_explains = row_has_date or has_figure(c for c in row if c.column < cells[0].column)
    if only_explains or not re.search(hours.WEEKDAY, text):
        return False
    return any(hours.is_weekdays(c.text) for c in cells) or bool(re.search(_EXCEPTING, text))


def _text(cells: Line) -> str:
    return plain_text(hours.as_text(cells))


def _flags(cells: Line) -> str:
    """The flags that would give these cells a meaning, and the one to leave them out."""
    label, *values = cells
    names = []
    if hours.has_span(hours.as_text(cells)):
        names = [] if hours.is_hours(label) else ["breaks", "shifts"]
    elif any(cell.is_date for cell in values):
        names = ["holidays"]
    elif any(hours.is_weekdays(cell.text) for cell in values):
        names = ["days_off", "workdays"]
    flags = " or ".join(flag(name, label) for name in names)
    meanings = f"Or say what it is, with {flags}. " if flags else ""
    return f"{meanings}To leave it out, give {flag(IGNORE, label)}"
