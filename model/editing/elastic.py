"""Let what is asked of a schedule give way at a price, to see how near one can come."""

import math
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..check import TOLERANCE
from ..parameters import shop_of
from .edited import EditedModel
from .edits import rows_of
from .residuals import row_scale, slack
from .rewriting.written import Written


@dataclass(eq=False)
class Demand:
    """One thing that is asked, under the name that its author knows, with the rows that ask it.

    With an `argument`, it asks only that this be not negative, for the sake of a root or a log.
    """

    name: str
    family: str
    argument: Any = None
    rows: list["Soft"] = field(default_factory=list)

    def shortfall(self) -> float:
        """How far the present values are from it, on a scale that is the same for every N."""
        gaps = ((-slack(row.hard), row) for row in self.rows)
        return sum(gap * row.price for gap, row in gaps if gap > TOLERANCE * row.scale)


@dataclass(frozen=True)
class Soft:
    """The row `hard`, which is switched off, and `soft`, which stands in with its `gives`."""

    hard: Any
    soft: Any
    gives: list[Any]
    scale: float
    price: float


class Elastic:
    """A model's demands: the edit's rows and bounds, and the `built_in` families.

    The rest, which says how the shop works, stays as it is.
    """

    def __init__(self, model: EditedModel, block: Any, built_in: tuple[str, ...]) -> None:
        self.model, self.block = model, block
        self._demands: dict[tuple[str, int], Demand] = {}
        block.gives, block.soft = pyo.VarList(bounds=(0, None)), pyo.ConstraintList()
        block.objective = pyo.Objective(expr=0)
        m, edit = model.pyomo, model.edit
        written = edit.written or Written(m)
        arguments = {id(copy.parent_block().defined): arg for copy, arg in written.copies}
        self.rows = list({id(r): r for r in (*rows_of(m, built_in), *edit.rows)}.values())
        for row in self.rows:
            origin = written.origin(row)
            suffix = ".domain" * (origin.ctype is pyo.Var)
            family = origin.parent_component().name + suffix
            self._soften(row, origin.name + suffix, family, arguments.get(id(row)))
        for (side, *_), row in block.bounds.items():
            variable = row.body
            self._soften(
                row, f"{variable.name}.{side}", f"{variable.parent_component().name}.{side}"
            )
        self.demands = list(self._demands.values())
        self.ask(self.demands)

    def ask(self, demands: Collection[Demand]) -> None:
        """Make it the objective to come near these, and forget the others."""
        for demand in self.demands:
            for row in demand.rows:
                (row.soft.activate if demand in demands else row.soft.deactivate)()
        rows = (row for demand in demands for row in demand.rows)
        self.block.objective.set_value(sum(row.price * give for row in rows for give in row.gives))

    def _soften(self, row: Any, name: str, family: str, argument: Any = None) -> None:
        m, (lower, body, upper) = self.model.pyomo, row.to_bounded_expression(True)
        scale, gives = row_scale(m, row), []
        start = min(max(-slack(row), 0), 1e6 * scale) + 0.01 * scale
        for limit, sign in ((lower, 1), (upper, -1)):
            if limit is not None:
                gives.append(give := self.block.gives.add())
                give.value, m.scaling_factor[give], body = start, 1 / scale, body + sign * give
        soft = self.block.soft.add((body, upper) if lower == upper else (lower, body, upper))
        demand = self._demands.setdefault((name, id(argument)), Demand(name, family, argument))
        demand.rows.append(Soft(row, soft, gives, scale, 1 / row_scale(m, row, self._size)))

    def _size(self, variable: Any) -> float:
        """A variable's size in the shop as a whole."""
        instance, symbol = self.model.instance, variable.parent_component().name
        if symbol in ("Q", "alpha", "beta"):
            return instance.parts
        if symbol in ("B", "T", "I", "J"):
            stations = shop_of(instance).stations
            return float(np.max(stations.setup + instance.parts * stations.unit_time))
        return float(variable.is_continuous())


@contextmanager
def elastic(model: EditedModel, built_in: tuple[str, ...]) -> Iterator[Elastic]:
    """For a while, the model's objective is the price of what gives way."""
    m = model.pyomo
    m.flowbatch_elastic = block = pyo.Block()
    with ExitStack() as undo:
        undo.callback(m.del_component, block)
        undo.enter_context(_bounds_as_rows(model, block))
        soft = Elastic(model, block, built_in)
        for give in block.gives.values():
            undo.callback(m.scaling_factor.clear_value, give)
        undo.enter_context(switched_off([*soft.rows, *block.bounds.values(), model.objective]))
        yield soft


@contextmanager
def switched_off(parts: Collection[Any]) -> Iterator[None]:
    for part in parts:
        part.deactivate()
    try:
        yield
    finally:
        for part in parts:
            part.activate()


@contextmanager
def _bounds_as_rows(model: EditedModel, block: Any) -> Iterator[None]:
    """Where the edit has bounded or fixed a built-in variable, say so in a row instead."""
    block.bounds = rows = pyo.Constraint(pyo.Any)
    before = [(v, v.lower, v.upper, v.value if fixed else None) for v, _, fixed in model.edit.moved]
    for place, (variable, (least, most), fixed) in enumerate(model.edit.moved):
        lower, upper = variable.bounds
        lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
        if fixed:
            rows["fixed", place] = (variable, variable.value)
            variable.unfix()
        if lower > least:
            rows["lb", place] = (lower, variable, None)
        if upper < most:
            rows["ub", place] = (None, variable, upper)
        variable.bounds = min(lower, least), max(upper, most)
    try:
        yield
    finally:
        for variable, lower, upper, value in before:
            variable.lower, variable.upper = lower, upper
            if value is not None:
                variable.fix(value, skip_validation=True)
