"""Export a model for another solver, and read that solver's answer back."""

import json
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import pyomo.environ as pyo
from pydantic import BaseModel

from ..data import InputError, Instance
from ..data.files import replacing, require_writable
from ..data.instance import require_batches
from ..data.sources import Source, as_instance
from ..data.text import read_json
from ..data.validation import validated
from ..model.declare import Model
from ..model.edits import Extend
from ..model.maximum import Forgetting
from ..model.starts import simulated_starts
from .backend import Backend, Outcome, set_values
from .lp import is_quadratic, lp_text
from .nl import plain_nl, read_sol
from .problem import Problem
from .result import Result
from .runner import Runner
from .settings import Clock, Settings
from .solving import solve_with
from .summary import summarise

__all__ = ["Export", "export", "read_solution"]

ENDINGS = (".nl", ".lp", ".gms", ".bar")
_RECORD = ".flowbatch.json"


@dataclass(frozen=True)
class Export:
    """The files written, what they hold in words, and the solve that gave their N and start."""

    files: tuple[Path, ...]
    meaning: str
    result: Result


class _Record(BaseModel):
    """Written beside an .nl file: what it takes to build its model again and map a .sol onto it."""

    format: Literal[1] = 1
    instance: Instance
    batches: int
    forgetting: Forgetting
    edited: bool
    edit_digest: str | None = None
    columns: list[str]
    rows: list[str]


def export(instance: Source, path: str | Path, **keywords: Any) -> Export:
    """Write the model as .nl, .lp, .gms or .bar, by the ending of `path`.

    It takes the keywords of `solve`, and solves first: for the best N unless `batches` is given,
    and for the starting point. If a file needs a schedule and none is found, none is written.
    """
    instance, settings, path = as_instance(instance), Settings(**keywords), Path(path)
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"{path}: a model is exported as {', '.join(ENDINGS)}")
    require_writable(path)
    solved = solve_with(instance, settings)
    model, result = solved.model, replace(solved, model=None)
    meaning = "The exact model, with the solved schedule as its starting point."
    if result.status == "interrupted":
        return Export((), "Nothing was written: the solve was interrupted.", result)
    if model is None:
        if settings.batches is None:
            return Export((), "Nothing was written: no N gave a schedule. Name an N.", result)
        model = _problem(instance, settings.batches, settings).model
        meaning = "The exact model. No schedule was found, so it starts from a simulated one."
        if ending == ".lp" and not is_quadratic(model):
            return Export(
                (), "Nothing was written: there is no schedule to linearise about.", result
            )

    texts: dict[Path, str] = {}
    if ending == ".nl":
        texts = _nl_files(model, path, instance, settings)
    elif ending == ".lp":
        texts[path], meaning = lp_text(model)
    with ExitStack() as stack:  # all drafts first, so that the files change together
        for name, text in texts.items():
            stack.enter_context(replacing(name)).write_text(text, encoding="utf-8", newline="")
        if not texts:
            _write_with_pyomo(model, stack.enter_context(replacing(path)))
    return Export(tuple(texts) or (path,), meaning, result)


def read_solution(path: str | Path, *, extend: Extend | None = None) -> Result:
    """Check an outside solver's .sol for an exported .nl, and return it as any other result.

    The file that `export` wrote beside the .nl must be beside the .sol, under the same stem.
    An edited model needs its `extend` again: no code is run because a file names it.
    """
    path = Path(path)
    answer, beside = read_sol(path), path.with_suffix(_RECORD)
    if not beside.is_file():
        raise InputError(f"{path}: {beside.name}, which the export wrote, must be beside it")
    record = validated(_Record, read_json(beside, 200_000_000), str(beside))
    if record.edited != (extend is not None):
        raise InputError(
            f"{path}: its model was exported with an edit; give the same --extend again"
            if record.edited
            else f"{path}: its model was exported without an edit, so --extend does not apply"
        )
    settings = Settings(batches=record.batches, forgetting=record.forgetting, extend=extend)
    problem = _problem(record.instance, record.batches, settings)
    runner = Runner(record.instance, settings, problem.clock)
    if path.stat().st_mtime < beside.stat().st_mtime:
        runner.warn(f"{path.name} is older than {beside.name}, and may answer an earlier export.")
    if len({record.edit_digest, getattr(extend, "digest", None)} - {None}) > 1:
        runner.warn("The edit differs from the one exported, so the solver's claim may not hold.")
    words = answer.message.replace(":", " ").split()
    runner.backend = Backend(f"outside ({words[0][:30]})" if words else "outside")
    claim = runner.backend.claim_of_code(answer.code, answer.message)

    outcome = Outcome("failed" if claim == "locally_optimal" else claim, answer.message)
    if answer.values and claim != "not_found":
        variables, rows = (
            {entry.name: entry for entry in problem.model.component_data_objects(kind)}
            for kind in (pyo.Var, pyo.Constraint)
        )
        if len(answer.values) != len(record.columns):
            raise InputError(
                f"{path}: holds {len(answer.values)} values, but the exported model has "
                f"{len(record.columns)} variables"
            )
        if missing := [n for n in record.columns if n not in variables] + [
            n for n in record.rows if n not in rows
        ]:
            raise InputError(f"{path}: its model has {missing[0]}, which this edit does not make")
        set_values([variables[name] for name in record.columns], answer.values)
        duals = {rows[name]: dual for name, dual in zip(record.rows, answer.duals, strict=False)}
        outcome = Outcome(claim, answer.message, has_point=True, duals=duals)
    runner.record(problem.judge(outcome))
    return summarise(runner, "fixed")


def _problem(instance: Instance, batches: int, settings: Settings) -> Problem:
    require_batches(instance, batches)
    start = simulated_starts(instance, batches)[0]
    return Problem(start, settings.forgetting, settings.extend, Clock(None))


def _nl_files(model: Model, path: Path, instance: Instance, settings: Settings) -> dict[Path, str]:
    nl = plain_nl(model)
    record = _Record(
        instance=instance,
        batches=len(model.batches),
        forgetting=settings.forgetting,
        edited=settings.extend is not None,
        edit_digest=getattr(settings.extend, "digest", None),
        columns=[variable.name for variable in nl.variables],
        rows=[row.name for row in nl.constraints],
    )
    return {
        path: nl.text,
        path.with_suffix(".row"): nl.row_names,
        path.with_suffix(".col"): nl.column_names,
        path.with_suffix(_RECORD): json.dumps(record.model_dump(mode="json")) + "\n",
    }


def _write_with_pyomo(model: Model, path: Path) -> None:
    kind = {".gms": "gams", ".bar": "bar"}[path.suffix.lower()]
    try:
        model.write(str(path), format=kind, io_options={"symbolic_solver_labels": True})
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path.name}: this format cannot hold the model: {error}") from error
