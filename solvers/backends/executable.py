"""A solver executable that speaks AMPL's protocol: the user's ipopt, bonmin, couenne and others."""

import os
import re
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...data import InputError
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from .base import IPOPT_FAMILY, IPOPT_OPTIONS, Options, Outside, SolverOutput
from .nl import NlFile, SolFile, read_sol, scaled_nl
from .process import execute
from .refusals import require_no_refusal


@dataclass(frozen=True)
class Executable(Outside):
    def version(self) -> str:
        try:
            answer = subprocess.run(
                [str(self.path), "-v"], stdin=subprocess.DEVNULL, capture_output=True, text=True,
                errors="replace", env={**os.environ, **self.environment}, timeout=5, check=False,
            )  # fmt: skip
        except (OSError, subprocess.TimeoutExpired):
            return "unknown"
        match = re.search(r"\d+(\.\d+)+", answer.stdout + answer.stderr)
        return match[0] if match else "unknown"

    def _run(self, model: Model, seconds: float | None, verbose: bool) -> SolverOutput:
        options = dict(IPOPT_OPTIONS) if self.name in IPOPT_FAMILY else {}
        nl, answer = scaled_nl(model), None
        with tempfile.TemporaryDirectory(prefix="flowbatch-") as name:
            folder, began = Path(name), time.monotonic()
            # With no .row or .col beside it, on which a Couenne built with assertions aborts.
            (folder / "model.nl").write_text(nl.text, encoding="utf-8")
            command = self._command(folder, options | self.options_for(seconds))
            ending = execute(command, folder, self.environment, seconds, verbose)
            with suppress(InputError):
                answer = self._answer(read_sol(folder / "model.sol"), nl)

        output = ending.output(answer)
        require_no_refusal(self, output, ending.log)
        # A solver that used up its time proved nothing, whatever it says: Couenne says "optimal".
        if seconds is not None and time.monotonic() - began >= seconds and not ending.stopped:
            output = replace(output, claim="time_limit")
        bound = self._bound(ending.log, model) if answer else None
        return replace(output, bound=None if bound is None else bound / nl.objective_factor)

    def _answer(self, sol: SolFile, nl: NlFile) -> SolverOutput:
        loose = "acceptable" in sol.message.lower() or f"{self.name}_options" in os.environ
        output = SolverOutput(self.claim_of_code(sol.code, sol.message), sol.message, loose=loose)
        if len(sol.values) != len(nl.variables):
            return output
        nl.load(sol.values)
        return replace(output, has_point=True, duals=nl.duals(sol.duals))

    def _command(self, folder: Path, options: Options) -> list[str]:
        command = [str(self.path), str(folder / "model.nl"), "-AMPL"]
        if self.name != "couenne":
            return command + [f"{key}={value}" for key, value in options.items()]
        lines = "".join(f"{key} {value}\n" for key, value in options.items())
        (folder / "couenne.opt").write_text(lines, encoding="utf-8")
        return command

    def _bound(self, log: str, model: Model) -> float | None:
        """The bound in Couenne's summary, lowered to allow for its six printed digits."""
        found = re.findall(r"^Lower bound:\s*(-?\d[\d.]*(?:e[-+]?\d+)?)", log, re.MULTILINE)
        if not (found and self.is_global and active_objective(model).is_minimizing()):
            return None
        bound = float(found[-1])
        return bound - 1e-5 * abs(bound) if abs(bound) < 1e19 else None
