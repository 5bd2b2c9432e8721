"""Deliver a result to the terminal and to files."""

from dataclasses import replace
from pathlib import Path

from ..data import InputError
from ..data.files import is_same_file
from ..reports import gantt_chart, part_time_chart, print_report, write_report
from ..reports.charts.part_times import why_no_part_times
from ..reports.figures import require_chart_file, save_chart
from ..reports.files import require_report_file
from ..solvers import Result
from .command import FOUND, INTERRUPTED, NONE_FOUND, say, unseen, warn_once
from .flags import OutputFlags


def require_outputs(flags: OutputFlags, source: str | Path) -> None:
    """Refuse files that could not be written, before the solve and not after it."""
    for path in flags.out or ():
        require_report_file(path)
        if is_same_file(path, source):
            raise InputError(f"{path}: this is the input, and would be overwritten")
    for chart in filter(None, (flags.gantt, flags.part_times)):
        require_chart_file(chart)


def deliver(result: Result, flags: OutputFlags) -> int:
    """Write the files and print the report, then return the exit code."""
    try:
        _write_files(result, flags)
    finally:  # a file that fails must not cost the result
        if flags.json:
            print(result.to_json(), end="")
            for warning in result.warnings:
                warn_once(warning)
        else:
            print_report(replace(result, warnings=unseen(result.warnings)), duals=flags.duals)
    if result.status == "interrupted":
        return INTERRUPTED
    return FOUND if result.schedule else NONE_FOUND


def _write_files(result: Result, flags: OutputFlags) -> None:
    charts = [(flags.gantt, gantt_chart), (flags.part_times, part_time_chart)]
    for path, draw in [*((path, None) for path in flags.out or ()), *charts]:
        if path is None:
            continue
        if result.schedule is None and (draw or path.suffix.lower() == ".csv"):
            say(f"{path} is not written, since there is no schedule.")
            continue
        if draw is part_time_chart and (reason := why_no_part_times(result)):
            say(f"{path} is not written. {reason}")
            continue
        if draw is None:
            write_report(result, path)
        else:
            save_chart(draw(result), path)
        say(f"Wrote {path}")
