"""One edited model, and the steps that turn a solver's point in it into a checked schedule."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from ..model.build import model_around
from ..model.check import TOLERANCE, Violation, check_schedule
from ..model.edits import Extend, active_objective, apply_edit, unchecked
from ..model.maximum import Forgetting, has_kinks, on_present_sides, smoothed_by
from ..model.residuals import check_model
from ..model.schedule import Schedule
from ..model.values import load_schedule, longer_breaks, read_schedule, restore, snapshot
from .backend import Backend, Options, Outcome
from .bundled import GIVE, Bundled
from .settings import Clock
from .trial import Point, Trial

CLEAN = TOLERANCE / 10  # a point further off than this is polished
REPAIRABLE = 1e-3  # and one further off than this is wrong, not imprecise
POLISH_SECONDS = 2.0  # what a polish may take beyond the time limit
_BLUNT, _SHARP = 1e-2, 1e-9  # ε for a solve that stalls in the bend of a max, and for a polish
_NEARBY = {"mu_init": 1e-6, "bound_push": 1e-6}


class Problem:
    """The model for the instance and N of `start`, with the user's edit applied."""

    def __init__(
        self, start: Schedule, forgetting: Forgetting, extend: Extend | None, clock: Clock
    ) -> None:
        self.instance, self.batches, self.clock = start.instance, start.batches, clock
        self.model = model_around(start, forgetting)
        self.edit = apply_edit(self.model, extend)
        self.objective = active_objective(self.model)
        self.stalls = False

    def load(self, start: Schedule) -> None:
        load_schedule(self.model, start)

    def descend(self, backend: Backend, verbose: bool = False) -> Outcome:
        """Run a local solver. If it stalls, blunt the max of (23), and then make it exact.

        A slow operator can shorten a wait, so that an optimum may sit right at total forgetting.
        """
        if not self.stalls:
            before, outcome = snapshot(self.model), self.run(backend, self.clock.remaining, verbose)
            if outcome.claim not in ("failed", "not_found") or not has_kinks(self.model):
                return outcome
            restore(before)
        with smoothed_by(self.model, _BLUNT):
            outcome = self.run(backend, self.clock.remaining, verbose)
        if outcome.claim != "locally_optimal":
            return outcome
        self.stalls = True
        return self.polish()

    def run(self, backend: Backend, seconds: float | None, verbose: bool = False) -> Outcome:
        with nullcontext() if self.edit.uses_gradient else longer_breaks(self.model, self.instance):
            outcome = backend.run(self.model, seconds, verbose)
        self.clock.interrupted |= outcome.claim == "interrupted"
        return outcome

    def beats(self, trial: Trial) -> bool:
        """Whether the present point, unchecked as it is, has a better objective than `trial`."""
        return self._cost() < trial.cost - 1e-9 * abs(trial.cost)

    def judge(self, outcome: Outcome) -> Trial:
        """Check the point that `outcome` left in the model, and polish it if it is a little off."""
        trial = Trial(self.batches, outcome.claim, outcome.message, bound=outcome.bound)
        if not outcome.has_point or outcome.claim == "failed":
            return trial
        for variable in self._integers():
            if variable.value is not None and abs(variable.value - round(variable.value)) < 1e-4:
                variable.set_value(round(variable.value), skip_validation=True)
        worst, duals = self._worst_violation(), outcome.duals
        if worst and worst.amount < REPAIRABLE and not self.clock.interrupted:
            before, polished = snapshot(self.model), self.polish()
            if polished.has_point and self._worst_violation() is None:
                worst, duals = None, polished.duals
            else:
                restore(before)
        if worst and worst.amount > TOLERANCE:
            if outcome.claim in ("time_limit", "interrupted"):
                return trial
            return Trial(self.batches, "failed", f"the solver's point fails the check: {worst}")
        return replace(
            trial,
            detail="",
            schedule=read_schedule(self.model, self.instance),
            objective=float(pyo.value(self.objective)),
            cost=self._cost(),
            point=Point(self.model, self.edit, snapshot(self.model), duals),
        )

    def polish(self) -> Outcome:
        """Solve again from the present point by the bundled IPOPT, with the exact max."""
        remaining = self.clock.remaining
        seconds = None if remaining is None else max(remaining, POLISH_SECONDS)
        with (
            self.integers_held(_NEARBY) as ipopt,
            on_present_sides(self.model),
            smoothed_by(self.model, _SHARP),
        ):
            return self.run(ipopt, seconds)

    @contextmanager
    def integers_held(self, options: Options | None = None) -> Iterator[Backend]:
        """Fix the integers at their rounded values, and yield the IPOPT to solve the rest."""
        integers = self._integers()
        give = {"bound_relax_factor": GIVE * (self.model.component("remembers") is not None)}
        with holding((variable, round(variable.value or 0)) for variable in integers):
            yield Bundled("ipopt", options=give | dict(options or {}))

    def shortest_lead_time(self, backend: Backend, verbose: bool) -> tuple[Outcome, float | None]:
        """Minimise the lead time instead, with (21) lifted, and leave that point in the model.

        This tells an N that is late from one that a solver failed on, and gives a tight due date
        a start that meets it.
        """
        m = self.model
        m.flowbatch_lead = block = pyo.Block()
        block.time = pyo.Var(initialize=self.lead_time())
        block.fits = pyo.ConstraintList()
        for row in m.time_zero.values():
            block.fits.add(block.time >= m.d + row.lb - row.body)
        block.objective = pyo.Objective(expr=block.time)
        self.objective.deactivate()
        m.time_zero.deactivate()
        try:
            outcome = self.descend(backend, verbose)
        finally:
            self.objective.activate()
            m.time_zero.activate()
            m.del_component(block)
        return outcome, self.lead_time() if outcome.claim == "locally_optimal" else None

    def lead_time(self) -> float:
        return read_schedule(self.model, self.instance).lead_time

    def _cost(self) -> float:
        return float(pyo.value(self.objective)) * (1 if self.objective.is_minimizing() else -1)

    def _integers(self) -> list[Any]:
        variables = self.model.component_data_objects(pyo.Var)
        return [variable for variable in variables if variable.is_integer() and not variable.fixed]

    def _worst_violation(self) -> Violation | None:
        schedule = read_schedule(self.model, self.instance)
        found = check_schedule(schedule, skip=unchecked(self.edit.replaced), tolerance=CLEAN)
        if not any(violation.amount > REPAIRABLE for violation in found):
            found += check_model(self.model, CLEAN)
        return max(found, key=lambda violation: violation.amount, default=None)


@contextmanager
def holding(values: Iterable[tuple[Any, float]]) -> Iterator[None]:
    """Fix these variables for a while. One that the user has fixed keeps the user's value."""
    free = [(variable, value) for variable, value in values if not variable.fixed]
    for variable, value in free:
        variable.fix(float(value), skip_validation=True)
    try:
        yield
    finally:
        for variable, _ in free:
            variable.unfix()
