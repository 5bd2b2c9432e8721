"""AMPL's .nl and .sol files, through which outside solvers get a model and answer."""

import io
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.asl_sol_reader import parse_asl_sol_file
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.repn.plugins.nl_writer import NLWriter

from ...data import InputError
from ...model.curves import Array
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from .base import set_values
from .nlp import Nlp
from .scaling import objective_scale


@dataclass(frozen=True)
class NlFile:
    """A model as .nl text, with what is needed to map a solver's answer back onto it."""

    text: str
    variables: list[VarData]
    constraints: list[ConstraintData]
    variable_factors: Array
    constraint_factors: Array
    objective_factor: float
    row_names: str
    column_names: str

    def load(self, values: list[float]) -> None:
        set_values(self.variables, np.array(values) / self.variable_factors)

    def duals(self, values: list[float]) -> dict[ConstraintData, float]:
        if len(values) != len(self.constraints):
            return {}
        duals = np.array(values) * self.constraint_factors / self.objective_factor
        return dict(zip(self.constraints, duals.tolist(), strict=True))


def plain_nl(model: Model, *, scale: bool = False) -> NlFile:
    """The model with its names, in its own units unless it exports a `scaling_factor`."""
    text, rows, columns = io.StringIO(), io.StringIO(), io.StringIO()
    info = NLWriter().write(
        model, text, rows, columns,
        symbolic_solver_labels=True, linear_presolve=False, scale_model=scale,
    )  # fmt: skip
    variables, constraints, objectives = info.scaling or (1.0, 1.0, [1.0])
    return NlFile(
        text.getvalue(), info.variables, info.constraints, np.array(variables),
        np.array(constraints), objectives[0], rows.getvalue(), columns.getvalue(),
    )  # fmt: skip


def scaled_nl(model: Model) -> NlFile:
    """The model scaled as the bundled solvers see it, so that units play no part."""
    try:
        nlp = Nlp(model)
    except InputError:  # it has a function that only the solver can evaluate
        return plain_nl(model)
    scales = [*nlp.scale, objective_scale(model, nlp), *nlp.row_scale[1:]]
    own = model.scaling_factor
    model.del_component(own)
    try:
        model.scaling_factor = factors = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        scaled = [*nlp.variables, active_objective(model), *nlp.constraints]
        for component, scale in zip(scaled, scales, strict=True):
            factors[component] = float(1 / scale)
        return plain_nl(model, scale=True)
    finally:
        model.del_component("scaling_factor")
        model.scaling_factor = own


@dataclass(frozen=True)
class SolFile:
    """A solver's answer. `code` is AMPL's: under 100 solved, 200s infeasible, 400s at a limit."""

    code: int
    message: str
    values: list[float]
    duals: list[float]


def read_sol(path: Path) -> SolFile:
    """The point is read whatever the code says of it, unless a value is not finite."""
    try:
        with path.open(encoding="utf-8", errors="replace") as stream:
            sol = parse_asl_sol_file(stream)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    except Exception as error:  # Pyomo's reader raises several kinds, and asserts
        raise InputError(
            f"{path}: not a whole AMPL .sol file in text form, as -AMPL writes"
        ) from error
    values = sol.primals if all(map(math.isfinite, sol.primals)) else []
    duals = sol.duals if all(map(math.isfinite, sol.duals)) else []
    return SolFile(sol.solve_code, " ".join(sol.message.split())[:200], values, duals)
