"""Export a model for another solver."""

import io
import json
import textwrap
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from pyomo.opt import WriterFactory

from ...data import InputError, Instance
from ...data.files import replacing, require_writable, write_text
from ...data.sources import Source
from ...model.equations.declare import Model
from ...model.latex import typeset
from ...model.values import read_schedule
from ..backends.nl import plain_nl
from ..result import Result
from ..settings import Settings, configured
from ..solving import solve_with
from .labels import BARON, GAMS, LP, Labeler
from .lp import fit_for_lp, is_quadratic
from .reading import RECORD, Record, unsolved

# For each ending but .nl, the name of Pyomo's writer and what the format asks of labels.
_FORMATS = {".lp": ("lp", LP), ".gms": ("gams", GAMS), ".bar": ("bar", BARON)}
ENDINGS = (".nl", *_FORMATS, ".tex")
_NAME_FILES = (".row", ".col")


@dataclass(frozen=True)
class Export:
    """What `export` did.

    Args:
        files: The files written, if any.
        meaning: What they hold, in words, or why there are none.
        result: The solve that gave the model its batch sequence and its starting point.
    """

    files: tuple[Path, ...]
    meaning: str
    result: Result


def export(instance: Source, path: str | Path, *, names: bool = True, **keywords: object) -> Export:
    """Write the model of one batch sequence for another solver, or for a paper.

    It solves first: for the best sequence, unless that is given, and for the starting point.
    If a file needs a schedule and none is found, none is written.

    Args:
        instance: An `Instance`, the path of a file, or "paper:1" to "paper:16".
        path: The file. Its ending chooses the format: .nl, .lp, .gms, .bar or .tex.
        names: If false, an .nl gets no .row and .col, and loses those of an earlier export.
        keywords: Those of `solve`, such as `batches`, `sequence` and `extend`.
    """
    (instance, settings), path = configured(instance, keywords), Path(path)
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"{path}: a model is exported as {', '.join(ENDINGS)}")
    if not names and ending != ".nl":
        raise InputError(f"{path}: only an .nl has name files to leave out")
    require_writable(path)
    solved = solve_with(instance, settings)
    instance = solved.instance  # whose due date may be the earliest found
    model, result = solved.model, replace(solved, model=None)
    meaning = "The exact model, with the solved schedule as its starting point."
    if result.status == "interrupted":
        return Export((), "Nothing was written: the solve was interrupted.", result)
    if model is None:
        if settings.batches is None:
            wanted = "an N with --batches" if len(instance.book) == 1 else "a --sequence"
            return Export((), f"Nothing was written: no schedule was found. Name {wanted}.", result)
        model = unsolved(instance, settings).hand_out()
        meaning = "The exact model. No schedule was found, so it starts from a simulated one."
        if ending == ".lp" and not is_quadratic(model):
            reason = "there is no schedule to linearise about"
            return Export((), f"Nothing was written: {reason}.", result)
    if ending == ".tex":
        start, closures = read_schedule(model, instance), model._placements.values()
        write_text(path, str(typeset(start, settings.forgetting, settings.extend, closures)))
        meaning = f"A document for pdflatex, read from the rows for N = {len(model.batches)}."
        return Export((path,), meaning + _scope(model, instance), result)
    if ending == ".lp":
        meaning = fit_for_lp(model)
    meaning += _scope(model, instance)

    if ending != ".nl":
        texts = {path: _labelled_text(model, path, _header(model, instance, meaning))}
    else:
        texts = _nl_files(model, path, instance, settings)
        if names:
            meaning += " For Couenne, add --no-names: some builds abort on .row and .col."
        else:
            for name_file in map(path.with_suffix, _NAME_FILES):
                del texts[name_file]
                _remove(name_file)
    with ExitStack() as stack:  # all drafts first, so that the files change together
        for name, text in texts.items():
            stack.enter_context(replacing(name)).write_bytes(text.encode())
    return Export(tuple(texts), meaning, result)


def _scope(model: Model, instance: Instance) -> str:
    """What the search has chosen, beyond N, and the model takes as given."""
    held = ["this batch sequence"] if len(instance.book) > 1 else []
    if model._placements:
        held.append("this placement of the closed hours among the operations")
    return f" It holds for {' and '.join(held)} only." if held else ""


def _sequence(model: Model, instance: Instance) -> list[str] | None:
    """The order of each batch, as they are made."""
    return list(model.order_of.values())[::-1] if instance.orders else None


def _header(model: Model, instance: Instance, meaning: str) -> list[str]:
    lines = [f"flowbatch, Model 1 with N = {len(model.batches)}", *textwrap.wrap(meaning, 88)]
    if sequence := _sequence(model, instance):
        lines += textwrap.wrap(f"The orders of the batches, as made: {sequence!a}", 88)
    return lines


def _labelled_text(model: Model, path: Path, header: list[str]) -> str:
    writer, syntax = _FORMATS[path.suffix.lower()]
    stream, labeler = io.StringIO(), Labeler(syntax)
    try:
        if syntax is LP:
            WriterFactory(writer).write(model, stream, labeler=labeler)
        else:
            WriterFactory(writer)(model, stream, None, {"labeler": labeler})
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path.name}: this format cannot hold the model: {error}") from error
    body = stream.getvalue()
    if syntax is LP:
        body = body.replace(" ^ 2", "^2")  # SCIP reads no spaces there
    return "".join(f"{syntax.comment} {line}\n" for line in header) + labeler.legend() + body


def _nl_files(model: Model, path: Path, instance: Instance, settings: Settings) -> dict[Path, str]:
    nl = plain_nl(model)
    record = Record(
        instance=instance,
        batches=len(model.batches),
        sequence=_sequence(model, instance),
        closures=list(model._placements.values()),
        forgetting=settings.forgetting,
        edited=settings.extend is not None,
        edit_digest=getattr(settings.extend, "digest", None),
        parameters=settings.parameters_in_force,
        columns=[variable.name for variable in nl.variables],
        rows=[row.name for row in nl.constraints],
    )
    unused = {name for name in ("sequence", "closures") if not getattr(record, name)}
    return {
        path: nl.text,
        path.with_suffix(".row"): nl.row_names,
        path.with_suffix(".col"): nl.column_names,
        path.with_suffix(RECORD): json.dumps(record.model_dump(mode="json", exclude=unused)) + "\n",
    }


def _remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot remove: {error.strerror}") from error
