"""A model's linearisation about its present values, solved with its integers by casadi's HiGHS."""

import casadi
import numpy as np

from ...model.equations.declare import Model
from .base import set_values
from .nlp import Nlp

# Its point is only a proposal, so a rough one will do.
_OPTIONS = {"output_flag": False, "threads": 1, "mip_max_nodes": 100, "mip_rel_gap": 0.05}


def solve_tangent(model: Model, seconds: float | None) -> bool:
    """Put the point found in `model`, and return whether there is one."""
    nlp = Nlp(model)
    _, costs = nlp.graph.functions["nlp_grad_f"](nlp.start, nlp.parameters)
    rows, slopes = nlp.graph.functions["nlp_jac_g"](nlp.start, nlp.parameters)
    if nlp.contradictory or not all(part.is_regular() for part in (costs, rows, slopes)):
        return False
    level = (rows - slopes @ nlp.start).full().ravel()
    options = _OPTIONS if seconds is None else _OPTIONS | {"time_limit": max(seconds, 1e-3)}
    settings = {"discrete": nlp.discrete, "error_on_fail": False, "highs": options}
    highs = casadi.conic("tangent", "highs", {"a": slopes.sparsity()}, settings)
    found = highs(
        g=costs,
        a=slopes,
        lba=nlp.lower_g - level,
        uba=nlp.upper_g - level,
        lbx=nlp.lower,
        ubx=nlp.upper,
    )
    point = nlp.values(found["x"].full().ravel())
    if highs.stats()["primal_solution_status"] != "Feasible" or not np.isfinite(point).all():
        return False
    set_values(nlp.variables, point)
    return True
