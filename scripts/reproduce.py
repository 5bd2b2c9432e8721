"""`flowbatch reproduce`: solve for the paper's tables, print them, and draw its figures."""

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from rich.console import Console

from ..data import InputError, paper_instance
from ..data.files import write_csv
from ..data.paper import DATA_SETS
from ..model import (
    break_even_part,
    deterioration_time,
    fastest_part,
    learning_time,
    part_time,
)
from ..model.parameters import shop_of
from ..reports import gantt_chart, search_chart
from ..reports.figures import BLUE, ORANGE, RED, new_figure, save_chart
from ..reports.terminal import narrow_console, table
from ..solvers import Result, solve
from .command import say
from .comparison import Entry, table_1, table_2, table_3

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXAMPLE = 12  # the data set of Tables 2 and 3


def reproduce_paper(out: Path | None) -> bool:
    """Print the comparison, and return whether every difference is a known one."""
    if out is not None:
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{out}: cannot make this folder: {error.strerror}") from error
    results = {}
    for number in DATA_SETS:
        say(f"Solving data set {number} of {len(DATA_SETS)}")
        results[number] = _uninterrupted(solve(paper_instance(number), search="algorithm1"))
    example = results[EXAMPLE]
    lifted = _uninterrupted(
        solve(example.instance, batches=1, extend=lambda m: m.time_zero.deactivate())
    )
    tables = [table_1(results), table_2(example, lifted), table_3(example.schedule)]

    console = narrow_console()
    _print_table_1(console, tables[0])
    _print_table_2(console, tables[1])
    _print_table_3(console, tables[2])
    agrees = _print_verdict(console, [entry for entries in tables for entry in entries])
    if out is not None:
        _write(out, tables, example)
    return agrees


def _uninterrupted(result: Result) -> Result:
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result


def _ours(entry: Entry, places: int) -> str:
    return "none" if entry.ours is None else f"{entry.ours:,.{places}f}"


def _flow_cells(entry: Entry) -> list[str]:
    difference = "" if entry.ours is None else f"{entry.difference:+z,.2f}"
    return [f"{entry.paper:,.1f}", _ours(entry, 2), difference]


def _mark(*entries: Entry) -> str:
    return min((entry.verdict for entry in entries if entry.verdict != "agrees"), default="")


def _print_table_1(console: Console, entries: list[Entry]) -> None:
    rows = [
        [str(n.row), str(n.paper), _ours(n, 0), *_flow_cells(f), _mark(n, f)]
        for n, f in zip(entries[::2], entries[1::2], strict=True)
    ]
    console.print("Table 1. The best N and F of each data set\n", style="bold")
    console.print(table(["Set", "N paper", "N ours", "F paper", "F ours", "Difference", ""], rows))


def _print_table_2(console: Console, entries: list[Entry]) -> None:
    rows = [[str(entry.row), *_flow_cells(entry), _mark(entry)] for entry in entries]
    console.print(f"\nTable 2. F for each N of data set {EXAMPLE}\n", style="bold")
    console.print(table(["N", "F paper", "F ours", "Difference", ""], rows))
    console.print("N = 1 cannot meet the due date; as in the paper, it is solved with (21) lifted.")


def _print_table_3(console: Console, entries: list[Entry]) -> None:
    console.print(f"\nTable 3. The schedule of data set {EXAMPLE}: paper / ours", style="bold")
    for kinds in (("Q", "B"), ("First",), ("Last",)):
        chosen = [entry for entry in entries if entry.quantity.startswith(kinds)]
        names = list(dict.fromkeys(entry.quantity for entry in chosen))
        rows = []
        for first in range(0, len(chosen), len(names)):
            row = chosen[first : first + len(names)]
            cells = [
                f"{e.paper:,} / {_ours(e, 1)}"
                if e.quantity[0] == "B"
                else f"{e.paper:.2f} / {_ours(e, 3)}"
                for e in row
            ]
            rows.append([str(row[0].row), *cells, _mark(*row)])
        worst = (max(abs(e.difference) for e in chosen if e.quantity == name) for name in names)
        rows.append(["Diff ≤", *(f"{difference:.3f}" for difference in worst), ""])
        console.print()
        console.print(table(["Batch", *names, ""], rows))
    console.print("Digits name the machine. The paper's Q row, printed in reverse, is turned.")


def _print_verdict(console: Console, entries: list[Entry]) -> bool:
    console.print()
    for entry in entries:
        if entry.verdict == "known" and entry.known:
            console.print(f"Known: Table {entry.table}, row {entry.row}: {entry.known.note}.")
    counts = [entry.verdict == "agrees" for entry in entries if entry.quantity == "N"]
    unknown = sum(entry.verdict == "DIFFERS" for entry in entries)
    ending = f"{unknown} values differ for no known reason" if unknown else "no other differences"
    console.print(f"{sum(counts)} of {len(counts)} N* agree; {ending}.", style="bold")
    return not unknown


def _write(out: Path, tables: list[list[Entry]], example: Result) -> None:
    for number, (entries, heading) in enumerate(
        zip(tables, ("data_set", "batches", "batch"), strict=True), 1
    ):
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([heading, "quantity", "paper", "ours", "difference", "verdict"])
        writer.writerows(
            [e.row, e.quantity, e.paper, e.ours, e.difference, e.verdict] for e in entries
        )
        write_csv(out / f"table{number}.csv", text.getvalue())
    save_chart(_figure_1(example), out / "figure1.png")
    if example.schedule is not None:
        save_chart(gantt_chart(example), out / "figure4.png")
        save_chart(search_chart(example), out / "flow-time-by-batches.png")
    say(f"Wrote the tables and figures to {out}")


def _figure_1(example: Result) -> "Figure":
    """The time of each part on the example's first machine."""
    station = shop_of(example.instance).stations[0, 0]
    t, ell, delta = station.unit_time, station.learning, station.deterioration
    lowest, back = fastest_part(ell, delta), break_even_part(ell, delta)
    assert back is not None
    x = np.geomspace(1, 1.15 * back, 400)
    figure, (axes,) = new_figure(8, 4.5)
    axes.plot(x, part_time(x, t, ell, delta), color=BLUE, lw=2, label="both (3)")
    axes.plot(x, learning_time(x, t, ell), color="grey", ls="--", label="learning (1)")
    axes.plot(x, deterioration_time(x, t, delta), color=ORANGE, ls="--", label="deterioration (2)")
    axes.axhline(t, color="grey", lw=0.8, ls=":")
    for name, part in ((r"$x_{\min}$", lowest), ("$r$", back)):
        point = (part, float(part_time(part, t, ell, delta)))
        axes.plot(*point, "o", color=RED)
        axes.annotate(f"{name} = {part:.2f}", point, xytext=(6, -15), textcoords="offset points")
    axes.set(xlabel="Part x", ylabel="Time of the part", ylim=(0, 1.5 * t))
    axes.set_title(f"Part time for t = {t:g}, ℓ = {ell:g}, δ = {delta:g}", loc="left")
    axes.legend(frameon=False, loc="upper center", ncols=3)
    return figure
