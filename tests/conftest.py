import os
import subprocess
import sys

import pytest
from helpers import Ran

from flowbatch.scripts import tune_process

tune_process()


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")  # the report must keep to 80 of its own accord


@pytest.fixture
def cli():
    """Run the command in this process. An exception other than an exit fails the test."""
    from typer.testing import CliRunner

    from flowbatch.scripts.cli import app

    def run(*arguments):
        done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        return Ran(done.exit_code, done.stdout, done.stderr)

    return run


@pytest.fixture
def spawn():
    """Start the command as a process of its own, which takes Ctrl-C as at a terminal."""
    started = []
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from flowbatch.scripts import main; main()"
    )

    def start(*arguments, **environment):
        process = subprocess.Popen(
            [sys.executable, "-c", code, *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | environment,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session")
def example():
    """The solved data set 12 of the paper."""
    from flowbatch.solvers import solve

    return solve("paper:12")


@pytest.fixture
def brief_search(monkeypatch):
    """A short annealing with one proposal, for tests on tiny shops that are not about it."""
    from flowbatch.solvers.search.tuning import TUNING

    monkeypatch.setitem(vars(TUNING), "steps_per_batch", 400)
    monkeypatch.setitem(vars(TUNING), "proposals", 1)
