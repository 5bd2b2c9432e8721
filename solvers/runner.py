"""Step 3 of Algorithm 1: solve the model of one N, from as many starts as it takes."""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from ..data import InputError, Instance
from ..model.curves import Array
from ..model.edits import has_integers, size_limits
from ..model.schedule import Schedule
from ..model.simulation import simulate
from ..model.starts import fit_sizes, random_profiles, ranked_schedules, simulated_starts
from ..model.times import experience_cap
from .backend import Backend, Outcome
from .bundled import IPOPT
from .problem import Problem, holding
from .registry import find_backend
from .rounding import Limits
from .settings import Clock, OutOfTime, Settings
from .trial import Trial

TRIES = 3  # starts for an N that fails
BRANCHING_SECONDS = 60.0  # for each branch-and-bound solve, where no time limit is given
_merit = attrgetter("merit")


class Runner:
    """Solves N after N for one instance, and keeps the trace and the best model."""

    def __init__(self, instance: Instance, settings: Settings, clock: Clock) -> None:
        self.instance, self.settings, self.clock = instance, settings, clock
        self.backend = find_backend(settings.solver, settings.executable, settings.options)
        self.solver_was_chosen = settings.solver is not None or settings.executable is not None
        self.trials: dict[int, Trial] = {}
        self.best: Trial | None = None
        self.warnings: list[str] = []
        self.expected = 1  # how many N the time limit is to be shared among
        self.edit_was_idle: bool | None = None  # on every model built so far

    def attempt(self, batches: int) -> Trial:
        """The trial for N = `batches`, solved if it is new. The first is made however late."""
        if batches not in self.trials:
            if self.trials and self.clock.over:
                raise OutOfTime
            self.record(self._solve(batches))
        return self.trials[batches]

    def record(self, trial: Trial) -> None:
        """Enter `trial` in the trace, unless its N has a better one."""
        known = self.trials.get(trial.batches)
        if known is not None and known.merit <= trial.merit:
            return
        self.trials[trial.batches] = replace(trial, point=None)  # only the best keeps its model
        if trial.schedule is not None and (self.best is None or trial.merit < self.best.merit):
            self.best = trial
        if self.settings.progress is not None:
            self.settings.progress(trial.attempt())

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def problem(self, start: Schedule) -> Problem:
        problem = Problem(start, self.settings.forgetting, self.settings.extend, self.clock)
        if self.settings.extend is not None and self.edit_was_idle is not False:
            self.edit_was_idle = not problem.edit.changed_anything
        return problem

    def limits(self, problem: Problem) -> Limits:
        """The least and the most that each size may be."""
        if self.settings.extend is not None:
            return size_limits(problem.model)
        ones = np.ones(problem.batches)
        return self.instance.smallest_batch * ones, np.inf * ones

    def nearest_sizes(self, batches: int) -> Array | None:
        """The sizes of the solved N that is nearest to `batches`."""
        solved = [t.schedule for t in self.trials.values() if t.schedule and t.batches != batches]
        return min(solved, key=lambda s: abs(s.batches - batches)).sizes if solved else None

    def solve_from(self, problem: Problem, start: Schedule, so_far: Trial | None = None) -> Trial:
        """One solve from `start`, after the best `so_far`. A late start is first made shorter."""
        backend, verbose = self._backend_for(problem), self.settings.verbose
        if so_far is not None:
            backend = backend.from_afar()
        problem.load(start)
        due = self.instance.due_date
        if start.lead_time > due and "time_zero" not in problem.edit.replaced:
            outcome, lead = problem.shortest_lead_time(
                IPOPT if backend.integers else backend, verbose
            )
            if self.clock.over:
                return Trial(problem.batches, outcome.claim if lead is None else "time_limit")
            if lead is None:
                problem.load(start)
            elif lead > due and not backend.is_global:
                return Trial(problem.batches, "late", lead_time=lead)
            elif lead > due:
                trial = self._branch(problem, backend)
                return trial if trial.schedule else replace(trial, lead_time=lead)
        if backend.integers:
            return self._branch(problem, backend)
        outcome = problem.descend(backend, verbose)
        if so_far and so_far.schedule and not (outcome.has_point and problem.beats(so_far)):
            return so_far  # which spares the check
        return problem.judge(outcome)

    def time_sizes(self, problem: Problem, sizes: Array) -> Trial:
        """The best timing of given sizes."""
        timings = [simulate(self.instance, sizes, early=early) for early in (False, True)]
        timings.sort(key=lambda timing: timing.merit()[0])
        if self.settings.extend is None and timings[0].runs_away[0]:
            return self._runaway(problem.batches)
        with holding(zip(problem.model.Q.values(), sizes, strict=True)):
            return self._best_of(problem, (timing.schedule(0) for timing in timings), 1)

    def _solve(self, batches: int) -> Trial:
        instance, edited = self.instance, self.settings.extend is not None
        starts = simulated_starts(instance, batches, self.nearest_sizes(batches))
        if not edited and starts[0].experience.max() > experience_cap(instance):
            return self._runaway(batches)  # the starts include the sizes that gain the least
        problem = self.problem(starts[0])
        lower, upper = limits = self.limits(problem)
        if "all_parts" in problem.edit.replaced:
            return self._best_of(problem, iter(starts[:TRIES]), self.settings.starts)

        misfit = max(lower.sum() / instance.parts, instance.parts / max(upper.sum(), 1e-300))
        if misfit > 1 + 1e-9 or np.any(lower > upper):
            return Trial(batches, "ruled_out", "the limits on sizes leave no room", cost=misfit)
        if misfit > 1 - 1e-9:  # the sizes have no freedom, and an interior-point method no interior
            forced = lower if lower.sum() > (1 - 1e-9) * instance.parts else upper
            return self.time_sizes(problem, forced)
        if edited:
            sizes = fit_sizes(np.array([start.sizes for start in starts]), instance.parts, *limits)
            starts = ranked_schedules(instance, sizes)

        def sequence() -> Iterator[Schedule]:
            yield starts[0]
            count = max(self.settings.starts, TRIES) - 1
            yield from self._other_starts(problem, starts[0], limits, count)

        return self._best_of(problem, sequence(), self.settings.starts)

    def _other_starts(
        self, problem: Problem, first: Schedule, limits: Limits, count: int
    ) -> Iterator[Schedule]:
        """Seeded random sizes. Every other start has its operations as early as they can be."""
        shapes = random_profiles(problem.batches, count, self.settings.seed)
        shapes[0] = first.sizes
        for number, sizes in enumerate(fit_sizes(shapes, self.instance.parts, *limits)):
            yield ranked_schedules(self.instance, sizes, early=number % 2 == 0)[0]

    def _best_of(self, problem: Problem, starts: Iterator[Schedule], wanted: int) -> Trial:
        """Solve from `wanted` starts, and from more while there is no schedule."""
        trials: list[Trial] = []
        try:
            for start in starts:
                trial = self.solve_from(problem, start, min(trials, key=_merit, default=None))
                if trial.schedule is None and self.clock.over:
                    trial = self._as_simulated(problem, start, trial)
                trials.append(trial)
                found = any(trial.schedule for trial in trials)
                late = sum(trial.status == "late" for trial in trials) >= 2
                settled = trial.status in ("optimal", "infeasible", "time_limit") or self.clock.over
                if settled or (len(trials) >= wanted and (found or late)):
                    break
        except KeyboardInterrupt:
            self.clock.interrupted = True
            trials.append(Trial(problem.batches, "interrupted"))
        return min(trials, key=_merit)

    def _as_simulated(self, problem: Problem, start: Schedule, trial: Trial) -> Trial:
        """When time runs out with no schedule at all, the start may pass as one."""
        if self.best is not None or trial.status not in ("time_limit", "interrupted"):
            return trial
        problem.load(simulate(self.instance, start.sizes, tolerance=1e-10).schedule(0))
        checked = problem.judge(Outcome("time_limit", has_point=True, bound=trial.bound))
        if checked.schedule is None:
            return trial
        return replace(checked, status=trial.status, detail="the simulated start, not optimised")

    def _branch(self, problem: Problem, backend: Backend) -> Trial:
        """Run a branch-and-bound solver from a local solution, which is its first incumbent."""
        with problem.integers_held() as ipopt:
            local = problem.judge(problem.descend(ipopt))
        if self.clock.interrupted:
            return replace(local, status="interrupted")
        seconds, to_come = self.clock.remaining, self.expected - len(self.trials)
        if seconds is None:
            seconds = BRANCHING_SECONDS
        elif self.expected > 1:
            seconds /= max(to_come, 2)
        trial = problem.judge(problem.run(backend, seconds, self.settings.verbose))
        if trial.status == "time_limit" and self.clock.limit is None:
            self.warn(
                f"{backend.name} was stopped after {BRANCHING_SECONDS:g} s on at least one N. "
                "A time limit replaces that default."
            )
        if local.schedule is None or trial.status == "failed":
            return trial
        if trial.schedule and trial.cost <= local.cost + 1e-5 * abs(local.cost):
            same = trial.cost >= local.cost - 1e-7 * abs(local.cost)  # and `local` has duals
            return replace(local, status=trial.status, bound=trial.bound) if same else trial
        detail = f"the bundled IPOPT's start, on which {backend.name} did not improve"
        if trial.status in ("time_limit", "interrupted"):
            return replace(local, status=trial.status, bound=trial.bound, detail=detail)
        return replace(local, detail=detail)  # which refutes any proof

    def _backend_for(self, problem: Problem) -> Backend:
        """The solver for this model: never one that would relax its integers unannounced."""
        backend, settings = self.backend, self.settings
        if backend.integers or not has_integers(problem.model):
            return backend
        if backend.integers is None:
            self.warn(f"{backend.name} may relax integers; a point with fractions is rejected.")
        elif not self.solver_was_chosen:
            self.warn("The model has integer variables, so Bonmin solved it in place of IPOPT.")
            self.backend = find_backend("bonmin", options=settings.options)
        else:
            raise InputError(
                f"solver: {backend.name} would relax the model's integer variables; "
                "use bonmin or scip"
            )
        return self.backend

    def _runaway(self, batches: int) -> Trial:
        cap = experience_cap(self.instance)
        return Trial(batches, "ruled_out", f"experience runs away, past {cap:,.0f}", cost=batches)
