"""flowbatch beside PyJobShop, with equal time, on permutation flow shops.

python benchmarks/permutation.py BOOK.toml [BOOK.toml ...]      (after `pip install pyjobshop`)

Each book has one part in each order, whole unit times, no set-ups and one due date. With the clock
run backward, F is then the classic total flow time. PyJobShop gets every core and a start from
the NEH heuristic, whose time is not counted. flowbatch uses one core.
"""

import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyjobshop
from process import solved

from flowbatch.data import Instance, load_instance

WORKERS = 8  # with fewer, CP-SAT leaves out most of its neighbourhood searches


def ends_of(times: np.ndarray) -> np.ndarray:
    """When each job ends on each machine, if the jobs are made in the order of the rows."""
    ends = np.zeros(np.add(times.shape, 1), int)
    for (job, machine), time in np.ndenumerate(times):
        ends[job + 1, machine + 1] = max(ends[job, machine + 1], ends[job + 1, machine]) + time
    return ends[1:, 1:]


def by_insertion(times: np.ndarray) -> np.ndarray:
    """The rows in the order of the NEH heuristic for flow time: the shortest are placed first."""
    placed = times[:0]
    for job in sorted(times, key=sum):
        choices = (np.insert(placed, place, job, axis=0) for place in range(len(placed) + 1))
        placed = min(choices, key=lambda rows: ends_of(rows)[:, -1].sum())
    return placed


def by_pyjobshop(book: Instance, seconds: float) -> float:
    backward = book.machines[::-1]
    times = [[own.unit_time[order.item] for own in backward] for order in book.orders]
    times = by_insertion(np.array(times, int))
    model, start = pyjobshop.Model(), []
    machines = [model.add_machine() for _ in backward]
    for durations, ends in zip(times.tolist(), ends_of(times).tolist(), strict=True):
        job = model.add_job()
        tasks = [model.add_task(job) for _ in machines]
        for place, (task, duration, end) in enumerate(zip(tasks, durations, ends, strict=True)):
            model.add_mode(task, machines[place], duration=duration)
            mode = len(start)  # each task has one
            start.append(pyjobshop.ScheduledTask(mode, [place], end - duration, end))
        for earlier, later in pairwise(tasks):
            model.add_end_before_start(earlier, later)
    for earlier, later in pairwise(machines):
        model.add_same_sequence(earlier, later)
    model.set_objective(weight_total_flow_time=1)
    first = pyjobshop.Solution(model.data(), start)
    found = model.solve(
        time_limit=seconds, display=False, num_workers=WORKERS, initial_solution=first
    )
    return min(found.objective, first.objective)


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
