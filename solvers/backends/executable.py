"""A solver executable that speaks AMPL's protocol: the user's ipopt, bonmin, couenne and others."""

import os
import re
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pyomo.environ as pyo

from ...data import InputError
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from .base import IPOPT_FAMILY, IPOPT_OPTIONS, NO_BOUND, Options, Outside, SolverOutput
from .nl import NlFile, SolFile, read_sol, scaled_nl
from .process import execute, scratch_folder
from .refusals import bad_option, require_no_refusal

TRIAL_SECONDS = 5.0  # for a program to give its version, or to solve a model of one variable


@dataclass(frozen=True)
class Executable(Outside):
    """A program that reads a model from a file. One with another protocol overrides `_execute`."""

    def version(self) -> str:
        try:
            answer = subprocess.run(
                [str(self.path), "-v"], stdin=subprocess.DEVNULL, capture_output=True,
                encoding="utf-8", errors="replace", env={**os.environ, **self.environment},
                timeout=TRIAL_SECONDS, check=False,
            )  # fmt: skip
        except (OSError, subprocess.TimeoutExpired):
            return "unknown"
        match = re.search(r"\d+(\.\d+)+", answer.stdout + answer.stderr)
        return match[0] if match else "unknown"

    def _run(self, model: Model, seconds: float | None, verbose: bool) -> SolverOutput:
        output, log = self._execute(model, seconds, verbose)
        require_no_refusal(self, output, log)
        if not (self.options and _left_nothing(output)):
            return output
        self._require_usable_options(output)
        return replace(output, mishap=output.mishap and f"{output.mishap} (given {self.given()})")

    def _require_usable_options(self, failure: SolverOutput) -> None:
        """Find by trial an option that the program dies of, since its complaint may die with it."""
        if not self._fails_with(self.options) or self._fails_with({}):
            return
        keys = (key for key, value in self.options.items() if self._fails_with({key: value}))
        cause = f"with that, even on a trivial model, it {failure.mishap or 'fails'}"
        raise bad_option(self, cause, next(keys, None))

    def _fails_with(self, options: Options) -> bool:
        output, _ = replace(self, options=options)._execute(trivial_model(), TRIAL_SECONDS, False)
        if output.claim == "interrupted":
            raise KeyboardInterrupt
        return _left_nothing(output)

    def _execute(
        self, model: Model, seconds: float | None, verbose: bool
    ) -> tuple[SolverOutput, str]:
        """One run of the program: its output and its log."""
        options = dict(IPOPT_OPTIONS) if self.name in IPOPT_FAMILY else {}
        nl, answer = scaled_nl(model), None
        with scratch_folder() as folder:
            began = time.monotonic()
            # With no .row or .col beside it, on which a Couenne built with assertions aborts.
            (folder / "model.nl").write_bytes(nl.text.encode())
            command = self._command(folder, options | self.options_for(seconds))
            ending = execute(command, folder / "log", self.environment, seconds, verbose, folder)
            with suppress(InputError):
                answer = self._answer(read_sol(folder / "model.sol"), nl)

        output = ending.output(answer)
        # A solver that used up its time proved nothing, whatever it says: Couenne says "optimal".
        if seconds is not None and time.monotonic() - began >= seconds and not ending.stopped:
            output = replace(output, claim="time_limit")
        if answer and (bound := self._bound(ending.log, model)) is not None:
            output = replace(output, bound=bound / nl.objective_factor)
        return output, ending.log

    def _answer(self, sol: SolFile, nl: NlFile) -> SolverOutput:
        loose = "acceptable" in sol.message.lower() or f"{self.name}_options" in os.environ
        output = SolverOutput(self.claim_of_code(sol.code, sol.message), sol.message, loose=loose)
        if len(sol.values) != len(nl.variables):
            return output
        nl.load(sol.values)
        return replace(output, has_point=True, duals=nl.duals(sol.duals))

    def _command(self, folder: Path, options: Options) -> list[str]:
        # The bare name, since on Windows a program may not open a path with other alphabets in it.
        command = [str(self.path), "model.nl", "-AMPL"]
        if self.name != "couenne":
            return command + [f"{key}={value}" for key, value in options.items()]
        lines = "".join(f"{key} {value}\n" for key, value in options.items())
        (folder / "couenne.opt").write_bytes(lines.encode())
        return command

    def _bound(self, log: str, model: Model) -> float | None:
        """The bound in Couenne's summary, lowered to allow for its six printed digits."""
        found = re.findall(r"^Lower bound:\s*(-?\d[\d.]*(?:e[-+]?\d+)?)", log, re.MULTILINE)
        if not (found and self.is_global and active_objective(model).is_minimizing()):
            return None
        bound = float(found[-1])
        return bound - 1e-5 * abs(bound) if abs(bound) < NO_BOUND else None


def trivial_model() -> Model:
    """One that any solver takes under any licence."""
    m = Model()
    m.x = pyo.Var(bounds=(0, 3), initialize=2)
    m.limit = pyo.Constraint(expr=m.x**2 <= 5)
    m.cost = pyo.Objective(expr=(m.x - 1) ** 2)
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    return m


def _left_nothing(output: SolverOutput) -> bool:
    return output.claim == "failed" and not output.has_point
