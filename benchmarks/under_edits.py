"""The default search under a dozen edits, against every N and against enumeration.

python benchmarks/under_edits.py [--shops 10] [--first 0] [--workers 2]

Whole parts are held against every split, each timed by the edited model. Fractions are held against
`--search all --starts 5`, and against the best split too, which shares no start with the default.
"""

import argparse
import itertools
import math
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pandas as pd
from dependability import report
from edits import EDITS
from enumeration import enumerated_under
from shops import FORMULATIONS, random_shop

from flowbatch.data import Instance
from flowbatch.solvers import check_result, solve


def small_shop(seed: int) -> Instance:
    """One of 6 to 8 parts on 2 or 3 machines, with a due date far off. Formulations take turns."""
    seeds = itertools.count(1000 * len(FORMULATIONS) * seed + seed, len(FORMULATIONS))
    shops = (random_shop(own, most_parts=8, most_machines=3) for own in seeds)
    shop = next(shop for shop in shops if len(shop.machines) > 1 and shop.parts >= 6)
    return shop.replace(due_date=100 * shop.due_date)


def compare(seed: int, place: int) -> list[dict[str, Any]]:
    shop, edit, rows = small_shop(seed), EDITS[place], []
    best_split = enumerated_under(shop.replace(whole_parts=True), edit)
    every_n = solve(shop, extend=edit, search="all", starts=5).objective
    best_fractions = min(best_split, math.inf if every_n is None else every_n)
    for kind, reference in (("fractions", best_fractions), ("whole parts", best_split)):
        result = solve(shop, extend=edit, whole_parts=kind == "whole parts")
        rows.append(
            {
                "seed": f"{seed} with {edit.__name__} and {kind}",
                "kind": kind,
                "default": math.inf if result.objective is None else result.objective,
                "reference": reference,
                "invalid": bool(check_result(result)),
            }
        )
        print(rows[-1], file=sys.stderr, flush=True)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", type=int, default=10)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    jobs = itertools.product(range(given.first, given.first + given.shops), range(len(EDITS)))
    with ProcessPoolExecutor(given.workers) as pool:
        rows = itertools.chain.from_iterable(pool.map(compare, *zip(*jobs, strict=True)))
        report(pd.DataFrame(rows))


if __name__ == "__main__":
    main()
