"""The way back: an outside solver's .sol for an exported .nl."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import pyomo.environ as pyo
from pydantic import BaseModel, JsonValue

from ...data import InputError, Instance
from ...data.instance import require_batches
from ...data.text import read_json
from ...data.validation import validated
from ...model.closures import Placement
from ...model.editing.edited import EditedModel
from ...model.editing.extension import Extend, bind
from ...model.editing.parameters import Values
from ...model.equations.maximum import Forgetting
from ...model.simulation import simulate
from ...model.starts import first_plan, sequence_named
from ...model.values import every
from ..backends.base import Backend, SolverOutput, set_values
from ..backends.nl import read_sol
from ..result import Result
from ..search.history import SearchHistory
from ..settings import Deadline, Settings
from ..single.verify import verify
from ..summary import summarise

RECORD = ".flowbatch.json"


class Record(BaseModel):
    """Written beside an .nl file: what it takes to build its model again and map a .sol onto it."""

    format: Literal[1] = 1
    instance: Instance
    batches: int
    sequence: list[str] | None = None  # with several orders, the order of each batch as made
    closures: list[Placement] = []
    forgetting: Forgetting
    edited: bool
    edit_digest: str | None = None
    parameters: dict[str, JsonValue] = {}
    columns: list[str]
    rows: list[str]


def read_solution(
    path: str | Path, *, extend: Extend | None = None, parameters: Values | None = None
) -> Result:
    """Check an outside solver's .sol for an exported .nl, and return it as any other result.

    Args:
        path: The .sol. The .flowbatch.json of the export must be beside it, under the same stem.
        extend: The edit that the model was exported with. No code is run because a file names it.
        parameters: Values that replace those with which the edit was exported.
    """
    path = Path(path)
    answer, beside = read_sol(path), path.with_suffix(RECORD)
    if not beside.is_file():
        raise InputError(f"{path}: {beside.name}, which the export wrote, must be beside it")
    record = validated(Record, read_json(beside, 200_000_000), str(beside))
    if record.edited != (extend is not None):
        raise InputError(
            f"{path}: its model was exported with an edit; give the same --extend again"
            if record.edited
            else f"{path}: its model was exported without an edit, so --extend does not apply"
        )
    edit = bind(extend, parameters, record.parameters)
    settings = Settings(
        batches=record.batches, sequence=record.sequence, forgetting=record.forgetting, extend=edit
    )
    model = unsolved(record.instance, settings, record.closures)
    history = SearchHistory(record.instance, settings, Deadline())
    if path.stat().st_mtime < beside.stat().st_mtime:
        history.warnings.append(
            f"{path.name} is older than {beside.name}, and may answer an earlier export."
        )
    retuned = any(edit and edit.parameters.get(n) != v for n, v in record.parameters.items())
    if retuned or len({record.edit_digest, edit and edit.digest} - {None}) > 1:
        history.warnings.append(
            "The edit differs from the one exported, so the solver's claim may not hold."
        )
    words = answer.message.replace(":", " ").split()
    history.solver_name = f"outside ({words[0][:30]})" if words else "outside"
    claim = Backend(history.solver_name).claim_of_code(answer.code, answer.message)

    # It counts as loose, since the solver's options are unknown.
    output = SolverOutput(claim, answer.message, loose=True, solver=history.solver_name)
    if answer.values:
        variables, rows = (
            {entry.name: entry for entry in every(model.pyomo, kind)}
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
        output = replace(output, has_point=True, duals=duals)
    history.record(verify(model, output, history.deadline))
    return summarise(history)


def unsolved(
    instance: Instance, settings: Settings, closures: list[Placement] | None = None
) -> EditedModel:
    """The model of the N or the sequence that `settings` give, at a simulated start."""
    require_batches(instance, settings.batches, edited=settings.edited)
    sequence = sequence_named(instance, settings.sequence, settings.batches)
    start = simulate(instance, first_plan(instance, settings.batches, sequence))
    return EditedModel(start, settings.forgetting, settings.extend, closures)
