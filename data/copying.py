"""Write a copy of a shop's file with some of its machines' values changed, and the rest kept."""

import json
import math
import re
import warnings
from collections.abc import MutableMapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from .errors import InputError, InputWarning, warn
from .files import replacing, require_writable
from .instance import Instance
from .machine import Machine
from .sources import load_instance, read_source
from .tables import TABLE_ENDINGS
from .tables.rewriting import Changes, rewrite_table, write_table
from .text import read_text
from .units import Time, convert, unit_of
from .validation import validated


@dataclass(frozen=True)
class ShopFile:
    """A shop as its file has it, and as it is understood. `unit` is that of `instance`.

    `stand_ins` fill in what the file leaves to the command line, so that it can be validated.
    """

    source: str
    fields: dict[str, Any]
    instance: Instance
    unit: str | None
    stand_ins: dict[str, Any]


def open_shop(source: str | Path) -> ShopFile:
    fields, _ = read_source(str(source), None, {})
    order: dict[str, Any] = {}
    with suppress(LookupError, TypeError, ValueError, OverflowError):  # for validation to word
        order["due_date"] = fields["machines"][0]["unit_time"]
        order["parts"] = math.ceil(float(fields.get("min_batch", 1)))
    stand_ins = {key: value for key, value in order.items() if key not in fields}
    with _quietly():
        instance = load_instance(source, **stand_ins)
    unit = instance.time_unit or unit_of(Machine(**fields["machines"][0]).unit_time)
    return ShopFile(str(source), fields, instance, unit, stand_ins)


def require_shop_file(target: Path, *inputs: str | Path) -> None:
    """Refuse a destination that is of no known kind, cannot be written, or is one of `inputs`."""
    if target.suffix.lower() not in (".toml", ".json", *TABLE_ENDINGS):
        raise InputError(f"{target}: a shop is a .toml, .json, .csv, .tsv, .txt or .xlsx file")
    require_writable(target)
    if target.exists() and any(Path(each).exists() and target.samefile(each) for each in inputs):
        raise InputError(f"{target}: this is an input, and would be overwritten; choose a new name")


def write_copy(shop: ShopFile, changes: Changes, target: Path) -> None:
    """Write `shop` as a `physical` one under `changes`, in the form that `target` names.

    The copy is read back before it takes its place. Times go in as bare numbers if the file
    then means what it should, and otherwise each with its unit.
    """
    machines = [
        _in_unit(validated(Machine, given | changes.get(place, {}), str(target)), shop.unit)
        for place, given in enumerate(shop.fields["machines"])
    ]
    physical = {"formulation": "physical", "machines": machines}
    wanted = validated(Instance, shop.instance.model_dump() | physical, str(target))
    ending = target.suffix.lower()
    with replacing(target) as draft:
        original = Path(shop.source)
        if original.suffix.lower() != ending:
            original = draft.with_name(f"original{ending}")
            _transcribe(shop.fields, original)
        for bare in (True, False):
            with _quietly():
                rewrite = rewrite_table if ending in TABLE_ENDINGS else _rewrite_document
                losses = rewrite(original, changes, bare, draft)
                if _reads_as(draft, wanted, shop.stand_ins):
                    break
        else:
            raise InputError(
                f"{target}: the values cannot be put into a copy of {shop.source} in this form "
                "without changing what the rest means; write a .toml file instead"
            )
    for loss in losses:
        warn(f"{target}: {loss}")


def _quietly() -> warnings.catch_warnings:
    """For reading a shop again, whose warnings have been heard."""
    return warnings.catch_warnings(action="ignore", category=InputWarning)


def _in_unit(machine: Machine, unit: str | None) -> dict[str, Any]:
    return {key: convert(v, unit) if isinstance(v, Time) else v for key, v in machine}


def _reads_as(path: Path, wanted: Instance, stand_ins: dict[str, Any]) -> bool:
    def same(a: Any, b: Any) -> bool:
        if isinstance(a, dict):
            return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
        if isinstance(a, tuple):
            return len(a) == len(b) and all(map(same, a, b))
        numbers = isinstance(a, float) and isinstance(b, float)
        return math.isclose(a, b, rel_tol=1e-5) if numbers else bool(a == b)

    try:
        return same(load_instance(path, **stand_ins).model_dump(), wanted.model_dump())
    except InputError:
        return False


def _transcribe(fields: dict[str, Any], target: Path) -> None:
    """Write the keys of a shop afresh, in another kind of file."""
    import tomlkit

    ending = target.suffix.lower()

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
