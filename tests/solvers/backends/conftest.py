import pytest


@pytest.fixture(autouse=True)
def _with_a_brief_search(brief_search):
    """These tests are about what comes after the search."""
