"""Model 1 for a given number of batches, as a Pyomo model."""

from typing import get_args

import pyomo.environ as pyo

from ..data import InputError, Instance
from ..data.instance import require_batches
from .equations import variables
from .equations.declare import Model
from .equations.maximum import Forgetting, declare_maximum
from .formulations import formulation_of
from .numerics.starts import simulated_starts
from .schedule import Schedule
from .values import load_schedule

__all__ = ["build_model"]


def build_model(
    instance: Instance, batches: int, *, forgetting: Forgetting = "smooth"
) -> pyo.ConcreteModel:
    """Model 1 with N = `batches`. Its variables start at a simulated schedule.

    `forgetting` is the form of the max(0, …) in (23): "smooth", or "big-m" with binaries.
    """
    require_batches(instance, batches)
    return model_around(simulated_starts(instance, int(batches))[0], forgetting)


def model_around(start: Schedule, forgetting: Forgetting) -> Model:
    """The model for the instance and N of `start`, with its variables set to it."""
    if forgetting not in get_args(Forgetting):
        raise InputError(f"forgetting: must be smooth or big-m (got {forgetting!r})")
    shop = formulation_of(start.instance)
    m = pyo.ConcreteModel(name="flowbatch")
    variables.declare_sets(m, shop, start.batches)
    variables.declare_parameters(m, shop, start.batches)
    variables.declare_variables(m, shop, horizon=2 * max(shop.instance.due_date, start.lead_time))
    declare_maximum(m, forgetting)
    for family in shop.families:
        family(m)
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    load_schedule(m, start)
    return m
