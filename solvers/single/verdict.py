"""What came of one number of batches."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...model.editing.edited import EditedModel
from ...model.schedule import Schedule
from ..result import Attempt

Merit = tuple[int, float]


@dataclass(frozen=True)
class Verdict:
    """A solver's reply once it is judged. Only a checked point gives it a `schedule`.

    `cost` is the objective with the sign of a minimisation, and `values` are the point in `model`.
    `shortfall` is how far the nearest point found is from what an edit asks.
    `edit_acted` is None if no edited model was built.
    """

    batches: int
    status: str
    detail: str = ""
    schedule: Schedule | None = None
    objective: float | None = None
    cost: float = 0.0
    bound: float | None = None
    lead_time: float | None = None
    shortfall: float | None = None
    model: EditedModel | None = None
    values: list[tuple[Any, float | None]] = field(default_factory=list)
    duals: Mapping[Any, float] = field(default_factory=dict)
    solver: str = ""
    warnings: tuple[str, ...] = ()
    edit_acted: bool | None = None
    stalled: bool = False  # a schedule at which a solver gave up, so that another start is due

    @property
    def merit(self) -> Merit:
        """Lower is better: schedules by cost, then N by lead time, by shortfall, and the rest.

        For an N that is ruled out, `cost` says by how much. So the merit falls toward a window
        of feasible N from either side, and a search can follow it there.
        """
        if self.schedule is not None:
            return 0, self.cost
        if self.lead_time is not None:
            return 1, self.lead_time
        if self.shortfall is not None:
            return 2, self.shortfall
        return (3, self.cost) if self.status == "ruled_out" else (4, 0.0)

    @property
    def interrupted(self) -> bool:
        return self.status == "interrupted"

    def beats(self, other: "Verdict", noise: float = 1e-9) -> bool:
        """Whether its merit is lower, by more than a solver's noise."""
        tier, value = other.merit
        return self.merit < (tier, value - noise * abs(value))

    def better_of(self, later: "Verdict") -> "Verdict":
        """The one with the lower merit. The warnings of both, and a Ctrl-C, are not lost."""
        settles = (
            self.stalled and later.schedule and later.cost <= self.cost + 1e-6 * abs(self.cost)
        )
        best = later if settles or later.beats(self) else self
        status = "interrupted" if later.interrupted else best.status
        return replace(best, status=status, warnings=self.warnings + later.warnings)

    def of_given_sizes(self) -> "Verdict":
        """This verdict without its claims, which hold only for the sizes that it was given."""
        claims = {"optimal": "feasible", "locally_optimal": "feasible", "infeasible": "not_found"}
        return replace(self, status=claims.get(self.status, self.status), bound=None)

    def attempt(self) -> Attempt:
        """Its row in a result."""
        flow_time = None if self.schedule is None else self.schedule.flow_time
        return Attempt(
            self.batches, self.status, flow_time, self.objective, self.bound, self.lead_time,
            self.detail,
        )  # fmt: skip
