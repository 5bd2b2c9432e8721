"""Listings for the terminal: a model's components, the solvers, and an export."""

import pyomo.environ as pyo

from ..model.editing.residuals import equation_of
from ..model.equations.declare import Model
from ..solvers import Export
from ..solvers.backends.registry import available_solvers
from .terminal import narrow_console, print_facts, print_warnings, table
from .wording import headline


def print_components(model: Model, formulation: str) -> None:
    console = narrow_console()
    console.print(f"Model 1, {formulation}, with N = {len(model.batches)}", style="bold")
    equations = []
    for component in model.component_objects((pyo.Objective, pyo.Constraint)):
        equation, meaning = equation_of(component)
        active = sum(entry.active for entry in component.values())
        rows = "off" if len(component) and not active else str(active)
        equations.append((equation or "edit", component.name, rows, meaning))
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
        found = [(c.name, str(len(c)), c.doc or "") for c in model.component_objects(kind)]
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
    console.print("\nAny other Pyomo solver goes by its name. Couenne and BARON are untested.")


def print_export(done: Export) -> None:
    console = narrow_console()
    lines = [("Solve", headline(done.result))]
    if done.files:
        lines.append(("Wrote", ", ".join(map(str, done.files))))
    print_facts(console, [*lines, ("Model", done.meaning)])
    print_warnings(console, done.result.warnings)
