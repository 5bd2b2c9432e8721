"""Where in a file each value of an instance was given."""

from dataclasses import dataclass

from .validation import Location


@dataclass(frozen=True)
class Origin:
    """`place` begins an error, as "shop.csv: row 5" does. `cells` are such as "B5"."""

    place: str
    cells: str = ""


Origins = dict[Location, Origin]


def origin_of(origins: Origins, location: Location) -> Origin | None:
    """That of the value at `location`, or else of the nearest thing that holds it."""
    holders = (location[:length] for length in range(len(location), 0, -1))
    return next((origins[holder] for holder in holders if holder in origins), None)
