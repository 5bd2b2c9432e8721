"""Elastic programming: constraints may be violated at a price, to see how near one can come."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from ..check import TOLERANCE
from ..equations.declare import Term
from ..parameters import shop_of
from .edited import EditedModel
from .edits import rows_of
from .residuals import row_scale, slack
from .rewriting.ranges import as_range, bounded
from .rewriting.written import Written

# An elastic variable starts at its row's violation, within these limits on the row's scale.
_INTERIOR = 0.01  # added, for an interior-point method starts badly on a bound
_FARTHEST = 1e6  # for a row that has no value


@dataclass(frozen=True)
class ElasticRow:
    """The row `hard`, which is switched off, and `soft`, which stands in for it.

    Attributes:
        excesses: The elastic variables, one for each limit of the row.
        scale: The row's scale in this model.
        price: The cost of a unit of violation, on a scale that is the same for every N.
    """

    hard: ConstraintData
    soft: ConstraintData
    excesses: list[VarData]
    scale: float
    price: float


@dataclass(eq=False)
class Demand:
    """One thing that is asked, under the name that its author knows, with the rows that ask it.

    With an `argument`, it asks only that this be not negative, for the sake of a root or a log.
    """

    name: str
    family: str
    argument: Term | None = None
    rows: list[ElasticRow] = field(default_factory=list)

    def shortfall(self) -> float:
        """The price of what the present values violate."""
        total = 0.0
        for row in self.rows:
            violation = -slack(row.hard)
            if violation > TOLERANCE * row.scale:
                total += row.price * violation
        return total


class Elastic:
    """A model's demands: the edit's rows and bounds, and the `built_in` families.

    The rest, which says how the shop works, stays as it is.
    """

    def __init__(self, model: EditedModel, block: BlockData, built_in: tuple[str, ...]) -> None:
        self.model, self.block = model, block
        self._demands: dict[tuple[str, int], Demand] = {}
        block.excesses = pyo.VarList(bounds=(0, None))
        block.soft = pyo.ConstraintList()
        block.objective = pyo.Objective(expr=0)
        m, edit = model.pyomo, model.edit
        written = edit.written or Written(m)
        arguments = {id(copy.parent_block().defined): arg for copy, arg in written.copies}
        self.rows = list({id(row): row for row in (*rows_of(m, built_in), *edit.rows)}.values())
        for row in self.rows:
            origin = written.origin(row)
            suffix = ".domain" if origin.ctype is pyo.Var else ""
            self._soften(row, origin, suffix, arguments.get(id(row)))
        for (side, _), row in block.bounds.items():
            self._soften(row, row.body, f".{side}")
        self.demands = list(self._demands.values())
        self.ask(self.demands)

    def ask(self, demands: Collection[Demand]) -> None:
        """Make it the objective to come near these, and forget the others."""
        self.block.soft.deactivate()
        rows = [row for demand in demands for row in demand.rows]
        for row in rows:
            row.soft.activate()
        prices = (row.price * excess for row in rows for excess in row.excesses)
        self.block.objective.set_value(sum(prices))

    def _soften(
        self, row: ConstraintData, origin: ComponentData, suffix: str, argument: Term | None = None
    ) -> None:
        """Add the elastic form of `row` to the demand that is named by `origin` and `suffix`."""
        m = self.model.pyomo
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        scale = row_scale(m, row)
        violation = min(max(-slack(row), 0), _FARTHEST * scale)
        excesses = []
        for limit, sign in ((lower, 1), (upper, -1)):
            if limit is not None:
                excess = self.block.excesses.add()
                excess.value = violation + _INTERIOR * scale
                m.scaling_factor[excess] = 1 / scale
                body = body + sign * excess
                excesses.append(excess)
        soft = self.block.soft.add((body, upper) if lower == upper else (lower, body, upper))
        price = 1 / row_scale(m, row, self._size)
        name, family = origin.name + suffix, origin.parent_component().name + suffix
        demand = self._demands.setdefault((name, id(argument)), Demand(name, family, argument))
        demand.rows.append(ElasticRow(row, soft, excesses, scale, price))

    def _size(self, variable: VarData) -> float:
        """A variable's size in the shop as a whole, which does not depend on N."""
        instance, symbol = self.model.instance, variable.parent_component().name
        if symbol in ("Q", "alpha", "beta"):
            return instance.parts
        if symbol in ("B", "T", "I", "J"):
            stations = shop_of(instance).stations
            return float(np.max(stations.setup + instance.parts * stations.unit_time))
        return 1.0 if variable.is_continuous() else 0.0


@contextmanager
def elastic(model: EditedModel, built_in: tuple[str, ...]) -> Iterator[Elastic]:
    """For a while, the model's objective is the price of what is violated."""
    m = model.pyomo
    m.flowbatch_elastic = block = pyo.Block()
    with ExitStack() as undo:
        undo.callback(m.del_component, block)
        undo.enter_context(_bounds_as_rows(model, block))
        soft = Elastic(model, block, built_in)
        for excess in block.excesses.values():
            undo.callback(m.scaling_factor.clear_value, excess)
        undo.enter_context(switched_off([*soft.rows, *block.bounds.values(), model.objective]))
        yield soft


@contextmanager
def switched_off(parts: Collection[ComponentData]) -> Iterator[None]:
    """Deactivate these rows or objectives for a while."""
    for part in parts:
        part.deactivate()
    try:
        yield
    finally:
        for part in parts:
            part.activate()


@contextmanager
def _bounds_as_rows(model: EditedModel, block: BlockData) -> Iterator[None]:
    """Where the edit has bounded or fixed a built-in variable, say so in a row instead."""
    block.bounds = rows = pyo.Constraint(pyo.Any)
    with ExitStack() as undo:
        for place, (variable, (least, most), is_fixed) in enumerate(model.edit.moved):
            lower, upper = as_range(variable.bounds)
            if is_fixed:
                rows["fixed", place] = (variable, variable.value)
                undo.callback(variable.fix, variable.value, skip_validation=True)
                variable.unfix()
            if lower > least:
                rows["lb", place] = (lower, variable, None)
            if upper < most:
                rows["ub", place] = (None, variable, upper)
            undo.enter_context(bounded([(variable, (min(lower, least), max(upper, most)))]))
        yield
