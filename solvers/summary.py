"""Put a finished run into a `Result`: its status, its warnings, its proofs and what binds."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ..data.instance import remarks
from ..model.formulations import formulation_of
from ..model.numerics.times import experience_cap
from ..model.values import restore
from .binding import binding, duals_of
from .bound import lead_time_bound, lower_bound
from .result import Attempt, Result
from .search.trace import Trace
from .settings import Settings


def summarise(trace: Trace, continuous: Trace | None = None) -> Result:
    """The result of `trace`. With whole parts, `continuous` is the search with fractions."""
    best, settings = trace.best, trace.settings
    leads = [v.lead_time for v in trace.verdicts.values() if v.lead_time is not None]
    if best is not None:
        restore(best.values)
    result = Result(
        _status(trace),
        trace.instance,
        trace.solver,
        search=_attempts(trace),
        search_method=trace.method,
        warnings=tuple(dict.fromkeys(_warnings(trace, continuous))),
        forgetting=settings.forgetting,
        edited=settings.extend is not None,
        parameters=settings.parameters_in_force,
        continuous=continuous.best.attempt() if continuous and continuous.best else None,
        continuous_search=_attempts(continuous) if continuous else (),
    )
    if best is None or best.model is None:
        return replace(result, shortest_lead_time=min(leads, default=None))
    m, name, replaced = best.model.pyomo, best.model.objective.name, best.model.edit.replaced
    if m.component("dual") is None:  # local, so that no later solve is asked for duals
        m.dual = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    held = trace.instance.whole_parts or trace.method == "given sizes"
    m.dual.update(duals := duals_of(best, trace.deadline, held))
    if written := best.model.edit.written:
        written.settle()  # the Booleans are not among the values
    if name == "flow_time" and name in replaced:
        name = "edited flow_time"
    is_flow_time = name == "flow_time" and best.model.objective.is_minimizing()
    if trace.method == "fixed" and is_flow_time and best.bound is not None:
        result = replace(result, lower_bound=min(best.bound, best.cost), bound_scope="this N")
    return replace(
        result,
        schedule=best.schedule,
        objective=best.objective,
        objective_name=name,
        maximised=not best.model.objective.is_minimizing(),
        replaced=tuple(sorted(replaced)),
        values=best.model.edit.values(),
        binding=binding(best.model, duals, held),
        model=m,
    )


def with_proofs(result: Result, settings: Settings) -> Result:
    """A bound on F if it was asked for, and on the lead time if no schedule was found."""
    if result.edited or result.status == "interrupted":
        reason = "an edit can void its argument" if result.edited else "the run was interrupted"
        withheld = (f"The lower bound over every N is withheld: {reason}.",) * settings.bound
        return replace(result, warnings=result.warnings + withheld)
    if result.status == "not_found" and result.shortest_lead_time is not None:
        least = lead_time_bound(result.instance)
        proven = least > result.instance.due_date
        result = replace(
            result, lead_time_bound=least, status="infeasible" if proven else "not_found"
        )
    if settings.bound and result.status != "infeasible":
        result = replace(result, lower_bound=lower_bound(result.instance), bound_scope="every N")
    return result


def _attempts(trace: Trace) -> tuple[Attempt, ...]:
    return tuple(trace.verdicts[batches].attempt() for batches in sorted(trace.verdicts))


def _status(trace: Trace) -> str:
    statuses, fixed = {v.status for v in trace.verdicts.values()}, trace.method == "fixed"
    if trace.ending or "time_limit" in statuses:
        return trace.ending or "time_limit"
    if trace.best is None:
        return "infeasible" if fixed and statuses == {"infeasible"} else "not_found"
    # A global solver's proof is about one N, and says nothing of the N that were not tried.
    return "locally_optimal" if trace.best.status == "optimal" and not fixed else trace.best.status


def _warnings(trace: Trace, continuous: Trace | None) -> list[str]:
    found = remarks(trace.instance) + trace.warnings + _runaway(trace)
    if {verdict.edit_acted for verdict in trace.verdicts.values()} - {None} == {False}:
        found.append(
            "The edit changed no constraint, objective or bound. "
            "A new component must be put on the model, as in m.cap = Constraint(…)."
        )
    if trace.settings.time_limit is not None:
        found += trace.settings.backend.cautions()
    verdicts = (continuous.verdicts if continuous else {}) | trace.verdicts
    if failed := [v for _, v in sorted(verdicts.items()) if v.status == "failed"]:
        numbers = ", ".join(str(v.batches) for v in failed[:8]) + ", …" * (len(failed) > 8)
        found.append(
            f"The solver failed at N = {numbers}, where a schedule may still exist "
            f"({failed[0].detail})."
        )
    if (best := trace.best) and best.model:
        found += [f"The schedule is {best.detail}."] * bool(best.detail)
        found += best.model.edit.warnings
        found += [
            f"The edit presses {name} against a built-in bound, which may hold the result back. "
            "Widen it with setlb or setub."
            for name in best.model.edit.pressed_bounds()
        ]
    return found


def _runaway(trace: Trace) -> list[str]:
    """Property 3 of the paper's model: (23) can give more experience than there was."""
    if not formulation_of(trace.instance).breaks_cancel:
        return []
    cap, effects = experience_cap(trace.instance), []
    if trace.best and (schedule := trace.best.schedule):
        # α is never under 1, so that a first batch of one part gains a trifle: that is no runaway.
        gained = np.maximum(schedule.experience[:, 1:] + schedule.sizes[1:], 2)
        rows = np.flatnonzero(np.any(schedule.experience[:, :-1] > 1.001 * gained, axis=1))
        if names := ", ".join(trace.instance.machines[row].name for row in rows):
            effects.append(f"a break adds experience on {names}")
        if schedule.experience.max() > 0.999 * cap:
            effects.append(f"only the cap of {cap:,.0f} parts holds this schedule back")
    if capped := [n for n, verdict in trace.verdicts.items() if "runs away" in verdict.detail]:
        effects.append(f"from N = {min(capped)} it passes the cap of {cap:,.0f} parts")
    if not effects:
        return []
    return [
        f"Experience runs away in equation (23): {'; '.join(effects)}. "
        "No operator learns like that, so do not rely on these times; the physical formulation "
        "has no such flaw."
    ]
