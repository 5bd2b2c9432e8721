import pytest

from flowbatch.solvers.search.tuning import TUNING


@pytest.fixture(autouse=True)
def with_time_to_find_a_conflict(monkeypatch):
    """So that a busy computer names the same constraints as an idle one."""
    monkeypatch.setattr("flowbatch.solvers.solving.REASON_SECONDS", 600)


@pytest.fixture(autouse=True)
def without_proposals(request, monkeypatch):
    """The first start must do, unless a test asks for `whole_search`. More can only be better."""
    if "whole_search" not in request.fixturenames:
        request.getfixturevalue("brief_search")
        monkeypatch.setitem(vars(TUNING), "proposals", 0)


@pytest.fixture
def whole_search():
    """Leave the search as a user has it."""
