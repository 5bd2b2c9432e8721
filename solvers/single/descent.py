"""Run a back end on a model from its present values: plainly, to polish, or for lead time."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import pyomo.environ as pyo

from ...model.editing.edited import EditedModel
from ...model.equations.maximum import has_kinks, on_present_sides, smoothed_by
from ...model.values import holding, longer_breaks, restore, snapshot
from ..backends.base import Backend, Options, Reply
from ..backends.bundled import GIVE, Bundled
from ..settings import Deadline

POLISH_SECONDS = 2.0  # what a polish may take beyond the time limit
_BLUNT, _SHARP = 1e-2, 1e-9  # ε for a solve that stalls in the bend of a max, and for a polish
_NEARBY = {"mu_init": 1e-6, "bound_push": 1e-6}


def run(
    model: EditedModel, backend: Backend, seconds: float | None, verbose: bool = False
) -> Reply:
    m = model.pyomo
    with nullcontext() if model.edit.uses_gradient else longer_breaks(m, model.instance):
        return backend.run(m, seconds, verbose)


def descend(
    model: EditedModel, backend: Backend, deadline: Deadline, verbose: bool = False
) -> Reply:
    """Run a local solver. If it stalls, blunt the max of (23), and then make it exact.

    A slow operator can shorten a wait, so that an optimum may sit right at total forgetting.
    """
    if not has_kinks(model.pyomo):
        return run(model, backend, deadline.remaining, verbose)
    if not model.stalls:
        before, reply = snapshot(model.pyomo), run(model, backend, deadline.remaining, verbose)
        if reply.claim not in ("failed", "not_found"):
            return reply
        restore(before)
    with smoothed_by(model.pyomo, _BLUNT):
        reply = run(model, backend, deadline.remaining, verbose)
    if reply.claim != "locally_optimal":
        return reply
    model.stalls = True
    return polish(model, deadline)


def polish(model: EditedModel, deadline: Deadline) -> Reply:
    """Solve again from the present point by the bundled IPOPT, with the exact max."""
    m, remaining = model.pyomo, deadline.remaining
    with integers_held(model, _NEARBY) as ipopt, on_present_sides(m), smoothed_by(m, _SHARP):
        return run(model, ipopt, None if remaining is None else max(remaining, POLISH_SECONDS))


@contextmanager
def integers_held(model: EditedModel, options: Options | None = None) -> Iterator[Backend]:
    """Fix the integers at their rounded values, and yield the IPOPT to solve the rest."""
    integers = model.integers()
    give = {"bound_relax_factor": GIVE * any(v.parent_component().name != "Q" for v in integers)}
    with holding((variable, round(variable.value or 0)) for variable in integers):
        yield Bundled("ipopt", options=give | dict(options or {}))


def shorten(model: EditedModel, backend: Backend, deadline: Deadline, verbose: bool) -> Reply:
    """Minimise the lead time instead, with (21) lifted, and leave that point in the model.

    This tells an N that is late from one that a solver failed on, and gives a tight due date
    a start that meets it.
    """
    m = model.pyomo
    m.flowbatch_lead = block = pyo.Block()
    block.time = pyo.Var(initialize=model.schedule().lead_time)
    block.fits = pyo.ConstraintList()
    for row in m.time_zero.values():
        block.fits.add(block.time >= m.d + row.lb - row.body)
    block.objective = pyo.Objective(expr=block.time)
    model.objective.deactivate()
    m.time_zero.deactivate()
    try:
        return descend(model, backend, deadline, verbose)
    finally:
        model.objective.activate()
        m.time_zero.activate()
        m.del_component(block)
