"""Where the machine code is kept."""

import pickle
import sys

import numba
import pytest

from flowbatch.model import compiled, simulation
from flowbatch.solvers.search import annealing


def doubled(number):
    return 2 * number


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no XDG_CACHE_HOME")
@pytest.mark.parametrize(("given", "folder"), [("", "flowbatch"), ("own", "own")])
def test_machine_code_is_kept_outside_the_package(given, folder, tmp_path, monkeypatch):
    given = given and str(tmp_path / given)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", given)
    code = compiled._machine_code.__wrapped__((doubled,))
    assert code(21) == 42
    assert list((tmp_path / folder).rglob("*doubled*.nbc"))
    assert given == numba.config.CACHE_DIR


@pytest.mark.parametrize("entry", [simulation._compiled_settle, annealing._compiled_metropolis])
def test_the_cache_knows_each_compiled_function_by_its_name(entry):
    assert pickle.loads(pickle.dumps(entry.__wrapped__)) is entry.__wrapped__
