"""Whole sizes near fractional ones, improved by simulation alone."""

from collections.abc import Callable

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.formulations import formulation_of
from ...model.numerics.scout import scouted_sizes
from ...model.numerics.simulation import Simulation, simulate

Sizes = tuple[int, ...]
Limits = tuple[Array, Array]
EFFORT = 1200  # sizes simulated in one round of moves, times the root of their operations
ROUNDS, IDLE_ROUNDS = 25, 3  # at most, and in a row with no gain
PARENTS = 6  # the best sizes so far, from which a round moves


def roundings(sizes: Array, limits: Limits) -> Array:
    """Ways to round each row that keep its sum: by largest remainder, and by running totals."""
    floor = np.floor(sizes + 1e-9)
    spare = np.round(sizes.sum(axis=1) - floor.sum(axis=1))[:, None]
    found = [floor + (np.argsort(np.argsort(floor - sizes, kind="stable")) < spare)]
    for offset in (0.5, 0.1, 0.3, 0.7, 0.9):
        found.append(np.diff(np.floor(np.cumsum(sizes, axis=1) + offset), prepend=0))
    return _within(np.vstack(found), limits)


def scouted_wholes(instance: Instance, batches: int) -> list[Array]:
    """The scout's sizes for this N, where F may have several basins."""
    scouted = scouted_sizes(instance) if formulation_of(instance).size_power == 1 else []
    return [sizes for sizes in scouted if len(sizes) == batches]


def moves(sizes: Array, limits: Limits, most: int) -> Array:
    """Sizes one step away: a part moved between two batches, or two sizes exchanged.

    If there are over `most`, they are a seeded sample.
    """
    count, rng = len(sizes), np.random.default_rng(int(sizes @ np.arange(len(sizes))))
    if count**2 <= 10 * most:
        source, target = np.indices((count, count)).reshape(2, -1)
    else:
        source, target = rng.integers(count, size=(2, 10 * most))
    apart = sizes[source] - sizes[target]
    every = np.hstack([[source, target, np.ones(len(apart))], [source, target, apart]]).astype(int)
    source, target, steps = every
    fits = (sizes[source] - steps >= limits[0][source]) & (
        sizes[target] + steps <= limits[1][target]
    )
    every = every[:, fits & (source != target) & np.r_[np.ones(len(apart), bool), apart > 1]]
    # The sample favours the batches near the due date, where a part matters most.
    remote = np.sqrt((1 + every[0]) * (1 + every[1])) * rng.exponential(size=every.shape[1])
    source, target, steps = every[:, np.argsort(remote)[:most]]
    found, rows = np.tile(np.asarray(sizes, dtype=float), (len(steps), 1)), np.arange(len(steps))
    found[rows, source] -= steps
    found[rows, target] += steps
    return found


def _leaps(sizes: Array, count: int, rng: np.random.Generator) -> Array:
    """Sizes several steps away. Two paths are often critical at once, and no one step helps."""
    found, rows = np.tile(sizes, (count, 1)), np.arange(count)
    reach = np.maximum(rng.choice([0, 0, 0.03, 0.15], count) * sizes.mean(), 1)
    for _ in range(3):
        source, target = rng.integers(len(sizes), size=(2, count))
        moved = np.round(reach * rng.uniform(0, 1.4, count))
        found[rows, source] -= moved
        found[rows, target] += moved
    return found


def _tilts(sizes: Array, count: int, rng: np.random.Generator) -> Array:
    """Sizes with a smooth hump or dent in their profile, rounded again."""
    middle, width = rng.uniform(0, len(sizes), (2, count, 1))
    hump = np.exp(-(((np.arange(len(sizes)) - middle) / (1 + width / 2)) ** 2))
    tilted = sizes + hump * rng.normal(size=(count, 1)) * np.sqrt(sizes) / 2
    totals = np.cumsum(tilted, axis=1)
    totals *= sizes.sum() / totals[:, -1:]
    return np.diff(np.floor(totals + rng.uniform(0.01, 0.99, (count, 1))), prepend=0)


def descend(
    instance: Instance, seeds: Array, limits: Limits, stop: Callable[[], bool],
    merit_of: Callable[[Simulation], Array], tilt: bool,
) -> dict[Sizes, float]:  # fmt: skip
    """Move parts in the best sizes so far while that helps. Return the merits of the best."""
    late, early = (merit_of(simulate(instance, seeds, early=early)) for early in (False, True))
    merits = dict(zip(keys_of(seeds), np.minimum(late, early).tolist(), strict=True))
    timing = bool(early.min() < late.min())
    operations, rng = seeds.shape[1] * len(instance.machines), np.random.default_rng(0)
    rows, idle, best = int(np.clip(EFFORT / operations**0.5, 12, 300)), 0, min(merits.values())
    kinds = (_leaps, _tilts) if tilt else (_leaps,)
    for _ in range(min(ROUNDS, rows // 3)):
        leaders = np.array(sorted(merits, key=merits.__getitem__)[:PARENTS], dtype=float)
        near = [moves(leaders[0], limits, 4 * rows)]
        near += [far(q, rows // (4 + 2 * tilt), rng) for q in leaders for far in kinds]
        new = np.array(
            [key for key in keys_of(_within(np.vstack(near), limits)) if key not in merits]
        )
        if not len(new) or idle >= IDLE_ROUNDS or stop():
            break
        if len(new) > rows:
            rough = merit_of(simulate(instance, new, early=timing, tolerance=np.inf))
            new = new[np.argsort(rough, kind="stable")[:rows]]
        found = merit_of(simulate(instance, new, early=timing))
        merits.update(zip(keys_of(new), found.tolist(), strict=True))
        idle = 0 if found.min() < best - 1e-6 * abs(best) else idle + 1
        best = min(best, found.min())
    keys = sorted(merits, key=merits.__getitem__)[: max(rows // 6, 4)]
    other = merit_of(simulate(instance, np.array(keys), early=not timing))
    return {key: min(merits[key], merit) for key, merit in zip(keys, other.tolist(), strict=True)}


def keys_of(rows: Array) -> list[Sizes]:
    return [tuple(row) for row in rows.astype(int).tolist()]


def _within(rows: Array, limits: Limits) -> Array:
    rows = rows[np.all((limits[0] <= rows) & (rows <= limits[1]), axis=1)]
    return np.array(list(dict.fromkeys(keys_of(rows))), dtype=float).reshape(-1, rows.shape[1])
