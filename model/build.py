"""Model 1 for a given number of batches, as a Pyomo model."""

from collections.abc import Callable
from typing import get_args

import pyomo.environ as pyo

from ..data import InputError, Instance
from ..data.instance import require_batches
from . import effects, sequence, variables
from .declare import Model
from .maximum import Forgetting, declare_maximum
from .schedule import Schedule
from .starts import simulated_starts
from .values import load_schedule

__all__ = ["build_model"]


def _families(
    finish: Callable[[Model], None],
    start: Callable[[Model], None],
    times: Callable[[Model], None],
    forgetting: Callable[[Model], None],
) -> list[Callable[[Model], None]]:
    return [
        sequence.flow_time,  # (16)
        finish,  # (17), (18)
        sequence.precedence,  # (19), (20)
        start,  # (21)
        times,  # (22)
        forgetting,  # (23), (24)
        effects.deterioration,  # (25)
        sequence.intervals,  # (26), (27)
        sequence.batch_sizes,  # (28), (29)
    ]


FORMULATIONS = {
    "published": _families(
        sequence.tight_finish,
        sequence.first_start,
        effects.published_times,
        effects.paper_forgetting,
    ),
    "as-printed": _families(
        sequence.tight_finish,
        sequence.first_start,
        effects.printed_times,
        effects.paper_forgetting,
    ),
    "physical": _families(
        sequence.free_finish,
        sequence.first_setups,
        effects.physical_times,
        effects.physical_forgetting,
    ),
}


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
    instance = start.instance
    m = pyo.ConcreteModel(name="flowbatch")
    variables.declare_sets(m, instance, start.batches)
    variables.declare_parameters(m, instance, start.batches)
    variables.declare_variables(m, instance, horizon=2 * max(instance.due_date, start.lead_time))
    declare_maximum(m, forgetting)
    for family in FORMULATIONS[instance.formulation]:
        family(m)
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    load_schedule(m, start)
    return m
