"""What a search has tried. A search asks it for an N, and it has that N solved."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...data import Instance
from ...data.instance import batch_limit
from ...model.check import TOLERANCE
from ...model.curves import Array
from ...model.numerics.starts import simulated_starts, timings
from ...model.schedule import Schedule
from ...model.values import restore
from ..backends.base import noting_ctrl_c
from ..settings import Deadline, Settings
from ..single.starts import solve_n
from ..single.verdict import Verdict


class Stopped(Exception):
    """The time limit or Ctrl-C ends the search."""


class Trace:
    """The verdict on each N tried for one instance, and the best of them with its model."""

    def __init__(self, instance: Instance, settings: Settings, deadline: Deadline) -> None:
        self.instance, self.settings, self.deadline = instance, settings, deadline
        self.limit = batch_limit(instance)
        self.allowed = range(
            settings.batches or instance.min_batches, (settings.batches or self.limit) + 1
        )
        self.method = "fixed" if settings.batches else settings.search
        self.solver = settings.backend.name
        self.verdicts: dict[int, Verdict] = {}
        self.best: Verdict | None = None
        self.warnings: list[str] = []
        self.thorough = False  # whether each N gets the whole check
        self.work = 0  # operations in all the models solved
        self.expected = 1  # how many N the time limit is to be shared among
        self.ending: str | None = None  # "time_limit" or "interrupted", if it was cut short

    def attempt(self, batches: int) -> Verdict:
        """The verdict on N = `batches`, solved if it is new. The first is solved however late."""
        if batches not in self.verdicts:
            if self.verdicts:
                self.stop_if_over()
            solved = [verdict.schedule for verdict in self.verdicts.values() if verdict.schedule]
            like = min(solved, key=lambda s: abs(s.batches - batches)).sizes if solved else None
            self._solve(simulated_starts(self.instance, batches, like))
        return self.verdicts[batches]

    def attempt_from(self, sizes: Array) -> Verdict:
        """The verdict on one more start, for an N that is new or not."""
        self.stop_if_over()
        return self._solve(timings(self.instance, sizes)[:1])

    def _solve(self, starts: list[Schedule]) -> Verdict:
        verdict = solve_n(starts, self.settings, self.share(), self.thorough)
        self.record(verdict)
        self.work += starts[0].start.size
        return verdict

    def confirm(self) -> None:
        """Hold the best schedule to its Pyomo model: the search had only the plain check made.

        Should it fail, its N is solved again with the whole check, as is any that overtakes it.
        """
        if self.best is None or self.best.model is None or self.best.model.thorough:
            return
        restore(self.best.values)
        self.thorough = self.best.model.thorough = True
        with noting_ctrl_c(finish=True) as pressed:
            worst = self.best.model.worst_violation(TOLERANCE)
        self.ending = "interrupted" if pressed.is_set() else self.ending
        if worst is None:
            return
        self.best = None
        for verdict in sorted(self.verdicts.values(), key=lambda verdict: verdict.merit):
            if verdict.schedule and (self.best is None or verdict.merit < self.best.merit):
                del self.verdicts[verdict.batches]
                self._solve([verdict.schedule])

    def record(self, verdict: Verdict) -> None:
        """Enter `verdict`, unless its N has a better one."""
        self.warnings += verdict.warnings
        self.solver = verdict.solver or self.solver
        if verdict.interrupted:
            self.ending = "interrupted"
        known = self.verdicts.get(verdict.batches)
        if known is not None and not verdict.beats(known):
            return
        # Only the best keeps its model.
        self.verdicts[verdict.batches] = replace(verdict, model=None, values=[], duals={})
        if verdict.schedule is not None and (self.best is None or verdict.merit < self.best.merit):
            self.best = verdict
        if self.settings.progress is not None and (known is None or verdict.beats(known, 1e-6)):
            self.settings.progress(verdict.attempt())

    @property
    def branches(self) -> bool:
        """Whether each N takes a branch and bound: by a named solver, or for an edit's integers."""
        return bool(self.settings.backend.integers) or self.solver != self.settings.backend.name

    def share(self) -> Deadline:
        """The deadline as the next N sees it."""
        to_come = max(self.expected - len(self.verdicts), 2)
        return replace(self.deadline, shares=to_come if self.expected > 1 else 1)

    def stop_if_over(self) -> None:
        if self.ending == "interrupted" or self.deadline.passed:
            raise Stopped

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """Let the time limit or Ctrl-C end a block, and keep what it found."""
        try:
            yield
        except Stopped:
            self.ending = self.ending or "time_limit"
        except KeyboardInterrupt:
            self.ending = "interrupted"
