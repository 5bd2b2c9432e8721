"""A customer's order, and the limits on its batches."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field

from .fields import Count, DueDate, Number, Record, ReleaseDate

MAX_PARTS = 1_000_000
MAX_ORDERS = 1000  # about three years of a busy line's book
ORDER_KEYS = ("parts", "due_date")  # those of a shop whose place an order book takes
ORDER_DATES = ("due_date", "release_date")
_ROUND_OFF = 1e-9


class Order(Record):
    """One line of an order book.

    Args:
        name: Any text, used once in the book. By default the order's place in it: 1, 2, …
        item: What is made. Orders may share an item, and those that name none share one.
        parts: How many to make.
        due_date: When all of them are due: working time, or a date if the shop has a calendar.
        release_date: When the material arrives. No batch starts on the first machine before it.
        weight: What it costs to hold one of its parts, against the other orders.
    """

    NULLABLE = ("name",)
    SPARSE = ("item", "release_date", "weight")

    name: str = Field(default="", max_length=200, coerce_numbers_to_str=True)
    item: str = Field(default="", max_length=200, coerce_numbers_to_str=True)
    parts: Count = Field(ge=1, le=MAX_PARTS)
    due_date: DueDate
    release_date: ReleaseDate = 0.0
    weight: Number = Field(default=1.0, gt=0, le=1e12)


def require_few_orders(given: Any) -> Any:
    """Refuse a book that is over the limit, before any of its orders is looked at."""
    if hasattr(given, "__len__") and len(given) > MAX_ORDERS and not isinstance(given, str):
        raise ValueError(f"{len(given):,} are over the limit of {MAX_ORDERS:,}")
    return given


def needs_reading(orders: Any) -> bool:
    """Whether `orders` are a file or a DataFrame, and no list."""
    return isinstance(orders, str | Path) or hasattr(orders, "columns")


def stated(orders: Any, key: str) -> list[str]:
    """The text of `key` in each of these raw orders that has one. They may have any shape."""
    records = orders if isinstance(orders, list | tuple) else ()
    values = (dict(each).get(key) for each in records if isinstance(each, dict | Order))
    return [str(value) for value in values if value not in (None, "")]


@dataclass(frozen=True)
class BatchLimits:
    """How an order of `parts` may be split.

    Sizes lie from `smallest` to `largest`, and are multiples of `step`: a bundle, 1 for whole
    parts, or 0 for fractions. Only the last batch made also holds the parts that are left over.
    """

    parts: int
    smallest: float
    largest: float
    step: int

    @classmethod
    def of(cls, parts: int, min_batch: float, max_batch: float | None, step: int) -> "BatchLimits":
        smallest, largest = min_batch, max_batch or math.inf
        if step:
            smallest = float(math.ceil(smallest))
            largest = float(math.floor(largest)) if max_batch else largest
        return cls(parts, smallest, largest, step)

    def sizes(self, last_made: bool) -> tuple[float, float]:
        """The least and the most that a batch can hold."""
        if self.step <= 1:
            return self.smallest, self.largest
        odd_parts = self.parts % self.step if last_made else 0
        most = min(self.largest, self.parts)
        fewest_bundles = math.ceil((self.smallest - odd_parts) / self.step)
        most_bundles = math.floor((most - odd_parts) / self.step)
        return odd_parts + fewest_bundles * self.step, odd_parts + most_bundles * self.step

    @property
    def counts(self) -> range:
        """The numbers of batches that fit. By (29), there are never more batches than parts."""
        least_in_last, most_in_last = self.sizes(last_made=True)
        least, most = self.sizes(last_made=False)
        if least_in_last > min(most_in_last, self.parts):
            return range(1, 1)
        holds_all = self.parts <= most_in_last
        if least > most:
            return range(1, 2 if holds_all else 1)
        fewest_others = (
            0 if holds_all else math.ceil((self.parts - most_in_last) / most - _ROUND_OFF)
        )
        most_others = math.floor((self.parts - least_in_last) / least + _ROUND_OFF)
        return range(1 + fewest_others, min(1 + most_others, self.parts) + 1)
