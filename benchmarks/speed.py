"""flowbatch against the baseline, whole process against whole process, in one run.

python benchmarks/speed.py [ROUNDS]

Each round runs every task once, and each task counts at its quickest.
"""

import csv
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from process import CASES, FLOWBATCH, solved, timed

from flowbatch.data.paper import TABLE_1

Timing = tuple[float, str]  # seconds, and what was found

ORDERS = {
    "paper:12": ("paper:12",),
    "paper:12 with limit_waiting.py": (
        "paper:12", "--extend", CASES.parents[1] / "examples" / "limit_waiting.py",
    ),
    "garment.toml": (CASES / "floor/garment.toml",),
    "metal.csv with trolley.py": (CASES / "hard/metal.csv", "--extend", CASES / "hard/trolley.py"),
    "shop.toml with own_binaries.py": (
        CASES / "edits/shop.toml", "--extend", CASES / "edits/own_binaries.py",
    ),
}  # fmt: skip


def agreeing(answers: list[tuple[int, float]]) -> str:
    count = sum(
        batches == printed[0] and abs(flow_time / printed[1] - 1) < 1e-5
        for (batches, flow_time), printed in zip(answers, TABLE_1.values(), strict=True)
    )
    return f"{count} of 16 agree"


def baseline() -> Timing:
    run = timed(sys.executable, Path(__file__).with_name("baseline.py"))
    answers = [(int(n), float(f)) for _, n, f in map(str.split, run.output.splitlines())]
    return run.seconds, agreeing(answers)


def table_1(search: str) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "table.csv")
        run = timed(
            *FLOWBATCH, "sweep", "paper:all", "--search", search, "--workers", 1, "--out", out
        )
        rows = csv.DictReader(out.read_text().splitlines())
    return run.seconds, agreeing([(int(row["batches"]), float(row["flow_time"])) for row in rows])


def one(*arguments: object) -> Timing:
    run = solved(*arguments)
    return run.seconds, f"F = {run.result['flow_time']:,.0f} at N = {run.result['batches']}"


def main() -> None:
    tasks: dict[str, Callable[[], Timing]] = {
        "Table 1 by the baseline": baseline,
        "Table 1 by algorithm1": partial(table_1, "algorithm1"),
        "Table 1 by bracket": partial(table_1, "bracket"),
        "large.toml": partial(one, CASES / "large.toml"),
    }
    against_baseline = list(tasks)
    for name, arguments in ORDERS.items():
        tasks |= {
            name + flag: partial(one, *arguments, flag) for flag in ("--fractions", "--whole-parts")
        }
    rounds = [
        {name: task() for name, task in tasks.items()} for _ in range(int(*sys.argv[1:] or [3]))
    ]
    best = {name: min(timings[name] for timings in rounds) for name in tasks}

    print("| Task | Seconds | Of the baseline's time | Answer |\n|---|--:|--:|---|")
    for name in against_baseline:
        seconds, answer = best[name]
        print(
            f"| {name} | {seconds:.1f} | {seconds / best[against_baseline[0]][0]:.2f} | {answer} |"
        )
    print("\n| Order | Fractions, s | Whole parts, s | Ratio |\n|---|--:|--:|--:|")
    for name in ORDERS:
        (fractions, _), (whole, _) = best[name + "--fractions"], best[name + "--whole-parts"]
        print(f"| {name} | {fractions:.1f} | {whole:.1f} | {whole / fractions:.1f} |")


if __name__ == "__main__":
    main()
