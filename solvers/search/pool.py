"""The plans that the simulator has seen, from which the model solves the best few."""

import math
from collections.abc import Iterator

import numpy as np

from ...data import Instance
from ...model.curves import Indices
from ...model.parameters import shop_of
from ...model.simulation import Estimate, Plan, estimate
from .tuning import TUNING


class Pool:
    """Plans with their estimates. Each is kept once, with the better of its two timings.

    They are plans for `instance`, with a number of batches that both it and `counts` allow, and
    with this `sequence` if one is given.
    """

    def __init__(self, instance: Instance, counts: range, sequence: Indices | None = None) -> None:
        self.instance, self.sequence = instance, sequence
        self.shop = shop = shop_of(instance)
        fewest, most = max(counts[0], instance.min_batches), min(counts[-1], instance.max_batches)
        self.counts = range(fewest, most + 1)
        self._plans: dict[bytes, tuple[Plan, Estimate]] = {}
        self._holding_cost = float(shop.orders.weight @ shop.orders.parts)

    def __len__(self) -> int:
        return len(self._plans)

    def __str__(self) -> str:
        plan, (flow_time, tardiness) = self.best()
        found = (
            f"late by {tardiness:,.6g}" if tardiness else f"simulated flow time {flow_time:,.1f}"
        )
        return f"{len(plan)} batches, {found}"

    def add(self, plan: Plan) -> Estimate:
        found = estimate(self.shop, plan)
        key = plan.key
        if key not in self._plans or self.cost(found) < self.cost(self._plans[key][1]):
            self._plans[key] = plan, found
        return found

    def price_of(self, relative_price: float) -> float:
        """The price of a unit of tardiness, from one in units of the cost of holding all parts."""
        return relative_price * self._holding_cost

    def cost(self, found: Estimate) -> float:
        return found.flow_time + self.price_of(TUNING.late_price) * found.tardiness

    def best(self) -> tuple[Plan, Estimate]:
        """The least late plan with the least F."""
        return min(self._plans.values(), key=_lateness_then_flow_time)

    def ranked(self) -> Iterator[tuple[Plan, Estimate]]:
        """The best plan, and then all others by cost. A late one may be on time in the model."""
        if not self._plans:
            return
        yield (best := self.best())
        for entry in sorted(self._plans.values(), key=lambda entry: self.cost(entry[1])):
            if entry is not best and entry[1].flow_time < math.inf:
                yield entry

    def share_a_basin(self, one: Plan, other: Plan) -> bool:
        """Whether a local solver would probably take both plans to one solution."""
        if not np.array_equal(one.sequence, other.sequence):
            return False
        return bool(np.abs(one.sizes - other.sizes).sum() < 2 * TUNING.same_basin * one.sizes.sum())


def _lateness_then_flow_time(entry: tuple[Plan, Estimate]) -> tuple[bool, float, float]:
    flow_time, tardiness = entry[1]
    return flow_time == math.inf, tardiness, flow_time
