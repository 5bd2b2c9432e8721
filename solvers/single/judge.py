"""From a solver's reply to a verdict. No schedule is made anywhere else."""

from dataclasses import replace

import pyomo.environ as pyo

from ...model.check import TOLERANCE
from ...model.editing.edited import FAR_OFF, EditedModel
from ...model.values import restore, snapshot
from ..backends.base import Reply
from ..settings import Deadline
from .descent import polish
from .verdict import Verdict

CLEAN = TOLERANCE / 10  # a point further off than this is polished


def judge(model: EditedModel, reply: Reply, deadline: Deadline) -> Verdict:
    """Check the point that `reply` left in the model, and polish it if it is a little off."""
    verdict = Verdict(model.batches, reply.claim, reply.message, bound=reply.bound)
    if not reply.has_point or reply.claim == "failed":
        return verdict
    for variable in model.integers():
        if variable.value is not None and abs(variable.value - round(variable.value)) < 1e-4:
            variable.set_value(round(variable.value), skip_validation=True)
    worst, duals = model.worst_violation(CLEAN), reply.duals
    if worst and worst.amount < FAR_OFF and not verdict.interrupted:
        before, polished = snapshot(model.pyomo), polish(model, deadline)
        if polished.claim == "interrupted":
            verdict = replace(verdict, status="interrupted")
        if polished.has_point and model.worst_violation(CLEAN) is None:
            worst, duals = None, polished.duals
        else:
            restore(before)
    if worst and worst.amount > TOLERANCE:
        if verdict.status in ("time_limit", "interrupted"):
            return verdict
        return Verdict(model.batches, "failed", f"the solver's point fails the check: {worst}")
    return replace(
        verdict, detail="", schedule=model.schedule(), objective=float(pyo.value(model.objective)),
        cost=model.cost(), model=model, values=snapshot(model.pyomo), duals=duals,
    )  # fmt: skip
