"""Export a model for another solver."""

import json
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...data import InputError, Instance
from ...data.files import replacing, require_writable
from ...data.sources import Source
from ...model.equations.declare import Model
from ..backends.nl import plain_nl
from ..result import Result
from ..settings import Settings, configured
from ..solving import solve_with
from .lp import is_quadratic, lp_text
from .reading import RECORD, Record, unsolved

ENDINGS = (".nl", ".lp", ".gms", ".bar")


@dataclass(frozen=True)
class Export:
    """What `export` did.

    Args:
        files: The files written; none if the format needs a schedule and there is none.
        meaning: What they hold, in words.
        result: The solve that gave their N and their starting point.
    """

    files: tuple[Path, ...]
    meaning: str
    result: Result


def export(instance: Source, path: str | Path, *, names: bool = True, **keywords: Any) -> Export:
    """Solve, and write the model of the best N with that schedule as its starting point.

    If the format needs a schedule and none is found, nothing is written.

    Args:
        instance: An `Instance`, the path of a file, or "paper:1" to "paper:16".
        path: Its ending chooses the format: .nl, .lp, .gms or .bar.
        names: Whether an .nl gets its .row and .col. If not, those of an earlier export go too.
        keywords: Those of `solve`. With `batches` or `sequence`, that model is written.
    """
    (instance, settings), path = configured(instance, keywords), Path(path)
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(f"{path}: a model is exported as {', '.join(ENDINGS)}")
    if not names and ending != ".nl":
        raise InputError(f"{path}: only an .nl has name files to leave out")
    require_writable(path)
    solved = solve_with(instance, settings)
    model, result = solved.model, replace(solved, model=None)
    meaning = "The exact model, with the solved schedule as its starting point."
    if len(instance.book) > 1 or (model is not None and model._placements):
        meaning += " It holds for this batch sequence only"
        meaning += (
            ", with the closed hours where they fall now." if instance.forget_when_closed else "."
        )
    if result.status == "interrupted":
        return Export((), "Nothing was written: the solve was interrupted.", result)
    if model is None:
        if settings.batches is None:
            return Export((), "Nothing was written: no N gave a schedule. Name an N.", result)
        model = unsolved(instance, settings).hand_out()
        meaning = "The exact model. No schedule was found, so it starts from a simulated one."
        if ending == ".lp" and not is_quadratic(model):
            return Export(
                (), "Nothing was written: there is no schedule to linearise about.", result
            )

    texts: dict[Path, str] = {}
    if ending == ".nl":
        texts = _nl_files(model, path, instance, settings)
        for unwanted in () if names else (path.with_suffix(".row"), path.with_suffix(".col")):
            del texts[unwanted]
            _remove(unwanted)
    elif ending == ".lp":
        texts[path], meaning = lp_text(model)
    with ExitStack() as stack:  # all drafts first, so that the files change together
        for name, text in texts.items():
            stack.enter_context(replacing(name)).write_text(text, encoding="utf-8", newline="")
        if not texts:
            _write_with_pyomo(model, stack.enter_context(replacing(path)))
    return Export(tuple(texts) or (path,), meaning, result)


def _nl_files(model: Model, path: Path, instance: Instance, settings: Settings) -> dict[Path, str]:
    nl = plain_nl(model)
    record = Record(
        instance=instance,
        batches=len(model.batches),
        sequence=list(model.order_of.values())[::-1] if instance.orders else None,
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


def _write_with_pyomo(model: Model, path: Path) -> None:
    kind = {".gms": "gams", ".bar": "bar"}[path.suffix.lower()]
    try:
        model.write(str(path), format=kind, io_options={"symbolic_solver_labels": True})
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path.name}: this format cannot hold the model: {error}") from error
