"""What stderr shows during a search, and Ctrl-C in compiled code."""

import logging
import signal
import sys

import pytest
from helpers import saved, small_shop

from flowbatch.model import compiled
from flowbatch.scripts import progress as module
from flowbatch.solvers import Attempt

SEARCH = logging.getLogger("flowbatch.solvers.search.annealing")


def test_each_n_goes_to_stderr(cli):
    ran = cli("solve", saved(small_shop()), "--batches", 2, "--json")
    assert f"N = {ran.json['batches']}: locally optimal" in ran.err


def test_a_terminal_has_one_line_that_is_cleared_and_keeps_notices(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "30")
    with module.progress(verbose=False) as show:
        SEARCH.info("Annealing 10%%: %s", "x" * 50)
        compiled.log.info("Compiling.")
        show(Attempt(3, "late"))
    SEARCH.info("This comes too late.")
    notice, rest = capsys.readouterr().err.split("\n")
    _, line, blank, said = notice.split("\r")
    assert "s  Annealing 10%: xx" in line
    assert (len(line), blank, said) == (29, " " * 29, "Compiling.")
    _, line, blank, end = rest.split("\r")
    assert line.endswith("N = 3: late")
    assert (blank, end) == (" " * len(line), "")


@pytest.mark.parametrize(("seconds", "wanted"), [(0, "Annealing\n"), (1e9, "")])
def test_a_file_gets_the_log_only_of_a_long_search(capsys, monkeypatch, seconds, wanted):
    monkeypatch.setattr(module, "QUIET_SECONDS", seconds)
    with module.progress(verbose=False):
        SEARCH.info("Annealing")
    assert capsys.readouterr().err == wanted


def test_ctrl_c_waits_until_compiled_code_has_returned(monkeypatch):
    """numba crashes if KeyboardInterrupt is raised while it hands back a result."""
    returned = []

    def machine_code():
        signal.raise_signal(signal.SIGINT)
        returned.append(True)

    monkeypatch.setattr(compiled, "_machine_code", lambda _: machine_code)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            compiled.compiled(machine_code)()
    finally:
        assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert returned
