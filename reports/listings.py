"""Listings for the terminal: a model's components, the solvers, and an export."""

from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet

from ..model.editing.edits import Edit
from ..model.editing.kinds import in_disjunct
from ..model.editing.residuals import equation_of
from ..model.editing.rewriting.written import Written
from ..model.equations.declare import Model
from ..solvers import Export
from ..solvers.backends.registry import available_solvers
from .terminal import narrow_console, print_facts, print_warnings, table
from .wording import headline


def print_components(model: Model, formulation: str, edit: Edit) -> None:
    """List the model as it was written, and not the rows that stand for an edit's choices."""
    console, written = narrow_console(), edit.written or Written(model)
    console.print(f"Model 1, {formulation}, with N = {len(model.batches)}", style="bold")

    def listed(kinds: list[Any]) -> list[Any]:
        return [c for c in model.component_objects(kinds) if written.origin(c) is c]

    counts = ComponentMap(
        (family, sum(entry.active for entry in family.values()))
        for family in listed([pyo.Objective, pyo.Constraint])
    )
    for source in ComponentSet(written.origin(part) for part, _ in written.rules + written.limits):
        if source.ctype not in (pyo.Var, pyo.Objective) and not in_disjunct(source):
            counts[source.parent_component()] = counts.get(source.parent_component(), 0) + 1
    equations = []
    for family, count in counts.items():
        equation, meaning = equation_of(family)
        rows = "off" if len(family) and not count else str(count)
        equations.append((equation or "edit", family.name, rows, meaning))
    console.print()
    console.print(
        table(
            ["Eq.", "Component", "Rows", "Meaning"],
            sorted(equations, key=lambda row: row[0]),
            left=4,
        )
    )
    kinds = {"Variable": [pyo.Var], "Parameter": [pyo.Param], "Set": [pyo.RangeSet, pyo.Set]}
    for heading, kind in kinds.items():
        found = [(c.name, str(len(c)), c.doc or "") for c in listed(kind)]
        console.print()
        console.print(table([heading, "Size", "Meaning"], found, left=3))


def print_solvers() -> None:
    rows = [
        (
            row["name"],
            row["kind"],
            f"not found; {row['advice']}" if row["advice"] else f"{row['version']} {row['place']}",
        )
        for row in available_solvers()
    ]
    console = narrow_console()
    console.print(table(["Solver", "Kind", "Version, or how to get it"], rows, left=3))
    console.print("\nAny other Pyomo solver goes by its name. BARON has never been run.")


def print_export(done: Export) -> None:
    console = narrow_console()
    lines = [("Solve", headline(done.result))]
    if done.files:
        lines.append(("Wrote", ", ".join(map(str, done.files))))
    print_facts(console, [*lines, ("Model", done.meaning)])
    print_warnings(console, done.result.warnings)
