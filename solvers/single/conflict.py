"""Why an N has no schedule: how near it comes, and a small set of constraints that conflict.

Both come from elastic solves by the bundled solvers. The set is narrowed by the multipliers, and
then by leaving constraints out in turn: Chinneck's sensitivity and deletion filters.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from itertools import groupby

import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables

from ...data.words import listed
from ...model.editing.edited import EditedModel
from ...model.editing.edits import EARLIEST_STARTS, SIZE_LIMITS
from ...model.editing.elastic import Demand, Elastic, elastic, switched_off
from ...model.editing.residuals import equation_of, row_scale, typical_size, value_of
from ...model.editing.rewriting.ranges import bounded
from ...model.equations.declare import Model
from ...model.equations.maximum import BLUNT, smoothed_by
from ...model.values import every, restore, snapshot
from ..backends.base import Backend
from ..backends.bundled import IPOPT, Bundled
from ..settings import Deadline
from .descent import run
from .solution import Solution

MOST_SOLVES = 60  # to narrow one conflict
LISTED = 4  # entries of one family; more are given as the family
FAINT = 1e-5  # a multiplier or a distance that is relatively smaller is the solver's noise
_IPOPT = IPOPT.from_afar()


@dataclass(frozen=True)
class Conflict:
    names: tuple[str, ...] = ()
    reason: str = ""


def nearest(model: EditedModel, failure: Solution, deadline: Deadline) -> tuple[Solution, bool]:
    """`failure` with its shortfall, and whether the model now holds a point that has none."""
    with elastic(model, EARLIEST_STARTS) as soft, smoothed_by(model.pyomo, BLUNT):
        output = run(model, _IPOPT, deadline.remaining)
        shortfalls = {demand.name: 0.0 for demand in soft.demands}
        for demand in soft.demands:
            shortfalls[demand.name] += demand.shortfall()
    if output.claim in ("interrupted", "time_limit"):
        return replace(failure, status=output.claim), False
    total = sum(shortfalls.values())
    if output.claim != "locally_optimal" or not total:
        return failure, output.has_point and not total
    detail = f"the nearest point found breaks {max(shortfalls, key=shortfalls.__getitem__)}"
    status = "not_found" if failure.status == "failed" else failure.status
    return replace(failure, status=status, detail=detail, shortfall=float(f"{total:.5g}")), False


def find_conflict(model: EditedModel, deadline: Deadline, given_sizes: bool = False) -> Conflict:
    """What keeps `model` from having a schedule, as far as that can be found by `deadline`."""
    m = model.pyomo
    for variable in every(m):
        if None not in variable.bounds and variable.lb > variable.ub:
            names = f"{variable.name}.lb", f"{variable.name}.ub"
            return Conflict(names, f"{variable.name} has a lower bound above its upper bound.")
    place = "With the given sizes" if given_sizes else _place_of(model)
    with elastic(model, (*SIZE_LIMITS, *EARLIEST_STARTS)) as soft, smoothed_by(m, BLUNT):
        settled = [d for d in soft.demands if all(pyo.is_fixed(row.hard.body) for row in d.rows)]
        over = (f"{q.name}.ub" for q in m.Q.values() if q.has_ub() and q.value > q.ub)
        if given_sizes and (broken := _names([d for d in settled if d.shortfall()]) or tuple(over)):
            return Conflict(broken, f"The given sizes break {listed(broken)}.")
        own = set(map(id, soft.block.soft.values()))
        shop = [
            r for r in m.component_data_objects(pyo.Constraint, active=True) if id(r) not in own
        ]
        backends = [_IPOPT, Bundled("bonmin", integers=True)] if model.integers() else [_IPOPT]
        for backend in backends:
            for alone in (True, False):  # most conflicts need none of the shop's equations
                with switched_off(shop) if alone else nullcontext():
                    narrowing = _Narrowing(soft, backend, deadline, alone)
                    if demands := narrowing.run():
                        return _worded(narrowing, demands, [] if alone else shop, place)
    for part in (*model.edit.rows, model.objective):
        if value_of(getattr(part, "body", part)) is None and model.edit.written:
            name = model.edit.written.origin(part).name
            return Conflict((name,), f"{place}, {name} cannot be evaluated at the starting point.")
    return Conflict()


class _Narrowing:
    """The search for a small conflict. `point` and `duals` are those of the last one confirmed."""

    def __init__(self, soft: Elastic, backend: Backend, deadline: Deadline, alone: bool) -> None:
        self.soft, self.backend, self.deadline, self.alone = soft, backend, deadline, alone
        self.start = self.point = snapshot(soft.model.pyomo)
        self.duals: Mapping[ConstraintData, float] = {}
        self.solves = 0

    def run(self) -> list[Demand]:
        """Leave out each family, then its halves, and so on. The built-in ones are tried first."""
        kept = self._within(self.soft.demands)
        queue = deque(_families(kept))
        while queue and self.can_go_on:
            if not (part := [demand for demand in queue.popleft() if demand in kept]):
                continue
            if fewer := self._within([demand for demand in kept if demand not in part]):
                kept = fewer
            elif half := len(part) // 2:
                queue += part[half:], part[:half]
        restore(self.point)
        return kept

    def needed(self, bounds: dict[str, VarData], demands: list[Demand]) -> tuple[str, ...]:
        """Those of `bounds` without which `demands` would not conflict, as far as there is time."""
        kept, duals, point = [], self.duals, self.point
        with ExitStack() as lifted:
            for name, variable in bounds.items():
                lower, upper = variable.bounds
                ends = (None, upper) if name.endswith(".lb") else (lower, None)
                with bounded([(variable, ends)]):
                    innocent = self.can_go_on and self._conflict(demands)
                if innocent:
                    lifted.enter_context(bounded([(variable, ends)]))
                else:
                    kept.append(name)
        self.duals, self.point = duals, point
        restore(point)
        return tuple(kept)

    @property
    def can_go_on(self) -> bool:
        return self.solves < MOST_SOLVES and not self.deadline.passed

    def pulls(self, row: ConstraintData, scale: float) -> float:
        return abs(self.duals.get(row, 0)) * scale

    def _within(self, demands: list[Demand]) -> list[Demand]:
        """Those of `demands` that take part in a conflict; none if no conflict is found."""
        if not self._conflict(demands):
            return []
        pulls = [max(self.pulls(row.soft, row.scale) for row in d.rows) for d in demands]
        pulling = [d for d, pull in zip(demands, pulls, strict=True) if pull > FAINT * max(pulls)]
        return pulling if len(pulling) < len(demands) and self._conflict(pulling) else demands

    def _conflict(self, demands: list[Demand]) -> bool:
        if not demands:
            return False
        model, self.solves = self.soft.model, self.solves + 1
        self.soft.ask(demands)
        restore(self.start)
        # A size's own bound only repeats (28), which is the name that a user knows.
        sizes = [(q, q.upper) for q in model.pyomo.Q.values() if self.alone]
        for q, _ in sizes:
            q.upper = 1000 * model.instance.parts
        output = run(model, self.backend, self.deadline.remaining)
        for q, upper in sizes:
            q.upper = upper
        if output.claim == "interrupted":
            raise KeyboardInterrupt
        if output.claim != "locally_optimal" or not any(d.shortfall() for d in demands):
            return False
        self.point, self.duals = snapshot(model.pyomo), output.duals
        return True


def _worded(
    found: _Narrowing, demands: list[Demand], shop: list[ConstraintData], place: str
) -> Conflict:
    model, rows = found.soft.model, [row for demand in demands for row in demand.rows]
    asked = [row.hard for d in demands if d.family not in SIZE_LIMITS for row in d.rows]
    asked = asked or [row.hard for row in rows]
    names = _names(demands) + found.needed(dict(_pressed(model, asked)), demands)
    least = FAINT * max(found.pulls(row.soft, row.scale) for row in rows)
    pulling = [row for row in shop if found.pulls(row, row_scale(model.pyomo, row)) > least]
    numbers = sorted({equation_of(row.parent_component())[0] for row in pulling} - {""})
    due_rows = [row for row in pulling if _is_a_due_date(row)]
    due_date = [row.name for row in due_rows]
    words = [*names, *dict.fromkeys(_due_date_of(model, row.index()) for row in due_rows)]

    needs = [d for d in demands if d.argument is not None]
    if len(needs) == 1 and sum(d.name == needs[0].name for d in demands) == 1:
        rest = [word for word in words if word != needs[0].name]
        reason = f"{needs[0].name} cannot be evaluated: it takes a root, a power or a logarithm "
        reason += f"of {needs[0].argument!s:.80}, which is negative"
        reason += f" under {listed(rest)}" if rest else ""
    else:
        how = {1: "hold", 2: "both hold"}.get(len(words), "all hold")
        reason = f"{listed(words)} cannot {how}"
    if shop:
        reason += f", given the shop's equations {listed(numbers)}".rstrip()
    linear = all(pyo.polynomial_degree(row.hard.body) in (0, 1) for row in rows)
    is_proven = linear and not shop and not model.edit.rests_on_assumed_bounds
    caveat = "" if is_proven else " This is a local finding, not a proof."
    return Conflict((*names, *due_date), f"{place}, {reason}.{caveat}")


def _place_of(model: EditedModel) -> str:
    place = f"At N = {model.batches}"
    if model.instance.whole_parts:
        place += " with whole parts"
    if len(model.instance.book) > 1:
        place += f", in the sequence {_as_made(model.pyomo)}"
    return place


def _as_made(m: Model) -> str:
    """A batch sequence in short, such as "3 × A, B"."""
    runs = ((o, len(list(run))) for o, run in groupby(reversed(list(m.order_of.values()))))
    return ", ".join(f"{count} × {o}" if count > 1 else o for o, count in runs)


def _is_a_due_date(row: ConstraintData) -> bool:
    return row.name == "last_machine[1]" or row.parent_component().name == "due_dates"


def _due_date_of(model: EditedModel, batch: int) -> str:
    if len(model.instance.book) == 1:
        return "the due date"
    return f"the due date of order {model.pyomo.order_of[batch]}"


def _pressed(model: EditedModel, rows: list[ConstraintData]) -> Iterator[tuple[str, VarData]]:
    """The name of each bound on which a variable of these rows sits, with that variable."""
    m, written = model.pyomo, model.edit.written
    for variable in (v for row in rows for v in identify_variables(row.body, include_fixed=False)):
        helper = written and written.origin(variable) is not variable
        if not (helper or variable.is_binary()):
            for side, bound in zip(("lb", "ub"), variable.bounds, strict=True):
                near = FAINT * typical_size(m, variable)
                if bound is not None and abs(variable.value - bound) <= near:
                    yield f"{variable.name}.{side}", variable


def _families(demands: list[Demand]) -> list[list[Demand]]:
    order = list(dict.fromkeys(demand.family for demand in demands))
    together = sorted(demands, key=lambda demand: order.index(demand.family))
    return [list(family) for _, family in groupby(together, lambda demand: demand.family)]


def _names(demands: list[Demand]) -> tuple[str, ...]:
    """The edit's own come first."""
    families = sorted(
        _families(demands), key=lambda f: f[0].family in (*SIZE_LIMITS, *EARLIEST_STARTS)
    )
    names = (d.family if len(family) > LISTED else d.name for family in families for d in family)
    return tuple(dict.fromkeys(names))
