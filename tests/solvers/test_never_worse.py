"""A branch-and-bound solver starts from the default's final answer."""

from helpers import CASES, small_shop
from pytest import approx
from stand_ins import ON_POSIX, stand_in

from flowbatch.solvers import solve
from flowbatch.solvers.search.tuning import TUNING

TWO_BASINS = CASES / "hard" / "second-basin-small.toml"  # IPOPT's first optimum is 18,225.0


def test_bonmin_ends_in_the_defaults_basin():
    result = solve(TWO_BASINS, whole_parts=False, batches=4, solver="bonmin")
    assert result.flow_time == approx(17_920.7, abs=0.05)


@ON_POSIX
def test_a_program_is_sent_the_defaults_answer():
    echo = stand_in("baron", "baron(0, 1, 4)")
    result = solve(TWO_BASINS, whole_parts=False, batches=4, executable=echo)
    assert (result.flow_time, result.warnings) == (approx(17_920.7, abs=0.05), ())


def test_a_search_over_n_that_ran_out_of_its_share_of_the_time_says_so(monkeypatch):
    monkeypatch.setitem(vars(TUNING), "default_share", 1e-9)
    assert solve(small_shop(), solver="bonmin", time_limit=600).status == "time_limit"
    assert solve(small_shop(), batches=2, solver="bonmin", time_limit=600).status != "time_limit"
