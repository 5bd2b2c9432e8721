"""From a solver's output to a solution: one rule for every solver, and for a .sol read back.

Any point is checked, whatever is claimed of it, and no schedule is made anywhere else. A claim
then stands only as far as the checked schedules and the solver's own bound bear it out. No claim
is ever raised above what the solver itself made.
"""

from dataclasses import replace
from typing import NamedTuple

from ...model.check import TOLERANCE, Violation
from ...model.editing.edited import FAR_OFF, EditedModel
from ...model.editing.residuals import is_near
from ...model.simulation import Plan
from ...model.values import restore, snapshot
from ..backends.base import IPOPT_FAMILY, Claim, SolverOutput
from ..settings import Deadline
from .descent import polish
from .solution import STOPPED, Solution

CLEAN = TOLERANCE / 10  # a point further off than this is polished
MOST_POLISHES = 3  # each scales the rows anew, which a row with tiny values can need
NEARLY_WHOLE = 1e-4  # an integer variable this near a whole number is rounded
PROVEN_GAP = 1e-4  # a bound this near the objective, relatively, proves it
IPOPT_NOISE = 1e-7  # a relative difference in the objective that means nothing
SOLVER_NOISE = 1e-5  # and one that means nothing between two solvers

_GAVE_UP = ("failed", "not_found", "infeasible")


class _Proof(NamedTuple):
    """Whether a schedule is proven optimal, the bound that stands, and doubts about the rest."""

    holds: bool = False
    bound: float | None = None
    doubts: tuple[str, ...] = ()


def verify(
    model: EditedModel, output: SolverOutput, deadline: Deadline, start: Solution | None = None
) -> Solution:
    """The solution that `output` amounts to. The solver's point is in the model.

    `start` is the solution of this model that the solver started from. If it has a schedule, that
    is returned unless the solver's is better, and it refutes whatever claim it contradicts.
    """
    if model.edit.rests_on_assumed_bounds:
        output = output.unproven("locally_optimal")
    incumbent = start if start and start.schedule else None
    claimed_cost = model.cost() if output.has_point and output.claim == "optimal" else None
    own = _check_point(model, output, deadline)
    warnings = _mishaps(output, own, incumbent)
    if own.schedule is None and incumbent is None:
        bound = output.bound if own.status in STOPPED else None
        return replace(own, warnings=warnings, bound=bound)

    best = own if incumbent is None else _keep_the_better(model, own, incumbent, output.solver)
    proof = _proof(model, output, best.cost, claimed_cost if own.schedule else None)
    status = best.status
    if own.status in STOPPED:
        status = own.status
    elif proof.holds:
        status = "optimal"
    stalled = incumbent is None and output.claim in ("failed", "not_found")
    warnings += proof.doubts
    return replace(best, status=status, bound=proof.bound, warnings=warnings, stalled=stalled)


def _keep_the_better(
    model: EditedModel, own: Solution, incumbent: Solution, solver: str
) -> Solution:
    if own.rank.beats(incumbent.rank, IPOPT_NOISE):
        return own
    if own.rank.beats(incumbent.rank, -SOLVER_NOISE):  # they agree, and the incumbent has duals
        return replace(incumbent, status=own.status)
    # The incumbent was solved with its integers held, and nothing says that those are good.
    is_only_a_timing = own.schedule is None and bool(model.integers())
    status = "feasible" if is_only_a_timing else incumbent.status
    detail = f"the local start, on which {solver} did not improve"
    return replace(incumbent, status=status, detail=detail)


def _check_point(model: EditedModel, output: SolverOutput, deadline: Deadline) -> Solution:
    """What the solver's own point amounts to, with no regard to proofs."""
    if not output.has_point:
        return _without_schedule(model, output, output.message or "it gave no point")
    _round_integers(model)
    fault = model.worst_violation(CLEAN)
    checked = Solution(model.batches, _status_of_point(output), duals=output.duals)
    if output.message and output.claim in ("failed", "not_found", "feasible"):
        detail = f"where {output.solver} stopped short of an optimum ({output.message})"
        checked = replace(checked, detail=detail)
    if _needs_polish(model, output, fault):
        checked, fault = _polished(model, output, checked, fault, deadline)
    if fault and fault.amount > TOLERANCE:
        ending = replace(output, claim="interrupted") if checked.interrupted else output
        return _without_schedule(model, ending, f"the solver's point fails the check: {fault}")
    schedule, cost = model.schedule(), model.cost()
    return replace(
        checked,
        schedule=schedule,
        plan=Plan.of(schedule),
        objective=cost if model.objective.is_minimizing() else -cost,
        cost=cost,
        model=model,
        point=snapshot(model.pyomo),
        own_values=model.own_values(),
    )


def _round_integers(model: EditedModel) -> None:
    for variable in model.integers():
        value = variable.value
        if value is not None and abs(value - round(value)) < NEARLY_WHOLE:
            variable.set_value(round(value), skip_validation=True)


def _status_of_point(output: SolverOutput) -> Claim:
    """The most that can be said of a point that passes the check, before any proof is weighed."""
    is_local_optimum = output.claim == "locally_optimal" and not output.loose
    return output.claim if is_local_optimum or output.claim in STOPPED else "feasible"


def _is_unconfirmed(model: EditedModel, output: SolverOutput) -> bool:
    """Whether a local optimum is claimed to a wide tolerance, which a polish could confirm."""
    return output.claim == "locally_optimal" and output.loose and not model.integers()


def _needs_polish(model: EditedModel, output: SolverOutput, fault: Violation | None) -> bool:
    if output.claim in _GAVE_UP and output.solver in IPOPT_FAMILY:
        return False  # it would only give up again
    if fault is None:
        return _is_unconfirmed(model, output)
    if fault.amount < FAR_OFF:
        return True
    # A solver takes a row for met if its values are tiny, or if a big M magnifies a tolerance.
    can_deceive = model.edited or bool(model.integers())
    return can_deceive and is_near(model.pyomo, FAR_OFF)


def _polished(
    model: EditedModel,
    output: SolverOutput,
    checked: Solution,
    fault: Violation | None,
    deadline: Deadline,
) -> tuple[Solution, Violation | None]:
    """Solve again by IPOPT, and keep that point if it mends the `fault` or is better."""
    before, cost = snapshot(model.pyomo), model.cost()
    for _ in range(MOST_POLISHES):
        again = polish(model, Deadline.after(0) if checked.interrupted else deadline)
        is_sound = again.has_point and model.worst_violation(CLEAN) is None
        if is_sound or again.claim != "locally_optimal":
            break
    if again.claim == "interrupted":
        checked = replace(checked, status="interrupted")
    if not is_sound:
        restore(before)
        return checked, fault

    gain = (cost - model.cost()) / (abs(cost) or 1)
    has_converged = again.claim == "locally_optimal" and not again.loose
    if has_converged and _is_unconfirmed(model, output) and (fault or gain > -SOLVER_NOISE):
        checked = replace(checked, status="locally_optimal")
    if fault is None and gain <= IPOPT_NOISE:
        restore(before)
        return checked, None
    is_own_doing = output.solver == "" or (output.solver == "ipopt" and fault is not None)
    if abs(gain) > PROVEN_GAP and not is_own_doing:
        change = f"{gain:.2%} better" if gain > 0 else f"valid, and {-gain:.2%} worse"
        detail = f"{output.solver}'s, which a polish by IPOPT made {change}"
        checked = replace(checked, detail=detail)
    return replace(checked, duals=again.duals), None


def _without_schedule(model: EditedModel, output: SolverOutput, fault: str) -> Solution:
    if output.claim == "infeasible" and (output.loose or output.mishap):
        return Solution(model.batches, "not_found", output.message)
    if output.claim in _GAVE_UP or output.claim in STOPPED:
        return Solution(model.batches, output.claim, output.message)
    return Solution(model.batches, "failed", fault)


def _proof(
    model: EditedModel, output: SolverOutput, cost: float, claimed_cost: float | None
) -> _Proof:
    """Weigh the solver's claim and bound against a checked schedule of this `cost`.

    `claimed_cost` is that of the solver's point as it came, if that point gave a schedule.
    """
    name, says_optimal = output.solver, output.claim == "optimal"
    if output.claim == "infeasible":
        return _Proof(
            doubts=(f"{name} called the model infeasible, but a checked schedule exists.",)
        )
    if output.bound is not None:
        least_cost = output.bound if model.objective.is_minimizing() else -output.bound
    elif not says_optimal or claimed_cost is None:
        return _Proof()
    elif output.loose or output.mishap:
        doubt = f"{name} says optimal, but gave no bound, and its gap or tolerance may be loosened."
        return _Proof(doubts=(doubt,))
    else:
        least_cost = claimed_cost  # its word is a bound

    gap = PROVEN_GAP * abs(cost)
    if model.edited:  # whose objective may be zero
        gap = max(gap, TOLERANCE)
    if least_cost > cost + gap:
        return _Proof(doubts=(f"A checked schedule is better than {name} says is possible.",))
    if least_cost < cost - gap and says_optimal:
        doubt = f"{name} says optimal, but its bound does not meet the objective."
        return _Proof(bound=output.bound, doubts=(doubt,))
    return _Proof(holds=says_optimal, bound=output.bound)


def _mishaps(output: SolverOutput, own: Solution, incumbent: Solution | None) -> tuple[str, ...]:
    """A warning of what befell the solver. A failure with no schedule is told by its status."""
    events = []
    if own.status == "time_limit":
        events.append("was stopped at the time limit")
    elif own.interrupted:
        events.append("was stopped by Ctrl-C (SIGINT)")
    if output.mishap:
        events.append(output.mishap)
    elif incumbent and own.status in ("failed", "not_found"):
        events.append(f"gave no schedule ({own.detail})")
    if not (events and output.solver):
        return ()
    return (f"{output.solver} {', and '.join(events)}.",)
