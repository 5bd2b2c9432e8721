"""Show on stderr how a search is getting on."""

import logging
import math
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..model import compiled
from ..reports.wording import number, printable
from ..reports.wording.objective import objective_of, stated
from ..solvers import Attempt
from .command import keeping_stdout_clean

QUIET_SECONDS = 5.0  # between the search's log lines where they pile up, as in a file


@contextmanager
def progress(verbose: bool) -> Iterator[Callable[[Attempt], None]]:
    """Show the package's log while the block runs, and yield the `progress` for `solve`."""
    line = ProgressLine(in_place=sys.stderr.isatty() and not verbose)
    log = logging.getLogger("flowbatch")
    level = log.level
    log.addHandler(line)
    log.setLevel(logging.INFO)
    try:
        with keeping_stdout_clean():
            yield line.show_attempt
    finally:
        log.removeHandler(line)
        log.setLevel(level)
        line.clear()


class ProgressLine(logging.Handler):
    """Lines on stderr. With `in_place`, as on a terminal, each one replaces the one before."""

    def __init__(self, in_place: bool) -> None:
        super().__init__()
        self.in_place = in_place
        self.began = self.last_shown = time.monotonic()
        self.width = 0  # of the line that is on the terminal

    def emit(self, record: logging.LogRecord) -> None:
        is_a_notice = record.levelno > logging.INFO or record.name == compiled.log.name
        if is_a_notice:
            self.clear()
            print(printable(record.getMessage()), file=sys.stderr, flush=True)
        elif self.in_place or time.monotonic() - self.last_shown >= QUIET_SECONDS:
            self._show(record.getMessage())

    def show_attempt(self, attempt: Attempt) -> None:
        text = f"N = {attempt.batches}: {attempt.status.replace('_', ' ')}"
        if attempt.flow_time is not None:
            text += f", F = {number(attempt.flow_time)}"
            if not math.isclose(objective_of(attempt) or 0, attempt.flow_time, rel_tol=1e-6):
                text += f", objective {stated(attempt)}"
        self._show(text)

    def clear(self) -> None:
        if self.width:
            print(f"\r{'':{self.width}}\r", end="", file=sys.stderr, flush=True)
            self.width = 0

    def _show(self, text: str) -> None:
        self.last_shown, text = time.monotonic(), printable(text)
        if not self.in_place:
            print(text, file=sys.stderr, flush=True)
            return
        text = f"{self.last_shown - self.began:.0f} s  {text}"
        text = text[: shutil.get_terminal_size().columns - 1]  # a line that wraps would stay
        print(f"\r{text:{self.width or 1}}", end="", file=sys.stderr, flush=True)
        self.width = len(text)
