"""A solver executable that speaks AMPL's protocol: the user's ipopt, bonmin, couenne and others."""

import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ...data import InputError
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from .base import IPOPT_FAMILY, IPOPT_OPTIONS, Backend, Claim, Options, Reply
from .nl import read_sol, scaled_nl

GRACE = 5.0  # seconds in which a solver may finish writing after its limit, or after Ctrl-C


@dataclass(frozen=True)
class Executable(Backend):
    """`time_option` is the solver's own name for a time limit, if that is known."""

    path: Path = Path()
    time_option: str | None = None

    def version(self) -> str:
        try:
            answer = subprocess.run(
                [self.path, "-v"], stdin=subprocess.DEVNULL, capture_output=True, text=True,
                errors="replace", timeout=GRACE, check=False,
            )  # fmt: skip
        except (OSError, subprocess.TimeoutExpired):
            return "unknown"
        match = re.search(r"\d+(\.\d+)+", answer.stdout + answer.stderr)
        return match[0] if match else "unknown"

    def run(self, model: Model, seconds: float | None, verbose: bool = False) -> Reply:
        options = dict(IPOPT_OPTIONS) if self.name in IPOPT_FAMILY else {}
        if seconds is not None and self.time_option:
            options[self.time_option] = round(max(seconds, 0.01), 2)
        nl = scaled_nl(model)
        with tempfile.TemporaryDirectory(prefix="flowbatch-") as name:
            folder, began = Path(name), time.monotonic()
            (folder / "model.nl").write_text(nl.text, encoding="utf-8")
            command = self._command(folder, options | dict(self.options))
            log, stopped = _execute(command, folder, seconds, verbose)
            try:
                answer = read_sol(folder / "model.sol")
            except InputError:
                self._refuse_bad_option(log)
                last = log.strip().splitlines()[-1:] or ["no output"]
                return Reply(stopped or "failed", f"no readable .sol file: {last[0][:200]}")

        # A solver that used up its time proved nothing, whatever it says: Couenne says "optimal".
        late = seconds is not None and time.monotonic() - began >= seconds
        claim = stopped or (
            "time_limit" if late else self.claim_of_code(answer.code, answer.message)
        )
        bound = self._bound(log, model)
        bound = None if bound is None else bound / nl.objective_factor
        if claim in ("infeasible", "not_found") or len(answer.values) != len(nl.variables):
            solved = claim in ("optimal", "locally_optimal", "feasible")
            return Reply("failed" if solved else claim, answer.message, bound=bound)
        nl.load(answer.values)
        return Reply(claim, answer.message, True, bound, nl.duals(answer.duals))

    def _refuse_bad_option(self, log: str) -> None:
        for line in log.splitlines():
            refusal = re.search("unknown|invalid|not a valid|unrecogni", line, re.IGNORECASE)
            if refusal and any(re.search(rf"\b{re.escape(key)}\b", line) for key in self.options):
                raise InputError(f"option: {self.name} refuses it: {line.strip()[:200]}")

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


def _execute(
    command: list[str], folder: Path, seconds: float | None, verbose: bool
) -> tuple[str, Claim | None]:
    """Run `command` to its end. Return its log, and why it had to be stopped, if it had to."""
    try:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, text=True, errors="replace",
        )  # fmt: skip
    except OSError as error:
        raise InputError(f"executable: cannot run {command[0]}: {error.strerror}") from error
    lines: list[str] = []

    def collect(stream: Iterable[str]) -> None:
        for line in stream:
            lines.append(line)
            if verbose:
                print(line, end="")

    reader = threading.Thread(target=collect, args=(process.stdout,), daemon=True)
    reader.start()
    stopped: Claim | None = None
    try:
        process.wait(None if seconds is None else seconds + GRACE)
    except (subprocess.TimeoutExpired, KeyboardInterrupt) as reason:
        stopped = "interrupted" if isinstance(reason, KeyboardInterrupt) else "time_limit"
        try:  # ask first, so that the solver can save its incumbent
            process.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
            process.wait(GRACE)
        except subprocess.TimeoutExpired:
            pass
        finally:
            process.kill()
            process.wait()
    reader.join(1)
    return "".join(lines), stopped
