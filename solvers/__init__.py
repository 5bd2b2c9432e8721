"""Solvers, the search over N, whole parts, bounds and export.

Importing this package registers `casadi_ipopt` and `casadi_bonmin` with Pyomo's SolverFactory.
"""

from . import plugin  # noqa: F401
from .result import Attempt, Result
from .resultfile import check_result, load_result
from .solving import evaluate, solve

__all__ = ["Attempt", "Result", "check_result", "evaluate", "load_result", "solve"]
