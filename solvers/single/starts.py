"""Step 3 of Algorithm 1: solve the model of one N, from as many starts as it takes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.editing.edited import EditedModel
from ...model.numerics.simulation import simulate
from ...model.numerics.starts import fit_sizes, random_profiles, ranked_schedules, timings
from ...model.numerics.times import experience_cap
from ...model.schedule import Schedule
from ..backends.base import Backend, Reply
from ..backends.bundled import IPOPT
from ..settings import Deadline, Settings
from .branching import backend_for, branch
from .conflict import nearest
from .descent import descend, shorten
from .judge import judge
from .verdict import Verdict

NEARLY = 0.03  # a start that is less late than this is first tried as it is
TRIES = 3  # starts for an N that fails


def solve_n(
    starts: list[Schedule], settings: Settings, deadline: Deadline, thorough: bool = True
) -> Verdict:
    """The best schedule found with the N of `starts`, the most promising of which is first.

    Unless `thorough`, the points of an unedited model get the plain check alone.
    """
    instance, batches = starts[0].instance, starts[0].batches
    if settings.extend is None and starts[0].experience.max() > experience_cap(instance):
        return _runaway(instance, batches)  # the starts include the sizes that gain the least
    model = EditedModel(starts[0], settings.forgetting, settings.extend)
    model.thorough = thorough or model.edited
    if instance.whole_parts:
        return time_sizes(model, starts[0].sizes, settings, deadline).of_given_sizes()
    if "all_parts" in model.edit.replaced:
        return best_of(model, starts[:TRIES], settings, deadline, settings.starts)

    lower, upper = limits = model.size_limits()
    misfit = max(lower.sum() / instance.parts, instance.parts / max(upper.sum(), 1e-300))
    if misfit > 1 + 1e-9 or np.any(lower > upper):
        detail = "the limits on sizes leave no room"
        overlap = np.maximum(lower - upper, 0).sum() / instance.parts if misfit <= 1 else None
        return Verdict(
            batches, "ruled_out", detail, cost=misfit, shortfall=overlap,
            edit_acted=model.edited or None,
        )  # fmt: skip
    if misfit > 1 - 1e-9:  # the sizes have no freedom, and an interior-point method no interior
        forced = lower if lower.sum() > (1 - 1e-9) * instance.parts else upper
        return time_sizes(model, forced, settings, deadline)
    alone = len(starts) == 1  # one more start for an N, which needs no others to fall back on
    if model.edited:
        sizes = fit_sizes(np.array([start.sizes for start in starts]), instance.parts, *limits)
        starts = ranked_schedules(instance, sizes)

    def sequence() -> Iterator[Schedule]:
        """Then seeded random sizes. Every other start has its operations as early as can be."""
        yield starts[0]
        if alone:
            return
        shapes = random_profiles(batches, max(settings.starts, TRIES) - 1, settings.seed)
        shapes[0] = starts[0].sizes
        for number, sizes in enumerate(fit_sizes(shapes, instance.parts, *limits)):
            yield ranked_schedules(instance, sizes, early=number % 2 == 0)[0]

    return best_of(model, sequence(), settings, deadline, settings.starts)


def time_sizes(model: EditedModel, sizes: Array, settings: Settings, deadline: Deadline) -> Verdict:
    """The best timing of given sizes."""
    starts = timings(model.instance, sizes)
    if not model.edited and starts[0].experience.max() > experience_cap(model.instance):
        return _runaway(model.instance, model.batches)
    with model.holding_sizes(sizes):
        return best_of(model, starts, settings, deadline, 1)


def best_of(
    model: EditedModel, starts: Iterable[Schedule], settings: Settings, deadline: Deadline,
    wanted: int,
) -> Verdict:  # fmt: skip
    """Solve from `wanted` starts, and from more while there is no schedule."""
    backend, warnings = backend_for(model, settings)
    best, late = None, 0
    try:
        for count, start in enumerate(starts, 1):
            solve = _solve_edited if model.edited else _solve_from
            verdict = solve(model, start, backend, deadline, settings.verbose, best)
            over = deadline.passed or verdict.interrupted
            if over and verdict.schedule is None:
                verdict = _as_simulated(model, start, verdict, deadline)
            best, late = (best or verdict).better_of(verdict), late + (verdict.status == "late")
            settled = over or verdict.status in ("optimal", "infeasible", "time_limit")
            if settled or (count >= wanted and ((best.schedule and not best.stalled) or late >= 2)):
                break
    except KeyboardInterrupt:
        best = replace(best or Verdict(model.batches, ""), status="interrupted")
    assert best is not None
    acted = model.edit.changed_anything if model.edited else None
    return replace(best, solver=backend.name, warnings=warnings + best.warnings, edit_acted=acted)


def _solve_edited(
    model: EditedModel, start: Schedule, backend: Backend, deadline: Deadline, verbose: bool,
    so_far: Verdict | None,
) -> Verdict:  # fmt: skip
    """As `_solve_from`. With no schedule, find the nearest point, and solve from it if it fits."""
    verdict = Verdict(model.batches, "not_found")
    if not (doubtful := so_far is not None and so_far.shortfall is not None):
        verdict = _solve_from(model, start, backend, deadline, verbose, so_far)
        barren = verdict.status in ("not_found", "failed", "infeasible")
        if not barren or model.instance.whole_parts or (so_far and so_far.schedule):
            return verdict
    model.load(start)
    verdict, fits = nearest(model, verdict, deadline)
    if fits and not backend.integers:
        return judge(model, descend(model, backend.from_afar(), deadline, verbose), deadline)
    return branch(model, backend, deadline, verbose) if fits and doubtful else verdict


def _solve_from(
    model: EditedModel, start: Schedule, backend: Backend, deadline: Deadline, verbose: bool,
    so_far: Verdict | None,
) -> Verdict:  # fmt: skip
    """One solve from `start`, after the best `so_far`. A late start is first made shorter."""
    if so_far is not None:
        backend = backend.from_afar()
    model.load(start)
    due = model.instance.due_date
    if start.lead_time > due and "time_zero" not in model.edit.replaced:
        nearly = start.lead_time < (1 + NEARLY) * due and not model.pyomo.Q[1].fixed
        if nearly and so_far is None and not backend.integers:  # to shorten it may leave its basin
            verdict = judge(model, descend(model, backend, deadline, verbose), deadline)
            if verdict.status in ("locally_optimal", "time_limit", "interrupted"):
                return verdict
            model.load(start)
        reply = shorten(model, IPOPT if backend.integers else backend, deadline, verbose)
        shortened = reply.claim == "locally_optimal"
        if deadline.passed or reply.claim == "interrupted":
            return Verdict(model.batches, "time_limit" if shortened else reply.claim)
        if not shortened:
            model.load(start)
        elif (lead := model.schedule().lead_time) > due:
            if not backend.is_global:
                return Verdict(model.batches, "late", lead_time=lead)
            verdict = branch(model, backend, deadline, verbose)
            return verdict if verdict.schedule else replace(verdict, lead_time=lead)
    if backend.integers:
        return branch(model, backend, deadline, verbose)
    reply = descend(model, backend, deadline, verbose)
    to_beat = so_far.cost - 1e-9 * abs(so_far.cost) if so_far and so_far.schedule else np.inf
    sure = reply.claim == "locally_optimal" and not (reply.loose or (so_far and so_far.stalled))
    if sure and reply.has_point and model.cost() >= to_beat:
        reply = replace(reply, has_point=False)  # which spares the check
    return judge(model, reply, deadline)


def _as_simulated(
    model: EditedModel, start: Schedule, verdict: Verdict, deadline: Deadline
) -> Verdict:
    """When time runs out with no schedule at all, the start may pass as one."""
    if verdict.status not in ("time_limit", "interrupted"):
        return verdict
    model.load(simulate(model.instance, start.sizes, tolerance=1e-10).schedule(0))
    checked = judge(model, Reply("time_limit", has_point=True, bound=verdict.bound), deadline)
    if checked.schedule is None:
        return verdict
    detail = "the simulated start, not optimised"
    return replace(checked, status=verdict.status, detail=detail, warnings=verdict.warnings)


def _runaway(instance: Instance, batches: int) -> Verdict:
    detail = f"experience runs away, past {experience_cap(instance):,.0f}"
    return Verdict(batches, "ruled_out", detail, cost=batches)
