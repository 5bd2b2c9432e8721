"""Timings across nights from known parameters, fitted and then planned: how long is the plan?

python benchmarks/fit_then_plan.py [SHOPS] [FIRST_SEED]

Each shop is planned twice: with the values that `fit --into` writes, and with the true ones.
"""

import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from fitting import NOISE, true_times

from flowbatch.data import InputWarning, Instance, load_instance
from flowbatch.solvers import fit, solve

NIGHT, WEEKEND = 16 * 60, 64 * 60  # minutes
PARTS_A_DAY = 30
# The study runs from Wednesday to Monday, and the plan may start on Tuesday.
BREAKS = {1 + day * PARTS_A_DAY: pause for day, pause in enumerate((NIGHT, NIGHT, WEEKEND), 1)}
TIMED = 4 * PARTS_A_DAY
SHOP = {
    "formulation": "physical",
    "time_unit": "min",
    "parts": 200,
    "min_batch": 10,
    "max_batch": 40,
    "start_date": "2027-03-02 08:00",
    "due_date": "2027-03-09 12:00",
    "shifts": "08:00-16:00",
    "workdays": "mon-fri",
}
MACHINES = ("Cut", "Sew", "Press")


def draw_operator(random: np.random.Generator) -> dict[str, float]:
    """A novice's true values. Every other one has a floor."""
    unit_time = random.uniform(8, 14)
    return {
        "unit_time": unit_time,
        "learning": random.uniform(0.15, 0.35),
        "fastest_time": unit_time * random.uniform(0.2, 0.4) * random.integers(2),
        "forgetting_time": 60 * 10 ** random.uniform(2.5, 3.5),
    }


def study(seed: int) -> tuple[dict[str, list], Instance]:
    """The timings of a shop's operators, and the shop as it truly is on the morning after them."""
    random = np.random.default_rng(seed)
    breaks = BREAKS | {TIMED + 1: NIGHT}
    timings: dict[str, list] = {"machine": [], "time (min)": [], "break_before": []}
    machines = []
    for name in MACHINES:
        truth = draw_operator(random)
        exact, after_one_more = true_times(TIMED + 1, breaks, **truth)
        readings = exact[:TIMED] * (1 + NOISE * random.standard_normal(TIMED))
        timings["machine"] += [name] * (TIMED + 1)
        timings["time (min)"] += [*readings, None]  # the last row has only the last night
        timings["break_before"] += [breaks.get(part) for part in range(1, TIMED + 2)]
        machines.append({"name": name, "setup": 15, "experience": after_one_more - 1, **truth})
    return timings, Instance(**SHOP, forget_when_closed=True, machines=machines)


def fitted_shop(timings: dict[str, list]) -> Instance:
    """The copy that a fit makes of a shop whose times are mere guesses."""
    guesses = [{"name": name, "setup": 15, "unit_time": 10} for name in MACHINES]
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore", category=InputWarning),
    ):
        shop, copy = Path(folder, "shop.json"), Path(folder, "fitted.json")
        shop.write_text(json.dumps(SHOP | {"machines": guesses}))
        fit(timings).write_shop(shop, copy)
        return load_instance(copy)


def main(shops: int = 12, first_seed: int = 0) -> None:
    print(
        "| Seed | True lead time (min) | Fitted | Fitted, nights not counted |\n|--:|--:|--:|--:|"
    )
    errors = []
    for seed in range(first_seed, first_seed + shops):
        timings, true_shop = study(seed)
        fitted = fitted_shop(timings)
        plans = (solve(s) for s in (true_shop, fitted, fitted.replace(forget_when_closed=False)))
        true_length, *lengths = (plan.schedule.lead_time for plan in plans)
        errors.append([length / true_length - 1 for length in lengths])
        print(f"| {seed} | {true_length:,.0f} | {errors[-1][0]:+.1%} | {errors[-1][1]:+.1%} |")
    for name, sum_up in (("Median", np.median), ("Largest", np.max)):
        with_nights, without = sum_up(np.abs(errors), axis=0)
        print(f"| {name} error | | {with_nights:.1%} | {without:.1%} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
