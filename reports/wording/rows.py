"""The place in the shop that a row of the model, such as machine_order[3,26], is about."""

from ...model import Schedule

# What the indices of each built-in family that can bind stand for: machine j and batch i.
_INDICES = {
    "last_machine": "i",
    "due_dates": "i",
    "last_batch": "j",
    "batch_order": "ji",
    "machine_order": "ji",
    "time_zero": "j",
    "release_dates": "i",
    "minimum_batch": "i",
    "maximum_batch": "i",
    "whole_bundles": "i",
}


def place_of_row(name: str, schedule: Schedule) -> str:
    """Such as "Weld, No. 16, order 1042". Nothing for an edit's row, whose indices are its own."""
    family, _, rest = name.partition("[")
    letters, numbers = _INDICES.get(family, ""), rest.removesuffix("]").split(",")
    if len(letters) != len(numbers) or not all(map(str.isdecimal, numbers)):
        return ""
    index, machines = dict(zip(letters, map(int, numbers), strict=True)), schedule.instance.machines
    words = []
    if 0 < (j := index.get("j", 0)) <= len(machines):
        words.append(machines[j - 1].name)
    if 0 < (i := index.get("i", 0)) <= schedule.batches:
        order = schedule.instance.book[schedule.sequence[i - 1]]
        words += [f"No. {schedule.batches + 1 - i}", f"order {order.name}"]
    return ", ".join(words)
