"""Models with integers, and solvers that branch and bound."""

from dataclasses import replace

from ...data import InputError
from ...model.editing.edited import EditedModel
from ...model.values import restore, snapshot
from ..backends.base import Backend, SolverOutput
from ..backends.registry import find_backend
from ..settings import Deadline, Settings
from .descent import descend, integers_held, run
from .solution import Solution
from .verify import verify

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


def branch(model: EditedModel, backend: Backend, deadline: Deadline, verbose: bool) -> Solution:
    """Run a branch-and-bound solver. IPOPT, with the integers held, finds its first incumbent."""
    before = snapshot(model.pyomo)
    with integers_held(model) as ipopt:
        start = verify(model, descend(model, ipopt, deadline), deadline)
    if start.interrupted:
        return start
    seconds = deadline.next_share
    try:
        restore(start.point or before)
        output = run(model, backend, BRANCHING_SECONDS if seconds is None else seconds, verbose)
        solution = verify(model, output, deadline, start)
    except KeyboardInterrupt:
        return verify(model, SolverOutput("interrupted", solver=backend.name), deadline, start)
    if solution.status == "time_limit" and seconds is None:
        warning = (
            f"{backend.name} was stopped after {BRANCHING_SECONDS:g} s on at least one N. "
            "A time limit replaces that default."
        )
        return replace(solution, warnings=(*solution.warnings, warning))
    return solution
