"""The gap that --bound proves, and what it costs: whole process with it against without.

python benchmarks/gaps.py [SOURCE ...]
"""

import math
import sys
from pathlib import Path

from process import CASES, solved


def main() -> None:
    cases = sorted([*CASES.glob("physical-*.toml"), *CASES.glob("whole-parts-*.toml")])
    print("| Instance | F | Lower bound | Gap | Time, against a plain solve |")
    print("|---|--:|--:|--:|--:|")
    for source in sys.argv[1:] or [*(f"paper:{number}" for number in range(1, 17)), *cases]:
        plain, bounded = solved(source), solved(source, "--bound")
        flow_time, bound = bounded.result["flow_time"], bounded.result["lower_bound"]
        gap = math.ceil((1 - bound / flow_time) * 1e4) / 1e4
        print(
            f"| {Path(source).stem} | {flow_time:,.1f} | {math.floor(10 * bound) / 10:,.1f} | "
            f"{gap:.2%} | {bounded.seconds / plain.seconds:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
