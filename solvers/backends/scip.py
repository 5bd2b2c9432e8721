"""SCIP through pyscipopt. It reads our .nl, which brings it the whole starting point."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from ...data import InputError
from ...model.equations.declare import Model
from .base import Backend, Claim, Reply
from .nl import scaled_nl

GAP = 1e-6  # the relative gap at which an optimum counts as proven
_CLAIMS: dict[str, Claim] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "timelimit": "time_limit",
    "userinterrupt": "interrupted",
}


@dataclass(frozen=True)
class Scip(Backend):
    def version(self) -> str:
        import pyscipopt

        return f"{pyscipopt.Model().version()} in pyscipopt {pyscipopt.__version__}"

    def run(self, model: Model, seconds: float | None, verbose: bool = False) -> Reply:
        import pyscipopt

        scip, nl = pyscipopt.Model(), scaled_nl(model)
        scip.redirectOutput()
        scip.hideOutput(not verbose)
        limits = {"limits/gap": GAP} | ({} if seconds is None else {"limits/time": max(seconds, 0)})
        for key, value in (limits | dict(self.options)).items():
            try:
                scip.setParam(key, value)
            except (LookupError, ValueError, TypeError) as error:
                raise InputError(f"option: scip refuses {key}={value}: {error}") from error
        try:
            with tempfile.TemporaryDirectory(prefix="flowbatch-") as folder:
                names = [f"v{number}" for number in range(len(nl.variables))]
                Path(folder, "model.nl").write_text(nl.text, encoding="utf-8")
                Path(folder, "model.col").write_text("\n".join(names) + "\n", encoding="utf-8")
                scip.readProblem(str(Path(folder, "model.nl")))
            variables = {variable.name: variable for variable in scip.getVars()}
            scip.optimize()
        except Exception as error:  # pyscipopt raises nothing narrower
            return Reply("failed", str(error))

        status, found = scip.getStatus(), scip.getNSols() > 0
        claim = _CLAIMS.get(status, "feasible" if found else "failed")
        if status == "gaplimit" and scip.getGap() > 10 * GAP:  # the user's own, wider gap
            claim = "feasible"
        if found:
            best = scip.getBestSol()
            nl.load([scip.getSolVal(best, variables[name]) for name in names])
        bound = scip.getDualbound()
        known = abs(bound) < scip.infinity()
        return Reply(claim, status, found, bound / nl.objective_factor if known else None)
