"""The gap that --bound proves, and the seconds that it adds to a plain solve.

python benchmarks/gaps.py [SOURCE ...]
"""

import math
import sys
import time
from pathlib import Path

from process import CASES, solved

from flowbatch.solvers import lower_bound

SHOPS = (
    "physical-*.toml", "whole-parts-*.toml", "hard/*.toml", "hard/metal.csv", "floor/garment.toml",
    "large.toml",
)  # fmt: skip


def main() -> None:
    cases = [str(path) for pattern in SHOPS for path in sorted(CASES.glob(pattern))]
    print("| Instance | F | Lower bound | Gap | Seconds for the bound |")
    print("|---|--:|--:|--:|--:|")
    for source in sys.argv[1:] or [*(f"paper:{number}" for number in range(1, 17)), *cases]:
        flow_time = solved(source).result["flow_time"]
        began = time.perf_counter()
        bound, seconds = lower_bound(source), time.perf_counter() - began
        gap = math.ceil((1 - bound / flow_time) * 1e4) / 1e4
        print(
            f"| {Path(source).stem} | {flow_time:,.1f} | {math.floor(10 * bound) / 10:,.1f} | "
            f"{gap:.2%} | {seconds:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
