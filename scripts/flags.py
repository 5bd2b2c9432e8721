"""The flags that several commands share, in groups. Nothing heavy is imported here."""

import csv
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ..data import Instance


def flag(panel: str, meaning: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=meaning, rich_help_panel=panel, **more)


Source = Annotated[
    str, typer.Argument(help="A .toml, .json, .csv, .tsv, .txt or .xlsx file, or paper:1 to 16.")
]


@dataclass(frozen=True)
class ShopFlags:
    """These override the source."""

    formulation: Annotated[
        str | None, flag("Shop", "published, as-printed or physical.", metavar="NAME")
    ] = None
    parts: Annotated[int | None, flag("Shop", "The number of parts.", metavar="N")] = None
    due_date: Annotated[
        str | None,
        flag("Shop", "Such as 960, '16 h', '2027-03-05 12:00' or earliest.", metavar="TIME|DATE"),
    ] = None
    orders: Annotated[
        str | None, flag("Shop", "Take the order book from this file.", metavar="FILE")
    ] = None
    due: Annotated[
        list[str] | None,
        flag("Shop", "Another due date for an order; repeat for more.", metavar="NAME=DATE"),
    ] = None
    deterioration: Annotated[
        float | None, flag("Shop", "The deterioration rate.", metavar="RATE")
    ] = None
    min_batch: Annotated[float | None, flag("Shop", "The smallest batch.", metavar="SIZE")] = None
    max_batch: Annotated[float | None, flag("Shop", "The largest batch.", metavar="SIZE")] = None
    whole_parts: Annotated[
        bool | None, flag("Shop", "Whole sizes, or fractional ones.", "--whole-parts/--fractions")
    ] = None
    bundle: Annotated[int | None, flag("Shop", "Sizes are multiples of this.", metavar="N")] = None
    operators: Annotated[
        list[str] | None,
        flag("Shop", "A machine's crew, as in Sew=2; repeat for more.", metavar="MACHINE=N"),
    ] = None
    transfer_time: Annotated[
        list[str] | None,
        flag("Shop", "The time to the next machine; repeat for more.", metavar="MACHINE=TIME"),
    ] = None
    encoding: Annotated[str | None, flag("Shop", "The source's text encoding.", metavar="NAME")] = (
        None
    )
    column: Annotated[
        list[str] | None,
        flag("Shop", "What a table's column or row holds; repeat for more.", metavar="KEY=HEADING"),
    ] = None
    time_unit: Annotated[
        str | None, flag("Calendar", "Of bare numbers and results: s, min or h.", metavar="UNIT")
    ] = None
    start_date: Annotated[
        str | None, flag("Calendar", "Time zero, such as '2027-03-01 06:00'.", metavar="DATE")
    ] = None
    shifts: Annotated[
        str | None,
        flag(
            "Calendar", "Such as 06:00-14:30, or '06:00-14:30, fri 06:00-12:00'.", metavar="SPANS"
        ),
    ] = None
    breaks: Annotated[
        str | None, flag("Calendar", "Such as 09:00-09:15,12:00-12:30.", metavar="SPANS")
    ] = None
    workdays: Annotated[str | None, flag("Calendar", "Such as mon-fri.", metavar="DAYS")] = None
    holidays: Annotated[
        str | None, flag("Calendar", "Such as 2027-03-03,2027-03-26.", metavar="DATES")
    ] = None
    forget_when_closed: Annotated[
        bool | None,
        flag(
            "Calendar",
            "Whether operators forget in closed hours too.",
            "--forget-when-closed/--no-forget-when-closed",
        ),
    ] = None

    @property
    def earliest(self) -> bool:
        return str(self.due_date).strip().lower() == "earliest"

    def keywords(self) -> dict[str, Any]:
        """The keywords of `load_instance`."""
        from ..data import InputError

        if self.earliest:
            raise InputError("--due-date: earliest is for flowbatch solve; give a date here")
        return asdict(self) | {
            "column": parse_columns(self.column),
            "due": _by_name("--due", self.due, "NAME=DATE"),
            "operators": _by_name("--operators", self.operators, "MACHINE=N"),
            "transfer_time": _by_name("--transfer-time", self.transfer_time, "MACHINE=TIME"),
        }

    def load(self, source: str, **overrides: Any) -> "Instance":
        from ..data import load_instance

        return load_instance(source, **self.keywords() | overrides)

    def load_for_any_date(self, source: str) -> "Instance":
        from ..data.sources import load_for_any_date

        return load_for_any_date(source, **replace(self, due_date=None).keywords())


BatchSequence = Annotated[
    str | None, flag("Model", "The order of each batch, from the first made.", metavar="A,B,A")
]


@dataclass(frozen=True)
class EditFlags:
    extend: Annotated[
        list[Path] | None,
        flag("Model", "Call this file's extend(model); repeat for more.", metavar="FILE.py"),
    ] = None
    parameters: Annotated[
        list[str] | None,
        flag("Model", "A parameter of extend(); repeat for more.", "--set", metavar="NAME=VALUE"),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """`extend`, and its `parameters` if any are set."""
        values, extend = _pairs("--set", self.parameters, "NAME=VALUE"), None
        if self.extend:
            from ..model.editing.extension import ExtensionFiles

            extend = ExtensionFiles(self.extend)
        return {"extend": extend} | ({"parameters": values} if values else {})


@dataclass(frozen=True)
class ModelFlags(EditFlags):
    batches: Annotated[int | None, flag("Model", "This number of batches only.", metavar="N")] = (
        None
    )
    forgetting: Annotated[
        str, flag("Model", "The max of (23): smooth or big-m.", metavar="FORM")
    ] = "smooth"

    def keywords(self) -> dict[str, Any]:
        return super().keywords() | {"batches": self.batches, "forgetting": self.forgetting}


@dataclass(frozen=True)
class SolverFlags:
    search: Annotated[str, flag("Solver", "auto, algorithm1, bracket or all.", metavar="NAME")] = (
        "auto"
    )
    starts: Annotated[int, flag("Solver", "Starting points for each N.", metavar="K")] = 1
    seed: Annotated[int, flag("Solver", "The seed of those starts.", metavar="S")] = 0
    solver: Annotated[
        str | None, flag("Solver", "ipopt by default; see flowbatch solvers.", metavar="NAME")
    ] = None
    executable: Annotated[str | None, flag("Solver", "The solver's program.", metavar="PATH")] = (
        None
    )
    option: Annotated[
        list[str] | None, flag("Solver", "A solver option; repeat for more.", metavar="KEY=VALUE")
    ] = None
    time_limit: Annotated[
        float | None, flag("Solver", "Stop with the best so far.", metavar="SECONDS")
    ] = None
    bound: Annotated[bool, flag("Solver", "Prove a lower bound over every N.", "--bound")] = False
    verbose: Annotated[bool, flag("Solver", "Show the solver's log on stderr.", "--verbose")] = (
        False
    )

    def keywords(self) -> dict[str, Any]:
        given = asdict(self)
        options = _pairs("--option", given.pop("option"), "KEY=VALUE")
        return given | {"options": options}


@dataclass(frozen=True)
class OutputFlags:
    json: Annotated[bool, flag("Output", "Print the result as JSON.", "--json")] = False
    out: Annotated[
        list[Path] | None,
        flag("Output", "Write .json, .csv, .xlsx, .html or .tex; repeat for more.", metavar="FILE"),
    ] = None
    gantt: Annotated[
        Path | None, flag("Output", "Draw the schedule: .png, .svg or .pdf.", metavar="FILE")
    ] = None
    part_times: Annotated[
        Path | None, flag("Output", "Draw the saw-tooth of part times.", metavar="FILE")
    ] = None
    duals: Annotated[bool, flag("Output", "List the binding constraints.", "--duals")] = False


@dataclass(frozen=True)
class SweepFlags:
    out: Annotated[
        list[Path],
        flag("Sweep", "A .csv, which resumes, .tex or .xlsx; repeat for more.", metavar="FILE"),
    ]
    vary: Annotated[
        list[str] | None,
        flag("Sweep", "As parts=60,90 or setup.2=5,10; repeat for a grid.", metavar="FIELD=V1,V2"),
    ] = None
    workers: Annotated[
        int | None,
        flag("Sweep", "Instances at a time; one for each core by default.", min=1, metavar="W"),
    ] = None
    scheduler: Annotated[
        str | None, flag("Sweep", "Run on this Dask scheduler.", metavar="ADDRESS")
    ] = None
    plot: Annotated[
        Path | None,
        flag("Sweep", "Draw N and the objective against what was varied.", metavar="FILE"),
    ] = None
    label: Annotated[
        list[str] | None,
        flag("Sweep", "Your words for an axis or heading; repeat for more.", metavar="COLUMN=TEXT"),
    ] = None

    def labels(self, columns: list[str]) -> dict[str, str]:
        """The words that --label gives to some of `columns`."""
        from ..data import InputError

        labels = dict(split_pair("--label", text, "COLUMN=TEXT") for text in self.label or ())
        for name in labels:
            if name not in columns:
                raise InputError(f"--label: {name} is not shown; use {', '.join(columns)}")
        return labels


def parse_sizes(text: str) -> list[float]:
    """The sizes in a list such as "20,20,14", for which "2x20,14" is short."""
    from ..data import InputError
    from ..data.instance import MAX_PARTS

    sizes: list[float] = []
    for item in re.sub(r"\s*[xX×*]\s*", "x", text).replace(",", " ").split() or [""]:
        count, times, size = item.rpartition("x")
        try:
            repeats, value = int(count) if times else 1, float(size)
        except ValueError:
            repeats = 0
        if not 0 < repeats <= MAX_PARTS - len(sizes):
            raise InputError(
                "--sizes: must be numbers with commas between, or as in 24x50 for 24 batches "
                f"of 50 (got {item!r:.40})"
            )
        sizes += [value] * repeats
    return sizes


def parse_sequence(text: str | None) -> list[str] | None:
    """The names in a list such as A,B,A. A name with a comma stands in double quotes."""
    if text is None:
        return None
    (names,) = csv.reader([" ".join(text.splitlines())], skipinitialspace=True)
    return [name.strip() for name in names]


def parse_columns(texts: list[str] | None) -> dict[str, list[str]]:
    """The headings that --column gives to each key."""
    columns: dict[str, list[str]] = {}
    for text in texts or ():
        key, heading = split_pair("--column", text, "KEY=HEADING")
        columns.setdefault(key, []).append(heading)
    return columns


def _pairs(name: str, texts: list[str] | None, form: str) -> dict[str, Any]:
    return {key: typed(value) for key, value in (split_pair(name, t, form) for t in texts or ())}


def _by_name(name: str, texts: list[str] | None, form: str) -> dict[str, Any] | None:
    """The value that a flag gives to each order or machine, whose name may hold a = itself."""
    from ..data import InputError

    values = {}
    for text in texts or ():
        whose, _, value = (part.strip() for part in text.rpartition("="))
        if not (whose and value):
            raise InputError(f"{name}: must be {form} (got {text!r})")
        if whose in values:
            raise InputError(f"{name}: {whose} is given twice")
        values[whose] = typed(value)
    return values or None


def split_pair(name: str, text: str, form: str) -> tuple[str, str]:
    from ..data import InputError

    key, _, value = (part.strip() for part in text.partition("="))
    if not (key and value):
        raise InputError(f"{name}: must be {form} (got {text!r})")
    return key, value


def typed(text: str) -> int | float | str:
    """A number if `text` is one."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
