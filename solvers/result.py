"""The one object that a solve returns, and the keys under which it is saved."""

import html
import json
from dataclasses import MISSING, asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, create_model

from ..data import Instance
from ..data.files import write_text
from ..model.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd

    from ..model.equations.declare import Model

__all__ = ["Attempt", "Result"]

FORMAT = 1
Grid = list[list[float]]


@dataclass(frozen=True)
class Attempt:
    """What came of one number of batches.

    Args:
        batches: N.
        status: What is known of this N, such as "locally_optimal" or "late".
        flow_time: F, or None unless it gave a checked schedule.
        objective: The active objective, which is F unless an edit changed it.
        bound: A global solver's bound on the objective. Like `status`, it holds for this N alone
            and, with several orders or closed hours, only for the sequence that was solved.
        lead_time: If it is late, the shortest lead time found.
        detail: The solver's message, or why this N was ruled out.
    """

    batches: int
    status: str
    flow_time: float | None = None
    objective: float | None = None
    bound: float | None = None
    lead_time: float | None = None
    detail: str = ""


@dataclass(frozen=True)
class Binding:
    """A constraint without slack. `dual` is d(objective) / d(its limit), if the solver gave it."""

    constraint: str
    equation: str
    dual: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The status, the best schedule if there is one, and how it was found.

    Args:
        status: What is known, such as "locally_optimal", "feasible" or "not_found".
        instance: The shop that was solved.
        solver: The solver's name.
        schedule: The best checked schedule, or None.
        search: What came of each N that was tried.
        search_method: How those N were chosen.
        warnings: Sentences that the user should read.
        lower_bound: A proven bound on F, or None.
        bound_scope: Whether that holds for "every N", or only for "this N".
        objective: The value of the active objective, which is F unless an edit changed it.
        objective_name: Its name in the model.
        forgetting: The form of the max in (23).
        edited: Whether there was an edit.
        replaced: The built-in components that it changed.
        binding: The constraints without slack, with their duals.
        shortest_lead_time: With no schedule, the shortest lead time found.
        lead_time_bound: With no schedule, a proven bound under the lead time.
        continuous_search: With whole parts, the search with fractions that came first.
        continuous: The best of that search.
        optimum: From `evaluate`, the best that `solve` finds.
        seconds: How long the solve took.
        model: The solved Pyomo model. It is not saved.
        maximised: Whether the objective is maximised.
        parameters: The edit's parameters, defaults included.
        values: The edit's own variables and named expressions, by name.
        conflict: With no schedule, the names of constraints that cannot all hold.
        reason: That conflict, in words.
        earliest_due_dates: For a book that is late, due dates that can be met, by order.
        due_date_is_earliest: Whether the due date was found, by `due_date="earliest"`.
        replaced_setups: The machine and batch of each set-up whose row the edit replaced.
    """

    status: str
    instance: Instance
    solver: str
    schedule: Schedule | None = None
    search: tuple[Attempt, ...] = ()
    search_method: str = "fixed"
    warnings: tuple[str, ...] = ()
    lower_bound: float | None = None
    bound_scope: str | None = None
    objective: float | None = None
    objective_name: str = "flow_time"
    forgetting: str = "smooth"
    edited: bool = False
    replaced: tuple[str, ...] = ()
    binding: tuple[Binding, ...] = ()
    shortest_lead_time: float | None = None
    lead_time_bound: float | None = None
    continuous_search: tuple[Attempt, ...] = ()
    continuous: Attempt | None = None
    optimum: Attempt | None = None
    seconds: float = 0.0
    model: "Model | None" = None
    maximised: bool = False
    parameters: dict[str, Any] = field(default_factory=dict)
    values: dict[str, float | None] = field(default_factory=dict)
    conflict: tuple[str, ...] = ()
    reason: str = ""
    earliest_due_dates: dict[str, float] = field(default_factory=dict)
    due_date_is_earliest: bool = False
    replaced_setups: tuple[tuple[int, int], ...] | None = None

    def __post_init__(self) -> None:
        edit: dict[str, Any] = {"replaced": self.replaced, "replaced_setups": self.replaced_setups}
        if self.schedule and any(getattr(self.schedule, key) != edit[key] for key in edit):
            object.__setattr__(self, "schedule", replace(self.schedule, **edit))

    def __repr__(self) -> str:
        facts = (f"{name}={value!r}" for name, value in self._outline().items())
        return f"Result({', '.join(facts)})"

    def _repr_html_(self) -> str:
        facts = self._outline() | {"solver": self.solver, "reason": self.reason}
        facts.pop("warnings", None)
        if self.schedule is not None:
            sizes = [f"{size:.4g}" for size in self.schedule.sizes[::-1]]
            facts["sizes, as made"] = ", ".join(sizes[:30]) + ", …" * (len(sizes) > 30)
        rows = [*facts.items(), *(("warning", warning) for warning in self.warnings)]
        cells = (
            f'<tr><th>{html.escape(name)}</th><td style="text-align: left">'
            f"{html.escape(str(value))}</td></tr>"
            for name, value in rows
            if value != ""
        )
        return f"<table>{''.join(cells)}</table>"

    def _outline(self) -> dict[str, Any]:
        facts = {
            "status": self.status,
            "batches": self.batches,
            "flow_time": self.flow_time,
            "objective": None if self.objective_name == "flow_time" else self.objective,
            "gap": self.gap,
            "parameters": self.parameters or None,
            "conflict": self.conflict or None,
            "warnings": len(self.warnings) or None,
        }
        return {
            name: float(f"{value:.7g}") if isinstance(value, float) else value
            for name, value in facts.items()
            if value is not None
        }

    @property
    def batches(self) -> int | None:
        """N, or None with no schedule."""
        return self.schedule.batches if self.schedule else None

    @property
    def flow_time(self) -> float | None:
        """F, or None with no schedule."""
        return self.schedule.flow_time if self.schedule else None

    @property
    def orders(self) -> tuple[str, ...] | None:
        """The name of each batch's order, from batch 1, or None with no schedule."""
        return self.schedule.orders if self.schedule else None

    @property
    def gap(self) -> float | None:
        """(F − lower bound) / F: no schedule is better than this one by a larger share."""
        if self.schedule is None or self.lower_bound is None:
            return None
        flow_time = self.schedule.flow_time
        return max(0.0, flow_time - self.lower_bound) / (abs(flow_time) or 1)

    def schedule_frame(self) -> "pd.DataFrame":
        """One operation a row, in the order in which the batches are made."""
        if self.schedule is None:
            raise ValueError(f"there is no schedule: the status is {self.status}")
        return self.schedule.to_frame()

    def search_frame(self) -> "pd.DataFrame":
        """One row for each N tried."""
        return _frame(Attempt, self.search)

    def binding_frame(self) -> "pd.DataFrame":
        """The binding constraints with their duals, the largest first."""
        return _frame(Binding, self.binding)

    def values_frame(self) -> "pd.DataFrame":
        """The edit's own variables and named expressions, one entry a row."""
        import pandas as pd

        frame = pd.DataFrame(list(self.values.items()), columns=["name", "value"])
        return frame.astype({"value": float})

    def to_json(self) -> str:
        """The text of a result file: one key a line, so that it can be read and compared."""
        schedule = self.schedule
        given = {name: getattr(self, name) for name in ("batches", "flow_time", *SHARED)}
        given |= {name: getattr(schedule, name).tolist() if schedule else None for name in ARRAYS}
        content = ResultFile(format=FORMAT, orders=self.orders, **given).model_dump(mode="json")
        if not self.instance.orders:
            del content["orders"]
        if schedule and self.instance.whole_parts:
            content["sizes"] = [round(size) for size in content["sizes"]]
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def save(self, path: str | Path) -> None:
        """Write a result file, whole or not at all.

        Args:
            path: Where it goes. `load_result` reads it again.
        """
        write_text(Path(path), self.to_json())

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"model": None}  # its rules are local functions


class _Keys(BaseModel):
    """The keys that are not fields of a `Result`. Those with a default may be absent."""

    model_config = ConfigDict(allow_inf_nan=False)

    format: int
    batches: int | None
    flow_time: float | None
    sizes: list[float] | None
    orders: list[str] | None = None
    start: Grid | None
    duration: Grid | None
    experience: Grid | None = None
    wear: Grid | None = None


def _default(key: Any) -> Any:
    return ... if key.default is MISSING else key.default


SHARED: dict[str, Any] = {
    key.name: (key.type, {} if key.default_factory is dict else _default(key))
    for key in fields(Result)
    if key.name not in ("schedule", "model")
}
ResultFile: Any = create_model("ResultFile", __base__=_Keys, **SHARED)
ARRAYS = ("sizes", "start", "duration", "experience", "wear")


def _frame(kind: type, rows: tuple[Any, ...]) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(map(asdict, rows), columns=[column.name for column in fields(kind)])
    return frame.astype({c.name: float for c in fields(kind) if c.type == float | None})
