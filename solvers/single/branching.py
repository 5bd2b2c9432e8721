"""Models with integers, and solvers that branch and bound."""

from dataclasses import replace

from ...data import InputError
from ...model.editing.edited import EditedModel
from ...model.values import restore, snapshot
from ..backends.base import Backend, Reply
from ..backends.registry import find_backend
from ..settings import Deadline, Settings
from .descent import descend, integers_held, run
from .judge import judge
from .verdict import Verdict

BRANCHING_SECONDS = 60.0  # for each branch-and-bound solve, where no time limit is given
SECOND_OPINION_SECONDS = 10.0


def backend_for(model: EditedModel, settings: Settings) -> tuple[Backend, tuple[str, ...]]:
    """The solver for this model, with its warnings: none relaxes integers unannounced."""
    backend = settings.backend
    if backend.integers or not model.integers():
        return backend, ()
    if backend.integers is None:
        return backend, (f"{backend.name} may relax integers; a point with fractions is rejected.",)
    if settings.solver_was_chosen:
        raise InputError(
            f"solver: {backend.name} would relax the model's integer variables; use bonmin or scip"
        )
    warning = "The model has integer variables, so Bonmin solved it in place of IPOPT."
    return find_backend("bonmin", options=settings.options), (warning,)


def branch(model: EditedModel, backend: Backend, deadline: Deadline, verbose: bool) -> Verdict:
    """Run a branch-and-bound solver from a local solution, which is its first incumbent."""
    before = snapshot(model.pyomo)
    with integers_held(model) as ipopt:
        local = judge(model, descend(model, ipopt, deadline), deadline)
    if local.interrupted:
        return local
    left = deadline.remaining
    seconds = BRANCHING_SECONDS if left is None else left / deadline.shares
    try:
        start = snapshot(model.pyomo) if local.schedule else before
        restore(start)
        reply = run(model, backend, seconds, verbose)
        verdict = judge(model, reply, deadline, local)
        if verdict.status == "infeasible" and model.integers():  # IPOPT has tried only one choice
            restore(start)
            other = _by_bonmin(model, deadline)
            verdict = judge(model, replace(reply, has_point=False), deadline, other)
    except KeyboardInterrupt:
        return judge(model, Reply("interrupted", solver=backend.name), deadline, local)
    if verdict.status == "time_limit" and left is None:
        warning = (
            f"{backend.name} was stopped after {BRANCHING_SECONDS:g} s on at least one N. "
            "A time limit replaces that default."
        )
        return replace(verdict, warnings=(*verdict.warnings, warning))
    return verdict


def _by_bonmin(model: EditedModel, deadline: Deadline) -> Verdict:
    """A second opinion on a proof that there is no schedule."""
    left = deadline.remaining
    seconds = SECOND_OPINION_SECONDS if left is None else min(left, SECOND_OPINION_SECONDS)
    verdict = judge(model, run(model, find_backend("bonmin"), seconds), deadline)
    if verdict.interrupted:
        raise KeyboardInterrupt
    return verdict
