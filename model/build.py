"""Model 1 for a given batch sequence, as a Pyomo model."""

from collections.abc import Iterable, Sequence
from typing import get_args

import pyomo.environ as pyo

from ..data import InputError, Instance
from ..data.instance import require_batches
from .closures import Placement, placements
from .equations.declare import Model
from .equations.maximum import Forgetting, declare_maximum
from .equations.parameters import declare_parameters, declare_sets
from .equations.variables import declare_variables
from .schedule import Schedule
from .simulation import simulate
from .starts import first_plan, sequence_named
from .values import load_schedule

__all__ = ["build_model"]


def build_model(
    instance: Instance,
    batches: int | None = None,
    *,
    forgetting: Forgetting = "smooth",
    sequence: Sequence[str] | None = None,
) -> pyo.ConcreteModel:
    """Model 1 for one batch sequence. Its variables start at a simulated schedule.

    Args:
        instance: The shop and its orders.
        batches: N. Several orders share these batches, and follow each other by due date.
        forgetting: The form of the max(0, …) in (23): "smooth", or "big-m" with binaries.
        sequence: In place of `batches`, the name of each batch's order, as they are made.
    """
    if sequence is None:
        require_batches(instance, batches)
    given = sequence_named(instance, sequence, batches)
    return model_around(simulate(instance, first_plan(instance, batches, given)), forgetting)


def model_around(
    start: Schedule,
    forgetting: Forgetting,
    closures: Iterable[Placement] | None = None,
    kind: type[Model] = Model,
) -> Model:
    """The model for the instance and the sequence of `start`, with its variables set to it.

    The closed hours are held where `start` has them, unless `closures` places them.
    """
    if forgetting not in get_args(Forgetting):
        raise InputError(f"forgetting: must be smooth or big-m (got {forgetting!r})")
    formulation = start.formulation
    m = kind(name="flowbatch")
    for placement in placements(start) if closures is None else closures:
        m._placements[placement.machine, placement.batch] = placement
    declare_sets(m, formulation)
    declare_parameters(m, formulation)
    declare_variables(m, formulation, horizon=2 * max(start.instance.due_date, start.lead_time))
    declare_maximum(m, forgetting)
    for family in formulation.families:
        family(m)
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    load_schedule(m, start)
    return m
