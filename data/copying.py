"""Write a copy of a shop's file with some of its machines' values changed, and the rest kept."""

import json
import math
import re
import warnings
from collections.abc import MutableMapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from .by_item import entries
from .errors import InputError, InputWarning, warn
from .files import TABLE_ENDINGS, replacing, require_writable
from .instance import Instance
from .machine import Machine
from .shops.rewriting import Changes, rewrite_table, write_table
from .sources import ShopFile, read_source
from .tables import Choices
from .text import read_text
from .units import Time, convert, unit_of
from .validation import validated


@dataclass(frozen=True)
class Original:
    """A shop to copy, as its file has it and as it is understood. `unit` is that of `instance`."""

    file: ShopFile
    column: Choices | None
    instance: Instance
    unit: str | None

    @property
    def source(self) -> str:
        return self.file.source


def open_shop(source: str | Path, column: Choices | None = None) -> Original:
    file = read_source(source, column=column)
    instance = file.instance(**file.stand_ins())
    first_time, *_ = entries(Machine(**file.fields["machines"][0]).unit_time).values()
    unit = instance.time_unit or unit_of(first_time)
    return Original(file, column, instance, unit)


def require_shop_file(target: Path, *inputs: str | Path) -> None:
    """Refuse a destination that is of no known kind, cannot be written, or is one of `inputs`."""
    if target.suffix.lower() not in (".toml", ".json", *TABLE_ENDINGS):
        raise InputError(f"{target}: a shop is a .toml, .json, .csv, .tsv, .txt or .xlsx file")
    require_writable(target)
    if target.exists() and any(Path(each).exists() and target.samefile(each) for each in inputs):
        raise InputError(f"{target}: this is an input, and would be overwritten; choose a new name")


def write_copy(shop: Original, changes: Changes, target: Path) -> None:
    """Write `shop` as a `physical` one under `changes`, in the form that `target` names.

    The copy is read back before it takes its place. Times go in as bare numbers if the file
    then means what it should, and otherwise each with its unit.
    """
    machines = [
        _in_unit(validated(Machine, given | changes.get(place, {}), str(target)), shop.unit)
        for place, given in enumerate(shop.file.fields["machines"])
    ]
    physical = {"formulation": "physical", "machines": machines}
    wanted = validated(Instance, shop.instance.model_dump() | physical, str(target))
    ending = target.suffix.lower()
    with replacing(target) as draft, _quietly():
        original, column = Path(shop.source), shop.column
        if original.suffix.lower() != ending:
            original, column = draft.with_name(f"original{ending}"), None
            _transcribe(shop, original)
        for bare in (True, False):
            if table := read_source(original, column=column).table:
                losses = rewrite_table(original, table, changes, bare, draft)
            else:
                losses = _rewrite_document(original, changes, bare, draft)
            if _reads_as(draft, column, wanted, shop.file.stand_ins()):
                break
        else:
            raise InputError(
                f"{target}: the values cannot be put into a copy of {shop.source} in this "
                "form without changing what the rest means; write a .toml file instead"
            )
    for loss in losses:
        warn(f"{target}: {loss}")


def _quietly() -> warnings.catch_warnings:
    """For reading a shop again, whose warnings have been heard."""
    return warnings.catch_warnings(action="ignore", category=InputWarning)


def _in_unit(machine: Machine, unit: str | None) -> dict[str, Any]:
    return {key: convert(v, unit) if isinstance(v, Time) else v for key, v in machine}


def _reads_as(
    path: Path, column: Choices | None, wanted: Instance, stand_ins: dict[str, Any]
) -> bool:
    def same(a: Any, b: Any) -> bool:
        if isinstance(a, dict):
            return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
        if isinstance(a, tuple):
            return len(a) == len(b) and all(map(same, a, b))
        numbers = isinstance(a, float) and isinstance(b, float)
        return math.isclose(a, b, rel_tol=1e-5) if numbers else bool(a == b)

    try:
        copy = read_source(path, column=column).instance(**stand_ins)
    except InputError:
        return False
    return same(copy.model_dump(), wanted.model_dump())


def _transcribe(shop: Original, target: Path) -> None:
    """Write the keys of a shop afresh, in another kind of file."""
    import tomlkit

    ending, fields = target.suffix.lower(), dict(shop.file.fields)
    for name in fields.keys() & {"shifts", "breaks", "workdays", "holidays"}:
        fields[name] = getattr(shop.instance, name)  # a list, which any kind of file can hold

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(each) for key, each in value.items() if each is not None}
        if isinstance(value, list | tuple):
            return [plain(each) for each in value]
        if isinstance(value, Time) or (isinstance(value, date) and ending != ".toml"):
            return str(value)
        return int(value) if isinstance(value, float) and value.is_integer() else value

    if ending in TABLE_ENDINGS:
        write_table(plain(fields), target)
    else:
        dumps = tomlkit.dumps if ending == ".toml" else json.dumps
        target.write_text(dumps(plain(fields)), encoding="utf-8")


def _rewrite_document(source: Path, changes: Changes, bare: bool, target: Path) -> list[str]:
    """TOML keeps its comments and its layout."""
    import tomlkit

    toml, text = source.suffix.lower() == ".toml", read_text(source)
    document: Any = tomlkit.parse(text.replace("\xa0", " ")) if toml else json.loads(text)
    _put(document, "formulation", "physical")
    for place, values in changes.items():
        for key, value in values.items():
            if isinstance(value, Time):
                value = float(value) if bare else str(value)
            _put(document["machines"][place], key, value)
    text = document.as_string() if toml else json.dumps(document, indent=2, ensure_ascii=False)
    target.write_text(text.rstrip("\n") + "\n", encoding="utf-8")
    return []


def _put(record: MutableMapping[str, Any], key: str, value: Any) -> None:
    if value is None:
        record.pop(key, None)
    elif record.get(key) != value:
        old = record.get(key)
        record[key] = value
        if old is not None and getattr(old, "trivia", None) and old.trivia.comment:
            # The comment may speak of the old value, so that is kept beside it.
            comment = re.sub("^# was .*?  (?=#)", "", old.trivia.comment)
            record[key].trivia.comment = f"# was {old.as_string()}  {comment}"
