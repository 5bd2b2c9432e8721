"""Lower bounds on F and on the lead time, over every N. docs/bound.md has the argument."""

from ...data.sources import Source, as_instance
from ...model.formulations import formulation_of
from .programme import MARGIN, least_charge

__all__ = ["lead_time_bound", "lower_bound"]


def lower_bound(instance: Source) -> float:
    """A number that the F of no schedule is under, with any number of batches."""
    return least_charge(as_instance(instance), per_part=1.0, from_first=0.0)


def lead_time_bound(instance: Source) -> float:
    """A number such that no schedule meets an earlier due date, with any number of batches."""
    instance = as_instance(instance)
    least = least_charge(instance, per_part=0.0, from_first=1.0)
    lead_in = formulation_of(instance).lead_in * (1 - MARGIN)
    return float(max(least + lead_in[0], *lead_in))
