"""The moves of the local search, over sizes and sequence.

A move changes the first `count` entries of `batches` in place, and returns their new count, or 0 if
it does not apply. It need not mind the parts of an order or the limits on sizes: `repair` follows
every move. To add one, write it here and give it a share in `make_a_move`.
"""

import numpy as np
from numpy.random import Generator

from ...model.compiled import compilable
from ...model.parameters import Shop
from ...model.starts import SLACK

LEAST_CHANGE = 2e-3  # of a size. Changes are spread evenly in their logarithm, from this to 1.
LEAST_TILT = 0.02  # likewise, for a change of many sizes at once
END_SHARE = 0.4  # of the moves of one order, which favour its ends: in between, sizes vary little
SIZE_SHARE = 0.55  # of the moves that change sizes, where there is a sequence to change as well
TALLY = np.dtype([("held", float), ("room", float), ("made", float)])  # by order, for `repair`
MOST_REPAIRS = 6  # rounds of scaling, each of which can take more sizes to a limit


@compilable
def make_a_move(
    shop: Shop, batches: np.recarray, count: int, tally: np.recarray, rng: Generator
) -> int:
    """One random move, repaired."""
    i, draw = _pick(count, rng), rng.random()
    if len(shop.orders) == 1 and rng.random() < END_SHARE:
        i = _distance(count, rng) - 1
        i = i if rng.random() < 0.5 else count - 1 - i
    order = shop.orders[batches[i].order]
    can_be_split = order.parts >= 2 * order.smallest
    if len(shop.orders) > 1 and not (can_be_split and rng.random() < SIZE_SHARE):
        if draw < 0.55:
            count = move_run(batches, count, i, rng)
        elif draw < 0.85:
            count = swap_batches(batches, count, i, rng)
        else:
            count = move_order(batches, count, i, rng)
    elif draw < 0.42:
        count = shift_parts(batches, count, i, order.step, rng)
    elif draw < 0.62:
        count = tilt_sizes(batches, count, i, rng)
    elif draw < 0.78:
        count = add_batch(batches, count, i, rng)
    elif draw < 0.94:
        count = dissolve_batch(batches, count, i, rng)
    else:
        count = swap_batches(batches, count, i, rng)
    return count if count and repair(shop, batches, count, tally) else 0


@compilable
def shift_parts(batches: np.recarray, count: int, i: int, step: float, rng: Generator) -> int:
    """Move parts from batch i, or from a run around it, to other batches of its order."""
    other = _fellow(batches, count, i, rng)
    parts = batches[i].parts * _log_uniform(LEAST_CHANGE, rng)
    if step:
        parts = step * np.ceil(parts / step)
    length = _run_length(count, rng)
    if rng.random() < 0.5:
        parts *= length  # so much from each, and not from all together
    _share_among_run(batches, count, i, length, -parts)
    _share_among_run(batches, count, other, _run_length(count, rng), parts)
    return count if other != i else 0


@compilable
def tilt_sizes(batches: np.recarray, count: int, i: int, rng: Generator) -> int:
    """Put a smooth hump or dent around batch i into the sizes of its order."""
    width, height = _distance(count, rng), _sign(rng) * _log_uniform(LEAST_TILT, rng) / 2
    for other in range(count):
        if batches[other].order == batches[i].order:
            batches[other].parts *= 1 + height / (1 + ((other - i) / width) ** 2)
    return count


@compilable
def add_batch(batches: np.recarray, count: int, i: int, rng: Generator) -> int:
    """Split batch i, or put a near twin beside it with parts from other batches of its order."""
    if count == len(batches):
        return 0
    new, place = batches[count], i + _pick(2, rng)
    new.order = batches[i].order
    if rng.random() < 0.5:
        new.parts = batches[i].parts * _log_uniform(LEAST_TILT, rng) / 2
        batches[i].parts -= new.parts
        if rng.random() < 0.4:
            place = min(max(i + _sign(rng) * _distance(2 * count, rng), 0), count)
    else:
        new.parts = batches[i].parts * (1 - _log_uniform(LEAST_TILT, rng) / 2)
        giver = _fellow(batches, count, i, rng)
        _share_among_run(batches, count, giver, 1 + _pick(count, rng), -new.parts)
    _rotate(batches, place, count, count + 1)
    return count + 1


@compilable
def dissolve_batch(batches: np.recarray, count: int, i: int, rng: Generator) -> int:
    """Merge batch i into another of its order, or share it among a run of them."""
    other = _fellow(batches, count, i, rng)
    if other == i:
        return 0
    parts, batches[i].parts = batches[i].parts, 0.0
    _share_among_run(
        batches, count, other, 1 if rng.random() < 0.5 else 1 + _pick(count, rng), parts
    )
    _rotate(batches, i, i + 1, count)
    return count - 1


@compilable
def swap_batches(batches: np.recarray, count: int, i: int, rng: Generator) -> int:
    """Exchange batch i with another, most likely a near one."""
    other = i + _sign(rng) * _distance(count, rng)
    if not 0 <= other < count:
        return 0
    _swap(batches, i, other)
    return count


@compilable
def move_run(batches: np.recarray, count: int, i: int, rng: Generator) -> int:
    """Move batch i, and perhaps some after it, to another place in the sequence."""
    end = i + _run_length(count // 2, rng)
    distance = _distance(count, rng)
    if end > count:
        return 0
    if rng.random() < 0.5:
        _rotate(batches, max(i - distance, 0), i, end)
    else:
        _rotate(batches, i, end, min(end + distance, count))
    return count


@compilable
def move_order(batches: np.recarray, count: int, i: int, rng: Generator) -> int:
    """Gather all batches of i's order at another place in the sequence."""
    order = batches[i].order
    place = min(max(i + _sign(rng) * _distance(count, rng), 0), count)
    begin = end = place  # of those gathered so far
    for other in range(place - 1, -1, -1):
        if batches[other].order == order:
            _rotate(batches, other, other + 1, begin)
            begin -= 1
    for other in range(place, count):
        if batches[other].order == order:
            _rotate(batches, end, other, other + 1)
            end += 1
    return count


@compilable
def repair(shop: Shop, batches: np.recarray, count: int, tally: np.recarray) -> bool:
    """Scale each order's sizes to its parts, within their limits, and round them if they are whole.

    Return whether that could be done.
    """
    for _ in range(MOST_REPAIRS):
        _clip(shop, batches, count, tally)
        if not _share_out(shop, batches, count, tally):
            _round(shop, batches, count, tally)
            return not _clip(shop, batches, count, tally)
    return False


@compilable
def _clip(shop: Shop, batches: np.recarray, count: int, tally: np.recarray) -> bool:
    """Hold each size to its limits, and add them up by order. Return whether any changed."""
    has_changed = False
    for order in range(len(tally)):
        tally[order].held = tally[order].room = tally[order].made = 0.0
    for i in range(count):
        batch, order = batches[i], shop.orders[batches[i].order]
        parts = min(max(batch.parts, order.smallest), order.largest)
        has_changed |= parts != batch.parts
        batch.parts = parts
        tally[batch.order].held += parts
    return has_changed


@compilable
def _share_out(shop: Shop, batches: np.recarray, count: int, tally: np.recarray) -> bool:
    """Share what an order lacks among its batches that have room. Return whether any lacked."""
    for i in range(count):
        if _has_room(shop, batches[i], tally):
            tally[batches[i].order].room += batches[i].parts
    is_lacking = False
    for i in range(count):
        batch, own = batches[i], tally[batches[i].order]
        lacking = shop.orders[batch.order].parts - own.held
        if abs(lacking) > SLACK * own.held:
            is_lacking = True
            if _has_room(shop, batch, tally):
                batch.parts += lacking * batch.parts / own.room
    return is_lacking


@compilable
def _has_room(shop: Shop, batch: np.record, tally: np.recarray) -> bool:
    order = shop.orders[batch.order]
    must_grow = tally[batch.order].held < order.parts
    return batch.parts < order.largest if must_grow else batch.parts > order.smallest


@compilable
def _round(shop: Shop, batches: np.recarray, count: int, tally: np.recarray) -> None:
    """Round each order's running total to whole steps. Its last batch takes the odd parts."""
    for i in range(count - 1, -1, -1):
        batch, order, own = batches[i], shop.orders[batches[i].order], tally[batches[i].order]
        if order.step:
            before = order.step * np.floor(own.made / order.step + 0.5)
            own.made += batch.parts
            after = order.step * np.floor(own.made / order.step + 0.5)
            is_last = own.made > order.parts - 0.5
            batch.parts = (order.parts if is_last else after) - before


@compilable
def _share_among_run(batches: np.recarray, count: int, i: int, length: int, parts: float) -> None:
    """Add `parts` to the batches of i's order among the `length` around it, by their sizes."""
    begin, end = max(i - length // 2, 0), min(i + (length + 1) // 2, count)
    held = 0.0
    for other in range(begin, end):
        if batches[other].order == batches[i].order:
            held += batches[other].parts
    if held == 0:
        return
    for other in range(begin, end):
        if batches[other].order == batches[i].order:
            batches[other].parts *= 1 + parts / held


@compilable
def _run_length(count: int, rng: Generator) -> int:
    return 1 if rng.random() < 0.6 else _distance(count, rng)


@compilable
def _fellow(batches: np.recarray, count: int, i: int, rng: Generator) -> int:
    """Another batch of i's order, most likely a near one; or i, if there is none."""
    direction, distance = _sign(rng), _distance(count, rng)
    for heading in (direction, -direction):
        found, other = i, i + heading
        while 0 <= other < count and (found == i or abs(other - i) <= distance):
            if batches[other].order == batches[i].order:
                found = other
            other += heading
        if found != i:
            return found
    return i


@compilable
def _rotate(batches: np.recarray, begin: int, middle: int, end: int) -> None:
    """Exchange the run from `begin` to `middle` with that from `middle` to `end`."""
    for low, high in ((begin, middle), (middle, end), (begin, end)):  # three reversals do that
        for offset in range((high - low) // 2):
            _swap(batches, low + offset, high - 1 - offset)


@compilable
def _swap(batches: np.recarray, i: int, other: int) -> None:
    one, two = batches[i], batches[other]
    one.order, two.order = two.order, one.order
    one.parts, two.parts = two.parts, one.parts


@compilable
def _pick(count: int, rng: Generator) -> int:
    return int(count * rng.random())


@compilable
def _sign(rng: Generator) -> int:
    return 1 if rng.random() < 0.5 else -1


@compilable
def _distance(most: int, rng: Generator) -> int:
    """From 1 to `most`, with each order of magnitude equally likely."""
    return int(1 / _log_uniform(1 / (most + 1), rng))


@compilable
def _log_uniform(least: float, rng: Generator) -> float:
    return least ** rng.random()
