"""Write a copy of a shop's file with some of its machines' values changed, and the rest kept."""

import json
import math
import re
import warnings
from collections.abc import MutableMapping
from dataclasses import dataclass
from datetime import date
from itertools import product
from pathlib import Path
from typing import Any

from .by_item import ByItem, entries, for_item, mapped
from .changes import Changes
from .errors import InputError, InputWarning, warn
from .fields import Record
from .files import DOCUMENT_ENDINGS, TABLE_ENDINGS, is_same_file, replacing, require_writable
from .instance import Instance
from .machine import Machine
from .shops.rewriting import rewrite_table, write_table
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

    @property
    def items(self) -> list[str]:
        """Those that are ordered, and the others that the machines have times for."""
        ordered = [order.item for order in self.instance.orders if order.item]
        return list(dict.fromkeys([*self.file.items, *ordered]))


def open_shop(source: str | Path, column: Choices | None = None) -> Original:
    file = read_source(source, column=column)
    instance = file.instance(**file.stand_ins())
    first_time, *_ = entries(Machine(**file.fields["machines"][0]).unit_time).values()
    unit = instance.time_unit or unit_of(first_time)
    return Original(file, column, instance, unit)


def require_shop_file(target: Path, *inputs: str | Path) -> None:
    """Refuse a destination that is of no known kind, cannot be written, or is one of `inputs`."""
    if target.suffix.lower() not in DOCUMENT_ENDINGS + TABLE_ENDINGS:
        raise InputError(f"{target}: a shop is a .toml, .json, .csv, .tsv, .txt or .xlsx file")
    require_writable(target)
    if any(is_same_file(target, each) for each in inputs):
        raise InputError(f"{target}: this is an input, and would be overwritten; choose a new name")


def write_copy(shop: Original, changes: Changes, target: Path) -> None:
    """Write `shop` under `changes`, in the form that `target` names.

    The copy is read back before it takes its place. It keeps the layout of the file, and has its
    times as bare numbers, as far as it then means what it should.
    """
    fields = changes.applied_to(shop.file.fields, shop.items)
    machines = [
        _in_unit(validated(Machine, given, str(target)), shop.unit) for given in fields["machines"]
    ]
    new = changes.settings | {"machines": machines}
    wanted = validated(Instance, shop.instance.model_dump() | new, str(target))
    ending = target.suffix.lower()
    quietly = warnings.catch_warnings(action="ignore", category=InputWarning)  # heard already
    with replacing(target) as draft, quietly:
        afresh = draft.with_name(f"afresh{ending}")
        _transcribe(shop, fields, afresh)
        is_of_its_kind = Path(shop.source).suffix.lower() == ending
        templates = [(Path(shop.source), shop.column)] * is_of_its_kind + [(afresh, None)]
        for (template, column), bare in product(templates, (True, False)):
            if table := read_source(template, column=column).table:
                losses = rewrite_table(template, table, changes, bare, draft)
            else:
                losses = _rewrite_document(template, fields, changes, bare, draft)
            if _reads_as(draft, column, wanted, shop):
                break
        else:
            raise InputError(
                f"{target}: the values cannot be put into a copy of {shop.source} in this "
                "form without changing what the rest means; write a .json file instead"
            )
    if is_of_its_kind and template == afresh:
        losses = [f"the layout of {shop.source} cannot hold the values, so this has a plain one."]
    for loss in losses:
        warn(f"{target}: {loss}")


def _in_unit(machine: Machine, unit: str | None) -> dict[str, Any]:
    def bare(value: Any) -> Any:
        return convert(value, unit) if isinstance(value, Time) else value

    return {key: mapped(bare, value) for key, value in machine}


def _reads_as(path: Path, column: Choices | None, wanted: Instance, shop: Original) -> bool:
    def same(a: Any, b: Any) -> bool:
        if isinstance(a, Record):
            return all(same(value, getattr(b, key)) for key, value in a)
        if isinstance(a, ByItem) or isinstance(b, ByItem):
            return all(same(for_item(a, item), for_item(b, item)) for item in shop.items)
        if isinstance(a, tuple):
            return len(a) == len(b) and all(map(same, a, b))
        numbers = isinstance(a, float) and isinstance(b, float)
        return math.isclose(a, b, rel_tol=1e-5) if numbers else bool(a == b)

    try:
        copy = read_source(path, column=column).instance(**shop.file.stand_ins())
    except InputError:
        return False
    return same(copy, wanted)


def _transcribe(shop: Original, fields: dict[str, Any], target: Path) -> None:
    """Write the keys of a shop afresh."""
    import tomlkit

    def stated(record: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in record.items() if value is not None}

    ending, fields = target.suffix.lower(), stated(fields)
    for name in fields.keys() & {"machines", "orders"}:
        fields[name] = list(map(stated, fields[name]))
    for name in fields.keys() & {"shifts", "breaks", "workdays", "holidays"}:
        fields[name] = getattr(shop.instance, name)  # a list, which any kind of file can hold
    fields = _as_written(fields, ending)
    if ending in TABLE_ENDINGS:
        write_table(fields, shop.items, target)
    else:
        dumps = tomlkit.dumps if ending == ".toml" else json.dumps
        target.write_text(dumps(fields), encoding="utf-8")


def _as_written(value: Any, ending: str, bare: bool = False) -> Any:
    """`value` as a file with this ending holds it."""
    if isinstance(value, dict):
        return {key: _as_written(each, ending, bare) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_written(each, ending, bare) for each in value]
    if value is None and ending == ".toml":
        return "none"
    if isinstance(value, Time) and bare:
        value = float(value)
    if isinstance(value, Time) or (isinstance(value, date) and ending != ".toml"):
        return str(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _rewrite_document(
    source: Path, fields: dict[str, Any], changes: Changes, bare: bool, target: Path
) -> list[str]:
    """Put in what `changes` have made of `fields`. TOML keeps its comments and its layout."""
    import tomlkit

    ending, text = source.suffix.lower(), read_text(source)
    toml = ending == ".toml"
    document: Any = tomlkit.parse(text.replace("\xa0", " ")) if toml else json.loads(text)
    for key, value in changes.settings.items():
        _put(document, key, value)
    for place, key in dict.fromkeys(
        (p, k) for (p, _), new in changes.machines.items() for k in new
    ):
        value = fields["machines"][place].get(key)
        value = None if value is None else _as_written(value, ending, bare)
        if toml and isinstance(value, dict):
            by_item, value = value, tomlkit.inline_table()
            value.update(by_item)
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
