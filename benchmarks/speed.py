"""flowbatch against the baseline, whole process against whole process, in one run.

python benchmarks/speed.py [--rounds 3] [--script FILE] [--books]

Each round runs every task once, and each task counts at its quickest. `--script` times another
script for Table 1 too, and `--books` times the order books and the lines in place of the rest.
"""

import argparse
import contextlib
import csv
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from process import CASES, FLOWBATCH, solved, timed

from flowbatch.data.paper import TABLE_1

Timing = tuple[float, str]  # seconds, and what was found
Tasks = dict[str, Callable[[], Timing]]

BASELINE = "Table 1 by the baseline"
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


def by_script(script: Path) -> Timing:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        run = timed(sys.executable, script)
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


def against_best_known(path: Path, best_known: float) -> Timing:
    run = solved(path)
    excess = run.result["flow_time"] / best_known - 1
    return run.seconds, f"{excess:+.2%} on the best known, {run.megabytes:.0f} MB"


def book_tasks() -> Tasks:
    return {
        f"{folder}/{row['case']}.toml": partial(
            against_best_known, CASES / folder / f"{row['case']}.toml", float(row["flow_time"])
        )
        for folder in ("orders", "line")
        for row in csv.DictReader((CASES / folder / "expected.csv").read_text().splitlines())
    }


def quickest(tasks: Tasks, rounds: int) -> dict[str, Timing]:
    timings = [{name: task() for name, task in tasks.items()} for _ in range(rounds)]
    return {name: min(one_round[name] for one_round in timings) for name in tasks}


def print_whole_parts(rounds: int) -> None:
    print("\n| Order | Fractions, s | Whole parts, s | Ratio |\n|---|--:|--:|--:|")
    for name, arguments in ORDERS.items():
        tasks = {flag: partial(one, *arguments, flag) for flag in ("--fractions", "--whole-parts")}
        (fractions, _), (whole, _) = quickest(tasks, rounds).values()
        print(f"| {name} | {fractions:.1f} | {whole:.1f} | {whole / fractions:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--script", type=Path)
    parser.add_argument("--books", action="store_true")
    given = parser.parse_args()

    tasks: Tasks = {BASELINE: partial(by_script, Path(__file__).resolve().with_name("baseline.py"))}
    if given.script:
        tasks[f"Table 1 by {given.script.name}"] = partial(by_script, given.script.resolve())
    if given.books:
        tasks |= book_tasks()
    else:
        tasks |= {
            f"Table 1 by {name}": partial(table_1, name) for name in ("algorithm1", "bracket")
        }
        tasks["large.toml"] = partial(one, CASES / "large.toml")
    one(CASES / "line" / "crews.toml")  # so that the simulator is compiled
    best = quickest(tasks, given.rounds)
    print("| Task | Seconds | Of the baseline's time | Answer |\n|---|--:|--:|---|")
    for name, (seconds, answer) in best.items():
        print(f"| {name} | {seconds:.1f} | {seconds / best[BASELINE][0]:.2f} | {answer} |")
    if not given.books:
        print_whole_parts(given.rounds)


if __name__ == "__main__":
    main()
