"""Models with integers, and solvers that branch and bound."""

import math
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
START_SECONDS = 10.0  # for Bonmin to find a global solver its start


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
    if local.schedule is None and not local.interrupted:
        restore(before)
        if backend.is_global and model.integers():  # IPOPT has tried only one choice of them
            local = _by_bonmin(model, deadline)
    if local.interrupted:
        return local
    left = deadline.remaining
    seconds = BRANCHING_SECONDS if left is None else left / deadline.shares
    try:
        restore(local.values or before)
        verdict = judge(model, run(model, backend, seconds, verbose), deadline, local)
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
    """A first schedule, if one is quickly found. It takes at most a third of this N's time."""
    left = deadline.remaining
    seconds = min(START_SECONDS, math.inf if left is None else left / deadline.shares / 3)
    verdict = judge(model, run(model, find_backend("bonmin"), seconds), deadline)
    return verdict if verdict.interrupted else replace(verdict, status="feasible")
