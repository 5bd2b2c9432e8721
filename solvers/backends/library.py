"""A global solver that pip installs, and that is called through its Python package."""

import importlib
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from types import ModuleType
from typing import ClassVar

from ...model.equations.declare import Model
from ...model.values import every
from .base import Backend, SolverOutput
from .process import in_a_fork
from .refusals import require_no_refusal


@dataclass(frozen=True)
class Library(Backend):
    """A subclass names its `package`, and solves in `solve`, which runs in a process apart."""

    package: ClassVar[str]

    def version(self) -> str:
        return f"in {self.package} {version(self.package)}"

    def solve(
        self, api: ModuleType, model: Model, seconds: float | None, verbose: bool
    ) -> SolverOutput:
        """`api` is the package. SIGINT should end this with the best point so far."""
        raise NotImplementedError

    def bound_in(self, log: str, model: Model) -> float | None:
        """The bound that a solver had reached, if it was stopped before it could answer."""
        return None

    def _run(self, model: Model, seconds: float | None, verbose: bool) -> SolverOutput:
        work = partial(self.solve, importlib.import_module(self.package), model, seconds, verbose)
        output, log = in_a_fork(work, every(model), seconds, verbose)
        require_no_refusal(self, output, log)
        if output.bound is None and output.claim in ("time_limit", "interrupted"):
            return replace(output, bound=self.bound_in(log, model))
        return output
