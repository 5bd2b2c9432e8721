"""How time and memory grow with the parts of large.toml. The due date grows in step.

python benchmarks/growth.py [PARTS ...]
"""

import sys
import tomllib

from process import CASES, solved

LARGE = CASES / "large.toml"


def main() -> None:
    shop = tomllib.loads(LARGE.read_text())
    print("| Parts | N | N solved | Seconds | Peak MB |\n|--:|--:|--:|--:|--:|")
    for parts in map(int, sys.argv[1:] or (500, 2_000, 20_000)):
        due_date = shop["due_date"] * parts / shop["parts"]
        run = solved(LARGE, "--parts", parts, "--due-date", due_date)
        print(
            f"| {parts:,} | {run.result['batches']:,} | {len(run.result['search'])} | "
            f"{run.seconds:.0f} | {run.megabytes:,.0f} |"
        )


if __name__ == "__main__":
    main()
