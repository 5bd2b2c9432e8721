"""What came of solving one model, and how two such outcomes compare."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Literal, NamedTuple

from pyomo.core.base.constraint import ConstraintData

from ...model.editing.edited import EditedModel
from ...model.schedule import Schedule
from ...model.simulation import Plan
from ...model.values import Point
from ..backends.base import Claim
from ..result import Attempt

Status = Claim | Literal["late", "ruled_out"]
STOPPED = ("time_limit", "interrupted")
NOISE = 1e-9  # a relative difference that two runs of one solver can show
AS_GOOD = 1e-6  # and one by which a solver that gave up can seem to beat one that converged


class Outcome(IntEnum):
    """From the best to the worst. Each says what the value beside it in a `Rank` measures."""

    SCHEDULE = 0  # the objective, with the sign of a minimisation
    LATE = 1  # the shortest lead time found
    CONFLICT = 2  # how far the nearest point found is from what an edit asks
    RULED_OUT = 3  # how far the limits on sizes are from fitting
    UNKNOWN = 4  # nothing: the solver failed


class Rank(NamedTuple):
    """Lower is better. It falls toward a window of feasible N, so that a search can follow it."""

    outcome: Outcome
    value: float

    def beats(self, other: "Rank", margin: float = NOISE) -> bool:
        return self < Rank(other.outcome, other.value - margin * abs(other.value))


@dataclass(frozen=True)
class Solution:
    """A solver's output once it is verified. Only a checked point gives it a `schedule`.

    Attributes:
        cost: The objective, with the sign of a minimisation.
        bound: A global solver's bound on the objective.
        lead_time: If it is late, the shortest found.
        shortfall: If an edit cannot be met, how far the nearest point found is from it.
        misfit: If it is ruled out, by how much.
        plan: The sequence and the sizes: those of the schedule, or else the most promising.
        point: The schedule, as the values of the variables of `model`.
        own_values: The values of an edit's variables by name, for a later model to start from.
        edit_acted: Whether the edit changed anything; None if no edited model was built.
        stalled: Whether the solver gave up at this schedule, so that another start is due.
        runs_away: Whether it is ruled out because experience passes its cap.
    """

    batches: int
    status: Status
    detail: str = ""
    schedule: Schedule | None = None
    objective: float | None = None
    cost: float = 0.0
    bound: float | None = None
    lead_time: float | None = None
    shortfall: float | None = None
    misfit: float = 0.0
    plan: Plan | None = None
    model: EditedModel | None = None
    point: Point = field(default_factory=list)
    own_values: Mapping[str, float | None] = field(default_factory=dict)
    duals: Mapping[ConstraintData, float] = field(default_factory=dict)
    solver: str = ""
    warnings: tuple[str, ...] = ()
    edit_acted: bool | None = None
    stalled: bool = False
    runs_away: bool = False

    @property
    def rank(self) -> Rank:
        if self.schedule is not None:
            return Rank(Outcome.SCHEDULE, self.cost)
        if self.lead_time is not None:
            return Rank(Outcome.LATE, self.lead_time)
        if self.shortfall is not None:
            return Rank(Outcome.CONFLICT, self.shortfall)
        if self.status == "ruled_out":
            return Rank(Outcome.RULED_OUT, self.misfit)
        return Rank(Outcome.UNKNOWN, 0.0)

    @property
    def interrupted(self) -> bool:
        return self.status == "interrupted"

    def better_of(self, later: "Solution") -> "Solution":
        """The one with the lower rank. The warnings of both, and a Ctrl-C, are not lost."""
        margin = -AS_GOOD if self.stalled else NOISE
        best = later if later.rank.beats(self.rank, margin) else self
        status = "interrupted" if later.interrupted else best.status
        return replace(best, status=status, warnings=self.warnings + later.warnings)

    def without_claims(self) -> "Solution":
        """For given sizes: what a solver claims holds for those alone, and not for their N."""
        modest: dict[Status, Status] = {
            "optimal": "feasible",
            "locally_optimal": "feasible",
            "infeasible": "not_found",
        }
        return replace(self, status=modest.get(self.status, self.status), bound=None)

    def without_model(self) -> "Solution":
        return replace(self, model=None, point=[], duals={})

    def attempt(self) -> Attempt:
        """Its row in a result."""
        return Attempt(
            batches=self.batches,
            status=self.status,
            flow_time=self.schedule.flow_time if self.schedule else None,
            objective=self.objective,
            bound=self.bound,
            lead_time=self.lead_time,
            detail=self.detail,
        )
