"""How well `fit` recovers synthetic operators whose readings have 4% noise.

python benchmarks/fitting.py [OPERATORS OF EACH KIND] [FIRST SEED]
"""

import math
import sys
from collections import defaultdict

import numpy as np

from flowbatch.data.readings import Readings
from flowbatch.solvers.fitting.machine import fit_machine
from flowbatch.solvers.fitting.result import VALUES

NOISE = 0.04
KINDS = {
    "No learning": {"learns": False},
    "Learning": {},
    "Floor": {"floor": True},
    "Forgetting": {"forgets": True},
    "Floor, forgetting": {"floor": True, "forgets": True},
    "Floor, 3 bad readings": {"floor": True, "bad": 3},
    "Learning, 20 readings": {"count": 20},
    "Floor, 20 readings": {"floor": True, "count": 20},
    "Learning, a pace that drifts": {"drifts": True},
    "Learning, a coarse watch": {"ticks": 8},
    "Learning, 20 lots of 6": {"lot": 6},
}


def true_times(count, breaks, unit_time, learning, fastest_time=0, forgetting_time=0, experience=0):
    """Each part's time, and the experience at the end. This shares no code with the fit."""
    alpha, rest, floor, times = 1 + experience, 1 - learning, fastest_time or 0, []
    for part in range(1, count + 1):
        if forgetting_time and part in breaks:
            c = rest / (unit_time * alpha**rest)
            alpha **= max(0, 1 - math.log(1 + c * breaks[part]) / math.log(1 + c * forgetting_time))
        times.append(floor + (unit_time - floor) * ((alpha + 1) ** rest - alpha**rest) / rest)
        alpha += 1
    return np.array(times), alpha - 1


def operator(
    seed, count=120, learns=True, floor=False, forgets=False, bad=0, drifts=False, ticks=0, lot=1
):
    """A random operator's readings, true values and true times, and the rows that were spoilt.

    With `ticks`, the watch has that many steps in a unit time. With `lot`, so many parts are timed
    together.
    """
    random = np.random.default_rng(seed)
    unit_time = 10 ** random.uniform(-0.5, 2)
    truth = {
        "unit_time": unit_time,
        "learning": random.uniform(0.15, 0.5) * learns,
        "fastest_time": random.uniform(0.2, 0.5) * unit_time if floor else None,
        "forgetting_time": 10 ** random.uniform(3, 4) * unit_time if forgets else None,
    }
    breaks = {count * k // 4 + 1: 10 ** random.uniform(1.5, 2.7) * unit_time for k in (1, 2, 3)}
    exact, truth["experience"] = true_times(count, breaks, **truth)
    errors = random.standard_normal(count)
    if drifts:  # half of the variance is a mean over ten parts, as in a good or a bad spell
        spells = np.convolve(random.standard_normal(count + 9), np.ones(10), "valid")
        errors = (errors + spells / math.sqrt(10)) / math.sqrt(2)
    times = exact * (1 + NOISE * errors)
    spoilt = random.choice(count, bad, replace=False)
    times[spoilt] *= random.choice([0.1, 1.5, 3, 10], bad)
    if ticks:
        times = np.maximum(np.round(times / unit_time * ticks), 1) * unit_time / ticks
    times = tuple(times.reshape(-1, lot).mean(axis=1))
    rows = tuple(range(1, count + 1, lot))
    cells = tuple(f"A{row}" for row in rows)
    readings = Readings("", rows, rows, times, breaks, count, (lot,) * len(rows), cells)
    return readings, truth, exact, set(spoilt + 1)


def holds(interval, value):
    low, high = interval
    return low - 1e-9 <= value <= (math.inf if high is None else high + 1e-9)


def trial(seed, **kind):
    """What one fit got right."""
    readings, truth, exact, spoilt = operator(seed, **kind)
    fitted = fit_machine(readings)
    values = {key: getattr(fitted, key) for key in VALUES} | {"learning": fitted.learning or 0}
    total = true_times(len(exact), readings.breaks, **values | {"experience": 0})[0].sum()
    ahead = [true_times(len(exact), {}, **each)[0].sum() for each in (values, truth)]
    absent = {"fastest_time": 0, "forgetting_time": math.inf}
    return {
        "Total within 1%": abs(total / exact.sum() - 1) <= 0.01,
        "Next run within 3%": abs(ahead[0] / ahead[1] - 1) <= 0.03,
        "Right curve": all(bool(values[key]) == bool(truth[key]) for key in VALUES),
        "Right outliers": {outlier.row for outlier in fitted.outliers} == spoilt,
    } | {
        f"`{key}`": holds(interval, truth[key] or absent.get(key, 0))
        for key, interval in fitted.intervals.items()
        if interval
    }


def main(operators=60, first_seed=0):
    columns = ["Total within 1%", "Next run within 3%", "Right curve", "Right outliers"]
    columns += [f"`{key}`" for key in VALUES]
    print("| Operators | " + " | ".join(columns) + " |\n|---|" + "--:|" * len(columns))
    overall = defaultdict(list)

    def show(name, scores):
        cells = [f"{np.mean(scores[key]):.0%}" if scores[key] else "" for key in columns]
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)

    for place, (name, kind) in enumerate(KINDS.items()):
        scores = defaultdict(list)
        for seed in range(first_seed, first_seed + operators):
            for key, right in trial([place, seed], **kind).items():
                scores[key].append(right)
                overall[key].append(right)
        show(name, scores)
    show("All", overall)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
