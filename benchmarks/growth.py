"""How time and memory grow with the parts of large.toml. The due date grows in step.

python benchmarks/growth.py [PARTS ...]
"""

import sys
import time

from process import CASES, solved

from flowbatch.data import load_instance
from flowbatch.model import build_model


def main() -> None:
    path = CASES / "large.toml"
    shop = load_instance(path)
    print("| Parts | N | N solved | Build one model, s | Whole solve, s | Peak MB |")
    print("|--:|--:|--:|--:|--:|--:|")
    # A child's peak memory starts at its parent's, so the solves come before any model is built.
    orders = {
        parts: shop.due_date * parts / shop.parts
        for parts in map(int, sys.argv[1:] or (500, 2_000, 20_000))
    }
    runs = {n: solved(path, "--parts", n, "--due-date", due) for n, due in orders.items()}
    for parts, run in runs.items():
        began, batches = time.perf_counter(), run.result["batches"]
        build_model(shop.replace(parts=parts, due_date=orders[parts]), batches)
        print(
            f"| {parts:,} | {batches:,} | {len(run.result['search'])} | "
            f"{time.perf_counter() - began:.2f} | {run.seconds:.0f} | {run.megabytes:,.0f} |"
        )


if __name__ == "__main__":
    main()
