"""A number that differs by item, such as `unit_time = {shirt = 5, trousers = 1.6}`."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

ALL = ""  # in place of an item, for a value that holds for all


class ByItem(Mapping[str, Any]):
    """A table from items to numbers. It is frozen, as the instance that holds it is."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, item: str) -> Any:
        return self._values[item]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


def for_item(value: Any, item: str) -> Any:
    """The number that holds for `item`. A plain number holds for every item."""
    return value[item] if isinstance(value, Mapping) else value


def entries(value: Any) -> dict[tuple[str, ...], Any]:
    """Each number in `value`, under its item as a tuple of one. A plain number is under ()."""
    if isinstance(value, Mapping):
        return {(item,): number for item, number in value.items()}
    return {(): value}


def mapped(function: Callable[[Any], Any], value: Any) -> Any:
    """`function` of a plain number, or of each number in a table."""
    if isinstance(value, Mapping):
        return {item: function(number) for item, number in value.items()}
    return function(value)


def one_if_alike(by_item: Mapping[str, Any]) -> Any:
    """The number that all items share, or else the table."""
    values = set(by_item.values())
    return values.pop() if len(values) == 1 else by_item
