"""Load an instance from a file or from the paper."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .by_item import for_item
from .dates import with_settled_dates
from .errors import InputError, noting_warnings
from .files import DOCUMENT_ENDINGS, TABLE_ENDINGS
from .instance import BY_NAME, Instance, amended
from .orders import ORDER_KEYS, needs_reading
from .origins import Origins, origin_of
from .paper import DATA_SETS, paper_instance
from .settling import items_of
from .tables import IGNORE, Choices
from .text import read_document
from .validation import Location, in_words

if TYPE_CHECKING:
    from .shops.orders import Book
    from .shops.reading import ShopTable

__all__ = ["load_instance"]

Source = Instance | str | Path


@dataclass(frozen=True)
class ShopFile:
    """A source that has been read, and not yet validated."""

    source: str
    fields: dict[str, Any]
    origins: Origins
    table: "ShopTable | None"  # if the source is one
    overrides: dict[str, Any]
    warnings: tuple[str, ...]

    @property
    def items(self) -> list[str]:
        return items_of(self.fields)

    @property
    def missing(self) -> list[str]:
        """What neither the source nor the overrides say of the orders."""
        given = self.fields | self.overrides
        lacking = [] if "orders" in given else [name for name in ORDER_KEYS if name not in given]
        return ["orders"] if "parts" in lacking and self.items else lacking

    @property
    def may_lack_orders(self) -> bool:
        """A table, or a shop by item, may leave them to the command line. Others must be whole."""
        return bool(self.table or self.items)

    def refuse_missing(self, but: str = "") -> None:
        for name in self.missing:
            if name != but:
                raise InputError(f"{self.source}: {name}: is missing; give {_as_flag(name)}")

    def instance(self, **stand_ins: Any) -> Instance:
        return amended(self.fields | stand_ins, self.overrides, self.warnings, self._place)

    def stand_ins(self) -> dict[str, Any]:
        """Values for the `missing` keys that suit any shop, so that the rest can be validated."""
        if self.missing == ["orders"]:
            return {"orders": [self._least_order(item) | {"item": item} for item in self.items]}
        return {name: self._least_order("")[name] for name in self.missing}

    def origin(self, *location: str | int) -> str:
        """The flag or the cells that gave the value at `location`, if any did."""
        if flag := self._flag(location):
            return flag
        if self.table or origin_of(self.origins, location):
            exact = (self.origins.get(location[:end]) for end in (None, -1))
            return next((origin.cells for origin in exact if origin), "")
        match location:
            case ("machines" | "orders" as kind, int(place), key, *_):
                value = self.fields[kind][place].get(key)
            case _:
                value = self.fields.get(str(location[0]))
        return "" if value is None else "stated"

    def _least_order(self, item: str) -> dict[str, Any]:
        fields, order = self.fields | self.overrides, {"parts": 1, "due_date": 1}
        with suppress(LookupError, TypeError, ValueError, OverflowError):  # for validation to word
            order["due_date"] = for_item(fields["machines"][0]["unit_time"], item)
            order["parts"] = math.ceil(float(for_item(fields.get("min_batch", 1), item)))
        return order

    def _flag(self, location: Location) -> str:
        """The flag that gave the value at `location`, if one did."""
        for keyword, (kind, key, default_name) in BY_NAME.items():
            names = self.overrides.get(keyword)
            if isinstance(names, Mapping) and location[:1] + location[2:3] == (kind, key):
                place = int(location[1])
                record = dict((self.fields | self.overrides)[kind][place])
                if str(record.get("name") or default_name.format(place + 1)) in map(str, names):
                    return _as_flag(keyword)
        return _as_flag(str(location[0])) if location and location[0] in self.overrides else ""

    def _place(self, location: Location) -> str:
        fields = self.fields | self.overrides
        if self._flag(location):
            return in_words("", location, fields)
        origin = origin_of(self.origins, location)
        is_in_a_row = origin and location[0] == "machines"
        place = origin.place if origin else self.source
        return in_words(place, location[2:] if is_in_a_row else location, fields)


def _as_flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def load_instance(
    source: str | Path,
    *,
    encoding: str | None = None,
    column: Choices | None = None,
    **overrides: Any,
) -> Instance:
    """Read a shop from a file, or take one of the paper's.

    Args:
        source: The path of a TOML, JSON, CSV or Excel file, or "paper:1" to "paper:16".
        encoding: That of a text file which is in neither Unicode nor Windows-1252.
        column: What the columns and rows of a table hold, as in {"unit_time (s)": "Takt"}.
        overrides: Fields of `Instance` that replace the source's, unless they are None. `orders`
            may be a list, a DataFrame or a file, and takes the place of `parts` and `due_date`.
    """
    shop = read_source(source, encoding=encoding, column=column, **overrides)
    if shop.may_lack_orders:
        shop.refuse_missing()
    return shop.instance()


def load_for_any_date(source: str | Path, **options: Any) -> Instance:
    """As `load_instance`, for a due date that is yet to be found: the source need not give one."""
    shop = read_source(source, **options)
    shop.refuse_missing(but="due_date")
    return shop.instance(**shop.stand_ins())


def as_instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else load_instance(source)


def read_source(
    source: str | Path,
    *,
    encoding: str | None = None,
    column: Choices | None = None,
    **overrides: Any,
) -> ShopFile:
    """The first step of `load_instance`, with the same arguments."""
    given = {key: value for key, value in overrides.items() if value is not None}
    is_a_table = Path(source).suffix.lower() in TABLE_ENDINGS
    table = book = None
    with noting_warnings() as warned:
        if needs_reading(given.get("orders")):
            book, column = _read_book(given.pop("orders"), encoding, column, is_a_table)
        if is_a_table:
            from .shops.reading import read_shop  # only a table needs its readers

            with_orders = given | {"orders": book.orders} if book else given
            table = read_shop(
                Path(source), encoding, column, with_orders, book.chosen if book else ()
            )
        elif column and set(column) != {IGNORE}:
            raise InputError(f"--column: is for a table, and {source} is none")
        fields = table.fields if table else _read_document(str(source), encoding)
    origins = table.origins if table else {}
    if book:
        shop = {key: value for key, value in fields.items() if key not in ORDER_KEYS}
        fields, of_the_book = book.put_into(shop)
        origins = {where: at for where, at in origins.items() if where[0] != "orders"} | of_the_book
    return ShopFile(str(source), fields, origins, table, given, tuple(warned))


def _read_book(
    orders: Any, encoding: str | None, column: Choices | None, shop_is_a_table: bool
) -> tuple["Book", Choices]:
    """The book, and those choices of columns that are left for the shop."""
    from .shops.orders import divide_choices, read_book

    own, others = divide_choices(column or {})
    if not shop_is_a_table:
        others = {key: others[key] for key in others.keys() - own.keys()}
    return read_book(orders, encoding, own, optional=others), others


def _read_document(source: str, encoding: str | None) -> dict[str, Any]:
    if source.startswith("paper:"):
        number = source.removeprefix("paper:")
        if number not in map(str, DATA_SETS):
            raise InputError(f"{source}: the paper's data sets are paper:1 to paper:16")
        return paper_instance(int(number)).model_dump()
    if Path(source).suffix.lower() not in DOCUMENT_ENDINGS:
        raise InputError(
            f"{source}: a source is a .toml, .json, .csv, .tsv, .txt or .xlsx file, "
            "or paper:1 to paper:16"
        )
    fields = read_document(Path(source), encoding)
    if not isinstance(fields, dict):
        raise InputError(f"{source}: must hold one object, with parts, due_date and machines")
    if "status" in fields and "instance" in fields:
        raise InputError(f"{source}: this is a result, not an instance; flowbatch report shows it")
    return with_settled_dates(fields)
