"""Lower bounds on F and on the lead time, over every N. docs/bound.md has the argument."""

from ...data.sources import Source, as_instance
from ...model.formulations import formulation_of
from .effort import least_charge
from .routing import FLOW_TIME, LEAD_TIME

__all__ = ["lead_time_bound", "lower_bound"]

MARGIN = 1e-7  # taken off for floating-point error, which is far smaller


def lower_bound(instance: Source) -> float:
    """A number that the F of no schedule is under, with any number of batches."""
    return least_charge(as_instance(instance), FLOW_TIME, most_seconds=6) * (1 - MARGIN)


def lead_time_bound(instance: Source) -> float:
    """A number such that no schedule meets an earlier due date, with any number of batches."""
    instance = as_instance(instance)
    least = least_charge(instance, LEAD_TIME, most_seconds=0.4)
    lead_in = formulation_of(instance).lead_in
    return float(max(least + lead_in[0], *lead_in)) * (1 - MARGIN)
