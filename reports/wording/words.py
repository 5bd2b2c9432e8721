"""Numbers and names as a report shows them: never with an exponent, nor as a negative zero."""

import math
from collections.abc import Callable

from ...data import Instance
from ...data.by_item import ByItem, for_item
from ...model.parameters import items_of

Facts = list[tuple[str, str]]  # labelled lines


def decimals(scale: float, digits: int = 4) -> int:
    """Decimal places that show `digits` significant ones of a number near `scale`."""
    return max(0, digits - 1 - math.floor(math.log10(abs(scale) or 1)))


def number(value: float) -> str:
    """Six significant digits or more, with digit groups."""
    return f"{value:z,.{max(decimals(value, 6), 1) if value else 0}f}"


def short(value: float, digits: int = 6) -> str:
    """At most `digits` significant digits behind the point, and no zeros after them."""
    text = f"{value:z,.{decimals(value, digits)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def rounded(value: float, direction: Callable[[float], int]) -> str:
    """`value` as `number` shows it, but rounded to the side on which its claim stays true."""
    scale = 10 ** max(decimals(value, 6), 1)
    return number(direction(value * scale) / scale)


def plural(count: int, word: str) -> str:
    return f"{count:,} {word}" + ("" if count == 1 else "es" if word.endswith("h") else "s")


def for_each_item(
    value: float | ByItem | None, instance: Instance, text: Callable[[float], str] = short
) -> str:
    """Such as "5", or "5 for shirt, 8 for trousers" where the ordered items differ."""
    values = {item: for_item(value, item) for item in items_of(instance)}
    given = {item: text(number) for item, number in values.items() if number is not None}
    if len(set(values.values())) == 1:
        return next(iter(given.values()), "")
    return ", ".join(f"{number} for {item}" for item, number in given.items())


def printable(text: str) -> str:
    """`text` without the control characters that would steer a terminal or break a workbook."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "�" for c in text)
