"""BARON. Pyomo writes its .bar file, and its answer is read here.

Pyomo's own reader lets the status of the model hide that of the run, so that an abnormal end can
pass for a proof.
"""

import io
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path

from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import WriterFactory

from ...data import InputError
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from .base import NO_BOUND, Claim, SolverOutput, set_values
from .executable import TRIAL_SECONDS, Executable, trivial_model
from .process import execute, scratch_folder
from .refusals import no_licence, words_on_the_licence


class Run(IntEnum):
    """BARON's solver status."""

    NORMAL_COMPLETION = 1
    OUT_OF_NODES = 2
    ITERATION_LIMIT = 3
    TIME_LIMIT = 4
    NUMERICALLY_SENSITIVE = 5
    INTERRUPTED = 6
    OUT_OF_MEMORY = 7
    RESERVED = 8
    TERMINATED_BY_BARON = 9
    SYNTAX_ERROR = 10
    LICENSING_ERROR = 11
    HEURISTIC_TERMINATION = 12


_PROOFS: dict[int, Claim] = {1: "optimal", 2: "infeasible"}  # by BARON's model status
# The early ends that leave its bound valid.
_STOPS: dict[Run, Claim] = {
    Run.OUT_OF_NODES: "feasible",
    Run.ITERATION_LIMIT: "feasible",
    Run.TIME_LIMIT: "time_limit",
    Run.INTERRUPTED: "interrupted",
    Run.HEURISTIC_TERMINATION: "feasible",
}


@dataclass(frozen=True)
class Baron(Executable):
    def version(self) -> str:
        with suppress(InputError):
            _, log = replace(self, options={})._execute(trivial_model(), TRIAL_SECONDS, False)
            if found := re.search(r"BARON version (\d+(\.\d+)+)", log):
                return found[1]
        return "unknown"

    def _execute(
        self, model: Model, seconds: float | None, verbose: bool
    ) -> tuple[SolverOutput, str]:
        answer = None
        with scratch_folder() as folder:
            problem, results, times = (folder / name for name in ("m.bar", "res.lst", "tim.lst"))
            options = self.options_for(seconds) | {"ResName": str(results), "TimName": str(times)}
            text = io.StringIO()
            try:
                _, symbols = WriterFactory("bar")(model, text, None, {"solver_options": options})
            except (RuntimeError, ValueError) as error:
                raise InputError(f"solver: baron cannot take the model: {error}") from error
            problem.write_bytes(text.getvalue().encode())
            # In the user's own folder, where BARON also looks for its licence.
            command = [str(self.path), str(problem)]
            ending = execute(command, folder / "log", self.environment, seconds, verbose)
            with suppress(OSError, ValueError):  # a file is missing or cut short: no answer
                answer = self._verdict(_text_of(times), model, ending.log)
            if answer:
                with suppress(OSError, ValueError, KeyError):
                    answer = replace(answer, has_point=_load(_text_of(results), symbols))
        return ending.output(answer), ending.log

    def _verdict(self, times: str, model: Model, log: str) -> SolverOutput:
        """What the one line of BARON's times file says, and no more."""
        lower, upper, solver_status, model_status, missing_bounds = times.split()[5:10]
        run = Run(int(solver_status))
        if run is Run.LICENSING_ERROR:
            raise no_licence(self, words_on_the_licence(log) or "it reports a licensing error")
        message = run.name.lower().replace("_", " ")
        if run is Run.NORMAL_COMPLETION:
            claim = _PROOFS.get(int(model_status), "feasible")
        elif run in _STOPS:
            claim = _STOPS[run]
        else:
            return SolverOutput("failed", message, mishap=f"ended abnormally ({message})")
        bound = float(lower if active_objective(model).is_minimizing() else upper)
        output = SolverOutput(claim, message, bound=bound if abs(bound) < NO_BOUND else None)
        if int(missing_bounds) > 0:
            mishap = "lacks bounds on some expressions, and says that globality is not guaranteed"
            return replace(output.unproven(), mishap=mishap)
        return output


def _load(results: str, symbols: SymbolMap) -> bool:
    """Put the best point in the model, and say whether there is one."""
    after_heading = results.partition("The best solution found is:")[2].splitlines()
    rows = "\n".join(after_heading[3:]).partition("\n\n")[0].splitlines()
    point = {name: float(best) for name, _lower, best, _upper in map(str.split, filter(None, rows))}
    point.pop("ONE_VAR_CONST__", None)  # which Pyomo's writer adds
    set_values([symbols.bySymbol[name] for name in point], point.values())
    return bool(point)


def _text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
