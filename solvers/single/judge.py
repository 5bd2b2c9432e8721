"""From a solver's reply to a verdict: the one rule for every back end, and for a .sol read back.

Any point is checked, whatever is claimed of it, and no schedule is made anywhere else. A claim
then stands only as far as the checked schedules and the solver's own bound bear it out.
"""

from dataclasses import replace

import pyomo.environ as pyo

from ...model.check import TOLERANCE
from ...model.editing.edited import FAR_OFF, EditedModel
from ...model.editing.residuals import is_near
from ...model.values import restore, snapshot
from ..backends.base import IPOPT_FAMILY, Claim, Reply
from ..settings import Deadline
from .descent import polish
from .verdict import Verdict

CLEAN = TOLERANCE / 10  # a point further off than this is polished
MEETS = 1e-4  # a bound this near the objective, relatively, proves it
SAME, AS_GOOD = 1e-7, 1e-5  # relative differences that are noise: of IPOPT, and of other solvers
_STOPS = {"time_limit": "at the time limit", "interrupted": "by Ctrl-C (SIGINT)"}
_LOCAL: dict[Claim, Claim] = {"optimal": "locally_optimal", "infeasible": "not_found"}
_GAVE_UP = ("failed", "not_found", "infeasible")


def judge(
    model: EditedModel, reply: Reply, deadline: Deadline, held: Verdict | None = None
) -> Verdict:
    """The verdict on `reply`, whose point is in the model.

    `held` is a schedule of this model that was in hand before the solver ran. It is returned
    unless the solver's is better, and it refutes whatever claim it contradicts.
    """
    if model.edit.written and model.edit.written.assumptions:  # on which a proof would rest
        reply = replace(reply, claim=_LOCAL.get(reply.claim, reply.claim), bound=None)
    claimed = model.cost() if reply.has_point else None
    own = _examine(model, reply, deadline)
    held = held if held and held.schedule else None
    warnings = _events(reply, own, held)
    if own.schedule is None and held is None:
        return replace(own, warnings=warnings, bound=reply.bound if own.status in _STOPS else None)

    best, beaten = own, False
    if held and not (own.schedule and own.cost < held.cost - SAME * abs(held.cost)):
        best = held  # which has duals
        beaten = own.schedule is None or own.cost > held.cost + AS_GOOD * abs(held.cost)
    if beaten:
        best = replace(best, detail=f"the local start, on which {reply.solver} did not improve")
    proven, bound, doubts = _proof(model, reply, best, claimed if own.schedule else None)
    if own.status in _STOPS:
        status = own.status
    elif proven:
        status = "optimal"
    elif beaten:  # with its integers held, IPOPT's is only a timing unless a search has seen it
        status = "feasible" if own.schedule is None and model.integers() else best.status
    else:
        status = own.status
    stalled = held is None and reply.claim in ("failed", "not_found")
    return replace(best, status=status, bound=bound, warnings=warnings + doubts, stalled=stalled)


def _examine(model: EditedModel, reply: Reply, deadline: Deadline) -> Verdict:
    """What the solver's own point amounts to, with no regard to proofs."""
    status, duals, detail = reply.claim, reply.duals, ""
    if not reply.has_point:
        return _without_schedule(model, reply, status, reply.message or "it gave no point")
    if status in ("failed", "not_found", "feasible") and reply.message:
        detail = f"where {reply.solver} stopped short of an optimum ({reply.message})"
    integers = model.integers()
    for variable in integers:
        if variable.value is not None and abs(variable.value - round(variable.value)) < 1e-4:
            variable.set_value(round(variable.value), skip_validation=True)
    worst = model.worst_violation(CLEAN)
    to_confirm = status == "locally_optimal" and reply.loose and not integers
    if status in ("optimal", *_GAVE_UP) or (status == "locally_optimal" and reply.loose):
        status = "feasible"
    # To polish a point on which IPOPT has just given up would be to run it again.
    hopeless = reply.claim in _GAVE_UP and reply.solver in IPOPT_FAMILY
    near = worst and (worst.amount < FAR_OFF or (integers and is_near(model.pyomo, FAR_OFF)))
    if not hopeless and (near if worst else to_confirm):
        before, cost = snapshot(model.pyomo), model.cost()
        polished = polish(model, Deadline.after(0) if status == "interrupted" else deadline)
        sound = polished.has_point and model.worst_violation(CLEAN) is None
        gain = (cost - model.cost()) / (abs(cost) or 1) if sound else 0.0
        converged = sound and polished.claim == "locally_optimal" and not polished.loose
        if polished.claim == "interrupted":
            status = "interrupted"
        elif to_confirm and converged and (worst or gain > -AS_GOOD):
            status = "locally_optimal"
        if sound and (worst or gain > SAME):
            worst, duals = None, polished.duals
            if abs(gain) > MEETS and reply.solver:
                change = f"{gain:.2%} better" if gain > 0 else f"valid, and {-gain:.2%} worse"
                detail = f"{reply.solver}'s, which a polish by IPOPT made {change}"
        else:
            restore(before)
    if worst and worst.amount > TOLERANCE:
        fault = f"the solver's point fails the check: {worst}"
        ending = status if status in _STOPS else reply.claim
        return _without_schedule(model, reply, ending, fault)
    return Verdict(
        model.batches, status, detail, model.schedule(), float(pyo.value(model.objective)),
        model.cost(), model=model, values=snapshot(model.pyomo), duals=duals,
    )  # fmt: skip


def _without_schedule(model: EditedModel, reply: Reply, status: str, fault: str) -> Verdict:
    if status == "infeasible" and (reply.loose or reply.mishap):
        status = "not_found"
    if status in _GAVE_UP or status in _STOPS:
        return Verdict(model.batches, status, reply.message)
    return Verdict(model.batches, "failed", fault)


def _proof(
    model: EditedModel, reply: Reply, best: Verdict, claimed: float | None
) -> tuple[bool, float | None, tuple[str, ...]]:
    """Whether `best` is proven optimal, the bound that stands, and warnings of what does not.

    `claimed` is the cost of the solver's point as it came, if that point gave a schedule.
    """
    name, says = reply.solver, reply.claim == "optimal"
    if reply.claim == "infeasible":
        return False, None, (f"{name} called the model infeasible, but a checked schedule exists.",)
    floor = claimed if says and not (reply.loose or reply.mishap) else None  # its word is a bound
    if reply.bound is not None:
        floor = reply.bound if model.objective.is_minimizing() else -reply.bound
    if floor is None:
        doubt = f"{name} says optimal, but gave no bound, and its gap or tolerance may be loosened."
        return False, None, (doubt,) * (says and claimed is not None)
    near = max(MEETS * abs(best.cost), 1e-6 * model.edited)  # an edit's objective may be zero
    if floor > best.cost + near:
        return False, None, (f"A checked schedule is better than {name} says is possible.",)
    if floor < best.cost - near:
        doubt = f"{name} says optimal, but its bound does not meet the objective."
        return False, reply.bound, (doubt,) * says
    return reply.claim in ("optimal", "feasible"), reply.bound, ()


def _events(reply: Reply, own: Verdict, held: Verdict | None) -> tuple[str, ...]:
    """Warnings of what befell the solver. A failure with no schedule is told by its N's status."""
    events = [f"was stopped {_STOPS[own.status]}"] if own.status in _STOPS else []
    if reply.mishap:
        events.append(reply.mishap)
    elif held and own.status in ("failed", "not_found"):
        events.append(f"gave no schedule ({own.detail})")
    return (f"{reply.solver} {', and '.join(events)}.",) if events and reply.solver else ()
