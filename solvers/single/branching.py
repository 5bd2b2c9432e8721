"""Models with integers, and solvers that branch and bound."""

from dataclasses import replace

from ...data import InputError
from ...model.editing.edited import EditedModel
from ..backends.base import Backend
from ..backends.registry import find_backend
from ..settings import Deadline, Settings
from .descent import descend, integers_held, run
from .judge import judge
from .verdict import Verdict

BRANCHING_SECONDS = 60.0  # for each branch-and-bound solve, where no time limit is given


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
    with integers_held(model) as ipopt:
        local = judge(model, descend(model, ipopt, deadline), deadline)
    if local.interrupted:
        return local
    left = deadline.remaining
    seconds = BRANCHING_SECONDS if left is None else left / deadline.shares
    own = judge(model, run(model, backend, seconds, verbose), deadline)
    if own.status == "time_limit" and left is None:
        warning = (
            f"{backend.name} was stopped after {BRANCHING_SECONDS:g} s on at least one N. "
            "A time limit replaces that default."
        )
        own, local = (replace(verdict, warnings=(warning,)) for verdict in (own, local))
    if local.schedule is None or own.status == "failed":
        return own
    if own.schedule and own.cost <= local.cost + 1e-5 * abs(local.cost):
        same = own.cost >= local.cost - 1e-7 * abs(local.cost)  # and `local` has duals
        return replace(local, status=own.status, bound=own.bound) if same else own
    detail = f"the bundled IPOPT's start, on which {backend.name} did not improve"
    if own.status in ("time_limit", "interrupted"):
        return replace(local, status=own.status, bound=own.bound, detail=detail)
    return replace(local, detail=detail)  # which refutes any proof
