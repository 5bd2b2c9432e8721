"""Lower bounds on F and on the lead time, over every N. docs/bound.md has the argument."""

from ...data import InputError, Instance, Order
from ...data.by_item import for_item
from ...data.settling import BY_ITEM_KEYS
from ...data.sources import Source, as_instance
from ...model.formulations import formulation_of
from .effort import least_charge
from .routing import FLOW_TIME, LEAD_TIME

__all__ = ["lead_time_bound", "lower_bound"]

MARGIN = 1e-7  # taken off for floating-point error, which is far smaller
SECONDS_FOR_FLOW_TIME = 6.0  # about, for all orders together
SECONDS_FOR_LEAD_TIME = 0.4


def lower_bound(instance: Source) -> float:
    """A number that the F of no schedule is under, with any number of batches in any sequence.

    Args:
        instance: An `Instance`, the path of a file, or "paper:1" to "paper:16".
    """
    instance, total = as_instance(instance), 0.0
    for order in instance.book:
        shop = order_alone(instance, order)
        least = least_charge(shop, FLOW_TIME, SECONDS_FOR_FLOW_TIME / len(instance.book))
        in_transfer = order.parts * formulation_of(shop).stations.transfer_time.sum()
        total += order.weight * (least + in_transfer)
    return float(total) * (1 - MARGIN)


def lead_time_bound(instance: Source) -> float:
    """A number such that no schedule meets an earlier due date, with any number of batches.

    Args:
        instance: A shop of one order: an `Instance`, a file's path, or "paper:1" to "paper:16".
    """
    instance = as_instance(instance)
    if len(instance.book) > 1:
        raise InputError("orders: a lead time is that of one order, and this book has several")
    return earliest_finish(instance, instance.book[0])


def earliest_finish(instance: Instance, order: Order) -> float:
    """A time before which no schedule has `order` done, even with the line to itself."""
    shop = order_alone(instance, order)
    stations = formulation_of(shop).stations
    least = least_charge(shop, LEAD_TIME, SECONDS_FOR_LEAD_TIME) + stations.transfer_time.sum()
    first_start = max(stations.earliest_start[0, 0], order.release_date)
    return float(max(first_start + least, stations.earliest_start.max())) * (1 - MARGIN)


def order_alone(instance: Instance, order: Order) -> Instance:
    """A shop of `order` alone, in which no batch takes longer than it does in `instance`.

    It never closes, and has no bundles. If other orders share the item, its operators start as if
    they had made all of those too, and forget nothing. docs/bound.md says why that is needed.
    """
    same_item = sum(other.parts for other in instance.book if other.item == order.item)
    other_parts = same_item - order.parts
    machines = []
    for machine in instance.machines:
        own = {name: for_item(value, order.item) for name, value in machine}
        if other_parts:
            own["experience"] += other_parts / own["operators"]
            own["forgetting_time"] = None
        machines.append(machine.model_copy(update=own))
    fields = {name: for_item(getattr(instance, name), order.item) for name in BY_ITEM_KEYS}
    fields |= {"parts": order.parts, "due_date": order.due_date, "machines": tuple(machines)}
    return instance.model_copy(
        update=fields | {"orders": (), "bundle": None, "forget_when_closed": False}
    )
