"""What a search has tried, and the best that it has found."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Literal

from ...data import Instance
from ...data.instance import batch_limit
from ...model.check import TOLERANCE
from ...model.simulation import Plan
from ...model.starts import by_due_date, sequence_named, shaped_plans, stretched
from ...model.values import restore
from ..backends.base import noting_ctrl_c
from ..settings import Deadline, Settings
from ..single.solution import AS_GOOD, NOISE, Outcome, Solution
from ..single.solver import SequenceSolver
from .estimate import estimate_batches
from .tuning import TUNING

log = logging.getLogger(__name__)


class Stopped(Exception):
    """The time limit or Ctrl-C ends the search."""


class SearchHistory:
    """The best solution for each number of batches that has been tried on one instance.

    Attributes:
        solutions: By N, and without their models.
        incumbent: The best of those that have a schedule, with its model.
        method: The name of the search, for the result.
        ending: Why it was cut short, if it was.
        least_late: The plan that the simulator has found least late.
        work: The operations in all the models solved, weighted by what each solve costs.
        solves_to_come: How many branch-and-bound solves are to share the time limit.
    """

    def __init__(self, instance: Instance, settings: Settings, deadline: Deadline) -> None:
        self.instance, self.settings, self.deadline = instance, settings, deadline
        self.given_sequence = sequence_named(instance, settings.sequence, settings.batches)
        self.solver = SequenceSolver(instance, settings)
        self.solutions: dict[int, Solution] = {}
        self.incumbent: Solution | None = None
        self.method = settings.search if len(instance.book) == 1 else "annealing"
        if settings.batches:
            self.method = "fixed"
        self.solver_name = settings.backend.name
        self.warnings: list[str] = []
        self.ending: Literal["time_limit", "interrupted"] | None = None
        self.least_late: Plan | None = None
        self.work = 0
        self.solves_to_come = 1
        self._timed: dict[bytes, Solution] = {}

    @property
    def allowed(self) -> range:
        """The N that may have a schedule. An edit that changes the limits on sizes widens it."""
        instance, replaced = self.instance, self.solver.replaced
        if self.settings.batches:
            return range(self.settings.batches, self.settings.batches + 1)
        fewest, most = instance.min_batches, instance.max_batches
        if replaced & {"maximum_batch", "all_parts", "whole_bundles"}:
            fewest = len(instance.book)
        if replaced & {"minimum_batch", "all_parts", "whole_bundles"}:
            best = self.incumbent.batches if self.incumbent else 0
            most = max(instance.parts, best + 1)  # (29) has N ≤ n, but no row of the model does
        return range(fewest, min(most, batch_limit(instance)) + 1)

    @property
    def chooses_sequence(self) -> bool:
        """Whether there is more to a sequence than its N, and the user has left that open."""
        return len(self.instance.book) > 1 and self.given_sequence is None

    @property
    def is_one_model(self) -> bool:
        """Whether one model was asked for, so that a proof about it is the whole answer."""
        places_closures = len(self.solver.shop.closed_at) > 0
        return self.method == "fixed" and not (self.chooses_sequence or places_closures)

    def carry_on_from(self, earlier: "SearchHistory") -> None:
        """Take over what an earlier step of the search has to report."""
        self.method, self.warnings = earlier.method, list(earlier.warnings)
        self.least_late = earlier.least_late
        self.solver.replaced |= earlier.solver.replaced
        stopped = any(found.status == "time_limit" for found in earlier.solutions.values())
        self.ending = earlier.ending or ("time_limit" if stopped else None)

    @cached_property
    def estimate(self) -> int:
        """A guess at the best N, by simulation."""
        return self.settings.batches or estimate_batches(self.instance)

    def ranked(self) -> list[Solution]:
        return sorted(
            self.solutions.values(), key=lambda solution: (solution.rank, solution.batches)
        )

    def solve_count(self, batches: int, restart: bool = True) -> Solution:
        """The solution for N = `batches` of one order, which is solved if it is new."""
        if batches not in self.solutions:
            shapes = shaped_plans(self.instance, by_due_date(self.instance, batches))
            if solved := [found.schedule for found in self.solutions.values() if found.schedule]:
                nearest = min(solved, key=lambda schedule: abs(schedule.batches - batches))
                is_next_to_it = abs(nearest.batches - batches) == 1
                if is_next_to_it and batches > TUNING.like_its_neighbour:
                    del shapes[1:]  # all but equal sizes
                shapes.insert(0, Plan.of_one_order(stretched(nearest.sizes, batches)))
            self.record(self.solver.optimise(shapes, self.next_deadline(), restart))
        return self.solutions[batches]

    def solve_from(self, plan: Plan) -> Solution:
        """Optimise the sizes from `plan`. A sequence of a new N may be restarted if that fails."""
        is_new = len(plan) not in self.solutions
        return self.record(self.solver.optimise([plan], self.next_deadline(), restart=is_new))

    def time(self, plan: Plan) -> Solution:
        """Optimise the times of `plan` and keep its sizes, unless that has been done."""
        if plan.key not in self._timed:
            solution = self.record(self.solver.time(plan, self.next_deadline()))
            self._timed[plan.key] = solution.without_model()
        return self._timed[plan.key]

    def next_deadline(self) -> Deadline:
        """The deadline of the next solve. The first is made however late it is."""
        if self.solutions:
            self.stop_if_over()
        return replace(self.deadline, shares=self.solves_to_come)

    def record(self, solution: Solution, margin: float = NOISE) -> Solution:
        """Enter `solution` if it beats what its N has by `margin`, which may be negative."""
        self._account_for(solution)
        known, best = self.solutions.get(solution.batches), self.incumbent
        if known is not None and not solution.rank.beats(known.rank, margin):
            return solution
        self.solutions[solution.batches] = solution.without_model()
        leads = best is None or best.batches == solution.batches or solution.rank < best.rank
        if solution.schedule and leads:
            self.incumbent = solution
        is_a_repeat = (
            known is not None
            and solution.status == known.status
            and not solution.rank.beats(known.rank, AS_GOOD)
        )
        if self.settings.progress is not None and not is_a_repeat:
            self.settings.progress(solution.attempt())
        return solution

    def _account_for(self, solution: Solution) -> None:
        """Note the work, the warnings and the ending of a solve, whether or not it is kept."""
        self.warnings += solution.warnings
        self.solver_name = solution.solver or self.solver_name
        if solution.status != "ruled_out":
            weight = 1 if solution.rank.outcome <= Outcome.LATE else TUNING.cost_of_a_failure
            self.work += weight * self.cost_of_solving(solution.batches)
        if solution.interrupted:
            self.ending = "interrupted"
        objective = "" if solution.objective is None else f", objective {solution.objective:,.7g}"
        log.info("N = %d: %s%s", solution.batches, solution.status.replace("_", " "), objective)

    def confirm(self) -> None:
        """Hold the incumbent to its Pyomo model, if it has had the independent check alone.

        Should it fail, its N is solved again with both checks, as is any that overtakes it.
        """
        best = self.incumbent
        if best is None or best.model is None or best.model.checks_fully:
            return
        restore(best.point)
        self.solver.checks_fully = best.model.checks_fully = True
        with noting_ctrl_c(finish=True) as pressed:
            fault = best.model.worst_violation(TOLERANCE)
        if pressed.is_set():
            self.ending = "interrupted"
        if fault is None:
            return
        self.incumbent = None
        for solution in self.ranked():
            may_win = self.incumbent is None or solution.rank < self.incumbent.rank
            if solution.schedule and may_win:
                del self.solutions[solution.batches]
                plan = Plan.of(solution.schedule)
                if self.instance.whole_parts:
                    self.record(self.solver.time(plan, self.deadline))
                else:
                    self.record(self.solver.optimise([plan], self.deadline, restart=False))

    def cost_of_solving(self, batches: int) -> int:
        """In operations, of which those of a branch and bound count for more."""
        branches = self.solver_name != self.settings.backend.name
        return batches * len(self.instance.machines) * (TUNING.branching_weight if branches else 1)

    @property
    def is_over(self) -> bool:
        return self.ending == "interrupted" or self.deadline.passed

    def stop_if_over(self) -> None:
        if self.is_over:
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
