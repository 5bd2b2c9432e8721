"""GAMS, through Pyomo, which takes its program and its options in ways of their own."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import pyomo.common
import pyomo.environ as pyo
from pyomo.opt import OptSolver

from .base import Options
from .factory import PyomoSolver

_FOR_THE_WRITER = ("solver", "mtype", "solprint", "limrow", "limcol", "solvelink")


@dataclass(frozen=True)
class Gams(PyomoSolver):
    @contextmanager
    def _interface(self) -> Iterator[OptSolver]:
        program = pyomo.common.Executable("gams")
        program.set_path(str(self.path) if self.path else None)
        try:
            yield pyo.SolverFactory("gams")
        finally:
            program.set_path(None)

    def _configure(self, solver: OptSolver, options: Options) -> None:
        """Those that are not for Pyomo's writer become `option` statements."""
        solver.options["add_options"] = []
        for key, value in options.items():
            if key in _FOR_THE_WRITER:
                solver.options[key] = value
            else:
                solver.options["add_options"].append(f"option {key}={value};")
