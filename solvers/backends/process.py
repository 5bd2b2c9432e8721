"""Run a solver in a process of its own, so that its crash is not ours and its time is wall time.

The process has its own group, which a terminal's Ctrl-C does not reach. So it gets exactly one
SIGINT, from here, and then `GRACE` seconds in which to write its answer.
"""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn

from pyomo.core.base.var import VarData

from ...data import InputError
from .base import Claim, SolverOutput

SLACK = 0.5  # seconds past its limit in which a solver may still stop of its own accord
GRACE = 5.0
CAN_FORK = sys.platform == "linux"  # Windows has no fork, and macOS's libraries do not survive one
WINDOWS = sys.platform == "win32"  # which has neither process groups nor a SIGINT to send
_PRCTL = ctypes.CDLL(None).prctl if CAN_FORK else None
_PR_SET_PDEATHSIG = 1
# What a fork hands back: its output with the variables' values, or its refusal.
_Outcome = tuple[SolverOutput | None, list[float | None]] | InputError


@dataclass(frozen=True)
class Ending:
    """How a process ended. `stopped` is why it was interrupted, and `mishap` what went wrong."""

    log: str
    stopped: Claim | None = None
    mishap: str = ""

    def output(self, answer: SolverOutput | None) -> SolverOutput:
        """The solver's `answer`, if it left one, in the light of this ending."""
        if answer is None:
            mishap = self.mishap or "gave no answer"
            if not self.stopped and (last := self.log.strip().splitlines()[-1:]):
                mishap += f"; its last words were: {last[0].strip().rstrip('.')[:200]}"
            return SolverOutput(self.stopped or "failed", self.mishap or "no answer", mishap=mishap)
        claim, mishap = self.stopped or answer.claim, self.mishap or answer.mishap
        return replace(answer, claim=claim, mishap=mishap)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Windows cannot remove a file that a killed solver still holds. That must cost no result."""
    with tempfile.TemporaryDirectory(prefix="flowbatch-", ignore_cleanup_errors=True) as name:
        yield Path(name)


def execute(
    command: list[str],
    log_file: Path,
    environment: Mapping[str, str],
    seconds: float | None,
    verbose: bool,
    folder: Path | None = None,
) -> Ending:
    """Run a program to its end, in `folder` or else in the present one."""
    with log_file.open("ab") as log:
        try:
            process = subprocess.Popen(
                command, cwd=folder, env={**os.environ, **environment}, stdin=subprocess.DEVNULL,
                stdout=log, stderr=log, preexec_fn=None if WINDOWS else _set_apart,
            )  # fmt: skip
        except OSError as error:
            raise InputError(f"executable: cannot run {command[0]}: {error.strerror}") from error
    return _watch(process, log_file, seconds, verbose)


def in_a_fork(
    work: Callable[[], SolverOutput], variables: list[VarData], seconds: float | None, verbose: bool
) -> tuple[SolverOutput, str]:
    """The output of `work`, which sets `variables`, and its log. Only Linux runs it apart."""
    if not CAN_FORK:
        return _attempt(work), ""
    with scratch_folder() as folder:
        log, draft, note = folder / "log", folder / "draft", folder / "answer"
        log.touch()

        def answer() -> None:
            tempfile.tempdir = str(folder)  # so that a killed solver leaves nothing behind
            outcome: _Outcome
            try:
                outcome = _attempt(work), [variable.value for variable in variables]
            except InputError as error:
                outcome = error
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            draft.write_bytes(pickle.dumps(outcome))
            draft.rename(note)

        ending = _watch(_Fork(answer, log), log, seconds, verbose)
        outcome: _Outcome = pickle.loads(note.read_bytes()) if note.exists() else (None, [])
    if isinstance(outcome, InputError):
        raise outcome
    output, values = outcome
    if output is not None and output.has_point:
        for variable, value in zip(variables, values, strict=True):
            variable.set_value(value, skip_validation=True)
    return ending.output(output), ending.log


def on_interrupt(stop: Callable[[], object]) -> None:
    """In a fork, have SIGINT call `stop` from a thread, while native code holds the main one."""
    if CAN_FORK:
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        threading.Thread(target=lambda: signal.sigwait([signal.SIGINT]) and stop()).start()


def _attempt(work: Callable[[], SolverOutput]) -> SolverOutput:
    try:
        return work()
    except KeyboardInterrupt:
        return SolverOutput("interrupted")
    except InputError:
        raise
    except Exception as error:  # each library fails in its own way
        return SolverOutput("failed", " ".join(str(error).split())[:200] or type(error).__name__)


class _Fork:
    """A copy of this process that runs one function, with as much of Popen as `_watch` needs."""

    def __init__(self, function: Callable[[], None], log: Path) -> None:
        self.returncode: int | None = None
        ctypes.CDLL(None).fflush(None)  # or the copy would write C's buffers again
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            with warnings.catch_warnings(action="ignore"):  # of threads, whose locks it never takes
                self.pid = os.fork()
            if not self.pid:
                self._live(function, log)
            with suppress(OSError):  # here too, lest a signal to the group come before the group
                os.setpgid(self.pid, self.pid)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    @staticmethod
    def _live(function: Callable[[], None], log: Path) -> NoReturn:
        code = 1
        try:
            _set_apart()
            signal.set_wakeup_fd(-1)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            for descriptor in (1, 2):
                os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), descriptor)
            sys.stdout = sys.stderr = os.fdopen(1, "w", 1, "utf-8", "replace", closefd=False)
            signal.signal(signal.SIGINT, signal.default_int_handler)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
            function()
            code = 0
        except Exception:
            traceback.print_exc()
        finally:
            ctypes.CDLL(None).fflush(None)
            os._exit(code)

    def poll(self) -> int | None:
        if self.returncode is None:
            try:
                pid, status = os.waitpid(self.pid, os.WNOHANG)
            except ChildProcessError:  # the host program ignores SIGCHLD, or has reaped it
                pid, status = self.pid, 0
            self.returncode = os.waitstatus_to_exitcode(status) if pid else None
        return self.returncode


_Process = subprocess.Popen[bytes] | _Fork


def _set_apart() -> None:
    """In a new process: leave the terminal's group, and on Linux die when the parent does."""
    os.setpgid(0, 0)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # which a sweep's worker ignores
    if _PRCTL:
        _PRCTL(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


def _watch(process: _Process, path: Path, seconds: float | None, verbose: bool) -> Ending:
    with path.open(encoding="utf-8", errors="replace") as log:

        def ends_within(seconds: float | None) -> bool:
            began = time.monotonic()
            while process.poll() is None:
                waited = time.monotonic() - began
                if seconds is not None and waited >= seconds:
                    return False
                if verbose:
                    print(log.read(), end="", flush=True)
                time.sleep(min(0.001 + waited / 50, 0.05))
            return True

        stopped: Claim | None = None
        mishap = ""
        try:
            try:
                if not ends_within(None if seconds is None else seconds + SLACK):
                    stopped = "time_limit"
            except KeyboardInterrupt:
                stopped = "interrupted"
            if stopped:
                _signal(process, "SIGINT")
                if not ends_within(GRACE):
                    sign = "being due to" if WINDOWS else "SIGINT"
                    mishap = f"did not stop within {GRACE:g} s of {sign}, and was killed"
        except KeyboardInterrupt:
            stopped, mishap = "interrupted", "was killed on Ctrl-C, as it was stopping"
        finally:
            _signal(process, "SIGKILL")  # and whatever it has started
            ends_within(GRACE)
        if verbose:
            print(log.read(), end="", flush=True)
        log.seek(0)
        if stopped and process.returncode == -signal.SIGINT:  # which is only what was asked of it
            return Ending(log.read(), stopped)
        return Ending(log.read(), stopped, mishap or death(process.returncode))


def _signal(process: _Process, name: str) -> None:
    with suppress(OSError):
        if not WINDOWS:
            os.killpg(process.pid, getattr(signal, name))
        elif name == "SIGKILL" and isinstance(process, subprocess.Popen):
            process.kill()  # no SIGINT is needed there: the console's own Ctrl-C reaches it


def death(code: int | None) -> str:
    """What an exit code says. A shell script reports its program's signal as 128 more."""
    if not code:
        return ""
    if code >= 0xC0000000:  # how Windows reports a crash
        return f"crashed with code 0x{code:X}"
    with suppress(ValueError):
        return f"died of {signal.Signals(-code if code < 0 else code - 128).name}"
    return f"ended with exit code {code}"
