"""From a sweep's sources and varied fields to its jobs, and the solving of one job."""

import dataclasses
import hashlib
import itertools
import json
import math
import threading
from contextlib import ExitStack
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

from ..data import InputError, Instance
from ..data.paper import DATA_SETS
from ..data.validation import nearest
from ..model.editing.extension import Extension, bind
from .command import keeping_stdout_clean
from .flags import ModelFlags, ShopFlags, SolverFlags, split_pair, typed
from .sweep_edit import EditText
from .sweep_fields import COLUMNS, KEYS, Field, Row, varied_instance

ANSWER = (
    "status", "batches", "flow_time", "objective", "lower_bound", "gap", "search", "solver",
    "seconds", "message",
)  # fmt: skip
TAKEN = ("source", *COLUMNS, *ANSWER, "key")  # the columns of every table
MOST_JOBS = 100_000
# An error names its field first. These are the flags that every row shares.
_SHARED = (
    "option", "solver", "executable", "search", "starts", "seed", "time limit", "forgetting",
)  # fmt: skip
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker has threads, and a solve redirects stdout


@dataclass(frozen=True)
class Job:
    """One row to be.

    Attributes:
        varied: This row's value of each field of the shop, and parameter of the edit, that varies.
        keywords: Those of `solve`, but for `extend`.
        key: The same whenever the instance, the flags, the edit's text and its parameters are.
        parameters: The edit's, with the values in force.
        version: That of the flowbatch which made the key.
    """

    source: str
    varied: Row
    instance: Instance | None = None
    keywords: Row = dataclasses.field(default_factory=dict)
    edit: EditText | None = None
    key: str = ""
    error: str = ""
    parameters: Row = dataclasses.field(default_factory=dict)
    version: str = version("flowbatch")

    @property
    def may_be_refused(self) -> bool:
        """Whether it names a solver or options, which only a solve can try."""
        return any(self.keywords.get(name) for name in ("solver", "executable", "options"))


def plan_sweep(
    sources: list[str],
    vary: list[str],
    shop: ShopFlags,
    model: ModelFlags,
    solver: SolverFlags,
    sequence: list[str] | None = None,
) -> list[Job]:
    """Every source under every combination of the varied values, in order."""
    keywords = replace(model, extend=None).keywords() | solver.keywords()
    keywords["sequence"] = sequence
    del keywords["extend"]
    given = keywords.pop("parameters", {})
    text, edit = _read_edit(model)
    own = list(edit.defaults) if edit else None
    grid = dict(_varied(each, own) for each in vary)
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
    flags = [Job.version, keywords | {"verbose": False}, text and text.digest]
    fields = [name for name in grid if Field.parse(name) and name not in (own or ())]

    jobs = []
    for source, values in itertools.product(sources, itertools.product(*grid.values())):
        varied = dict(zip(grid, values, strict=True))
        parameters = given | {name: varied[name] for name in grid if name not in fields}
        try:
            instance = varied_instance(source, {name: varied[name] for name in fields}, shop)
            bound = bind(edit, parameters)
        except InputError as error:
            jobs.append(Job(source, varied, error=str(error)))
            continue
        in_force = bound.parameters if bound else {}
        content = json.dumps([instance.model_dump(mode="json"), flags, in_force]).encode()
        key = "k" + hashlib.sha256(content).hexdigest()[:16]
        asked = keywords | {"parameters": parameters}
        jobs.append(Job(source, varied, instance, asked, text, key, parameters=in_force))
    return jobs


def _read_edit(model: ModelFlags) -> tuple[EditText | None, Extension | None]:
    if not model.extend:
        return None, None
    with keeping_stdout_clean(), EditText.read(model.extend).loaded() as (edit, _):
        return EditText.read(model.extend), edit  # again, since the edit may have changed sys.path


def run_job(job: Job) -> Row:
    """The answer's columns, and the key under which it may be reused. Any failure is in them."""
    from ..solvers import solve

    assert job.instance is not None
    if (here := version("flowbatch")) != job.version:
        return failure(f"the worker has flowbatch {here}, and this sweep has {job.version}")
    try:
        with _ONE_AT_A_TIME, keeping_stdout_clean(), ExitStack() as stack:
            edit, unsent = stack.enter_context(job.edit.loaded()) if job.edit else (None, [])
            result = solve(job.instance, extend=edit, **job.keywords)
    except InputError as error:
        is_missing = isinstance(error.__cause__, ModuleNotFoundError)
        advice = "; import it by name from beside the edit, or install it for the workers"
        return failure(f"{error}{advice * is_missing}")
    except Exception as error:
        return failure(f"{type(error).__name__}: {error}")
    warnings = list(result.warnings)
    if unsent:
        warnings.append(
            f"The edit imports {', '.join(unsent)} in a way that a sweep cannot follow, so this "
            "row is solved anew each time. Use an import statement."
        )
    answer = {name: getattr(result, name) for name in ANSWER if name != "message"}
    return answer | {
        "search": result.search_method,
        "seconds": round(result.seconds, 3),
        "message": " ".join(warnings),
        "key": "" if unsent else job.key,
    }


def failure(message: str) -> Row:
    return {"status": "error", "message": " ".join(message.split())[:500]}


def is_refusal(answer: Row) -> bool:
    """Whether `answer` blames a flag of the sweep or a licence, and not its own instance."""
    return answer["status"] == "error" and answer["message"].partition(":")[0] in _SHARED


def _varied(text: str, parameters: list[str] | None) -> tuple[str, list[Any]]:
    """A field of the shop, or one of the edit's `parameters`, and its values."""
    field, values = split_pair("--vary", text, "FIELD=V1,V2")
    key, dot, whose = field.partition(".")
    key = key.replace("-", "_")
    field = key + dot + whose
    if field in (parameters or ()):
        if field in (*TAKEN, "learning_rate"):
            raise InputError(f"--vary: the edit's {field} is also a column of a sweep; rename it")
    elif field == "batches":
        raise InputError("--vary: batches is not a field; solve --search all gives F for every N")
    elif key in KEYS and not Field.parse(field):
        raise InputError(
            f"--vary: unknown field {field}; a machine goes by its number, as in setup.2, "
            "and an order by its name, as in weight.A"
        )
    elif key not in KEYS:
        known = KEYS + (parameters or [])
        guess = nearest(key, known)
        advice = f"did you mean {guess}?" if guess and guess != key else f"use {', '.join(known)}"
        if guess or parameters is None:  # else the edit may take any keyword, and will say
            raise InputError(f"--vary: unknown field {field}; {advice}")
    return field, [typed(value.strip()) for value in values.split(",")]
