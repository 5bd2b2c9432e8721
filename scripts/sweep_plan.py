"""From a sweep's sources and varied fields to its jobs, and the solving of one job."""

import dataclasses
import hashlib
import itertools
import json
import math
import threading
from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any

from ..data import InputError, Instance, Machine
from ..data.paper import DATA_SETS
from ..data.validation import nearest
from .command import keeping_stdout_clean
from .flags import ModelFlags, ShopFlags, SolverFlags, split_pair, typed

Row = dict[str, Any]
ANSWER = (
    "status", "batches", "flow_time", "objective", "lower_bound", "gap", "search", "solver",
    "seconds", "message",
)  # fmt: skip
SHOP_FIELDS = [name for name in Instance.model_fields if name != "machines"]
MACHINE_FIELDS = [name for name in Machine.model_fields if name != "name"]
_BY_MACHINE = [*MACHINE_FIELDS, *Machine.OTHER_KEYS]
MOST_JOBS = 100_000
# An error names its field first. These are the flags that every row shares.
_SHARED = (
    "option", "solver", "executable", "search", "starts", "seed", "time limit", "forgetting",
)  # fmt: skip
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker has threads, and a solve redirects stdout


@dataclass(frozen=True)
class Job:
    """One row to be. `key` is the same whenever instance, flags and parameters are."""

    source: str
    varied: dict[str, Any]
    instance: Instance | None
    keywords: dict[str, Any]
    key: str = ""
    error: str = ""
    parameters: Row = dataclasses.field(
        default_factory=dict
    )  # the edit's, with the values in force

    @property
    def may_be_refused(self) -> bool:
        """Whether it names a solver or options, which only a solve can try."""
        return any(self.keywords.get(name) for name in ("solver", "executable", "options"))


def plan_sweep(
    sources: list[str], vary: list[str], shop: ShopFlags, model: ModelFlags, solver: SolverFlags
) -> list[Job]:
    """Every source under every combination of the varied values, in order."""
    with keeping_stdout_clean():
        keywords = model.keywords() | solver.keywords()
    edit = keywords["extend"]
    grid = dict(_varied(text, list(edit.defaults) if edit else None) for text in vary)
    if len({field.replace("learning_rate", "learning") for field in grid}) < len(vary):
        raise InputError("--vary: a field is given twice")
    paper = [f"paper:{number}" for number in DATA_SETS]
    sources = [
        name for source in sources for name in (paper if source == "paper:all" else [source])
    ]
    if len(sources) * math.prod(map(len, grid.values())) > MOST_JOBS:
        raise InputError(f"--vary: over the limit of {MOST_JOBS:,} instances")
    if solver.solver or solver.executable:  # else spare this process the import
        from ..solvers.backends.registry import find_backend

        find_backend(solver.solver, solver.executable)
    flags = [
        version("flowbatch"),
        asdict(model) | {"extend": edit and edit.digest, "parameters": None},
        asdict(solver) | {"verbose": 0},
    ]

    jobs = []
    for source, values in itertools.product(sources, itertools.product(*grid.values())):
        varied = dict(zip(grid, values, strict=True))
        try:
            instance = _instance(source, {n: v for n, v in varied.items() if _is_field(n)}, shop)
            own, in_force = _with_parameters(keywords, varied)
        except InputError as error:
            jobs.append(Job(source, varied, None, keywords, error=str(error)))
        else:
            content = json.dumps([instance.model_dump(mode="json"), flags, in_force]).encode()
            key = "k" + hashlib.sha256(content).hexdigest()[:16]
            jobs.append(Job(source, varied, instance, own, key, parameters=in_force))
    return jobs


def run_job(job: Job) -> Row:
    """The answer's columns. Whatever goes wrong ends up in them."""
    from ..solvers import solve

    assert job.instance is not None
    try:
        with _ONE_AT_A_TIME, keeping_stdout_clean():
            result = solve(job.instance, **job.keywords)
    except InputError as error:
        return failure(str(error))
    except Exception as error:
        return failure(f"{type(error).__name__}: {error}")
    answer = {name: getattr(result, name) for name in ANSWER if name != "message"}
    return answer | {
        "search": result.search_method,
        "seconds": round(result.seconds, 3),
        "message": " ".join(result.warnings),
    }


def failure(message: str) -> Row:
    return {"status": "error", "message": " ".join(message.split())[:500]}


def is_refusal(answer: Row) -> bool:
    """Whether `answer` blames a flag of the sweep or a licence, and not its own instance."""
    return answer["status"] == "error" and answer["message"].partition(":")[0] in _SHARED


def _varied(text: str, parameters: list[str] | None) -> tuple[str, list[Any]]:
    """A field of the shop, or one of the edit's `parameters`, and its values."""
    field, values = split_pair("--vary", text, "FIELD=V1,V2")
    field = field.replace("-", "_")
    if field in (parameters or ()):
        if _is_field(field) or field in ("source", "machines", "key", *ANSWER):
            raise InputError(f"--vary: the edit's {field} is also a column of a sweep; rename it")
    elif field == "batches":
        raise InputError("--vary: batches is not a field; solve --search all gives F for every N")
    elif not _is_field(field):
        name, known = field.partition(".")[0], SHOP_FIELDS + _BY_MACHINE + (parameters or [])
        guess = nearest(name, known)
        advice = f"did you mean {guess}?" if guess and guess != name else f"use {', '.join(known)}"
        if guess or parameters is None:  # else the edit may take any keyword, and will say
            raise InputError(f"--vary: unknown field {field}; {advice}")
    return field, [typed(value.strip()) for value in values.split(",")]


def _is_field(field: str) -> bool:
    name, _, machine = field.partition(".")
    return field in SHOP_FIELDS or (name in _BY_MACHINE and (machine or "1").isdecimal())


def _with_parameters(keywords: dict[str, Any], varied: Row) -> tuple[dict[str, Any], Row]:
    """`keywords` with the edit's varied parameters, and the values of all that it has."""
    given = keywords.get("parameters", {}) | {n: v for n, v in varied.items() if not _is_field(n)}
    if keywords["extend"] is None and not given:
        return keywords, {}
    from ..model.editing.extension import bind

    edit = bind(keywords["extend"], given)
    return keywords | {"parameters": given}, edit.parameters if edit else {}


def _instance(source: str, varied: dict[str, Any], shop: ShopFlags) -> Instance:
    varied = {field: None if value == "none" else value for field, value in varied.items()}
    changes = {name: varied[name] for name in SHOP_FIELDS if name in varied}
    instance = shop.load(source, **changes)
    machines = [machine.model_dump() for machine in instance.machines]
    for field in sorted(varied, key=lambda field: "." in field):  # one machine's value goes last
        name, _, number = field.partition(".")
        if name in SHOP_FIELDS:
            continue
        if number and not 1 <= int(number) <= len(machines):
            raise InputError(f"{source}: {field}: there is no machine {number}")
        for machine in [machines[int(number) - 1]] if number else machines:
            if name.startswith("learning"):
                machine.update(learning=None, learning_rate=None)
            machine[name] = varied[field]
    return instance.replace(machines=machines, **{n: None for n in changes if changes[n] is None})
