"""The fields of a shop that a sweep varies, and the columns in which it writes them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..data import InputError, Instance, Machine, Order
from .flags import ShopFlags

Row = dict[str, Any]
SHOP_KEYS = [name for name in Instance.model_fields if name != "machines"]
MACHINE_KEYS = [name for name in Machine.model_fields if name != "name"]
ORDER_KEYS = [name for name in Order.model_fields if name != "name"]
KEYS = list(dict.fromkeys([*SHOP_KEYS, *MACHINE_KEYS, *Machine.OTHER_KEYS, *ORDER_KEYS]))
BY_ITEM = ("deterioration", "min_batch", "max_batch", "bundle")
# Programs read these columns, so every table has them. Any other key has one only if it is used.
COLUMNS = (
    "formulation", "parts", "due_date", "deterioration", "min_batch", "max_batch", "whole_parts",
    "time_unit", "start_date", "shifts", "workdays", "holidays", "machines", "setup", "unit_time",
    "learning", "forgetting_time", "fastest_time", "experience",
)  # fmt: skip


@dataclass(frozen=True)
class Field:
    """A key, and whose it is: `setup`, `setup.2`, `setup.2.shirt`, `bundle.shirt` or `parts.A`."""

    key: str
    machine: int | None = None
    order: str = ""
    item: str = ""

    @classmethod
    def parse(cls, text: str) -> "Field | None":
        key, _, whose = text.partition(".")
        if key in (*MACHINE_KEYS, *Machine.OTHER_KEYS):
            number, _, item = whose.partition(".")
            if not whose:
                return cls(key)
            return cls(key, machine=int(number), item=item) if number.isdecimal() else None
        if key in ORDER_KEYS and whose:
            return cls(key, order=whose)
        if key in BY_ITEM:
            return cls(key, item=whose)
        return cls(key) if key in SHOP_KEYS and not whose else None

    @property
    def is_of_the_shop(self) -> bool:
        return self.key in SHOP_KEYS and not self.order


def varied_instance(source: str, varied: Row, shop: ShopFlags) -> Instance:
    """The source with the `varied` values. One machine's or item's value overrides that of all."""
    values = {text: None if value == "none" else value for text, value in varied.items()}
    changes = {key: values.pop(key) for key in SHOP_KEYS if key in values}
    instance = shop.load(source, **changes)
    if cleared := {key: None for key, value in changes.items() if value is None}:
        instance = instance.replace(**cleared)
    fields = instance.model_dump()
    changed = set()
    for text in sorted(values, key=lambda text: text.count(".")):
        field = Field.parse(text)
        assert field is not None
        try:
            changed.add(_change(fields, field, values[text], instance))
        except InputError as error:
            raise InputError(f"{source}: {text}: {error}") from None
    return instance.replace(**{key: fields[key] for key in changed}) if changed else instance


def _change(fields: Row, field: Field, value: Any, instance: Instance) -> str:
    """Put `value` into the raw `fields` of `instance`, and return which of them has changed."""
    if field.order:
        orders = {order["name"]: order for order in fields.get("orders", ())}
        if field.order not in orders:
            raise InputError(f"there is no order named {field.order}")
        orders[field.order][field.key] = value
        return "orders"
    if field.is_of_the_shop:
        fields[field.key] = _for_one_item(fields.get(field.key), field, value, instance)
        return field.key
    machines = fields["machines"]
    if field.machine is not None:
        if not 1 <= field.machine <= len(machines):
            raise InputError(f"there is no machine {field.machine}")
        machines = [machines[field.machine - 1]]
    for machine in machines:
        own = _for_one_item(machine.get(field.key), field, value, instance) if field.item else value
        if field.key.startswith("learning"):
            machine.update(learning=None, learning_rate=None)
        machine[field.key] = own
    return "machines"


def _for_one_item(present: Any, field: Field, value: Any, instance: Instance) -> Row:
    """A table by item, with `value` for the field's item, and the `present` one for the others."""
    items = [order.item for order in instance.orders]
    if field.item not in items:
        raise InputError(f"no order is for the item {field.item}")
    if field.key == "learning_rate":
        raise InputError("one item's curve is varied by its gradient, learning")
    if present is None and field.key in MACHINE_KEYS:
        present = Machine.model_fields[field.key].default
    table = present if isinstance(present, Mapping) else dict.fromkeys(items, present)
    return {**table, field.item: value}


def shop_columns(instance: Instance, used: set[str]) -> Row:
    """A machine's key is one value if all machines share it, and else a list with spaces."""
    row: Row = {"machines": len(instance.machines)}
    row |= {key: _cell(getattr(instance, key)) for key in SHOP_KEYS if key != "orders"}
    row["orders"] = len(instance.book)
    for key in MACHINE_KEYS:
        values = [getattr(machine, key) for machine in instance.machines]
        row[key] = _cell(values[0]) if len(set(values)) == 1 else " ".join(map(_word, values))
    return {key: row[key] for key in (*COLUMNS, *row) if key in COLUMNS or key in used}


def used_keys(instance: Instance) -> set[str]:
    fields = instance.model_dump()  # which leaves out the optional keys that are at their default
    return {key for record in (fields, *fields["machines"]) for key in record} - {"name"}


def in_force(instance: Instance, text: str, given: Any) -> Any:
    """A time that was given with a unit as a number, like the others of its row. A date stays."""
    field = Field.parse(text)
    if field is None or not isinstance(given, str) or re.match(r"\d{4}-", given):
        return given
    owner: Instance | Machine | Order = instance
    if field.order:
        owner = next(order for order in instance.orders if order.name == field.order)
    elif not field.is_of_the_shop:
        owner = instance.machines[(field.machine or 1) - 1]
    value = getattr(owner, field.key, None)
    value = value.get(field.item) if isinstance(value, Mapping) else value
    return value if isinstance(value, float) else given


def _cell(value: Any) -> Any:
    """A list is joined by +, as in --vary, and so is a table by item."""
    if isinstance(value, Mapping):
        return "+".join(f"{item}={_word(own)}" for item, own in value.items())
    return "+".join(map(str, value)) if isinstance(value, tuple) else value


def _word(value: Any) -> str:
    if isinstance(value, Mapping):
        return _cell(value)
    return "none" if value is None else f"{value:.12g}"
