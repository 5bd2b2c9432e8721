"""Run a solver on a model from its present values: plainly, to polish, or for lead time."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import pyomo.environ as pyo

from ...model.editing.edited import EditedModel
from ...model.editing.edits import EARLIEST_STARTS, rows_of
from ...model.editing.elastic import switched_off
from ...model.equations.maximum import BLUNT, SHARP, has_kinks, on_present_sides, smoothed_by
from ...model.values import holding, longer_breaks, restore, snapshot
from ..backends.base import Backend, Options, SolverOutput
from ..backends.bundled import GIVE, Bundled
from ..settings import Deadline

POLISH_SECONDS = 2.0  # what a polish may take beyond the time limit
_NEARBY = {"mu_init": 1e-6, "bound_push": 1e-6}  # IPOPT's options for a start that is a solution


def run(
    model: EditedModel, backend: Backend, seconds: float | None, verbose: bool = False
) -> SolverOutput:
    m = model.pyomo
    with nullcontext() if model.edit.uses_gradient else longer_breaks(m, model.instance):
        return backend.run(m, seconds, verbose)


def descend(
    model: EditedModel, backend: Backend, deadline: Deadline, verbose: bool = False
) -> SolverOutput:
    """Run a local solver. If it stalls, blunt the max of (23), and then make it exact.

    A slow operator can shorten a wait, so that an optimum may sit right at total forgetting.
    """
    if not has_kinks(model.pyomo):
        return run(model, backend, deadline.remaining, verbose)
    if not model.stalls:
        before = snapshot(model.pyomo)
        output = run(model, backend, deadline.remaining, verbose)
        if output.claim not in ("failed", "not_found"):
            return output
        restore(before)
    with smoothed_by(model.pyomo, BLUNT):
        output = run(model, backend, deadline.remaining, verbose)
    if output.claim != "locally_optimal":
        return output
    model.stalls = True
    return polish(model, deadline)


def polish(model: EditedModel, deadline: Deadline) -> SolverOutput:
    """Solve again from the present point by the bundled IPOPT, with the exact max."""
    m, remaining = model.pyomo, deadline.remaining
    with integers_held(model, _NEARBY) as ipopt, on_present_sides(m), smoothed_by(m, SHARP):
        return run(model, ipopt, None if remaining is None else max(remaining, POLISH_SECONDS))


@contextmanager
def integers_held(model: EditedModel, options: Options | None = None) -> Iterator[Backend]:
    """Fix the integers at their rounded values, and yield the IPOPT to solve the rest."""
    give = {"bound_relax_factor": GIVE if model.has_choices() else 0.0}
    with holding((variable, round(variable.value or 0)) for variable in model.integers()):
        yield Bundled("ipopt", options=give | dict(options or {}))


def shorten(
    model: EditedModel, backend: Backend, deadline: Deadline, verbose: bool
) -> SolverOutput:
    """Minimise by how much (21) is broken instead, and leave that point in the model.

    For one order, that minimises the lead time. It tells a sequence that is late from one that a
    solver failed on, and gives a tight due date a start that meets it.
    """
    m, earliest_starts = model.pyomo, rows_of(model.pyomo, EARLIEST_STARTS)
    m.flowbatch_lead = block = pyo.Block()
    block.head_start = pyo.Var(initialize=model.schedule().head_start)
    block.covers = pyo.ConstraintList()
    for row in earliest_starts:
        block.covers.add(block.head_start >= row.lb - row.body)
    block.objective = pyo.Objective(expr=block.head_start)
    try:
        with switched_off([model.objective, *earliest_starts]):
            return descend(model, backend, deadline, verbose)
    finally:
        m.del_component(block)
