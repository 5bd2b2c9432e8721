"""Write a result in the form that a file's ending names."""

from functools import partial
from pathlib import Path

import numpy as np

from ...data import InputError
from ...data.files import never_a_formula, require_writable, write_csv
from ...solvers import Result
from ..noise import operations_frame
from ..wording import printable
from .latex import write_latex
from .webpage import write_webpage
from .workbook import write_workbook

__all__ = ["write_report"]


def write_report(result: Result, path: str | Path) -> None:
    """Write a report, whole or not at all.

    Args:
        result: What to report. A .csv needs one that has a schedule.
        path: Its ending chooses the format: .json, .csv, .xlsx, .html or .tex.
    """
    path = Path(path)
    require_report_file(path)
    _WRITERS[path.suffix.lower()](result, path)


def require_report_file(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: a report is saved as {', '.join(_WRITERS)}")
    require_writable(path)


def _write_csv(result: Result, path: Path) -> None:
    frame = operations_frame(result)
    for names in frame.columns.intersection(["machine", "order_name", "item"]):
        frame[names] = frame[names].map(lambda name: never_a_formula(printable(name)))
    text = frame.to_csv(
        index=False,
        date_format="%Y-%m-%dT%H:%M:%S",
        float_format=partial(np.format_float_positional, trim="0"),
    )
    write_csv(path, text)


_WRITERS = {
    ".json": Result.save,
    ".csv": _write_csv,
    ".xlsx": write_workbook,
    ".html": write_webpage,
    ".tex": write_latex,
}
