"""Open a saved result or an outside solver's .sol, and check it."""

from pathlib import Path

from ..data import InputError
from ..model.editing.edits import unchecked
from ..reports.terminal import narrow_console
from ..reports.wording import headline, printable
from ..solvers import Result, read_solution
from ..solvers.resultfile import read_result
from .command import keeping_stdout_clean
from .flags import EditFlags


def open_saved(path: Path, edit: EditFlags) -> tuple[Result, list[str]]:
    """The result in `path`, and what is wrong with its schedule."""
    if path.suffix.lower() == ".sol":
        with keeping_stdout_clean():
            return read_solution(path, **edit.keywords()), []
    if edit.extend or edit.parameters:
        flag = "--extend" if edit.extend else "--set"
        raise InputError(f"{flag}: is for a .sol file; a saved result names what its edit replaced")
    result, violations = read_result(path)
    return result, [str(violation) for violation in violations]


def print_check(path: Path, edit: EditFlags) -> bool:
    """Say whether `path` holds a valid schedule, and return that."""
    result, faults = open_saved(path, edit)
    if faults:
        lines = [f"{path} fails the check:", *(f"  {fault}" for fault in faults)]
    elif result.schedule is None:
        lines = [f"{path} holds no schedule; its status is {result.status}.", *result.warnings]
    else:
        lines = [f"{path} passes the check: {headline(result)}."]
        if result.edited and not edit.extend:
            skipped = ", ".join(sorted(unchecked(result.replaced) - {"flow_time"}))
            lines.append(
                "The constraints that its edit added were checked when it was solved, and not now."
                + (f" Nor were those that it replaced: {skipped}." if skipped else "")
            )
        if path.suffix.lower() == ".sol":  # a saved result's were given when it was solved
            lines += [f"Warning: {warning}" for warning in result.warnings]
    for line in lines:
        narrow_console().print(printable(line))
    return result.schedule is not None and not faults
