import pytest
from helpers import small_shop

from flowbatch.solvers import solve


@pytest.fixture(autouse=True)
def _with_a_brief_search(brief_search):
    """These tests are about what comes after the search."""


@pytest.fixture(autouse=True, scope="session")
def _with_the_simulator_loaded():
    """Or else loading it would use up the short time limit of whichever test comes first."""
    solve(small_shop("physical"), batches=2)
