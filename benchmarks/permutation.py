"""flowbatch beside PyJobShop, with equal time, on permutation flow shops.

python benchmarks/permutation.py BOOK.toml [BOOK.toml ...]      (after `pip install pyjobshop`)

Each book has one part in each order, whole unit times, no set-ups and one due date. With the clock
run backward, F is then the classic total flow time. PyJobShop gets every core, and flowbatch one.
"""

import sys
from itertools import pairwise
from pathlib import Path

import pyjobshop
from process import solved

from flowbatch.data import Instance, load_instance


def by_pyjobshop(book: Instance, seconds: float) -> float:
    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in book.machines]
    for order in book.orders:
        job = model.add_job()
        tasks = [model.add_task(job) for _ in machines]
        for task, machine, own in zip(tasks, machines, reversed(book.machines), strict=True):
            model.add_mode(task, machine, duration=int(own.unit_time[order.item]))
        for earlier, later in pairwise(tasks):
            model.add_end_before_start(earlier, later)
    for earlier, later in pairwise(machines):
        model.add_same_sequence(earlier, later)
    model.set_objective(weight_total_flow_time=1)
    return model.solve(time_limit=seconds, display=False).objective


def main() -> None:
    print("| Shop | Orders × machines | Seconds | flowbatch | PyJobShop |\n|---|---|--:|--:|--:|")
    for path in map(Path, sys.argv[1:]):
        book, run = load_instance(path), solved(path)
        print(
            f"| {path.stem} | {len(book.orders)} × {len(book.machines)} | {run.seconds:.0f} | "
            f"{run.result['flow_time']:,.0f} | {by_pyjobshop(book, run.seconds):,.0f} |"
        )


if __name__ == "__main__":
    main()
