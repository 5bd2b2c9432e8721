"""`solve` and `evaluate`: from an instance to a result."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..data import InputError, Instance
from ..data.instance import batch_limit, require_batches
from ..data.sources import Source, as_instance
from ..model.edits import Extend
from ..model.maximum import Forgetting
from ..model.simulation import simulate
from .backend import Options
from .proofs import with_proofs
from .result import Attempt, Result
from .runner import Runner
from .search import plan, run_search
from .settings import Clock, OutOfTime, Search, Settings
from .summary import summarise, trace
from .whole import search_whole

__all__ = ["evaluate", "solve"]

CONTINUOUS_SHARE = 0.7  # of the time limit, where whole parts are still to be found after it
ROUNDING_SECONDS = 5.0  # to round the best schedule so far, after Ctrl-C


def solve(
    instance: Source,
    *,
    batches: int | None = None,
    search: Search = "auto",
    starts: int = 1,
    seed: int = 0,
    solver: str | None = None,
    executable: str | Path | None = None,
    options: Options | None = None,
    forgetting: Forgetting = "smooth",
    extend: Extend | None = None,
    time_limit: float | None = None,
    bound: bool = False,
    verbose: bool = False,
    progress: Callable[[Attempt], object] | None = None,
) -> Result:
    """Find the number of batches, their sizes and their times. Ctrl-C returns the best so far.

    Args:
        instance: An `Instance`, the path of a file, or "paper:1" to "paper:16".
        batches: Solve for this N only.
        search: "algorithm1", "bracket", "all", or "auto" for one of the first two.
        starts: Starting points for each N; those after the first are drawn from `seed`.
        solver: A solver's name. The default is the bundled IPOPT, or the bundled Bonmin for a
            model with binaries.
        executable: The solver's program, by path or by name.
        options: The solver's own options.
        forgetting: The form of the max in (23): "smooth" or "big-m".
        extend: Called with the model of every N, to edit it.
        time_limit: Seconds for the whole search.
        bound: Also prove a lower bound on F over every N.
        verbose: Print the solver's log.
        progress: Called with the `Attempt` of each N as it ends.

    Raises:
        InputError: For an instance, a setting or a solver that cannot be used.
    """
    settings = Settings(
        batches, search, starts, seed, solver, executable, options, forgetting, extend,
        time_limit, bound, verbose, progress,
    )  # fmt: skip
    return solve_with(as_instance(instance), settings)


def solve_with(instance: Instance, settings: Settings) -> Result:
    if settings.batches is not None:
        require_batches(instance, settings.batches)
    run = _Run(Runner(instance, settings, Clock(settings.time_limit)))
    result = run.whole_parts() if instance.whole_parts else run.continuous()
    try:
        result = with_proofs(result, settings)
    except KeyboardInterrupt:
        result = replace(result, status="interrupted")
    return replace(result, seconds=run.clock.elapsed)


def evaluate(instance: Source, sizes: Sequence[float], **keywords: Any) -> Result:
    """Time `sizes`, given in the order in which they are made, and compare with the optimum.

    It takes the keywords of `solve`. The result's `optimum` is the best that `solve` finds.
    """
    instance, settings = as_instance(instance), Settings(**keywords)
    backward = np.array(_checked(instance, sizes)[::-1], dtype=float)
    runner = Runner(instance, replace(settings, progress=None), Clock(settings.time_limit))
    problem = runner.problem(simulate(instance, backward).schedule(0))
    if any(q.fixed and q.value != backward[i - 1] for i, q in problem.model.Q.items()):
        raise InputError("sizes: the edit fixes a batch at another size")
    trial = runner.time_sizes(problem, backward)
    runner.record(trial.of_given_sizes())
    result = summarise(runner, "given sizes")
    if runner.clock.interrupted:
        return result
    best = solve_with(instance, settings)
    optimum = next((a for a in best.search if a.batches == best.batches), None)
    return replace(
        result,
        status="interrupted" if best.status == "interrupted" else result.status,
        optimum=optimum and replace(optimum, status=best.status),
        lower_bound=best.lower_bound if best.bound_scope == "every N" else None,
        bound_scope=best.bound_scope if best.bound_scope == "every N" else None,
        warnings=tuple(dict.fromkeys(result.warnings + best.warnings)),
    )


def _checked(instance: Instance, sizes: Sequence[float]) -> Sequence[float]:
    for size in sizes:
        if not math.isfinite(size) or size < instance.smallest_batch:
            raise InputError(
                f"sizes: {size:g} is not a size of {instance.smallest_batch:g} or more"
            )
        if instance.whole_parts and size != round(size):
            raise InputError(f"sizes: {size:g} is not a whole number, and whole_parts is set")
    if abs(sum(sizes) - instance.parts) > 1e-9 * instance.parts:
        raise InputError(f"sizes: they add up to {sum(sizes):.10g}, but parts is {instance.parts}")
    require_batches(instance, len(sizes))
    return sizes


class _Run:
    """One call of `solve`, in the stages that the time limit or Ctrl-C may each cut short."""

    def __init__(self, runner: Runner) -> None:
        self.runner, self.clock, self.settings = runner, runner.clock, runner.settings
        self.method = "fixed" if self.settings.batches else self.settings.search
        self.cut_short = False

    def continuous(self) -> Result:
        self._search(self.runner)
        return summarise(self.runner, self.method, cut_short=self.cut_short)

    def whole_parts(self) -> Result:
        whole, clock, settings = self.runner, self.clock, self.settings
        instance, limit, fixed = whole.instance, clock.limit, settings.batches
        if whole.backend.integers:  # the continuous optimum only guides an MINLP solver
            settings = replace(
                settings, solver=None, executable=None, options=None, forgetting="smooth"
            )
        fractional = instance.replace(whole_parts=False, min_batch=instance.smallest_batch)
        relaxed = Runner(fractional, settings, clock)

        clock.limit = limit and CONTINUOUS_SHARE * limit
        self._search(relaxed)
        interrupted, clock.interrupted, clock.limit = clock.interrupted, False, limit
        allowed = range(fixed, fixed + 1) if fixed else range(1, batch_limit(instance) + 1)
        if interrupted:
            clock.limit, allowed = clock.elapsed + ROUNDING_SECONDS, range(0)
        with self._stoppable():
            search_whole(whole, relaxed, allowed)
        clock.interrupted |= interrupted

        if relaxed.best is None and not whole.trials:
            whole.trials = relaxed.trials  # the trace of the continuous search says why
        whole.warnings = list(dict.fromkeys(relaxed.warnings + whole.warnings))
        cut_short = self.cut_short or any(t.status == "time_limit" for t in relaxed.trials.values())
        return replace(
            summarise(whole, self.method, cut_short=cut_short),
            continuous=relaxed.best.attempt() if relaxed.best else None,
            continuous_search=trace(relaxed),
        )

    def _search(self, runner: Runner) -> None:
        with self._stoppable():
            if self.settings.batches is not None:
                runner.attempt(int(self.settings.batches))
            else:
                search, estimate = plan(runner)
                self.method = search  # should it be cut short
                self.method = run_search(runner, search, estimate)

    @contextmanager
    def _stoppable(self) -> Iterator[None]:
        try:
            yield
        except OutOfTime:
            self.cut_short = True
        except KeyboardInterrupt:
            self.clock.interrupted = True
