"""Plausible plans to start from, and the means to fit sizes to their limits."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..data import InputError, Instance
from .curves import Array, Indices
from .parameters import Shop, shop_of
from .simulation import Plan, estimate

SLACK = 1e-9  # relative: sizes this near a limit are on it


class SizeLimits(NamedTuple):
    """The least and the most that each batch of a sequence may hold."""

    lower: Array
    upper: Array

    @classmethod
    def of(cls, instance: Instance, sequence: Indices) -> "SizeLimits":
        """By the instance. An edit may set others."""
        orders = np.asarray(shop_of(instance).orders)[sequence]
        return cls(orders["smallest"], orders["largest"])

    def admit(self, sizes: Array) -> bool:
        too_small = sizes < self.lower - SLACK * np.abs(self.lower)
        return not np.any(too_small | (sizes > self.upper * (1 + SLACK)))


def fit_sizes(weights: Array, total: float, lower: Array | float, upper: Array | float) -> Array:
    """Sizes in proportion to `weights` that add up to `total`, but for those held at a limit."""
    weights = np.maximum(weights, 1e-9 * weights.max())
    sizes = weights * total / weights.sum()
    if np.all((lower <= sizes) & (sizes <= upper)):
        return sizes
    # The sum is piecewise linear in the factor, and bends wherever a size meets a limit.
    factors = np.sort(np.concatenate([lower / weights, np.minimum(upper, total) / weights]))
    low, high = 0, len(factors) - 1
    while high - low > 1:
        middle = (low + high) // 2
        is_over = np.clip(factors[middle] * weights, lower, upper).sum() > total
        low, high = (low, middle) if is_over else (middle, high)
    sums = [np.clip(factors[end] * weights, lower, upper).sum() for end in (low, high)]
    return np.clip(np.interp(total, sums, factors[[low, high]]) * weights, lower, upper)


def fitted(instance: Instance, plan: Plan, limits: SizeLimits | None = None) -> Plan:
    """`plan` with each order's sizes scaled to its parts, within the limits."""
    lower, upper = limits or SizeLimits.of(instance, plan.sequence)
    sizes = np.empty(len(plan))
    for place, order in enumerate(instance.book):
        own = plan.sequence == place
        sizes[own] = fit_sizes(plan.sizes[own], order.parts, lower[own], upper[own])
    return Plan(plan.sequence, sizes, plan.early)


def stretched(sizes: Array, batches: int) -> Array:
    """The shape of `sizes` over another number of batches. Its two ends keep their detail."""
    ends = min(batches, len(sizes)) // 4
    middle = sizes[ends : len(sizes) - ends]
    places = np.linspace(0, len(middle) - 1, batches - 2 * ends)
    between = np.interp(places, np.arange(len(middle)), middle)
    return np.concatenate([sizes[:ends], between, sizes[len(sizes) - ends :]])


def shaped_plans(instance: Instance, sequence: Indices) -> list[Plan]:
    """Plans with the shapes that optimal sizes tend to have. They are not yet `fitted`.

    Sizes fall toward the batches made first, whose parts wait longest. With several machines
    batch 1 is often small as well, since nothing overlaps its way through the shop.
    """
    number, count = _within_its_order(sequence)  # from the order's last batch made
    falling = (1 - (number + 0.5) / count) ** np.array([[0], [0.15], [0.3], [0.5], [1]])
    ramp = 1 - 0.6 * np.exp(-number / max(len(instance.machines) - 1, 1e-3))
    # Where experience runs away, only small early batches keep it under the cap.
    steep = np.exp(-np.minimum(number * np.array([[0.7], [30]]), 30))
    return [Plan(sequence, shape) for shape in (*falling, *(falling * ramp), *steep)]


def random_plan(sequence: Indices, rng: np.random.Generator) -> Plan:
    """A random trend in the sizes with noise on it, and either timing. It is not yet `fitted`."""
    number, count = _within_its_order(sequence)
    trend = (1 - (number + 0.5) / count) ** rng.uniform(-0.3, 1.2)
    noise = np.exp(rng.uniform(0.1, 0.7) * rng.normal(size=len(sequence)))
    return Plan(sequence, trend * noise, early=bool(rng.random() < 0.5))


def best_first(shop: Shop, plans: Iterable[Plan]) -> list[Plan]:
    """By simulation: those on time by F, and then the others by how late they are."""

    def rank(plan: Plan) -> tuple[bool, float, float]:
        flow_time, tardiness = estimate(shop, plan)
        return flow_time == math.inf, tardiness, flow_time

    return sorted(plans, key=rank)


def first_plan(instance: Instance, batches: int | None, sequence: Indices | None = None) -> Plan:
    """The best of the usual shapes, for a given `sequence` or else for so many `batches`."""
    if sequence is None:
        sequence = by_due_date(instance, batches or instance.min_batches)
    plans = (fitted(instance, plan) for plan in shaped_plans(instance, sequence))
    return best_first(shop_of(instance), plans)[0]


def by_due_date(instance: Instance, batches: int) -> Indices:
    """The sequence that makes one order after another, the earliest due first.

    Orders share the batches by the roots of their sizes, as economic lot sizes would have it.
    """
    book = instance.book
    if len(book) == 1:
        return np.zeros(batches, np.int64)
    allowed = [instance.limits(order).counts for order in book]
    fewest, most = np.array([(counts[0], counts[-1]) for counts in allowed], dtype=float).T
    if not fewest.sum() <= batches <= most.sum():  # as an edit may allow
        fewest, most = np.ones(len(book)), np.full(len(book), batches)
    shares = fit_sizes(np.sqrt([order.parts for order in book]), batches, fewest, most)
    counts = np.diff(np.floor(np.cumsum(shares) + 0.5), prepend=0).astype(int)
    dates = [(order.due_date, order.release_date) for order in book]
    last_made_first = sorted(range(len(book)), key=dates.__getitem__)[::-1]
    return np.repeat(np.array(last_made_first, np.int64), counts[last_made_first])


def sequence_named(
    instance: Instance, names: Sequence[str] | None, batches: int | None = None
) -> Indices | None:
    """The batch sequence, from batch 1, of these orders' `names` as the batches are made."""
    if names is None:
        return None
    if isinstance(names, str):
        raise InputError('sequence: must be a list of the orders\' names, such as ["A", "B", "A"]')
    places = {order.name: place for place, order in enumerate(instance.book)}
    if unknown := [name for name in names if str(name) not in places]:
        raise InputError(f"sequence: there is no order named {unknown[0]!r:.60}")
    sequence = np.array([places[str(name)] for name in names], np.int64)[::-1].copy()
    if missing := [name for name, place in places.items() if place not in sequence]:
        raise InputError(f"sequence: order {missing[0]} has no batch")
    if batches not in (None, len(sequence)):
        raise InputError(f"sequence: has {len(sequence)} batches, but batches is {batches}")
    return sequence


def _within_its_order(sequence: Indices) -> tuple[Indices, Indices]:
    """Each batch's number among those of its order, from 0, and how many those are."""
    counts = np.bincount(sequence)
    number = np.empty(len(sequence), np.int64)
    for order, count in enumerate(counts):
        number[sequence == order] = np.arange(count)
    return number, counts[sequence]
