"""Load an instance from a file or from the paper."""

from pathlib import Path
from typing import Any

from .dates import with_settled_dates
from .errors import InputError, noting_warnings
from .instance import Instance, amended
from .paper import DATA_SETS, paper_instance
from .tables import TABLE_ENDINGS, read_sheets
from .tables.shop import ShopTable, read_shop
from .text import read_json, read_toml
from .validation import Location, in_words

__all__ = ["load_instance"]

Source = Instance | str | Path


def load_instance(source: str | Path, *, encoding: str | None = None, **overrides: Any) -> Instance:
    """Read a TOML or JSON instance, a machine table, or `paper:1` to `paper:16`.

    `overrides` are fields of `Instance`; those that are not None replace the source's.
    `encoding` is for a text file in neither Unicode nor Windows-1252.
    """
    given = {key: value for key, value in overrides.items() if value is not None}
    with noting_warnings() as warned:
        fields, table = read_source(str(source), encoding, given)

    def place(location: Location) -> str:
        if location and location[0] in given:
            return in_words("", location)
        if table and len(location) > 1 and location[0] == "machines":
            return in_words(f"{source}: {table.table.rows[int(location[1])].place}", location[2:])
        if table and location and location[0] in table.settings:
            return in_words(f"{source}: row {table.settings[str(location[0])].row}", location)
        return in_words(str(source), location)

    for name in ("parts", "due_date"):
        if table and name not in fields | given:
            raise InputError(f"{source}: {name}: is missing; give --{name.replace('_', '-')}")
    return amended(fields, given, warned, place)


def as_instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else load_instance(source)


def read_source(
    source: str, encoding: str | None, overrides: dict[str, Any]
) -> tuple[dict[str, Any], ShopTable | None]:
    """The source's fields and, for a table, where each of them stands."""
    if source.startswith("paper:"):
        number = source.removeprefix("paper:")
        if number not in map(str, DATA_SETS):
            raise InputError(f"{source}: the paper's data sets are paper:1 to paper:16")
        return paper_instance(int(number)).model_dump(), None
    path = Path(source)
    ending = path.suffix.lower()
    if ending in TABLE_ENDINGS:
        table = read_shop(path, read_sheets(path, encoding), overrides)
        return table.fields, table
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
    return with_settled_dates(fields), None
