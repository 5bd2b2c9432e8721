"""Put fitted values into a shop: which machine gets them, in what unit, and what must go."""

from pathlib import Path
from typing import Any

from ...data import InputError
from ...data.by_item import ALL, ByItem, for_item
from ...data.changes import Changes
from ...data.copying import Original, open_shop, require_shop_file, write_copy
from ...data.errors import warn
from ...data.instance import SUSPECT_LEARNING
from ...data.readings import Timings, plain_item, plain_name
from ...data.tables import Choices
from ...data.units import Time, convert
from ...data.validation import nearest
from .result import VALUES, Fit, MachineFit, figure

FAR = 10  # a unit time that changes by this factor is more likely in another unit


def write_shop(fit: Fit, source: str | Path, target: Path, column: Choices | None) -> list[str]:
    require_shop_file(target, source, fit.timings.path)
    shop = open_shop(source, column)
    matched = _matched(fit, shop)
    scale = _scale(fit.timings, shop)
    as_rates = _written_as_rates(matched, shop)
    machines = {
        (place, item): _values(fitted, shop, place, item, scale, place in as_rates)
        for (place, item), fitted in matched.items()
    }
    settings: dict[str, Any] = {"formulation": "physical"}
    forgets = any(fitted.forgetting_time for fitted in matched.values())
    if forgets and shop.instance.calendar and not shop.instance.forget_when_closed:
        settings["forget_when_closed"] = True
    write_copy(shop, Changes(settings, machines), target)
    if "forget_when_closed" in settings:
        warn(
            f"{target}: forget_when_closed is set, since a fitted forgetting_time is clock time, "
            "nights included. So is that of every other machine in the copy."
        )
    if shop.instance.formulation != "physical":
        warn(
            f"{target}: formulation is now physical, not {shop.instance.formulation}, since that "
            "is the curve that was fitted. This holds for all its machines."
        )
    if shop.instance.deterioration:
        warn(
            f"{target}: deterioration = {shop.instance.deterioration:g} comes on top of the "
            "fitted times. If the readings include it already, set it to 0."
        )
    return [shop.instance.machines[place].name for place in sorted({p for p, _ in matched})]


def _matched(fit: Fit, shop: Original) -> dict[tuple[int, str], MachineFit]:
    """Each fit, by the place of its machine and by its item, as the shop spells that."""
    items = {plain_item(item): item for item in shop.items}
    matched: dict[tuple[int, str], MachineFit] = {}
    strangers = []
    for place, fitted in _by_machine(fit, shop):
        if not (fitted.item and items):
            item = _item_meant(fit, shop, place)
        elif plain_item(fitted.item) in items:
            item = items[plain_item(fitted.item)]
        else:
            strangers.append(fitted.item)
            continue
        if matched.setdefault((place, item), fitted) is not fitted:
            raise InputError(
                f"{shop.source}: has no items, and {fit.timings.path} has several for "
                f"{fitted.name}; give the shop orders that name them, or time one item"
            )
    for item in dict.fromkeys(strangers):
        lack = f"{shop.source}: has no item called {item!r}"
        if not matched:
            raise InputError(f"{lack}; use {', '.join(shop.items):.200}")
        warn(f"{lack}, so its fit is left out.")
    return matched


def _item_meant(fit: Fit, shop: Original, place: int) -> str:
    """That of readings which name none: all, unless the machine's values differ by item."""
    machine = shop.instance.machines[place]
    if not any(isinstance(getattr(machine, key), ByItem) for key in VALUES):
        return ALL
    ordered = {order.item for order in shop.instance.book}
    if len(ordered) > 1:
        raise InputError(
            f"{shop.source}: {machine.name} has values by item; give {fit.timings.path} a column "
            f"item with the shop's names: {', '.join(shop.items):.200}"
        )
    return ordered.pop()


def _by_machine(fit: Fit, shop: Original) -> list[tuple[int, MachineFit]]:
    """Each fit, with the place of the machine that has its name."""
    names = [plain_name(machine.name) for machine in shop.instance.machines]
    if not fit.timings.named and len(names) == 1:
        return [(0, fitted) for fitted in fit.machines]
    matched, strangers = [], []
    for fitted in fit.machines:
        name = plain_name(fitted.name)
        if names.count(name) > 1:
            raise InputError(f"{shop.source}: several machines are called {fitted.name!r}")
        if name in names:
            matched.append((names.index(name), fitted))
        elif fitted.name not in strangers:
            strangers.append(fitted.name)
    if not matched:
        theirs = ", ".join(machine.name for machine in shop.instance.machines)
        raise InputError(
            f"{shop.source}: has no machine called {' or '.join(map(repr, strangers)):.200}; give "
            f"{fit.timings.path} a column machine with the shop's names: {theirs:.200}"
        )
    for name in strangers:
        guess = nearest(name, [machine.name for machine in shop.instance.machines])
        advice = f" Did you mean {guess!r}?" if guess else ""
        warn(f"{shop.source}: has no machine called {name!r}, so its fit is left out.{advice}")
    return matched


def _scale(timings: Timings, shop: Original) -> float:
    """One unit of the readings, in the shop's unit."""
    if not timings.unit:
        if shop.unit:
            warn(
                f"{timings.path}: states no unit, so that of the shop is taken: {shop.unit}. "
                "If that is wrong, state it in the heading, as in 'time (s)'."
            )
        return 1.0
    if not shop.unit:
        raise InputError(
            f"{shop.source}: states no unit, so times in {timings.unit} cannot be put into it; "
            "give it a time_unit: s, min or h"
        )
    try:
        return convert(Time(1, timings.unit), shop.unit)
    except ValueError as error:
        raise InputError(f"{shop.source}: {error}") from None


def _written_as_rates(matched: dict[tuple[int, str], MachineFit], shop: Original) -> set[int]:
    """The machines that get a `learning_rate`: as a gradient, a steep one looks like a mistake."""
    stated = shop.file.fields["machines"]
    shop_has_rates = any("learning_rate" in machine for machine in stated)
    return {
        place
        for (place, item), fitted in matched.items()
        if shop_has_rates or fitted.curve.learning >= SUSPECT_LEARNING
        if item == ALL or "learning" not in stated[place]  # or the other items have gradients
    }


def _values(
    fitted: MachineFit, shop: Original, place: int, item: str, scale: float, as_rate: bool
) -> dict[str, Any]:
    """The keys to write for one machine and item, with None for those to take away."""

    def time(value: float | None) -> float | None:
        if value is None:
            return None
        return Time(_rounded(value * scale), shop.unit) if shop.unit else _rounded(value * scale)

    machine = shop.instance.machines[place]
    old = {key: for_item(getattr(machine, key), item) for key in VALUES}
    where = f"{shop.source}: {machine.name}" + f", {item}" * (item != ALL)
    learning = _rounded(fitted.curve.learning)  # 0 where it is undetermined
    values = {
        "unit_time": time(fitted.unit_time),
        "learning": None if as_rate else learning,
        "learning_rate": f"{100 * 2**-fitted.curve.learning:.6g}%"
        if as_rate and learning
        else None,
        "fastest_time": time(fitted.fastest_time),
        "forgetting_time": time(fitted.forgetting_time),
        "experience": _rounded(fitted.experience),
    }
    if not 1 / FAR < fitted.unit_time * scale / old["unit_time"] < FAR:
        change = f"{figure(old['unit_time'])} to {figure(fitted.unit_time * scale, shop.unit)}"
        warn(f"{where}: unit_time goes from {change}; check the units of both files.")
    if old["learning"] and fitted.learning is None:
        warn(
            f"{where}: its learning is left out of the copy. The readings cannot tell it, and "
            "unit_time is now the operator's present pace."
        )
    if old["fastest_time"] and not fitted.fastest_time:
        warn(
            f"{where}: fastest_time = {figure(old['fastest_time'], shop.unit)} is left out of the "
            "copy, since the other values are fitted to a curve with no floor."
        )
    if old["forgetting_time"] and not fitted.forgetting_time:
        stated = f"{where}: forgetting_time = {figure(old['forgetting_time'], shop.unit)}"
        if _could_forget_in(old["forgetting_time"], fitted, scale):
            del values["forgetting_time"]
            if fitted.learning:  # or it has no effect
                warn(f"{stated} is kept, though the readings cannot confirm it.")
        else:
            warn(f"{stated} is left out of the copy, since the readings contradict it.")
    return values


def _could_forget_in(stated: float, fitted: MachineFit, scale: float) -> bool:
    low, high = fitted.intervals["forgetting_time"] or (0, None)
    return low <= stated / scale <= (high or float("inf"))


def _rounded(value: float) -> float:
    rounded = float(f"{value:.6g}")
    return int(rounded) if rounded.is_integer() else rounded
