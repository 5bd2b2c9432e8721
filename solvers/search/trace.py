"""What a search has tried. A search asks it for an N, and it has that N solved."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...data import Instance
from ...data.instance import batch_limit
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
        self.allowed = range(instance.min_batches, self.limit + 1)
        self.method = "fixed" if settings.batches else settings.search
        self.solver = settings.backend.name
        self.verdicts: dict[int, Verdict] = {}
        self.best: Verdict | None = None
        self.warnings: list[str] = []
        self.expected = 1  # how many N the time limit is to be shared among
        self.ending: str | None = None  # "time_limit" or "interrupted", if it was cut short

    def attempt(self, batches: int) -> Verdict:
        """The verdict on N = `batches`, solved if it is new. The first is solved however late."""
        if batches not in self.verdicts:
            if self.verdicts:
                self.stop_if_over()
            solved = [verdict.schedule for verdict in self.verdicts.values() if verdict.schedule]
            like = min(solved, key=lambda s: abs(s.batches - batches)).sizes if solved else None
            self.record(solve_n(self.instance, batches, self.settings, self.share(), like))
        return self.verdicts[batches]

    def record(self, verdict: Verdict) -> None:
        """Enter `verdict`, unless its N has a better one."""
        self.warnings += verdict.warnings
        self.solver = verdict.solver or self.solver
        if verdict.interrupted:
            self.ending = "interrupted"
        known = self.verdicts.get(verdict.batches)
        if known is not None and known.merit <= verdict.merit:
            return
        # Only the best keeps its model.
        self.verdicts[verdict.batches] = replace(verdict, model=None, values=[], duals={})
        if verdict.schedule is not None and (self.best is None or verdict.merit < self.best.merit):
            self.best = verdict
        if self.settings.progress is not None:
            self.settings.progress(verdict.attempt())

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
