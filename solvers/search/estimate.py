"""A guess at the best N, by simulation alone."""

import math

from ...data import Instance
from ...data.instance import batch_limit
from ...model.formulations import formulation_of
from ...model.numerics.simulation import simulate
from ...model.numerics.starts import fit_sizes, profiles
from ..single.verdict import Merit
from .bracket import bracket


def estimate_batches(instance: Instance) -> int:
    """A guess at the best N from simulated schedules, or at the least late N if all are late."""

    def merit_of(batches: int) -> Merit:
        if batches < instance.min_batches:
            return 1, -batches
        sizes = fit_sizes(
            profiles(instance, batches),
            instance.parts,
            instance.smallest_batch,
            instance.largest_batch,
        )
        return 0, float(simulate(instance, sizes, tolerance=3e-3).merit().min())

    setup = max(max(machine.setup for machine in instance.machines), 1e-300)
    ratio = max(machine.unit_time for machine in instance.machines) / setup
    linear = formulation_of(instance).size_power == 1
    # One machine with no effects, where a batch takes t·Q or t·Q².
    guess = math.sqrt(2 * instance.parts * ratio) if linear else instance.parts * math.sqrt(ratio)
    limit = batch_limit(instance)
    guess = max(instance.min_batches, round(min(guess, limit)))
    return bracket(merit_of, guess, limit, width=1 + guess // 100)
