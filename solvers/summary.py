"""Put a finished search into a `Result`: its status, its warnings and what binds."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ..data.instance import remarks
from ..data.words import runs
from ..model.editing.edited import EditedModel
from ..model.editing.edits import rows_of
from ..model.formulations import formulation_of
from ..model.parameters import experience_cap
from ..model.schedule import Schedule
from ..model.values import restore
from .binding import binding, duals_of
from .result import Attempt, Result
from .search.history import SearchHistory
from .search.walks import WHOLE_RANGE

MOST_NAMED = 8  # N on which the solver failed
GIVEN_SIZES = "given sizes"  # the method of `evaluate`
GIVEN_SEQUENCE = "given sequence"


def summarise(history: SearchHistory, relaxed: SearchHistory | None = None) -> Result:
    """The result of `history`. With whole parts, `relaxed` is the search with fractions."""
    best, settings = history.incumbent, history.settings
    result = Result(
        _status(history),
        history.instance,
        history.solver_name,
        search=_attempts(history),
        search_method=_method(history),
        due_date_is_earliest=settings.earliest,
        warnings=tuple(dict.fromkeys(_warnings(history, relaxed))),
        forgetting=settings.forgetting,
        edited=settings.edited,
        parameters=settings.parameters_in_force,
        continuous=relaxed.incumbent.attempt() if relaxed and relaxed.incumbent else None,
        continuous_search=_attempts(relaxed) if relaxed else (),
    )
    if best is None or best.model is None:
        lead_times = [found.lead_time for found in history.solutions.values() if found.lead_time]
        is_one_order = len(history.instance.book) == 1
        return replace(
            result, shortest_lead_time=min(lead_times) if lead_times and is_one_order else None
        )

    model, m = best.model, best.model.hand_out()
    restore(best.point)
    if m.component("dual") is None:  # local, so that no later solve is asked for duals
        m.dual = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    sizes_are_held = history.instance.whole_parts or history.method == GIVEN_SIZES
    duals = duals_of(best, history.deadline, sizes_are_held)
    m.dual.update(duals)
    if model.edit.written:
        model.edit.written.settle()  # the Booleans are not among the values
    name = model.objective.name
    if name == "flow_time" and name in model.edit.replaced:
        name = "edited flow_time"
    is_flow_time = name == "flow_time" and model.objective.is_minimizing()
    if history.is_one_model and is_flow_time and best.bound is not None:
        scope = "this N" if len(history.instance.book) == 1 else "this sequence"
        result = replace(result, lower_bound=min(best.bound, best.cost), bound_scope=scope)
    return replace(
        result,
        schedule=best.schedule,
        objective=best.objective,
        objective_name=name,
        maximised=not model.objective.is_minimizing(),
        replaced=tuple(sorted(model.edit.replaced)),
        replaced_setups=_replaced_setups(model),
        values=model.edit.values(),
        binding=binding(model, duals, sizes_are_held),
        model=m,
    )


def _method(history: SearchHistory) -> str:
    chooses_among_orders = history.given_sequence is not None and len(history.instance.book) > 1
    is_given = chooses_among_orders and history.method != GIVEN_SIZES
    return GIVEN_SEQUENCE if is_given else history.method


def _replaced_setups(model: EditedModel) -> tuple[tuple[int, int], ...] | None:
    """The machine and batch of each set-up whose row of (17) or (19) is no longer built in."""
    m, families = model.pyomo, ("batch_order", "last_machine")
    if model.edit.replaced.isdisjoint(families):
        return None
    changed = set(map(id, model.edit.rows))
    kept = {row.index() for row in rows_of(m, families) if id(row) not in changed}
    places = []
    for j in m.machines:
        rows = {i: i if j == m.machines.last() else (j, i) for i in m.batches_after_first}
        # Batch i's row holds the set-up of batch i − 1. The first one made goes with all the rest.
        batches = [i - 1 for i, index in rows.items() if index not in kept]
        if batches and len(batches) == len(rows):
            batches.append(m.batches.last())
        places += [(j, i) for i in batches]
    return tuple(places)


def _attempts(history: SearchHistory) -> tuple[Attempt, ...]:
    return tuple(history.solutions[batches].attempt() for batches in sorted(history.solutions))


def _status(history: SearchHistory) -> str:
    """A global solver's proof is about one model, and says nothing of those that were not tried."""
    statuses = {solution.status for solution in history.solutions.values()}
    if history.ending or "time_limit" in statuses:
        return history.ending or "time_limit"
    if history.incumbent is None:
        return "infeasible" if history.is_one_model and statuses == {"infeasible"} else "not_found"
    status = history.incumbent.status
    return "locally_optimal" if status == "optimal" and not history.is_one_model else status


def _warnings(history: SearchHistory, relaxed: SearchHistory | None) -> list[str]:
    solutions = (relaxed.solutions if relaxed else {}) | history.solutions
    found = remarks(history.instance) + history.warnings + _runaway(history)
    if {solution.edit_acted for solution in history.solutions.values()} - {None} == {False}:
        found.append(
            "The edit changed no constraint, objective or bound. "
            "A new component must be put on the model, as in m.cap = Constraint(…)."
        )
    untried = (
        set((relaxed or history).allowed) - solutions.keys()
        if history.method == WHOLE_RANGE
        else ()
    )
    if untried:
        found.append(
            f"Under an edit the best N can lie anywhere, and N = {runs(untried)} were left "
            "untried. --search all tries every N."
        )
    if history.settings.time_limit is not None:
        found += history.settings.backend.cautions()
    if failed := [solutions[n] for n in sorted(solutions) if solutions[n].status == "failed"]:
        numbers = [str(solution.batches) for solution in failed]
        numbers[MOST_NAMED:] = ["…"] if len(failed) > MOST_NAMED else []
        found.append(
            f"The solver failed at N = {', '.join(numbers)}, where a schedule may still exist "
            f"({failed[0].detail})."
        )
    best = history.incumbent
    if best and best.model and best.schedule:
        if best.detail:
            found.append(f"The schedule is {best.detail}.")
        found += [*best.model.edit.warnings, *_other_parts(best.schedule)]
        found += [
            f"The edit presses {name} against a built-in bound, which may hold the result back. "
            "Widen it with setlb or setub."
            for name in best.model.edit.pressed_bounds()
        ]
    return found


def _other_parts(schedule: Schedule) -> list[str]:
    """An edit may change (28), but a plan for other parts than were ordered must say so."""
    instance = schedule.instance
    planned = np.bincount(schedule.sequence, weights=schedule.sizes)
    return [
        f"The edit changed (28): this plan makes {made:,.6g} parts"
        + f" for order {order.name}" * bool(instance.orders)
        + f", and {order.parts:,} are ordered."
        for order, made in zip(instance.book, planned, strict=True)
        if not np.isclose(made, order.parts, rtol=1e-5)
    ]


def _runaway(history: SearchHistory) -> list[str]:
    """Property 3 of the paper's model: (23) can give more experience than there was."""
    instance = history.instance
    if not formulation_of(instance).breaks_cancel:
        return []
    cap, effects = experience_cap(instance), []
    if history.incumbent and (schedule := history.incumbent.schedule):
        # α is never under 1, so that a first batch of one part gains a trifle: that is no runaway.
        gained = np.maximum(schedule.gained()[:, 1:], 2)
        rows = np.flatnonzero(np.any(schedule.experience[:, :-1] > 1.001 * gained, axis=1))
        if names := ", ".join(instance.machines[row].name for row in rows):
            effects.append(f"a break adds experience on {names}")
        if schedule.experience.max() > 0.999 * cap:
            effects.append(f"only the cap of {cap:,.0f} parts holds this schedule back")
    if capped := [n for n, solution in history.solutions.items() if solution.runs_away]:
        effects.append(f"from N = {min(capped)} it passes the cap of {cap:,.0f} parts")
    if not effects:
        return []
    return [
        f"Experience runs away in equation (23): {'; '.join(effects)}. "
        "No operator learns like that, so do not rely on these times; the physical formulation "
        "has no such flaw."
    ]
