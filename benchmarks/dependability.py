"""The default search against `--search all --starts 5`, on seeded random shops.

python benchmarks/dependability.py [--shops 300] [--first 0] [--workers 2] [--out rows.csv]
"""

import argparse
import math
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pandas as pd
from shops import random_shop

from flowbatch.solvers import Result, check_result, solve

NEAR = 1e-4


def where_algorithm_1_stops(reference: Result) -> float:
    """The F at which the stopping rule ends on the reference's own F for each N."""
    best = math.inf
    for attempt in reference.search:
        if attempt.flow_time is not None:
            if attempt.flow_time >= best:
                break
            best = attempt.flow_time
    return best


def compare(seed: int) -> dict[str, Any]:
    shop = random_shop(seed)
    row: dict[str, Any] = {"seed": seed, "formulation": shop.formulation, "crash": ""}
    try:
        runs = {
            "default": solve(shop),
            "bracket": solve(shop, search="bracket"),
            "reference": solve(shop, search="all", starts=5),
        }
    except Exception as error:
        return row | {"crash": repr(error)}
    for name, result in runs.items():
        row |= {name: result.flow_time or math.inf, f"{name}_batches": result.batches}
    print(row, file=sys.stderr, flush=True)
    return row | {
        "stopping_rule": where_algorithm_1_stops(runs["reference"]),
        "method": runs["default"].search_method,
        "invalid": any(check_result(result) for result in runs.values()),
        "failed": sum(attempt.status == "failed" for attempt in runs["reference"].search),
        "tried": len(runs["reference"].search),
    }


def report(rows: pd.DataFrame) -> None:
    print(f"{len(rows)} shops, {(rows.crash != '').sum()} crashes, {rows.invalid.sum()} invalid")
    rows["best"] = rows[["default", "bracket", "reference"]].min(axis=1)
    found = rows[rows.best < math.inf]
    bracketed = sum(found.method == "bracket")
    print(f"{len(found)} have a schedule; the default used bracket on {bracketed} of them")
    for name in ("default", "bracket"):
        excess = found[name] / found.best - 1
        misses = [f"seed {found.seed[i]} by {excess[i]:.3%}" for i in excess.index[excess > NEAR]]
        print(f"{name}: within {NEAR:.2%} on {sum(excess <= NEAR)}", *misses, sep="; ")
    excess = found.stopping_rule / found.reference - 1
    print(
        f"the stopping rule misses the best N on {sum(excess > 0)}, "
        f"by over {NEAR:.2%} on {sum(excess > NEAR)}, and by {excess.max():.3%} at most"
    )
    failed, tried = rows.failed.sum(), rows.tried.sum()
    print(f"the solver failed on {failed:.0f} of the reference's {tried:.0f} N")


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
