"""IPOPT and Bonmin, as they come inside the casadi wheel."""

import io
import re
import threading
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import casadi
import numpy as np

from ...data import InputError
from ...model.equations.declare import Model
from .base import (
    IPOPT_OPTIONS,
    Backend,
    Claim,
    OptionValue,
    SolverOutput,
    noting_ctrl_c,
    set_values,
)
from .nlp import Nlp
from .process import in_a_fork
from .refusals import bad_option

_CLAIMS: dict[str, Claim] = {
    "Solve_Succeeded": "locally_optimal",
    "Solved_To_Acceptable_Level": "locally_optimal",
    "Feasible_Point_Found": "locally_optimal",  # a square system: there is nothing to choose
    "Search_Direction_Becomes_Too_Small": "feasible",
    "Infeasible_Problem_Detected": "not_found",
    "Maximum_CpuTime_Exceeded": "time_limit",
    "Maximum_WallTime_Exceeded": "time_limit",
    "SUCCESS": "locally_optimal",
    "INFEASIBLE": "not_found",
    "LIMIT_EXCEEDED": "time_limit",
    "USER_INTERRUPT": "interrupted",
}
# The programme arrives scaled, so MUMPS need not scale it again.
_TUNED: dict[str, OptionValue] = IPOPT_OPTIONS | {
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
    "mumps_pivot_order": 0,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
    "constr_mult_init_max": 0,  # to estimate the first multipliers costs more than it saves
    "mu_init": 1e-6,
    "fast_step_computation": "yes",
    "acceptable_constr_viol_tol": 1e-8,
}
# Bonmin's adaptive barrier can call a feasible root infeasible, and its pump spends 200 solves on
# a model that is.
_BRANCHING: dict[str, OptionValue] = {"mu_strategy": "monotone", "heuristic_feasibility_pump": "no"}
# A large model has many starts that F hardly depends on. At IPOPT's own tolerance of 1e-8, half of
# the iterations go on settling those, and move F in its eighth digit.
_LARGE_TOLERANCE = 1e-7
GIVE = 1e-9  # by which bounds give, since a fixed binary leaves its big-M rows with no interior
_ONE_AT_A_TIME = threading.Lock()  # MUMPS is not thread-safe


@dataclass(frozen=True)
class Bundled(Backend):
    """`name` is "ipopt" or "bonmin". IPOPT relaxes integers: the caller must allow for that.

    `tuned` chooses the settings that suit Model 1 over the solver's defaults. With a `cutoff`,
    Bonmin looks only for a lower objective, taken with the sign of a minimisation.
    """

    tuned: bool = True
    cutoff: float | None = None

    def version(self) -> str:
        about = Path(casadi.__file__).parent / "pkgconfig" / f"{self.name}.pc"
        own = re.search(r"Version: *(\S+)", about.read_text("utf-8") if about.is_file() else "")
        return f"{own[1] if own else 'that'} in casadi {casadi.__version__}"

    def _run(self, model: Model, seconds: float | None, verbose: bool) -> SolverOutput:
        nlp = Nlp(model, relax=not self.integers)
        if nlp.contradictory:
            return SolverOutput("not_found", "a bound or a constraint on fixed variables is broken")
        if not nlp.variables:
            return SolverOutput("locally_optimal", "no variable is free", has_point=True)
        with _ONE_AT_A_TIME:
            if not self.integers:
                return self._solve(nlp, seconds, verbose)
            casadi.has_nlpsol(self.name)  # which loads it once, and not in every fork
            # Bonmin counts its limit in CPU time, and aborts the process when an assertion fails.
            work = partial(self._solve, nlp, seconds, verbose)
            return in_a_fork(work, nlp.variables, seconds, verbose)[0]

    def _solve(self, nlp: Nlp, seconds: float | None, verbose: bool) -> SolverOutput:
        log, found = io.StringIO(), None
        with ExitStack() as stack:
            stack.enter_context(redirect_stderr(log))
            if not verbose:
                stack.enter_context(redirect_stdout(log))
            with noting_ctrl_c() as pressed:
                solver = self._solver(nlp, seconds, verbose, log)
                try:
                    found = solver(
                        x0=nlp.start, lbx=nlp.lower, ubx=nlp.upper,
                        lbg=nlp.lower_g, ubg=nlp.upper_g, p=nlp.parameters,
                    )  # fmt: skip
                except RuntimeError as error:
                    # Bonmin reads its options only now.
                    if self.options and re.search("BONMIN option|type mismatch", str(error)):
                        raise self._bad_option(log, str(error)) from error
                    if not pressed.is_set():
                        return SolverOutput("failed", str(error).splitlines()[-1])
        if found is None:
            return SolverOutput("interrupted")

        message = solver.stats()["return_status"]
        if message == "Invalid_Option":
            raise self._bad_option(log)
        claim = "interrupted" if pressed.is_set() else _CLAIMS.get(message, "failed")
        point = nlp.values(found["x"].full().ravel())
        # Bonmin gives the largest float when it has no incumbent.
        if not (np.isfinite(point).all() and abs(float(found["f"])) < 1e49):
            return SolverOutput(claim, message)
        set_values(nlp.variables, point)
        duals = {}
        if claim == "locally_optimal" and not self.integers:
            values = nlp.duals(found["lam_g"].full().ravel()).tolist()
            duals = dict(zip(nlp.constraints, values, strict=True))
        return SolverOutput(
            claim, message, has_point=True, duals=duals, loose="Acceptable" in message
        )

    def _solver(
        self, nlp: Nlp, seconds: float | None, verbose: bool, log: io.StringIO
    ) -> casadi.Function:
        own: dict[str, OptionValue] = {"bound_relax_factor": 0.0, "sb": "yes"}
        if self.tuned:  # a solve that takes longer than this has stalled: another start is quicker
            own |= _TUNED | {"max_iter": 200 + len(nlp.variables) // 20}
        if self.tuned and not nlp.graph.is_small:
            own["tol"] = _LARGE_TOLERANCE
        settings: dict[str, object] = {
            "cache": nlp.graph.functions,
            "print_time": False,
            "no_nlp_grad": True,
            "calc_lam_p": False,
            "show_eval_warnings": False,
            "error_on_fail": False,
        }
        if self.integers:
            own |= {"print_level": 0, "bound_relax_factor": GIVE}
            if self.tuned:
                own |= _BRANCHING
            if self.cutoff is not None:
                own["cutoff"] = nlp.scaled_cost(self.cutoff)
            settings |= {"discrete": nlp.discrete, "calc_multipliers": False}
        else:
            own |= {"print_level": 5 * verbose, "option_file_name": ""}
        if seconds is not None:
            own["time_limit" if self.integers else "max_wall_time"] = max(seconds, 1e-3)
        settings[self.name] = own | dict(self.options)
        known_settings, solver = nlp.graph.last_solver
        if known_settings != settings[self.name] or self.integers:
            try:
                solver = casadi.nlpsol("flowbatch", self.name, nlp.graph.problem, settings)
            except RuntimeError as error:
                raise self._bad_option(log, str(error)) from error
            if not self.integers and nlp.graph.is_small:
                nlp.graph.last_solver = settings[self.name], solver
        return solver

    def _bad_option(self, log: io.StringIO, detail: str = "") -> InputError:
        lines = (detail or log.getvalue()).strip().splitlines()
        cause = re.sub(r"^.*\.cpp:\d+: ", "", lines[-1]) if lines else "not usable in this build"
        return bad_option(self, cause)


IPOPT = Bundled("ipopt")
