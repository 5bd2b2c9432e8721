"""The account of a file: every cell that is not empty is applied, or named in a message."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from ..errors import InputError, warn
from . import IGNORE
from .cells import Cell, Line, Position, Sheet, area, filled, has_figure, quoted
from .measures import mentions_measure

MOST_NAMED = 10  # rows of a sheet that get a warning each; the rest share one


class Ledger:
    """A file's cells, and which of them have been accounted for.

    A reader enters a cell where it takes its value, or where it says why it does not. `close`
    names the rest. Only comments, and what the user has chosen to ignore, pass without a word.
    """

    def __init__(self, path: Path, sheets: list[Sheet]) -> None:
        self.path, self.sheets = path, sheets
        self.ignored: tuple[str, ...] = ()  # the areas of comments, and of what is to be ignored
        self._entered: set[Position] = set()
        self._advice: dict[Position, str] = {}
        self._applied: Line = []
        self._sheets_in_use: set[str] = set()

    def apply(self, cells: Iterable[Cell]) -> None:
        cells = filled(cells)
        self._enter(cells)
        self._applied += cells
        self._sheets_in_use.update(cell.sheet for cell in cells)

    def leave_out(self, cells: Iterable[Cell], message: str) -> None:
        """Account for `cells` by a warning that names them."""
        self._enter(cells)
        self.warn(message)

    def advise(self, cells: Iterable[Cell], advice: str) -> None:
        """What to say of `cells` if no later reader takes them."""
        self._advice |= {cell.position: advice for cell in cells}

    def ignore(self, cells: Iterable[Cell]) -> None:
        cells = filled(cells)
        self._enter(cells)
        self.ignored += (area(cells),) if cells else ()

    def warn(self, message: str) -> None:
        warn(f"{self.path}: {message}")

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def sheet_prefix(self, name: str) -> str:
        """What a message puts before a row or a cell, unless that is on the sheet in view."""
        return "" if name == self.sheets[0].name else f"sheet {name!r}, "

    def unread_sheets(self) -> list[Sheet]:
        """Those on which a table may stand."""
        return [self.unread(sheet) for sheet in self.sheets if sheet.rows and not sheet.hidden]

    def unread(self, sheet: Sheet) -> Sheet:
        """`sheet` as the next reader finds it: empty wherever a cell is accounted for."""
        if not self._entered:
            return sheet
        rows = [
            [cell.emptied() if cell.position in self._entered else cell for cell in row]
            for row in sheet.rows
        ]
        return replace(sheet, rows=rows)

    def close(self, explain: Callable[[Line], str] = lambda cells: "") -> None:
        """Name every cell that is not accounted for.

        `explain` is shown those of each row. It may add advice, or refuse the file.
        """
        self._name_what_is_unseen()
        for sheet in self.sheets:
            rows = [cells for row in self.unread(sheet).rows if (cells := self._to_name(row))]
            if not rows:
                continue
            if sheet.name not in self._sheets_in_use:
                advice = self._advice.get(rows[0][0].position) or f"It begins {quoted(rows[0])}."
                self.warn(f"the sheet {sheet.name!r} is left out. {advice}")
                continue
            messages = [self._left_out(cells, explain) for cells in rows]
            for message in messages[:MOST_NAMED]:
                self.warn(message)
            if rest := [cell for cells in rows[MOST_NAMED:] for cell in cells]:
                self.warn(f"{len(rest):,} more cells in {area(rest)} are left out.")

    def _enter(self, cells: Iterable[Cell]) -> None:
        self._entered.update(cell.position for cell in cells)

    def _to_name(self, row: Line) -> Line:
        """The cells of `row`, but for a comment that holds no number and says nothing of units."""
        cells = [cell for cell in filled(row) if not cell.merged]
        if is_ignored(cells):
            self.ignore(cells)
            return []
        before = without_comment(cells)
        comment = cells[len(before) :]
        if has_figure(comment) or any(mentions_measure(cell.text) for cell in comment):
            return cells
        self.ignore(comment)
        return before

    def _left_out(self, cells: Line, explain: Callable[[Line], str]) -> str:
        where = f"{self.sheet_prefix(cells[0].sheet)}{area(cells)} ({quoted(cells)})"
        if any(cell.struck for cell in cells):
            return f"{where} is struck through, and left out."
        if cells[0].is_comment:
            return f"{where} is a comment, and is not applied."
        advice = self._advice.get(cells[0].position) or explain(without_comment(cells))
        if not advice and any(mentions_measure(cell.text) for cell in cells):
            advice = "What it says of units is not applied; state them in the headings."
        return f"{where} is left out. {advice}".rstrip()

    def _name_what_is_unseen(self) -> None:
        """What a workbook shows or hides about the cells that were applied."""
        if hidden := [cell for cell in self._applied if cell.hidden]:
            self.warn(
                f"{area(hidden)} ({quoted(hidden)}) is hidden, and is read all the same. "
                "To leave it out, delete it."
            )
        for cell in self._applied:
            if cell.note and not cell.merged and mentions_measure(cell.note):
                note = " ".join(cell.note.split())[:60]
                self.warn(f"{cell.address}: the comment {note!r} is not applied.")


def is_ignored(cells: Line) -> bool:
    return any(cell.alias == IGNORE for cell in cells)


def without_comment(cells: Line) -> Line:
    """A comment runs from a cell that begins with # to the end of its row."""
    return list(takewhile(lambda cell: not cell.is_comment, cells))
