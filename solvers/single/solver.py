"""Step 3 of Algorithm 1: solve the model of one batch sequence, from as many starts as it takes."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.editing.edited import EditedModel
from ...model.parameters import shop_of
from ...model.schedule import Schedule
from ...model.simulation import FINE, Plan, simulate
from ...model.starts import SLACK, SizeLimits, best_first, first_plan, fitted, random_plan
from ...model.values import restore, snapshot
from ..backends.base import Backend, SolverOutput
from ..backends.bundled import IPOPT
from ..settings import Deadline, Settings
from .branching import backend_for, branch
from .conflict import nearest
from .descent import descend, shorten
from .solution import STOPPED, Solution
from .verify import CLEAN, verify

MOST_STARTS = 3  # for a sequence that gives no schedule
NEARLY_ON_TIME = 0.03  # of the due date: what is less late than this gets another chance


class SequenceSolver:
    """Builds, edits and solves the models of one instance. It keeps the last for another use."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings, self.shop = instance, settings, shop_of(instance)
        self.replaced: set[str] = set()  # the families that the edit has changed, in any model
        self.checks_fully = settings.edited  # or else the Pyomo part is left for the best alone
        self.explains = settings.edited  # whether to find out how far a failure is from a schedule
        self._model: EditedModel | None = None

    def model_for(self, start: Schedule) -> EditedModel:
        if self._model is None or not self._model.suits(start):
            self._model = None  # so that two large models are not held at once
            self._model = EditedModel(start, self.settings.forgetting, self.settings.extend)
            self.replaced |= self._model.edit.replaced
        self._model.checks_fully = self.checks_fully
        return self._model

    def learn_edit(self, batches: int) -> None:
        """Build the model of this N, to see which families the edit replaces."""
        self.model_for(simulate(self.instance, first_plan(self.instance, batches)))

    def optimise(
        self, shapes: Sequence[Plan], deadline: Deadline, restart: bool = True
    ) -> Solution:
        """The best sizes and times found for the sequence that all `shapes` have.

        The first start is the best of `shapes`, once each is fitted to the model's limits. With
        `restart`, others follow: as many as the settings ask for, and more if there is no schedule.
        """
        plan = self._best_of(shapes)
        start = simulate(self.instance, plan)
        if self._runs_away(start):
            return self._ruled_out_by_runaway(plan)
        model = self.model_for(start)
        limits = model.size_limits()
        if ruled_out := _ruled_out_by_limits(model, limits, plan):
            return ruled_out
        if model.edited:
            plan = self._best_of(shapes, limits)
        starts = itertools.chain([plan], self._restarts(plan, limits) if restart else [])
        held = _forced_sizes(model, limits)
        return self._multistart(starts, held, deadline, wanted=self.settings.starts)

    def time(self, plan: Plan, deadline: Deadline) -> Solution:
        """The best timing found for the sequence and the sizes of `plan`."""
        starts = best_first(self.shop, plan.both_timings())
        start = simulate(self.instance, starts[0])
        if self._runs_away(start):
            return self._ruled_out_by_runaway(plan)
        if not self.model_for(start).size_limits().admit(plan.sizes):
            return Solution(len(plan), "ruled_out", "a size is outside its limits", plan=plan)
        return self._multistart(starts, plan.sizes, deadline).without_claims()

    def resume(self, earlier: Solution, deadline: Deadline, backend: Backend) -> Solution:
        """Run a branch-and-bound solver from `earlier`, which may be of a relaxed model."""
        assert earlier.plan is not None
        start = earlier.schedule or simulate(self.instance, earlier.plan)
        start = replace(start, instance=self.instance)
        model = self.model_for(start)
        model.load(start, earlier.own_values)
        solution = branch(model, backend, deadline, self.settings.verbose)
        if solution.schedule is None:
            solution = replace(solution, plan=earlier.plan, lead_time=earlier.lead_time)
        return replace(solution, solver=backend.name, edit_acted=earlier.edit_acted)

    def _best_of(self, shapes: Sequence[Plan], limits: SizeLimits | None = None) -> Plan:
        plans = [fitted(self.instance, shape, limits) for shape in shapes]
        return best_first(self.shop, plans)[0] if len(plans) > 1 else plans[0]

    def _restarts(self, first: Plan, limits: SizeLimits) -> Iterator[Plan]:
        """The first start with its other timing, and then seeded random sizes."""
        yield replace(first, early=not first.early)
        rng = np.random.default_rng([self.settings.seed, len(first)])
        for _ in range(max(self.settings.starts, MOST_STARTS) - 2):
            yield fitted(self.instance, random_plan(first.sequence, rng), limits)

    def _runs_away(self, start: Schedule) -> bool:
        """Under an edit, that is for the model to say."""
        return not self.settings.edited and start.experience.max() > self.shop.experience_cap

    def _ruled_out_by_runaway(self, plan: Plan) -> Solution:
        detail = f"experience runs away, past {self.shop.experience_cap:,.0f}"
        return Solution(len(plan), "ruled_out", detail, misfit=len(plan), runs_away=True)

    def _multistart(
        self, starts: Iterable[Plan], held: Array, deadline: Deadline, wanted: int = 1
    ) -> Solution:
        """Solve from `wanted` starts, and from more while there is no schedule.

        The sizes are fixed at `held`, wherever that is not NaN.
        """
        best, far_too_late = None, (1 + NEARLY_ON_TIME) * self.instance.due_date
        try:
            for count, plan in enumerate(starts, 1):
                solution = self._solve_from(plan, held, deadline, best)
                best = solution if best is None else best.better_of(solution)
                if deadline.passed or solution.status in ("optimal", "infeasible", *STOPPED):
                    break
                has_converged = best.schedule is not None and not best.stalled
                is_hopeless = best.lead_time is not None and best.lead_time > far_too_late
                if count >= wanted and (has_converged or is_hopeless):
                    break
        except KeyboardInterrupt:
            best = replace(best or Solution(len(held), "interrupted"), status="interrupted")
        assert best is not None
        return best

    def _solve_from(
        self, plan: Plan, held: Array, deadline: Deadline, so_far: Solution | None
    ) -> Solution:
        start = simulate(self.instance, plan)
        model = self.model_for(start)
        with model.holding_sizes(held):
            backend, warnings = backend_for(model, self.settings)
            if so_far is not None:
                backend = backend.from_afar()
            attempt = _Attempt(
                model, start, backend, deadline, self.settings.verbose, self.explains
            )
            solution = attempt.run(so_far)
            if solution.schedule is None and _start_may_do(solution, model):
                solution = _as_simulated(model, plan, solution, deadline)
        return replace(
            solution,
            plan=solution.plan or plan,
            solver=backend.name,
            warnings=warnings + solution.warnings,
            edit_acted=model.edit.changed_anything if model.edited else None,
        )


@dataclass
class _Attempt:
    """One solve from one start, with what it takes to get past a start that is infeasible."""

    model: EditedModel
    start: Schedule
    backend: Backend
    deadline: Deadline
    verbose: bool
    explains: bool

    def run(self, so_far: Solution | None) -> Solution:
        """`so_far` is the best of this sequence's earlier starts."""
        if so_far is not None and so_far.shortfall is not None:  # a solve would fail slowly
            return self._explain(Solution(self.model.batches, "not_found"))
        self.model.load(self.start)
        is_late = _is_late(self.start) and not self.model.edit.lifts_earliest_starts
        solution = self._from_a_late_start(is_first=so_far is None) if is_late else self._solve()
        is_unexplained = solution.status in ("not_found", "failed", "infeasible")
        has_schedule = so_far is not None and so_far.schedule is not None
        if self.explains and is_unexplained and not has_schedule:
            return self._explain(solution)
        return solution

    def _solve(self) -> Solution:
        if self.backend.integers:
            return branch(self.model, self.backend, self.deadline, self.verbose)
        output = descend(self.model, self.backend, self.deadline, self.verbose)
        return verify(self.model, output, self.deadline)

    def _from_a_late_start(self, is_first: bool) -> Solution:
        """Shorten it first. That may leave its basin, so one nearly on time is tried as it is."""
        model = self.model
        is_near = self.start.head_start < NEARLY_ON_TIME * model.instance.due_date
        if is_near and is_first and not (model.has_fixed_sizes() or self.backend.integers):
            solution = self._solve()
            if solution.status in ("locally_optimal", *STOPPED):
                return solution
            model.load(self.start)
        return self._shorten() or self._solve()

    def _shorten(self) -> Solution | None:
        """What came of it, if that ends the attempt. Or else the model holds a start."""
        model, before = self.model, snapshot(self.model.pyomo)
        local_solver = IPOPT if self.backend.integers else self.backend
        output = shorten(model, local_solver, self.deadline, self.verbose)
        if output.claim == "interrupted":
            return Solution(model.batches, "interrupted")
        if self.deadline.passed:
            return Solution(model.batches, "time_limit")
        if output.claim != "locally_optimal":
            restore(before)
        elif _is_late(shortest := model.schedule()):
            lead_time = model.instance.due_date + shortest.head_start
            return Solution(model.batches, "late", lead_time=lead_time, plan=Plan.of(shortest))
        return None

    def _explain(self, failure: Solution) -> Solution:
        """Let the edit and (21) give way, and solve from there if neither need.

        Otherwise the sequence is late if (21) alone can give way, and else the edit falls short.
        """
        model = self.model
        model.load(self.start)
        failure, is_feasible = nearest(model, failure, self.deadline)
        if is_feasible:
            self.backend = self.backend.from_afar()
            return self._solve()
        starts_at_once = model.schedule().head_start > -NEARLY_ON_TIME * model.instance.due_date
        if failure.shortfall and starts_at_once and not model.edit.lifts_earliest_starts:
            return self._shorten() or failure
        return failure


def _is_late(schedule: Schedule) -> bool:
    return schedule.head_start > CLEAN * schedule.duration.mean()


def _start_may_do(solution: Solution, model: EditedModel) -> bool:
    """It may when time has run out, or when fixed sizes fit so exactly that IPOPT has no room."""
    return solution.status in STOPPED or (
        solution.status == "not_found" and model.has_fixed_sizes()
    )


def _as_simulated(
    model: EditedModel, plan: Plan, failure: Solution, deadline: Deadline
) -> Solution:
    """The simulated schedule of `plan` if it passes the check, and else `failure`."""
    model.load(simulate(model.instance, plan, FINE))
    if model.worst_violation(CLEAN):
        return failure
    checked = verify(model, SolverOutput("feasible", has_point=True), deadline)
    return replace(
        checked,
        status=failure.status if failure.status in STOPPED else "feasible",
        detail="the simulated start, not optimised",
        bound=failure.bound,
        warnings=failure.warnings,
    )


def _ruled_out_by_limits(model: EditedModel, limits: SizeLimits, plan: Plan) -> Solution | None:
    """The solution of a sequence whose sizes cannot hold the parts, if this is one."""
    parts = np.array([order.parts for order in model.instance.book])
    least, most = (np.bincount(plan.sequence, weights=ends) for ends in limits)
    misfit = max(np.max(least / parts), np.max(parts / np.maximum(most, SLACK)))
    overlap = np.maximum(limits.lower - limits.upper, 0).sum() / parts.sum()
    holds_the_parts = misfit <= 1 + SLACK or "all_parts" in model.edit.replaced
    if holds_the_parts and not overlap:
        return None
    return Solution(
        model.batches,
        "ruled_out",
        "the limits on sizes leave no room",
        misfit=float(misfit),
        shortfall=float(overlap) if holds_the_parts else None,
        plan=plan,
        edit_acted=model.edited or None,
    )


def _forced_sizes(model: EditedModel, limits: SizeLimits) -> Array:
    """The sizes of each order that its limits leave no freedom, and NaN for the others.

    They are fixed, since an interior-point method needs an interior.
    """
    forced = np.full(model.batches, np.nan)
    if "all_parts" in model.edit.replaced:
        return forced
    parts = np.array([order.parts for order in model.instance.book])
    for ends in limits:
        is_exact = np.abs(np.bincount(model.sequence, weights=ends) / parts - 1) <= SLACK
        forced = np.where(is_exact[model.sequence], ends, forced)
    return forced
