"""The `flowbatch` command. Each subcommand imports what it needs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

from .command import FOUND, INTERRUPTED, NONE_FOUND, command, keeping_stdout_clean, say
from .flags import (
    BatchSequence,
    EditFlags,
    ModelFlags,
    OutputFlags,
    ShopFlags,
    SolverFlags,
    Source,
    SweepFlags,
    parse_columns,
    parse_sequence,
    parse_sizes,
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
SavedResult = Annotated[
    Path, typer.Argument(help="A saved .json result, or the .sol for an exported .nl.")
]


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"flowbatch {version('flowbatch')}")
        raise typer.Exit


@app.callback()
def flowbatch(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version)
    ] = False,
) -> None:
    """Split parts into batches, and time them back from a due date. Try: solve paper:12

    Exit codes: 0 a schedule, 1 none found, 2 bad input, 130 interrupted.
    """


@app.command()
@command
def solve(
    source: Source,
    shop: ShopFlags,
    model: ModelFlags,
    solver: SolverFlags,
    output: OutputFlags,
    sequence: BatchSequence = None,
) -> int:
    """Find the batches and their times."""
    instance = shop.load_for_any_date(source) if shop.earliest else shop.load(source)
    from .. import solvers
    from .output import deliver, require_outputs
    from .progress import progress

    require_outputs(output, source)
    with progress(solver.verbose) as show:
        keywords = model.keywords() | solver.keywords()
        keywords["sequence"] = parse_sequence(sequence)
        if shop.earliest:
            keywords["due_date"] = "earliest"
        result = solvers.solve(instance, progress=show, **keywords)
    return deliver(result, output)


@app.command()
@command
def evaluate(
    source: Source,
    sizes: Annotated[
        str, typer.Option(help="In the order made; 24x50 is 24 batches of 50.", metavar="20,20,14")
    ],
    shop: ShopFlags,
    model: ModelFlags,
    solver: SolverFlags,
    output: OutputFlags,
    sequence: BatchSequence = None,
) -> int:
    """Time given batches, and show what the optimum would save."""
    given, instance = parse_sizes(sizes), shop.load(source)
    from .. import solvers
    from .output import deliver, require_outputs
    from .progress import progress

    require_outputs(output, source)
    with progress(solver.verbose) as show:
        keywords = model.keywords() | solver.keywords()
        keywords["sequence"] = parse_sequence(sequence)
        result = solvers.evaluate(instance, given, progress=show, **keywords)
    return deliver(result, output)


@app.command()
@command
def init(
    file: Annotated[Path, typer.Argument(help="A new .toml, .json, .csv or .xlsx file.")],
    orders: Annotated[
        bool, typer.Option("--orders", help="With an order book, and times by item.")
    ] = False,
) -> int:
    """Write a commented starter for your own shop."""
    from ..data.starter import write_starter

    write_starter(file, orders)
    say(f"Wrote {file}. Put in your own numbers, then: flowbatch solve {file}")
    return FOUND


@app.command()
@command
def fit(
    timings: Annotated[
        Path, typer.Argument(help="A .csv or .xlsx of time, and machine, item, part, break_before.")
    ],
    into: Annotated[
        str | None, typer.Option(help="A shop to copy with the fitted values.", metavar="SHOP")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Where the copy goes.", metavar="NEW")] = None,
    plot: Annotated[
        Path | None,
        typer.Option(help="Draw readings and curves: .png, .svg or .pdf.", metavar="FILE"),
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the fit as JSON.")] = False,
    encoding: Annotated[
        str | None, typer.Option(help="The timings' text encoding.", metavar="NAME")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(help="What a column holds, as in time=Observed.", metavar="KEY=HEADING"),
    ] = None,
) -> int:
    """Estimate learning and forgetting from stopwatch readings."""
    from .fit import run_fit

    return run_fit(timings, into, out, plot, json, encoding, parse_columns(column))


@app.command()
@command
def report(file: SavedResult, output: OutputFlags, edit: EditFlags) -> int:
    """Report and draw a saved result again, without solving."""
    from .output import deliver, require_outputs
    from .saved import open_saved

    require_outputs(output, file)
    result, faults = open_saved(file, edit)
    for fault in faults:
        say(f"{file} fails the check: {fault}")
    if faults:
        return NONE_FOUND
    deliver(result, output)
    return FOUND if result.schedule else NONE_FOUND


@app.command()
@command
def check(
    file: Annotated[str, typer.Argument(help="A shop, timings, a saved .json result or a .sol.")],
    shop: ShopFlags,
    edit: EditFlags,
) -> int:
    """Show how a shop or timings are read, or check a saved result against the equations."""
    from .check import run_check

    return run_check(file, shop, edit)


@app.command()
@command
def show(source: Source, shop: ShopFlags, model: ModelFlags) -> int:
    """List the model's components, with their equation numbers and meanings."""
    instance = shop.load(source)
    from ..model import build_model
    from ..model.editing.edits import apply_edit
    from ..model.editing.extension import bind
    from ..reports.listings import print_components

    with keeping_stdout_clean():
        given, few = model.keywords(), max(min(3, instance.max_batches), instance.min_batches)
        batches = few if model.batches is None else model.batches
        built = build_model(instance, batches, forgetting=given["forgetting"])
        edit = apply_edit(built, bind(given["extend"], given.get("parameters")))
    print_components(built, instance.formulation, edit)
    return FOUND


@app.command()
@command
def export(
    source: Source,
    out: Annotated[Path, typer.Option(help="A .nl, .lp, .gms, .bar or .tex.", metavar="FILE")],
    shop: ShopFlags,
    model: ModelFlags,
    solver: SolverFlags,
    sequence: BatchSequence = None,
    names: Annotated[
        bool,
        typer.Option(help="Write .row and .col beside an .nl. Some Couenne builds abort on them."),
    ] = True,
) -> int:
    """Write the model of the best N, or of --batches or --sequence, for a solver or a paper."""
    instance = shop.load(source)
    from .. import solvers
    from ..reports.listings import print_export
    from .progress import progress

    with progress(solver.verbose) as show:
        keywords = model.keywords() | solver.keywords()
        keywords["sequence"] = parse_sequence(sequence)
        done = solvers.export(instance, out, names=names, progress=show, **keywords)
    print_export(done)
    if done.result.status == "interrupted":
        return INTERRUPTED
    return FOUND if done.files else NONE_FOUND


@app.command("solvers")
@command
def list_solvers() -> int:
    """Show the solvers that are here, and how to get the rest."""
    from ..reports.listings import print_solvers

    print_solvers()
    return FOUND


@app.command()
@command
def sweep(
    sources: Annotated[list[str], typer.Argument(help="Files, paper:1 to 16, or paper:all.")],
    study: SweepFlags,
    shop: ShopFlags,
    model: ModelFlags,
    solver: SolverFlags,
    sequence: BatchSequence = None,
) -> int:
    """Solve many instances in parallel, and write one row for each."""
    from .sweep import run_sweep
    from .sweep_plan import plan_sweep

    jobs = plan_sweep(sources, study.vary or [], shop, model, solver, parse_sequence(sequence))
    return run_sweep(jobs, study, shop.orders)


@app.command()
@command
def reproduce(
    out: Annotated[
        Path | None, typer.Option(help="Write the tables and figures here.", metavar="DIR")
    ] = None,
) -> int:
    """Solve for the paper's Tables 1 to 3, and compare. Exits 1 on an unknown difference."""
    from .reproduce import reproduce_paper

    return FOUND if reproduce_paper(out) else NONE_FOUND
