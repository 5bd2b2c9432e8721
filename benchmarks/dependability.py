"""The default search against references that start elsewhere, on seeded random shops.

python benchmarks/dependability.py [--shops 300] [--first 0] [--workers 2] [--out rows.csv]
"""

import argparse
import math
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd
from evolution import evolve
from shops import forgetful_shop, random_shop

from flowbatch.data import Instance
from flowbatch.model import Schedule
from flowbatch.model.simulation import Plan, simulate
from flowbatch.solvers import check_result, solve
from flowbatch.solvers.settings import Deadline, Settings
from flowbatch.solvers.single.solver import SequenceSolver

NICHES = 6  # of the evolution, which IPOPT then finishes


def finished(shop: Instance, sizes: np.ndarray) -> Schedule | None:
    """The checked schedule to which these sizes lead. Whole parts are only timed."""
    solver, plan = SequenceSolver(shop, Settings()), Plan.of_one_order(sizes)
    if shop.whole_parts:
        return solver.time(plan, Deadline()).schedule
    return solver.optimise(plan.both_timings(), Deadline(), restart=False).schedule


def evolved(shop: Instance, seed: int, *also: np.ndarray) -> float:
    found = [finished(shop, sizes) for sizes in (*evolve(shop, seed, False)[:NICHES], *also)]
    return min((schedule.flow_time for schedule in found if schedule), default=math.inf)


def drawn(seed: int) -> tuple[str, Instance, float]:
    """A kind of shop, a shop, and the least F that the references find for it."""
    if seed % 5 == 0:
        shop = random_shop(seed)
        best = solve(shop, search="all", starts=3).flow_time or math.inf
        physical = shop.formulation == "physical"
        return "small", shop, min(best, evolved(shop, seed)) if physical else best
    shop = forgetful_shop(seed)
    kind = "forgetful, " + ("whole parts" if shop.whole_parts else "fractions")
    if seed % 2 == 0:
        return kind, shop, evolved(shop, seed)
    quickest = evolve(shop, seed, True)[0]
    timings = Plan.of_one_order(quickest).both_timings()
    known = min(simulate(shop, plan).lead_time for plan in timings)
    margin = 10 ** np.random.default_rng(seed).uniform(-3, -1.5)
    shop = shop.replace(due_date=float(known * (1 + margin)))
    return f"{kind}, tight", shop, evolved(shop, seed, quickest)


def compare(seed: int) -> dict[str, Any]:
    kind, shop, reference = drawn(seed)
    result = solve(shop)
    row = {
        "seed": seed,
        "kind": kind,
        "default": result.flow_time or math.inf,
        "reference": reference,
        "invalid": bool(check_result(result)),
    }
    print(row, file=sys.stderr, flush=True)
    return row


def report(rows: pd.DataFrame) -> None:
    print(f"{len(rows)} shops; {rows.invalid.sum()} schedules fail the check\n")
    known = rows[rows[["default", "reference"]].min(axis=1) < math.inf]
    known = known.assign(excess=known.default / known.reference - 1)
    print("| Shops | With a schedule | Found | Within 0.1% | Worst | Over 0.1% better |")
    print("|---|--:|--:|--:|--:|--:|")
    for kind, own in (*known.groupby("kind"), ("all", known)):
        found, excess = sum(own.default < math.inf), own.excess
        print(
            f"| {kind} | {len(own)} | {found} | {sum(excess <= 1e-3)} | "
            f"{max(excess.max(), 0):.2%} | {sum(excess < -1e-3)} |"
        )
    for row in known[known.excess > 1e-3].itertuples():
        print(f"seed {row.seed} is {row.excess:.2%} behind")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", help="a CSV file with one row for each shop")
    given = parser.parse_args()
    with ProcessPoolExecutor(given.workers) as pool:
        rows = pd.DataFrame(pool.map(compare, range(given.first, given.first + given.shops)))
    if given.out:
        rows.to_csv(given.out, index=False)
    report(rows)


if __name__ == "__main__":
    main()
