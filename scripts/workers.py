"""Run a sweep's jobs in local processes or on Dask. A dead worker costs only its own job."""

import gc
import multiprocessing
import queue
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from ..data import InputError, load_instance
from ..model.simulation import simulate
from ..model.starts import first_plan
from . import tune_process
from .command import say
from .sweep_fields import Row
from .sweep_plan import Job, failure, run_job

Answers = Generator[tuple[Job, Row], None, None]
CONNECT_SECONDS = 10
MOST_ON_WINDOWS = 60  # workers: it can wait on no more pipes at once
LOOK_SECONDS = 1.0  # between looks at how many workers a cluster has


def run_locally(jobs: list[Job], workers: int) -> Answers:
    """Yield each job's answer as it comes.

    Each worker has its own pipe, since in a `ProcessPoolExecutor` one death fails every job.
    A first job that a solver may refuse runs alone, so that the sweep can end before the others.
    """
    if sys.platform == "win32":
        workers = min(workers, MOST_ON_WINDOWS)
    forks = sys.platform == "linux" and threading.active_count() == 1
    if forks and jobs:
        _warm_up()
    context: Any = multiprocessing.get_context("fork" if forks else "spawn")
    waiting, processes = deque(jobs), dict[Any, Any]()
    running: dict[Any, Job] = {}

    def assign(pipe: Any = None) -> None:
        if pipe is None:
            pipe, far_end = context.Pipe()
            inherited = [*processes, pipe] if forks else []
            processes[pipe] = context.Process(target=_serve, args=(far_end, inherited), daemon=True)
            processes[pipe].start()
            far_end.close()
        running[pipe] = waiting.popleft()
        with suppress(OSError):  # a worker that is dead already shows as one when it is read
            pipe.send(running[pipe])

    try:
        room = 1 if jobs and jobs[0].may_be_refused else workers
        while waiting or running:
            while waiting and len(running) < room:
                assign()
            room = workers
            for ready in wait(list(running)):
                pipe: Any = ready
                job = running.pop(pipe)
                try:
                    answer = pipe.recv()
                except (EOFError, OSError):
                    processes[pipe].join(5)
                    code = processes[pipe].exitcode
                    yield job, failure(f"the worker died, with exit code {code}")
                else:
                    yield job, answer
                    if waiting:
                        assign(pipe)
    finally:
        for process in processes.values():
            process.kill()
            process.join()


def _warm_up() -> None:
    """Load the compiled simulator once, so that each forked worker begins with it."""
    instance = load_instance("paper:1")
    simulate(instance, first_plan(instance, 1))


def _serve(pipe: Any, inherited: list[Any]) -> None:
    for end in inherited:  # or no worker would see the sweep's own ends close
        end.close()
    tune_process()
    gc.freeze()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the sweep itself answers Ctrl-C
    # Pyomo makes a lock on import. Under "spawn" it has a name, which a killed worker would leak.
    with suppress(ValueError):
        multiprocessing.set_start_method("fork", force=True)
    with suppress(EOFError, ConnectionError):  # which is how the end of the sweep shows
        while True:
            pipe.send(run_job(pipe.recv()))


def run_on_dask(jobs: list[Job], address: str, workers: int | None) -> Answers:
    """As `run_locally`, with one job at a time for each of the cluster's workers by default."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler: pip install "dask[distributed]" (the extra "cluster")'
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}: {error}") from None
    with client:
        waiting = deque(jobs)
        running: dict[Any, Job] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        alone, deserted = jobs[0].may_be_refused, False
        while waiting or running:
            try:
                present = len(client.nthreads())
            except (OSError, RuntimeError) as error:
                raise InputError(f"--scheduler: {address} no longer answers: {error}") from None
            if not (present or deserted):
                say(f"The Dask scheduler at {address} has no workers; waiting for one.")
            deserted = not present
            # No backlog on a worker, where Dask would hold another job's crash against it.
            while waiting and len(running) < (1 if alone else workers or max(present, 1)):
                future = client.submit(run_job, waiting[0], pure=False)
                running[future] = waiting.popleft()
                future.add_done_callback(finished.put)
            try:
                future, alone = finished.get(timeout=LOOK_SECONDS), False
            except queue.Empty:
                continue
            try:
                answer = future.result()
            except distributed.KilledWorker:
                answer = failure("the worker died")
            except Exception as error:
                answer = failure(f"{type(error).__name__}: {error}")
            yield running.pop(future), answer
