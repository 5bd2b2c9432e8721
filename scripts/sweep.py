"""Run a sweep, and keep its table on disk so that it can resume."""

import csv
import io
import json
import os
import shutil
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from typing import Any

from ..data import InputError
from ..data.files import (
    as_typed,
    is_same_file,
    never_a_formula,
    replacing,
    require_writable,
    write_csv,
)
from ..reports.figures import require_chart_file, save_chart
from ..reports.sweeps import RESULTS, WRITERS, sweep_chart
from .command import BAD_INPUT, FOUND, INTERRUPTED, NONE_FOUND, say
from .flags import SweepFlags
from .sweep_fields import Row, in_force, shop_columns, used_keys
from .sweep_plan import ANSWER, TAKEN, Job, failure, is_refusal
from .workers import run_locally, run_on_dask


def run_sweep(jobs: list[Job], flags: SweepFlags, orders: str | None) -> int:
    """Solve what the .csv lacks, and return the exit code. `orders` is that of --orders."""
    inputs = (path for job in jobs for path in (job.source, job.varied.get("orders", orders)))
    table = _require_outputs(flags, {str(path) for path in inputs if path})
    if all(job.error for job in jobs):
        raise InputError(jobs[0].error)
    varied, parameters = _parameters(jobs)
    shown = _shown_columns(jobs, parameters, varied)
    labels = flags.labels([*dict.fromkeys(["source", *varied, *shown, *RESULTS])])

    answers = _resume(table, {job.key for job in jobs}) if table else {}
    todo = list({job.key: job for job in jobs if not job.error and job.key not in answers}.values())
    if answers:
        say(f"Resuming: {len(answers)} done, {len(todo)} to go.")
    if flags.scheduler and todo:
        run = run_on_dask(todo, flags.scheduler, flags.workers)
    else:
        run = run_locally(todo, flags.workers or os.cpu_count() or 1)
    named = (name for row in parameters for name in row)
    columns = list(dict.fromkeys(["source", *varied, *named, *TAKEN]))

    def save() -> list[Row]:
        rows = [
            row | {"key": job.key} | (failure(job.error) if job.error else answers[job.key])
            for job, row in zip(jobs, parameters, strict=True)
            if job.error or job.key in answers
        ]
        if table:
            _write(table, rows, columns)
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
        kept = f"{table} has {len(save())} of {len(jobs)} rows. The same command resumes."
        say(f"Interrupted: {kept if table else 'nothing is written. Only a .csv can resume.'}")
        return INTERRUPTED
    rows = save()
    for path in flags.out:
        if path != table:
            WRITERS[path.suffix.lower()](path, rows, shown, labels)
    code = _sum_up(jobs, rows, flags.out)
    if flags.plot and any(row.get("flow_time") for row in rows):
        save_chart(sweep_chart(rows, varied, labels), flags.plot)
        say(f"Wrote {flags.plot}")
    return code


def _require_outputs(flags: SweepFlags, sources: set[str]) -> Path | None:
    """Refuse a file that cannot be written, and return the .csv if there is one."""
    for path in flags.out:
        if path.suffix.lower() not in (".csv", *WRITERS):
            raise InputError(f"{path}: a sweep is saved as .csv, {' or '.join(WRITERS)}")
        require_writable(path)
        if any(is_same_file(path, source) for source in sources):
            raise InputError(f"{path}: this is a source, and would be overwritten")
    if flags.plot:
        require_chart_file(flags.plot)
    tables = [path for path in flags.out if path.suffix.lower() == ".csv"]
    if len(tables) > 1:
        raise InputError(f"{tables[1]}: a sweep has one .csv, from which it resumes")
    return tables[0] if tables else None


def _sum_up(jobs: list[Job], rows: list[Row], written: list[Path]) -> int:
    errors = [(job, row) for job, row in zip(jobs, rows, strict=True) if row["status"] == "error"]
    for job, row in errors[:10]:
        say(f"Failed: {_name(job)}: {row['message']}")
    solved = sum(bool(row.get("flow_time")) for row in rows)
    remarks = [row["message"] for row in rows if row["status"] != "error" and row["message"]]
    if remarks:
        say(f"Warning on {len(remarks)} of the rows, under message. The first: {remarks[0]}")
    count = f"{len(rows)} row" + "s" * (len(rows) > 1)
    files = ", ".join(map(str, written))
    say(f"Wrote {files}: {count}, {solved} with a schedule, {len(errors)} failed.")
    if any(map(is_refusal, rows)):  # as when a licence takes only the smaller instances
        return BAD_INPUT
    return FOUND if solved else NONE_FOUND


def _name(job: Job) -> str:
    return " ".join([job.source, *(f"{field}={value}" for field, value in job.varied.items())])


def _parameters(jobs: list[Job]) -> tuple[list[str], list[Row]]:
    """The columns of what is varied, and each job's row up to its answer."""
    used = {key for job in jobs if job.instance for key in used_keys(job.instance)}
    own = {name for job in jobs for name in job.parameters}
    column_of = {name: f"extend.{name}" for name in own & {*TAKEN, *used}}
    rows = []
    for job in jobs:
        row: Row = {"source": job.source}
        row |= {column_of.get(name, name): _cell(value) for name, value in job.parameters.items()}
        row |= shop_columns(job.instance, used) if job.instance else {}
        for name, given in job.varied.items():
            if job.instance and name not in own:
                given = in_force(job.instance, name, given)
            row[column_of.get(name, name)] = given
        rows.append(row)
    return [column_of.get(name, name) for name in jobs[0].varied], rows


def _shown_columns(jobs: list[Job], rows: list[Row], varied: list[str]) -> list[str]:
    """For a paper: what was varied, and whatever else differs from source to source."""
    values: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for job, row in zip(jobs, rows, strict=True):
        for name in row if job.instance else ["source"]:
            values[name][repr(job.varied)].add(str(row[name]))
    differing = [name for name, found in values.items() if max(map(len, found.values())) > 1]
    changing = [name for name in varied if len({str(row[name]) for row in rows}) > 1]
    return list(dict.fromkeys([*differing[:1], *changing, *differing[1:]]))


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def _write(out: Path, rows: list[Row], columns: list[str]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        words = [n for n in row if isinstance(row[n], str) and (n == "message" or n not in ANSWER)]
        writer.writerow(row | {name: never_a_formula(row[name]) for name in words})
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
    finished = [row for row in finished if row.get("key") != ""]  # or it is never to be reused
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
    return {row["key"]: {name: as_typed(row[name]) for name in ANSWER} for row in ours}
