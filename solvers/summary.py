"""Put a finished run into a `Result`: its status, its warnings and its binding constraints."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ..data.instance import remarks
from ..model.edits import active_objective
from ..model.residuals import equation_of, row_scale, slack
from ..model.times import experience_cap
from ..model.values import restore
from .result import Attempt, Binding, Result
from .runner import Runner
from .trial import Point, Trial

_DEFINITIONS = {f"({number})" for number in range(22, 28)}  # they always bind, and limit nothing
_TIGHT = 1e-5


def summarise(runner: Runner, method: str, *, cut_short: bool = False) -> Result:
    """The result of `runner`. `cut_short` means that the time limit ended its search."""
    best, settings = runner.best, runner.settings
    leads = [trial.lead_time for trial in runner.trials.values() if trial.lead_time is not None]
    result = Result(
        _status(runner, method, cut_short),
        runner.instance,
        runner.backend.name,
        search=trace(runner),
        search_method=method,
        warnings=tuple(_warnings(runner)),
        forgetting=settings.forgetting,
        edited=settings.extend is not None,
        seconds=runner.clock.elapsed,
    )
    if best is None or best.point is None:
        return replace(result, shortest_lead_time=min(leads, default=None))
    model = best.point.model
    restore(best.point.values)
    if model.component("dual") is None:  # local, so that no later solve is asked for duals
        model.dual = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    model.dual.update(best.point.duals)
    name = active_objective(model).name
    if name == "flow_time" and name in best.point.edit.replaced:
        name = "edited flow_time"
    if method == "fixed" and name == "flow_time" and best.bound is not None:
        result = replace(result, lower_bound=min(best.bound, best.cost), bound_scope="this N")
    return replace(
        result,
        schedule=best.schedule,
        objective=best.objective,
        objective_name=name,
        replaced=tuple(sorted(best.point.edit.replaced)),
        binding=_binding(best.point),
        model=model,
    )


def trace(runner: Runner) -> tuple[Attempt, ...]:
    return tuple(runner.trials[batches].attempt() for batches in sorted(runner.trials))


def _status(runner: Runner, method: str, cut_short: bool) -> str:
    statuses = {trial.status for trial in runner.trials.values()}
    if runner.clock.interrupted:
        return "interrupted"
    if cut_short or "time_limit" in statuses:
        return "time_limit"
    if runner.best is None:
        return "infeasible" if method == "fixed" and statuses == {"infeasible"} else "not_found"
    # A global solver's proof is about one N, and says nothing of the N that were not tried.
    proven_in_part = runner.best.status == "optimal" and method != "fixed"
    return "locally_optimal" if proven_in_part else runner.best.status


def _warnings(runner: Runner) -> list[str]:
    found = remarks(runner.instance) + runner.warnings + _runaway(runner)
    if runner.edit_was_idle:
        found.append(
            "The edit changed no constraint, objective or bound. "
            "A new component must be put on the model, as in m.cap = Constraint(…)."
        )
    if runner.clock.limit is not None:
        found += runner.backend.cautions()
    failed = [trial for trial in runner.trials.values() if trial.status == "failed"]
    if failed:
        numbers = ", ".join(str(trial.batches) for trial in failed[:8]) + ", …" * (len(failed) > 8)
        found.append(
            f"The solver failed at N = {numbers}, where a schedule may still exist "
            f"({failed[0].detail})."
        )
    if runner.best is not None:
        found += _about_the_best(runner.best)
    return found


def _about_the_best(best: Trial) -> list[str]:
    found = [f"The schedule is {best.detail}."] if best.detail else []
    if best.point is not None:
        restore(best.point.values)
        found += [
            f"The edit presses {name} against a built-in bound, which may hold the result back. "
            "Widen it with setlb or setub."
            for name in best.point.edit.pressed_bounds()
        ]
    return found


def _runaway(runner: Runner) -> list[str]:
    """Property 3 of the paper's model: (23) can give more experience than there was."""
    if runner.instance.formulation == "physical":
        return []
    cap, effects = experience_cap(runner.instance), []
    if runner.best and (schedule := runner.best.schedule):
        # α is never under 1, so that a first batch of one part gains a trifle: that is no runaway.
        gained = np.maximum(schedule.experience[:, 1:] + schedule.sizes[1:], 2)
        rows = np.flatnonzero(np.any(schedule.experience[:, :-1] > 1.001 * gained, axis=1))
        if names := ", ".join(runner.instance.machines[row].name for row in rows):
            effects.append(f"a break adds experience on {names}")
        if schedule.experience.max() > 0.999 * cap:
            effects.append(f"only the cap of {cap:,.0f} parts holds this schedule back")
    if capped := [n for n, trial in runner.trials.items() if "runs away" in trial.detail]:
        effects.append(f"from N = {min(capped)} it passes the cap of {cap:,.0f} parts")
    if not effects:
        return []
    return [
        f"Experience runs away in equation (23): {'; '.join(effects)}. "
        "No operator learns like that, so do not rely on these times; the physical formulation "
        "has no such flaw."
    ]


def _binding(point: Point) -> tuple[Binding, ...]:
    found = []
    for family in point.model.component_objects(pyo.Constraint, active=True):
        equation, _ = equation_of(family)
        if equation in _DEFINITIONS:
            continue
        for row in family.values():
            if row.active and (row.equality or slack(row) <= _TIGHT * row_scale(point.model, row)):
                found.append(Binding(row.name, equation, point.duals.get(row)))
    return tuple(sorted(found, key=lambda row: -abs(row.dual or 0)))
