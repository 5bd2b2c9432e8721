"""flowbatch against the plain baseline, whole process against whole process, in one run.

python benchmarks/speed.py
"""

import csv
import sys
import tempfile
from pathlib import Path

from process import CASES, FLOWBATCH, solved, timed

from flowbatch.data.paper import TABLE_1


def agreeing(answers: list[tuple[int, float]]) -> str:
    count = sum(
        batches == printed[0] and abs(flow_time / printed[1] - 1) < 1e-5
        for (batches, flow_time), printed in zip(answers, TABLE_1.values(), strict=True)
    )
    return f"{count} of 16 agree with Table 1"


def main() -> None:
    baseline = timed(sys.executable, Path(__file__).with_name("baseline.py"))
    answers = [(int(n), float(f)) for _, n, f in map(str.split, baseline.output.splitlines())]
    print(f"baseline     {baseline.seconds:6.1f} s  {agreeing(answers)}")

    for search in ("bracket", "algorithm1"):
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "table.csv")
            flags = ("--search", search, "--workers", 1, "--out", out)
            sweep = timed(*FLOWBATCH, "sweep", "paper:all", *flags)
            rows = csv.DictReader(out.read_text().splitlines())
        answers = [(int(row["batches"]), float(row["flow_time"])) for row in rows]
        ratio = f"{baseline.seconds / sweep.seconds:.1f} times as fast"
        print(f"{search:12} {sweep.seconds:6.1f} s  {ratio}; {agreeing(answers)}")

    large = solved(CASES / "large.toml")
    print(
        f"large.toml   {large.seconds:6.1f} s  {large.seconds / baseline.seconds:.2f} times the "
        f"baseline's time; {large.megabytes:.0f} MB; "
        f"F = {large.result['flow_time']:,.0f} at N = {large.result['batches']}"
    )
    plain, whole = (
        min(solved("paper:12", flag).seconds for _ in range(3))
        for flag in ("--fractions", "--whole-parts")
    )
    print(f"whole parts  {whole:6.1f} s  {whole / plain:.1f} times paper:12 with fractions")


if __name__ == "__main__":
    main()
