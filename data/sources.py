"""Load an instance from a file or from the paper."""

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .dates import with_settled_dates
from .errors import InputError, noting_warnings
from .files import TABLE_ENDINGS
from .instance import Instance, amended
from .paper import DATA_SETS, paper_instance
from .tables import IGNORE, Choices
from .text import read_json, read_toml
from .validation import Location, in_words

if TYPE_CHECKING:
    from .shops.machines import ShopTable

__all__ = ["load_instance"]

Source = Instance | str | Path
ORDER_KEYS = ("parts", "due_date")  # a table may leave these to the command line


@dataclass(frozen=True)
class ShopFile:
    """A source that has been read, and not yet validated."""

    source: str
    fields: dict[str, Any]
    table: "ShopTable | None"  # where each field stands, if the source is a table
    overrides: dict[str, Any]
    warnings: tuple[str, ...]

    @property
    def missing(self) -> list[str]:
        """The keys of the order that neither the source nor the overrides give."""
        given = self.fields | self.overrides
        return [] if "orders" in given else [name for name in ORDER_KEYS if name not in given]

    def instance(self, **stand_ins: Any) -> Instance:
        return amended(self.fields | stand_ins, self.overrides, self.warnings, self._place)

    def stand_ins(self) -> dict[str, Any]:
        """Values for the `missing` keys that suit any shop, so that the rest can be validated."""
        fields, values = self.fields | self.overrides, {"parts": 1, "due_date": 1}
        with suppress(LookupError, TypeError, ValueError, OverflowError):  # for validation to word
            values["due_date"] = fields["machines"][0]["unit_time"]
            values["parts"] = math.ceil(float(fields.get("min_batch", 1)))
        return {name: values[name] for name in self.missing}

    def origin(self, key: str, machine: int | None = None) -> str:
        """The flag or the cells that gave a key of the shop or of a machine, if any did."""
        if machine is None and key in self.overrides:
            return f"--{key.replace('_', '-')}"
        record = self.fields if machine is None else self.fields["machines"][machine]
        if key == "learning" and record.get("learning_rate") is not None:
            key = "learning_rate"
        if record.get(key) is None:
            return ""
        return self.table.origin(key, machine) if self.table else "stated"

    def _place(self, location: Location) -> str:
        key, table = location[0] if location else None, self.table
        if key in self.overrides:
            return in_words("", location, self.overrides)
        if table and key == "machines" and len(location) > 1:
            row = table.machines.rows[int(location[1])]
            return in_words(f"{self.source}: {row.place}", location[2:])
        if table and key in table.settings:
            return in_words(f"{self.source}: row {table.settings[str(key)][0].row}", location)
        return in_words(self.source, location, self.fields)


def load_instance(
    source: str | Path,
    *,
    encoding: str | None = None,
    column: Choices | None = None,
    **overrides: Any,
) -> Instance:
    """Read a TOML or JSON instance, a machine table, or `paper:1` to `paper:16`.

    `overrides` are fields of `Instance`; those that are not None replace the source's.
    `encoding` is for a text file in neither Unicode nor Windows-1252.
    `column` says what a table's columns and rows hold, as in {"unit_time (s)": "Takt"}.
    """
    shop = read_source(source, encoding=encoding, column=column, **overrides)
    if shop.table and shop.missing:
        name = shop.missing[0]
        raise InputError(f"{source}: {name}: is missing; give --{name.replace('_', '-')}")
    return shop.instance()


def load_for_any_date(source: str | Path, **options: Any) -> Instance:
    """As `load_instance`, for a due date that is yet to be found: the source need not give one."""
    shop = read_source(source, **options)
    if "parts" in shop.missing:
        raise InputError(f"{source}: parts: is missing; give --parts")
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
    table = None
    with noting_warnings() as warned:
        if Path(source).suffix.lower() in TABLE_ENDINGS:
            from .shops.machines import read_shop  # only a table needs its readers

            table = read_shop(Path(source), encoding, column, given)
        elif column and set(column) != {IGNORE}:
            raise InputError(f"--column: is for a table, and {source} is none")
        fields = table.fields if table else _read_document(str(source), encoding)
        if isinstance(given.get("orders"), str | Path):
            given["orders"] = _read_orders(str(given["orders"]), encoding)
    if "orders" in given:
        fields = {key: value for key, value in fields.items() if key not in ORDER_KEYS}
    return ShopFile(str(source), fields, table, given, tuple(warned))


def _read_orders(source: str, encoding: str | None) -> Any:
    fields = _read_document(source, encoding)
    if "orders" not in fields:
        raise InputError(f"{source}: orders: is missing")
    return fields["orders"]


def _read_document(source: str, encoding: str | None) -> dict[str, Any]:
    if source.startswith("paper:"):
        number = source.removeprefix("paper:")
        if number not in map(str, DATA_SETS):
            raise InputError(f"{source}: the paper's data sets are paper:1 to paper:16")
        return paper_instance(int(number)).model_dump()
    path = Path(source)
    ending = path.suffix.lower()
    if ending not in (".toml", ".json"):
        raise InputError(
            f"{source}: a source is a .toml, .json, .csv, .tsv, .txt or .xlsx file, "
            "or paper:1 to paper:16"
        )
    fields = read_toml(path, encoding) if ending == ".toml" else read_json(path, encoding=encoding)
    if not isinstance(fields, dict):
        raise InputError(f"{source}: must hold one object, with parts, due_date and machines")
    if "status" in fields and "instance" in fields:
        raise InputError(f"{source}: this is a result, not an instance; flowbatch report shows it")
    return with_settled_dates(fields)
