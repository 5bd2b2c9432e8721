"""The sets and parameters of Model 1.

Each parameter has a form by batch or by order, such as `m.s_of[j, i]` or `m.d_of[o]`. The paper's
own symbol, `m.s[j]` or `m.d`, exists wherever all batches share the value.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import pyomo.environ as pyo

from ...data import Instance
from ...data.by_item import for_item
from .declare import Model

if TYPE_CHECKING:
    from ..formulations import Formulation

SMOOTHING = 1e-4
# With no set-up a break can be 0, where (24) has no f. So the paper's (23) and (24) lengthen the
# breaks of such a machine to this many unit times. The length cancels between them: α stays exact.
SHORTEST_BREAK = 1e-2


class Symbol(NamedTuple):
    """A parameter of the machines: its name in the model, its key in a file, and its meaning."""

    name: str
    key: str
    meaning: str


PAPER_SYMBOLS = (
    Symbol("s", "setup", "Set-up time of a batch."),
    Symbol("t", "unit_time", "Time of a part before any effect."),
    Symbol("ell", "learning", "ℓ, the learning gradient."),
)
PHYSICAL_SYMBOLS = (
    Symbol("D", "forgetting_time", "The break after which all experience is lost."),
    Symbol("t_fastest", "fastest_time", "t∞, the time of a part that no learning removes."),
    Symbol("experience", "experience", "Parts that the operator has already made."),
)
LINE_SYMBOLS = (  # components only where a shop uses them
    Symbol("crew", "operators", "c, the operators who share a batch."),
    Symbol("transfer", "transfer_time", "τ, the time to bring a batch on from the machine."),
)


def declare_sets(m: Model, formulation: "Formulation") -> None:
    instance, (k, n) = formulation.instance, formulation.forgets.shape
    forgetful = [j for j, row in enumerate(formulation.forgets, 1) if row.any()]
    previous = {i: p + 1 for i, p in enumerate(formulation.previous.tolist(), 1) if p >= 0}
    m.machines = _range(1, k, doc="Machines j = 1 … k, in routing order.")
    m.upstream_machines = _range(1, k - 1, doc="Machines j < k.")
    m.downstream_machines = _range(2, k, doc="Machines j > 1.")
    m.forgetting_machines = pyo.Set(
        initialize=forgetful, dimen=1, doc="Machines whose operator forgets."
    )
    m.batches = _range(1, n, doc="Batches i = 1 … N, counted backward from the due date.")
    m.batches_after_first = _range(2, n, doc="Batches i > 1.")
    m.batches_after_break = pyo.Set(
        initialize=list(previous),
        dimen=1,
        doc="Batches that follow a break: all but an item's first.",
    )

    book = instance.book
    orders = dict(enumerate((book[place] for place in formulation.sequence), 1))
    batches_of: dict[str, list[int]] = {order.name: [] for order in book}
    for i, order in orders.items():
        batches_of[order.name].append(i)
    items = list(dict.fromkeys(order.item for order in book))
    if instance.orders:
        m.orders = pyo.Set(initialize=list(batches_of), doc="Orders o, by name.")
        m.ordered_items = pyo.Set(initialize=items, doc="The items that the orders name.")
        m.batches_of = pyo.Set(m.orders, initialize=batches_of, doc="The batches of an order.")
    else:
        m._unlisted |= {
            "orders": list(batches_of),
            "ordered_items": items,
            "batches_of": batches_of,
        }
    names = {i: order.name for i, order in orders.items()}
    _declare(m, instance, "order_of", [m.batches], names, "o(i), the order of a batch.")
    item_of = {i: order.item for i, order in orders.items()}
    _declare(m, instance, "item_of", [m.batches], item_of, "The item of a batch.")
    meaning = "The batch of the same item that is made before: i + 1, if there is one item."
    _declare(m, instance, "previous", [m.batches_after_break], previous, meaning)


def _range(first: int, last: int, doc: str) -> pyo.Set:
    """As a RangeSet, but several times as quick to go through."""
    return pyo.Set(initialize=range(first, last + 1), dimen=1, doc=doc)


def declare_parameters(m: Model, formulation: "Formulation") -> None:
    instance = formulation.instance
    m.k = pyo.Param(initialize=len(m.machines), doc="Number of machines.")
    m.N = pyo.Param(initialize=len(m.batches), doc="Number of batches.")
    _declare_by_order(m, instance)
    physical_symbols = () if formulation.breaks_cancel else PHYSICAL_SYMBOLS
    for symbol in (*PAPER_SYMBOLS, *physical_symbols, *LINE_SYMBOLS):
        _declare_by_machine(m, instance, symbol)
    if formulation.breaks_cancel:
        m.break_offset = pyo.Param(
            m.machines,
            initialize={j: max(0.0, SHORTEST_BREAK * m.t[j] - m.s[j]) for j in m.machines},
            mutable=True,
            doc="Added to I in (23) and (24), to keep f finite on a machine with no set-up.",
        )
    m.smoothing = pyo.Param(initialize=SMOOTHING, mutable=True, doc="ε of the smooth max in (23).")


def _declare_by_order(m: Model, instance: Instance) -> None:
    book = instance.book
    limits = [instance.limits(order) for order in book]
    rates = [for_item(instance.deterioration, order.item) for order in book]

    def declare(name: str, values: Iterable[Any], meaning: str, is_listed: bool = True) -> None:
        by_order = {order.name: value for order, value in zip(book, values, strict=True)}
        _declare(m, instance, f"{name}_of", [m.orders], by_order, meaning)
        if len(shared := set(by_order.values())) > 1:
            m._ambiguous[name] = f"m.{name} differs from order to order; use m.{name}_of[o]"
        elif is_listed:
            m.add_component(name, pyo.Param(initialize=shared.pop(), doc=meaning))

    declare("n", (order.parts for order in book), "Number of parts.")
    declare("d", (order.due_date for order in book), "Due date.")
    declare("delta", rates, "δ, the deterioration rate.")
    declare("min_batch", (own.smallest for own in limits), "Smallest batch.")
    declare(
        "max_batch", (own.largest for own in limits), "Largest batch.", bool(instance.max_batch)
    )
    declare("bundle", (own.step for own in limits), "Parts in a bundle.", bool(instance.bundle))
    declare("release", (order.release_date for order in book), "r, when material arrives.", False)
    declare("weight", (order.weight for order in book), "w, the cost of holding a part.", False)


def _declare_by_machine(m: Model, instance: Instance, symbol: Symbol) -> None:
    by_batch: dict[tuple[int, int], float | None] = {}
    shared, differing = {}, set()
    items = list(m.item_of.items())
    for j, machine in enumerate(instance.machines, 1):
        given = getattr(machine, symbol.key)
        by_item = {item: for_item(given, item) for item in m.ordered_items}
        by_batch |= {(j, i): by_item[item] for i, item in items}
        if len(values := set(by_item.values())) > 1:
            differing.add(j)
        elif (value := values.pop()) is not None:
            shared[j] = value
    _declare(m, instance, f"{symbol.name}_of", [m.machines, m.batches], by_batch, symbol.meaning)

    def refuse(m: Model, j: int) -> float:
        cause = "differs from item to item" if j in differing else "has no value"
        raise ValueError(f"m.{symbol.name}[{j}] {cause}; use m.{symbol.name}_of[{j}, i]")

    is_used = any(symbol.key in machine.model_fields_set for machine in instance.machines)
    if symbol in LINE_SYMBOLS and not is_used:
        m._unlisted[symbol.name] = shared
    else:
        default = {"default": refuse} if differing else {}
        parameter = pyo.Param(m.machines, initialize=shared, doc=symbol.meaning, **default)
        m.add_component(symbol.name, parameter)


def _declare(
    m: Model, instance: Instance, name: str, index: list[Any], values: dict[Any, Any], meaning: str
) -> None:
    """A parameter that is a component only if the shop has an order book."""
    if instance.orders:
        m.add_component(name, pyo.Param(*index, initialize=values, within=pyo.Any, doc=meaning))
    else:
        m._unlisted[name] = values
