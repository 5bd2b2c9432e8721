"""SCIP through pyscipopt. It reads our .nl, which brings it the whole starting point."""

from types import ModuleType

from ...model.equations.declare import Model
from .base import GAP, Claim, SolverOutput
from .library import Library
from .nl import scaled_nl
from .process import scratch_folder
from .refusals import bad_option

_CLAIMS: dict[str, Claim] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "timelimit": "time_limit",
    "userinterrupt": "interrupted",
}


class Scip(Library):
    package = "pyscipopt"

    def version(self) -> str:
        import pyscipopt

        return f"{pyscipopt.Model().version()} {super().version()}"

    def solve(
        self, api: ModuleType, model: Model, seconds: float | None, verbose: bool
    ) -> SolverOutput:
        scip, nl = api.Model(), scaled_nl(model)
        scip.redirectOutput()
        scip.hideOutput(not verbose)
        limits = {"limits/gap": GAP} | ({} if seconds is None else {"limits/time": seconds})
        for key, value in (limits | dict(self.options)).items():
            try:
                scip.setParam(key, value)
            except Exception as error:  # pyscipopt raises several kinds
                raise bad_option(self, error, key) from error
        with scratch_folder() as folder:
            names = [f"v{number}" for number in range(len(nl.variables))]
            # As bytes, since SCIP would take the CR of Windows' line ends for part of a name.
            (folder / "model.nl").write_bytes(nl.text.encode())
            (folder / "model.col").write_bytes("".join(f"{name}\n" for name in names).encode())
            scip.readProblem(str(folder / "model.nl"))
        variables = {variable.name: variable for variable in scip.getVars()}
        scip.optimize()

        status, found = scip.getStatus(), scip.getNSols() > 0
        if found:
            best = scip.getBestSol()
            nl.load([scip.getSolVal(best, variables[name]) for name in names])
        bound = scip.getDualbound()
        bound = bound / nl.objective_factor if abs(bound) < scip.infinity() else None
        return SolverOutput(_CLAIMS.get(status, "feasible"), status, found, bound)
