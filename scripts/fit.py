"""`flowbatch fit`: from stopwatch readings to a report, a chart and a shop."""

from pathlib import Path

from ..data import InputError
from ..data.copying import require_shop_file
from ..data.tables import Choices
from ..data.timings import divide_choices
from ..reports.figures import require_chart_file, save_chart
from ..reports.fits import fit_chart, print_fit
from ..solvers.fitting import fit
from .command import FOUND, say


def run_fit(
    timings: Path,
    into: str | None,
    out: Path | None,
    plot: Path | None,
    json: bool,
    encoding: str | None,
    columns: Choices,
) -> int:
    if (into is None) != (out is None):
        raise InputError("--into and --out go together: the shop to copy, and the new file")
    if into and out:
        require_shop_file(out, into, timings)
    if plot:
        require_chart_file(plot)
    for_timings, for_the_shop = divide_choices(columns) if into else (columns, {})
    fitted = fit(timings, encoding=encoding, column=for_timings)
    if json:
        print(fitted.to_json(), end="")
        for machine in fitted.machines:
            for warning in machine.warnings:
                say(f"Warning: {machine.readings.title}: {warning}")
    else:
        print_fit(fitted)
    if plot:
        save_chart(fit_chart(fitted), plot)
        say(f"Wrote {plot}")
    if into is not None and out:
        names = fitted.write_shop(into, out, column=for_the_shop)
        say(f"Wrote {out}, with new values for {', '.join(names)}. Next: flowbatch solve {out}")
    return FOUND
