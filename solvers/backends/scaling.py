"""The scale of the objective, for a solver that starts from an optimum."""

import numpy as np

from ...model.editing.edits import active_objective
from ...model.editing.residuals import value_of
from ...model.equations.declare import Model
from ...model.values import restore
from .base import set_values
from .nlp import Nlp

NUDGE = 0.01  # of each variable's typical size: enough to leave the flat top of a hill


def objective_scale(model: Model, nlp: Nlp) -> float:
    """The objective's steepest slope at the start, or its mean slope nearby if that is more.

    At an unconstrained optimum the slope is only noise, and would magnify the objective a
    billion times.
    """
    objective = active_objective(model)
    start = [(variable, variable.value) for variable in nlp.variables]
    steps = NUDGE * np.cos(np.arange(len(start)))  # unequal, so that differences change too
    here = value_of(objective)
    set_values(nlp.variables, nlp.values(np.clip(nlp.start + steps, nlp.lower, nlp.upper)))
    nearby = value_of(objective)
    restore(start)
    if here is None or nearby is None or not start:
        return float(nlp.row_scale[0])
    return max(float(nlp.row_scale[0]), abs(nearby - here) / (NUDGE * len(start)))
