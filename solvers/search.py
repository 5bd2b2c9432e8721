"""The searches over N: Algorithm 1, a bracket from an estimate, and every N."""

import math

import numpy as np

from ..data import Instance
from ..data.instance import batch_limit
from ..model.simulation import simulate
from ..model.starts import fit_sizes, profiles, simulated_starts
from .bound import lead_time_bound
from .bracket import bracket
from .runner import Runner
from .settings import Search
from .trial import Merit

WALK_UP_TO = 30  # `auto` is Algorithm 1 where the estimate of N is no more than this
RISING_LEADS = 5  # late N in a row, none the shortest so far, that show the window is behind
PATIENCE = 25  # N in a row with no schedule after which the walk gives up; four times it at first


def estimate_batches(instance: Instance) -> int:
    """A guess at the best N from simulated schedules, or at the least late N if all are late."""

    def merit_of(batches: int) -> Merit:
        sizes = fit_sizes(
            profiles(instance, batches), instance.parts, instance.smallest_batch, np.inf
        )
        return 0, float(simulate(instance, sizes, tolerance=3e-3).merit().min())

    setup = max(max(machine.setup for machine in instance.machines), 1e-300)
    ratio = max(machine.unit_time for machine in instance.machines) / setup
    physical = instance.formulation == "physical"
    # One machine with no effects, where a batch takes t·Q or t·Q².
    guess = math.sqrt(2 * instance.parts * ratio) if physical else instance.parts * math.sqrt(ratio)
    limit = batch_limit(instance)
    guess = max(1, round(min(guess, limit)))
    return bracket(merit_of, guess, limit, width=1 + guess // 100)


def plan(runner: Runner) -> tuple[Search, int]:
    """The search to use, and the estimate of N."""
    search, estimate = runner.settings.search, estimate_batches(runner.instance)
    if search == "auto":
        search = "algorithm1" if estimate <= WALK_UP_TO else "bracket"
    return search, estimate


def run_search(runner: Runner, search: Search, estimate: int) -> Search:
    """Run `search`, and return the one that was run."""
    limit = batch_limit(runner.instance)
    if runner.settings.search in ("auto", "bracket") and _cannot_be_met(runner, estimate):
        # All that is left to find is a short lead time, to tell the user.
        if estimate > WALK_UP_TO:
            runner.attempt(estimate)
        else:
            bracket(lambda batches: runner.attempt(batches).merit, estimate, limit)
        return "bracket"
    if search == "algorithm1":
        runner.expected = min(estimate + 2, limit)
        _algorithm_1(runner, limit)
    elif search == "bracket":
        runner.expected = min(6, limit)
        bracket(lambda batches: runner.attempt(batches).merit, estimate, limit)
    else:
        runner.expected = limit
        for batches in range(1, limit + 1):
            runner.attempt(batches)
    if limit < runner.instance.max_batches and limit in runner.trials:
        runner.warn(f"The search stopped at N = {limit}, the limit on the size of a model.")
    return search


def _cannot_be_met(runner: Runner, estimate: int) -> bool:
    instance = runner.instance
    if runner.settings.extend is not None:
        return False
    near_miss = simulated_starts(instance, estimate)[0].lead_time < 1.05 * instance.due_date
    return not near_miss and lead_time_bound(instance) > instance.due_date


def _algorithm_1(runner: Runner, limit: int) -> None:
    """Raise N from 1 until F stops improving. An N with no schedule is passed over."""
    shortest, rising, barren = math.inf, 0, 0
    for batches in range(1, limit + 1):
        before, trial = runner.best, runner.attempt(batches)
        if trial.schedule is not None:
            if before is not None and trial.merit >= before.merit:
                return
            shortest, rising, barren = min(shortest, runner.instance.due_date), 0, 0
        elif trial.lead_time is not None:
            rising = rising + 1 if trial.lead_time >= shortest else 0
            shortest = min(shortest, trial.lead_time)
        elif not (batches > 1 and trial.merit < runner.trials[batches - 1].merit):
            barren += 1  # an N that is ruled out, but by less than the one before, is progress
        if rising >= RISING_LEADS:
            return
        if barren >= PATIENCE * (1 if runner.best else 4) and batches < limit:
            if trial.status != "ruled_out":
                runner.warn(
                    f"The search gave up at N = {batches}, after {barren} N with no schedule."
                )
            return
