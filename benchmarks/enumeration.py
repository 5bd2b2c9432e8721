"""The whole-parts answer against full enumeration, on seeded random shops of up to 12 parts.

python benchmarks/enumeration.py [--shops 100] [--first 0] [--workers 2]
"""

import argparse
import itertools
import math
import os
from concurrent.futures import ProcessPoolExecutor

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from shops import random_shop

from flowbatch.data import Instance
from flowbatch.model.editing.edited import EditedModel
from flowbatch.model.numerics.simulation import simulate
from flowbatch.solvers import lower_bound, solve
from flowbatch.solvers.settings import Deadline, Settings
from flowbatch.solvers.single.starts import time_sizes


def enumerated(shop: Instance) -> float:
    """The least F over every split of the parts, each timed by the model.

    A split is passed over only if it is late, or no better, even with no waits and no long breaks.
    """
    splits = []
    for batches in range(1, shop.max_batches + 1):
        cuts = itertools.combinations(range(1, shop.parts), batches - 1)
        sizes = np.diff([(0, *cut, shop.parts) for cut in cuts]).astype(float)
        ideal = simulate(shop, sizes, at_best=True)
        fits = (ideal.lead_time <= shop.due_date) & (sizes.min(axis=1) >= shop.smallest_batch)
        splits += zip(ideal.flow_time[fits], sizes[fits].tolist(), strict=True)
    best = math.inf
    for floor, split in sorted(splits):
        if floor >= best:
            break
        model = EditedModel(simulate(shop, np.array(split)).schedule(0), "smooth", None)
        if schedule := time_sizes(model, np.array(split), Settings(), Deadline()).schedule:
            best = min(best, schedule.flow_time)
    return best


def compare(seed: int) -> tuple[int, float, float, float]:
    shop = random_shop(seed, most_parts=12, most_machines=5).replace(whole_parts=True)
    return seed, solve(shop).flow_time or math.inf, enumerated(shop), lower_bound(shop)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    with ProcessPoolExecutor(given.workers) as pool:
        rows = list(pool.map(compare, range(given.first, given.first + given.shops)))
    found = [row for row in rows if min(row[1:3]) < math.inf]
    excess = {seed: ours / best - 1 for seed, ours, best, _ in found}
    misses = [f"seed {seed} by {miss:.3%}" for seed, miss in excess.items() if abs(miss) > 1e-6]
    print(f"{len(rows)} shops; on {len(rows) - len(found)} neither finds a schedule")
    print(f"of the other {len(found)}, {len(found) - len(misses)} are equal", *misses, sep="; ")
    gaps = [1 - bound / best for *_, best, bound in found]
    print(f"the lower bound's gap: least {min(gaps):.1e}, median {np.median(gaps):.2%}")


if __name__ == "__main__":
    main()
