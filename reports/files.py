"""Write a result in the form that a file's ending names."""

from pathlib import Path

from ..data import InputError
from ..data.files import never_a_formula, require_writable, write_csv
from ..solvers import Result
from .webpage import write_webpage
from .wording import decimals, printable
from .workbook import write_workbook

__all__ = ["write_report"]


def write_report(result: Result, path: str | Path) -> None:
    """Write .json, .csv, .xlsx or .html, whole or not at all. A .csv needs a schedule."""
    path = Path(path)
    require_report_file(path)
    _WRITERS[path.suffix.lower()](result, path)


def require_report_file(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: a report is saved as {', '.join(_WRITERS)}")
    require_writable(path)


def _write_csv(result: Result, path: Path) -> None:
    frame = result.schedule_frame()
    frame["machine"] = frame["machine"].map(lambda name: never_a_formula(printable(name)))
    frame = frame.round(max(decimals(frame["duration"].median(), 8), 8))  # drops a solver's noise
    write_csv(path, frame.to_csv(index=False))


_WRITERS = {
    ".json": Result.save,
    ".csv": _write_csv,
    ".xlsx": write_workbook,
    ".html": write_webpage,
}
