"""The active model as LaTeX, made from its Pyomo expressions.

tracing.py builds the model with parameters that keep their names, and families.py reads its rows.
generalising.py and indices.py find the statements that say those rows. printing.py and layout.py
set each statement, and sections.py and document.py put the pages together.
"""

import math
from collections.abc import Iterable, Sequence

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from ...data import InputError
from ...data.instance import require_batches
from ...data.sources import Source, as_instance
from ..build import model_around
from ..closures import Placement, placements
from ..editing.edits import apply_edit
from ..editing.extension import Edits, Extension, bind
from ..editing.original import Original
from ..editing.parameters import Values
from ..editing.residuals import value_of
from ..equations.declare import Model
from ..equations.maximum import Forgetting
from ..schedule import Schedule
from ..simulation import simulate
from ..starts import first_plan, sequence_named
from .document import LatexModel
from .families import Reader
from .sections import sections
from .symbols import OF_THE_EDIT, Symbols
from .tracing import TracedModel, traced
from .tree import symbol

__all__ = ["model_latex"]

_BOUNDS = "The wide bounds that the paper's variables have for a solver's sake are left out."
_UNTRACED = "The edit needs its parameters as plain numbers, so they stand here by their values."


def model_latex(
    instance: Source,
    batches: int | None = None,
    *,
    sequence: Sequence[str] | None = None,
    forgetting: Forgetting = "smooth",
    extend: Edits | None = None,
    parameters: Values | None = None,
) -> LatexModel:
    """The model as mathematics, with no solve. A notebook displays it, and `str` gives its LaTeX.

    Args:
        instance: An `Instance`, the path of a file, or "paper:1" to "paper:16".
        batches: The N whose rows are read. With under 3, some families have no rows.
        sequence: In place of `batches`, the name of each batch's order, as they are made.
        forgetting: The form of the max(0, …) in (23): "smooth" or "big-m".
        extend: An edit, as for `solve`.
        parameters: Values for the arguments that `extend` takes after the model.
    """
    instance, edit = as_instance(instance), bind(extend, parameters)
    if sequence is None:
        require_batches(instance, batches, edited=edit is not None)
    given = sequence_named(instance, sequence, batches)
    start = simulate(instance, first_plan(instance, batches, given))
    return typeset(start, forgetting, edit, placements(start))


def typeset(
    start: Schedule, forgetting: Forgetting, edit: Extension | None, closures: Iterable[Placement]
) -> LatexModel:
    """The model that `model_around` builds, under an edit as it was written."""
    closures = list(closures)
    arguments = edit.defaults | edit.given if edit else {}

    def written(kind: type[Model], extend: Extension | None) -> Original:
        original = Original(model_around(start, forgetting, closures, kind))
        if extend:
            with LoggingIntercept(module="pyomo"):  # which has had its say on the solvable model
                extend(original.m)
        return original

    solvable = model_around(start, forgetting, closures)
    apply_edit(solvable, edit)  # which refuses whatever a solve would
    plain, notes = written(Model, edit), [_BOUNDS]
    named = {name: traced(v, symbol(OF_THE_EDIT + name)) for name, v in arguments.items()}
    try:
        original = written(TracedModel, edit and Extension(edit.edits, named))
    except InputError:
        original = plain
    if original is plain or not _have_the_same_rows(original.m, plain.m):
        original, notes = plain, [*notes, _UNTRACED]
    symbols = Symbols(original.m, set(original.components), arguments)
    if "break_offset" in original.components:  # which `apply_edit` clears with (24)
        original.m.break_offset.store_values(solvable.break_offset.extract_values())
    if start.instance.orders:
        notes.append(
            "It holds for the batch sequence under Data. A time by machine and batch is that of "
            "the batch's item, as the shop gives it."
        )
    if closures:
        notes.append("The closed hours are held where this plan has them.")
    return LatexModel(sections(Reader(symbols, original), start.formulation, notes))


def _have_the_same_rows(one: Model, other: Model) -> bool:
    """By their names, and by the values of their sides at the starting point."""

    def sides(m: Model) -> dict[tuple[str, int], float]:
        rows = m.component_data_objects(pyo.Constraint, active=True)
        found = {(r.name, at): side for r in rows for at, side in enumerate(r.expr.args)}
        found |= {(o.name, 0): o.expr for o in m.component_data_objects(pyo.Objective, active=True)}
        return {key: value_of(side) or 0.0 for key, side in found.items()}

    ours, theirs = sides(one), sides(other)
    return ours.keys() == theirs.keys() and all(
        math.isclose(ours[key], theirs[key], abs_tol=1e-9) for key in ours
    )
