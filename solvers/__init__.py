"""Solvers, the search over N, whole parts, bounds and export.

Importing this package registers `casadi_ipopt` and `casadi_bonmin` with Pyomo's SolverFactory.
"""

from .backends import plugin  # noqa: F401
from .bound import lead_time_bound, lower_bound
from .exchange import Export, export, read_solution
from .fitting import Fit, fit
from .result import Attempt, Result
from .resultfile import check_result, load_result
from .solving import evaluate, solve

__all__ = [
    "Attempt",
    "Export",
    "Fit",
    "Result",
    "check_result",
    "evaluate",
    "export",
    "fit",
    "lead_time_bound",
    "load_result",
    "lower_bound",
    "read_solution",
    "solve",
]
