"""Replay plans on the wall clock, and count those that finish late.

python benchmarks/replay.py [FIRST_SEED LAST_SEED]

The replay shares no code with the package. It reads the shop as the plain keys that were drawn
for it, keeps its own calendar, and integrates the curve numerically. From a plan it takes only
the order and the size of each batch, and when each operation is to start.
"""

import math
import sys
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from flowbatch.data import Instance
from flowbatch.solvers import Result, solve

Keys = dict[str, Any]  # as in a shop's file. All times are in minutes.

MONDAY = datetime(2027, 3, 1)
WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DAY = 24 * 60
HORIZON = 120  # days
SHIFTS = (
    ["08:00-16:00"],
    ["06:00-10:00", "10:30-14:30"],
    ["06:00-14:00", "14:00-22:00"],
    ["22:00-02:00", "02:45-06:00"],
    ["09:00-12:30"],
)
ITEMS = ("shirt", "coat")
INSTANT = 1e-3 / 60  # a millisecond: work that has only this much to go is done before closing
LATE = 0.1 / 60  # a tenth of a second


class Clock:
    """The open hours, in minutes from midnight on `MONDAY`, when the shop's time begins."""

    def __init__(self, shop: Keys) -> None:
        self.spans = []
        for day in range(HORIZON):
            date = (MONDAY + timedelta(days=day)).date()
            if WEEK[day % 7] in shop["workdays"] and date not in shop["holidays"]:
                for shift in shop["shifts"]:
                    begin, end = (60 * int(t[:2]) + int(t[3:]) for t in shift.split("-"))
                    self.spans.append((day * DAY + begin, day * DAY + end + DAY * (end < begin)))
        self.spans.sort()

    def open_from(self, now: float) -> Iterator[tuple[float, float]]:
        for opening, closing in self.spans:
            if closing > now + INSTANT:
                yield max(opening, now), closing

    def after(self, now: float, work: float) -> float:
        """The moment at which `work` minutes have been worked since `now`, and more can be."""
        for opening, closing in self.open_from(now):
            if work < closing - opening - INSTANT:
                return opening + max(work, 0)
            work -= closing - opening
        raise ValueError("past the horizon")

    def worked(self, begin: float, end: float) -> float:
        return sum(
            max(min(end, closing) - max(begin, opening), 0) for opening, closing in self.spans
        )


class Station:
    """One machine's crew, at work on one item."""

    def __init__(self, machine: Keys, item: str, deterioration: float) -> None:
        own = {key: v[item] if isinstance(v, dict) else v for key, v in machine.items()}
        self.setup, self.transfer, self.crew = own["setup"], own["transfer_time"], own["operators"]
        self.t, self.fastest, self.ell = own["unit_time"], own["fastest_time"], own["learning"]
        self.forgetting_time, self.delta = own["forgetting_time"], deterioration
        self.alpha = 1 + own["experience"]
        self.stopped_at: float | None = None

    def make(self, clock: Clock, start: float, parts: float, beta: float) -> float:
        """Make one operator's share of a batch, shift by shift, and return when that ends."""
        for opening, closing in clock.open_from(start):
            self._forget_until(opening)
            needed = self._time(parts, beta)
            if needed <= closing - opening + INSTANT:
                self.alpha, self.stopped_at = self.alpha + parts, opening + needed
                return opening + needed
            made = self._parts_in(closing - opening, parts, beta)
            self.alpha, self.stopped_at = self.alpha + made, closing
            parts, beta = parts - made, beta + made
        raise ValueError("past the horizon")

    def _time(self, parts: float, beta: float) -> float:
        def part_time(x: float) -> float:
            learned = self.fastest + (self.t - self.fastest) * (self.alpha + x) ** -self.ell
            return learned * (1 + self.delta * (beta + x))

        return quad(part_time, 0, parts)[0]

    def _parts_in(self, time: float, most: float, beta: float) -> float:
        return brentq(lambda parts: self._time(parts, beta) - time, 0, most)

    def _forget_until(self, now: float) -> None:
        """Jaber and Bonney's curve, over a break on the clock."""
        if self.stopped_at is None or self.forgetting_time is None:
            return
        c = (1 - self.ell) / (self.t * self.alpha ** (1 - self.ell))
        pause = max(now - self.stopped_at, 0)
        lost = math.log(1 + c * pause) / math.log(1 + c * self.forgetting_time)
        self.alpha **= max(0, 1 - lost)


def wear_on_arrival(sender: Station, receiver: Station, wear: float, wait: float) -> float:
    """(25): y + δy²/2 = e + δe²/2 + J/t, where e is the `wear` handed on."""
    if not (delta := sender.delta):
        return 0.0
    right_side = wear + delta * wear**2 / 2 + wait / sender.t
    y = (math.sqrt(1 + 2 * delta * right_side) - 1) / delta
    return y * sender.t / receiver.t


def lateness(
    shop: Keys, names: Sequence[str], sizes: Sequence[float], starts: Sequence[Sequence[float]]
) -> float:
    """The working minutes by which the latest batch misses its due date; negative if early.

    Batches come as they are made, each with its planned start on every machine in working time.
    An operation starts then, or as soon afterwards as its machine and its batch are ready.
    """
    clock, machines = Clock(shop), shop["machines"]
    orders = {order["name"]: order for order in shop["orders"]}
    lines = {item: [Station(m, item, shop["deterioration"]) for m in machines] for item in ITEMS}
    free_since, worst = [0.0] * len(machines), -math.inf
    for name, size, planned in zip(names, sizes, starts, strict=True):
        order = orders[name]
        line = lines[order["item"]]
        arrival, beta = clock.after(0, order["release_date"]), 0.0
        for j, station in enumerate(line):
            set_up = clock.after(free_since[j], station.setup)
            start = max(clock.after(0, planned[j]), set_up, arrival)
            if j > 0:
                sender, wait = line[j - 1], clock.worked(free_since[j - 1], start)
                beta = wear_on_arrival(sender, station, beta + size / sender.crew, wait)
            free_since[j] = station.make(clock, start, size / station.crew, beta)
            arrival = clock.after(free_since[j], station.transfer)
        worst = max(worst, clock.worked(0, arrival) - order["due_date"])
    return worst


def random_shop(seed: int) -> Keys:
    """A day or two of work, across nights and often a weekend.

    Every second shop has crews and transfers, every third several orders, and every fourth
    fractional sizes.
    """
    rng = np.random.default_rng([seed, 2])
    has_crews, has_orders = seed % 2 == 1, seed % 3 == 2

    def by_item(low: float, high: float) -> dict[str, float]:
        return {item: round(rng.uniform(low, high), 1) for item in ITEMS}

    machines = []
    for j in range(rng.integers(2, 5)):
        forgets = j == 1 or rng.random() < 0.6
        machines.append(
            {
                "setup": by_item(20, 70),
                "unit_time": by_item(8, 30),
                "fastest_time": rng.choice([0.0, 4.0]),
                "learning": rng.uniform(0.1, 0.4) if forgets or rng.random() < 0.5 else 0.0,
                "experience": rng.choice([0.0, 0.0, 200.0]),
                "forgetting_time": 10 ** rng.uniform(2.7, 5) if forgets else None,
                "operators": int(rng.integers(1, 4)) if has_crews else 1,
                "transfer_time": rng.choice([0.0, 10.0, 25.0]) if has_crews else 0.0,
            }
        )
    orders, due_date = [], 0.0
    for number in range(rng.integers(2, 4) if has_orders else 1):
        item, parts = ITEMS[number % 2], int(rng.integers(*(10, 25) if has_orders else (20, 60)))
        release_date = round(due_date * rng.uniform(0.5, 1)) if rng.random() < 0.5 else 0
        # Enough for a novice to make the order as one batch, so that every shop has a plan.
        steps = (
            m["setup"][item] + parts * m["unit_time"][item] + m["transfer_time"] for m in machines
        )
        due_date = round(due_date + sum(steps) * rng.uniform(1, 1.5))
        dates = {"release_date": release_date, "due_date": due_date}
        orders.append({"name": "ABC"[number], "item": item, "parts": parts, **dates})
    return {
        "formulation": "physical",
        "time_unit": "min",
        "whole_parts": seed % 4 != 0,
        "deterioration": rng.choice([0.0, 0.0, 0.002]),
        "start_date": MONDAY,
        "shifts": SHIFTS[rng.integers(len(SHIFTS))],
        "workdays": WEEK[: rng.integers(3, 7)],
        "holidays": [(MONDAY + timedelta(days=int(rng.integers(1, 12)))).date()],
        "machines": machines,
        "orders": orders,
    }


def lateness_of(shop: Keys, result: Result) -> float:
    schedule = result.schedule
    if schedule is None:
        raise ValueError(f"there is no plan to replay: the status is {result.status}")
    return lateness(shop, schedule.orders[::-1], schedule.sizes[::-1], schedule.start.T[::-1])


def main(first: int = 0, last: int = 99) -> int:
    found, split = {}, 0
    for seed in range(first, last + 1):
        shop = random_shop(seed)
        result = solve(Instance(**shop, forget_when_closed=True))
        found[seed] = lateness_of(shop, result)
        split += bool(result.schedule and result.schedule.stints)
        print(f"seed {seed}: {result.batches} batches, {60 * found[seed]:+z.3f} s", flush=True)
    late = [seed for seed, minutes in found.items() if minutes > LATE]
    print(f"{len(late)} of {len(found)} plans end late{f': seeds {late}' if late else ''}.")
    print(f"The latest ends {60 * max(found.values()):+z.3f} s from its due date.")
    print(f"In {split}, the shop closes during an operation whose operator forgets.")
    return bool(late)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
