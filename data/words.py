"""Lists in words, for the messages of every part of the package."""

import itertools
from collections.abc import Iterable, Sequence


def runs(numbers: Iterable[int]) -> str:
    """1, 2, 3, 7 as "1–3, 7"."""
    groups = itertools.groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    spans = [[n for _, n in group] for _, group in groups]
    return ", ".join(f"{span[0]}–{span[-1]}" if span[1:] else str(span[0]) for span in spans)


def listed(words: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def several(places: Sequence[str]) -> str:
    """As in "row 5 and 2 more"."""
    return places[0] + f" and {len(places) - 1} more" * (len(places) > 1)
