"""Run a sweep, and keep its table on disk so that it can resume."""

import csv
import io
import json
import os
import re
import shutil
from contextlib import closing
from pathlib import Path
from typing import Any

from ..data import InputError, Instance
from ..data.files import never_a_formula, replacing, require_writable, write_csv
from .command import BAD_INPUT, FOUND, INTERRUPTED, NONE_FOUND, say
from .sweep_plan import ANSWER, MACHINE_FIELDS, SHOP_FIELDS, Job, Row, failure, is_refusal
from .workers import run_locally, run_on_dask

_COLUMNS = ("source", *SHOP_FIELDS, "machines", *MACHINE_FIELDS, *ANSWER, "key")


def run_sweep(
    jobs: list[Job], out: Path, workers: int | None, scheduler: str | None, plot: Path | None
) -> int:
    """Solve what `out` does not hold yet, and return the exit code."""
    if out.suffix.lower() != ".csv":
        raise InputError(f"{out}: a sweep is saved as .csv")
    require_writable(out)
    if any(Path(source).resolve() == out.resolve() for source in {job.source for job in jobs}):
        raise InputError(f"{out}: this is a source, and would be overwritten")
    if all(job.error for job in jobs):
        raise InputError(jobs[0].error)
    if plot is not None:
        from ..reports.figures import require_chart_file

        require_chart_file(plot)

    answers = _resume(out, {job.key for job in jobs})
    todo = list({job.key: job for job in jobs if not job.error and job.key not in answers}.values())
    if answers:
        say(f"Resuming: {len(answers)} done, {len(todo)} to go.")
    if scheduler and todo:
        run = run_on_dask(todo, scheduler, workers)
    else:
        run = run_locally(todo, workers or os.cpu_count() or 1)
    parameters = [_parameters(job) for job in jobs]
    own = list(dict.fromkeys(_column(name) for job in jobs for name in job.parameters))

    def save() -> list[Row]:
        rows = [
            row | (failure(job.error) if job.error else answers[job.key]) | {"key": job.key}
            for job, row in zip(jobs, parameters, strict=True)
            if job.error or job.key in answers
        ]
        _write(out, rows, list(jobs[0].varied), own)
        return rows

    try:
        with closing(run):
            for done, (job, answer) in enumerate(run, 1):
                if is_refusal(answer) and not any(a.get("flow_time") for a in answers.values()):
                    raise InputError(answer["message"])
                answers[job.key] = answer
                save()
                say(f"{done}/{len(todo)} {_name(job)}: {answer['status'].replace('_', ' ')}")
    except KeyboardInterrupt:
        say(f"Interrupted: {out} has {len(save())} of {len(jobs)} rows. The same command resumes.")
        return INTERRUPTED
    return _finish(jobs, save(), out, plot)


def _finish(jobs: list[Job], rows: list[Row], out: Path, plot: Path | None) -> int:
    errors = [(job, row) for job, row in zip(jobs, rows, strict=True) if row["status"] == "error"]
    for job, row in errors[:10]:
        say(f"Failed: {_name(job)}: {row['message']}")
    solved = sum(bool(row.get("flow_time")) for row in rows)
    remarks = [row["message"] for row in rows if row["status"] != "error" and row["message"]]
    if remarks:
        say(f"Warning on {len(remarks)} of the rows, under message. The first: {remarks[0]}")
    count = f"{len(rows)} row" + "s" * (len(rows) > 1)
    say(f"Wrote {out}: {count}, {solved} with a schedule, {len(errors)} failed.")
    if plot is not None and solved:
        from ..reports.figures import save_chart
        from ..reports.sweeps import sweep_chart

        save_chart(sweep_chart(rows, list(jobs[0].varied)), plot)
        say(f"Wrote {plot}")
    if any(map(is_refusal, rows)):  # as when a licence takes only the smaller instances
        return BAD_INPUT
    return FOUND if solved else NONE_FOUND


def _name(job: Job) -> str:
    return " ".join([job.source, *(f"{field}={value}" for field, value in job.varied.items())])


def _parameters(job: Job) -> Row:
    """A machine field is one value if all machines share it, and else a list with spaces."""
    row: Row = {"source": job.source}
    row |= {_column(name): _cell(value) for name, value in job.parameters.items()}
    if (instance := job.instance) is None:
        return row | job.varied
    for name in SHOP_FIELDS:
        value = getattr(instance, name)
        row[name] = "+".join(map(str, value)) if isinstance(value, tuple) else value  # as in --vary
    row["machines"] = len(instance.machines)
    for name in MACHINE_FIELDS:
        values = [getattr(machine, name) for machine in instance.machines]
        listed = " ".join("none" if value is None else f"{value:.12g}" for value in values)
        row[name] = values[0] if len(set(values)) == 1 else listed
    return row | {field: _in_force(instance, field, given) for field, given in job.varied.items()}


def _in_force(instance: Instance, field: str, given: Any) -> Any:
    """A time that was given with a unit as a number, like the others of its row. A date stays."""
    name, _, number = field.partition(".")
    if not isinstance(given, str) or re.match(r"\d{4}-", given) or name not in _COLUMNS:
        return given
    owner = instance.machines[int(number or 1) - 1] if name in MACHINE_FIELDS else instance
    return value if isinstance(value := getattr(owner, name), float) else given


def _column(parameter: str) -> str:
    return f"extend.{parameter}" if parameter in _COLUMNS else parameter


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value)
    return never_a_formula(value) if isinstance(value, str) else value


def _write(out: Path, rows: list[Row], varied: list[str], own: list[str]) -> None:
    columns = ["source", *varied, *own, *_COLUMNS]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(columns)), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow(row | {name: never_a_formula(row[name]) for name in ("source", "message")})
    write_csv(out, text.getvalue())


def _resume(out: Path, keys: set[str]) -> dict[str, Row]:
    """The answers in `out` that this sweep can use. A file that holds others is copied first."""
    if not (out.is_file() and out.stat().st_size):
        return {}
    try:
        with out.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
            rows = list(csv.DictReader(stream))
    except csv.Error:
        rows = [{}]
    except OSError as error:
        raise InputError(f"{out}: cannot read: {error.strerror}") from error
    finished = [row for row in rows if row.get("status") not in ("error", "interrupted")]
    ours = [
        row
        for row in finished
        if row.get("key") in keys and all(row.get(n) is not None for n in ANSWER)
    ]
    if len(ours) < len(finished):
        names = (out.with_name(f"{out.name}.{number}.bak") for number in range(1, 1_000_000))
        backup = next(name for name in names if not name.exists())
        with replacing(backup) as draft:
            shutil.copyfile(out, draft)
        say(f"{out} holds rows that are not of this sweep; it is kept as {backup.name}.")
    return {row["key"]: {name: row[name] for name in ANSWER} for row in ours}
