"""Whole sizes near fractional ones, improved by simulation alone."""

from collections.abc import Callable

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.numerics.simulation import simulate

Sizes = tuple[int, ...]
Limits = tuple[Array, Array]
OPERATIONS = 400_000  # simulated in one round of moves
SHORTLIST = 40  # of those moves, how many are simulated in full


def roundings(sizes: Array, limits: Limits) -> Array:
    """Ways to round each row that keep its sum: by largest remainder, and by running totals."""
    floor = np.floor(sizes + 1e-9)
    spare = np.round(sizes.sum(axis=1) - floor.sum(axis=1))[:, None]
    found = [floor + (np.argsort(np.argsort(floor - sizes, kind="stable")) < spare)]
    for offset in (0.5, 0.1, 0.3, 0.7, 0.9):
        found.append(np.diff(np.floor(np.cumsum(sizes, axis=1) + offset), prepend=0))
    return _within(np.vstack(found), limits)


def moves(sizes: Array, limits: Limits, most: int) -> Array:
    """Sizes one step away: a part moved between two batches, or two sizes exchanged.

    If there are over `most`, they are those among the first batches and a seeded sample.
    """
    count = len(sizes)
    if 2 * count**2 <= most:
        source, target = np.indices((count, count)).reshape(2, -1)
    else:
        rng = np.random.default_rng(int(sizes @ np.arange(count)))
        # The square favours the batches near the due date, where a part matters most.
        source, target = (count * rng.random((2, most // 2)) ** 2).astype(int)
    steps = np.concatenate([np.ones(len(source)), sizes[source] - sizes[target]])
    found, rows = np.tile(np.asarray(sizes, dtype=float), (len(steps), 1)), np.arange(len(steps))
    found[rows, np.tile(source, 2)] -= steps
    found[rows, np.tile(target, 2)] += steps
    return _within(found, limits)


def descend(
    instance: Instance, seeds: Array, limits: Limits, stop: Callable[[], bool]
) -> dict[Sizes, float]:
    """Follow the best move from the best seeds while it helps. Return every merit simulated."""
    merits: dict[Sizes, float] = {}

    def simulate_new(rows: Array) -> None:
        keys = [key for key in keys_of(rows) if key not in merits]
        if keys:
            both = [
                simulate(instance, np.array(keys), early=early).merit() for early in (False, True)
            ]
            merits.update(zip(keys, np.minimum(*both).tolist(), strict=True))

    simulate_new(seeds)
    batches = seeds.shape[1]
    most = max(OPERATIONS // (batches * len(instance.machines)), 20)
    shortlist = max(min(SHORTLIST, most // 20), 4)
    expanded: set[Sizes] = set()
    for _ in range(30 if batches < 100 else 5):
        leaders = sorted(merits, key=merits.__getitem__)[: 3 if batches < 12 else 1]
        current = next((key for key in leaders if key not in expanded), None)
        if current is None or stop():
            break
        expanded.add(current)
        near = moves(np.array(current), limits, most)
        hope = simulate(instance, near, at_best=True).merit()
        simulate_new(near[np.argsort(hope, kind="stable")[:shortlist]])
    return merits


def keys_of(rows: Array) -> list[Sizes]:
    return [tuple(row) for row in rows.astype(int).tolist()]


def _within(rows: Array, limits: Limits) -> Array:
    rows = rows[np.all((limits[0] <= rows) & (rows <= limits[1]), axis=1)]
    return np.array(list(dict.fromkeys(keys_of(rows))), dtype=float)
