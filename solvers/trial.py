"""What came of one number of batches."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..model.declare import Model
from ..model.edits import Edit
from ..model.schedule import Schedule
from .result import Attempt

Merit = tuple[int, float]


@dataclass(frozen=True)
class Point:
    """A checked solution with the model that it solves."""

    model: Model
    edit: Edit
    values: list[tuple[Any, float | None]]
    duals: Mapping[Any, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Trial:
    """An `Attempt` with its schedule. `cost` is the objective with the sign of a minimisation."""

    batches: int
    status: str
    detail: str = ""
    schedule: Schedule | None = None
    objective: float | None = None
    cost: float = 0.0
    bound: float | None = None
    lead_time: float | None = None
    point: Point | None = None

    @property
    def merit(self) -> Merit:
        """Lower is better: schedules by cost, then late N by lead time, then the rest.

        For an N that is ruled out, `cost` says by how much. So the merit falls toward a window
        of feasible N from either side, and a search can follow it there.
        """
        if self.schedule is not None:
            return 0, self.cost
        if self.lead_time is not None:
            return 1, self.lead_time
        return (2, self.cost) if self.status == "ruled_out" else (3, 0.0)

    def of_given_sizes(self) -> "Trial":
        """This trial without its claims, which hold only for the sizes that it was given."""
        claims = {"optimal": "feasible", "locally_optimal": "feasible", "infeasible": "not_found"}
        return replace(self, status=claims.get(self.status, self.status), bound=None)

    def attempt(self) -> Attempt:
        flow_time = None if self.schedule is None else self.schedule.flow_time
        return Attempt(
            self.batches, self.status, flow_time, self.objective, self.bound, self.lead_time,
            self.detail,
        )  # fmt: skip
