"""The compiled simulator against NumPy over many plans at once, start-up included.

python benchmarks/simulators.py

numba runs the search's own annealing, moves and all. NumPy only times plans, with the arrays of
evolution.py, and as many at once as suits it best. Both work on hard/second-basin.toml.
"""

import os
import sys
import tempfile
import time

import numpy as np
from evolution import timed as timed_by_numpy
from process import CASES, timed

from flowbatch.data import load_instance
from flowbatch.model.starts import first_plan
from flowbatch.solvers.search.annealing import Effort, anneal
from flowbatch.solvers.search.pool import Pool
from flowbatch.solvers.search.tuning import TUNING
from flowbatch.solvers.settings import Deadline

BATCHES = 15
PLANS = BATCHES * TUNING.steps_per_batch  # as many as one search tries
SHOP = load_instance(CASES / "hard" / "second-basin.toml")


def by_numba() -> None:
    pool, start = Pool(SHOP, range(BATCHES, BATCHES + 1)), first_plan(SHOP, BATCHES)
    object.__setattr__(TUNING, "frozen_levels", TUNING.levels)  # so that it makes every move
    anneal(
        pool, [start], Effort(PLANS, np.inf), TUNING.hottest, np.random.default_rng(0), Deadline()
    )


def by_numpy(at_once: int) -> None:
    sizes = SHOP.parts * np.random.default_rng(0).dirichlet(np.full(BATCHES, 5), at_once)
    for _ in range(PLANS // at_once):
        timed_by_numpy(SHOP, sizes)


def seconds_of(*words: object) -> float:
    return float(timed(sys.executable, __file__, *words).output)


def main() -> None:
    print(f"| {PLANS:,} plans | Seconds |\n|---|--:|")
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        print(f"| numba, the first time, when it compiles | {seconds_of('numba'):.1f} |")
        print(f"| numba, from its cache | {seconds_of('numba'):.1f} |")
    for at_once in (TUNING.chains, 256, 2048):
        print(f"| NumPy, {at_once:,} at once | {seconds_of(at_once):.1f} |")


if __name__ == "__main__":
    if sys.argv[1:]:
        began = time.perf_counter()
        by_numba() if sys.argv[1] == "numba" else by_numpy(int(sys.argv[1]))
        print(time.perf_counter() - began)
    else:
        main()
