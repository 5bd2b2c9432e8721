"""Which lines under a header may be entries. The others stay unread, for the ledger to name."""

import re

from .cells import Line, filled, has_figure
from .layout import Layout
from .ledger import Ledger, is_ignored
from .vocabulary import Rank, Vocabulary


def entry_lines(ledger: Ledger, layout: Layout, vocabulary: Vocabulary) -> list[Line]:
    """The lines up to the header of a second table, without comments and notes."""
    headers = [_texts(line) for line in (layout.above, layout.header, *layout.under)]
    lines = [[layout.header, *layout.under][-1], *layout.body, []]
    entries: list[Line] = []
    for before, line, after in zip(lines, lines[1:], lines[2:], strict=False):
        cells = [cell for cell in filled(line) if cell.merged != "down"]
        if not cells or _is_a_comment(cells) or is_ignored(cells):
            continue
        repeats_header = _texts(line) in headers
        if repeats_header and (not entries or len(filled(before)) > 1):
            ledger.apply(line)  # with no gap or title before it, it only begins a new page
        elif repeats_header or _is_another_header(before, line, after, entries, vocabulary):
            advice = "It begins a second table. If that goes on with the first, delete its header."
            ledger.advise(line, advice)
            break
        elif not _is_footnote(before, line, entries):
            entries.append(line)
    return entries


def _is_a_comment(cells: Line) -> bool:
    """A line that begins with #, unless that only numbers an entry, as in "# 3, 10, 2.5"."""
    is_numbered = re.fullmatch(r"#\s*(\d.*)?", cells[0].text) and has_figure(cells)
    return cells[0].is_comment and not is_numbered


def _texts(line: Line) -> list[str]:
    return [cell.text for cell in line]


def _is_another_header(
    before: Line, line: Line, after: Line, entries: list[Line], vocabulary: Vocabulary
) -> bool:
    if has_figure(line):
        return False
    headings = [heading for cell in line if (heading := vocabulary.heading(cell))]
    if set(vocabulary.required) <= {h.column.name for h in headings if h.rank != Rank.FALLBACK}:
        return True
    return _is_footnote(before, line, entries) and len(filled(line)) > 1 and has_figure(after)


def _is_footnote(before: Line, line: Line, entries: list[Line]) -> bool:
    """Words after a gap; unlike a machine whose times are both "tbd", or both an error."""
    if not entries or filled(before) or has_figure(line):
        return False
    has_stamp = any(
        cell.is_date and last.is_date for cell, last in zip(line, entries[-1], strict=True)
    )
    texts = [cell.text for cell in line if not cell.blank]
    has_error = any(text.startswith(("#", "=")) for text in texts)
    return bool(texts) and len(set(texts)) == len(texts) and not (has_stamp or has_error)
