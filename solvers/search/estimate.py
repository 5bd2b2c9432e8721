"""A guess at the best number of batches, by simulation alone."""

import math

from ...data import Instance
from ...data.instance import batch_limit
from ...model.parameters import shop_of
from ...model.simulation import estimate
from ...model.starts import first_plan
from ..single.solution import Outcome, Rank
from .bracket import bracket


def estimate_batches(instance: Instance) -> int:
    """The N whose usual shapes of sizes have the least F, or are the least late."""
    shop = shop_of(instance)
    allowed = range(instance.min_batches, min(instance.max_batches, batch_limit(instance)) + 1)

    def rank_of(batches: int) -> Rank:
        flow_time, tardiness = estimate(shop, first_plan(instance, batches))
        if flow_time == math.inf:
            return Rank(Outcome.RULED_OUT, batches)
        return Rank(Outcome.LATE, tardiness) if tardiness else Rank(Outcome.SCHEDULE, flow_time)

    # The best N of one machine with no effects, where a batch takes t·Q or t·Q².
    slowest = shop.stations.unit_time / shop.stations.operators
    ratios = slowest.max(axis=0) / (shop.stations.setup.max(axis=0) + 1e-12 * slowest.max())
    guess = 0.0
    for order in shop.orders:
        ratio = ratios[order.item_number]
        if shop.is_physical:
            guess += math.sqrt(2 * order.parts * ratio)
        else:
            guess += order.parts * math.sqrt(ratio)
    return bracket(rank_of, min(max(round(guess), allowed[0]), allowed[-1]), lambda: allowed)
